"""A mean that leaves out runs is never shown as the answer."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import ngtui
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import panels
from ngtui.figures.cuts import cut_through
from ngtui.figures.shapes import Status
from ngtui.wording.under_cursor import finding
from tests.support.summaries import findings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TIPPING = {"method": "agents", "measure": "consensus", "fields": 0, "n": 50, "max_sweeps": 150}
EXACT_TIME = 184.958
"""With 4 committed agents, from the Markov chain."""
CAMPAIGN = {"method": "agents", "measure": "cost", "n": 60, "max_messages": 12, "replicas": 60}
SEARCH = {"method": "agents", "measure": "threshold", "n": 20, "replicas": 40}


def figures_of(result):
    return panels(result._preset, result._snapshot)


def stated(words, sentence):
    return [float(each) for each in re.search(rf"{words} ([\d.]+) ± ([\d.]+)", sentence).groups()]


@pytest.mark.parametrize(
    ("settings", "name", "cap"),
    [
        (TIPPING | {"committed_a": 0.08, "replicas": 200}, "t_consensus", 150),
        (CAMPAIGN | {"alpha": 0.25}, "messages", 12),
        (CAMPAIGN | {"fields": 0, "committed_a": 0.15, "max_messages": 8}, "t_star", 16),
        (CAMPAIGN | {"alpha": 0.35, "committed_a": 0.05, "stop_after": 3, "max_messages": 8}, "messages", 3),
        (SEARCH | {"alpha_b": 0.2, "solve": "alpha_ab", "max_messages": 4}, "critical", 1),
    ],
)
def test_the_sentence_counts_unfinished_runs_at_the_cap_and_the_value_is_empty(settings, name, cap):
    each = ngtui.run(**settings, each_replica=True).values[name]
    assert 0 < np.isnan(each).mean() < 1
    found, counted = ngtui.run(**settings).values, np.nan_to_num(each, nan=cap)
    assert np.isnan([found[name], found[f"{name}_err"]]).all()
    assert found[f"{name}_finished"] == pytest.approx(np.nanmean(each))
    assert found[f"{name}_finished_err"] == pytest.approx(np.nanstd(each, ddof=1) / np.sqrt(np.isfinite(each).sum()))
    assert found[f"{name}_bound"] == pytest.approx(counted.mean())
    bound, error = stated("more than", findings_of(**settings)[0])
    exact_error = counted.std(ddof=1) / np.sqrt(len(counted))
    assert bound == pytest.approx(counted.mean(), abs=exact_error)
    assert 0.75 * exact_error <= error <= 2 * exact_error  # up to √2 too large, and rounded to one digit


def test_the_bound_lies_between_the_mean_of_the_finished_runs_and_the_exact_one():
    settings = TIPPING | {"committed_a": 0.08, "replicas": 20, "runs": 50}
    bound, error = stated("more than", findings_of(**settings)[0])
    assert ngtui.run(**settings).values["t_consensus_finished"] + 3 * error < bound < EXACT_TIME
    (sentence,) = findings_of(**settings | {"max_sweeps": 10_000})
    time, error = stated("Consensus after", sentence)
    assert "more than" not in sentence and abs(time - EXACT_TIME) < 4 * error


def test_runs_that_can_never_win_are_admitted():
    (sentence,) = findings_of(**CAMPAIGN | {"alpha": 0.4, "stop_after": 4, "max_messages": 1000})
    assert re.search(r"in the \d\d% that won", sentence) and "cap" not in sentence


def test_an_opposition_that_some_runs_never_overcome_is_an_upper_bound():
    settings = SEARCH | {"solve": "committed_b", "goal": "overtake", "alpha": 0.35, "max_messages": 4}
    result = ngtui.run(**settings)
    assert 0 < result.values["success"] < 1 and not result.values["unconditional"]
    assert stated("less than", findings_of(**settings)[0])[0] < result.values["critical_finished"]


def test_every_export_leaves_the_mean_empty_and_gives_a_bound_below_the_exact_one(cli):
    """The Markov chain gives 40,199 messages."""
    words = "method=agents", "measure=cost", "n=40", "alpha=0.06", "replicas=100"
    found = json.loads(cli("run", *words, "--json", "--out=out")[1])["values"]
    assert found["messages"] is None and found["messages_finished"] < found["messages_bound"] < 40_199
    assert cli("export", "out", "cost.csv")[0] == 0
    (row,) = csv.DictReader(Path("cost.csv").read_text().splitlines())
    assert (row["messages"], float(row["messages_bound"])) == ("", found["messages_bound"])


def test_a_mean_of_all_runs_has_no_bound_and_a_replica_that_leaves_out_runs_has_no_value():
    found = ngtui.run(**CAMPAIGN, alpha=0.9).values
    assert found["messages"] == found["messages_finished"] and np.isnan(found["messages_bound"])
    each = ngtui.run(**CAMPAIGN, alpha=0.3, runs=3, each_replica=True).values
    assert ((each["capped"] > 0) & (each["success"] > 0)).any()
    np.testing.assert_equal(np.isnan(each["messages"]), each["capped"] > 0)
    np.testing.assert_equal(np.isnan(each["messages_finished"]), each["success"] == 0)


def test_a_curve_marks_its_bounds_on_screen_and_in_a_picture():
    result = ngtui.run(**TIPPING, committed_a="0.02:0.3:15", replicas=30)
    capped, (plot,) = result.values["capped"] > 0, figures_of(result)
    assert 1 < capped.sum() < 14
    means, bounds = plot.curves
    np.testing.assert_equal(means.y, np.where(capped, np.nan, result.values["t_consensus"]))
    finished = np.nan_to_num(result.values["t_consensus_finished"]) * (1 - result.values["capped"])
    np.testing.assert_allclose(bounds.y, (finished + 150 * result.values["capped"])[capped])
    for style, glyph in ((TerminalStyle(colours=256), "△"), (TerminalStyle(ascii=True), "^")):
        drawn = str(draw(plot, 80, 20, style))
        assert f"{glyph} lower bound" in drawn and drawn.count(glyph) == 1 + capped.sum()
    picture = result.plot()
    assert [len(line.get_xdata()) for line in picture.axes[0].lines if line.get_marker() == "^"] == [capped.sum()]
    assert "lower bound" in [text.get_text() for text in picture.legends[0].get_texts()]
    assert "to more than 150" in findings_of(**result.parameters)[0]
    partly = int(np.flatnonzero(capped)[-1])
    assert all(words.startswith("> ") for words in finding(result._snapshot, "t_consensus", {"committed_a": partly}))


def test_a_map_and_its_cut_mark_their_bounds():
    result = ngtui.run(**CAMPAIGN | {"replicas": 10}, alpha="0.1:0.6:8", tau="1:3:7")
    (figure,), capped = figures_of(result), result.values["capped"].T
    partly = (capped > 0) & (capped < 1)
    np.testing.assert_equal(figure.statuses == Status.LOWER_BOUND, partly)
    assert (figure.values[partly] >= result.values["messages_finished"].T[partly]).all()
    row = int(partly.sum(axis=1).argmax())
    assert "lower bound" in str(draw(cut_through(figure, 0, row, False, ""), 80, 12, TerminalStyle()))
    assert "lower bound" in str(draw(figure, 80, 20, TerminalStyle()))
    assert "lower bound" in [text.get_text() for text in result.plot().legends[0].get_texts()]


def test_a_table_and_a_histogram_of_means_admit_it():
    (sheet,) = figures_of(ngtui.run(**CAMPAIGN, alpha=0.25))
    assert [row[1].startswith("more than") for row in sheet.rows] == [True, True, False, False]
    histogram = figures_of(ngtui.run(**CAMPAIGN, alpha=0.25, runs=8, each_replica=True))[0]
    assert "leave out the runs that did not finish" in histogram.note


@pytest.mark.parametrize(("solve", "always"), [("agreement", [0.2, 0.3]), ("alpha", [])])
def test_every_cell_of_a_threshold_has_a_value_or_a_mark(solve, always):
    """A campaign that needs no effectiveness has the threshold 0, which is a value."""
    result = ngtui.run(measure="threshold", solve=solve, fields=int(solve == "alpha"), committed_a=[0, 0.05, 0.2, 0.3])
    (plot,) = figures_of(result)
    marked, words = {mark.label: mark.x.tolist() for mark in plot.marks}, "reached over the whole range"
    assert marked.get(words, []) == always
    assert sum(map(len, marked.values())) == np.isnan(result.values["critical"]).sum()
    assert len({mark.sign for mark in plot.marks}) == len(marked)
    assert (words in [text.get_text() for legend in result.plot().legends for text in legend.get_texts()]) == bool(
        always
    )
