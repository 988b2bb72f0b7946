"""An equilibrium of agents waits while they drift, and one that still drifts is never passed off as settled."""

import re

import numpy as np
import pytest

import ngtui
from engine.models.drift import Stretch
from ngtui.figures.build import panels
from ngtui.figures.shapes import Status
from ngtui.wording.summary import sentences
from ngtui.wording.under_cursor import finding
from tests.support.summaries import computed, findings_of

AGENTS = {"method": "agents", "measure": "equilibrium"}
GROWING = AGENTS | {"network": "lattice", "n": 2500, "fields": 0, "committed_a": 0.01, "replicas": 10}
CREEPING = {"states": ["A", "B"], "meetings": [], "alone": ["B -> A : rate"], "parameters": {"rate": 0.0002}}
"""n_A = 1 − exp(−rate × t)."""
SLOW = AGENTS | {"game": CREEPING, "max_sweeps": 800}


def test_a_droplet_takes_over_the_lattice():
    found = ngtui.run(**AGENTS, network="lattice", n=4096, alpha=0.04, replicas=4).values
    assert found["n_a"] > 0.99 and found["window_start"] > 1000


def test_domains_that_still_grow_are_not_settled():
    preset, snapshot = computed(**GROWING)
    assert snapshot.values["n_a"] == pytest.approx(0.87, abs=3 * snapshot.values["n_a_err"])
    assert snapshot.values["settled"] == 0 and sentences(preset, snapshot)[1].startswith("Not settled: mean n_A")


def test_runs_that_wander_have_a_settled_mean():
    found = ngtui.run(**AGENTS, game="voter", flip=0.001, fields=0, replicas=20).values
    assert found["n_a"] == pytest.approx(0.5, abs=3 * found["n_a_err"]) and found["settled"] == 1


def test_runs_that_share_their_pairs_do_not_make_wandering_look_like_a_drift():
    with pytest.warns(UserWarning):
        found = [ngtui.run("karate-factions", by="group", seed=seed).values["settled"].all() for seed in (1, 2)]
    assert all(found)


@pytest.mark.parametrize("settings", [{"alpha": "0.5:1:20"}, {"alpha": "0:0.1:20"}, {"fields": 2, "alpha": "0:0.2:20"}])
def test_a_map_that_has_settled_waits_at_most_one_more_time(settings):
    found = ngtui.run(**AGENTS, **settings).values
    assert found["settled"].all() and found["window_end"].max() <= 420


@pytest.mark.parametrize(
    ("more", "start", "end"), [({}, 780, 800), ({"transient": 50}, 50, 70), ({"periods": 200}, 1200, 1600)]
)
def test_the_window_is_stated_and_holds_the_exact_mean(more, start, end):
    preset, snapshot = computed(**SLOW, n=4000, **more)
    found, exact = snapshot.values, 1 - np.exp(-0.0002 * (start + end) / 2)
    assert (found["window_start"], found["window_end"], found["settled"]) == (start, end, 0)
    assert found["n_a"] == pytest.approx(exact, abs=4 * np.sqrt(exact / 4000))
    assert re.search(rf"not settled.*from t = {start} to {end}", sentences(preset, snapshot)[1])


def test_the_mean_field_names_its_window_too():
    assert re.search(r"from t = 7 to 27\.$", findings_of(measure="equilibrium", transient=7)[0])
    start = float(ngtui.run(measure="equilibrium", alpha=0.2).values["window_start"])
    again = ngtui.run(measure="equilibrium", alpha=0.2, transient=start).values
    assert start > 0 and again["n_a"] == pytest.approx(
        ngtui.run(measure="equilibrium", alpha=0.2).values["n_a"], abs=1e-13
    )


@pytest.mark.parametrize("by", ["none", "state", "degree"])
def test_figures_mark_a_cell_that_waited_in_vain(by):
    assert "not settled" in str(vars(panels(*computed(**SLOW, by=by))[0])).lower()
    (plot, *_) = panels(*computed(**SLOW, by=by, rate=[0.0002, 0.5]))
    assert "not settled" in [key.label for key in plot.keys]
    preset, snapshot = computed(**SLOW, by=by, n=200, rate="0.0005:0.5:7:log", committed_a="0:0.1:7")
    figure = panels(preset, snapshot)[0]
    assert (figure.statuses[:, 0] == Status.UNSETTLED).all() and (figure.statuses[:, -1] == Status.VALUE).all()
    unsettled = int((figure.statuses == Status.UNSETTLED).sum())
    assert f" in {49 - unsettled} and B in 0" in sentences(preset, snapshot)[1]
    assert f"{unsettled} have not settled" in sentences(preset, snapshot)[1]
    assert by == "state" or "not settled" in finding(snapshot, "n_a", {"rate": 0, "committed_a": 0})[0]


def test_formulas_skip_such_a_cell_unless_its_window_was_asked_for():
    with pytest.warns(UserWarning, match="skipped 1 cell that had not settled"):
        assert float(ngtui.run(**SLOW, rate=[0.0002, 0.5]).calc("mean(n_a)")) == 1
    assert float(ngtui.run(**SLOW, rate=[0.0002, 0.5], transient=200).calc("mean(n_a)")) < 0.6


def test_fluctuations_wait_too():
    settings = SLOW | {"measure": "fluctuations", "periods": 20, "rate": 0.005, "max_sweeps": 10_000, "n": 200}
    assert ngtui.run(**settings).values["q_abs"] > 0.98 > 0.5 > ngtui.run(**settings, transient=200).values["q_abs"]


@pytest.mark.parametrize("cycle", [0.3, 2, 11, 100])
def test_a_drift_is_judged_against_its_own_scatter_whatever_the_response_to_the_messages(cycle):
    cells, random = 200, np.random.default_rng(1)
    stretch = Stretch.between(np.full(cells, 200.0), np.full(cells, 400.0), np.full(cells, cycle), 1000)
    times = stretch.edges[:-1, None]
    for scatter in (1e-5, 1e-2):
        calm = 0.3 * np.sin(2 * np.pi * times / cycle) + random.normal(0, scatter, times.shape)
        assert (stretch.judge(calm).slowness < 3).all()
        assert (stretch.judge(calm + 15 * scatter * times / 200).slowness > 3).all()
