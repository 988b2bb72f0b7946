"""The kernel for large complete graphs: five counters, advanced exactly by about √N interactions at a time.

The method is the multibatch of Berenbrink, Hammer, Kaaser, Meyer, Penschuck and Tran, "Simulating population
protocols in sub-constant time per interaction". Interactions between agents not yet seen in a batch commute, so they
are only counted, and settled together at its end. One that involves a seen agent is played at once, after settling the
postponed interaction of that agent, if it has one.
"""

import math

import numpy as np

from engine.models.agents.agenda import A_SPEAKS, B_SPEAKS, LOOK, Events
from engine.models.agents.population import Population, head_counts
from engine.game.rule import KINDS, KNOWS_A, KNOWS_B, rule
from engine.models.agents.urns import fresh_pairs, heads, hypergeometric
from engine.basics.arrays import Array, Floats, Integers
from engine.experiment.cells import Cells
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import Purpose, Seed, below
from engine.networks.graph import Graph

_COLLISIONS = 9
_A, _B, _AB = 2, 3, 4
_KINDS = len(KINDS)
_KNOWS = np.array([[int(kind & name > 0) for kind in KINDS] for name in (KNOWS_A, KNOWS_B)])
_OUTCOMES = np.array(
    [[[[KINDS.index(new) for new in rule(s, h, coin)] for h in KINDS] for s in KINDS] for coin in (False, True)]
)


class CountedRun(Population):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        self._counts, self._rates = head_counts(cells, graph.nodes)[0], cells.rates[0]
        self._pool, self._random = seed.pool(Purpose.PAIRS), seed.generator(Purpose.MESSAGES)
        self._sums, self._work = np.zeros(2), np.zeros((3, _KINDS), np.int64)

    def _play(self, events: Events, summing: bool) -> Floats:
        readings, step, latest = [], self.step, self._latest
        for target, time, kind in zip(events.steps.tolist(), events.times.tolist(), events.kinds.tolist(), strict=True):
            sums = self._sums if summing else np.zeros(2)
            while step < target:
                step += _interact(self._counts, self._work, self._pool, target - step, bool(self.racing[0]), sums)
                self._watch(step, latest)
            latest = time
            if kind == LOOK:
                readings.append(self._sums.copy() if summing else _KNOWS @ self._counts)
            elif kind:
                self._broadcast(kind)
                self._watch(step, latest)
        return np.array(readings, dtype=float).reshape(-1, 2, 1)

    def _watch(self, step: int, latest: float) -> None:
        if self.racing[0] and np.subtract(*self.knowers()) >= 0:
            self.racing[0], self.passed_step[0], self.passed_after[0] = False, step, latest

    def _broadcast(self, kind: int) -> None:
        a_first = self._random.binomial(self._counts, 0.5)
        self._counts -= a_first
        for group, order in ((a_first, (A_SPEAKS, B_SPEAKS)), (self._counts, (B_SPEAKS, A_SPEAKS))):
            for field in order:
                if kind & field:
                    rates, source, target = (
                        (self._rates[:2], _B, _A) if field == A_SPEAKS else (self._rates[2:], _A, _B)
                    )
                    doubting, convinced = self._random.binomial(group[[source, _AB]], rates)
                    group[[source, _AB, target]] += [-doubting, doubting - convinced, convinced]
        self._counts += a_first

    def knowers(self) -> Integers:
        return np.asarray(_KNOWS @ self._counts)[:, None]

    def pace(self) -> tuple[float, int]:
        return 5000 / math.sqrt(self.agents), 200


@inner
def _take(pool: Array, urn: Integers, size: int) -> int:
    """Remove one agent at random from an urn of `size`, and return its kind."""
    pick, kind = below(pool, size), 0
    for candidate in range(_KINDS - 1):
        pick -= urn[candidate]
        kind += pick >= 0
    urn[kind] -= 1
    return kind


@inlined
def _meet(pool: Array, speaker: int, listener: int, settled: Integers) -> None:
    coin = below(pool, 2)
    settled[_OUTCOMES[coin, speaker, listener, 0]] += 1
    settled[_OUTCOMES[coin, speaker, listener, 1]] += 1


@inner
def _take_many(pool: Array, urn: Integers, count: int, taken: Integers) -> None:
    left = _size(urn)
    for kind in range(_KINDS):
        taken[kind] = hypergeometric(pool, urn[kind], left, count)
        left, count = left - urn[kind], count - taken[kind]
        urn[kind] -= taken[kind]


@inlined
def _size(urn: Integers) -> int:
    return urn[0] + urn[1] + urn[2] + urn[3] + urn[4]  # type: ignore[no-any-return]


@inner
def _take_seen(pool: Array, unknown: Integers, settled: Integers, postponed: int) -> tuple[int, int]:
    """Remove one seen agent at random. Returns its kind, and how many pairs are still postponed."""
    known = _size(settled)
    pick = below(pool, known + 2 * postponed)
    if pick < known:
        return _take(pool, settled, known), postponed
    size, coin, role = _size(unknown), below(pool, 2), (pick - known) & 1
    speaker = _take(pool, unknown, size)
    listener = _take(pool, unknown, size - 1)
    settled[_OUTCOMES[coin, speaker, listener, 1 - role]] += 1
    return _OUTCOMES[coin, speaker, listener, role], postponed - 1


@inner
def _batch(counts: Integers, work: Integers, pool: Array, limit: int) -> int:
    """Play at most `limit` interactions, and return how many. During the batch `counts` holds the unsettled agents."""
    agents, settled, speakers, listeners = _size(counts), work[0], work[1], work[2]
    played = postponed = 0
    for _ in range(_COLLISIONS):
        fresh = min(fresh_pairs(pool, agents, _size(settled) + 2 * postponed), limit - played)
        played, postponed = played + fresh, postponed + fresh
        if played == limit:
            break
        seen = _size(settled) + 2 * postponed
        unseen = agents - seen
        # The pairs with a seen agent weigh seen × (unseen as listener + unseen as speaker + the other seen ones).
        pick = below(pool, 2 * unseen + seen - 1)
        one, postponed = _take_seen(pool, counts, settled, postponed)
        if pick < 2 * unseen:
            other = _take(pool, counts, _size(counts))
        else:
            other, postponed = _take_seen(pool, counts, settled, postponed)
        speaker, listener = (other, one) if pick < unseen else (one, other)
        _meet(pool, speaker, listener, settled)
        played += 1
    _take_many(pool, counts, postponed, speakers)
    for speaker in range(_KINDS):
        preferring_a = heads(pool, speakers[speaker]) if speaker == _AB else 0
        for coin in range(2):
            if count := preferring_a if coin else speakers[speaker] - preferring_a:
                _take_many(pool, counts, count, listeners)
                for listener in range(_KINDS):
                    settled[_OUTCOMES[coin, speaker, listener, 0]] += listeners[listener]
                    settled[_OUTCOMES[coin, speaker, listener, 1]] += listeners[listener]
    for kind in range(_KINDS):
        counts[kind], settled[kind] = counts[kind] + settled[kind], 0
    return played


@kernel
def _interact(counts: Integers, work: Integers, pool: Array, steps: int, racing: bool, sums: Floats) -> int:
    """Play `steps` interactions, or fewer when racing and A draws level. Returns how many."""
    played = 0
    while played < steps:
        know_a, know_b = counts[0] + counts[_A] + counts[_AB], counts[1] + counts[_B] + counts[_AB]
        if racing and played and know_a >= know_b:
            break
        # An interaction closes the gap by two at most, so a passage can only be the last step of such a batch.
        count = _batch(counts, work, pool, min(steps - played, max(1, (know_b - know_a) // 2) if racing else steps))
        # The trapezoid rule, over a batch that is a vanishing share of a sweep.
        sums[0] += (know_a * (count + 1.0) + (counts[0] + counts[_A] + counts[_AB]) * (count - 1.0)) / 2
        sums[1] += (know_b * (count + 1.0) + (counts[1] + counts[_B] + counts[_AB]) * (count - 1.0)) / 2
        played += count
    return played
