"""The game with many names, as an exact chain and as a plain loop. They share no code with the engine."""

import itertools
from collections import defaultdict
from fractions import Fraction

import numpy as np

from tests.support.markov import UPDATES, A, B, Chain, _matrix, pair_chances


class NamesChain(Chain):
    """A state has a frozenset for each agent. `names` lists those that can be invented, or is None for no limit."""

    def __init__(self, names, arcs, start, committed, rates, times, exposure, steady=(), **rule):
        self.size, self._names, self._committed, self._rates = len(start), names, committed, rates
        self._times, self._steady = tuple(set(map(Fraction, each)) for each in times), steady
        self._exposure, self._hearings = np.array(exposure), {}
        self._agreement, self._update = rule.get("agreement", 1), rule.get("update", "both")
        self._pairs = pair_chances(self.size, arcs, rule.get("selection", "speaker"))
        self.states = [tuple(map(frozenset, start))]
        self._index, moves, successes = {self.states[0]: 0}, defaultdict(float), defaultdict(float)
        for number, state in enumerate(self.states):  # which grows until all that can be reached are in it
            moves[number, number] += max(1 - sum(self._pairs.values()), 0)
            for after, chance, is_success in self._interactions(state):
                moves[self._number_of(after), number] += chance
                successes[number] += chance * is_success
            for agent, name in itertools.product(range(self.size), (A, B)):
                for after in self._heard(state, agent, name):
                    self._number_of(after)
        self._interaction = _matrix(moves, len(self.states))
        self.initial = np.eye(1, len(self.states))[0]
        self.success = np.array([successes[number] for number in range(len(self.states))])
        self.n_a = np.array([state.count({A}) for state in self.states])
        self.n_b = np.array([sum(len(held) == 1 for held in state) for state in self.states]) - self.n_a
        self.words = np.array([sum(map(len, state)) for state in self.states])
        self.distinct = np.array([len(frozenset().union(*state)) for state in self.states])

    def _number_of(self, state):
        if state not in self._index:
            self._index[state] = len(self.states)
            self.states.append(state)
        return self._index[state]

    def _with(self, state, changes):
        after = list(state)
        for agent, held in changes.items():
            if agent not in self._committed:
                after[agent] = frozenset(held)
        return tuple(after)

    def _interactions(self, state):
        _, listener_forgets, speaker_forgets = UPDATES[self._update]
        for (speaker, listener), drawn in self._pairs.items():
            choices = state[speaker] or self._names or [f"invented by {speaker}"]
            for name in choices:
                chance, spoken = drawn / len(choices), self._with(state, {speaker: state[speaker] | {name}})
                if name not in state[listener]:
                    yield self._with(spoken, {listener: state[listener] | {name}}), chance, False
                    continue
                forgetting = [listener] * listener_forgets + [speaker] * speaker_forgets
                yield self._with(spoken, {agent: {name} for agent in forgetting}), chance * self._agreement, True
                yield spoken, chance * (1 - self._agreement), True

    def _heard(self, state, agent, name):
        field, has_it = (A, B).index(name), name in state[agent]
        chance = self._rates[2 * field + has_it] * self._exposure[field, agent]
        after = self._with(state, {agent: {name} if has_it else state[agent] | {name}})
        return {after: chance, state: 1 - chance} if chance and after != state else {state: 1.0}

    def _hearing(self, agent, speakers):
        if (agent, *speakers) not in self._hearings:
            if len(speakers) == 2:
                first, second = (self._hearing(agent, [name]) for name in speakers)
                matrix = (first @ second + second @ first) / 2
            else:
                heard = ((old, self._heard(state, agent, *speakers)) for old, state in enumerate(self.states))
                entries = {(self._index[new], old): chance for old, each in heard for new, chance in each.items()}
                matrix = _matrix(entries, len(self.states))
            self._hearings[agent, *speakers] = matrix
        return self._hearings[agent, *speakers]

    def counts_at(self, step):
        """The distribution of (agents with only A, agents with one other name, words, distinct names)."""
        *_, (weights, _) = self._evolve(step)
        spread = defaultdict(float)
        for *counts, weight in zip(self.n_a, self.n_b, self.words, self.distinct, weights, strict=True):
            spread[tuple(map(int, counts))] += weight
        return spread

    def mean_success(self, first_step, last_step):
        return np.mean([weights @ self.success for _, weights in self._evolve(last_step - 1)][first_step:])

    def consensus(self, steps):
        """As for two names, with B for any name but A."""
        spread, agreed = defaultdict(float), (self.distinct == 1) & (self.words == self.size)

        def absorb(weights, step, sent):
            spread[step, A] += weights[agreed & (self.n_a > 0)].sum()
            spread[step, B] += weights[agreed & (self.n_a == 0)].sum()
            return weights * ~agreed

        *_, (_, left) = self._evolve(steps, absorb)
        return {key: chance for key, chance in spread.items() if key[0] <= steps} | {None: left.sum()}


def plain_consensus(random, agents, alpha, period):
    """Unlimited names on the complete graph, with a message every `period` interactions. `random` is Python's."""
    held, words, peak, step = [[] for _ in range(agents)], 0, 0, 0

    def have_agreed():
        return words == agents and all(names == held[0] for names in held)

    while not have_agreed():
        for names in held if step % period == 0 else ():
            if random.random() < alpha:
                words -= len(names)
                names[:] = [A] if A in names else [*names, A]
                words += len(names)
        if have_agreed():
            break
        speaker, listener = random.sample(held, 2)
        words -= len(speaker) + len(listener)
        speaker[:] = speaker or [step]
        if (name := random.choice(speaker)) not in listener:
            listener.append(name)
        else:
            speaker[:] = listener[:] = [name]
        words += len(speaker) + len(listener)
        peak, step = max(peak, words), step + 1
    return {"t_consensus": step / agents, "wins_a": held[0] == [A], "peak_words": peak}
