"""Who leads: one rule, which respects the error of the lead, and says when runs disagree or stand alone."""

import re

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.measures.lead import leading_side
from ngtui.figures.layout import PART
from ngtui.wording.under_cursor import finding
from tests.support.summaries import findings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CONTEST = {"method": "agents", "fields": 2, "measure": "equilibrium", "n": 500}
A_LEADER = re.compile(r"\b[AB] leads")


@pytest.mark.parametrize("replicas", [2, 3, 8, 40])
def test_a_tie_is_taken_for_a_lead_at_most_once_in_twenty(replicas):
    leads = np.random.default_rng(replicas).normal(0, 0.1, (20_000, replicas))
    named = leading_side(leads.mean(axis=1), stats.sem(leads, axis=1), replicas) != 0
    assert 0.04 < named.mean() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / len(leads))


@pytest.mark.parametrize("measure", ["equilibrium", "series"])
def test_replicas_on_opposite_sides_are_counted_and_name_no_leader(measure):
    settings = CONTEST | {"measure": measure, "replicas": 8}
    each = ngtui.run(**settings, each_replica=True).values
    leads = (each["n_a"] - each["n_b"]).reshape(-1, 8)[-1]
    (verdict,) = findings_of(**settings)
    assert f"end on opposite sides ({(leads > 0.22).sum()} of 8 on A's, {(leads < -0.22).sum()} on B's)" in verdict
    assert "describes none of them" in verdict and not A_LEADER.search(verdict)


@pytest.mark.parametrize("more", [{"runs": 32, "replicas": 3}, {"network": "sbm", "by": "group", "replicas": 8}])
def test_opposite_sides_show_through_means_of_runs_and_through_classes(more):
    (verdict,) = findings_of(**CONTEST | more, alpha=0.1)
    assert "end on opposite sides" in verdict and not A_LEADER.search(verdict)


def test_every_wording_follows_the_error_of_the_lead_itself():
    """Strong fields keep each run near the tie, and a delay tilts it more and more."""
    scan = CONTEST | {"alpha": 0.95, "tau": 1, "phi": "0.46:0.54:13", "transient": 20, "periods": 3, "replicas": 6}
    each = ngtui.run(**scan, noise="own", each_replica=True)
    test = stats.ttest_1samp(each.values["n_a"] - each.values["n_b"], 0, axis=-1)
    sides = (np.sign(test.statistic) * (test.pvalue < 0.05)).astype(int).tolist()
    assert set(sides) == {-1, 0, 1}
    for index, side in enumerate(sides):
        words = finding(each._snapshot.averaged, "lead", {"phi": index})[0]
        assert words.startswith({1: "A leads by", -1: "B leads by", 0: "neither clearly leads"}[side])
    tally = f"A leads in {sides.count(1)} and B in {sides.count(-1)}, neither clearly in {sides.count(0)}"
    assert tally in findings_of(**scan, noise="own")[0]


def test_a_rare_run_on_the_other_side_is_mentioned():
    (verdict,) = findings_of(**CONTEST | {"n": 100}, alpha=0.05, n_a0=0.66, replicas=400)
    assert re.fullmatch(r"A leads: .*; \d+ of 400 replicas ended on the other side\.", verdict)


@pytest.mark.parametrize("measure", ["series", "cost", "equilibrium", "threshold", "consensus", "fluctuations"])
@pytest.mark.parametrize("more", [{}, {"tau": "1:2:13"}], ids=["one cell", "scan"])
def test_a_verdict_from_one_run_says_so(measure, more):
    settings = more | {
        "method": "agents",
        "measure": measure,
        "n": 30,
        "max_messages": 30,
        "periods": 5,
        "transient": 5,
    }
    (alone,), (with_two,) = findings_of(**settings), findings_of(**settings, replicas=2)
    assert "one run" in alone and "one run" not in with_two


def test_a_verdict_by_class_and_one_under_the_cursor_say_so_too():
    assert findings_of(**CONTEST, network="sbm", by="group")[0].startswith("In one run, ")
    assert findings_of(**CONTEST, runs=4)[0].startswith("In one replica, ")
    assert finding(ngtui.run(**CONTEST, alpha=[0.1, 0.2])._snapshot, "lead", {"alpha": 0})[-1].endswith("(one run)")
    assert "one run" not in findings_of(fields=2, measure="equilibrium")[0]


def test_a_page_of_several_classes_states_an_error_only_if_it_has_one():
    scan = CONTEST | {"network": "sbm", "by": "group", "n_a0": 0.9, "alpha": [0.1, 0.2], "transient": 10}
    for replicas, words in ((1, r"A leads by 0\.\d+ \(one run\)"), (4, r"A leads by 0\.\d+ ± 0\.0\d+")):
        snapshot = ngtui.run(**scan, replicas=replicas)._snapshot
        assert re.fullmatch(words, finding(snapshot, "lead", {"alpha": 0, PART: 2}, of_part=True)[0])


def test_a_grown_folder_counts_sides_as_a_fresh_run_does():
    settings = CONTEST | {"n": 50, "alpha": 0.1, "transient": 20}
    ngtui.run(**settings, replicas=7, out="out")
    assert findings_of("out", replicas=12) == findings_of("out") == findings_of(**settings, replicas=12)


@pytest.mark.parametrize(
    "more",
    [
        {"measure": "equilibrium", "transient": 8, "periods": 4},
        {"measure": "threshold", "solve": "committed_a", "max_messages": 3},
        {"measure": "cost", "max_messages": 5, "tau": "0.5:3:6"},
        {"measure": "consensus", "max_sweeps": 15},
    ],
    ids=lambda more: more["measure"],
)
def test_a_count_of_cells_agrees_with_its_verb(more):
    """As the weakest medium grows stronger, the count of cells that fall short passes through 1."""
    scans = ({"method": "agents", "n": 100, "alpha": f"{weakest / 20}:1:13"} | more for weakest in range(19))
    scans = (scan | {"seed": seed} for scan in scans for seed in (1, 2, 3))
    pairs = re.findall(r"(\d+) (has|have|reaches|reach) ", " ".join(findings_of(**scan)[0] for scan in scans))
    assert {count == "1" for count, _ in pairs} == {True, False}
    assert all((count == "1") == verb.endswith("s") for count, verb in pairs)


@pytest.mark.parametrize(
    ("axis", "all_winning", "some_losing"),
    [("alpha", "0.4:1:13", "0:1:13"), ("alpha", "1:0.4:13", "1:0:13"), ("tau", "1:2:13", "1:6:13")],
)
def test_the_end_of_an_axis_is_not_taken_for_the_limit_of_winning(axis, all_winning, some_losing):
    (at_the_end,), (within,) = (findings_of(measure="cost", **{axis: each}) for each in (all_winning, some_losing))
    assert re.match(r"Even the \w+ \w+ tried, (α = 0.4|τ = 2), wins and needs \d+ messages", at_the_end)
    assert " that wins has " in within
