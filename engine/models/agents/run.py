"""A run of agents as measures see it, on whichever kernel suits its cells."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Self

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.control import Control
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.events import EventQueue, step_at
from engine.models.agents.kernel_choice import is_countable
from engine.models.agents.many_names.population import ManyNamesRun
from engine.models.agents.partition import partition_of
from engine.models.agents.population import NO_BOUNDARY, Population, Reading
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.few_names import FewNamesRuns
from engine.models.agents.sliced.population import SlicedRuns
from engine.models.first_passage import OVERTAKING, Boundary, FirstPassage
from engine.models.observables import DENSITIES, LEAD, ByClass, ByState, Observable
from engine.models.settling import FiniteRun
from engine.networks.graph import Graph

_SAMPLES_IN_WINDOW, _SAMPLES_IN_BLOCKS, _MOST_SAMPLES = 16, 4, 2000
"""For time averages that are made from samples. The first two are per period."""
_POOLS_OF_GROUPS = 4
_READINGS_AT_ONCE = 1024
_CLASS_COUNTS_PER_CALL = 4096
"""Observations times classes. More would take much memory with `by=node`, and be slow to cancel."""
_NO_OBSERVATIONS = np.empty(0)
_SWEEPS_WORTH_NARROWING = 200


def single_run(cells: Cells) -> type[SingleRun]:
    return ManyNamesRun if cells.setup.has_many_names else SingleRun


def start(cells: Cells, graph: Graph, seed: Seed, control: Control) -> "Agents":
    if cells.size > 1:
        return Agents((FewNamesRuns if cells.setup.has_many_names else SlicedRuns)(cells, graph, seed), control)
    kernel = CountedRun if is_countable(cells.setup, graph.nodes) else single_run(cells)
    return Agents(kernel(cells, graph, seed), control)


def _cuts(edges: Floats, finest: float) -> Integers:
    """The edges, and evenly spaced interactions between the first and the last."""
    even = np.arange(edges.min(), edges.max(), math.ceil(max(finest, np.ptp(edges) / _MOST_SAMPLES)))
    return np.union1d(edges, even).astype(np.int64)


def _means_between(sums: Floats, steps: Floats) -> Floats:
    """From running sums as (edge, class, kind, cell), and the steps at those edges. Between equal edges it is 0."""
    lengths = np.diff(steps, axis=0)
    return np.asarray(np.diff(sums, axis=0) / np.where(lengths == 0, 1, lengths)[:, None, None])


class Agents(FiniteRun):
    """Several cells share their graph and their meetings."""

    def __init__(self, population: Population, control: Control) -> None:
        self.population, self.control = population, control
        self.cells, self.graph, self.agents = population.cells, population.graph, population.agents
        self.timetable = Timetable.of(self.cells)
        self._queue = EventQueue(self.timetable, self.agents)
        self.time = 0.0
        self._is_summing = False

    def copy(self, branch: int) -> Self:
        return self._continued_by(self.population.copy(replace(self.population.seed, branch=branch)))

    def _continued_by(self, population: Population) -> Self:
        run = type(self)(population, self.control)
        run.time, population.step, population.last_event = self.time, self.population.step, self.population.last_event
        run._queue.resume_from(self._queue)
        return run

    def _advance(
        self, until: float, times: Floats, observable: Observable = DENSITIES, reading: Reading = Reading.NOW
    ) -> Floats:
        """Make one kernel call, short enough that the run can be cancelled promptly."""
        self.control.checkpoint()
        sweeps, most = self.population.work_per_call()
        events = self._queue.next(min(until, self.time + sweeps), times, most)
        self.time = max(self.time, float(events.times[-1]))
        return self.population.play(events, observable, reading)

    def _read(self, times: Floats, observable: Observable = DENSITIES, reading: Reading = Reading.NOW) -> Floats:
        """Play to the last of the times, and return the counts at each: (time, class, kind, cell)."""
        at_once, seen, found = 1 + _CLASS_COUNTS_PER_CALL // len(self._class_sizes(observable)), 0, []
        while seen < len(times):
            if len(counts := self._advance(math.inf, times[seen : seen + at_once], observable, reading)):
                found.append(counts)
                seen += len(counts)
        return np.concatenate(found)

    def _class_sizes(self, observable: Observable) -> Integers:
        return (
            partition_of(self.graph, observable.by).sizes
            if isinstance(observable, ByClass)
            else np.array([self.agents])
        )

    def _counted_for(self, observable: Observable) -> Observable:
        """Sides are counted faster than states, and in many games they are the same."""
        sides = self.cells.setup.game.sides
        are_the_same = isinstance(observable, ByState) and len(set(sides)) == len(sides)
        return Observable(further=observable.further) if are_the_same else observable

    def _values(self, observable: Observable, counts: Floats) -> Values:
        """From (..., class, kind, cell) to values as (cell, ...), which end with the class if there are classes."""
        game, sizes = self.cells.setup.game, self._class_sizes(observable)
        counts = np.moveaxis(counts, (-2, -1), (0, 1))
        if not isinstance(observable, ByClass):
            counts, sizes = counts[..., 0], sizes[0]
        if isinstance(self._counted_for(observable), ByState):
            return observable.of_states(counts / sizes, game)
        know_a, know_b, *further = counts
        by_side = np.maximum([sizes - know_b, sizes - know_a, know_a + know_b - sizes], 0) / sizes
        return observable.of_sides(by_side, game) | dict(zip(observable.further, further, strict=True))

    def observe(self, observable: Observable, times: Floats) -> Values:
        return self._values(observable, self._read(np.ascontiguousarray(times), self._counted_for(observable)))

    def average(self, observable: Observable, window: Floats, blocks: Floats) -> tuple[Values, Floats]:
        counted = self._counted_for(observable)
        if self.population.can_sum(counted):
            # Before a window that the user chose, the blocks decide nothing but the flag `settled`.
            rough_until = window[0].min() if np.isfinite(self.cells["transient"]).all() else -1.0
            means = self._summed_means(counted, np.concatenate([blocks, window]), rough_until)
            in_window, in_blocks = means[-1], means[:-2]
        else:
            in_window, in_blocks = self._sampled_means(
                counted, step_at(window, self.agents), step_at(blocks, self.agents)
            )
        return self._values(observable, in_window), in_blocks.reshape(len(in_blocks), -1, self.cells.size) / self.agents

    def _summed_means(self, observable: Observable, edges: Floats, rough_until: float) -> Floats:
        times, which = np.unique(edges, return_inverse=True)
        which, at_edges = which.reshape(edges.shape), np.empty(0)
        self._read(times[:1])
        rough = int(np.searchsorted(times, rough_until, "right"))
        for first, beyond in pairwise(sorted({*range(0, len(times), _READINGS_AT_ONCE), rough, len(times)})):
            sums = self._read(times[first:beyond], observable, Reading.ROUGH_SUM if first < rough else Reading.SUM)
            at_edges = at_edges if first else np.empty((len(edges), *sums.shape[1:]))
            edge, cell = np.nonzero((which >= first) & (which < beyond))
            at_edges[edge, ..., cell] = sums[which[edge, cell] - first, ..., cell]
        return _means_between(at_edges, step_at(edges, self.agents))

    def _sampled_means(self, observable: Observable, window: Floats, blocks: Floats) -> tuple[Floats, Floats]:
        """Time is cut into short intervals, and each is sampled at one random interaction, which is unbiased."""
        period = min(self.timetable.clocks["period"].min(), 2) * self.agents
        cuts = np.union1d(_cuts(window, period / _SAMPLES_IN_WINDOW), _cuts(blocks, period / _SAMPLES_IN_BLOCKS))
        picked = self.population.seed.generator(Purpose.OBSERVATIONS).integers(cuts[:-1], cuts[1:])
        # The last moment that is rounded to each step, so that the messages due there have been sent.
        times = (picked + 0.5 - 1e-3 * (picked % 2)) / self.agents
        read, pools = self.population.start_sampling(observable, np.diff(cuts)), self._pools(observable)
        in_window = np.zeros((2, *read(np.zeros(1, int)).shape[:2], self.cells.size))
        in_blocks = np.zeros((len(blocks), len(pools), *in_window.shape[2:]))
        for first, beyond in pairwise(np.searchsorted(cuts, np.union1d(window, blocks)).tolist()):
            self._read(times[first:beyond], observable, Reading.SAMPLE)
            for edges, found, weights in ((window, in_window, None), (blocks, in_blocks, pools)):
                edge, cell = np.nonzero(edges == cuts[beyond])
                if len(cell):
                    sums = read(cell) if weights is None else np.tensordot(weights, read(cell), 1)
                    found[edge, ..., cell] = np.moveaxis(sums, -1, 0)
        return _means_between(in_window, window)[0], _means_between(in_blocks, blocks)

    def _pools(self, observable: Observable) -> Floats:
        """Which classes are watched together for a drift: (pool, class)."""
        classes = np.arange(len(self._class_sizes(observable)))
        pools = np.ones((1, len(classes)))
        if observable != ByClass("group"):
            return pools
        # Two groups can move in opposite ways while their sum stands still.
        return np.concatenate([pools, classes % _POOLS_OF_GROUPS == np.arange(_POOLS_OF_GROUPS)[:, None]])

    def lead_sums(self, times: Floats) -> tuple[Floats, Floats]:
        """At each time: the interactions so far, and the sum over them of the agents in A minus those in B, by cell.

        The sums start at the first time of the first call, and a later call goes on from where this one ends.
        """
        if not self._is_summing:
            self._read(times[:1])
        self._is_summing = True
        sums = self._read(times, LEAD, Reading.SUM)[:, 0]
        return step_at(times, self.agents), sums[:, 0] - sums[:, 1]

    def watch_for(self, boundary: Boundary, stops: bool = False) -> None:
        """From now on, record the first passage. A cell beyond the upper boundary has passed already."""
        upper, lower = (round(np.clip(share * self.agents, -NO_BOUNDARY, NO_BOUNDARY)) for share in boundary)
        population = self.population
        population.watch_for(upper, lower, stops)
        if upper < self.agents:
            know_a, know_b = population.counts(DENSITIES)[0]
            passage, ahead = population.passage, know_a - know_b > upper
            passage.running[ahead], passage.at_upper[ahead] = False, True
            passage.step[ahead], passage.last_event[ahead] = population.step, population.last_event

    def passage_so_far(self) -> tuple[Floats, Floats]:
        """By cell, the time until the first passage and the messages of field A; NaN where it has not come yet."""
        passage = self.population.passage
        time = np.where(passage.step >= 0, passage.step / self.agents, np.nan)
        sent = self.timetable.sent_by(np.nan_to_num(time) if self.timetable.steady else passage.last_event, 0)
        return time, np.where(passage.step >= 0, sent, np.nan)

    def run_to(self, boundary: Boundary, deadline: Floats, entered: Flags | bool = True) -> FirstPassage:
        """Coupled runs may give up some weak cells, which are then still `running` in the population's `passage`."""
        self.watch_for(boundary, stops=True)
        self.population.passage.running[:] &= entered
        hopeless, passage = self._play_to(boundary, deadline), self.population.passage
        won = (passage.step >= 0) & (passage.step <= step_at(deadline, self.agents))
        time, messages = (np.where(won, value, np.nan) for value in self.passage_so_far())
        return FirstPassage(won, ~won & ~hopeless, time, messages, passage.at_upper)

    def _play_to(self, boundary: Boundary, deadline: Floats) -> Flags:
        """Returns the cells that can never reach it."""
        population, passage = self.population, self.population.passage
        hopeless = np.zeros(self.cells.size, dtype=bool)
        can_be_lost = ~(self.timetable.endless[:, 0] & population.table.leaves_b()) & (boundary == OVERTAKING)
        if boundary != OVERTAKING and not self.cells.setup.has_many_names:  # those still have their peaks to reach
            hopeless |= population.committed.all(axis=0) & (min(boundary.upper, -boundary.lower) >= 1)
        running = passage.running
        running &= ~hopeless
        while running.any():
            if deadline[running].max() > self.time + _SWEEPS_WORTH_NARROWING and (narrow := population.narrowed()):
                rest, lanes = self._continued_by(narrow[0]), narrow[1]
                rest.population.watch_for(passage.upper, passage.lower, stops=True)
                in_use = rest.population.passage.running[:] = running[lanes]
                hopeless[lanes[in_use]] = rest._play_to(boundary, deadline[lanes])[in_use]
                for outcome, found in zip(passage[3:], rest.population.passage[3:], strict=True):
                    outcome[lanes[in_use]] = found[in_use]
                break
            population.wanted[:] = running
            self._advance(min(population.next_pruning(self.time), deadline.max() * (1 + 1e-9)), _NO_OBSERVATIONS)
            if (can_be_lost & running).any():
                hopeless |= running & self._is_lost()
            running &= ~hopeless & (self.time <= deadline)
        return hopeless

    def _is_lost(self) -> Flags:
        """The cells in which nobody knows A, and nothing is left that could bring it back."""
        population, sides = self.population, np.array(self.population.table.game.sides)
        if not (lost := population.counts(DENSITIES)[0, 0] == 0).any():
            return np.asarray(lost)
        sent = np.array([self.timetable.sent_by(self.time * (1 - 1e-9), field) for field in (0, 1)])
        remain = sent < self.timetable.clocks["count"].T
        present = (sides == "B")[:, None] & lost
        if (sides == "B").sum() > 1:
            present &= population.counts(ByState(()))[0] > 0
        b_remains = remain[1] & (self.cells.strengths[:, 1] > 0)
        return np.asarray(lost & population.table.stays_with_b(present, remain) & population.may_be_lost(b_remains))
