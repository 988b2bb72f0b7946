"""Messages for `coupled_runs`, where each run draws one number for each agent, and all its cells compare with that."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Constant, Part, bind, call
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import WORDS, Vector, aligned_zeros, bits_below, load, load_half
from engine.game.messages import CHANCE_BITS
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.messages.hearing import Hearers, by_half
from engine.models.agents.sliced.observers.base import LOG_ROWS

_AGENTS_AT_ONCE = LOG_ROWS
"""This many use whole vectors of random words, so the stream is read as the single-run kernel reads it."""
_SIGN_BITS = -0x7FFFFFFF80000000
"""Draws have 31 bits. Setting the next subtracts 2³¹, so that they compare as signed numbers, which is faster."""


class _RunDraws(NamedTuple):
    """The random numbers of one message, for a chunk of the agents."""

    runs: int
    streams: Array
    """By clock."""
    words: Array
    hit_below: Integers
    hits: Array
    """The agents of the chunk whose draws can move a wanted lane. With several runs, all of them are listed."""


class _Masks(NamedTuple):
    rows: Array
    """By hit, the row that `Hearers.hear` takes."""
    same_halves: bool
    """Whether both halves have the same limits. Only the first is then filled."""


class CoupledMessages:
    """The messages of field A. Its *clocks* are the distinct timetables among the lanes."""

    def __init__(self, limits: Integers, clocks: Array, runs: int, seed: Seed) -> None:
        """`limits` are in the order of `Cells.rates`, and `clocks` those of the lanes' timetable."""
        width, halves = len(limits), by_half(limits)[0]
        timing = clocks[:, 0]["period"] + 1j * np.minimum(clocks[:, 0]["count"], 2.0**53)
        self._clocks = np.unique(timing)
        self._members, self._wanted = lanes.pack(self._clocks[:, None] == timing), lanes.rows(1, width)
        self._draws = _RunDraws(
            Constant(runs),
            streams=np.tile(seed.stream(Purpose.MESSAGES), (len(self._clocks), 1)),
            words=aligned_zeros((_AGENTS_AT_ONCE * WORDS,), np.uint64),
            hit_below=np.zeros(1, np.int64),
            hits=np.arange(_AGENTS_AT_ONCE, dtype=np.uint32),
        )
        signed = np.ascontiguousarray(halves[:, lanes_by_place(width)] - 2**CHANCE_BITS, np.int32)
        if not (signed % 2**24).any():  # as for multiples of 1/128, whose first byte says all, and is compared faster
            signed = (signed >> 24).astype(np.int8)
        masks = lanes.rows(_AGENTS_AT_ONCE, width)
        self._compare = bind(_compare, self._draws, signed, masks.view(np.uint64))
        self._masks = _Masks(masks, bool((halves[0] == halves[1]).all()))

    def resume_from(self, wider: "CoupledMessages") -> None:
        self._draws.streams[:] = wider._draws.streams[np.searchsorted(wider._clocks, self._clocks)]

    def restrict_to(self, wanted: Flags, limits: Integers) -> None:
        self._wanted[:] = lanes.pack(wanted[None])
        self._draws.hit_below[:] = limits[wanted].max(initial=0)

    def broadcast(self, hearers: Hearers) -> Part:
        members, wanted = self._members.view(np.uint64), lanes.as_words(self._wanted)
        deliver = bind(_deliver, hearers, self._members, self._wanted, self._masks, self._draws.hits)
        recipients, agents = lanes.as_words(hearers.recipients), len(hearers.notebooks)
        words = len(wanted) // (1 + self._masks.same_halves)
        parts = bind(_draw, self._draws), self._compare, deliver
        return bind(_broadcast, members, wanted, recipients, agents, words, *parts)


def lanes_by_place(width: int) -> Integers:
    """The lanes in the order of the bits of half a row: place by place, and in each place run by run."""
    return np.arange(width).reshape(8, -1).T.ravel()


@inlined
def _broadcast(
    members: Array, wanted: Array, recipients: Array, agents: int, words: int, draw: Part, compare: Part, deliver: Part
) -> None:
    """The rows come as 64-bit words, so that only those with a wanted member of the clock are compared."""
    for clock in range(len(members)):
        is_due = False
        for word in range(words):
            is_due |= members[clock, word] & wanted[word] & recipients[word] != 0
        for start in range(0, agents if is_due else 0, _AGENTS_AT_ONCE):
            hits = call(draw, clock, min(_AGENTS_AT_ONCE, agents - start))
            for word in range(words):
                if members[clock, word] & wanted[word]:
                    call(compare, word, hits)
            call(deliver, clock, start, hits)


@inlined
def _draw(draws: _RunDraws, clock: int, agents: int) -> int:
    """Returns the number of hits."""
    fill(draws.streams[clock], draws.words, (agents * draws.runs + 1) // 2)
    if draws.runs > 1:
        return agents
    numbers, hit_below, count = draws.words.view(np.uint32), draws.hit_below[0], np.uint64(0)
    for index in range(agents):
        draws.hits[count] = index
        count += np.uint64(numbers[index] >> 1 < hit_below)
    return np.int64(count)  # type: ignore[return-value]


@inlined
def _of_hit(draws: _RunDraws, hit: int) -> Vector:
    """The draws of the runs for one agent, repeated to make sixteen."""
    if draws.runs == 1:
        draw = np.uint64(draws.words.view(np.uint32)[draws.hits[hit]] >> 1)
        return (load(draws.words, 0) & 0) | (draw | draw << np.uint64(32)) | _SIGN_BITS
    return (load(draws.words, hit) if draws.runs == 2 * WORDS else load_half(draws.words, hit)) | _SIGN_BITS


@inlined
def _compare(draws: _RunDraws, limits: Array, masks: Array, word: int, hits: int) -> None:
    """Fill one word of the masks. `limits` are in the order of the bits of a row."""
    for hit in range(hits):
        masks[hit, np.uint64(word)] = bits_below(limits, word, _of_hit(draws, hit))


@inlined
def _deliver(
    hearers: Hearers, members: Array, wanted: Array, masks: _Masks, hits: Array, clock: int, start: int, count: int
) -> None:
    hearing = load(hearers.recipients, 0) & load(members, clock) & load(wanted, 0)
    for hit in range(count):
        mask = load_half(masks.rows, 2 * hit) if masks.same_halves else load(masks.rows, hit)
        hearers.hear(0, start + hits[hit], mask & hearing, hit)
    call(hearers.after_hearings, count)
