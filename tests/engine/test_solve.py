"""Thresholds of parameters whose direction the search has to find, against scans, SciPy and exact values."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.declaration import Parameter
from engine.experiment.parameters import PARAMETERS, choices_of
from engine.game.timetable import Timetable
from engine.measures import MEASURES
from engine.measures.bounds import Bound, bounded
from engine.models.first_passage import FirstPassage
from engine.networks.catalogue import Networks
from engine.scan.memory import batch_bytes
from tests.support.dask import Dask
from tests.support.scipy_model import varied_rates
from tests.support.statistics import assert_mean

AGENTS = {"method": "agents", "n": 200}
GROUPS = {"method": "agents", "network": "sbm", "start": "groups", "fields": 0}


def threshold(solve, **settings):
    return ngtui.run(measure="threshold", solve=solve, **settings).values


def experiment(solve, **settings):
    return Experiment().override({"measure": "threshold", "solve": solve, **settings})


def lead_by_scipy(agreement, start, sweeps, committed=0, update="both"):
    arguments = committed, 0, agreement, update, [0] * 4
    end = solve_ivp(varied_rates, (0, sweeps), [*start, 0, 0], "LSODA", args=arguments, rtol=1e-10, atol=1e-12).y[:, -1]
    return end[0] - end[1]


@pytest.mark.parametrize(
    ("settings", "tolerance"),
    [
        ({"fields": 0}, 1e-6),
        ({"alpha": 0}, 1e-6),
        ({"fields": 0, "goal": "majority", "n_a0": 0.4, "n_b0": 0.3}, 3e-4),
    ],
)
def test_consensus_needs_an_agreement_of_a_third(settings, tolerance):
    found = threshold("agreement", **settings)
    assert (found["critical"], found["reached_above"]) == (pytest.approx(1 / 3, abs=tolerance), 1)


def test_a_tie_splits_where_scipy_lets_a_small_lead_grow():
    exact = brentq(lambda each: lead_by_scipy(each, (0.301, 0.3), 50, update="listener") - 0.001, 0.1, 0.9)
    assert threshold("agreement", fields=0, update="listener")["critical"] == pytest.approx(exact, abs=1e-5)


def test_less_agreement_helps_a_committed_minority_as_scipy_says():
    found = threshold("agreement", fields=0, committed_a=[0, 0.05, 0.2], max_messages=500)
    exact = brentq(lead_by_scipy, 0.4, 0.9, args=((0.05, 0.95), 1000, 0.05), xtol=1e-7)
    assert found["critical"] == pytest.approx([np.nan, exact, np.nan], abs=1e-5, nan_ok=True)
    np.testing.assert_equal(found["reached_above"], [np.nan, 0, np.nan])
    assert (found["success"].tolist(), found["unconditional"].tolist()) == ([0, 1, 1], [0, 0, 1])


@pytest.mark.parametrize(
    ("solve", "settings"),
    [
        ("agreement", {"alpha": 0.2}),
        ("agreement", {"alpha_b": 0.3, "alpha_ab": 0, "max_messages": 300}),
        ("t_stop", {}),
        ("t_stop", {"timing": "steady"}),
    ],
)
def test_the_cost_changes_from_never_to_a_win_at_the_threshold(solve, settings):
    found = threshold(solve, **{"max_messages": 10_000} | settings)
    critical, towards_failure = float(found["critical"]), -1e-5 if found["reached_above"] else 1e-5
    scan = ngtui.run(measure="cost", **settings, **{solve: [critical, critical * (1 + towards_failure)]}).values
    assert scan["success"].tolist() == [1, 0]
    assert scan["messages"][0] == pytest.approx(found["messages"])


def test_the_delay_at_which_the_lead_changes_is_that_of_the_phase():
    delay, phase = (threshold(solve, fields=2)["critical"] for solve in ("t_del", "phi"))
    assert delay == pytest.approx(2 * phase, abs=1e-6)


def test_between_two_fields_a_tie_splits_where_its_orbit_turns_unstable():
    critical = float(threshold("agreement", fields=2)["critical"])
    orbits = ngtui.run(measure="orbits", fields=2, agreement=critical).values
    assert orbits["multiplier"][np.nanargmin(abs(orbits["n_a"] - orbits["n_b"]))] == pytest.approx(1, abs=1e-4)


def test_agents_need_about_a_third_too():
    found = threshold("agreement", method="agents", n=4000, fields=0, replicas=12)
    # In 200 sweeps a lead cannot tell growth rates apart that differ by less than 1/200, which is 0.007 in agreement.
    assert found["critical"] == pytest.approx(1 / 3, abs=0.007 + 4 * found["critical_err"])


def test_two_dense_groups_stay_apart_up_to_the_mixing_of_their_equations():
    found = threshold("mixing", **GROUPS, n=8000, degree=200, replicas=3)
    # Finite groups give way a little sooner: the preset `communities` allows 0.006.
    assert found["critical"] == pytest.approx(0.132, abs=0.006 + 4 * found["critical_err"])
    assert found["reached_above"] == 1 and found["critical_err"] < 0.003


@pytest.mark.parametrize(
    ("solve", "values", "settings"),
    [
        ("audience_a", "0:1:100:centred", {"alpha": 0.5, "max_messages": 20}),
        ("agreement", "0:1:100:centred", {"alpha": 0.12, "max_messages": 30}),
    ],
)
def test_the_mean_threshold_of_agents_is_the_area_beside_their_chance_of_winning(solve, values, settings):
    found = threshold(solve, **AGENTS, **settings, replicas=40)
    scan = {"measure": "cost", solve: values, "replicas": 40, "seed": 2, "each_replica": True}
    share_won = ngtui.run(**AGENTS, **settings, **scan).values["success"].mean(axis=0)
    areas = 1 - share_won if found["reached_above"] else share_won
    error = np.hypot(found["critical_err"], areas.std(ddof=1) / np.sqrt(len(areas)))
    assert found["success"] == 1 and found["critical"] == pytest.approx(areas.mean(), abs=4 * error)


@pytest.mark.parametrize(
    ("solve", "settings"),
    [
        ("rewire", {"network": "ws", "degree": 4, "fields": 0, "transient": 100}),
        ("degree", {"network": "er", "alpha": 0.17, "max_messages": 40}),
        ("degree", {"network": "sbm", "largest_component": True, "alpha": 0.17, "max_messages": 40}),
    ],
)
def test_a_replica_reaches_the_goal_on_the_graph_of_its_threshold(solve, settings):
    settings = {"method": "agents", "n": 1000, "seed": 3} | settings
    found = threshold(solve, **settings)
    at_threshold = settings | {solve: float(found["critical"])}
    if np.isfinite(found["messages"]):
        assert ngtui.run(measure="cost", **at_threshold).values["messages"] == found["messages"]
    else:
        means = ngtui.run(measure="equilibrium", n_a0=0.5, n_b0=0.5, **at_threshold).values
        assert abs(means["n_a"] - means["n_b"]) > 1000**-0.25


def test_runs_share_the_graphs_of_their_replica_but_not_its_noise(monkeypatch):
    made, generate = {}, Networks.graph

    def recorded(self, setup, seed):
        graph = generate(self, setup, seed)
        made.setdefault((setup["mixing"], seed.replica), []).append(graph.fingerprint())
        return graph

    settings = {**GROUPS, "n": 200, "degree": 20, "transient": 30, "replicas": 12, "workers": 1}
    single = threshold("mixing", **settings, seed=2)
    monkeypatch.setattr(Networks, "graph", recorded)
    several = threshold("mixing", **settings, runs=3, each_replica=True)["critical"]
    assert all(len(set(prints)) == 1 for prints in made.values())
    assert len(made[1.0, 0]) == 3 and made[1.0, 0] != made[1.0, 1]
    assert several.std() > 0 and (several != threshold("mixing", **settings, each_replica=True)["critical"]).any()
    assert_mean(several, single["critical"], errors=4 * np.hypot(1, np.sqrt(3)))


def test_cases_folders_and_more_replicas_give_the_same_numbers():
    settings = {**GROUPS, "n": 100, "transient": 20, "cases": {"sparse": {"degree": 8}, "dense": {"degree": 30}}}
    threshold("mixing", **settings, replicas=3, out="out")
    grown = ngtui.run("out", replicas=5)
    np.testing.assert_equal(grown.values, threshold("mixing", **settings, replicas=5, workers=1))
    assert np.isfinite(grown.values["critical"]).all() and "mixing" not in grown.parameters


def test_dask_gives_the_same_numbers(tmp_path):
    pytest.importorskip("distributed")
    settings = {**GROUPS, "n": 100, "transient": 20, "replicas": 4}
    with Dask(tmp_path) as dask:
        dask.add_workers(1)
        remote = threshold("mixing", **settings, scheduler=dask.address)
    np.testing.assert_equal(remote, threshold("mixing", **settings))


def test_the_recorded_parameters_keep_the_goal():
    result = ngtui.run(measure="threshold", solve="agreement", fields=0)
    np.testing.assert_equal(ngtui.run(**result.parameters).values, result.values)


def test_axes_that_decide_the_goal():
    found = threshold("mixing", **GROUPS, n=120, groups=[2, 4], transient=20, goal="split")
    assert np.isfinite(found["critical"]).all()


def test_memory_is_estimated_for_the_most_demanding_trial():
    large = {"method": "agents", "network": "er", "n": 10**6}
    assert batch_bytes(experiment("degree", **large), {}) == batch_bytes(experiment("tau", **large, degree=100), {})
    huge = {"method": "agents", "n": 10**7}
    assert batch_bytes(experiment("audience_a", **huge), {}) == batch_bytes(
        experiment("tau", **huge, audience_a=0.5), {}
    )
    with pytest.raises(InputError, match="Lower n"):
        threshold("degree", **large | {"n": 10**9})


@pytest.mark.parametrize("network", ["er", "sbm"])
def test_a_small_graph_is_searched_up_to_the_degree_that_it_can_have(network, monkeypatch):
    degrees, generate = [], Networks.graph
    monkeypatch.setattr(Networks, "graph", lambda *given: degrees.append(given[1]["degree"]) or generate(*given))
    threshold("degree", method="agents", network=network, n=8, max_messages=3, workers=1)
    assert (min(degrees), max(degrees)) == pytest.approx((2, 7 if network == "er" else 3 + 4 * 0.1))


class Scripted:
    """A run that wins where a function of one parameter says so."""

    def __init__(self, cells, wins):
        self.cells, self.timetable, self._wins = cells, Timetable.of(cells), wins

    def run_to(self, boundary, deadline):
        at_once = np.where(self._wins, 1.0, np.nan)
        return FirstPassage(self._wins, np.zeros_like(self._wins), at_once, at_once, self._wins)


@pytest.mark.parametrize("per_cell", [True, False])
@pytest.mark.parametrize(
    ("declared", "wins", "critical", "above"),
    [
        ({"low": -3, "high": 5}, lambda x, alpha: x > -alpha, [-0.1, -0.2], [1, 1]),
        ({"high": 1e9, "usual": (1, 1e4)}, lambda x, alpha: (x < 70) == (alpha < 0.15), [70, 70], [0, 1]),
        ({}, lambda x, alpha: abs(x - 0.4) < alpha, [0.3, 0.2], [1, 1]),
        ({}, lambda x, alpha: (x > 0) & (x < alpha), [0.1, 0.2], [0, 0]),
    ],
    ids=["negative", "either direction", "a window", "a degenerate end"],
)
def test_a_declaration_is_enough_to_solve_for_a_parameter(declared, wins, critical, above, per_cell, monkeypatch):
    pull = Parameter("pull", "", "", default=1.0, per_cell=per_cell, group="model", **declared)
    monkeypatch.setitem(PARAMETERS, "pull", pull)

    def start(tried):
        return Scripted(tried, wins(tried["pull"] if per_cell else tried.setup["pull"], tried["alpha_b"]))

    cells = Cells(experiment("Pull", alpha=[0.1, 0.2]).setup, {"alpha": np.array([0.1, 0.2])}, 2)
    found = MEASURES["threshold"].take(cells, start)
    assert (found["critical"], found["reached_above"].tolist()) == (pytest.approx(critical, rel=1e-5), above)
    assert "pull" in choices_of("solve")
    monkeypatch.setitem(PARAMETERS, "pull", replace(pull, kind="integer"))
    assert "pull" not in choices_of("solve")


@pytest.mark.parametrize(
    ("above", "never", "always", "kind", "shown"),
    [
        (1, 0.25, 0, Bound.LOWER, 0.75 * 0.2 + 0.25),
        (0, 0.25, 0, Bound.UPPER, 0.75 * 0.2 + 0.25 * 0.01),
        (1, 0, 0.25, Bound.UPPER, 0.75 * 0.2 + 0.25 * 0.01),
        (0, 0, 0.25, Bound.LOWER, 0.75 * 0.2 + 0.25),
        (1, 0.25, 0.25, Bound.UNKNOWN, np.nan),
        (0.5, 0.25, 0, Bound.UNKNOWN, np.nan),
        (0.5, 0, 0, Bound.NONE, np.nan),
    ],
)
def test_runs_without_a_threshold_lie_beyond_the_end_that_the_direction_gives(above, never, always, kind, shown):
    values = {"success": 1 - never, "unconditional": always, "reached_above": above}
    values = {name: np.array([value], float) for name, value in values.items()}
    finished = np.array([1 - never - always])
    censored = MEASURES["threshold"].censored(Cells(experiment("mixing", **GROUPS).setup), values, "critical", finished)
    bound, _, found_kind = bounded(np.array([0.2]), np.zeros(1), finished, censored)
    assert (bound[0], found_kind[0]) == (pytest.approx(shown, nan_ok=True), kind)


@pytest.mark.parametrize(("spelt", "name"), [("α", "alpha"), ("Audience-A", "audience_a"), ("⟨k⟩", "degree")])
def test_spellings(spelt, name):
    assert experiment(spelt, method="agents", network="er").solved == name


@pytest.mark.parametrize(
    ("solve", "settings", "words"),
    [
        ("n", AGENTS, "solve: n is a whole number.*Scan it instead, as in n="),
        ("update", {}, "update is not a number.*Scan it instead"),
        ("times_a", {}, "times_a is not a number.*Solve for a continuous parameter"),
        ("transient", {}, "setting of the measurement"),
        ("t_max", {}, "setting of the measurement"),
        ("agrement", {}, "Did you mean agreement"),
        ("mixing", AGENTS, "no effect here, as it needs network=sbm"),
        ("mixing", {}, "needs method=agents and network=sbm"),
        ("mixing", AGENTS | {"network": ["sbm", "er"]}, "needs network=sbm"),
        ("mixing", AGENTS | {"network": "sbm", "groups": 1}, "Raise groups"),
        ("mixing", AGENTS | {"network": "sbm", "degree": 105}, "at mixing=0.01. Lower degree"),
        ("audience_a", {}, "needs method=agents"),
        ("audience_a", AGENTS | {"fields": 0}, "needs a medium"),
        ("audience_a", AGENTS | {"n": 1e10}, "played one by one"),
        ("audience_b", AGENTS, "Add fields=2"),
        ("t_stop", {"fields": 0}, "needs a medium"),
        ("t_del", {"fields": 2, "times_b": [1, 2]}, "Drop times_b"),
        ("degree", AGENTS | {"network": "ba"}, "only even ones. Use network=er"),
        ("degree", AGENTS | {"network": "er", "n": 3}, "at most 2 here. Raise n"),
        ("agreement", {"method": "analytic"}, "needs method=meanfield or agents"),
        ("agreement", {"goal": "split"}, "Add fields=2, or use fields=0"),
        ("agreement", {"goal": "split", "fields": 0, "committed_a": 0.1}, "which committed_a rules out"),
        ("audience_a", AGENTS | {"goal": "split", "fields": 2}, "which solve=audience_a rules out"),
        ("mixing", GROUPS | {"goal": "split", "groups": 3}, "which start rules out"),
        ("t_stop", {"goal": "split", "fields": 2}, "messages that never stop"),
    ],
)
def test_a_refusal_names_the_cause_and_the_remedy(solve, settings, words):
    with pytest.raises(InputError) as refusal:
        experiment(solve, **settings)
    assert re.search(words, str(refusal.value))
