"""A game's table as the counted kernel reads it. The committed of each side are a further state."""

from itertools import product
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Flags, Integers
from engine.experiment.games.game import Game
from engine.game.table import CERTAIN, Table, leads_of

SPEAKER, LISTENER, WIDTH, CONDITIONAL = range(4)
"""The columns of an outcome: the new states, its chance, and its chance if no earlier one has happened, as limits. An
agent that moves alone stands as the listener."""


class Choices(NamedTuple):
    starts: Integers
    """Where the outcomes of each case start, and where the last end. A case is speaker × states + listener."""
    rows: Integers
    idle: Integers
    """By case: the chance that nothing changes, as a limit."""


class CountedRule(NamedTuple):
    meetings: Choices
    alone: Choices
    agents_per_step: int
    """Three if an agent moves alone after each meeting, and otherwise two."""
    leads: Integers
    longest_stride: int
    """The most by which one step changes the lead."""


def states_in_use(game: Game, committed: Flags) -> Integers:
    """For each state of the kernel: that of the game which it plays as."""
    return np.array([*range(len(game.states)), *(game.first_state(side) for side in np.array(["A", "B"])[committed])])


def rule_of(table: Table, states: Integers) -> CountedRule:
    leads = leads_of(table.game)[states]
    (meetings, stride), (alone, lone_stride) = (_outcomes(table, key, states, leads) for key in ("meetings", "alone"))
    return CountedRule(meetings, alone, 2 + table.moves_alone, leads, max(stride + lone_stride, 1))


def _outcomes(table: Table, key: str, states: Integers, leads: Integers) -> tuple[Choices, int]:
    """Also the most by which they change the lead."""
    (before, after, *_), widths, free = table.outcomes[key], table.widths[key][:, 0].tolist(), len(table.game.states)
    listed: dict[tuple[int, ...], list[tuple[list[int], int]]] = {}
    for old, new, width in zip(before.tolist(), after.tolist(), widths, strict=True):
        listed.setdefault(tuple(old), []).append((new, width))
    starts, rows, idle, stride = [0], [], [], 0
    for case in product(range(len(states)), repeat=before.shape[1]):
        chances, left = dict[tuple[int, ...], int](), CERTAIN
        for new, width in listed.get(tuple(states[list(case)].tolist()), [(list(case), CERTAIN)]):
            outcome = tuple(old if old >= free else state for old, state in zip(case, new, strict=True))
            chances[outcome] = chances.get(outcome, 0) + width
        for outcome, width in chances.items():
            if width:
                rows.append((outcome[0], outcome[-1], width, (width * CERTAIN + left // 2) // left))
                left, stride = left - width, max(stride, abs(int(leads[list(outcome)].sum() - leads[list(case)].sum())))
        starts.append(len(rows))
        idle.append(chances.get(case, 0))
    return Choices(np.array(starts), np.array(rows), np.array(idle)), stride
