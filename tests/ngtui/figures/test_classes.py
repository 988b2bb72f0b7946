"""Results by group, degree and node in words, figures and tables."""

import asyncio
import csv
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray

import ngtui
from engine.models.base import REPLICAS, RUNS
from engine.scan.result import Accumulator
from ngtui.app.scan.drawing import DisplayOptions, ScanPicture
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import panels
from ngtui.figures.layout import Layout, first_cursor
from ngtui.wording.classes import ClassDensities
from ngtui.wording.summary import sentences
from tests.support.explorer import exploring, until
from tests.support.summaries import computed

APART = {"method": "agents", "network": "sbm", "n": 90, "mixing": 0, "start": "groups", "by": "group", "alpha": 0}
SERIES, EQUILIBRIUM = {"t_max": 2, "samples": 3}, {"measure": "equilibrium", "transient": 2, "periods": 1}
NAMES = ["=1+1", "007", "Zoë 李", "[b]$x^$", "\x1b[2J"]


def densities_by(by, labels, n_a, **more):
    n_a = np.array(n_a)
    values = {"n_a": n_a, "n_b": 1 - n_a} | {name: np.array(each) for name, each in more.items()}
    return ClassDensities.of(
        by, np.array(labels), values, {REPLICAS: np.array(100 if "n_a_err" in more else 1), RUNS: 1}
    )


def test_the_verdict_weighs_groups_by_their_size():
    assert densities_by("group", ["town", "farm"], [0.2, 0.9], agents=[90, 10]).verdict() == (
        "B leads in group town (n_B = 0.80), A in group farm (n_A = 0.90); over all agents, n_A = 0.27 and n_B = 0.73"
    )


def test_the_verdict_joins_degrees_names_nodes_and_admits_doubt():
    degrees = densities_by("degree", [1, 2, 3, 8, 20], [0.1, 0.2, 0.3, 0.8, 0.9], agents=[1, 1, 1, 3, 1])
    assert degrees.who() == "B leads at degrees 1 to 3 (n_B = 0.80), A at degrees 8 to 20 (n_A = 0.83)"
    errors = {"n_a_err": [0.04] * 6, "n_b_err": [0.04] * 6, "n_ab_err": [0] * 6}
    nodes = densities_by("node", list("uvwxyz"), [0.7, 0.9, 0.55, 0.1, 0.8, 0.6], **errors)
    assert nodes.who() == "A leads at 4 of 6 nodes (most firmly v, y, u), B at 1 (x), neither clearly at 1"
    once = dict.fromkeys(errors, (np.nan, 0.01))
    assert (
        densities_by("degree", [1, 2], [0.9, 0.2], **once).briefly()
        == "neither clearly leads at degree 1, B at degree 2"
    )


def test_one_cell_has_a_bar_for_each_group():
    preset, snapshot = computed(**APART, **EQUILIBRIUM, groups=3)
    rows = str(draw(panels(preset, snapshot)[0], 60, 6, TerminalStyle(colours=0))).splitlines()[1:4]
    assert [(row[0], set(row.split()[1]), row.split()[-1]) for row in rows] == [
        ("1", {"A"}, "30"),
        ("2", {"B"}, "30"),
        ("3", {"A"}, "30"),
    ]
    assert (
        sentences(preset, snapshot)[1]
        .partition(", from t = ")[0]
        .endswith("over all agents, n_A = 0.67 and n_B = 0.33")
    )


def test_everyones_curve_is_that_of_the_plain_run():
    settings = SERIES | {"method": "agents", "network": "ba", "n": 300, "n_a0": 0.4}
    (plot,) = panels(*computed(**settings, by="degree"))
    assert plot.legend[0].label.startswith("degree 5–") and plot.legend[-1].label == "everyone"
    np.testing.assert_allclose(plot.curves[-1].y, ngtui.run(**settings).values["n_a"])


def test_a_map_has_a_page_for_each_group():
    maps = panels(*computed(**APART, **EQUILIBRIUM, tau="1:2:7", stop_after="1:7:7"))
    assert [(each.page, set(each.values.flat)) for each in maps] == [
        ("group 1", {1}),
        ("group 2", {-1}),
        ("everyone", {0}),
    ]


@pytest.mark.parametrize("by", ["group", "degree", "node"])
@pytest.mark.parametrize("measure", [SERIES, EQUILIBRIUM], ids=["series", "equilibrium"])
@pytest.mark.parametrize(
    "more",
    [
        {"each_replica": True},
        {"tau": [1, 2]},
        {"tau": "1:2:7", "seed": [1, 2]},
        {"tau": "1:2:7", "stop_after": "1:7:7"},
    ],
    ids=str,
)
def test_every_view_is_drawn_before_and_after_the_results_come(by, measure, more):
    preset, finished = computed(**APART | measure | more | {"by": by, "n": 30, "alpha": 0.3, "replicas": 2})
    cursor, views = first_cursor(preset.experiment, preset.view), Layout.of(preset.experiment, preset.view).views
    for snapshot in (Accumulator(preset.experiment).snapshot(), finished):
        picture = ScanPicture(preset, snapshot, TerminalStyle(ascii=True, colours=0))
        for view in range(len(views)):
            drawn = picture.draw(cursor, DisplayOptions(view), 44, 16)
            assert str(drawn.canvas).strip() and str(drawn.canvas).isascii() and "nan" not in str(drawn.findings)
        assert all(figure.title for figure in panels(preset, snapshot))
        assert "nan" not in " ".join(sentences(preset, snapshot))


def test_names_stay_text_in_every_file():
    result = ngtui.run(**EQUILIBRIUM, method="agents", network=nx.path_graph(NAMES), by="node")
    for format in ("csv", "json", "npz", "nc", "png"):
        result.save(f"out.{format}")
    with Path("out.csv").open() as file, xarray.open_dataset("out.nc") as data, np.load("out.npz") as arrays:
        assert [row["node"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[1:-1], "?[2J"]
        assert data["node"].values.tolist() == arrays["node"].tolist() == NAMES
    assert json.loads(Path("out.json").read_text())["axes"]["node"] == NAMES
    assert "\x1b" not in str(draw(panels(result._preset, result._snapshot)[0], 60, 9, TerminalStyle()))


def test_a_table_by_degree_keeps_the_parameter_degree():
    ngtui.run(**EQUILIBRIUM, method="agents", network="lattice", n=9, by="degree").save("lattice.csv")
    ngtui.run(**EQUILIBRIUM, method="agents", network="ws", n=9, degree=2, rewire=0, by="degree").save("ring.csv")
    (lattice,), (ring,) = (csv.DictReader(Path(f"{name}.csv").read_text().splitlines()) for name in ("lattice", "ring"))
    assert (lattice["degree"], lattice["agents"], ring["degree"], ring["parameter_degree"]) == ("4", "9.0", "2", "2.0")


def test_the_explorer_turns_through_the_groups_and_exports_the_cursors_cell():
    async def session():
        async with exploring(size=(80, 24), **APART, **EQUILIBRIUM, tau="1:2:7", stop_after="1:7:7") as (app, pilot):
            await until(app, lambda: app.scan.job.complete)
            for page in ("group 1 (1/3)", "group 2 (2/3)", "everyone (3/3)"):
                await until(app, page)
                await pilot.press("]")
            await pilot.press("e", "ctrl+u", *"a.gexf", "enter")
            await until(app, "Wrote a.gexf")

    asyncio.run(session())
    assert {(node["group"], node["lead"]) for node in nx.read_gexf("a.gexf").nodes.values()} == {("1", 1), ("2", -1)}
