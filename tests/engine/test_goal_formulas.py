"""Thresholds whose goal is a formula on the equilibrium."""

import csv
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError

AGENTS = {"method": "agents", "n": 200, "transient": 20, "replicas": 4}


def test_the_share_of_a_balanced_voter_model_is_reached_where_theory_says():
    """With committed agents on both sides, the voter model settles at n_A = c_A / (c_A + c_B)."""
    voters = {"game": "voter", "fields": 0, "committed_b": 0.1, "solve": "committed_a"}
    found = ngtui.run(measure="threshold", **voters, goal=["n_a > 0.25", "n_a > 0.8", "n_b < 0.5"])
    assert found.values["critical"] == pytest.approx([0.1 / 3, 0.4, 0.1], rel=1e-4)
    crowd = ngtui.run(
        measure="threshold", **voters | AGENTS | {"n": 500, "periods": 100, "replicas": 8}, goal="n_a > 0.8"
    )
    assert abs(crowd.values["critical"] - 0.4) < 4 * crowd.values["critical_err"] + 0.004


@pytest.mark.parametrize("goal", ["n_ab > 0.1 and n_a > n_b", "n_a > 1 - beta / 4", "abs(lead) < 0.2"])
def test_the_goal_changes_where_a_scan_of_the_equilibrium_says(goal):
    found = ngtui.run(measure="threshold", fields=2, tau=1, solve="beta", goal=goal).values
    around = float(found["critical"]) * np.array([0.999, 1.001])
    scan = ngtui.run(measure="equilibrium", fields=2, tau=1, beta=around)
    assert scan.calc(goal).values["value"].tolist() == [1 - found["reached_above"], found["reached_above"]]


def test_a_lead_above_zero_is_the_majority_of_agents():
    search = {"measure": "threshold", "solve": "tau_a", "fields": 2, **AGENTS}
    np.testing.assert_equal(ngtui.run(**search, goal="lead > 0").values, ngtui.run(**search, goal="majority").values)


def test_the_goal_is_stated_stored_and_exported(cli):
    status, printed, _ = cli("run", "measure=threshold", "goal=n_A>0.9", "--out", "out")
    assert (status, "above it, n_a > 0.9 in the long run." in printed) == (0, True)
    stored = ngtui.run("out")
    assert stored.parameters["goal"] == "n_a > 0.9"
    np.testing.assert_equal(ngtui.run(**stored.parameters).values, stored.values)
    scan = ngtui.run(measure="threshold", goal=["n_a > 0.1", "n_a > 0.9"], tau=[1, 2])
    for ending in ("csv", "svg", "npz", "json"):
        scan.save(f"a.{ending}")
    assert {row["goal"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())} == {"n_a > 0.1", "n_a > 0.9"}


def test_a_goal_that_always_holds_has_no_threshold():
    found = ngtui.run(measure="threshold", goal="n_ab < 0.9").values
    assert (found["unconditional"], np.isnan(found["critical"])) == (1, True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"goal": "majorty"}, "Did you mean majority?"),
        ({"goal": "n_a"}, "or a formula such as n_a > 0.9"),
        ({"goal": "n_a + 0.9"}, "is no condition on n_a, n_b, n_ab or lead"),
        ({"goal": "alpha > 0.5"}, "is no condition on"),
        ({"goal": "messages < 10"}, "there is no 'messages'. Use parameters, and the means n_a"),
        ({"goal": "n_a = 1"}, "To compare, write =="),
        ({"goal": "n_a == 1"}, "which the equations only approach"),
        ({"goal": "n_a > 0.9", "method": "analytic"}, "no closed form"),
        ({"goal": "n_a > 1 - 5/n", "method": "agents", "network": "karate"}, "the network decides"),
        ({"goal": "n_a > alpha", "fields": 2, "solve": "beta"}, "alpha has no single value"),
    ],
)
def test_a_goal_that_cannot_be_judged_is_refused(settings, words):
    with pytest.raises(InputError) as refusal:
        ngtui.run(measure="threshold", **settings)
    assert words in str(refusal.value)
