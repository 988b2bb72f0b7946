"""The exact Markov chain of any game on a tiny graph. It shares no code with the engine."""

import itertools
from collections import defaultdict
from fractions import Fraction

import numpy as np

from tests.support.markov import A, B, Chain, _matrix, pair_chances


class GameChain(Chain):
    """`start` has each agent's state, and those whose numbers are in `committed` never leave it."""

    def __init__(self, game, arcs, start, committed, times_a, times_b, exposure, selection="speaker", steady=()):
        self.game, self.size, self._committed, self._exposure = game, len(start), committed, np.array(exposure)
        self._times, self._steady, self._hearings = (
            (set(map(Fraction, times_a)), set(map(Fraction, times_b))),
            steady,
            {},
        )
        options = ([state] if agent in committed else range(len(game.sides)) for agent, state in enumerate(start))
        self.states = list(itertools.product(*options))
        self._index = {state: number for number, state in enumerate(self.states)}
        self.counts = np.array([np.bincount(state, minlength=len(game.sides)) for state in self.states])
        self.n_a, self.n_b, _ = game.by_side(self.counts)
        self.initial = np.array([float(state == tuple(start)) for state in self.states])
        meeting = self._step(game.meetings, pair_chances(self.size, arcs, selection))
        alone = self._step(game.alone, {(agent,): 1 / self.size for agent in range(self.size)})
        self._interaction = alone @ meeting

    def _step(self, lines, drawn):
        """The matrix of one application of some lines, to the agents that are `drawn` with these chances."""
        entries = defaultdict(float)
        for number, state in enumerate(self.states):
            entries[number, number] += 1
            for (agents, weight), (before, after, chance) in itertools.product(drawn.items(), lines):
                if tuple(state[agent] for agent in agents) == before:
                    moves = {
                        agent: new for agent, new in zip(agents, after, strict=True) if agent not in self._committed
                    }
                    following = tuple(moves.get(agent, old) for agent, old in enumerate(state))
                    entries[self._index[following], number] += weight * chance
                    entries[number, number] -= weight * chance
        return _matrix({key: max(chance, 0) for key, chance in entries.items()}, len(self.states))

    def _hearing(self, agent, speakers):
        if (agent, *speakers) not in self._hearings:
            fields, lists = map((A, B).index, speakers), (self.game.field_a, self.game.field_b)
            first, *second = (self._step(lists[field], {(agent,): self._exposure[field, agent]}) for field in fields)
            self._hearings[agent, *speakers] = (first @ second[0] + second[0] @ first) / 2 if second else first
        return self._hearings[agent, *speakers]
