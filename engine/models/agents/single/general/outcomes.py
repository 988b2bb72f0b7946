"""Meetings, moves that agents make alone, and hearings of steady fields, as look-ups in one table.

Outcomes that exclude each other are listed one after another, with their chances added up as *limits*. A slot's draw
picks the first whose limit it is below. That search is rarely made: the draws are sorted into *bins* by their leading
bits, and the table has the outcome for each bin and each pair of states. Only where a limit lies within the bin does it
point into the list instead.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import advance, read_state, scaled, write_state
from engine.compiled.simd import WORDS, store_cut
from engine.game.messages import CHANCE_BITS
from engine.models.agents.pairs.uniform import AHEAD, BLOCK, COIN, LISTENER, SILENT, SPEAKER
from engine.models.agents.pairs.varied import ACCEPTANCE, NEVER_ACCEPTED

IN_THE_LIST = 1 << 31
"""Marks an entry that is the place in the list at which to start searching."""
_PADDED = BLOCK + AHEAD
"""A power of two, over which a loop is vectorised with no remainder."""
_MEETING_ENTRY, _MEETING_DRAW, _LONER, _LONER_DRAW, _LONER_ENTRY = (np.uint64(row * _PADDED) for row in range(5))
"""Where the rows of the table's own block start. It is flat, as the loop has no registers to spare for five addresses.
An *entry* is where a slot's bin starts in the table."""


def packed(speaker_flips: int, listener_flips: int, more_know_a: int, more_know_b: int) -> int:
    """An outcome as a word, which is 0 if nothing happens. Whoever is alone or hears a field counts as the listener."""
    return listener_flips | speaker_flips << 8 | (more_know_a + 8 * more_know_b) % 64 << 16


def _changes() -> Array:
    """The change in the agents who know each name: (name, code). A slot's code is the sum of its two outcomes'."""
    codes = np.arange(128) + 3 + 8 * 3
    return np.array([codes % 8, codes // 8 % 8]) - 3


CHANGES = _changes()


@with_methods
class GeneralTable(NamedTuple):
    entries: Array
    """Flat. Meetings and the hearings of each field are (bin, speaker, listener), and moves alone (bin, agent)."""
    listed: Array
    """Limits and outcomes in turn."""
    changes: Array
    stride: np.uint32
    """One more than the highest byte of an agent."""
    bin_shift: np.uint32
    field_offset: np.uint32
    """From the entries of meetings to those of field A, and from there to those of field B."""
    alone_offset: np.uint32
    """Where the entries of moves alone start, or 0 if there are no such moves."""
    draws_acceptance: bool
    """Whether the source of pairs leaves that to this table."""
    stream: Array
    block: Array

    def add_readings(self, readings: Array) -> None:
        """There are none."""

    def play_slots(self, states: Array, drawn: Array, codes: Array, first: int, last: int) -> None:
        if first == 0:
            _draw_block(self, drawn, len(states))
        if self.alone_offset:
            for slot in range(np.uint64(first), np.uint64(last)):
                codes[slot] = _meet(self, states, drawn, slot) + _move_alone(self, states, slot)
        else:
            for slot in range(np.uint64(first), np.uint64(last)):
                codes[slot] = _meet(self, states, drawn, slot)


def block_array() -> Array:
    return np.zeros(int(_LONER_ENTRY) + _PADDED, np.uint32)


@inlined
def _meet(table: GeneralTable, states: Array, drawn: Array, slot: int) -> int:
    speaker, listener = drawn[SPEAKER, slot], drawn[LISTENER, slot]
    speakers, listeners = states[speaker], states[listener]
    outcome = table.entries[table.block[_MEETING_ENTRY + slot] + np.uint32(speakers * table.stride + listeners)]
    if outcome >= IN_THE_LIST:
        outcome = _searched(table.listed, outcome, table.block[_MEETING_DRAW + slot])
    states[speaker], states[listener] = speakers ^ outcome >> 8, listeners ^ outcome
    return int(outcome >> 16)


@inlined
def _move_alone(table: GeneralTable, states: Array, slot: int) -> int:
    agent = table.block[_LONER + slot]
    state = states[agent]
    outcome = table.entries[table.block[_LONER_ENTRY + slot] + state]
    if outcome >= IN_THE_LIST:
        outcome = _searched(table.listed, outcome, table.block[_LONER_DRAW + slot])
    states[agent] = state ^ outcome
    return int(outcome >> 16)


@inlined
def _searched(listed: Array, entry: np.uint32, draw: np.uint32) -> np.uint32:
    place = np.uint64(entry - IN_THE_LIST)
    while draw >= listed[place]:
        place += np.uint64(2)
    return np.uint32(listed[place + np.uint64(1)])


@inner
def _draw_block(table: GeneralTable, drawn: Array, agents: int) -> None:
    """The table's own random numbers, for a whole block, so that they do not depend on where a run is observed."""
    state, coins, draws = read_state(table.stream), drawn[COIN], drawn[ACCEPTANCE]
    entries, loners, loner_draws = table.block[_MEETING_ENTRY:], table.block[_LONER:], table.block[_LONER_DRAW:]
    for index in range(BLOCK // WORDS // 2 if table.draws_acceptance else 0):
        words, state = advance(state)
        store_cut(draws, 2 * index, words >> 64 - CHANCE_BITS)
        store_cut(draws, 2 * index + 1, words & NEVER_ACCEPTED - 1)
    for index in range(BLOCK // WORDS if table.alone_offset else 0):
        words, state = advance(state)
        agent, rest = scaled(words, agents)
        store_cut(loners, index, agent)
        store_cut(loner_draws, index, rest >> 64 - CHANCE_BITS)
    write_state(table.stream, state)
    # The last bin is that of NEVER_ACCEPTED, in which nothing happens.
    shift, stride, never, silent = table.bin_shift & 31, table.stride, np.uint32(NEVER_ACCEPTED), np.uint32(SILENT)
    per_bin, field_offset, loner_entries = np.uint32(stride * stride), table.field_offset, table.block[_LONER_ENTRY:]
    for slot in range(_PADDED):
        draw = table.block[_MEETING_DRAW + np.uint64(slot)] = draws[slot]
        draw, field = never if coins[slot] == silent else draw, np.uint32(max(coins[slot], silent) - silent)
        entries[slot] = np.uint32(draw >> shift) * per_bin + field * field_offset
    for slot in range(_PADDED if table.alone_offset else 0):
        draw = loner_draws[slot]
        draw = never if coins[slot] > silent else draw  # a hearing is no interaction
        loner_entries[slot] = np.uint32(draw >> shift) * stride + table.alone_offset
