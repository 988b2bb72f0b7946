"""The rule and the steady fields as look-up tables for the single-run kernel.

A slot's *case* says what is said and how the two agents react. The tables are indexed by its *code*, which is made of
the case and the two states: 64 × case + 8 × speaker + listener.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import extends, with_methods
from engine.experiment.cells import Cells
from engine.game.messages import as_limits, hear
from engine.game.rule import NOTHING, ONLY_LEARNING, PAPER, STATES, UPDATES, A, B, Reaction, meet
from engine.models.agents.pairs.uniform import COIN, LISTENER, PREFERS_A, PREFERS_B, SPEAKER
from engine.models.agents.pairs.varied import ACCEPTANCE, COINS, HEARS_A, hearings

PER_CASE, PER_SPEAKER = 64, 8
_Outcome = Callable[[int, int], tuple[int, int]]


@with_methods
class PaperTable(NamedTuple):
    """The case is the coin."""

    outcomes: Array
    """(SPEAKER or LISTENER, code): its new state."""
    changes: Array
    """(name, code): the change in the number of agents who know it."""

    def case_of(self, drawn: Array, slot: int) -> np.uint64:
        return np.uint64(drawn[COIN, slot])

    def add_readings(self, readings: Array) -> None:
        """Called at an observation, for a game that has more to read than the two counts."""

    def play_slots(self, states: Array, drawn: Array, codes: Array, first: int, last: int) -> None:
        """Play a stretch of slots, and log their codes."""
        new_speaker, new_listener = self.outcomes[SPEAKER], self.outcomes[LISTENER]
        for slot in range(np.uint64(first), np.uint64(last)):
            speaker, listener = drawn[SPEAKER, slot], drawn[LISTENER, slot]
            case = self.case_of(drawn, slot)
            code = case * np.uint64(PER_CASE) + states[speaker] * np.uint64(PER_SPEAKER) + states[listener]
            states[speaker], states[listener], codes[slot] = new_speaker[code], new_listener[code], code


@extends(PaperTable)
class VariedTable(NamedTuple):
    """The case is 4 × coin, plus 1 if the slot's draw is below the coin's first limit, plus 2 if below its second."""

    outcomes: Array
    changes: Array
    limits: Integers
    """(coin, 2). For an interaction the first is that of `agreement`; for a hearing they are the effectivenesses."""

    def case_of(self, drawn: Array, slot: int) -> np.uint64:
        coin, draw = drawn[COIN, slot], drawn[ACCEPTANCE, slot]
        return np.uint64(4 * coin + (draw < self.limits[coin, 0]) + 2 * (draw < self.limits[coin, 1]))


def _knowing(speaker: int, listener: int) -> list[int]:
    return [bool(speaker & name) + bool(listener & name) for name in (A, B)]


def _tabulate(cases: list[_Outcome]) -> tuple[Array, Array]:
    outcomes, changes = np.zeros((2, len(cases) * PER_CASE), np.uint8), np.zeros((2, len(cases) * PER_CASE), np.int64)
    for case, outcome in enumerate(cases):
        for before in product(STATES, repeat=2):
            code = case * PER_CASE + before[0] * PER_SPEAKER + before[1]
            outcomes[:, code] = after = outcome(*before)
            changes[:, code] = np.subtract(_knowing(*after), _knowing(*before))
    return outcomes, changes


def _interaction(coin: int, reaction: Reaction) -> _Outcome:
    return partial(meet, prefers_a=coin == PREFERS_A, reaction=reaction if coin in (PREFERS_A, PREFERS_B) else NOTHING)


def _hearing(name: int, learns: bool, forgets: bool) -> _Outcome:
    return lambda speaker, listener: (speaker, hear(listener, name, learns, forgets))


@cache
def paper_table() -> PaperTable:
    return PaperTable(*_tabulate([_interaction(coin, PAPER) for coin in range(HEARS_A)]))


@cache
def _varied_cases(reaction: Reaction) -> tuple[Array, Array]:
    below = [(first, second) for second in (False, True) for first in (False, True)]
    reactions = [reaction if agrees else ONLY_LEARNING for agrees, _ in below]
    cases = [_interaction(coin, each) for coin in range(HEARS_A) for each in reactions]
    return _tabulate(cases + [_hearing(name, *effects) for name in (A, B) for effects in below])


def varied_limits(cell: Cells) -> tuple[Integers, Integers]:
    """A table's limits with the steady fields off, and the limits that these have when on: (field, 2)."""
    limits = np.zeros((COINS, 2), np.int64)
    limits[:HEARS_A, 0] = as_limits(cell["agreement"])
    return limits, as_limits(hearings(cell)[1]).reshape(2, 2)


def varied_table(cell: Cells) -> tuple[VariedTable, Integers]:
    limits, when_on = varied_limits(cell)
    return VariedTable(*_varied_cases(UPDATES[cell.setup["update"]]), limits), when_on
