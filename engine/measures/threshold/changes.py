"""From the changes of outcome that a search has found to the values of a threshold, in one run and over replicas."""

from collections.abc import Mapping
from itertools import count, pairwise, takewhile
from typing import NamedTuple

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.lazy import np
from engine.measures.threshold.search_range import STEPS_FOR_AGENTS, SearchRange
from engine.models.base import DETAIL

_LATER = DETAIL + "change_{}"
"""The details that hold the second change, the third, and so on."""
_REACHED = tuple(f"{DETAIL}reached_{step}" for step in range(STEPS_FOR_AGENTS))
"""For each step of the agents' grid: the share of it in which the goal is reached."""
_SIGNIFICANT = 3
"""Standard deviations of a fair coin."""


class Changes(NamedTuple):
    """The first four are by change, in the order of the cells and then upwards."""

    cell: Integers
    position: Floats
    rises: Flags
    """Whether the goal is reached above it."""
    messages: Floats
    at_bottom: Flags
    """By cell: whether the goal is reached at the bottom of the range."""


def as_values(found: Changes, searched: SearchRange, has_agents: bool, has_grid: bool) -> Values:
    size = len(found.at_bottom)
    counts, where = np.bincount(found.cell, minlength=size), searched.take(found.cell).value_at(found.position)

    def by_cell(values: Floats | Flags, chosen: Integers | Flags) -> Floats:
        column = np.full(size, np.nan)
        column[found.cell[chosen]] = values[chosen]
        return column

    rank = np.arange(len(found.cell)) - np.searchsorted(found.cell, found.cell)
    lowest, details = np.flatnonzero(rank == 0), Values()
    if not has_agents:
        details = {_LATER.format(each + 1): by_cell(where, rank == each) for each in range(1, counts.max())}
    elif has_grid:  # agents search one cell at a time
        lowest, details = _lowest_that_lasts(found.position), _reached_by_step(found)
    return details | {
        "critical": by_cell(where, lowest),
        "changes": counts.astype(float),
        "reached_above": by_cell(found.rises, lowest),
        "success": (found.at_bottom | (counts > 0)).astype(float),
        "unconditional": (found.at_bottom & (counts == 0)).astype(float),
        "messages": by_cell(found.messages, lowest),
    }


def _lowest_that_lasts(positions: Floats) -> Integers:
    """Near its threshold, a run may win and lose in turn. Two changes in neighbouring steps count as that."""
    steps, index = (positions * STEPS_FOR_AGENTS).astype(int), 0
    while index + 2 < len(steps) and steps[index + 1] - steps[index] <= 1:
        index += 2
    return np.arange(len(steps))[index : index + 1]


def _reached_by_step(found: Changes) -> Values:
    above = np.clip(np.arange(1, STEPS_FOR_AGENTS + 1) - STEPS_FOR_AGENTS * found.position[:, None], 0, 1)
    shares = found.at_bottom[0] + np.where(found.rises[:, None], above, -above).sum(axis=0)
    return dict(zip(_REACHED, shares[:, None], strict=True))


def later_changes(details: Mapping[str, Floats]) -> list[float]:
    """Those above the critical value, in one cell."""
    found = (float(details.get(_LATER.format(number), np.nan)) for number in count(2))
    return list(takewhile(np.isfinite, found))


def searched_on_a_grid(details: Values) -> Flags | bool:
    """The cells of agents whose runs may each have several changes."""
    return _REACHED[0] in details and np.isfinite(details[_REACHED[0]])


def supported(searched: SearchRange, details: Values, errors: Values, runs: float) -> dict[str, float]:
    """The changes that the runs of one cell support, as values and details. It is empty if there are none.

    Each lies between a step in which significantly most runs reach the goal and one in which most do not. The area
    under their share between the two gives its position, and the sum of the shares' errors bounds the error of that.
    """
    shares, spreads = (np.array([table[name] for name in _REACHED]) for table in (details, errors))
    excess = (2 * shares - 1) * np.sqrt(runs)
    with_neighbours = np.convolve(excess, np.ones(3), "same") / np.sqrt(3)
    sides = np.sign(excess) * (np.maximum(abs(excess), np.sign(excess) * with_neighbours) >= _SIGNIFICANT - 1e-9)
    clear = np.flatnonzero(sides)
    plateaus = np.split(clear, np.flatnonzero(np.diff(sides[clear])) + 1)
    found: dict[str, float] = {}
    for number, (lower, upper) in enumerate(pairwise(plateaus), 1):
        # From the clearest step on either side, so that the tails of the change are included.
        first, last = (steps[abs(excess[steps]).argmax()] for steps in (lower[::-1], upper))
        between, rises = slice(first, last + 1), sides[first] < 0
        position = (first + (1 - shares[between] if rises else shares[between]).sum()) / STEPS_FOR_AGENTS
        value = searched.value_at(position).item()
        if number == 1:
            error = searched.value_at(position + spreads[between].sum() / STEPS_FOR_AGENTS).item() - value
            found |= {"critical": value, "critical_err": error, "reached_above": float(rises)}
        else:
            found[_LATER.format(number)] = value
        found["changes"] = number
    return found
