"""One run, with its parts."""

from typing import Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.parts import Part, bind
from engine.compiled.randomness import Purpose, Seed
from engine.compiled.simd import aligned_zeros
from engine.experiment.cells import Cells
from engine.game.sides import COMMITTED, A, B
from engine.game.table import Table
from engine.models.agents.initial_condition import audiences, has_audiences, initial_conditions
from engine.models.agents.loop import Counter, LoopedPopulation, Observer, Rule
from engine.models.agents.meetings.block import BLOCK, PADDED
from engine.models.agents.meetings.source import exposures_on, meetings_on, pairs_on
from engine.models.agents.partition import partition_of
from engine.models.agents.pulses import STREAMS
from engine.models.agents.single import media, observers
from engine.models.agents.single.codes import ONLY_THE_SIDE, codes_of
from engine.models.agents.single.lookup import find_bins, lookup_of, play_slots
from engine.models.observables import DENSITIES, ByClass, ByState, Observable
from engine.networks.graph import Graph


class SingleRun(LoopedPopulation):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        ((_, self._assign),) = initial_conditions(cells, graph)
        self.table, self._has_audiences = Table(cells, keeps_idle=bool(cells.setup.solved)), has_audiences(cells)
        self._states, self._exposure = self._assign(graph, seed), self._exposure_on(graph, seed)
        self._meetings = meetings_on(graph, cells.setup.selection, self.table, self._exposure, seed)
        self._purposes = (*STREAMS, Purpose.ORDER) if cells.setup.fields == 2 else STREAMS[:1]
        self._streams = list(map(seed.stream, self._purposes))
        self._bins, self._gains = aligned_zeros((2, PADDED), np.uint32), np.zeros(PADDED, np.int8)
        self._sums, self._is_on = np.zeros((1, 2)), np.zeros(2, dtype=bool)
        """What `Reading.SUM` reads, and whether each steady field is on."""
        self._moves = media.moves_of(self.table)

    def _exposure_on(self, graph: Graph, seed: Seed) -> Floats:
        given = exposures_on(graph)
        if not self._has_audiences:
            return given.copy()  # `restart` writes into it
        reached = np.less(*audiences(self.cells, graph, seed))
        return np.ascontiguousarray(reached * (given if given.size else 1.0))

    def memory(self) -> list[Array]:
        """All the arrays that hold its state, apart from the passage."""
        own = self._states, self._exposure, self._is_on, self._sums, self._bins
        return [*own, *self._meetings.memory(), *self._streams]

    def move_to(self, graph: Graph) -> None:
        """Play on another graph, of the same size and with the same node attributes."""
        if graph is not self.graph:
            meetings, self.graph = self._meetings, graph
            pairs = pairs_on(graph, self.cells.setup.selection, meetings.stream, meetings.words, meetings.drawn)
            self._meetings = meetings._replace(draw_pairs=pairs)

    def restart(self, seed: Seed) -> None:
        """Become the run that this seed would have given, at time 0."""
        self._states[:], self._exposure[:] = self._assign(self.graph, seed), self._exposure_on(self.graph, seed)
        self._is_on[:], self._sums[:], self._meetings.cursor[:] = False, 0, BLOCK
        for stream, purpose in zip(
            (self._meetings.stream, *self._streams), (Purpose.PAIRS, *self._purposes), strict=True
        ):
            stream[:] = seed.stream(purpose)

    @property
    def committed(self) -> Flags:
        return np.array([[name | COMMITTED in self._states] for name in (A, B)])

    def _rule(self, logs: bool) -> Rule:
        lookup, drawn = lookup_of(self.table), self._meetings.drawn
        prepare = bind(find_bins, lookup, self._is_on, drawn, self._bins)
        play = bind(play_slots, lookup, self._states, drawn, self._bins, self._gains, int(logs))
        return Rule(prepare, play, self._broadcast(prepare))

    def _broadcast(self, prepare_block: Part) -> Part:
        if self.table.is_steady:
            return bind(media.switch, self._is_on, prepare_block)
        draws = aligned_zeros((media.AGENTS_AT_ONCE,), np.uint32)
        deliver = [self._delivery(field, draws) for field in range(len(self.cells.setup.sides))]
        return media.pulses(deliver, draws, self.agents, self._exposure, self._streams)

    def _delivery(self, field: int, draws: Array) -> Part:
        return media.delivery(self._moves[field], self._states, draws)

    def _counter(self, observable: Observable) -> Counter:
        if isinstance(observable, ByClass):
            return observers.class_counter(self._states, partition_of(self.graph, observable.by))
        if isinstance(observable, ByState):
            game = self.table.game
            return observers.state_counter(self._states, codes_of(game).state_of, len(game.states))
        return observers.side_counter(self._states, 2 + len(observable.further))

    def _followed(self) -> tuple[Part, Floats, Array, Integers]:
        count, counter = self._counting(DENSITIES)
        return count, counter.totals[0], self._gains, self._meetings.clock

    def _summing(self, observable: Observable, is_rough: bool) -> tuple[Rule, Observer, Counter]:
        return self._rule(logs=True), *observers.summing(*self._followed(), self._sums)

    def _playing(self, observable: Observable, watches: bool) -> tuple[Rule, Observer]:
        if not watches:
            return self._rule(logs=False), Observer()
        return self._rule(logs=True), observers.watching(*self._followed(), self._now.last_event, self.passage)

    def sides(self) -> Array:
        return np.asarray(ONLY_THE_SIDE[self._states])

    def copy(self, seed: Seed) -> Self:
        twin = type(self)(self.cells, self.graph, seed)
        twin._states[:], twin._exposure[:], twin._is_on[:] = self._states, self._exposure, self._is_on
        return twin

    def work_per_call(self) -> tuple[float, int]:
        passes = 1 + sum(map(len, self._moves)) // 4
        return 2e6 / self.agents / (1 + self.table.hearings.sum()), 1 + 10_000_000 // (self.agents * passes)
