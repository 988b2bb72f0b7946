"""The shape of the code: no import circles, light declarations, and a measure that is one module."""

import ast
import csv
import graphlib
import re
import subprocess
import sys
import textwrap
import tomllib
from collections import Counter
from pathlib import Path

import grimp
import numpy as np
import pytest

import ngtui
from engine import measures
from engine.experiment.parameters import PARAMETERS
from ngtui.wording.measures import WORDINGS
from scripts.pages import DOCS, ROOT
from tests.support.explorer import exploring, until

SOURCES = [*(ROOT / "engine").rglob("*.py"), *(ROOT / "ngtui").rglob("*.py")]


def test_no_imports_go_round_in_a_circle():
    """Imports inside functions and for typing count too."""
    graph = grimp.build_graph("engine", "ngtui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("engine.experiment") < order.index("ngtui.api")


def test_every_preset_can_be_read_without_numpy():
    code = (
        "import sys; from ngtui.presets import library; library.listing(); print({'numpy', 'numba'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_only_a_measures_own_module_knows_it_by_name():
    names = "|".join(measures.MEASURES)
    test = re.compile(rf"""(?:[=!]=|\bin) [(\[{{]?"(?:{names})\"""")
    assert [source.name for source in SOURCES if test.search(source.read_text())] == []


def test_no_two_classes_share_a_name():
    names = Counter(name for source in SOURCES for name in re.findall(r"^class _?(\w+)", source.read_text(), re.M))
    assert [name for name, count in names.items() if count > 1] == []


def test_private_parts_of_libraries_are_used_in_one_module_for_numba_and_one_for_textual():
    """A private name is ours if some module of ours defines or sets it. Named tuples document theirs."""
    nodes = [(source.name, node) for source in SOURCES for node in ast.walk(ast.parse(source.read_text()))]
    ours, used = {"_replace", "_make", "_exit"}, set()
    for module, node in nodes:
        match node:
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.Name(name, ast.Store()):
                ours.add(name)
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                ours.add(name)
            case ast.Attribute(attr=name):
                used.add((module, name))
            case ast.Import() | ast.ImportFrom():
                used |= {(module, name) for name in re.findall(r"\w+", ast.unparse(node))}
    users = {module for module, name in used if re.match("_[a-zA-Z]", name) and name not in ours}
    assert users == {"numba_internals.py", "driver.py"}


def test_every_dependency_is_capped_unless_it_is_numbered_by_date():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [each for name, extra in project["optional-dependencies"].items() if name != "dev" for each in extra]
    assert [each for each in project["dependencies"] + extras if not re.search(r",<\d|>=20\d\d", each)] == []


def test_the_modules_and_folders_that_the_architecture_page_names_exist():
    paths = "\n".join(f"/{path.relative_to(ROOT)}" for path in [*SOURCES, *(ROOT / "tests").rglob("*")])
    named = set(re.findall(r"`([a-z_]+/[a-z_/]*(?:\.py)?|[a-z_]+\.py)`", (DOCS / "architecture.md").read_text()))
    assert {name for name in named if f"/{name}" not in paths} == {"engine/measures/peak.py", "ngtui/wording/peak.py"}


@pytest.fixture
def peak():
    """Registers the examples of the manual."""
    parameters, example = dict(PARAMETERS), {}
    for code in re.findall(r"```python\n(.*?)```", (DOCS / "architecture.md").read_text(), re.S):
        exec(textwrap.dedent(code), example)
    measures.register(example["Peak"]())
    measures.register(example["Landslide"]())
    yield example
    del measures.MEASURES["peak"], measures.MEASURES["landslide"]
    PARAMETERS.clear()
    PARAMETERS.update(parameters)


def test_a_new_measure_runs_resumes_draws_and_exports(peak, cli):
    settings = {"alpha": "0.1:0.9:7", "tau": "1:3:8", "method": ["meanfield", "agents"], "replicas": 2}
    result = ngtui.run(measure="peak", horizon=10, out="out", **settings)
    series = ngtui.run(t_max=10, samples=201, **settings).values["n_ab"]
    assert result.values["most_undecided"][..., 0] == pytest.approx(series[..., 0, :].max(axis=-1))
    assert np.isfinite(result.values["most_undecided_err"]).all()
    status, drawn, _ = cli("run", "out")
    assert (status, "Over 112 cells, peak of n_AB runs from" in drawn) == (0, True)
    assert [cli("export", "out", f"peak.{format}")[0] for format in ("csv", "svg")] == [0, 0]
    rows = list(csv.DictReader(Path("peak.csv").read_text().splitlines()))
    assert [float(row["most_undecided"]) for row in rows] == result.values["most_undecided"].ravel().tolist()
    assert "method=analytic has no peak" in cli("run", "measure=peak", "method=analytic")[2]


def test_a_new_measure_may_have_sentences_of_its_own(peak, cli, monkeypatch):
    value = f"{float(ngtui.run(measure='peak').values['most_undecided']):.5g}"
    assert f"Peak of n_AB = {value}." in cli("run", "measure=peak")[1]
    monkeypatch.setitem(WORDINGS, "peak", peak["PeakWording"])
    assert f"Within 30 sweeps, the largest n_AB = {value}." in cli("run", "measure=peak")[1]


@pytest.mark.parametrize("cap", [1, 20, 1000], ids=["all capped", "some capped", "none capped"])
def test_the_default_sentence_counts_capped_runs_at_the_cap(peak, cli, cap):
    settings = {"measure": "landslide", "method": "agents", "n": 100, "replicas": 20}
    times = ngtui.run(**settings, each_replica=True).values["time"]
    printed = cli("run", *(f"{name}={value}" for name, value in settings.items()), f"max_sweeps={cap}")[1]
    sign, stated = re.search(r"Time to a lead of ½ ([>=]) ([\d.]+\d|\d)", printed).groups()
    assert times.min() < 20 < times.max()
    assert (sign, float(stated)) == (
        ">" if cap < times.max() else "=",
        pytest.approx(times.clip(0, cap).mean(), abs=0.5),
    )


def test_a_quantity_that_can_be_capped_must_say_where(peak):
    careless = peak["Landslide"]()
    careless.quantities = careless.quantities[:2]
    with pytest.raises(TypeError, match="declare a quantity called capped"):
        measures.register(careless)


async def test_a_new_measure_shows_in_the_explorer(peak):
    async with exploring(measure="peak", alpha="0.1:0.9:9", tau="1:3:9", horizon=12) as (app, _):
        await until(app, "peak of n_AB = 0.")
        await until(app, "horizon")
