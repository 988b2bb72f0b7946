"""The single-run kernel: one byte per agent, and the rule as a table."""

import numpy as np

from engine.models.agents.agenda import A_SPEAKS, B_SPEAKS, LOOK, Events
from engine.models.agents.pairs import BLOCK, COIN, LISTENER, SILENT, SPEAKER, PairSource, draw_pairs, pair_block, pair_source
from engine.models.agents.population import Population, head_counts, place, thresholds
from engine.game.rule import AB, KINDS, A, B, rule
from engine.basics.arrays import Array, Floats, Integers
from engine.experiment.cells import Cells
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import aligned_zeros
from engine.networks.graph import Graph

_AGENTS_AT_ONCE = 1024


def _tabulate() -> tuple[Array, Array]:
    """By code (coin, speaker, listener): the two new states, and the change in those who know A and B."""
    outcomes, changes = np.zeros((2, 192), np.uint8), np.zeros((2, 192), np.int64)
    for coin, speaker, listener in np.ndindex(3, 8, 8):
        if speaker in KINDS and listener in KINDS:
            code = coin * 64 + speaker * 8 + listener
            outcomes[:, code] = after = (speaker, listener) if coin == SILENT else rule(speaker, listener, bool(coin))
            for index, name in enumerate((A, B)):
                changes[index, code] = sum(state & name for state in after) - (speaker & name) - (listener & name)
                changes[index, code] //= name
    return outcomes, changes


_OUTCOMES, _CHANGES = _tabulate()


class SingleRun(Population):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        self.states = place(head_counts(cells, graph.nodes)[0], graph, cells.setup["placement"] == "hubs", seed)
        self._source, self._pairs, self._codes = pair_source(graph, seed), pair_block(), np.zeros(BLOCK, np.uint8)
        self._media = thresholds(cells)[0], seed.stream(Purpose.MESSAGES), aligned_zeros((_AGENTS_AT_ONCE,), np.uint64)
        self._sums = np.zeros(2)

    def _play(self, events: Events, summing: bool) -> Floats:
        readings = np.empty((events.looks, 2, 1))
        race = self.racing, self.passed_step, self.passed_after
        arguments = (events.steps, events.times, events.kinds, self.step, self._latest, summing)
        _play(self.states, self._source, self._pairs, self._codes, self._media, race, *arguments, self._sums, readings)
        return readings

    def knowers(self) -> Integers:
        return np.array([[np.count_nonzero(self.states & name)] for name in (A, B)])

    def pace(self) -> tuple[float, int]:
        return 2e6 / self.agents, 1 + 10_000_000 // self.agents


@kernel
def _play(
    states: Array,
    source: PairSource,
    pairs: Array,
    codes: Array,
    media: tuple[Integers, Array, Array],
    race: tuple[Array, Integers, Floats],
    steps: Integers,
    times: Floats,
    kinds: Array,
    step: int,
    latest: float,
    summing: bool,
    sums: Floats,
    readings: Floats,
) -> None:
    racing, passed_step, passed_after = race
    know_a, know_b = _count(states) if summing or racing[0] else (0, 0)
    seen = 0
    for event in range(len(steps)):
        while step < steps[event]:
            first = step % BLOCK
            last = min(BLOCK, first + steps[event] - step)
            if first == 0:
                draw_pairs(source, pairs)
            _interact(states, pairs, codes, first, last)
            if summing or racing[0]:  # replay the codes, which costs nothing when nobody is watching
                sum_a = sum_b = 0
                for index in range(first, last):
                    sum_a, sum_b = sum_a + know_a, sum_b + know_b
                    code = codes[np.uint64(index)]
                    know_a, know_b = know_a + _CHANGES[0, code], know_b + _CHANGES[1, code]
                    if know_a >= know_b and racing[0]:
                        racing[0], passed_step[0], passed_after[0] = False, step + index - first + 1, latest
                sums[0] += sum_a * summing
                sums[1] += sum_b * summing
            step += last - first
        latest = times[event]
        if kinds[event] == LOOK:
            now_a, now_b = (sums[0], sums[1]) if summing else _count_as_reals(states)
            readings[seen, 0, 0], readings[seen, 1, 0] = now_a, now_b
            seen += 1
        elif kinds[event]:
            _broadcast(states, media, kinds[event])
            if summing or racing[0]:
                know_a, know_b = _count(states)
                if know_a >= know_b and racing[0]:
                    racing[0], passed_step[0], passed_after[0] = False, step, latest


@inlined
def _interact(states: Array, pairs: Array, codes: Array, first: int, last: int) -> None:
    for index in range(np.uint64(first), np.uint64(last)):
        speaker, listener = pairs[SPEAKER, index], pairs[LISTENER, index]
        code = pairs[COIN, index] * np.uint64(64) + states[speaker] * np.uint64(8) + states[listener]
        states[speaker], states[listener], codes[index] = _OUTCOMES[0, code], _OUTCOMES[1, code], code


@inner
def _count(states: Array) -> tuple[int, int]:
    know_a = know_b = 0
    for start in range(0, len(states), 1 << 14):
        part = states[start : start + (1 << 14)]
        part_a = part_b = np.uint16(0)  # narrow sums fill a vector with more agents
        for agent in range(len(part)):
            part_a, part_b = np.uint16(part_a + (part[agent] & A)), np.uint16(part_b + (part[agent] & B))
        know_a, know_b = know_a + np.int64(part_a), know_b + np.int64(part_b) // B  # type: ignore[assignment]
    return know_a, know_b


@inlined
def _count_as_reals(states: Array) -> tuple[float, float]:
    know_a, know_b = _count(states)
    return float(know_a), float(know_b)


@inlined
def _hear(state: np.uint8, name: int, doubts: bool, convinced: bool) -> np.uint8:
    """One message moves an agent at most one step towards `name`."""
    moves = (state == AB - name) & doubts
    return np.uint8(name if (state == AB) & convinced else AB if moves else state)


@inner
def _broadcast(states: Array, media: tuple[Integers, Array, Array], kind: int) -> None:
    """Each agent gets half a word per field that speaks: 31 bits against the effectiveness, and one for the order."""
    chances, stream, words = media
    halves = words.view(np.uint32)
    for start in range(0, len(states), _AGENTS_AT_ONCE):
        part = states[start : start + _AGENTS_AT_ONCE]
        size = len(part)
        if kind != A_SPEAKS | B_SPEAKS:
            name, offset = (A, 0) if kind == A_SPEAKS else (B, 2)
            doubt, convince = np.uint32(chances[offset]), np.uint32(chances[offset + 1])
            fill(stream, words, (size + 1) // 2)
            for agent in range(size):
                luck = np.uint32(halves[agent] >> 1)
                part[agent] = _hear(part[agent], np.uint8(name), luck < doubt, luck < convince)  # type: ignore[arg-type]
            continue
        fill(stream, words, size)
        second_halves = halves[size:]
        alpha_b, alpha_ab = np.uint32(chances[0]), np.uint32(chances[1])
        gamma_a, gamma_ab = np.uint32(chances[2]), np.uint32(chances[3])
        for agent in range(size):
            luck_a, luck_b = np.uint32(halves[agent] >> 1), np.uint32(second_halves[agent] >> 1)
            a_first = (halves[agent] & 1) == 1
            state = _hear(part[agent], A, a_first & (luck_a < alpha_b), a_first & (luck_a < alpha_ab))
            state = _hear(state, B, luck_b < gamma_a, luck_b < gamma_ab)  # type: ignore[arg-type]
            part[agent] = _hear(state, A, ~a_first & (luck_a < alpha_b), ~a_first & (luck_a < alpha_ab))
