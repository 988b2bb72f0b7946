"""Dice fill the coins of many trials. A coin is a plane: the lanes in which a trial's draw is below one limit.

The lanes may share one draw, each have their own, or share it within each of a few runs.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Constant, Part, bind, call
from engine.compiled.randomness import advance, draw, fill, read_state, write_state
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, bits_below, load, load_halves, store
from engine.game.table import CERTAIN, CHANCE_BITS, as_limits, places_used
from engine.models.agents.pulses import draw_for_agents
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.rule import DiceForm

AT_ONCE, SHARED_AT_ONCE = 256, 1024
"""The most trials of one roll: a block of slots, or so many agents. Shared draws take less room in the cache."""
_NO_ENTRIES = np.empty(0, np.uint32)
_DIRECT_BITS, _BUCKET_BITS = 4, 11
_MOSTLY_HITS = 0.7 * CERTAIN
"""Above this limit, listing the hits costs more than playing every agent."""
_USUAL_PLACES = 12
"""Up to here, going on costs less than asking whether any lane is left."""
_OWN_PLACES = 8
_SIGN_BITS = -0x7FFFFFFF80000000
"""Draws have 31 bits. Setting the next subtracts 2³¹, so that they compare as signed numbers, which is faster."""


class Dice(NamedTuple):
    planes: Array
    """(coin, entry, byte)."""
    roll: Part = NOTHING
    """(first trial, count, group of lanes). For a pulse it returns how many trials are left to play."""
    entries: Array = _NO_ENTRIES
    """By trial, once shifted by `shift`: its entry. If this is empty, each trial has its own."""
    shift: int = 0
    hits: Array = _NO_ENTRIES
    """For a pulse with entries: the agent of each trial, counted from the first of the roll."""

    def form(self, name: str) -> DiceForm:
        return DiceForm(name, self.planes.shape[2], bool(len(self.entries)))

    def arguments(self, name: str) -> dict[str, int | Array]:
        """For the generated code."""
        numbers = {"stride": self.planes.shape[1] * self.planes.shape[2], "shift": self.shift}
        return {
            f"{name}_{key}": each for key, each in ({"planes": self.planes, "entries": self.entries} | numbers).items()
        }


class _Levels(NamedTuple):
    """A draw that all lanes share comes down to a *level*: how many of the distinct limits it reaches."""

    limits: Integers
    """In rising order, and then one that no draw reaches."""
    by_bucket: Array
    """By the leading bits of a draw: the lowest level that it can have."""
    splits_buckets: int
    """Whether the other bits can matter."""


def _levels(limits: Integers) -> tuple[_Levels, Array]:
    """Also the planes of each level."""
    distinct = np.append(np.unique(limits[limits > 0]), CERTAIN + 1)
    starts = np.arange((1 << _BUCKET_BITS) + 1) << CHANCE_BITS - _BUCKET_BITS
    by_bucket = np.searchsorted(distinct, starts, "right").astype(np.uint16)
    levels = _Levels(distinct, by_bucket, int(places_used(limits) > _BUCKET_BITS))
    return levels, lanes.planes(limits[:, None] >= distinct[:, None])


def shared_dice(limits: Integers, draws: Array) -> Dice:
    """For `limits` as (coin, lane), and draws that are there already."""
    if (places := places_used(limits)) <= _DIRECT_BITS:  # as for a fair coin: the leading bits can be the entry
        shift = CHANCE_BITS - places
        return Dice(lanes.planes(limits[:, None] > np.arange(2**places + 1)[:, None] << shift), NOTHING, draws, shift)
    (levels, planes), entries = _levels(limits), np.zeros(len(draws), np.uint32)
    return Dice(planes, bind(_find_levels, levels, draws, entries), entries)


@inlined
def _level_of(levels: _Levels, drawn: np.uint32) -> np.uint64:
    level = np.uint64(levels.by_bucket[drawn >> np.uint32(CHANCE_BITS - _BUCKET_BITS)])
    if levels.splits_buckets:
        level += np.uint64(drawn >= levels.limits[level])  # without a branch, as this often decides
        while drawn >= levels.limits[level]:
            level += np.uint64(1)
    return level


@inlined
def _find_levels(levels: _Levels, draws: Array, entries: Array, _first: int, count: int) -> None:
    for trial in range(count):
        entries[trial] = _level_of(levels, draws[trial])


class Pulse(NamedTuple):
    """What the dice of one field's pulses need to know."""

    streams: Array
    """By group of lanes."""
    exposure: Floats
    at_once: int
    capacity: int
    """The trials of one roll, and those to keep: for all agents, or only for one roll."""
    highest: Integers
    """One number: the highest limit in a lane that is still wanted."""
    hearing: Array
    """The words of the plane of lanes that hear it now."""
    early: Integers
    """By roll that is kept: how many of its hits hear it before a coinciding message, or −1 until that is drawn."""


def shared_pulse_dice(limits: Integers, pulse: Pulse) -> Dice:
    """Only the *hits* are played: the agents whose draw can move them in some lane."""
    levels, planes = _levels(limits)
    draws, (entries, hits) = aligned_zeros((pulse.at_once,), np.uint32), np.zeros((2, pulse.capacity), np.uint32)
    return Dice(planes, bind(_draw_hits, pulse, levels, draws, hits, entries), entries, hits=hits)


@inlined
def _draw_hits(
    pulse: Pulse, levels: _Levels, draws: Array, hits: Array, entries: Array, start: int, count: int, group: int
) -> int:
    draw_for_agents(pulse.streams[group], pulse.exposure, start, count, draws)
    first, highest, found = start if pulse.capacity > pulse.at_once else 0, pulse.highest[0], np.uint64(0)
    hits, entries, pulse.early[first // pulse.at_once] = hits[first:], entries[first:], -1
    if highest > _MOSTLY_HITS and not len(pulse.exposure):
        found = np.uint64(count)
        for index in range(count):
            hits[index] = index
    else:
        for index in range(count):
            drawn = draws[index]
            hits[found], draws[found] = index, drawn
            found += np.uint64(drawn < highest)
    trials: int = np.int64(found)  # type: ignore[assignment]
    _find_levels(levels, draws, entries, 0, trials)
    return trials


def hit_sorter(hit: Dice, pulse: Pulse, stream: Array, skipped: Integers) -> Part:
    """The part (first agent, hits) moves a random half of a roll's hits to its front, and returns how many that is.

    It leaves that number in `skipped` too. No lane uses a roll twice, so one order serves all who use it.
    """
    lots, late = aligned_zeros((pulse.at_once // 8,), np.uint64), np.empty((2, pulse.at_once), np.uint32)
    return bind(_sort_hits, pulse, stream, lots, lots.view(np.uint8), hit.hits, hit.entries, late, skipped)


@inlined
def _sort_hits(
    pulse: Pulse, stream: Array, words: Array, lots: Array, hits: Array, entries: Array, late: Array, skipped: Integers,
    start: int, count: int,
) -> int:  # fmt: skip
    first = start if pulse.capacity > pulse.at_once else 0
    hits, entries, roll = hits[first:], entries[first:], first // pulse.at_once
    if pulse.early[roll] < 0:
        fill(stream, words, (count + 7) // 8)
        early = np.uint64(0)
        for trial in range(np.uint64(count)):
            hit, entry, is_early = hits[trial], entries[trial], np.uint64(lots[trial] & 1)
            hits[early], entries[early], late[0, trial - early], late[1, trial - early] = hit, entry, hit, entry
            early += is_early
        for trial in range(np.uint64(count) - early):
            hits[early + trial], entries[early + trial] = late[0, trial], late[1, trial]
        pulse.early[roll] = early
    skipped[0] = pulse.early[roll]
    return skipped[0]  # type: ignore[no-any-return]


def own_dice(limits: Integers, stream: Array, capacity: int = AT_ONCE, plane_bytes: int = 0) -> Dice:
    """Each lane's draw is compared with its limits one binary place at a time, which takes a random bit per lane.

    A place settles half of the remaining lanes, so about a dozen settle them all. With `plane_bytes`, the planes have
    only that size, and all lanes must have the same limits.
    """
    digits = limits[:, None] >> np.arange(CHANCE_BITS, -1, -1)[:, None] & 1
    places = lanes.planes(digits)[..., : plane_bytes or None]
    planes = aligned_zeros((len(limits), capacity, places.shape[2]), np.uint8)
    tables = aligned_zeros((len(limits), CHANCE_BITS + 1, 2, 8 * WORDS), np.uint8)
    places = np.tile(places, 8 * WORDS // places.shape[2])
    tables[:, :, 0], tables[:, :, 1] = ~places, places
    tables[:, :-1, 1] ^= places[:, 1:]
    depths, bits = np.array([*map(places_used, limits)], np.int64), aligned_zeros((CHANCE_BITS + 1, WORDS), np.uint64)
    words = planes.reshape(len(limits), capacity * planes.shape[2]).view(np.uint64)
    return Dice(planes, bind(_decide, tables.view(np.uint64), depths, stream, bits, planes, words))


@inlined
def _decide(
    tables: Array, depths: Integers, stream: Array, bits: Array, planes: Array, words: Array, first: int, count: int
) -> int:
    """A draw is below a limit if that has a 1 at the first place where the two differ. Place 0 is that of the units.

    So `digit` follows the limit's digits for as long as a lane is unsettled. For each place, the table has the digit's
    complement, and whether the next digit differs. The draws' bits are kept for the later coins.
    """
    state, size = read_state(stream), planes.shape[2]
    start = first * size // (8 * WORDS) if planes.shape[1] > AT_ONCE else 0
    for vector in range(start, start + (count * size + 8 * WORDS - 1) // (8 * WORDS)):
        known = 0
        for coin in range(len(tables)):
            table = tables[coin]
            unsettled = load(table, 0)
            digit = ~unsettled ^ (unsettled & load(table, 1))
            for place in range(1, depths[coin] + 1):
                if place > _USUAL_PLACES and not any_bit(unsettled):
                    break
                if place > known:
                    (drawn, state), known = advance(state), place
                    store(bits, place, drawn)
                else:
                    drawn = load(bits, place)
                unsettled = unsettled & (drawn ^ load(table, 2 * place))
                digit = digit ^ (unsettled & load(table, 2 * place + 1))
            store(words[coin], vector, digit)
    write_state(stream, state)
    return count


def nearly_own_dice(limits: Integers, draws: Array, stream: Array) -> Dice:
    """Each lane has the first eight binary places of a draw to itself, and the shared `draws` give the others.

    A lane's draws are exactly uniform. Two lanes' coins have a correlation of at most 2⁻⁸.
    """
    if limits.shape[1] <= lanes.NARROW or places_used(limits) <= _OWN_PLACES:
        return own_dice(limits, stream)
    leading = np.minimum(limits >> CHANCE_BITS - _OWN_PLACES, 2**_OWN_PLACES - 1)
    digits = np.tile(lanes.planes(leading[:, None] >> np.arange(_OWN_PLACES)[:, None] & 1), 2).view(np.uint64)
    rest = shared_dice((limits << _OWN_PLACES) - leading * CERTAIN, draws)
    # The spare entries keep different coins from competing for the same lines of the processor's cache.
    planes = aligned_zeros((len(limits), AT_ONCE + 2, rest.planes.shape[2]), np.uint8)
    rest, bits = rest._replace(planes=rest.planes.view(np.uint64)), aligned_zeros((_OWN_PLACES, WORDS), np.uint64)
    return Dice(planes, bind(_add_own_places, digits, rest, stream, bits, planes.view(np.uint64)))


@inlined
def _add_own_places(digits: Array, rest: Dice, stream: Array, bits: Array, planes: Array, _: int, count: int) -> None:
    """From the last place to the first, each decides where the draw and the limit differ. A vector has two trials."""
    call(rest.roll, 0, count)
    state = read_state(stream)
    for vector in range(count // 2):
        for place in range(_OWN_PLACES):
            drawn, state = advance(state)
            store(bits, place, drawn)
        first, second = rest.entries[2 * vector] >> rest.shift, rest.entries[2 * vector + 1] >> rest.shift
        for coin in range(len(digits)):
            below = load_halves(rest.planes[coin], first, second)
            for place in range(_OWN_PLACES):
                digit, is_zero = load(digits[coin], place), load(bits, place)
                below = digit & is_zero | below & (digit | is_zero)
            store(planes[coin], vector, below)
    write_state(stream, state)


def exposure_dice(exposure: Floats, width: int, pool: Array) -> Dice:
    """One coin, which each lane tosses for itself with the agent's exposure as its chance."""
    planes = aligned_zeros((1, AT_ONCE, lanes.plane_bytes(width)), np.uint8)
    return Dice(planes, bind(_expose, as_limits(exposure), pool, planes[0].view(np.uint64)))


@inlined
def _expose(limits: Integers, pool: Array, words: Array, start: int, count: int) -> None:
    for index in range(count):
        limit = limits[start + index]
        for word in range(words.shape[1]):
            kept, unsettled, place = np.uint64(-(limit >> CHANCE_BITS)), ~np.uint64(0), CHANCE_BITS
            while unsettled and limit & ((1 << place) - 1):
                place -= 1
                drawn, digit = draw(pool), np.uint64(-(limit >> place & 1))
                kept, unsettled = kept | (unsettled & digit & ~drawn), unsettled & ~(digit ^ drawn)
            words[index, word] = kept


def pulse_dice_by_run(limits: Integers, pulse: Pulse, runs: int) -> Dice:
    """Along a plane the bits belong to 8 or 16 runs in turn. Each run has one draw for an agent."""
    signed = np.ascontiguousarray(limits[:, lanes.lanes_by_bit(limits.shape[1])] - CERTAIN, np.int32)
    if not (signed % 2**24).any():  # as for multiples of 1/128, whose first byte says all, and is compared faster
        signed = (signed >> 24).astype(np.int8)
    planes = aligned_zeros((len(limits), AT_ONCE, limits.shape[1] // 8), np.uint8)
    draws = aligned_zeros((AT_ONCE * WORDS,), np.uint64)
    return Dice(planes, bind(_compare_by_run, pulse, Constant(runs), draws, signed, planes.view(np.uint64)))


@inlined
def _compare_by_run(
    pulse: Pulse, runs: int, draws: Array, limits: Array, planes: Array, _start: int, count: int, group: int
) -> int:
    fill(pulse.streams[group], draws, count * runs // 2)
    for coin in range(len(planes)):
        for word in range(planes.shape[2]):
            for agent in range(count if pulse.hearing[word] else 0):
                drawn = load(draws, agent) if runs == 2 * WORDS else load_halves(draws, agent, agent)
                planes[coin, agent, word] = bits_below(limits[coin], word, drawn | _SIGN_BITS)
    return count
