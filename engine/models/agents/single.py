"""The single-run kernel: one byte per agent, and the rule as a table to look up."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import aligned_zeros
from engine.experiment.cells import Cells
from engine.game.messages import as_limits
from engine.game.rule import AB, NOTHING, PAPER, A, B, Reaction, table
from engine.game.start import head_counts
from engine.models.agents.agenda import A_SPEAKS, B_SPEAKS, LOOK, Events
from engine.models.agents.pairs import BLOCK, COIN, LISTENER, PREFERS_A, PREFERS_B, SILENT, SPEAKER, uniform_pairs
from engine.models.agents.population import Population, Race, place
from engine.networks.graph import Graph

_AGENTS_AT_ONCE = 1024
_PER_COIN, _PER_SPEAKER = 64, 8
"""An interaction's code is coin × 64 + the speaker's state × 8 + the listener's state."""


class _Lookup(NamedTuple):
    """The rule's table, by the code of an interaction."""

    outcomes: Array
    """(SPEAKER or LISTENER, code): its new state."""
    changes: Array
    """(name, code): the change in the number of agents who know it."""


@cache
def _lookup(reaction: Reaction) -> _Lookup:
    coins = {PREFERS_B: (False, reaction), PREFERS_A: (True, reaction), SILENT: (False, NOTHING)}
    outcomes, changes = np.zeros((2, len(coins) * _PER_COIN), np.uint8), np.zeros((2, len(coins) * _PER_COIN), np.int64)
    for coin, (prefers_a, reaction) in coins.items():
        for row in table(reaction):
            if row.prefers_a == prefers_a:
                code = coin * _PER_COIN + row.speaker * _PER_SPEAKER + row.listener
                outcomes[:, code] = row.new_speaker, row.new_listener
                for index, name in enumerate((A, B)):
                    after, before = (
                        (row.new_speaker & name) + (row.new_listener & name),
                        (row.speaker & name) + (row.listener & name),
                    )
                    changes[index, code] = (after - before) // name
    return _Lookup(outcomes, changes)


class _Media(NamedTuple):
    limits: Integers
    """The four effectivenesses, in the order of `Cells.rates`."""
    stream: Array
    words: Array


class SingleRun(Population):
    """One run on any graph."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        self.states = place(head_counts(cells, graph.nodes)[0], graph, cells.setup["placement"] == "hubs", seed)
        self._pairs, self._codes = uniform_pairs(graph, seed), np.zeros(BLOCK, np.uint8)
        words = aligned_zeros((_AGENTS_AT_ONCE,), np.uint64)
        self._media = _Media(as_limits(cells.rates[0]), seed.stream(Purpose.MESSAGES), words)
        self._sums = np.zeros(2)

    def _play(self, events: Events, summing: bool) -> Floats:
        readings = np.empty((events.looks, 2, 1))
        parts = self._pairs, _lookup(PAPER), self._media, self.race
        _play(self.states, self._codes, *parts, events, self.step, self._latest, summing, self._sums, readings)
        return readings

    def knowers(self) -> Integers:
        return np.array([[np.count_nonzero(self.states & name)] for name in (A, B)])

    def pace(self) -> tuple[float, int]:
        return 2e6 / self.agents, 1 + 10_000_000 // self.agents


@kernel
def _play(
    states: Array,
    codes: Array,
    pairs: Any,
    lookup: _Lookup,
    media: _Media,
    race: Race,
    events: Events,
    step: int,
    latest: float,
    summing: bool,
    sums: Floats,
    readings: Floats,
) -> None:
    """Follow the events from interaction number `step`; `latest` is the time of the last event before them.

    Interactions only leave their codes behind. The agents who know each name are followed by replaying those, which
    costs nothing when there is neither a race nor a sum to keep.
    """
    know_a, know_b = _count(states) if summing or race.running[0] else (0, 0)
    looks = 0
    for event in range(len(events.steps)):
        while step < events.steps[event]:
            first, count = pairs.next_stretch(step, events.steps[event])
            _interact(states, pairs.drawn, lookup.outcomes, codes, first, first + count)
            if summing or race.running[0]:
                sum_a = sum_b = 0
                for index in range(count):
                    sum_a, sum_b = sum_a + know_a, sum_b + know_b
                    code = codes[np.uint64(first + index)]
                    know_a, know_b = know_a + lookup.changes[0, code], know_b + lookup.changes[1, code]
                    _check(race, know_a - know_b, step + index + 1, latest)
                sums[0] += sum_a * summing
                sums[1] += sum_b * summing
            step += count
        latest = events.times[event]
        if events.kinds[event] == LOOK:
            now_a, now_b = (sums[0], sums[1]) if summing else _count_as_reals(states)
            readings[looks, 0, 0], readings[looks, 1, 0] = now_a, now_b
            looks += 1
        elif events.kinds[event]:
            _broadcast(states, media, events.kinds[event])
            if summing or race.running[0]:
                know_a, know_b = _count(states)
                _check(race, know_a - know_b, step, latest)


@inlined
def _check(race: Race, lead: int, step: int, latest: float) -> None:
    if (lead >= race.upper or lead <= race.lower) and race.running[0]:
        race.finish(0, step, latest, lead >= race.upper)


@inlined
def _interact(states: Array, drawn: Array, outcomes: Array, codes: Array, first: int, last: int) -> None:
    new_speaker, new_listener = outcomes[SPEAKER], outcomes[LISTENER]
    for slot in range(np.uint64(first), np.uint64(last)):
        speaker, listener = drawn[SPEAKER, slot], drawn[LISTENER, slot]
        code = drawn[COIN, slot] * np.uint64(_PER_COIN) + states[speaker] * np.uint64(_PER_SPEAKER) + states[listener]
        states[speaker], states[listener], codes[slot] = new_speaker[code], new_listener[code], code


@inner
def _count(states: Array) -> tuple[int, int]:
    """How many agents know A, and B."""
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
def _broadcast(states: Array, media: _Media, kind: int) -> None:
    """Deliver a message, or two at once, to every agent.

    An agent gets half a random word for each: 31 bits to compare with the effectiveness, and one for their order.
    """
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
