PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-cluster lint bench reference paper gallery

run: $(VENV)/.run
	@$(BIN)/ngtui $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

# Needs root. Its own network keeps Slurm private, and its own process tree ends with it.
test-cluster: $(VENV)/.dev
	$(BIN)/python -m pip install -q "dask-jobqueue>=0.9"
	unshare --net --pid --fork --kill-child --mount-proc sh -c '$(BIN)/pytest -q tests/cluster/under_slurm.py $(ARGS); exit $$?'

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev .venv-peers/.done
	$(BIN)/python -m tests.benchmarks $(ARGS)

reference: $(VENV)/.dev
	$(BIN)/python -m scripts.pages

paper: $(VENV)/.dev
	$(BIN)/python -m scripts.paper

gallery: $(VENV)/.dev
	$(BIN)/python -m scripts.gallery

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	@echo "Installing ngtui into $(VENV), which takes a minute or two the first time." >&2
	$(BIN)/python -m pip install -q -e ".[plot]"
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	@echo "Installing ngtui and the tools for development into $(VENV), which takes a few minutes the first time." >&2
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -e ".[dev]"
	@touch $@ $(VENV)/.run

# The peers are optional: the benchmarks go on without them.
.venv-peers/.done:
	-$(PYTHON) -m venv .venv-peers && .venv-peers/bin/python -m pip install -q ppsim batss sponet && touch $@
