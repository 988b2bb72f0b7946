"""The loop of the kernels that play agents one by one. It only keeps the order of events.

The work is left to parts (see `compiled/parts.py`), so the loop is the same for every game, source of meetings and
observer, and is compiled once.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, kernel
from engine.compiled.parts import NOTHING, Part, bind, call, run
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.models.agents.events import OBSERVE, Events
from engine.models.agents.meetings.block import BLOCK
from engine.models.agents.meetings.source import Meetings, draw_block, next_stretch
from engine.models.agents.population import SUMS, Population, Reading
from engine.models.observables import ByClass, ByState, Observable
from engine.networks.graph import Graph

GO_ON, FROZEN, DONE = range(3)
"""What an observer says after a stretch. FROZEN means that nothing can change before the next message, and DONE that
the rest of the events can be left unplayed."""


class Moment(NamedTuple):
    """The latest event, which the loop puts here for its parts."""

    last_event: Floats
    """One number: its time, in sweeps."""
    recipients: Array
    """As in `Events`."""


class Rule(NamedTuple):
    prepare_block: Part
    """(0, BLOCK), after a block has been drawn."""
    play_stretch: Part
    """(first slot, count, the interaction at which the stretch begins)."""
    broadcast: Part
    """(the kind of event)."""


class Observer(NamedTuple):
    """Follows a run as it is played."""

    begin: Part = NOTHING
    """At the start of each call of the kernel."""
    after_interactions: Part = NOTHING
    """(first slot, count, the interaction at which the stretch began)."""
    after_message: Part = NOTHING
    """(interactions so far), once everyone has heard it."""


class Counter(NamedTuple):
    """Adds up the counts of an observable: see `Reading`."""

    totals: Floats
    """(class, place)."""
    places: Integers
    """(kind, lane): where a class has that count."""
    add: Part = NOTHING
    """(weight) adds the present counts."""
    settle: Part = NOTHING
    """Brings `totals` up to date, if that has been put off."""


_NO_COUNTER = Counter(np.empty((0, 1)), np.zeros((1, 1), np.int64))


class _Assembly(NamedTuple):
    rule: Rule
    observer: Observer
    observe: Part
    counter: Counter


class LoopedPopulation(Population):
    _meetings: Meetings

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, recipient_words: int = 1) -> None:
        super().__init__(cells, graph, seed)
        self._now = Moment(np.empty(1), np.zeros((2, recipient_words), np.uint64))
        self._assemblies: dict[Any, _Assembly] = {}
        """By what is being observed. Sums go on from where they were when that is observed again."""
        self._instant: dict[Observable, tuple[Part, Counter]] = {}
        self._sample = NOTHING

    @abstractmethod
    def _counter(self, observable: Observable) -> Counter:
        """A new one, which counts agents when it is asked."""

    @abstractmethod
    def _summing(self, observable: Observable, is_rough: bool) -> tuple[Rule, Observer, Counter]:
        """The observer adds to the counter at each interaction."""

    @abstractmethod
    def _playing(self, observable: Observable, watches: bool) -> tuple[Rule, Observer]:
        """The observer looks for the first passage, if it `watches`."""

    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        watches = reading not in SUMS and bool(self.passage.running.any())
        counts = reading == Reading.NOW and events.observations > 0
        task = observable, reading, watches, counts, (self.passage.upper, self.passage.lower, self.passage.stops)
        if task not in self._assemblies:
            self._assemblies[task] = self._assemble(*task[:-1])
        rule, observer, observe, counter = self._assemblies[task]
        observe = self._sample if reading == Reading.SAMPLE else observe
        readings, self._now.last_event[0] = np.empty((events.observations, counter.totals.size)), self.last_event
        _follow(self._meetings, rule, observer, observe, counter.totals.ravel(), self._now, events, self.step, readings)
        return readings.reshape(len(readings), *counter.totals.shape).take(counter.places, axis=-1)

    def _assemble(self, observable: Observable, reading: Reading, watches: bool, counts: bool) -> _Assembly:
        if reading in SUMS:
            rule, observer, counter = self._summing(observable, reading == Reading.ROUGH_SUM)
            return _Assembly(rule, observer, counter.settle, counter)
        counting = self._counting(observable) if counts else (NOTHING, _NO_COUNTER)
        return _Assembly(*self._playing(observable, watches), *counting)

    def _counting(self, observable: Observable) -> tuple[Part, Counter]:
        if observable not in self._instant:
            counter = self._counter(observable)
            self._instant[observable] = (
                bind(_count_afresh, counter.totals.ravel(), counter.add, counter.settle),
                counter,
            )
        return self._instant[observable]

    def counts(self, observable: Observable) -> Floats:
        count, counter = self._counting(observable)
        run(count)
        return counter.totals.take(counter.places, axis=1)

    def can_sum(self, observable: Observable) -> bool:
        return not isinstance(observable, ByClass | ByState)

    def start_sampling(self, observable: Observable, weights: Integers) -> Callable[[Integers], Floats]:
        counter = self._counter(observable)
        self._sample = bind(_add_sample, counter.add, weights, np.zeros(1, np.int64))

        def read(lanes: Integers) -> Floats:
            run(counter.settle)
            return counter.totals.take(counter.places[:, lanes], axis=1)

        return read


@inlined
def _count_afresh(totals: Floats, add: Part, settle: Part) -> None:
    for index in range(len(totals)):
        totals[index] = 0
    call(add, 1)
    call(settle)


@inlined
def _add_sample(add: Part, weights: Integers, taken: Integers) -> None:
    call(add, weights[taken[0]])
    taken[0] += 1


@kernel
def _follow(
    meetings: Meetings,
    rule: Rule,
    observer: Observer,
    observe: Part,
    totals: Floats,
    now: Moment,
    events: Events,
    step: int,
    readings: Floats,
) -> None:
    """Follow the events from interaction number `step`. Each observation copies `totals` to a row of `readings`."""
    observations = 0
    call(observer.begin)
    for event in range(len(events.steps)):
        while step < events.steps[event]:
            if meetings.cursor[0] == BLOCK:
                draw_block(meetings)
                call(rule.prepare_block, 0, BLOCK)
            first, count = next_stretch(meetings, events.steps[event] - step)
            call(rule.play_stretch, first, count, step)
            status = call(observer.after_interactions, first, count, step)
            step += meetings.clock[first + count] - meetings.clock[first]
            if status == DONE:
                return
            if status == FROZEN:
                step = events.steps[event]
        now.last_event[0] = events.times[event]
        if events.kinds[event] == OBSERVE:
            call(observe)
            for index in range(len(totals)):
                readings[observations, index] = totals[index]
            observations += 1
        elif events.kinds[event]:
            for field in range(2):
                for word in range(now.recipients.shape[1]):
                    now.recipients[field, word] = events.recipients[event, field, word]
            call(rule.broadcast, events.kinds[event])
            call(observer.after_message, step)
