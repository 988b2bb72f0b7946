"""Messages in lanes that share their random numbers.

For each message every agent draws one number, which moves it in the lanes whose effectiveness exceeds that number: see
`levels`. An agent that moves in some lane is a *hit*. Lanes on different timetables share a set of draws, which is
replaced only when a lane that has used it is due to hear another message.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.randomness import Purpose, Seed, below, fill
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, load, store
from engine.game.messages import CHANCE_BITS, as_limits
from engine.models.agents.sliced.lanes import pack, rows
from engine.models.agents.sliced.levels import BUCKET_BITS, FINE_BITS, UNSETTLED, level_of, nest
from engine.models.agents.sliced.messages.hearing import Hearers, by_half
from engine.models.agents.sliced.observers.base import LOG_ROWS

_DRAW_BITS = 16
"""An agent's first draw: its bucket, and in the last bit the order in which it hears coinciding messages."""
_NOT_DRAWN = -1
_MOSTLY_HITS = 0.6 * 2**_DRAW_BITS
"""When the draws below this are all hits, listing the hits costs more than visiting every agent."""

EVERYONE, HEARS_IT_FIRST, HEARS_IT_LAST = range(3)
"""Whom a pass over the hits reaches."""


class _Hits(NamedTuple):
    """The present set of draws. Each member has the field as its first dimension."""

    agents: Array
    masks: Array
    """For each of those agents, 2 × its level + its order bit."""
    counts: Integers


class _HitSampler(NamedTuple):
    """What it takes to draw hits. The members before `stream` have the field as their first dimension."""

    sorted_limits: Integers
    level_of_bucket: Array
    """See `levels.nest`."""
    hit_below: Integers
    """First draws from here on move no lane that is still wanted."""
    exposure: Integers
    """By agent, as a limit; empty if everyone's is 1."""
    stream: Array
    pool: Array
    words: Array
    draws: Array
    """The same memory, as first draws."""


class SharedMessages:
    def __init__(self, limits: Integers, agents: int, exposure: Floats | None, seed: Seed) -> None:
        """`limits` are the four effectivenesses of each lane, in the order of `Cells.rates`."""
        width = len(limits)
        sorted_limits, level_of_bucket, nested = nest(*by_half(limits))
        self._masks = rows(2 * 3 * nested.shape[1] * 2, width).reshape(2, 3, -1, 2, WORDS)
        """By field, by whom the pass reaches, by level and by order bit, the row that `Hearers.hear` takes."""
        self._masks[:] = nested[:, None, :, None]
        self._masks[:, HEARS_IT_FIRST, :, 0] = self._masks[:, HEARS_IT_LAST, :, 1] = 0
        everyone = np.tile(np.arange(agents + 1, dtype=np.uint32), (2, 1))
        self._hits = _Hits(everyone, np.empty((2, agents), np.uint16), np.full(2, _NOT_DRAWN))
        self._heard_by, self._wanted = rows(2, width), rows(1, width)
        """For each field the lanes that have heard its present set of draws, and the lanes that are still wanted."""
        exposed = as_limits(np.empty((2, 0)) if exposure is None else exposure)
        streams = seed.stream(Purpose.MESSAGES), seed.pool(Purpose.EXTRA_BITS)
        words, hit_below = aligned_zeros((agents // 4 + 2 * WORDS,), np.uint64), np.zeros(2, np.int64)
        self._sampler = _HitSampler(
            sorted_limits, level_of_bucket, hit_below, exposed, *streams, words, words.view(np.uint16)
        )

    def restrict_to(self, wanted: Flags, limits: Integers) -> None:
        """A dropped lane must not come back, as listing hits overwrites the list of all agents."""
        self._wanted[:] = pack(wanted[None])
        highest = limits[wanted].reshape(-1, 2, 2).max(axis=(0, 2), initial=0)
        self._sampler.hit_below[:] = -(-highest >> FINE_BITS) << (_DRAW_BITS - BUCKET_BITS)

    def resume_from(self, wider: "SharedMessages") -> None:
        self._sampler.stream[:], self._sampler.pool[:] = wider._sampler.stream, wider._sampler.pool

    def discard_draws(self) -> None:
        """Make the next message draw anew."""
        self._hits.counts[:], self._heard_by[:] = _NOT_DRAWN, 0

    def broadcast(self, hearers: Hearers) -> Part:
        draw_hits, deliver = (
            bind(_draw_hits, self._sampler, self._hits),
            bind(_deliver, hearers, self._hits, self._masks),
        )
        return bind(_broadcast, hearers.recipients, self._heard_by, self._wanted, self._hits.counts, draw_hits, deliver)


@inlined
def _draw_hits(sampler: _HitSampler, hits: _Hits, field: int) -> None:
    agents, masks, levels = hits.agents[field], hits.masks[field], sampler.level_of_bucket[field]
    hit_below, count = sampler.hit_below[field], np.uint64(len(masks))
    fill(sampler.stream, sampler.words, len(masks) // 4 + 1)
    if hit_below < _MOSTLY_HITS:
        count = np.uint64(0)
        for agent in range(len(masks)):
            agents[count] = agent
            count += np.uint64(sampler.draws[agent] < hit_below)
    for hit in range(count):
        drawn = sampler.draws[agents[hit]]
        bucket = np.uint64(drawn) >> np.uint64(_DRAW_BITS - BUCKET_BITS)
        level = np.int64(levels[bucket])
        if level == UNSETTLED:
            draw = (np.int64(bucket) << FINE_BITS) + below(sampler.pool, 1 << FINE_BITS)
            level = level_of(sampler.sorted_limits[field], draw)
        masks[hit] = 2 * level + (drawn & 1)
    for hit in range(count * np.uint64(sampler.exposure.shape[1] > 0)):
        if below(sampler.pool, 1 << CHANCE_BITS) >= sampler.exposure[field, agents[hit]]:
            masks[hit] = 2 * (sampler.sorted_limits.shape[1] - 1)  # the empty level
    hits.counts[field] = count


@inlined
def _broadcast(
    recipients: Array, heard_by: Array, wanted: Array, counts: Integers, draw_hits: Part, deliver: Part
) -> None:
    """Where messages coincide there are three passes: A for those who hear it first, B for all, and A for the rest."""
    speaking = 0
    for field in range(2):
        hearing, heard = load(recipients, field), load(heard_by, field)
        # Unwanted lanes count here too. Otherwise their outcome, which the draws decided, would bias the others' draws.
        if any_bit(hearing & heard):
            counts[field], heard = _NOT_DRAWN, heard & 0
        store(heard_by, field, heard | hearing)
        if any_bit(hearing & load(wanted, 0)):
            speaking |= 1 << field
            if counts[field] == _NOT_DRAWN:
                call(draw_hits, field)
    coincide = speaking == 3 and any_bit(load(recipients, 0) & load(recipients, 1))
    for turn in range(3 if coincide else 2):
        field = turn % 2
        if speaking >> field & 1:
            call(deliver, field, EVERYONE if field or not coincide else HEARS_IT_LAST if turn else HEARS_IT_FIRST)


@inlined
def _deliver(hearers: Hearers, hits: _Hits, all_masks: Array, field: int, whom: int) -> None:
    """Each field gets a loop of its own, which the compiler makes shorter."""
    if field == 0:
        _reach_hits(hearers, hits, all_masks[0, whom], 0)
    else:
        _reach_hits(hearers, hits, all_masks[1, whom], 1)


@inlined
def _reach_hits(hearers: Hearers, hits: _Hits, masks: Array, field: int) -> None:
    agents, mask_of_hit = hits.agents[field], hits.masks[field]
    hearing = load(hearers.recipients, field)
    for start in range(0, hits.counts[field], LOG_ROWS):
        count = min(LOG_ROWS, hits.counts[field] - start)
        for index in range(np.uint64(count)):
            hit = np.uint64(start) + index
            hearers.hear(field, agents[hit], load(masks, mask_of_hit[hit]) & hearing, index)
        call(hearers.after_hearings, count)
