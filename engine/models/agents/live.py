"""Agents as the explorer plays them. The outcome is known only as far as they have been played."""

import math

import numpy as np

from engine.basics.arrays import Array, Floats, Values
from engine.basics.text import counted
from engine.basics.words import number
from engine.experiment.parameters import UNLIMITED
from engine.models.agents.many_names.population import ManyNamesRun
from engine.models.agents.run import Agents
from engine.models.first_passage import OVERTAKING
from engine.models.observables import DENSITIES, WORDS
from engine.models.verdicts import Verdict, is_silent, last_lead_change, leader, overtakes, still_leads, winner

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

    def verdict(self, times: Floats, n_a: Floats, n_b: Floats) -> Verdict:
        if self._awaits_overtaking:
            cell, (time, messages) = self._run.cells, (value[0] for value in self._run.passage_so_far())
            if np.isnan(time):
                sent = self.timetable.sent_by(times[-1], 0)[0]
                return still_leads(cell, sent, times[-1])
            return overtakes(cell, messages, time)
        if isinstance(self._run.population, ManyNamesRun):
            return self._names_left(*self._run.population.first_consensus)
        recent = times >= times[-1] - self.timetable.windows(_RECENT_PERIODS)[0][0]
        weights = np.diff(times, prepend=times[0])[recent] + 1e-12
        since = last_lead_change(times, n_a, n_b)
        mean_a, mean_b = (float(np.average(density[recent], weights=weights)) for density in (n_a, n_b))
        return leader(mean_a, mean_b, since if since and since < times[recent][0] else None)

    def _names_left(self, agreed_at: float, on_a: bool) -> Verdict:
        words, distinct, n_a = (self._latest[name][0, -1] for name in ("words", "distinct", "n_a"))
        left = f"{counted(int(distinct), 'name')} in use"
        if math.isnan(agreed_at):
            return Verdict(left.capitalize(), "", f": n_A ≈ {n_a:.2f}" if n_a else "")
        when, name, brief = f" at t = {number(agreed_at, 3)}", "", ""
        # Without a medium, a name that is not A needs no mention: nobody would have invented A.
        if on_a or not is_silent(self._run.cells) or self._run.cells.setup.names != UNLIMITED:
            name = f" on {winner(on_a, has_many_names=True)}"
            brief = f"A {'wins' if on_a else 'loses'}{when}"
        if distinct == 1 and words == self._run.agents and (n_a == 1) == on_a:
            return Verdict(f"Consensus{name}", when, in_brief=brief)
        return Verdict(f"First consensus{name}", when, f"; now {left}", in_brief=brief)

    def names(self) -> Array | None:
        population = self._run.population
        return population.names if isinstance(population, ManyNamesRun) else None

    def states(self) -> Array | None:
        return self._run.population.sides()
