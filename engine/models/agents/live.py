"""Agents as the explorer plays them. The outcome is known only as far as they have been played."""

import math

import numpy as np

from engine.basics.arrays import Array, Floats, Values
from engine.models.agents.many_names.population import ManyNamesRun
from engine.models.agents.run import Agents
from engine.models.first_passage import OVERTAKING
from engine.models.observables import DENSITIES, WORDS
from engine.models.outcomes import Lately, NamesInUse, Outcome, Race, last_lead_change

_RECENT_PERIODS = np.array([3.0])
"""Unless A starts behind under one field, the verdict is on the mean lead over this many periods."""


class LiveAgents:
    def __init__(self, run: Agents) -> None:
        know_a, know_b = run.population.counts(DENSITIES)[0, :, 0]
        has_field_b = run.cells.setup.fields == 2
        self._run, self._awaits_overtaking = run, not has_field_b and know_a < know_b  # only from behind can A overtake
        self.timetable, self.graph = run.timetable, run.graph
        self.shortest_showing = 15.0 if has_field_b else 60.0
        self.sweeps_at_once = 1e7 / run.agents
        self._latest: Values = {}
        if run.cells.setup.has_many_names:  # invented names take about 1.5 √N sweeps to agree on the complete graph
            self.shortest_showing = max(60.0, 2 * math.sqrt(run.agents))
            self.sweeps_at_once /= 5
        if self._awaits_overtaking:
            run.watch_for(OVERTAKING)

    def densities(self, times: Floats) -> Values:
        self._latest = self._run.observe(WORDS if self._run.cells.setup.has_many_names else DENSITIES, times)
        return self._latest

    @property
    def overtaken_at(self) -> float:
        return float(self._run.passage_so_far()[0][0]) if self._awaits_overtaking else math.nan

    def outcome(self, times: Floats, n_a: Floats, n_b: Floats) -> Outcome:
        if self._awaits_overtaking:
            time, messages = (value[0] for value in self._run.passage_so_far())
            if np.isnan(time):
                return Race("open", self.timetable.sent_by(times[-1], 0)[0], times[-1])
            return Race("won", messages, time)
        if isinstance(self._run.population, ManyNamesRun):
            words, distinct = (self._latest[name][0, -1] for name in ("words", "distinct"))
            agreed_at, on_a = self._run.population.first_consensus
            still_agreed = distinct == 1 and words == self._run.agents and (n_a[-1] == 1) == on_a
            return NamesInUse(int(distinct), n_a[-1], agreed_at, on_a, still_agreed)
        recent = times >= times[-1] - self.timetable.windows(_RECENT_PERIODS)[0][0]
        weights = np.diff(times, prepend=times[0])[recent] + 1e-12
        since = last_lead_change(times, n_a, n_b)
        mean_a, mean_b = (float(np.average(density[recent], weights=weights)) for density in (n_a, n_b))
        return Lately(mean_a, mean_b, since if since and since < times[recent][0] else None)

    def names(self) -> Array | None:
        population = self._run.population
        return population.names if isinstance(population, ManyNamesRun) else None

    def states(self) -> Array | None:
        return self._run.population.sides()
