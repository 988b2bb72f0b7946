"""Messages in the bit-sliced kernel.

An agent draws one number, and the lanes whose effectiveness exceeds it are moved. Sorted by effectiveness, those lanes
form one of a few nested masks, so a draw is just the index of a mask. Agents that no lane moves are left out.

Lanes on different timetables share these draws: a set is replaced only when a lane that has used it needs another.
"""

from typing import NamedTuple

import numpy as np

from engine.agents.lanes import pack, rows
from engine.agents.population import CHANCE_BITS, thresholds
from engine.arrays import Array
from engine.cells import Cells
from engine.compiled.jit import inner
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import aligned_zeros, any_bit, load, store, swap_halves

_BUCKET_SHIFT = CHANCE_BITS - 12
_AGENTS_AT_ONCE = 1024
_STALE = -1

_HALVES = pack(np.array([[True] * 256, [False] * 256]), np.array([[False] * 256, [True] * 256]))


class Media(NamedTuple):
    """Everything but the last two members has the field as its first dimension."""

    levels: Array
    """The distinct thresholds in rising order, then one that no draw reaches."""
    first_level: Array
    """How many levels lie at or below the start of each bucket of draws."""
    masks: Array
    """By the number of levels passed: the lanes that gain the field's name, and those that lose the other."""
    hit_agents: Array
    hit_masks: Array
    hit_counts: Array
    used_by: Array
    """The lanes that have heard the present draws."""
    stream: Array
    words: Array


def media_of(cells: Cells, agents: int, seed: Seed) -> Media:
    chances = thresholds(cells)
    by_half = chances[:, [0, 1]].T, chances[:, [3, 2]].T
    distinct = [np.unique(halves[halves > 0]) for halves in by_half]
    depth = max(map(len, distinct)) + 1
    levels, masks = np.full((2, depth), 1 << 62), rows(2 * depth).reshape(2, depth, -1)
    first_level = np.empty((2, 1 << (CHANCE_BITS - _BUCKET_SHIFT)), np.uint16)
    for field, (halves, found) in enumerate(zip(by_half, distinct, strict=True)):
        levels[field, : len(found)] = found
        masks[field, : len(found)] = pack(halves[0] >= found[:, None], halves[1] >= found[:, None])
        first_level[field] = np.searchsorted(found, np.arange(first_level.shape[1]) << _BUCKET_SHIFT, side="right")
    hits = np.empty((2, agents + 1), np.uint32), np.empty((2, agents + 1), np.uint16), np.full(2, _STALE)
    words = aligned_zeros((_AGENTS_AT_ONCE // 2,), np.uint64)
    return Media(levels, first_level, masks, *hits, rows(2), seed.stream(Purpose.MESSAGES), words)


@inner
def _draw_hits(media: Media, field: int) -> None:
    """List the agents that some lane moves. The lowest bit of an entry says whether this field reaches it first."""
    levels, first_level, halves = media.levels[field], media.first_level[field], media.words.view(np.uint32)
    hit_agents, hit_masks = media.hit_agents[field], media.hit_masks[field]
    agents, count, one = len(hit_agents) - 1, np.uint64(0), np.uint64(1)
    highest = 0
    for level in levels:
        highest = level if level < 1 << 62 else highest
    for start in range(0, agents, _AGENTS_AT_ONCE):
        size = min(_AGENTS_AT_ONCE, agents - start)
        fill(media.stream, media.words, (size + 1) // 2)
        for offset in range(size):
            luck = np.int64(halves[offset]) >> 1
            passed = np.uint64(first_level[np.uint64(luck >> _BUCKET_SHIFT)])
            while luck >= levels[passed]:
                passed += one
            hit_agents[count], hit_masks[count] = start + offset, passed + passed + (halves[offset] & one)
            count += np.uint64(luck < highest)
    media.hit_counts[field] = count


@inner
def _deliver(notebooks: Array, pins: Array, media: Media, field: int, audiences: Array, row: int, turn: int) -> None:
    """Apply a field's draws: for the agents whose order bit equals `turn`, or for all when it is negative."""
    masks, hit_agents, hit_masks = media.masks[field], media.hit_agents[field], media.hit_masks[field]
    gaining = load(audiences, row) & load(_HALVES, field)
    losing = swap_halves(gaining)
    pin_mask = -1 if len(pins) > 1 else 0
    for hit in range(media.hit_counts[field]):
        agent, entry = hit_agents[hit], np.int64(hit_masks[hit])
        mask = load(masks, entry >> 1)
        if turn >= 0:
            mask = mask & (((entry & 1) ^ turn) - 1)
        notebook = load(notebooks, agent)
        gained = mask & gaining & ~load(pins, agent & pin_mask)
        store(notebooks, agent, (notebook | gained) & ~(mask & losing & swap_halves(notebook)))


@inner
def broadcast(notebooks: Array, pins: Array, media: Media, audiences: Array, event: int, wanted: Array) -> bool:
    """Send the messages of one event, and tell whether any wanted lane heard one."""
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
    both = heard == 3 and any_bit(load(audiences, 2 * event) & load(audiences, 2 * event + 1))
    for part in range(3 if both else 2):  # A for those who hear it first, B for all, A for the rest
        field = part % 2
        if heard >> field & 1:
            _deliver(notebooks, pins, media, field, audiences, 2 * event + field, part // 2 if both and not field else -1)
    return heard > 0
