"""Meetings, moves that agents make alone, and hearings of steady fields, as look-ups in one array.

The search among the limits of `game/table.py` is rarely made. Draws are sorted into *bins* by their leading bits, and
the array has the outcome for each bin and each pair of states. Only where a limit lies within the bin does it point
into the list of limits instead.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.compiled.jit import inlined
from engine.experiment.games.game import FIELDS
from engine.game.table import CERTAIN, CHANCE_BITS, Table, places_used
from engine.models.agents.meetings.block import (
    BYSTANDER,
    DRAW,
    HEARS_A,
    KIND,
    LISTENER,
    LONE_DRAW,
    MEETING,
    PADDED,
    SILENT,
    SPEAKER,
)
from engine.models.agents.single.codes import codes_of

_MOST_BIN_BITS, _ENTRY_BITS = 7, 18
"""A game with many states gets fewer bins, so that it has no more than 2¹⁸ entries for meetings."""
_IN_THE_LIST = 1 << 31
"""Marks an entry that is the place in the list at which to start searching."""


class Lookup(NamedTuple):
    entries: Array
    """One bin that changes nothing, and then pages as (bin, place): meetings, each steady field, and moves alone."""
    listed: Array
    """Limits and outcomes in turn."""
    stride: int
    """One more than the highest byte of an agent."""
    shift: int
    """From a draw to its bin."""
    page: int
    """The size of a page."""
    lone_page: int
    """Where that of moves alone starts, or 0 if there are no such moves."""


def lookup_of(table: Table) -> Lookup:
    codes = codes_of(table.game)
    keys = ["meetings", *(FIELDS if table.is_steady else ()), *(["alone"] if table.moves_alone else ())]
    bits = min(max(places_used(table.limits[key]) for key in keys), _MOST_BIN_BITS)
    shift = CHANCE_BITS - min(bits, _ENTRY_BITS - (codes.stride**2 - 1).bit_length())
    starts = np.arange(0, CERTAIN, 1 << shift)[:, None]
    pages, lists = [codes.idle], [np.empty(0, np.uint32)]
    for key in keys:
        places, outcomes, words = codes.coded[key]
        limits = table.limits[key][outcomes, 0]
        # With the place as its leading digits, one sorted array serves the searches among all alternatives.
        sorted_limits, used = places << 32 | limits, np.unique(places)
        first, last = (
            np.searchsorted(sorted_limits, used << 32 | at, "right") for at in (starts, starts + (1 << shift) - 1)
        )
        page = np.tile(codes.idle, (len(starts), 1))
        page[:, used] = np.where(first == last, words[first], _IN_THE_LIST + 2 * first + sum(map(len, lists)))
        pages.append(page.ravel())
        lists.append(np.column_stack([limits, words]).astype(np.uint32).ravel())
    lone_page = sum(map(len, pages[:-1])) if table.moves_alone else 0
    return Lookup(np.concatenate(pages), np.concatenate(lists), codes.stride, shift, len(pages[1]), lone_page)


@inlined
def find_bins(lookup: Lookup, is_on: Flags, drawn: Array, bins: Array) -> None:
    """Where each slot's bin starts among the entries: first for its meeting or hearing, then for its move alone."""
    shift, per_bin, nothing = np.uint32(lookup.shift & 31), np.uint32(lookup.stride**2), np.uint32(0)
    kinds, draws, lone_draws, page = drawn[KIND], drawn[DRAW], drawn[LONE_DRAW], np.uint32(lookup.page)
    for slot in range(PADDED):
        bins[0, slot] = (
            np.uint32(np.uint32(draws[slot] >> shift) * per_bin + per_bin) if kinds[slot] == MEETING else nothing
        )
    for field in range(2):
        kind, first = np.uint32(HEARS_A + field), np.uint32(per_bin + (1 + field) * page)
        for slot in range(PADDED if is_on[field] else 0):
            start = np.uint32(first + np.uint32(draws[slot] >> shift) * per_bin)
            bins[0, slot] = start if (kinds[slot] == kind) & (draws[slot] < CERTAIN) else bins[0, slot]
    for slot in range(PADDED if lookup.lone_page else 0):
        start = np.uint32(np.uint32(lookup.lone_page) + np.uint32(lone_draws[slot] >> shift) * per_bin)
        bins[1, slot] = start if kinds[slot] <= SILENT else nothing


@inlined
def play_slots(
    lookup: Lookup, states: Array, drawn: Array, bins: Array, gains: Array, logs: int, first: int, count: int
) -> None:
    """If it `logs`, each slot's packed gains are noted, for an observer that needs every change of the counts."""
    # The rows are read at fixed distances from one address, as the loop has no registers to spare.
    block, bins, slots = drawn.reshape(-1), bins.reshape(-1), range(np.uint64(first), np.uint64(first + count))
    if lookup.lone_page:
        for slot in slots:
            gains[slot] = _meet(lookup, states, block, bins, slot) + _move_alone(lookup, states, block, bins, slot)
    elif logs:
        for slot in slots:
            gains[slot] = _meet(lookup, states, block, bins, slot)
    else:
        for slot in slots:
            _meet(lookup, states, block, bins, slot)


@inlined
def _at(block: Array, row: int, slot: int) -> np.uint32:
    return block[np.uint64(row * PADDED) + slot]  # type: ignore[no-any-return]


@inlined
def _meet(lookup: Lookup, states: Array, block: Array, bins: Array, slot: int) -> int:
    speaker, listener = _at(block, SPEAKER, slot), _at(block, LISTENER, slot)
    speakers, listeners = states[speaker], states[listener]
    outcome = lookup.entries[np.uint64(bins[slot] + speakers * np.uint64(lookup.stride) + listeners)]
    if outcome >= _IN_THE_LIST:
        outcome = _searched(lookup.listed, outcome, _at(block, DRAW, slot))
    states[speaker], states[listener] = outcome >> 8, outcome
    return int(outcome >> 16)


@inlined
def _move_alone(lookup: Lookup, states: Array, block: Array, bins: Array, slot: int) -> int:
    agent = _at(block, BYSTANDER, slot)
    state = states[agent]
    outcome = lookup.entries[np.uint64(_at(bins, 1, slot) + state * np.uint64(lookup.stride + 1))]
    if outcome >= _IN_THE_LIST:
        outcome = _searched(lookup.listed, outcome, _at(block, LONE_DRAW, slot))
    states[agent] = outcome
    return int(outcome >> 16)


@inlined
def _searched(listed: Array, entry: np.uint32, draw: np.uint32) -> np.uint32:
    place = np.uint64(entry - _IN_THE_LIST)
    while draw >= listed[place]:
        place += np.uint64(2)
    return np.uint32(listed[place + np.uint64(1)])
