"""Sentences about a threshold: where the outcome changes, or that it never does. Each says what the goal was."""

import math

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.text import joined
from engine.basics.words import agreeing, number, percent
from engine.experiment.cells import Cells
from engine.experiment.parameters import label
from engine.measures.bounds import Bound
from engine.measures.threshold.changes import later_changes
from engine.measures.threshold.goals import goal_in_words, proved_direction
from engine.measures.threshold.search_range import SearchRange
from ngtui.wording.base import Wording, span_of
from ngtui.wording.measurement import Measurement


class ThresholdWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        solved, goal = label(cell.point["solve"]), goal_in_words(cell.point.setup)
        always, never = cell["unconditional"], 1 - cell["success"]
        if always == 1 and cell["critical"] == 0 and not SearchRange.of(Cells(cell.point.setup)).logarithmic:
            return f"the critical {solved} is 0: with any {solved} above 0, {goal}"
        if always == 1:
            return f"for every {solved} searched{_values_tried(cell)}, {goal}"
        if never == 1:
            return f"there is no {solved} searched{_values_tried(cell)} for which {goal}"
        if cell["changes"] > 1:
            several = f"the lowest of {cell['changes']:.0f} changes"
            return f"the critical {solved} is {cell.text('critical')}, {several}: {_where_reached(cell)}, {goal}"
        exceptions = [
            f"{percent(share)} of runs reach that goal for {which} {solved} searched"
            for share, which in ((never, "no"), (always, "every"))
            if share > 0
        ]
        ending = f"; {' and '.join(exceptions)}" if exceptions else ""
        if np.isnan(cell["critical"]) or 0 < cell["reached_above"] < 1:
            return f"the runs support no critical {solved} for the goal that {goal}{ending}"
        amount = {Bound.NONE: cell.text("critical"), Bound.UNKNOWN: f"{cell.text('critical')} where there is one"}
        critical = amount.get(cell.bound("critical")) or cell.bounded("critical")
        side = {1.0: "above it,", 0.0: "below it,"}.get(float(cell["reached_above"]), "the goal is that")
        if cell.point.has_agents and not proved_direction(cell.point.setup) and np.isfinite(cell["reached_above"]):
            side = f"just {side}"  # there may be further changes, which these runs are too few to support
        return f"the critical {solved} is {critical}: {side} {goal}{ending}"

    def of_value(self, cell: Measurement, name: str) -> str:
        words = super().of_value(cell, name)
        return f"{words}, lowest of {cell['changes']:.0f}" if name == "critical" and cell["changes"] > 1 else words

    def of_scan(self, scan: Measurement, cells: str) -> str:
        solved, always = label(scan.point["solve"]), scan["unconditional"] == 1
        found, span = np.isfinite(scan["critical"]) & ~always, span_of(scan, "critical", ~always)
        goal = f"the goal is that {joined(map(goal_in_words, scan.point.variants))}"
        clauses = [
            ", ".join(filter(None, [f"of {cells}, {agreeing(int(found.sum()))} a critical {solved}", span])),
            goal + _side(scan["reached_above"][found]),
        ]
        if several := int((scan["changes"] > 1).sum()):
            clauses.append(f"{agreeing(several)} several changes, and the critical value is then the lowest")
        if always.any():
            clauses.append(f"{agreeing(int(always.sum()), 'reaches', 'reach')} it for every {solved} searched")
        return "; ".join(clauses)


def _values_tried(cell: Measurement) -> str:
    """Without a proved direction, the outcome could change twice between the values that were tried."""
    if np.isnan(cell["changes"]):  # a folder of formats 1 to 4 was searched in another way
        return ""
    searched = SearchRange.of(Cells(cell.point.setup))
    ends = f"from {number(searched.bottom.item())} to {number(searched.value_at(1).item())}"
    if proved_direction(cell.point.setup):
        return f" ({ends})"
    return f" ({len(searched.grid(cell.point.has_agents))} values {ends})"


def _where_reached(cell: Measurement) -> str:
    """As in "from 0.2073 to 0.5 and above 0.7073"."""
    ends = [*([] if cell["reached_above"] else [-math.inf]), float(cell["critical"]), *later_changes(cell.details)]
    digits = 3 if cell.point.has_agents else 5
    stretches = [
        f"below {number(high, digits)}" if low == -math.inf else f"from {number(low, digits)} to {number(high, digits)}"
        for low, high in zip(ends[::2], ends[1::2], strict=False)
    ]
    return joined([*stretches, f"above {number(ends[-1], digits)}"] if len(ends) % 2 else stretches, "and")


def _side(above: Floats) -> str:
    if not (above := above[np.isfinite(above)]).size:
        return ""
    side = {1: "above", 0: "below"}.get(above.mean(), "in some cells above and in others below")
    return f", which happens {side} the critical value"
