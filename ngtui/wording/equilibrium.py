"""Sentences about the long-run densities: who leads, and whether the runs have settled."""

import numpy as np

from engine.basics.arrays import Values
from engine.basics.words import agreeing, number
from engine.measures.bounds import Bound, kind_of
from engine.measures.quantities import MEAN_DENSITIES
from engine.models.base import RUNS
from ngtui.wording.base import Wording
from ngtui.wording.lead import Lead, densities
from ngtui.wording.measurement import Measurement
from ngtui.wording.verdicts import DIVERGED

_WINDOW = ("window_start", "window_end", "window_end_err")


class EquilibriumWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        if np.isnan(cell["n_a"]):
            if cell.point["method"] != "analytic":
                return DIVERGED
            return "the approximation is ambiguous: it has three acceptable roots"
        if cell.bound("n_a"):
            return f"not settled: {densities(cell.values, 'mean ')}{window_of(cell)}"
        return for_now(cell) + Lead.of(cell.values, cell.details).verdict(cell.values, "mean ", window_of(cell))

    def of_value(self, cell: Measurement, name: str) -> str:
        if (quantity := cell.quantity(name)) not in MEAN_DENSITIES:
            return super().of_value(cell, name)
        if cell["settled"] < 0.5:
            return f"{quantity.label} = {cell.brief(name)}, not settled"
        lead = Lead.of(cell.values, cell.details)
        if name == "lead" or lead.is_split:
            return lead.briefly()
        return f"{quantity.label} = {cell.brief(name)}, {lead.who}"

    def of_scan(self, scan: Measurement, cells: str) -> str:
        tally = Lead.of(without_unsettled(scan), scan.details).tally()
        return f"of {cells}, {tally}{windows_of(scan)}"


def for_now(cell: Measurement) -> str:
    """Goes before a verdict on densities that were still drifting."""
    return "not settled, but for now " if np.any(cell["settled"] < 0.5) else ""


def without_unsettled(scan: Measurement) -> Values:
    """The values, which are empty in the cells that waited in vain to settle."""
    waited = np.asarray(scan.details.get(kind_of("n_a"), 0) == Bound.UNSETTLED)
    return {name: np.where(waited.T, np.nan, array.T).T for name, array in scan.values.items()}


def window_of(cell: Measurement) -> str:
    """The times that one cell was averaged over. It is empty where there are none, or they were not stored."""
    start, end, spread = (np.append(cell.values.get(name, []), np.nan)[0] for name in _WINDOW)
    if np.isnan(start):
        return ""
    if spread > 1e-9 * end:
        return f", over {number(end - start)} sweeps that end at t = {number(end)} on average"
    return f", from t = {number(start, 5)} to {number(end, 5)}"


def windows_of(scan: Measurement) -> str:
    """For a whole scan: how many cells have not settled, and the times that their windows lie between."""
    shape = (*np.shape(scan.details[RUNS]), -1)
    is_unsettled = ((scan["settled"] < 0.5) & np.isfinite(scan["n_a"])).reshape(shape).any(axis=-1)
    words = f"; {agreeing(int(is_unsettled.sum()))} not settled" if is_unsettled.any() else ""
    if np.isnan(scan["window_start"]).all():
        return words
    first, last = np.nanmin(scan["window_start"]), np.nanmax(scan["window_end"])
    return f"{words}; the windows of time lie between t = {number(first)} and {number(last)}"
