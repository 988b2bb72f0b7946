"""`measure=equilibrium`: the densities averaged over some periods, after a transient."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.basics.arrays import Array, Flags, Floats, Values
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length, extent, periods
from engine.experiment.declaration import DYNAMIC, Parameter, count
from engine.measures.base import Measure, RunLength
from engine.measures.classes import BY, SIZE, classes_of, with_sizes
from engine.measures.lead import sides_taken
from engine.measures.quantities import MEAN_DENSITIES, Quantity
from engine.measures.states import DENSITY, is_by_state, state_axis, with_states
from engine.models import model_of
from engine.models.base import RunFactory, Work

if TYPE_CHECKING:
    from engine.models.agents.run import Agents

# fmt: off
TRANSIENT = Parameter("transient", "", "Sweeps discarded before averaging; auto waits for it to settle.", unset="auto",
                      high=1e9, step=50, scan="0:400:21", per_cell=True, needs=DYNAMIC, usual=(10, 1e4), group="run")
PERIODS = count("periods", "Periods averaged; unequal ones are rounded up to cycles of both.", 1, 1e6, default=10,
                scan="1:20:20", per_cell=True, needs=DYNAMIC, usual=(1, 1000), group="run")
# fmt: on
FIRST_TRANSIENT = 200.0
"""The sweeps that agents discard at first with `transient=auto`. They discard more if they have not settled by then."""
_ATTEMPTS = 4
_ROOTS = (
    Quantity("roots", "acceptable roots", "count", optional=True),
    *(
        Quantity(f"n_{side}_{root}", f"n_{side.upper()}, root {root}", "density", is_mean=True, optional=True)
        for root in range(1, 5)
        for side in "ab"
    ),
)


def _two_windows(run: Agents, edges: Floats) -> tuple[Floats, Floats, Flags]:
    """The shares who know each name in two windows, as (name, cell) and then any classes, and whether they agree.

    Where a general game's states are counted, they take the place of the names.
    """
    noise = 4 / math.sqrt(run.population.agents)
    if run.cells.setup.counts_states:
        first, second = run.mean_state_shares(edges)
        return first, second, abs(first - second).max(axis=0) <= noise
    if not run.cells.setup.class_axis:
        first, second = run.mean_name_shares(edges)
        return first, second, abs(first - second).max(axis=0) <= noise
    classes = classes_of(run)
    first, second = run.mean_name_shares_by(edges, classes)
    # Two groups that move in opposite ways have not settled, although their sum stands still.
    each = (abs(first - second) <= 4 / np.sqrt(classes.sizes)).all(axis=(0, 2))
    return first, second, each & (abs(np.average(first - second, -1, classes.sizes)).max(axis=0) <= noise)


def _average_agents(run: Agents) -> Values:
    """Average over a window, and call it settled when the window next to it agrees within the noise."""
    agents, cells, timetable = run.population.agents, run.cells, run.timetable
    window = np.maximum(timetable.windows(cells["periods"])[0], 2 / agents)
    is_automatic = np.isnan(cells["transient"])
    start = np.where(is_automatic, timetable.regular_from + np.maximum(window, FIRST_TRANSIENT), cells["transient"])
    classes = (len(classes_of(run).sizes),) if cells.setup.class_axis else ()
    counted = len(game.states) if (game := cells.setup.game) and cells.setup.counts_states else 2
    name_counts, settled = np.empty((counted, cells.size, *classes)), np.zeros(cells.size, dtype=bool)
    unfinished = np.ones(cells.size, dtype=bool)
    for _ in range(_ATTEMPTS):
        # The neighbouring window comes before the measured one if there is room, as that costs no extra sweeps.
        late = start >= window
        edges = np.where(late, start - window, start) + window * np.arange(3)[:, None]
        first, second, agrees = _two_windows(run, np.maximum(edges, run.time))
        first[:, late] = second[:, late]
        name_counts[:, unfinished] = first[:, unfinished] * agents
        settled[unfinished] = (agrees & (start >= timetable.regular_from))[unfinished]
        unfinished &= is_automatic & ~agrees
        if not unfinished.any():
            break
        start = np.maximum(2 * start, run.time + window)
    if cells.setup.counts_states:
        values = with_states(run.by_side(name_counts / agents), cells.setup, name_counts.T / agents)
    else:
        values = run.as_densities(*name_counts)
    values |= sides_taken(values["n_a"], values["n_b"], run)
    if not classes:
        return values | {"settled": settled.astype(float)}
    return with_sizes(values | {"settled": settled.astype(float)[:, None].repeat(classes[0], axis=1)}, run)


def check_averaging_length(variant: Experiment, usual_periods: Parameter = PERIODS) -> None:
    window = extent(variant, "periods", usual_periods.default)[1] * periods(variant)[1]
    check_length(variant, extent(variant, "transient", FIRST_TRANSIENT)[1] + window, "transient or periods")


class Equilibrium(Measure):
    name, methods, parameters = "equilibrium", ("meanfield", "agents", "analytic"), (TRANSIENT, PERIODS, BY)
    quantities = (
        *MEAN_DENSITIES,
        Quantity("settled", "settled", "share"),
        *_ROOTS,
        SIZE,
        replace(DENSITY, is_mean=True),
    )
    shown_on_curves = ("n_a", "n_b", "n_ab", "lead", "settled")
    shown_on_maps = ("lead", "n_a", "n_b", "n_ab", "settled")
    shows_phases = True

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run = start(cells)
        values = _average_agents(run) if cells.setup.has_agents else run.long_run_means()
        if not is_by_state(cells.setup) or DENSITY.name in values:
            return values
        return with_states(values, cells.setup, run.mean_states() if cells.setup.game else None)

    def inner_axes(self, experiment: Experiment) -> dict[str, Array]:
        return state_axis(experiment)

    def work(self, cells: Cells) -> Work:
        unequal = (cells["tau_a"] != cells["tau_b"]) * (cells.setup["fields"] == 2)
        window = np.maximum(cells["periods"] * cells["tau_a"], 100 * unequal)
        sweeps = np.nan_to_num(cells["transient"], nan=300) + window
        return Work(cells, sweeps, observations=int(min(16 * window.max(), 2000)))

    def check(self, variant: Experiment) -> None:
        if model_of(variant).has_time:
            check_averaging_length(variant)

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        quantity = super().quantity(name, experiment)
        if quantity not in _ROOTS:
            return quantity
        has_roots = any(not model_of(each).has_time and each["fields"] == 2 for each in experiment.variants)
        return replace(quantity, drawable=has_roots)

    def run_length(self, point: Experiment) -> RunLength:
        """Between two fields, the lead of the first few periods is often not the one that lasts."""
        return RunLength("periods", after_transient=point["fields"] == 2)
