"""Messages in the bit-sliced kernel.

An agent draws one number, and the lanes whose effectiveness exceeds it are moved. Sorted by effectiveness, those lanes
form one of a few nested masks, so a draw comes down to the index of a mask. Its first twelve bits, the bucket, nearly
always settle which, and the others are drawn only when they do not.

Lanes on different timetables share these draws: a set is replaced only when a lane that has used it needs another.
"""

from typing import NamedTuple

import numpy as np

from engine.models.agents.lanes import pack, rows
from engine.models.agents.population import CHANCE_BITS
from engine.basics.arrays import Array, Integers
from engine.compiled.jit import inlined, inner
from engine.compiled.randomness import Purpose, Seed, below, fill
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, load, store, swap_halves

_BUCKET_BITS = 12
_FINE_BITS = CHANCE_BITS - _BUCKET_BITS
_UNSETTLED = 0xFFFF
_STALE = -1
_DENSE = 0.6 * 2**16
"""When more agents than this share of 2¹⁶ may be moved, listing them costs more than visiting all."""

EVERYONE, HEARS_IT_FIRST, HEARS_IT_LAST = range(3)
"""Whom a pass reaches. Each draw has one bit that says in which order its agent hears coinciding messages."""


class Media(NamedTuple):
    """Everything but the last three members has the field as its first dimension."""

    levels: Array
    """The distinct thresholds in rising order, then one that no draw reaches."""
    mask_of_bucket: Array
    masks: Array
    """By whom the pass reaches, and 2 × levels passed + order bit: who gains the field's name, who loses the other."""
    reach: Integers
    """Sixteen-bit draws from here on move no wanted lane."""
    hit_agents: Array
    hit_masks: Array
    hit_counts: Integers
    own_half: Array
    used_by: Array
    """The lanes that have heard the present draws."""
    stream: Array
    words: Array
    pool: Array


def media_of(chances: Integers, agents: int, seed: Seed) -> Media:
    by_half = chances[:, [0, 1]].T, chances[:, [3, 2]].T
    distinct = [np.unique(halves[halves > 0]) for halves in by_half]
    depth = max(map(len, distinct)) + 1
    levels, masks = np.full((2, depth), 1 << 62), rows(2 * 3 * depth * 2, len(chances)).reshape(2, 3, depth, 2, WORDS)
    mask_of_bucket = np.empty((2, 1 << _BUCKET_BITS), np.uint16)
    for field, (halves, found) in enumerate(zip(by_half, distinct, strict=True)):
        levels[field, : len(found)] = found
        masks[field, :, : len(found)] = pack(halves[0] >= found[:, None], halves[1] >= found[:, None])[:, None]
        first_clear = -(-found >> _FINE_BITS)
        mask_of_bucket[field] = np.repeat(2 * np.arange(len(found) + 1), np.diff([0, *first_clear, 1 << _BUCKET_BITS]))
        mask_of_bucket[field, found[found % (1 << _FINE_BITS) > 0] >> _FINE_BITS] = _UNSETTLED
    masks[:, HEARS_IT_FIRST, :, 0] = masks[:, HEARS_IT_LAST, :, 1] = 0
    hits = np.tile(np.arange(agents + 1, dtype=np.uint32), (2, 1)), np.empty((2, agents), np.uint16), np.full(2, _STALE)
    randomness = seed.stream(Purpose.MESSAGES), aligned_zeros((agents // 4 + 2 * WORDS,), np.uint64)
    own = np.eye(2, dtype=bool)[..., None].repeat(len(chances), axis=2)
    tables, own_half, used_by = (levels, mask_of_bucket, masks, reach_of(chances)), pack(*own), rows(2, len(chances))
    return Media(*tables, *hits, own_half, used_by, *randomness, seed.pool(Purpose.TIES))


def reach_of(chances: Integers) -> Integers:
    """It may only ever shrink, as the list of all agents is not restored."""
    return np.asarray(-(-chances.reshape(-1, 2, 2).max(axis=(0, 2), initial=0) >> _FINE_BITS) << (16 - _BUCKET_BITS))


def discard_draws(media: Media) -> None:
    media.hit_counts[:], media.used_by[:] = _STALE, 0


@inner
def _draw_hits(media: Media, field: int) -> None:
    hit_agents, hit_masks, table = media.hit_agents[field], media.hit_masks[field], media.mask_of_bucket[field]
    draws, reach, count = media.words.view(np.uint16), media.reach[field], np.uint64(len(hit_masks))
    fill(media.stream, media.words, len(hit_masks) // 4 + 1)
    if reach < _DENSE:
        count = np.uint64(0)
        for agent in range(len(hit_masks)):
            hit_agents[count] = agent
            count += np.uint64(draws[agent] < reach)
    for hit in range(count):
        drawn = draws[hit_agents[hit]]
        bucket = np.uint64(drawn) >> np.uint64(16 - _BUCKET_BITS)
        mask = np.int64(table[bucket])
        if mask == _UNSETTLED:
            mask = _settle(media.levels[field], (np.int64(bucket) << _FINE_BITS) + below(media.pool, 1 << _FINE_BITS))
        hit_masks[hit] = mask + (drawn & 1)
    media.hit_counts[field] = count


@inner
def _settle(levels: Array, luck: np.int64) -> np.int64:
    passed, beyond = 0, len(levels) - 1
    while passed < beyond:
        middle = (passed + beyond) >> 1
        passed, beyond = (middle + 1, beyond) if luck >= levels[middle] else (passed, middle)
    return np.int64(2 * passed)


@inlined
def prepare(media: Media, audiences: Array, event: int, wanted: Array) -> int:
    """Have draws ready for an event. Returns one bit for each field that a wanted lane hears."""
    heard = 0
    for field in range(2):
        audience, used = load(audiences, 2 * event + field), load(media.used_by, field)
        # Unwanted lanes count here too. Otherwise their fate, which the draws decided, would pick the draws for others.
        if any_bit(audience & used):
            media.hit_counts[field], used = _STALE, used & 0
        store(media.used_by, field, used | audience)
        if any_bit(audience & load(wanted, 0)):
            heard |= 1 << field
            if media.hit_counts[field] == _STALE:
                _draw_hits(media, field)
    return heard


@inlined
def deliver(
    notebooks: Array,
    pins: Array,
    media: Media,
    field: int,
    whom: int,
    audience: Array,
    start: int,
    stop: int,
    log: Array,
    pinned: bool,
    logged: bool,
) -> None:
    """Apply some of a field's draws. A logged move is a bit in the half of the field's name."""
    masks, hit_agents, hit_masks = media.masks[field, whom], media.hit_agents[field], media.hit_masks[field]
    own, hearing = load(media.own_half, field), load(audience, field)
    for hit in range(np.uint64(start), np.uint64(stop)):
        agent = hit_agents[hit]
        notebook = load(notebooks, agent)
        # In its own half a message sets the bit; in the other it clears it, for those who know its name already.
        moved = load(masks, hit_masks[hit]) & hearing & (swap_halves(notebook) | own)
        if pinned:
            moved = moved & ~load(pins, agent)
        changed = moved & (notebook ^ own)
        store(notebooks, agent, notebook ^ changed)
        if logged:
            store(log, hit - np.uint64(start), (changed | swap_halves(changed)) & own)
