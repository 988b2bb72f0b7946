"""Chooses the parts of the bit-sliced kernel, and calls it."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Part, bind, run
from engine.compiled.randomness import Seed
from engine.compiled.simd import load, store
from engine.experiment.cells import Cells
from engine.game.messages import as_limits
from engine.game.rule import COMMITTED, KNOWS_A, KNOWS_B
from engine.models.agents.classes import ClassSums, Partition
from engine.models.agents.events import Events
from engine.models.agents.initial_condition import audiences, has_audiences, initial_conditions
from engine.models.agents.pairs.varied import hearings, is_papers_game, varied_pairs
from engine.models.agents.pairs.weighted import speaker_first
from engine.models.agents.population import Population, Summing
from engine.models.agents.sliced import counting, lanes, loop
from engine.models.agents.sliced.messages.hearing import Hearers
from engine.models.agents.sliced.messages.shared import SharedMessages
from engine.models.agents.sliced.messages.steady import SteadyFields
from engine.models.agents.sliced.observers import sums
from engine.models.agents.sliced.observers.base import LOG_ROWS, STEPS, Moment, Observer
from engine.models.agents.sliced.observers.first_passage import BoundaryWatch
from engine.models.agents.sliced.rules.acceptance import Acceptance, shared_acceptance
from engine.models.agents.sliced.rules.base import RuleParts, stretch_player
from engine.models.agents.sliced.rules.coins import shared_coins
from engine.models.agents.sliced.rules.paper import paper_rule
from engine.models.agents.sliced.rules.varied import varied_rule
from engine.models.agents.sliced.traits import Committed, EveryoneListens, NobodyCommitted, shared_audiences
from engine.networks.graph import Graph

WORTH_NARROWING = 2_000_000
"""Interactions. A run that has lasted this long will repay even a costly setting up of narrow rows."""
_NARROWED_UP_TO = 1 << 15


class _Assembly(NamedTuple):
    rule: RuleParts
    broadcast: Part
    observer: Observer
    watch: BoundaryWatch | None


class SlicedRuns(Population):
    """Up to 256 runs on one graph and one sequence of pairs, each with its own initial condition and fields.

    Here they share all their other random numbers too. Subclasses replace the parts that draw those.
    """

    shares_noise = True
    skips_when_frozen = True
    """Whether to skip ahead once nobody knows A in any lane. Later pairs then depend on all the lanes."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        self._limits, self._steady = as_limits(cells.rates), cells.setup["timing"] == "steady"
        self._is_papers, self._slots_per_interaction = is_papers_game(cells, graph), 1 + hearings(cells)[0].sum()
        self._has_narrow_form = self.lanes > lanes.NARROW and self._is_papers and self.agents <= _NARROWED_UP_TO
        self._log, self._recipients = lanes.rows(LOG_ROWS, self.lanes), lanes.rows(2, self.lanes)
        self._now = Moment(np.empty(1), lanes.as_words(self._recipients))
        self._commitment = self._initialise(cells, graph, seed)
        self._audiences = self._choose_audiences(cells, graph, seed) if has_audiences(cells) else EveryoneListens()
        exposure = graph.attributes.exposure if self.shares_noise else None
        self._source: Any = (
            speaker_first(graph, seed) if self._is_papers else varied_pairs(cells, graph, seed, exposure)
        )
        self._pairs, self._coins = loop.bind_pairs(self._source), self._choose_coins(seed)
        if self._is_papers:
            self._rule: Any = paper_rule(self.lanes, self._coins, self._commitment, graph.offsets)
            self._decide_acceptance = NOTHING
        else:
            acceptance = self._choose_acceptance(cells, graph, seed)
            self._rule = varied_rule(cells, self._coins, acceptance, self._commitment, self._audiences)
            self._decide_acceptance = acceptance.decide
        self._media: Any = (
            SteadyFields(self._rule.steady_names) if self._steady else self._choose_messages(cells, graph, seed)
        )
        self._last_wanted = b""
        self._parts: dict[Any, _Assembly] = {}
        """By what is being observed. Sums go on from where they were when that is observed again."""

    def _choose_audiences(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        return shared_audiences(*audiences(cells, graph, seed))

    def _choose_coins(self, seed: Seed) -> Any:
        return shared_coins(self.lanes)

    def _choose_acceptance(self, cells: Cells, graph: Graph, seed: Seed) -> Acceptance:
        return shared_acceptance(cells, self._source.drawn)

    def _choose_messages(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        return SharedMessages(self._limits, graph.nodes, graph.attributes.exposure, seed)

    def _initial_states(self, cells: Cells, graph: Graph, seed: Seed) -> Iterable[tuple[Flags, Array]]:
        """Lanes with the same head counts start alike."""
        return ((alike, assign(graph, seed)) for alike, assign in initial_conditions(cells, graph))

    def _initialise(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        """Fill the notebooks, and return who is committed: see `traits.py`."""
        self._notebooks = lanes.rows(graph.nodes, self.lanes)
        flags = np.arange(2 * COMMITTED)[:, None] & [[[KNOWS_A]], [[KNOWS_B]], [[COMMITTED]]] > 0
        knows_a, knows_b, is_committed = flags.repeat(self.lanes, axis=2)  # each as (state, lane)
        notebook_of_state, committed = lanes.pack(knows_a, knows_b), None
        for alike, states in self._initial_states(cells, graph, seed):
            run(bind(_add_lanes, self._notebooks, notebook_of_state & lanes.pack(alike[None]), states))
            self._note_committed(alike, states)
            if self.committed[:, alike].any():
                committed = committed or Committed(lanes.rows(graph.nodes, self.lanes))
                run(bind(_add_lanes, committed.rows, lanes.pack(is_committed & alike), states))
        return committed or NobodyCommitted()

    def can_narrow(self) -> bool:
        return self._has_narrow_form and bool(self.passage.running.sum() <= lanes.NARROW)

    def lanes_to_keep(self) -> tuple[Integers, Flags]:
        """For each lane of the narrow rows: the present lane that it copies, and whether it is to run."""
        running = np.flatnonzero(self.passage.running)
        return running, np.ones(len(running), dtype=bool)

    def resume_from(self, wider: "SlicedRuns", chosen: Integers) -> None:
        """Take over some running lanes of a wider population, and the random numbers that it has yet to use."""
        self._notebooks[:] = lanes.pack(*lanes.unpack(wider._notebooks, chosen))
        self._source.drawn[:], self._source.stream[:] = wider._source.drawn, wider._source.stream
        self.step, self._last_event = wider.step, wider._last_event
        self._media.resume_from(wider._media)

    @cached_property
    def _counter(self) -> Observer:
        return sums.name_counts(self._notebooks)

    def _assemble(self, summing: Summing, watches: bool) -> _Assembly:
        """Choose an observer, and the forms of the rule and of the messages that log what it needs."""
        observer, watch = Observer(), None
        if summing == Summing.LEAD:
            observer = sums.lead_sums(self._notebooks, self._log, self._pairs.clock)
        elif summing == Summing.NAME_COUNTS:
            observer = sums.name_count_sums(self._log, self.agents)
        elif watches:
            watch = BoundaryWatch(self._notebooks, self._log, self._pairs.clock, self._now, self.passage)
            observer = watch.observer(self.stops_at_boundary, self.skips_when_frozen and not self._steady)
        traits, logs = (self._commitment, self._audiences), observer.logs == STEPS
        hearers = Hearers(self._notebooks, *traits, self._recipients, logs, self._log, observer.after_hearings)
        play_stretch = stretch_player(self._rule, self._notebooks, self._source.drawn, self._log, observer.logs)
        rule = RuleParts(self._coins.toss, self._decide_acceptance, play_stretch)
        return _Assembly(rule, self._media.broadcast(hearers), observer, watch)

    def _play(self, events: Events, summing: Summing) -> Floats:
        watches = summing in (Summing.NOTHING, Summing.CLASSES) and bool(self.passage.running.any())
        task = summing, watches, self.passage.upper, self.passage.lower, self.stops_at_boundary
        if task not in self._parts:
            self._parts[task] = self._assemble(summing, watches)
        rule, broadcast, observer, watch = self._parts[task]
        if summing == Summing.CLASSES:
            observer = observer._replace(observe=self.count_classes)
        elif summing == Summing.NOTHING and events.observations:
            observer = observer._replace(observe=self._counter.observe, reading=self._counter.reading)
        if self.wanted.tobytes() != self._last_wanted:
            self._last_wanted = self.wanted.tobytes()
            self._media.restrict_to(self.wanted, self._limits)
        if watch:
            watch.follow(self.passage.running)
            if isinstance(self._media, SharedMessages):
                # At every call, because renewing the draws only on narrowing would make that depend on their outcome.
                self._media.discard_draws()
        readings, self._now.last_event[0] = np.empty((events.observations, len(observer.reading))), self._last_event
        loop.play(self._pairs, rule, broadcast, observer, self._now, events, self.step, readings)
        if not len(observer.reading):
            return np.empty((events.observations, 2, self.lanes))
        return lanes.by_lane(readings, self.lanes)

    def name_counts(self) -> Integers:
        run(self._counter.observe)
        return lanes.by_lane(self._counter.reading, self.lanes).astype(np.int64)

    def class_sums(self, partition: Partition) -> ClassSums:
        tally = counting.Tally(self._notebooks, partition)
        places = lanes.by_lane(np.arange(tally.totals.shape[1]), self.lanes)
        return ClassSums(tally.add, lambda chosen: tally.read().take(places[:, chosen], axis=1))

    def next_pruning(self, time: float) -> float:
        return super().next_pruning(time) if self.shares_noise else time * 2 + 3e5 / self.agents

    def work_per_call(self) -> tuple[float, int]:
        return 2e6 / self.agents / self._slots_per_interaction, 1 + 5_000_000 // self.agents


@inlined
def _add_lanes(rows: Array, row_of_state: Array, states: Array) -> None:
    for agent in range(len(states)):
        store(rows, agent, load(rows, agent) | load(row_of_state, states[agent]))
