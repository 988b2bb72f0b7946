"""One run, followed through time and sampled so that every message is a sharp jump."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.models.agents.run import Agents
from engine.models.agents.single import SingleRun
from engine.models.analytic.formulas import Analytic
from engine.basics.arrays import Array, Floats
from engine.experiment.cells import Cells
from engine.compiled.randomness import Seed
from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.scan.batch import model_maker
from engine.basics.text import counted
from ngtui.app.time_window import Timeline
from ngtui.figures.ruler import Ruler
from ngtui.figures.summary import last_lead_change, leader, mean_field_verdict, overtakes

_SAMPLES = 500
_SAMPLES_PER_PERIOD = 8
_MOST_JUMPS = 400
"""In one run. With more, they are too fine to be seen and are not sampled one by one."""
_USUAL_TRANSIENT = 200.0
_WEAKEST_VISIBLE = 0.03
"""Messages less effective than this leave no saw teeth to look at."""


@dataclass(frozen=True)
class Recording:
    """Never changed once made, so other threads may draw it."""

    times: Floats
    densities: Floats
    """n_A, n_B and n_AB by time."""
    messages: tuple[Floats, Floats]


class Trace:
    def __init__(
        self, point: Experiment, control: Control, announce: Callable[[str], None], networks: Networks | None = None
    ) -> None:
        self.point, self.cells, self.networks = point, Cells(point), networks or Networks()
        if not self.cells.possible[0]:
            raise InputError("these shares add up to more than everyone")
        self.networks.load(point, announce)
        model = model_maker(self.cells, self.networks, Seed(point["seed"]), control)(self.cells)
        assert not isinstance(model, Analytic)
        self._model, self.now = model, -1.0
        self._fate, self._overtaken_at = (
            mean_field_verdict(point, control) if point["method"] == "meanfield" else ("", np.nan)
        )
        if isinstance(model, Agents) and point["fields"] == 1:
            model.start_race()
        self.showing = float(point["t_max"]) if point["measure"] == "series" else self._natural_length()
        """The sweeps at the end of the run that are worth watching."""
        # The lead of the first few periods is often not the one that a map of the long run shows.
        long_run = point["measure"] == "equilibrium" and point["fields"] == 2
        self.length = self.showing + long_run * float(np.nan_to_num(self.cells["transient"][0], nan=_USUAL_TRANSIENT))
        self._period = self._visible_period()
        periods = min(self.length / (self._period or math.inf), _MOST_JUMPS)
        self._spacing = self.length / max(_SAMPLES, _SAMPLES_PER_PERIOD * periods)
        self.recording = Recording(np.empty(0), np.empty((3, 0)), (np.empty(0), np.empty(0)))

    def _natural_length(self) -> float:
        """A round length that shows some periods, and the victory or the campaign's end if that is not too far."""
        period = float(self.cells["tau_a"][0])
        usual = max(60.0 if self.point["fields"] == 1 and self.point["method"] == "agents" else 15.0, 10 * period)
        last_change = max(np.nan_to_num(self._overtaken_at), self._model.timetable.regular_from[0])
        wanted = min(max(usual, last_change * 1.2 + 10), max(usual, 300 * period))
        step = Ruler("", 0, wanted).ticks(8)[1][0]
        return step * math.ceil(wanted / step)

    def _visible_period(self) -> float | None:
        """Of the fastest field that speaks regularly, and strongly enough to be seen."""
        clocks, strengths = self._model.timetable.clocks[0], self.cells.rates[0].reshape(2, 2).max(axis=1)
        visible = (clocks["listed"] < 0) & (clocks["count"] > 1) & (strengths >= _WEAKEST_VISIBLE)
        return float(clocks["period"][visible].min()) if visible.any() else None

    def timeline(self) -> Timeline:
        racing = isinstance(self._model, Agents) and self.point["fields"] == 1
        overtaken_at = self._model.passage()[1][0] if racing else self._overtaken_at  # type: ignore[union-attr]
        victory = float(overtaken_at) if overtaken_at > 0 else None
        earliest = float(self.recording.times[0])
        return Timeline(self.length, earliest, self.now, self._period, self.point["fields"], victory)

    def _messages(self, field: int, until: float) -> Floats:
        timetable = self._model.timetable
        if field >= self.point["fields"] or self.length > _MOST_JUMPS * timetable.clocks["period"][0, field]:
            return np.empty(0)
        first, last = timetable.sent_by(self.now, field)[0], timetable.sent_by(until, field)[0]
        return timetable.time_of(np.arange(first, last), field)

    def extend(self, until: float, forget_before: float) -> None:
        messages = self._messages(0, until), self._messages(1, until)
        jumps, spacing = np.concatenate(messages), self._spacing
        even = np.arange(max(self.now, 0) // spacing + 1, until / spacing) * spacing
        times = np.unique(np.concatenate([even, jumps, jumps * (1 - 1e-10) - 1e-10, [until, 0.0]]))
        times = times[times > self.now]
        if not len(times):
            return
        values, old = self._model.series(times), self.recording
        new = np.concatenate([values[name] for name in ("n_a", "n_b", "n_ab")])
        kept = old.times >= forget_before - spacing
        a, b = (np.append(sent[sent >= forget_before], more) for sent, more in zip(old.messages, messages, strict=True))
        self.recording = Recording(np.append(old.times[kept], times), np.hstack([old.densities[:, kept], new]), (a, b))
        self.now = float(times[-1])

    def verdict(self) -> str:
        if not isinstance(self._model, Agents):
            return self._fate
        if self.point["fields"] == 1:
            messages, time = (value[0] for value in self._model.passage())
            sent = counted(int(self._model.timetable.sent_by(self.now, 0)[0]), "message")
            return f"B still leads after {sent}" if np.isnan(time) else overtakes(messages, time)
        times, (n_a, n_b, _) = self.recording.times, self.recording.densities
        recent = times >= self.now - self._model.timetable.windows(np.array([3.0]))[0][0]
        weights = np.diff(times, prepend=times[0])[recent] + 1e-12
        since = last_lead_change(times, n_a, n_b)
        mean_a, mean_b = (float(np.average(density[recent], weights=weights)) for density in (n_a, n_b))
        return leader(mean_a, mean_b, since if since and since < times[recent][0] else None)

    def lattice(self) -> Array | None:
        """The state of every agent, row by row."""
        if isinstance(self._model, Agents) and self.point["network"] == "lattice":
            population = self._model.population
            assert isinstance(population, SingleRun)
            side = math.isqrt(population.agents)
            stride = 1 + side // 400
            return population.states.reshape(side, side)[::stride, ::stride].copy()
        return None
