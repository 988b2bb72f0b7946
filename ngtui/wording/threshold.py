"""Sentences about a threshold: its value, or that the goal is reached always or never."""

import numpy as np

from engine.basics.words import agreeing, number, percent
from engine.experiment.parameters import label
from engine.measures.bisection import PROBES
from engine.measures.bounds import Bound
from engine.measures.search_range import ends_searched, has_known_direction, is_logarithmic
from ngtui.wording.base import Wording, span_of
from ngtui.wording.measurement import Measurement


class ThresholdWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        solved, always, never = label(cell.point["solve"]), cell["unconditional"], 1 - cell["success"]
        if always == 1 and cell["critical"] == 0 and not is_logarithmic(cell.point["solve"]):
            return f"the critical {solved} is 0: the goal is reached without any"
        if always == 1 or never == 1:
            return f"the goal is reached for {'every' if always else 'no'} {solved} searched{_values_tried(cell)}"
        exceptions = [
            f"{percent(share)} of runs reach the goal for {which} {solved} searched"
            for share, which in ((never, "no"), (always, "every"))
            if share > 0
        ]
        if np.isnan(cell["critical"]):
            return f"no run has a critical {solved}: {' and '.join(exceptions)}"
        amount = {Bound.NONE: cell.text("critical"), Bound.UNKNOWN: f"{cell.text('critical')} where there is one"}
        words = f"the critical {solved} is {amount.get(cell.bound('critical')) or cell.bounded('critical')}"
        return words + _side(cell, "runs") + f"; {' and '.join(exceptions)}" * bool(exceptions)

    def of_scan(self, scan: Measurement, cells: str) -> str:
        solved, always = label(scan.point["solve"]), scan["unconditional"] == 1
        found, span = np.isfinite(scan["critical"]) & ~always, span_of(scan, "critical", ~always)
        words = f"of {cells}, {agreeing(int(found.sum()))} a critical {solved}" + f", {span}" * bool(span)
        words += _side(scan, "cells")
        reaching = agreeing(int(always.sum()), "reaches", "reach")
        return words + f"; {reaching} the goal for every {solved} searched" * bool(always.any())


def _values_tried(cell: Measurement) -> str:
    """Without a known direction, the outcome could change twice between the values that were tried."""
    if has_known_direction(cell.point):
        return ""
    bottom, top = ends_searched(cell.point)
    return f" ({len(PROBES)} values from {number(bottom)} to {number(top)})"


def _side(found: Measurement, among: str) -> str:
    """On which side of the threshold the goal lies, if the search had to find that out."""
    above = np.atleast_1d(found.values.get("reached_above", np.nan))
    if not (above := above[np.isfinite(above)]).size:
        return ""
    side = {1: "above it", 0: "below it"}.get(above.mean(), f"above it in some {among} and below it in others")
    return f", and the goal is reached just {side}"
