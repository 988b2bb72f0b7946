"""`measure=fluctuations`: the statistics of Q, the lead n_A − n_B averaged over one common period of the fields."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.basics.arrays import Floats, Integers, Values
from engine.basics.lazy import np
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.measures.base import Measure, RunLength
from engine.measures.consensus import MAX_SWEEPS
from engine.measures.equilibrium import PERIODS, TRANSIENT, check_averaging_length
from engine.measures.quantities import Quantity
from engine.models.base import RunFactory, Work
from engine.models.observables import DENSITIES
from engine.models.settling import FIRST_TRANSIENT

if TYPE_CHECKING:
    from engine.models.agents.run import Agents

_MANY_PERIODS = replace(PERIODS, default=1000)
_OBSERVATIONS_AT_ONCE = 4096


def _added(totals: Floats, rows: Floats) -> Floats:
    """Adds row by row, so that the rounding depends neither on the pieces nor on the batch's other cells."""
    return np.asarray(np.cumsum(np.vstack([totals, rows]), axis=0)[-1])


def _transients(cells: Cells, start: RunFactory) -> Floats:
    """With `transient=auto`, a first run finds how long the densities take to settle, as for an equilibrium."""
    if np.isfinite(cells["transient"]).all():
        return cells["transient"]
    run: Agents = start(cells.with_values(periods=PERIODS.default))
    return run.equilibrium(DENSITIES)["window_start"]


def period_means(run: Agents, start: Floats, period: Floats, count: Integers) -> Iterator[Floats]:
    """Q in each of `count` periods, a few at a time: (period, cell). A cell's column ends in NaN where it has fewer.

    Cells whose periods differ reach their next edge at different times, so each piece ends where the fastest must stop.
    """
    cells = np.arange(len(period))
    timetables = len(np.unique(start + 1j * period))
    rows = np.arange(max(min(_OBSERVATIONS_AT_ONCE // timetables, count.max() + 1), 2))[:, None]
    edges_seen, last = np.zeros(len(period), int), np.full((2, 1, len(period)), np.nan)
    while (unfinished := edges_seen <= count).any():
        edges = start + (edges_seen + rows) * period
        due = (edges <= edges[-1, unfinished].min()) & (edges_seen + rows <= count)
        times, which = np.unique(edges[due], return_inverse=True)
        steps, sums = run.lead_sums(times)
        marks = np.full((2, *edges.shape), np.nan)
        marks[0][due], marks[1][due] = steps[which], sums[which, np.nonzero(due)[1]]
        marks = np.concatenate([last, marks], axis=1)
        interactions, total = np.diff(marks, axis=1)
        yield total / (interactions * run.agents)
        last = marks[:, due.sum(axis=0), cells][:, None]
        edges_seen += due.sum(axis=0)


class Fluctuations(Measure):
    name, methods, parameters = "fluctuations", ("agents",), (TRANSIENT, _MANY_PERIODS, MAX_SWEEPS)
    quantities = (
        Quantity("q_abs", "mean |Q|", "density"),
        Quantity("susceptibility", "susceptibility χ"),
        Quantity("binder", "Binder cumulant U"),
        Quantity("lead_changes", "changes of lead per period"),
    )

    def take(self, cells: Cells, start: RunFactory) -> Values:
        first = _transients(cells, start)
        run: Agents = start(cells)
        agents, cells_in_order = run.agents, np.arange(cells.size)
        period, repeats = run.timetable.windows(np.ones(cells.size))
        # Without a common period there is no Q, and such a cell is left empty.
        count = np.where(repeats, cells["periods"], 0).astype(int)
        powers, changes, previous = np.zeros((3, cells.size)), np.zeros(cells.size), np.zeros((1, cells.size))
        for q in period_means(run, first, np.maximum(period, 2 / agents), count):
            size = np.fmax(abs(q), 0)  # 0 for NaN
            powers = np.array(list(map(_added, powers, (size, size**2, (size**2) ** 2))))
            chain = np.concatenate([previous, q])
            changes += (chain[1:] * chain[:-1] < 0).sum(axis=0)
            last_known = len(chain) - 1 - np.isfinite(chain[::-1]).argmax(axis=0)
            previous = chain[last_known, cells_in_order][None]
        with np.errstate(invalid="ignore", divide="ignore"):
            size, square, fourth = powers / count
            return {
                "q_abs": size,
                "susceptibility": agents * np.maximum(square - size**2, 0),
                "binder": 1 - fourth / (3 * square**2),
                "lead_changes": changes / np.maximum(count - 1, 0),
            }

    def work(self, cells: Cells) -> Work:
        longer = np.maximum(cells["tau_a"], cells["tau_b"] * (cells.setup.fields == 2))
        return Work(cells, np.nan_to_num(cells["transient"], nan=FIRST_TRANSIENT) + cells["periods"] * longer)

    def check(self, variant: Setup) -> None:
        check_averaging_length(variant)

    def run_length(self, point: Setup) -> RunLength:
        return RunLength("periods", after_transient=True)
