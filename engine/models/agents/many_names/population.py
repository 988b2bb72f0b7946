"""A run with many names: its start, its memory, and what is read from it."""

from typing import Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Values
from engine.compiled.parts import NOTHING, Part, bind
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.parameters import EFFECT_A, EFFECT_B, UNLIMITED
from engine.game.sides import AB, A, B
from engine.game.table import as_limits
from engine.models.agents.events import Events
from engine.models.agents.initial_condition import given_states
from engine.models.agents.loop import Counter, Observer, Rule
from engine.models.agents.many_names import rule
from engine.models.agents.many_names.inventories import (
    NAME_A,
    NAME_B,
    Inventories,
    inventories_of,
    pool_size,
    sole_names,
    with_pool_of,
)
from engine.models.agents.many_names.memory import check_pool, checked_words
from engine.models.agents.meetings.block import PADDED
from engine.models.agents.population import Reading
from engine.models.agents.single.population import SingleRun
from engine.models.observables import WORDS, Observable
from engine.networks.graph import Graph

_POOL_GROWTH = 1.25


class ManyNamesRun(SingleRun):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self._expected_words, setup = checked_words(cells, graph), cells.setup
        super().__init__(cells, graph, seed)
        self._history = np.zeros(1, rule.HISTORY)
        self._history["agreed_at"] = -1
        effects = np.array([[cells[name][0] for name in field] for field in (EFFECT_A, EFFECT_B)]) * self.table.boosts
        self._names = rule.NamesRule(
            self._first_inventories(),
            self._history,
            int(as_limits(cells["agreement"])[0]),
            as_limits(effects.clip(max=1)),
            inventable=0 if setup.names == UNLIMITED else int(setup.names),
            listener_forgets=int(setup.update != "speaker"),
            speaker_forgets=int(setup.update != "listener"),
            stream=seed.stream(Purpose.COINS),
            draws=np.zeros(PADDED, np.uint64),
        )

    def _first_inventories(self) -> Inventories:
        """Only a table of people gives someone both A and B. Whoever else is not in A or B starts with no name."""
        states, setup = self._states, self.cells.setup
        given = given_states(setup, self.graph)
        has_names = (states != AB) if given is None else (states != AB) | (given == AB)
        names = NAME_B + 1 + self.agents if setup.names == UNLIMITED else int(setup.names)
        return inventories_of(has_names & (states & A > 0), has_names & (states & B > 0), names)

    def memory(self) -> list[Array]:
        return [*super().memory(), *self._names.inventories, self._history, self._names.stream, self._names.draws]

    def restart(self, seed: Seed) -> None:
        super().restart(seed)
        for own, first in zip(self._names.inventories, self._first_inventories(), strict=True):
            own[: len(first)] = first
        self._history[:], self._names.stream[:] = 0, seed.stream(Purpose.COINS)
        self._history["agreed_at"] = -1

    @property
    def names(self) -> Array:
        """The one name that each agent holds, or NO_NAME or SEVERAL_NAMES."""
        return sole_names(self._names.inventories)

    @property
    def first_consensus(self) -> tuple[float, bool]:
        """Its time, or NaN if there has been none, and whether it was on A."""
        history = self._history[0]
        return history["agreed_at"] / self.agents if history["agreed_at"] >= 0 else np.nan, bool(history["winner"] == A)

    def _rule(self, logs: bool) -> Rule:
        names, drawn = self._names, self._meetings.drawn
        play = bind(rule.play_slots, names, self._states, drawn, self._is_on, self._gains)
        return Rule(
            bind(rule.prepare_block, names, drawn),
            play,
            bind(rule.broadcast, names, self._states, self._broadcast(NOTHING)),
        )

    def _delivery(self, field: int, draws: Array) -> Part:
        return bind(rule.deliver, self._names, self._states, field, draws)

    def _counter(self, observable: Observable) -> Counter:
        counter = super()._counter(observable)
        if observable != WORDS:
            return counter
        return counter._replace(add=bind(rule.add_words, self._names, counter.add, counter.totals[0]))

    def _playing(self, observable: Observable, watches: bool) -> tuple[Rule, Observer]:
        if not watches or self.passage.lower != -self.agents:
            return super()._playing(observable, watches)
        watch = bind(rule.watch_for_consensus, self._history, self._now.last_event, self.passage)
        return self._rule(logs=False), Observer(watch, watch, watch)

    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        """An interaction teaches one name at most. Besides, each agent may invent one, and hear of A and of B."""
        _, pool, holders, totals = self._names.inventories
        held, interactions = int(totals["words"][0]), int(events.steps[-1]) - self.step
        words = min(held + interactions + 3 * self.agents, len(holders) * self.agents)
        if pool_size(words, self.agents) > len(pool):  # going to the expected peak at once saves copying a large pool
            size = int(pool_size(max(words, self._expected_words), self.agents) * _POOL_GROWTH)
            check_pool(size * pool.itemsize, held, self.step / self.agents)
            self._use(with_pool_of(self._names.inventories, size))
        return super()._play(events, observable, reading)

    def _use(self, inventories: Inventories) -> None:
        """Parts hold the address of the pool, so they are made anew."""
        self._names = self._names._replace(inventories=inventories)
        self._assemblies.clear()
        self._instant.pop(WORDS, None)

    def peaks(self) -> Values:
        return {
            "peak_words": self._history["peak_words"].astype(float),
            "t_peak": self._history["peak_step"] / self.agents,
            "peak_distinct": self._history["peak_distinct"].astype(float),
        }

    def may_be_lost(self, field_b_remains: Flags) -> Flags:
        """Only after consensus, as n_A = n_B = 0 would count as drawing level."""
        _, _, holders, totals = self._names.inventories
        is_unanimous = totals["distinct"][0] == 1 and totals["words"][0] == self.agents and not holders[NAME_A]
        return np.asarray(~field_b_remains & is_unanimous)

    def copy(self, seed: Seed) -> Self:
        twin = super().copy(seed)
        twin._use(Inventories(*map(np.copy, self._names.inventories)))
        twin._history[:] = self._history
        return twin

    def work_per_call(self) -> tuple[float, int]:
        sweeps, _ = super().work_per_call()
        return sweeps / 4, 1 + 500_000 // self.agents
