"""The equilibrium of agents: with `transient=auto`, the window moves to ever later times until the run is calm."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.arrays import Floats, Values
from engine.basics.lazy import np
from engine.measures.classes import classes_of, with_sizes
from engine.measures.equilibrium import drift
from engine.measures.equilibrium.drift import Stretch
from engine.measures.lead import sides_taken
from engine.measures.states import with_states

if TYPE_CHECKING:
    from engine.models.agents.run import Agents

FIRST_TRANSIENT = 200.0
"""The sweeps that agents discard at first with `transient=auto`."""
FEWEST_WINDOWS = 4
"""A run may go on for this many windows, even beyond `max_sweeps`."""
_CALM, _CALM_AT_A_GLANCE, _GLANCE = 3.0, 1.5, 150.0
"""The greatest slowness of a calm run. A stretch of fewer sweeps than `_GLANCE` shows little of a slow process, so it
ends the wait only at the lower one. On a lattice, that keeps waiting for the droplet that will take over."""
_WITHOUT_A_CYCLE = 3e-3
"""Fields without a common period never repeat, and leave a trend of up to this in a run that has settled."""
_POOLS_OF_GROUPS = 4


def mean_densities(run: Agents) -> Values:
    """By cell: the densities in the last window that it needed, that window, and whether the run had settled."""
    agents, cells, timetable = run.population.agents, run.cells, run.timetable
    window = np.maximum(timetable.windows(cells["periods"])[0], 2 / agents)
    cycle, repeats = timetable.windows(np.ones(cells.size))
    origin, is_given = timetable.regular_from, np.isfinite(cells["transient"])
    shortest = np.maximum(Stretch.shortest(cycle, agents), window)
    limit = origin + np.maximum(cells["max_sweeps"], FEWEST_WINDOWS * window)

    start = np.where(is_given, cells["transient"], np.minimum(origin + FIRST_TRANSIENT, limit - window))
    since = np.where(is_given, start / 2, (origin + start) / 2)
    end = np.maximum(start + window, since + shortest)
    start = np.where(is_given, start, end - window)
    found, waiting = Values(), np.ones(cells.size, dtype=bool)
    while True:
        # Cells that have their answer copy the times of one that has not, so that they add no work.
        like = np.where(waiting, np.arange(cells.size), waiting.argmax())
        stretch = Stretch.between(since[like], end[like], cycle[like], agents)
        values, means = _observe(run, np.array([start, start + window])[:, like], stretch.edges)
        slowness, trends, is_trending = stretch.judge(means)
        is_last = is_given | (end >= limit)
        is_calm = slowness <= np.where(is_last | (end - since >= _GLANCE), _CALM, _CALM_AT_A_GLANCE)
        is_calm |= ~repeats & (abs(trends).max(axis=0) <= _WITHOUT_A_CYCLE)
        is_calm |= is_given & ~is_trending  # a given transient may be too short to tell slow noise from a slow drift
        settled = (is_calm & (start >= origin)).astype(float)
        values |= {"settled": settled, "window_start": start, "window_end": start + window, **drift.as_details(trends)}
        for name, array in values.items():
            found.setdefault(name, np.empty(array.shape))[waiting] = array[waiting]
        waiting &= ~is_calm & ~is_last
        if not waiting.any():
            return _completed(found, run)
        since = np.full(cells.size, stretch.end.max())
        doubled = 2 * since - origin - window
        is_nearly_last = doubled + (doubled - origin) / 2 > limit  # a short last stretch would tell nothing
        end = np.maximum(np.where(is_nearly_last, limit, doubled), since + shortest)
        start = end - window


def _observe(run: Agents, window: Floats, blocks: Floats) -> tuple[Values, Floats]:
    """The values in the window, and what is watched for a drift in each block: (block, density, cell)."""
    setup, agents = run.cells.setup, run.population.agents
    if setup.counts_states:
        shares, means = run.mean_state_shares(window, blocks)
        return with_states(run.by_side(shares), setup, shares.T), means
    if not setup.class_axis:
        means = run.mean_name_shares(np.concatenate([blocks, window]))
        return run.as_densities(*means[-1] * agents), means[:-2]
    classes = classes_of(run)
    pools = np.ones((1, len(classes.sizes)))
    if setup["by"] == "group":  # two groups can move in opposite ways while their sum stands still
        in_pool = np.arange(len(classes.sizes)) % _POOLS_OF_GROUPS == np.arange(_POOLS_OF_GROUPS)[:, None]
        pools = np.concatenate([pools, in_pool])
    shares, means = run.mean_name_shares_by(window, classes, blocks, pools)
    return run.as_densities(*shares * agents), means


def _completed(values: Values, run: Agents) -> Values:
    values |= sides_taken(values["n_a"], values["n_b"], run)
    if not run.cells.setup.class_axis:
        return values
    for name in ("settled", "window_start", "window_end"):
        values[name] = values[name][:, None].repeat(values["n_a"].shape[1], axis=1)
    return with_sizes(values, run)
