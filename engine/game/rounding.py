"""Warnings for shares that change noticeably when they are rounded to whole agents."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.basics.text import counted
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.game.start import SHARES, head_counts

_NOTICEABLE = 0.02
"""Of the share itself."""
_AUDIENCES = ("audience_a", "audience_b")
_ROUNDED = (*SHARES, *_AUDIENCES)


class _Rounding(NamedTuple):
    share: float
    agents: int
    among: int


def rounded_shares(experiment: Experiment, agents_in: Callable[[Setup], int]) -> list[str]:
    """Warnings for shares that round to no agent, or to a different share. `agents_in` gives N, or 0 if unknown."""
    found: dict[str, set[_Rounding]] = {}
    seen = set()
    for setup in experiment.distinct_variants:
        if not setup.has_agents or not (agents := agents_in(setup)):
            continue
        # A share that is solved for has no value yet, and counts as none.
        unknown = {name: 0.0 for name in _ROUNDED if setup.follows_solved(name)}
        variation = setup.variation({name: setup.formula(name) for name in _ROUNDED if name not in unknown})
        if (key := (agents, variation, setup.fields, setup.start, setup.nodes)) in seen:
            continue
        seen.add(key)
        cells = Cells.over(setup, dict(variation.axes)).with_values(**unknown)
        cells = cells.take(cells.possible)
        some_are_fixed = setup.start == "groups" or bool(setup.nodes)
        for name, count, among in _counts(cells, agents):
            share = cells[name]
            changed = (share > 1e-12) & (abs(count - share * among) > _NOTICEABLE * share * among)
            if some_are_fixed and name in SHARES[2:]:
                changed &= count == 0  # the share applies to fewer agents than N, so only a count of 0 is certain
            rows = zip(*(column[changed].tolist() for column in (share, count, among)), strict=True)
            found.setdefault(name, set()).update(map(_Rounding._make, rows))
    return [note for name, roundings in found.items() for note in _warnings(name, roundings)]


def _counts(cells: Cells, agents: int) -> Iterator[tuple[str, Array, Array]]:
    """Each share's name, and by cell how many agents it is, and among how many."""
    counts = head_counts(cells, agents)
    for state, name in enumerate(SHARES):
        yield name, counts[:, state], counts[:, state - state % 2 :].sum(axis=1)
    for name in _AUDIENCES[: len(cells.setup.sides)]:
        yield name, np.rint(cells[name] * agents).astype(int), np.full(cells.size, agents)


def _warnings(name: str, roundings: set[_Rounding]) -> Iterator[str]:
    if nobody := [each for each in roundings if not each.agents]:
        share, _, agents = max(nobody)
        values = f"{name} up to {share:.4g}" if len({each.share for each in nobody}) > 1 else f"{name}={share:.4g}"
        yield (
            f"{values} rounds to no agent among {agents:,}, so it acts as 0. "
            f"One agent is a share of {1 / agents:.3g}: raise the share, or use more agents."
        )
    if some := sorted(roundings.difference(nobody)):
        share, count, agents = max(some, key=lambda each: abs(each.agents / each.among / each.share - 1))
        others = f" Rounding changes {counted(len(some) - 1, 'other value')} by over {_NOTICEABLE:.0%} too."
        yield (
            f"{name}={share:.4g} is played as {counted(count, 'agent')} of {agents:,}, a share of {count / agents:.4g}."
            + (others if len(some) > 1 else "")
        )
