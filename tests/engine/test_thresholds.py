"""What a threshold means by default: no hidden cap, no assumed direction, every change, and a lead that lasts."""

import numpy as np
import pytest
from scipy.optimize import brentq

import ngtui
from engine.experiment import Experiment
from engine.measures.threshold.goals import goal_of, proved_direction
from ngtui.figures.build import panels
from ngtui.figures.shapes import full_title
from tests.support.summaries import computed, findings_of

PHASES = {"solve": "phi", "fields": 2, "beta": 0.4, "gamma": 0.7, "tau_a": 1, "tau_b": 2}
FROM_A = {"fields": 2, "n_a0": 1, "n_b0": 0}
AGENTS = {"measure": "threshold", "method": "agents", "n": 200}


def threshold(**settings):
    return ngtui.run(measure="threshold", **settings).values


def experiment(**settings):
    return Experiment().override({"measure": "threshold"} | settings)


@pytest.mark.parametrize(
    ("settings", "critical", "last_digit", "changes", "above"),
    [
        ({"solve": "nu", "alpha": 0.0003}, 412.5, 0.1, 1, 1),
        ({"solve": "committed_a", "fields": 0, "tau": [1e-6, 0.001, 2, 1e5]}, 0.09789, 1e-5, 1, 1),
        ({"solve": "committed_a", "fields": 0, "game": "voter"}, 0, 0, 0, 1),
        ({"solve": "tau", "alpha": "0.1*tau"}, 5.892, 1e-3, 1, 1),
        (FROM_A | {"tau_a": 2, "tau_b": 1}, 0.1544, 1e-4, 1, 0),
        (FROM_A | {"solve": "tau", "beta": 0.25, "gamma": 0.3}, 1.518, 1e-3, 1, 1),
        (PHASES, 0.2073, 1e-4, 3, 1),
        ({"committed_b": 0.15, "stop_after": 3}, np.nan, 0, 0, np.nan),
    ],
)
def test_reference_values_of_a_campaign_without_end(settings, critical, last_digit, changes, above):
    result = ngtui.run(measure="threshold", **settings)
    np.testing.assert_allclose(result.values["critical"], critical, rtol=0, atol=0.6 * last_digit)
    np.testing.assert_array_equal(result.values["changes"], changes)
    np.testing.assert_array_equal(result.values["reached_above"], above)
    assert np.isnan(result.values["messages"]).all() and result.parameters["max_messages"] == "auto"


def test_a_slow_game_has_the_threshold_of_the_fast_one():
    meetings = ["A + B -> A + AB", "B + A -> B + AB", "A + AB -> A + A", "B + AB -> B + B"]
    game = {"states": ["A", "B", "AB"], "meetings": [f"{line} : 0.005" for line in meetings]}
    assert threshold(game=game, solve="committed_a")["critical"] == pytest.approx(1 - np.sqrt(3) / 2, rel=1e-3)


@pytest.mark.parametrize("top", [1, 1000, 10**6])
def test_a_wide_range_hides_no_threshold_near_its_end(top):
    game = {"states": ["A", "B"], "meetings": [], "alone": ["A -> B : 0.05", "B -> A : min(pull, 1)"]}
    game["parameters"] = {"pull": {"default": 0, "from": 0, "to": top}}
    assert threshold(game=game, solve="pull")["critical"] == pytest.approx(0.05, rel=1e-4)


def test_the_changes_are_those_of_a_fine_scan():
    scan = ngtui.run(measure="equilibrium", **{**PHASES, "solve": None}, phi="0:1:200:centred")
    edges = (np.flatnonzero(np.diff(scan.values["n_a"] > scan.values["n_b"])) + 1) / 200
    assert edges == pytest.approx([0.2073, 0.5, 0.7073], abs=1 / 200)
    (sentence,) = findings_of(measure="threshold", **PHASES)
    assert "3 changes: from 0.20729 to 0.5 and above 0.70729, A leads in the long run" in sentence


def test_a_passing_lead_is_a_win_only_when_asked_for():
    settings = {"committed_b": 0.15, "stop_after": 3}
    exact = brentq(lambda alpha: ngtui.run(measure="cost", alpha=alpha, **settings).values["success"] - 0.5, 0, 1)
    assert threshold(**settings, goal="overtake")["critical"] == pytest.approx(exact, rel=1e-5)
    assert exact == pytest.approx(0.690, abs=5e-4)


@pytest.mark.parametrize(
    ("settings", "goal"),
    [
        ({}, "overtake"),
        ({"stop_after": 3}, "overtake"),
        ({"method": "agents", "solve": "committed_a", "fields": 0}, "overtake"),
        ({"committed_b": [0, 0.1]}, "majority"),
        ({"solve": "committed_b"}, "majority"),
        ({"game": "moderates"}, "majority"),
        ({"stop_after": 3, "agreement": 0.2}, "majority"),
        ({"method": "agents", "t_stop": 5}, "majority"),
        ({"method": "agents", "solve": "n_a0", "fields": 0}, "majority"),
    ],
)
def test_where_a_lead_can_be_lost_the_goal_is_to_keep_it(settings, goal):
    assert goal_of(experiment(**settings).setup) == goal


@pytest.mark.parametrize(
    ("settings", "direction"),
    [
        ({}, 1),
        ({"solve": "alpha_b", "alpha_ab": "2*alpha_b"}, 1),
        ({"solve": "gamma", "fields": 2}, -1),
        ({"solve": "tau"}, 0),
        ({"fields": 2, "tau_b": 1}, 0),
        ({"solve": "committed_a", "committed_b": "2*committed_a"}, 0),
        ({"game": "voter"}, 0),
    ],
)
def test_a_direction_is_assumed_only_where_it_is_proved(settings, direction):
    assert proved_direction(experiment(method="agents", **settings).setup) == direction


def test_agents_find_a_reversed_direction():
    found = threshold(**FROM_A, method="agents", n=2000, tau_a=2, tau_b=1, transient=300, replicas=4)
    assert (found["changes"], found["reached_above"]) == (1, 0)
    assert found["critical"] == pytest.approx(0.1544, abs=0.01 + 4 * found["critical_err"])


def test_the_replicas_support_the_changes_of_the_mean_field():
    found = threshold(**PHASES, method="agents", n=2000, transient=40, replicas=12)
    assert (found["changes"], found["reached_above"]) == (3, 1)
    assert found["critical"] == pytest.approx(0.2073, abs=4 * found["critical_err"])


def test_the_noise_of_single_runs_is_no_change():
    fair = AGENTS | {"fields": 2, "goal": "majority", "transient": 20, "replicas": 20}
    _, found = computed(**fair, each_replica=True, out="fair")
    assert found.values["changes"].mean() > 2
    assert found.averaged.values["changes"] == 0 and np.isnan(found.averaged.values["critical"])
    assert "support no critical" in findings_of("fair")[0]
    flickering = AGENTS | {"solve": "agreement", "alpha": 0.12, "max_messages": 30, "replicas": 40}
    _, found = computed(**flickering, each_replica=True)
    assert found.values["changes"].max() > 1 == found.averaged.values["changes"]


def test_without_media_the_period_does_not_set_the_horizon_of_agents():
    settings = AGENTS | {"solve": "committed_a", "fields": 0, "max_sweeps": 300}
    assert ngtui.run(**settings, tau=0.001).values["critical"] == ngtui.run(**settings).values["critical"]


@pytest.mark.parametrize(
    ("settings", "horizon"),
    [
        ({"n": 20}, "within 10000 sweeps"),
        ({"max_messages": 30}, "within 30 messages"),
        ({"committed_b": 0.02, "transient": 40}, "after 40 sweeps"),
        ({"fields": 2}, "within 200 sweeps"),
    ],
)
@pytest.mark.parametrize("axes", [{}, {"seed": [1, 2]}])
def test_the_sentence_and_the_figure_name_the_horizon_of_agents(settings, horizon, axes):
    assert horizon in findings_of(**AGENTS | settings | axes)[0]
    assert horizon in full_title(panels(*computed(**AGENTS | settings | axes))[0])


def test_a_budget_that_the_goal_ignores_is_pointed_out():
    with pytest.warns(UserWarning, match="max_messages has no effect.*goal=overtake"):
        threshold(game="moderates", max_messages=10)
