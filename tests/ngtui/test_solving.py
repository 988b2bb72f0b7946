"""What users see of a threshold whose direction the search has to find: sentences, the pane, and the run played."""

import csv
from pathlib import Path

import pytest

import ngtui
from engine.experiment.cells import Cells
from engine.experiment.parameters import PARAMETERS
from ngtui.app.parameters.summaries import setup_summary, value_text
from ngtui.app.session import Session
from ngtui.export.scene import opening_scene
from ngtui.live.point import playable
from ngtui.presets import library
from tests.support.explorer import exploring, until
from tests.support.summaries import findings_of, summary_of

SEARCH = {"measure": "threshold", "solve": "agreement"}
GROUPS = {"measure": "threshold", "solve": "mixing", "method": "agents", "network": "sbm", "start": "groups"}
GROUPS |= {"fields": 0, "n": 200, "degree": 20, "transient": 30}


def preset_of(**settings):
    return library.load(None).override(settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fields": 0}, "The critical agreement is 0.33333: above it, a tie splits."),
        ({"alpha": 0.2}, ": below it, A overtakes B sooner or later."),
        ({"alpha": 0.9}, "For every agreement searched (70 values from 0 to 1), A overtakes B sooner or later."),
        ({"fields": 0, "goal": "overtake", "max_messages": 9}, "to 1) for which A overtakes B within 9 periods."),
        ({"alpha": "0.1:0.4:13"}, "which happens below the critical value; 7 reach it for every agreement"),
    ],
)
def test_the_summary_gives_the_direction_or_the_values_tried(settings, words):
    assert words in findings_of(**SEARCH, **settings)[0]


def test_runs_that_always_win_bound_the_mean_from_the_side_of_the_goal():
    settings = SEARCH | {"method": "agents", "n": 100, "alpha": 0.22, "max_messages": 15, "replicas": 20}
    found = ngtui.run(**settings).values
    assert 0 < found["unconditional"] < 1 and (found["success"], found["reached_above"]) == (1, 0)
    assert "The critical agreement is more than" in findings_of(**settings)[0]


def test_the_summary_says_that_groups_start_apart():
    assert "mixing solved for; no media; from groups on alternate sides" in summary_of(**GROUPS)[0]


def test_stepping_through_solve_visits_the_parameters_that_have_an_effect():
    preset = preset_of(measure="threshold", method="agents", network="sbm")
    session, visited = Session(preset, preset), set()
    for _ in PARAMETERS:
        session.nudge("solve", 1)
        visited.add(session.experiment.solved)
    assert {"tau", "agreement", "degree", "mixing", "audience_a", "t_stop"} <= visited
    assert not visited & {"rewire", "audience_b", "n", "transient"}
    session.nudge("solve", -1)
    assert session.experiment.solved == "audience_a"


def test_a_solved_parameter_is_not_shown_at_its_default(cli):
    assert "ER ⟨k⟩ solved" in setup_summary(preset_of(**GROUPS | {"solve": "degree", "network": "er"}).experiment)
    assert value_text("t_stop", None, preset_of(measure="threshold", solve="t_stop").experiment) == "solved"
    ngtui.run(measure="threshold", solve="t_stop", out="out")
    assert cli("export", "out", "out.csv")[0] == 0
    assert not next(csv.DictReader(Path("out.csv").read_text().splitlines())).get("t_stop")


def test_the_graph_of_the_threshold_is_played():
    point = opening_scene(preset_of(**GROUPS)).point
    assert (point["mixing"], point["start"]) == (ngtui.run(**GROUPS).values["critical"], "groups")


def test_a_tie_without_media_is_played_from_the_tie():
    cells = Cells(opening_scene(preset_of(**SEARCH, fields=0)).point.setup)
    assert (cells["agreement"][0], cells["n_a0"][0], cells["n_b0"][0]) == pytest.approx((1 / 3, 0.5, 0.5))


@pytest.mark.parametrize(("solve", "value"), [("t_stop", None), ("agreement", 1), ("degree", 7)])
def test_without_a_threshold_a_default_is_played_that_the_graph_allows(solve, value):
    point = preset_of(measure="threshold", solve=solve, method="agents", n=8, network="er", degree=4).experiment
    assert playable(point, None)[solve] == pytest.approx(value)


async def test_the_explorer_plays_a_threshold_of_the_network():
    async with exploring(**GROUPS) as (app, _):
        await until(app, "critical mixing")
        await until(app, "one run")
