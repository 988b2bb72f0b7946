"""Meetings, moves that agents make alone, and hearings of steady fields, as one table of outcomes.

The outcomes that exclude each other follow one another, with their chances added up as *limits*. The last is that
nothing happens. A slot's draw picks the first outcome whose limit it is below.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import advance, read_state, scaled, write_state
from engine.compiled.simd import WORDS, store_cut
from engine.game.messages import CHANCE_BITS
from engine.models.agents.pairs.uniform import BLOCK, COIN, LISTENER, SILENT, SPEAKER
from engine.models.agents.pairs.varied import ACCEPTANCE, NEVER_ACCEPTED

LAST_LIMIT = 0xFFFFFFFF
"""Above every draw."""
CHANGE_BASE, NO_CHANGE = 7, 3 + 3 * 7
"""A slot's code is NO_CHANGE, plus the change in the agents who know A, plus CHANGE_BASE times that for B."""
CHANGES = np.array(np.divmod(np.arange(CHANGE_BASE**2), CHANGE_BASE)[::-1]) - 3
"""(name, code)."""
_AGENT, _DRAW = range(2)

OUTCOME = np.dtype([("limit", "u4"), ("speaker", "u1"), ("listener", "u1"), ("change", "i2")])
"""An agent who is alone or hears a field counts as the listener. `change` is what it adds to the slot's code."""


@with_methods
class GeneralTable(NamedTuple):
    outcomes: Array
    firsts: Array
    """The first outcome of a slot: (coin, speaker, listener), where each agent is its byte."""
    firsts_alone: Array
    """That of an agent who is alone, by its byte. It is empty if such agents never move."""
    changes: Array
    draws_acceptance: bool
    """Whether the source of pairs leaves that to this table."""
    stream: Array
    loners: Array
    """For each slot of the block: an agent who is then alone, and its draw."""

    def interact(self, states: Array, drawn: Array, codes: Array, first: int, last: int) -> None:
        if first == 0:
            _draw_block(self, drawn, len(states))
        if len(self.firsts_alone):
            for slot in range(np.uint64(first), np.uint64(last)):
                codes[slot] = NO_CHANGE + _meet(self, states, drawn, slot) + _move_alone(self, states, slot)
        else:
            for slot in range(np.uint64(first), np.uint64(last)):
                codes[slot] = NO_CHANGE + _meet(self, states, drawn, slot)


@inlined
def _chosen(outcomes: Array, first: np.uint32, draw: np.uint32) -> np.uint64:
    """Nearly all games have at most two lines for a pair, and those are told apart without a branch."""
    index = np.uint64(first)
    index += np.uint64(draw >= outcomes[index]["limit"])
    index += np.uint64(draw >= outcomes[index]["limit"])
    while draw >= outcomes[index]["limit"]:
        index += np.uint64(1)
    return index


@inlined
def _meet(table: GeneralTable, states: Array, drawn: Array, slot: int) -> int:
    speaker, listener = drawn[SPEAKER, slot], drawn[LISTENER, slot]
    first = table.firsts[drawn[COIN, slot], states[speaker], states[listener]]
    outcome = table.outcomes[_chosen(table.outcomes, first, drawn[ACCEPTANCE, slot])]
    new_speaker, new_listener, change = outcome["speaker"], outcome["listener"], outcome["change"]
    states[speaker], states[listener] = new_speaker, new_listener
    return int(change)


@inlined
def _move_alone(table: GeneralTable, states: Array, slot: int) -> int:
    agent = table.loners[_AGENT, slot]
    outcome = table.outcomes[_chosen(table.outcomes, table.firsts_alone[states[agent]], table.loners[_DRAW, slot])]
    new, change = outcome["listener"], outcome["change"]
    states[agent] = new
    return int(change)


@inner
def _draw_block(table: GeneralTable, drawn: Array, agents: int) -> None:
    """The table's own random numbers, for a whole block, so that they do not depend on where a run is observed."""
    state = read_state(table.stream)
    for index in range(BLOCK // WORDS // 2 if table.draws_acceptance else 0):
        words, state = advance(state)
        store_cut(drawn[ACCEPTANCE], 2 * index, words >> 64 - CHANCE_BITS)
        store_cut(drawn[ACCEPTANCE], 2 * index + 1, words & NEVER_ACCEPTED - 1)
    for index in range(BLOCK // WORDS if len(table.firsts_alone) else 0):
        words, state = advance(state)
        agent, rest = scaled(words, agents)
        store_cut(table.loners[_AGENT], index, agent)
        store_cut(table.loners[_DRAW], index, rest >> 64 - CHANCE_BITS)
    write_state(table.stream, state)
    for slot in range(BLOCK if len(table.firsts_alone) and not table.draws_acceptance else 0):
        if drawn[COIN, slot] > SILENT:  # a hearing is no interaction
            table.loners[_DRAW, slot] = NEVER_ACCEPTED
