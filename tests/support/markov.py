"""The exact Markov chain of the model on a tiny graph, written from the paper and sharing no code with the engine."""

import itertools
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache

import numpy as np
import scipy.sparse

A, B, AB, ZEALOT_A, ZEALOT_B = "A", "B", "AB", "A!", "B!"


def meet(speaker, listener):
    """Fig. 1(b): outcomes with their probabilities."""
    names = [A, B] if speaker == AB else [speaker[0]]
    for name in names:
        if listener in (AB, name, name + "!"):
            yield (name if speaker == AB else speaker), (name if listener == AB else listener), 1 / len(names)
        else:
            yield speaker, (listener if listener.endswith("!") else AB), 1 / len(names)


def hear(state, name, doubt, convince):
    if state == AB:
        return {name: convince, AB: 1 - convince}
    return {AB: doubt, state: 1 - doubt} if state in (A, B) and state != name else {state: 1.0}


@cache
def _space(neighbours, start):
    """Every state that the zealots allow, and the matrix of one interaction."""
    zealots = Counter(state for state in start if state.endswith("!"))
    kinds = [A, B, AB, *zealots]
    states = [
        s for s in itertools.product(kinds, repeat=len(start)) if all(s.count(z) == n for z, n in zealots.items())
    ]
    index = {state: number for number, state in enumerate(states)}
    moves = defaultdict(float)
    for state, speaker in itertools.product(states, range(len(start))):
        if not neighbours[speaker]:
            moves[index[state], index[state]] += 1 / len(start)
        for listener in neighbours[speaker]:
            for said, heard, chance in meet(state[speaker], state[listener]):
                after = list(state)
                after[speaker], after[listener] = said, heard
                moves[index[tuple(after)], index[state]] += chance / len(start) / len(neighbours[speaker])
    return states, index, scipy.sparse.csr_array((list(moves.values()), tuple(zip(*moves, strict=True))))


class Chain:
    """`start` lists the initial states, which are placed at random. Times are given as exact decimal strings."""

    def __init__(self, edges, start, rates, times_a, times_b=()):
        self.size = len(start)
        neighbours = tuple(tuple(b if a == i else a for a, b in edges if i in (a, b)) for i in range(self.size))
        self.states, self._index, self._interaction = _space(neighbours, tuple(sorted(start)))
        self._rates, self._times = rates, (set(map(Fraction, times_a)), set(map(Fraction, times_b)))
        self.n_a, self.n_b = (
            np.array([sum(s[0] == x and s != AB for s in state) for state in self.states]) for x in "AB"
        )
        self.initial = np.array([float(sorted(state) == sorted(start)) for state in self.states])
        self.initial /= self.initial.sum()

    def _one_agent(self, state, speakers):
        """Each order of the fields that speak is equally likely."""
        result, orders = defaultdict(float), list(itertools.permutations(speakers))
        for order in orders:
            spread = {state: 1 / len(orders)}
            for name in order:
                rates, after = self._rates[:2] if name == A else self._rates[2:], defaultdict(float)
                for old, weight in spread.items():
                    for new, chance in hear(old, name, *rates).items():
                        after[new] += weight * chance
                spread = after
            for new, weight in spread.items():
                result[new] += weight
        return result

    def _message(self, weights, speakers):
        moves = {kind: self._one_agent(kind, speakers) for kind in (A, B, AB, ZEALOT_A, ZEALOT_B)}
        for agent in range(self.size):
            after = np.zeros_like(weights)
            for number in np.flatnonzero(weights):
                state = self.states[number]
                for new, chance in moves[state[agent]].items():
                    after[self._index[(*state[:agent], new, *state[agent + 1 :])]] += weights[number] * chance
            weights = after
        return weights

    def _evolve(self, steps, after_each=lambda weights, step, sent: weights):
        """Yields the distribution just before each interaction."""
        weights, sent = self.initial, 0
        for step in range(steps + 1):
            for time in sorted(time for time in set.union(*self._times) if round(time * self.size) == step):
                speakers = [name for name, times in zip((A, B), self._times, strict=True) if time in times]
                sent += A in speakers
                weights = after_each(self._message(weights, speakers), step, sent)
            yield weights
            weights = after_each(self._interaction @ weights, step + 1, sent)

    def counts_at(self, step):
        """The distribution of (agents in A, agents in B)."""
        *_, weights = self._evolve(step)
        spread = defaultdict(float)
        for a, b, weight in zip(self.n_a, self.n_b, weights, strict=True):
            spread[a, b] += weight
        return spread

    def mean_densities(self, first_step, last_step):
        weights = np.mean(list(self._evolve(last_step - 1))[first_step:], axis=0)
        return weights @ self.n_a / self.size, weights @ self.n_b / self.size

    def first_passage(self, steps):
        """The distribution of (step, messages of field A) at the first n_A ≥ n_B. None stands for not by `steps`."""
        spread, level = defaultdict(float), self.n_a >= self.n_b

        def absorb(weights, step, sent):
            spread[step, sent] += weights[level].sum()
            return weights * ~level

        *_, left = self._evolve(steps, absorb)
        return {key: chance for key, chance in spread.items() if key[0] <= steps} | {None: left.sum()}


def periodic(period, delay="0", until=40):
    count = int((until - Fraction(delay)) / Fraction(period)) + 1
    return [Fraction(delay) + number * Fraction(period) for number in range(count)]
