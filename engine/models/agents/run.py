"""The agents' measures, on whichever kernel suits the cells."""

import math

import numpy as np

from engine.models.agents.agenda import Agenda, step_at
from engine.models.agents.counted import CountedRun
from engine.models.agents.lanes import NARROW
from engine.models.agents.population import Population
from engine.models.agents.single import SingleRun
from engine.models.agents.sliced import SlicedRuns
from engine.basics.arrays import Floats, Values
from engine.experiment.cells import Cells
from engine.compiled.randomness import Seed
from engine.basics.control import Control
from engine.scan.memory import COUNTED_FROM
from engine.networks.graph import Graph
from engine.game.timetable import Timetable

_FIRST_TRANSIENT = 200.0
_ATTEMPTS = 4
_NO_LOOKS = np.empty(0)
_NARROWED_UP_TO = 1 << 15
_SWEEPS_WORTH_NARROWING = 200


class Agents:
    """One run of each cell, from time 0. Several cells share their pairs and their graph."""

    def __init__(
        self, cells: Cells, graph: Graph, seed: Seed, control: Control, kernel: type[Population] | None = None
    ) -> None:
        if kernel is None:
            alone = CountedRun if graph.is_complete and graph.nodes >= COUNTED_FROM else SingleRun
            kernel = SlicedRuns if cells.size > 1 else alone
        self.cells, self.control, self._graph, self._seed = cells, control, graph, seed
        self.population = kernel(cells, graph, seed)
        self.timetable = Timetable.of(cells)
        self._agenda = Agenda(self.timetable, graph.nodes)
        self._time = 0.0

    def _advance(self, until: float, looks: Floats, summing: bool = False) -> Floats:
        """One short kernel call."""
        self.control.checkpoint()
        sweeps, most = self.population.pace()
        events = self._agenda.next(min(until, self._time + sweeps), looks, most)
        self._time = max(self._time, float(events.times[-1]))
        return self.population.play(events, summing)

    def _look(self, times: Floats, summing: bool = False) -> Floats:
        readings, seen = np.empty((len(times), 2, self.cells.size)), 0
        while seen < len(times):
            new = self._advance(math.inf, times[seen:], summing)
            readings[seen : seen + len(new)] = new
            seen += len(new)
        return readings

    def _densities(self, know_a: Floats, know_b: Floats) -> Values:
        agents = self.population.agents
        counts = {"n_a": agents - know_b, "n_b": agents - know_a, "n_ab": know_a + know_b - agents}
        return {name: np.maximum(count, 0) / agents for name, count in counts.items()}

    def series(self, times: Floats) -> Values:
        """Densities at increasing times. A later call goes on from where this one ends."""
        readings = self._look(np.ascontiguousarray(times))
        return self._densities(readings[:, 0].T, readings[:, 1].T)

    def start_race(self) -> None:
        """Watch for the first moment with n_A ≥ n_B from now on."""
        know_a, know_b = self.population.knowers()
        ahead = know_a > know_b
        self.population.racing[:] = ~ahead
        self.population.passed_step[ahead], self.population.passed_after[ahead] = 0, -1

    def passage(self) -> tuple[Floats, Floats]:
        """The messages sent and the time taken until A drew level; NaN where it has not."""
        population = self.population
        passed = population.passed_step >= 0
        messages = self.timetable.sent_by(population.passed_after, 0)
        return np.where(passed, messages, np.nan), np.where(passed, population.passed_step / population.agents, np.nan)

    def cost(self) -> Values:
        self.start_race()
        return self._race()

    def _race(self) -> Values:
        population, timetable, cap = self.population, self.timetable, self.cells["max_messages"]
        deadline = timetable.time_of(cap, 0)
        planned = np.where(self.cells["alpha_b"] > 0, timetable.clocks["count"][:, 0], 0)
        hopeless = np.zeros(self.cells.size, dtype=bool)
        while population.racing.any() and not self._narrowing_pays(deadline):
            population.wanted[:] = population.racing
            # Stretches grow, so that a quick win is not followed by a long wait.
            self._advance(min(self._time * 1.25 + 2e4 / population.agents, deadline.max() * (1 + 1e-9)), _NO_LOOKS)
            spent = timetable.sent_by(self._time * (1 - 1e-9), 0) >= planned
            if (spent & population.racing).any():  # once nobody knows A, only a message can bring it back
                hopeless |= spent & population.racing & (population.knowers()[0] == 0)
            population.racing &= ~hopeless & (self._time <= deadline)
        messages, t_star = self.passage()
        won = (messages <= cap) & (population.passed_step <= step_at(deadline, population.agents))
        values = {
            "messages": np.where(won, messages, np.nan),
            "t_star": np.where(won, t_star, np.nan),
            "success": won.astype(float),
            "capped": (~won & ~hopeless).astype(float),
        }
        if population.racing.any():
            for name, found in self._narrowed()._race().items():
                values[name][population.racing] = found
        return values

    def _narrowing_pays(self, deadline: Floats) -> bool:
        racing = self.population.racing
        fits = self.cells.size > NARROW >= racing.sum() and self.population.agents <= _NARROWED_UP_TO
        return bool(fits and deadline[racing].max() > self._time + _SWEEPS_WORTH_NARROWING)

    def _narrowed(self) -> "Agents":
        """The lanes still racing, on narrow rows. Those take a quarter of the cache, and half the time."""
        lanes = np.flatnonzero(self.population.racing)
        rest = Agents(self.cells.take(lanes), self._graph, self._seed, self.control, SlicedRuns)
        assert isinstance(rest.population, SlicedRuns) and isinstance(self.population, SlicedRuns)
        rest.population.go_on_from(self.population, lanes)
        rest._agenda.go_on_from(self._agenda)
        rest._time = self._time
        return rest

    def equilibrium(self) -> Values:
        """Average over a window, and call it settled when the window next to it agrees within the noise."""
        agents, cells = self.population.agents, self.cells
        window = np.maximum(self.timetable.windows(cells["periods"])[0], 2 / agents)
        patient = np.isnan(cells["transient"])
        start = np.where(
            patient, self.timetable.regular_from + np.maximum(window, _FIRST_TRANSIENT), cells["transient"]
        )
        means, settled = np.empty((2, cells.size)), np.zeros(cells.size, dtype=bool)
        open_ = np.ones(cells.size, dtype=bool)
        for _ in range(_ATTEMPTS):
            # The neighbouring window comes before the measured one if there is room, as that costs no extra sweeps.
            late = start >= window
            edges = np.where(late, start - window, start) + window * np.arange(3)[:, None]
            first, second = self._averages(np.maximum(edges, self._time))
            agrees = abs(first - second).max(axis=0) <= 4 / math.sqrt(agents)
            means[:, open_] = np.where(late, second, first)[:, open_] * agents
            settled[open_] = (agrees & (start >= self.timetable.regular_from))[open_]
            open_ &= patient & ~agrees
            if not open_.any():
                break
            start = np.maximum(2 * start, self._time + window)
        return self._densities(means[0], means[1]) | {"settled": settled.astype(float)}

    def _averages(self, edges: Floats) -> Floats:
        """The mean share who know A and B between each lane's successive edges: (window, name, lane)."""
        agents = self.population.agents
        times, which = np.unique(edges, return_inverse=True)
        self._look(times[:1])
        sums = self._look(times, summing=True)
        at_edges = sums[which.reshape(edges.shape), :, np.arange(self.cells.size)].transpose(0, 2, 1)
        steps = np.diff(step_at(edges, agents), axis=0)
        return np.asarray(np.diff(at_edges, axis=0) / (steps[:, None] * agents))

    def splits(self) -> Values:
        """Whether a lead of A persists above N^(-1/4), the size of fluctuations at the critical point."""
        means = self.equilibrium()
        return {"success": (abs(means["n_a"] - means["n_b"]) > self.population.agents**-0.25).astype(float)}
