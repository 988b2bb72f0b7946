"""The bit-sliced kernel: one drawn pair advances up to 256 cells.

An agent's notebook is one row of `lanes`: "knows A" for every lane, then "knows B". That is one cache line, and
swapping its halves exchanges the two names, so each line of the rule serves both.
"""

from typing import NamedTuple

import numpy as np

from engine.agents import lanes
from engine.agents.agenda import LOOK, Events
from engine.agents.lanes import LANES, bit, position, tally
from engine.agents.pairs import BLOCK, COIN, LISTENER, SPEAKER, PairSource, draw_pairs, pair_block, pair_source
from engine.agents.population import Population, head_counts, place
from engine.agents.rule import COMMITTED, KNOWS_A, KNOWS_B
from engine.agents.sliced_media import Media, broadcast, media_of
from engine.arrays import Array, Floats, Integers
from engine.cells import Cells
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import Seed
from engine.compiled.simd import WORDS, aligned_zeros, load, prefetch, store, swap_halves
from engine.networks.graph import Graph

_ALL = np.ones(LANES, dtype=bool)
_PREFERRED = lanes.pack(np.array([~_ALL, _ALL, ~_ALL]), np.array([_ALL, ~_ALL, ~_ALL]))
_AUDIBLE = lanes.pack(np.array([_ALL, _ALL, ~_ALL]), np.array([_ALL, _ALL, ~_ALL]))
"""Both by the value of the coin."""

_NO_LOG, _LOG_SPEAKERS, _LOG_MOVES = range(3)
_AHEAD = 24
_OUT_OF_REACH = 1 << 30


class _Ledger(NamedTuple):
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
        self._notebooks = lanes.rows(graph.nodes)
        self._pins = lanes.rows(graph.nodes if counts[:, :2].any() else 1)
        states = np.arange(8)[:, None]
        for start in dict.fromkeys(map(tuple, counts.tolist())):
            alike = (counts == start).all(axis=1)
            placed = place(np.array(start), graph, cells.setup["placement"] == "hubs", seed)
            knows_a, knows_b, pinned = ((states & flag > 0) & alike for flag in (KNOWS_A, KNOWS_B, COMMITTED))
            _enrol(self._notebooks, lanes.pack(knows_a, knows_b), placed)
            if len(self._pins) > 1:
                _enrol(self._pins, lanes.pack(pinned, pinned), placed)
        self._source, self._pairs = pair_source(graph, seed), pair_block()
        self._media = media_of(cells, graph.nodes, seed)
        scratch, counters = lanes.rows(8).reshape(-1), aligned_zeros((2, 2 * LANES), np.int32)
        race = self.racing, self.passed_step, self.passed_after
        self._ledger = _Ledger(lanes.rows(2 * BLOCK), scratch, counters[0], np.zeros(2 * LANES), counters[1], *race)

    def _play(self, events: Events, summing: bool) -> Floats:
        readings = np.empty((events.looks, 2 * LANES))
        wanted = lanes.pack(self.wanted[None], self.wanted[None])
        logging = _LOG_SPEAKERS if summing else _LOG_MOVES if self.racing.any() else _NO_LOG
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
    for index in range(2 * LANES):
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
            _interact(notebooks, pins, pairs, first, count, logging, ledger.log)
            if logging == _LOG_MOVES:
                _follow_gaps(ledger, count, step, latest)
            elif logging == _LOG_SPEAKERS:
                # Speakers are uniform, so they sample the population without bias at every interaction.
                _count(ledger.log, count, ledger)
                for index in range(2 * LANES):
                    ledger.sums[index] += float(ledger.totals[index]) * agents
            step += count
        latest = times[event]
        if kinds[event] == LOOK:
            if logging != _LOG_SPEAKERS:
                _count(notebooks, agents, ledger)
            for index in range(2 * LANES):
                readings[seen, index] = ledger.sums[index] if logging == _LOG_SPEAKERS else ledger.totals[index]
            seen += 1
        elif kinds[event] and broadcast(notebooks, pins, media, audiences, event, wanted) and logging == _LOG_MOVES:
            if _measure_gaps(notebooks, ledger):
                _pass_by_message(ledger, audiences, event, step, latest)


@inlined
def _interact(notebooks: Array, pins: Array, pairs: Array, first: int, count: int, logging: int, log: Array) -> None:
    pin_mask = -1 if len(pins) > 1 else 0
    for offset in range(count):
        index = np.uint64(first + offset)
        coming = np.uint64(min(first + offset + _AHEAD, BLOCK - 1))
        prefetch(notebooks, pairs[SPEAKER, coming] * WORDS)
        prefetch(notebooks, pairs[LISTENER, coming] * WORDS)
        who, whom, coin = pairs[SPEAKER, index], pairs[LISTENER, index], pairs[COIN, index]
        speaker, listener = load(notebooks, who), load(notebooks, whom)

        said = speaker & (~swap_halves(speaker) | load(_PREFERRED, coin)) & load(_AUDIBLE, coin)
        agreed = said & listener
        dropped = swap_halves(agreed)
        learnt = said & ~listener & ~load(pins, whom & pin_mask)
        store(notebooks, who, speaker & ~dropped)
        store(notebooks, whom, (listener | learnt) & ~dropped)

        if logging == _LOG_SPEAKERS:
            store(log, offset, speaker)
        elif logging == _LOG_MOVES:  # steps towards A in the first half, towards B in the second
            store(log, 2 * offset, agreed & swap_halves(speaker))
            store(log, 2 * offset + 1, (agreed & swap_halves(listener)) | learnt)


@inner
def _measure_gaps(notebooks: Array, ledger: _Ledger) -> bool:
    """Count the gaps afresh, and tell whether one has closed."""
    _count(notebooks, len(notebooks), ledger)
    gaps, totals, racing, closed = ledger.gaps, ledger.totals, ledger.racing, False
    for index in range(2 * LANES):
        gaps[index] = _OUT_OF_REACH
    for group in range(0, len(racing), 32):
        watched, counts, group_gaps = racing[group : group + 32], totals[2 * group :], gaps[2 * group :]
        for lane in range(len(watched)):
            gap = np.int32(counts[lane + 32] - counts[lane])
            group_gaps[lane] = gap if watched[lane] else np.int32(_OUT_OF_REACH)
            closed |= watched[lane] & (gap <= 0)
    return closed


@inlined
def _pass_by_message(ledger: _Ledger, audiences: Array, event: int, step: int, latest: float) -> None:
    for lane in range(len(ledger.racing)):
        heard = bit(audiences, 2 * event, lane, 0) | bit(audiences, 2 * event + 1, lane, 0)
        if heard and ledger.gaps[position(lane, 0)] <= 0:
            _pass(ledger, lane, step, latest)


@inlined
def _pass(ledger: _Ledger, lane: int, step: int, latest: float) -> None:
    ledger.racing[lane], ledger.passed_step[lane], ledger.passed_after[lane] = False, step, latest
    ledger.gaps[position(lane, 0)] = _OUT_OF_REACH


@inner
def _follow_gaps(ledger: _Ledger, count: int, step: int, latest: float) -> None:
    """Apply a block of moves to the gaps. Only a lane with enough moves towards A to close its gap is replayed."""
    _count(ledger.log, 2 * count, ledger)
    gaps, totals, near = ledger.gaps, ledger.totals, False
    for index in range(2 * LANES):
        near |= gaps[index] <= totals[index]
    for lane in range(len(ledger.racing) if near else 0):
        gap = np.int64(gaps[position(lane, 0)])
        for offset in range(count if gap <= totals[position(lane, 0)] else 0):
            for row in range(2 * offset, 2 * offset + 2):
                gap += bit(ledger.log, row, lane, 1) - bit(ledger.log, row, lane, 0)
            if gap <= 0:
                _pass(ledger, lane, step + offset + 1, latest)
                break
    for group in range(0, 2 * LANES, 64):
        for index in range(group, group + 32):
            gaps[np.uint64(index)] += totals[np.uint64(index + 32)] - totals[np.uint64(index)]
