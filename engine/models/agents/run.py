"""A run of agents as measures see it, on whichever kernel suits its cells."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.control import Control
from engine.compiled.randomness import Purpose, Seed
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.games.game import SIDES
from engine.game.timetable import Timetable
from engine.models.agents.classes import ClassSums, Everyone, Partition, class_counter
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.events import EventQueue, step_at
from engine.models.agents.kernel_choice import has_own_noise, is_countable
from engine.models.agents.population import NO_BOUNDARY, Population, Summing
from engine.models.agents.single.many_names.population import ManyNamesRun
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.own_runs import OwnRuns
from engine.models.agents.sliced.population import SlicedRuns
from engine.models.first_passage import FirstPassage
from engine.networks.graph import Graph

Kernel = Callable[[Cells, Graph, Seed], Population]

_SAMPLES_IN_WINDOW, _SAMPLES_IN_BLOCKS, _MOST_SAMPLES = 16, 4, 2000
"""For the time averages within classes. The first two are per period."""
_READINGS_AT_ONCE = 1024
_CLASS_COUNTS_PER_CALL = 50_000
"""Observations times classes. More would make a run with `by=node` slow to cancel."""
_NO_OBSERVATIONS = np.empty(0)
_SWEEPS_WORTH_NARROWING = 200


def single_run(setup: Experiment) -> type[SingleRun]:
    return ManyNamesRun if setup.has_many_names else SingleRun


def _cuts(edges: Floats, finest: float) -> Integers:
    """The edges, and evenly spaced interactions between the first and the last."""
    even = np.arange(edges.min(), edges.max(), math.ceil(max(finest, np.ptp(edges) / _MOST_SAMPLES)))
    return np.union1d(edges, even).astype(np.int64)


def _means_between(sums: Floats, steps: Floats) -> Floats:
    """From running sums as (edge, density, cell), and the interactions at those edges. It is 0 between equal edges."""
    lengths = np.diff(steps, axis=0)
    return np.asarray(np.diff(sums, axis=0) / np.where(lengths == 0, 1, lengths)[:, None])


class Agents:
    """One run of each cell, from time 0. Several cells share their pairs and their graph. Times are in sweeps."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, control: Control, kernel: Kernel | None = None) -> None:
        if kernel is None:
            alone = CountedRun if is_countable(cells.setup, graph.nodes) else single_run(cells.setup)
            kernel = alone if cells.size == 1 else OwnRuns if has_own_noise(cells.setup) else SlicedRuns
        self.cells, self.control, self.graph, self._seed = cells, control, graph, seed
        self.population = kernel(cells, graph, seed)
        self.timetable = Timetable.of(cells)
        self._queue = EventQueue(self.timetable, graph.nodes)
        self.time = 0.0
        self._is_summing = False
        self.warnings: Values = {}

    def _advance(self, until: float, observations: Floats, summing: Summing = Summing.NOTHING) -> Floats:
        """Make one kernel call, short enough that the run can be cancelled promptly."""
        self.control.checkpoint()
        sweeps, most = self.population.work_per_call()
        events = self._queue.next(min(until, self.time + sweeps), observations, most)
        self.time = max(self.time, float(events.times[-1]))
        return self.population.play(events, summing)

    def _observe(self, times: Floats, summing: Summing = Summing.NOTHING) -> Floats:
        """Play to the last of the times, and return what `Population.play` reads at each."""
        readings, seen = np.empty((len(times), self.population.readings, self.cells.size)), 0
        while seen < len(times):
            new = self._advance(math.inf, times[seen:], summing)
            readings[seen : seen + len(new)] = new
            seen += len(new)
        return readings

    def as_densities(self, know_a: Floats, know_b: Floats, among: int | None = None) -> Values:
        """n_a, n_b and n_ab, from the numbers of agents who know each name `among` some; by default among all."""
        agents = among or self.population.agents
        counts = {"n_a": agents - know_b, "n_b": agents - know_a, "n_ab": know_a + know_b - agents}
        return {name: np.maximum(count, 0) / agents for name, count in counts.items()}

    def densities(self, times: Floats) -> Values:
        """n_a, n_b and n_ab at increasing times: (cell, time). A later call goes on from where this one ends.

        With many names there are also `words`, `distinct` and `success_rate`.
        """
        readings = self._observe(np.ascontiguousarray(times))
        return self.as_densities(readings[:, 0].T, readings[:, 1].T) | self.population.further_values(readings)

    def mean_name_shares(self, edges: Floats) -> Floats:
        """The mean shares who know A and B in successive windows: (window, name, cell), for edges as (edge, cell)."""
        agents = self.population.agents
        times, which = np.unique(edges, return_inverse=True)
        which, at_edges = which.reshape(edges.shape), np.empty((*edges.shape, 2))
        self._observe(times[:1])
        for first in range(0, len(times), _READINGS_AT_ONCE):
            sums = self._observe(times[first : first + _READINGS_AT_ONCE], Summing.NAME_COUNTS)
            edge, cell = np.nonzero((which >= first) & (which < first + _READINGS_AT_ONCE))
            at_edges[edge, cell] = sums[which[edge, cell] - first, :2, cell]
        return _means_between(at_edges.transpose(0, 2, 1), step_at(edges, agents)) / agents

    def _start_class_sums(self, partition: Partition, weights: Integers) -> ClassSums:
        """Each later time of `_add_to_class_sums` counts with the next of the weights."""
        by_state = isinstance(partition, Everyone)
        sums = self.population.state_sums() if by_state else self.population.class_sums(partition)
        self.population.count_classes = class_counter(sums, partition, weights)
        return sums

    def _add_to_class_sums(self, times: Floats, partition: Partition) -> None:
        seen, at_once = 0, 1 + _CLASS_COUNTS_PER_CALL // len(partition.sizes)
        while seen < len(times):
            seen += len(self._advance(math.inf, times[seen : seen + at_once], Summing.CLASSES))

    def densities_by(self, times: Floats, partition: Partition) -> Values:
        """As `densities`, within each class of agents: (cell, time, class)."""
        know_a, know_b = self._shares_by(times, partition)
        return self.as_densities(know_a, know_b, among=1)

    def densities_by_state(self, times: Floats) -> tuple[Values, Floats]:
        """For a general game: what `densities` gives, and the density of each state as (cell, time, state)."""
        shares = self._shares_by(times, Everyone(self.population.agents))[..., 0]
        return self.by_side(shares), np.moveaxis(shares, 0, -1)

    def by_side(self, shares: Floats) -> Values:
        """n_a, n_b and n_ab, from the shares of a general game's states as (state, ...)."""
        sides = np.array(self.cells.setup.game.sides)
        return {f"n_{side.lower()}": shares[sides == side].sum(axis=0) for side in SIDES}

    def _shares_by(self, times: Floats, partition: Partition) -> Floats:
        """(name or state, cell, time, class)."""
        sums = self._start_class_sums(partition, np.ones(len(times), np.int64))
        before = sums.read(np.arange(self.cells.size))
        shares = np.empty((before.shape[1], self.cells.size, len(times), len(partition.sizes)))
        for index in range(len(times)):
            self._add_to_class_sums(times[index : index + 1], partition)
            after = sums.read(np.arange(self.cells.size))
            shares[:, :, index], before = np.moveaxis(after - before, 0, -1) / partition.sizes, after
        return shares

    def mean_name_shares_by(
        self, window: Floats, partition: Partition, blocks: Floats, pools: Floats
    ) -> tuple[Floats, Floats]:
        """The mean shares who know each name: (name, cell, class) in a window, and (block, pool and name, cell).

        `window` and `blocks` are edges, as (edge, cell). `pools` says which classes are counted together, as (pool,
        class). For `Everyone`, the states of a general game take the place of the names.
        Time is cut into short intervals, and each is sampled at one random interaction, which is unbiased.
        """
        agents = self.population.agents
        window, blocks = step_at(window, agents), step_at(blocks, agents)
        period = min(self.timetable.clocks["period"].min(), 2) * agents
        cuts = np.union1d(_cuts(window, period / _SAMPLES_IN_WINDOW), _cuts(blocks, period / _SAMPLES_IN_BLOCKS))
        picked = self._seed.generator(Purpose.OBSERVATIONS).integers(cuts[:-1], cuts[1:])
        # The last moment that is rounded to each step, so that the messages due there have been sent.
        times, sums = (picked + 0.5 - 1e-3 * (picked % 2)) / agents, self._start_class_sums(partition, np.diff(cuts))
        in_window = np.zeros((2, *sums.read(np.zeros(1, int)).shape[:2], self.cells.size))
        in_blocks = np.zeros((len(blocks), len(pools), *in_window.shape[2:]))
        for first, beyond in pairwise(np.searchsorted(cuts, np.union1d(window, blocks)).tolist()):
            self._add_to_class_sums(times[first:beyond], partition)
            for edges, found, weights in ((window, in_window, None), (blocks, in_blocks, pools)):
                edge, cell = np.nonzero(edges == cuts[beyond])
                if len(cell):
                    read = sums.read(cell) if weights is None else np.tensordot(weights, sums.read(cell), 1)
                    found[edge, ..., cell] = np.moveaxis(read, -1, 0)
        by_class = (in_window[1] - in_window[0]) / (window[1] - window[0])
        by_pool = _means_between(in_blocks.reshape(len(blocks), -1, self.cells.size), blocks)
        return by_class.transpose(1, 2, 0) / partition.sizes, by_pool / agents

    def mean_state_shares(self, window: Floats, blocks: Floats) -> tuple[Floats, Floats]:
        """For a general game: the mean shares as (state, cell) in a window, and as (block, state, cell)."""
        shares, means = self.mean_name_shares_by(window, Everyone(self.population.agents), blocks, np.ones((1, 1)))
        return shares[..., 0], means

    def lead_sums(self, times: Floats) -> tuple[Floats, Floats]:
        """At each time: the interactions so far, and the sum over them of the agents in A minus those in B, by cell.

        The sums start at the first time of the first call, and a later call goes on from where this one ends.
        """
        if not self._is_summing:
            self._observe(times[:1])
        self._is_summing = True
        sums = self._observe(times, Summing.LEAD)
        return step_at(times, self.population.agents), sums[:, 0] - sums[:, 1]

    def set_boundaries(self, upper: int, lower: int = -NO_BOUNDARY) -> None:
        """From now on, record the first passage of the lead to one of two boundaries."""
        self.population.watch_for(upper, lower)

    def watch_for_overtaking(self) -> None:
        """Watch for n_A ≥ n_B. A cell in which A is ahead already has won at time 0, with no message."""
        self.set_boundaries(upper=0)
        know_a, know_b = self.population.name_counts()
        for lane in np.flatnonzero(know_a > know_b).tolist():
            self.population.passage.finish(lane, 0, -1.0, True)

    def passage_so_far(self) -> tuple[Floats, Floats]:
        """By cell, the messages of field A and the time until the first passage; NaN where it has not come yet."""
        passage = self.population.passage
        time = np.where(passage.step >= 0, passage.step / self.population.agents, np.nan)
        sent = self.timetable.sent_by(np.nan_to_num(time) if self.timetable.steady else passage.last_event, 0)
        return np.where(passage.step >= 0, sent, np.nan), time

    def first_overtaking(self, entered: Flags | bool = True) -> FirstPassage:
        """Play the `entered` cells until A draws level, or until field A has sent `max_messages`."""
        cap = self.cells["max_messages"]
        self.watch_for_overtaking()
        self.population.passage.running[:] &= entered
        result = self.run_to_boundary(self.timetable.time_of(cap, 0), Agents._a_is_extinct)
        late = result.messages > cap
        messages, time = (np.where(late, np.nan, value) for value in (result.messages, result.time))
        return FirstPassage(result.won & ~late, result.capped | late, time, messages)

    def _a_is_extinct(self) -> Flags:
        """The lanes in which nobody knows A, and nothing is left that could bring it back."""
        running, counts = self.population.passage.running, self.timetable.clocks["count"]
        acts = self.cells.rates[:, ::2] if self.cells.setup.plays_naming_game else self.cells.strengths
        planned = np.where(acts > 0, counts, 0)
        if not (np.isfinite(planned[:, 0]) & running).any():
            return np.zeros(self.cells.size, dtype=bool)
        remain = np.column_stack([self.timetable.sent_by(self.time * (1 - 1e-9), field) for field in (0, 1)]) < planned
        spent = ~remain[:, 0] & running
        return self.population.is_lost_for_a(spent, remain) if spent.any() else spent

    def run_to_boundary(self, deadline: Floats, is_hopeless: "Callable[[Agents], Flags] | None" = None) -> FirstPassage:
        """Play until every cell has reached a boundary or its deadline, or `is_hopeless` says that it never will.

        Coupled runs may also give up some weak cells, which are then still `running` in the population's `passage`.
        """
        population, passage = self.population, self.population.passage
        hopeless, population.stops_at_boundary = np.zeros(self.cells.size, dtype=bool), True
        while passage.running.any() and not self._narrowing_pays(deadline):
            population.wanted[:] = passage.running
            until = population.next_pruning(self.time)
            self._advance(min(until, deadline.max() * (1 + 1e-9)), _NO_OBSERVATIONS)
            if is_hopeless:
                hopeless |= is_hopeless(self)
            passage.running[:] &= ~hopeless & (self.time <= deadline)
        if passage.running.any():
            rest, copied = self._narrowed()
            in_use = rest.population.passage.running.copy()
            late, lanes = rest.run_to_boundary(deadline[copied], is_hopeless), copied[in_use]
            hopeless[lanes] = (~late.won & ~late.capped)[in_use]
            for outcome, found in zip(passage[-3:], rest.population.passage[-3:], strict=True):
                outcome[lanes] = found[in_use]
            passage.running[lanes] = False
        won = (passage.step >= 0) & (passage.step <= step_at(deadline, population.agents))
        messages, time = (np.where(won, value, np.nan) for value in self.passage_so_far())
        return FirstPassage(won, ~won & ~hopeless, time, messages)

    def _narrowing_pays(self, deadline: Floats) -> bool:
        running = self.population.passage.running
        return self.population.can_narrow() and deadline[running].max() > self.time + _SWEEPS_WORTH_NARROWING

    def _narrowed(self) -> tuple["Agents", Integers]:
        """A run that goes on with narrow rows, which are faster, and the present lane that each of its lanes copies."""
        assert isinstance(self.population, SlicedRuns)
        passage, (lanes, running) = self.population.passage, self.population.lanes_to_keep()
        rest = Agents(self.cells.take(lanes), self.graph, self._seed, self.control, type(self.population))
        assert isinstance(rest.population, SlicedRuns)
        rest.set_boundaries(passage.upper, passage.lower)
        rest.population.passage.running[:] = running
        rest.population.resume_from(self.population, lanes)
        rest._queue.resume_from(self._queue)
        rest.time = self.time
        return rest, lanes
