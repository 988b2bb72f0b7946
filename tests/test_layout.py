"""The shape of the code: no import circles, light declarations, and a measure that is one module."""

import csv
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import grimp
import numpy as np
import pytest

import ngtui
from engine import measures
from engine.experiment.parameters import PARAMETERS
from scripts.pages import DOCS, ROOT
from tests.support.explorer import exploring, until


def test_no_imports_go_round_in_a_circle():
    """Imports inside functions and for typing count too."""
    graph = grimp.build_graph("engine", "ngtui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 100


def test_every_preset_can_be_read_without_numpy():
    code = (
        "import sys; from ngtui.presets import library; library.listing(); print({'numpy', 'numba'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_only_a_measures_own_module_knows_it_by_name():
    names = "|".join(measures.MEASURES)
    test = re.compile(rf"""(?:[=!]=|\bin) [(\[{{]?"(?:{names})\"""")
    sources = [*(ROOT / "engine").rglob("*.py"), *(ROOT / "ngtui").rglob("*.py")]
    assert [source.name for source in sources if test.search(source.read_text())] == []


@pytest.fixture
def peak():
    """Registers the example of the manual."""
    parameters, example = dict(PARAMETERS), {}
    exec(re.search(r"```python\n(.*?class Peak.*?)```", (DOCS / "architecture.md").read_text(), re.S)[1], example)
    measures.register(example["Peak"]())
    yield
    del measures.MEASURES["peak"]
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


async def test_a_new_measure_shows_in_the_explorer(peak):
    async with exploring(measure="peak", alpha="0.1:0.9:9", tau="1:3:9", horizon=12) as (app, _):
        await until(app, "peak of n_AB = 0.")
        await until(app, "horizon")
