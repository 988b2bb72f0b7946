"""The sentences that describe a result. These defaults need only the quantities that a measure declares."""

from collections.abc import Callable

import numpy as np

from engine.basics.arrays import Flags, Floats
from engine.basics.words import number
from engine.measures import measure_of
from engine.measures.bounds import Bound, as_shown, kind_of
from ngtui.wording.measurement import Measurement
from ngtui.wording.verdicts import Verdict


class Wording:
    """The methods return clauses, without a capital at the start or a full stop at the end."""

    def of_cell(self, cell: Measurement) -> str:
        """The outcome in one cell, for the summary of a result."""
        names = measure_of(cell.point).always_stored
        return ", ".join(f"{cell.quantity(name).title} {cell.relation(name)}" for name in names)

    def of_value(self, cell: Measurement, name: str) -> str:
        """One value of a cell in a few words, for the line under a map."""
        return f"{cell.quantity(name).title} {cell.relation(name, briefly=True)}"

    def of_scan(self, scan: Measurement, cells: str) -> str:
        """The outcome of a whole scan. `cells` says how many were computed, as in "40 cells"."""
        name = measure_of(scan.point).always_stored[0]
        span = span_of(scan, name)
        return f"over {cells}, {scan.quantity(name).title} {f'runs {span}' if span else 'has no value'}"

    def of_live_run(self, times: Floats, n_a: Floats, n_b: Floats) -> Verdict | None:
        """The outcome so far of the run that the explorer is playing. With None, the model says who wins."""
        return None

    def advice(self, axis: str, along: Measurement, at: Callable[[int], Measurement]) -> str:
        """Which value to choose on an axis, given the results `along` it and the cell `at` each index."""
        return ""


def span_of(scan: Measurement, name: str, among: Flags | bool = True) -> str:
    """The range of a value over a scan, as in "from 12 to more than 5000". Empty if no cell has a value."""
    values = as_shown(scan.values, name)
    kinds = scan.details.get(kind_of(name), 0) + np.zeros_like(values)
    if not (known := np.isfinite(values) & among).any():
        return ""
    values, kinds = values[known], kinds[known]
    low, high = "", ""
    if kinds[values.argmin()] == Bound.UPPER:
        low = "less than "
    elif (kinds[values == values.min()] == Bound.LOWER).all():
        low = "more than "
    if (kinds == Bound.LOWER).any():  # any lower bound may hide the largest mean
        high = "more than " if kinds[values.argmax()] == Bound.LOWER else "at least "
    return f"from {low}{number(values.min())} to {high}{number(values.max())}"


def with_unit(amount: str, unit: str) -> str:
    return f"{amount} {unit}s" if unit and amount != "1" else f"{amount} {unit}".strip()
