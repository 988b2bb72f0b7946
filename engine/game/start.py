"""How many agents start in each state, and warnings for shares that are too small to be one agent."""

from collections.abc import Callable

import numpy as np

from engine.basics.arrays import Integers
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.values import Tie
from engine.game.rule import STATES

SHARES = ("committed_a", "committed_b", "n_a0", "n_b0")
"""In the order of STATES."""


def head_counts(cells: Cells, agents: int) -> Integers:
    """How many agents start in each of STATES: (cell, state). The starting shares are of the uncommitted agents."""
    counts = np.empty((cells.size, len(STATES)), np.int64)
    left = np.full(cells.size, agents)
    for for_a, for_b in ((0, 1), (2, 3)):
        counts[:, for_a] = np.rint(cells[SHARES[for_a]] * left)
        counts[:, for_b] = np.minimum(np.rint(cells[SHARES[for_b]] * left), left - counts[:, for_a])
        left = left - counts[:, for_a] - counts[:, for_b]
    counts[:, -1] = left
    return counts


def vanishing_shares(experiment: Experiment, agents_in: Callable[[Experiment], int]) -> list[str]:
    """A warning for each share that is positive somewhere in the experiment, and yet is nobody there."""
    lost: dict[str, set[tuple[float, int]]] = {}
    seen = set()
    for variant in experiment.variants:
        given = tuple(variant.given.get(name) for name in SHARES)
        if not variant.has_agents or not any(given):
            continue
        sources = [value.source for value in given if isinstance(value, Tie)]
        agents = agents_in(variant)
        if (key := (agents, given, variant["fields"], *(variant[source] for source in sources))) in seen:
            continue
        seen.add(key)
        cells = _cells(variant, [name for name in variant.axes if name in (*SHARES, *sources)])
        counts = head_counts(cells, agents)
        for state, name in enumerate(SHARES):
            count, among = counts[:, state], counts[:, state - state % 2 :].sum(axis=1)
            if (nobody := (cells[name] > 1e-12) & (count == 0) & (among > 0)).any():
                found = zip(cells[name][nobody].tolist(), among[nobody].astype(int).tolist(), strict=True)
                lost.setdefault(name, set()).update(found)
    return [_warning(name, *max(found), several=len({share for share, _ in found}) > 1) for name, found in lost.items()]


def _cells(variant: Experiment, axes: list[str]) -> Cells:
    """Every possible combination on the axes. A share that is solved for has no value yet, and counts as none."""
    columns = [column.ravel() for column in np.meshgrid(*(np.array(variant.axes[name].values, float) for name in axes))]
    cells = Cells(variant, dict(zip(axes, columns, strict=True)), len(columns[0]) if columns else 1)
    if variant.solved:
        cells = cells.with_values(**{variant.solved: 0.0})
    return cells.take(cells.possible)


def _warning(name: str, share: float, agents: int, several: bool) -> str:
    values = f"{name} up to {share:.4g}" if several else f"{name}={share:.4g}"
    return (
        f"{values} rounds to no agent among {agents:,}, so it acts as 0. "
        f"One agent is a share of {1 / agents:.3g}: raise the share, or use more agents."
    )
