"""The bit-sliced kernel: one drawn pair advances up to 256 cells.

An agent's notebook is one row of `lanes`: "knows A" for every lane, then "knows B". That is at most one cache
line, and swapping its halves exchanges the two names, so each line of the rule serves both.
"""

from typing import NamedTuple

import numpy as np

from engine.models.agents import lanes
from engine.models.agents.agenda import LOOK, Events
from engine.models.agents.lanes import bit, half_bytes, position, row_bits, tally
from engine.models.agents.pairs import (
    AHEAD,
    BLOCK,
    COIN,
    LISTENER,
    SPEAKER,
    STREAM,
    PairSource,
    draw_pairs,
    pair_block,
    pair_source,
)
from engine.models.agents.population import Population, head_counts, place, thresholds
from engine.game.rule import COMMITTED, KNOWS_A, KNOWS_B
from engine.models.agents.sliced_media import (
    EVERYONE,
    HEARS_IT_FIRST,
    HEARS_IT_LAST,
    Media,
    deliver,
    discard_draws,
    media_of,
    prepare,
    reach_of,
)
from engine.basics.arrays import Array, Floats, Integers
from engine.experiment.cells import Cells
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import Seed
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, load, prefetch, store, swap_halves
from engine.networks.graph import Graph

_COIN_SAYS = np.array([[[0, 1, 0], [1, 1, 0]], [[1, 0, 0], [1, 1, 0]]], dtype=bool).reshape(2, 6, 1)
"""For A and for B: by the value of the coin, whether the name is preferred, and then whether it can be heard at all."""

_NO_LOG, _LOG_SPEAKERS, _LOG_MOVES = range(3)
_CACHED_AGENTS = 4096
_OUT_OF_REACH = 1 << 30


class _Ledger(NamedTuple):
    coins: Array
    """The rows of _COIN_SAYS."""
    log: Array
    """Rows written during a block of interactions, and counted after it."""
    scratch: Array
    totals: Array
    sums: Floats
    gaps: Array
    """n_B − n_A in agents, at the position of each racing lane's first half."""
    racing: Array
    passed_step: Integers
    passed_after: Floats


class SlicedRuns(Population):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        counts = head_counts(cells, graph.nodes)
        self._notebooks = lanes.rows(graph.nodes, self.lanes)
        self._pins = lanes.rows(graph.nodes if counts[:, :2].any() else 1, self.lanes)
        states = np.arange(8)[:, None]
        for start in dict.fromkeys(map(tuple, counts.tolist())):
            alike = (counts == start).all(axis=1)
            placed = place(np.array(start), graph, cells.setup["placement"] == "hubs", seed)
            knows_a, knows_b, pinned = ((states & flag > 0) & alike for flag in (KNOWS_A, KNOWS_B, COMMITTED))
            _enrol(self._notebooks, lanes.pack(knows_a, knows_b), placed)
            if len(self._pins) > 1:
                _enrol(self._pins, lanes.pack(pinned, pinned), placed)
        self._source, self._pairs = pair_source(graph, seed), pair_block()
        self._chances = thresholds(cells)
        self._media = media_of(self._chances, graph.nodes, seed)
        coins, bits = lanes.pack(*_COIN_SAYS.repeat(self.lanes, axis=2)), 8 * self._notebooks[0].nbytes
        log, scratch = lanes.rows(2 * BLOCK, self.lanes), lanes.rows(8, self.lanes).reshape(-1)
        totals, gaps = aligned_zeros((2, bits), np.int32)
        race = self.racing, self.passed_step, self.passed_after
        self._ledger = _Ledger(coins, log, scratch, totals, np.zeros(bits), gaps, *race)

    def go_on_from(self, wider: "SlicedRuns", chosen: Integers) -> None:
        """Take over some racing lanes of a wider block, and the random numbers that it has yet to use."""
        self._notebooks, self.racing[:] = lanes.select(wider._notebooks, chosen), True
        self.step, self._latest, self._pairs[:] = wider.step, wider._latest, wider._pairs
        self._source[STREAM][:] = wider._source[STREAM]
        self._media.stream[:], self._media.pool[:] = wider._media.stream, wider._media.pool

    def _play(self, events: Events, summing: bool) -> Floats:
        readings = np.empty((events.looks, len(self._ledger.totals)))
        wanted = lanes.pack(self.wanted[None], self.wanted[None])
        self._media.reach[:] = reach_of(self._chances[self.wanted])
        logging = _LOG_SPEAKERS if summing else _LOG_MOVES if self.racing.any() else _NO_LOG
        if logging == _LOG_MOVES:  # always, or a race handed over would get new draws because of the old ones
            discard_draws(self._media)
        world = self._notebooks, self._pins, self._source, self._pairs, self._media, wanted, self._ledger
        agenda = events.steps, events.times, events.kinds, events.audiences
        _play(*world, *agenda, self.step, self._latest, logging, readings)
        return lanes.by_lane(readings, self.lanes)

    def knowers(self) -> Integers:
        return lanes.by_lane(lanes.count(self._notebooks), self.lanes)

    def pace(self) -> tuple[float, int]:
        return 2e6 / self.agents, 1 + 5_000_000 // self.agents


@kernel
def _enrol(notebooks: Array, row_of_state: Array, states: Array) -> None:
    for agent in range(len(states)):
        store(notebooks, agent, load(notebooks, agent) | load(row_of_state, states[agent]))


@inner
def _count(packed: Array, count: int, ledger: _Ledger) -> None:
    for index in range(row_bits(ledger.log)):
        ledger.totals[index] = 0
    tally(packed, count, ledger.scratch, ledger.totals)


@kernel
def _play(
    notebooks: Array,
    pins: Array,
    source: PairSource,
    pairs: Array,
    media: Media,
    wanted: Array,
    ledger: _Ledger,
    steps: Integers,
    times: Floats,
    kinds: Array,
    audiences: Array,
    step: int,
    latest: float,
    logging: int,
    readings: Floats,
) -> None:
    agents, seen = len(notebooks), 0
    if logging == _LOG_MOVES:
        _measure_gaps(notebooks, ledger)
    for event in range(len(steps)):
        while step < steps[event]:
            first = step % BLOCK
            count = min(BLOCK - first, steps[event] - step)
            if first == 0:
                draw_pairs(source, pairs)
            _interact(notebooks, pins, pairs, first, count, logging, ledger)
            if logging == _LOG_MOVES:
                if _follow_gaps(ledger, count, step, latest) >= agents:
                    # Everyone is B in every lane still racing, so nothing can happen before the next message.
                    step += (steps[event] - step - count) // BLOCK * BLOCK
            elif logging == _LOG_SPEAKERS:
                # Speakers are uniform, so they sample the population without bias at every interaction.
                _count(ledger.log, count, ledger)
                for index in range(row_bits(ledger.log)):
                    ledger.sums[index] += float(ledger.totals[index]) * agents
            step += count
        latest = times[event]
        if kinds[event] == LOOK:
            if logging != _LOG_SPEAKERS:
                _count(notebooks, agents, ledger)
            for index in range(row_bits(ledger.log)):
                readings[seen, index] = ledger.sums[index] if logging == _LOG_SPEAKERS else ledger.totals[index]
            seen += 1
        elif kinds[event]:
            _broadcast(notebooks, pins, media, audiences, event, wanted, ledger, logging == _LOG_MOVES)
            if logging == _LOG_MOVES and _smallest_gap(ledger) <= 0:
                _pass_by_message(ledger, audiences, event, step, latest)


@inner
def _interact(
    notebooks: Array, pins: Array, pairs: Array, first: int, count: int, logging: int, ledger: _Ledger
) -> None:
    """The two cases that take most of the time get a loop of their own, with the others' work compiled away."""
    free = len(pins) == 1
    if free and logging == _NO_LOG:
        _follow_rule(notebooks, pins, pairs, first, count, _NO_LOG, ledger, False, True)
    elif free and logging == _LOG_MOVES and len(notebooks) < _CACHED_AGENTS:
        _follow_rule(notebooks, pins, pairs, first, count, _LOG_MOVES, ledger, False, False)
    else:
        _follow_rule(notebooks, pins, pairs, first, count, logging, ledger, not free, True)


@inlined
def _follow_rule(
    notebooks: Array,
    pins: Array,
    pairs: Array,
    first: int,
    count: int,
    logging: int,
    ledger: _Ledger,
    pinned: bool,
    far: bool,
) -> None:
    speakers, listeners, coins = pairs[SPEAKER, first:], pairs[LISTENER, first:], pairs[COIN, first:]
    log, preferred, audible = ledger.log, ledger.coins, ledger.coins[3:]
    for index in range(count):
        if far:
            prefetch(notebooks, speakers[index + AHEAD] * WORDS)
            prefetch(notebooks, listeners[index + AHEAD] * WORDS)
        who, whom, coin = speakers[index], listeners[index], coins[index]
        speaker, listener = load(notebooks, who), load(notebooks, whom)

        said = speaker & (~swap_halves(speaker) | load(preferred, coin)) & load(audible, coin)
        agreed = said & listener
        dropped = swap_halves(agreed)
        learnt = said & ~listener
        if pinned:  # a committed agent has no second name to drop, so it is enough that it learns none
            learnt = learnt & ~load(pins, whom)
        store(notebooks, who, speaker & ~dropped)
        store(notebooks, whom, (listener | learnt) & ~dropped)

        if logging == _LOG_SPEAKERS:
            store(log, index, speaker)
        elif logging == _LOG_MOVES:  # steps towards A in the first half, towards B in the second
            store(log, 2 * index, agreed & swap_halves(speaker))
            store(log, 2 * index + 1, (agreed & swap_halves(listener)) | learnt)


@inner
def _broadcast(
    notebooks: Array,
    pins: Array,
    media: Media,
    audiences: Array,
    event: int,
    wanted: Array,
    ledger: _Ledger,
    racing: bool,
) -> None:
    """Where messages coincide: A for the agents who hear it first, then B for all, then A for the rest."""
    heard, audience, pinned = prepare(media, audiences, event, wanted), audiences[2 * event :], len(pins) > 1
    coincide = heard == 3 and any_bit(load(audience, 0) & load(audience, 1))
    for part in range(3 if coincide else 2):
        field = part % 2
        whom = EVERYONE if field or not coincide else HEARS_IT_LAST if part else HEARS_IT_FIRST
        hits = media.hit_counts[field] if heard >> field & 1 else 0
        if not (racing or pinned):
            deliver(notebooks, pins, media, field, whom, audience, 0, hits, ledger.log, False, False)
            continue
        for start in range(0, hits, len(ledger.log)):
            stop = min(start + len(ledger.log), hits)
            deliver(notebooks, pins, media, field, whom, audience, start, stop, ledger.log, pinned, True)
            if racing:
                _count(ledger.log, stop - start, ledger)
                _apply_moves(ledger)


@inlined
def _measure_gaps(notebooks: Array, ledger: _Ledger) -> None:
    _count(notebooks, len(notebooks), ledger)
    for index in range(row_bits(ledger.log)):
        ledger.gaps[index] = _OUT_OF_REACH
    for lane in range(len(ledger.racing)):
        if ledger.racing[lane]:
            about_a, about_b = position(ledger.log, lane, 0), position(ledger.log, lane, 1)
            ledger.gaps[about_a] = ledger.totals[about_b] - ledger.totals[about_a]


@inlined
def _apply_moves(ledger: _Ledger) -> None:
    """Second halves get a meaningless change too, which keeps the loop simple. One call of the kernel is far too
    short for that to bring them within reach."""
    gaps, totals, towards_b = ledger.gaps, ledger.totals, ledger.totals[half_bytes(ledger.log) :]
    for index in range(row_bits(ledger.log) - half_bytes(ledger.log)):
        gaps[index] += np.int32(towards_b[index] - totals[index])


@inlined
def _smallest_gap(ledger: _Ledger) -> np.int32:
    gaps, smallest = ledger.gaps, ledger.gaps[0]
    for index in range(row_bits(ledger.log)):
        smallest = min(smallest, gaps[index])
    return np.int32(smallest)


@inlined
def _pass_by_message(ledger: _Ledger, audiences: Array, event: int, step: int, latest: float) -> None:
    """A lane that starts level must wait for a message of its own."""
    for lane in range(len(ledger.racing)):
        heard = bit(audiences, 2 * event, lane, 0) | bit(audiences, 2 * event + 1, lane, 0)
        if heard and ledger.gaps[position(ledger.log, lane, 0)] <= 0:
            _pass(ledger, lane, step, latest)


@inlined
def _pass(ledger: _Ledger, lane: int, step: int, latest: float) -> None:
    ledger.racing[lane], ledger.passed_step[lane], ledger.passed_after[lane] = False, step, latest
    ledger.gaps[position(ledger.log, lane, 0)] = _OUT_OF_REACH


@inner
def _follow_gaps(ledger: _Ledger, count: int, step: int, latest: float) -> np.int32:
    """Apply a block of moves, and return the smallest gap. Only a lane that could have closed its gap is replayed."""
    _count(ledger.log, 2 * count, ledger)
    gaps, totals, near = ledger.gaps, ledger.totals, False
    for index in range(row_bits(ledger.log)):
        near |= gaps[index] <= totals[index]
    for lane in range(len(ledger.racing) if near else 0):
        gap = np.int64(gaps[position(ledger.log, lane, 0)])
        for offset in range(count if gap <= totals[position(ledger.log, lane, 0)] else 0):
            for row in range(2 * offset, 2 * offset + 2):
                gap += bit(ledger.log, row, lane, 1) - bit(ledger.log, row, lane, 0)
            if gap <= 0:
                _pass(ledger, lane, step + offset + 1, latest)
                break
    _apply_moves(ledger)
    return _smallest_gap(ledger)
