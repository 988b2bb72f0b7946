"""One run, followed through time and sampled so that every message is a sharp jump."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.measures import measure_of
from engine.measures.quantities import WORD_COUNTS
from engine.models import model_of
from engine.models.settling import FIRST_TRANSIENT
from engine.networks.catalogue import Networks
from ngtui.figures.scale import Scale
from ngtui.live.snapshot import AgentSnapshot, SnapshotTaker
from ngtui.live.time_window import Timeline
from ngtui.wording.measures import wording_of
from ngtui.wording.verdicts import Verdict, verdict_on

_SAMPLES = 500
_SAMPLES_PER_PERIOD = 8
_MOST_JUMPS = 400
"""If a run has more messages than this, their jumps are too close to be seen and are not sampled one by one."""
_WEAKEST_VISIBLE = 0.03
"""Messages less effective than this cause no visible jumps in the densities."""


@dataclass(frozen=True)
class Recording:
    """Never changed once made, so other threads may draw it."""

    times: Floats
    densities: Floats
    """n_A, n_B and n_AB by time."""
    messages: tuple[Floats, Floats]
    word_counts: Floats
    """WORD_COUNTS by time. With two names it has no rows."""


class Trace:
    def __init__(
        self, point: Experiment, control: Control, announce: Callable[[str], None], networks: Networks | None = None
    ) -> None:
        self.point, self.cells, self.networks = point, Cells(point.setup), networks or Networks()
        if not self.cells.possible[0]:
            raise InputError("these shares add up to more than everyone")
        self.networks.load(point, announce)
        model, run_length = model_of(point), measure_of(point).run_length(point.setup)
        self._model = model.live(
            model.run_factory(point.setup, self.networks, Seed(point["seed"]), control)(self.cells)
        )
        self._control = control
        self._snapshots: SnapshotTaker | None = None
        self.now, self.sweeps_at_once = -1.0, self._model.sweeps_at_once
        self.showing = float(point[str(run_length.parameter)]) if run_length.is_exact else self._natural_length()
        """The sweeps at the end of the run that are worth watching."""
        transient = np.nan_to_num(self.cells["transient"][0], nan=FIRST_TRANSIENT) if run_length.after_transient else 0
        self.length = self.showing + float(transient)
        self._strengths = self.cells.strengths[0] * (0 if self._model.timetable.steady else 1)
        """The effectiveness of each field's pulses. It is 0 for a steady field."""
        self._period = self._visible_period()
        periods = min(self.length / (self._period or math.inf), _MOST_JUMPS)
        self._spacing = self.length / max(_SAMPLES, _SAMPLES_PER_PERIOD * periods)
        self._counted = [each.name for each in WORD_COUNTS if point.has_many_names]
        nothing = np.empty(0)
        self.recording = Recording(nothing, np.empty((3, 0)), (nothing, nothing), np.empty((len(self._counted), 0)))

    def _natural_length(self) -> float:
        """A round length that shows some periods, and the victory or the campaign's end if that is not too far."""
        period = float(self.cells["tau_a"][0])
        usual = max(self._model.shortest_showing, 10 * period)
        last_change = max(np.nan_to_num(self._model.overtaken_at), self._model.timetable.regular_from[0])
        wanted = min(max(usual, last_change * 1.2 + 10), max(usual, 300 * period))
        step = Scale("", 0, wanted).ticks(8)[1][0]
        return step * math.ceil(wanted / step)

    def _visible_period(self) -> float | None:
        """The period of the fastest field whose messages are regular, and strong enough to be seen."""
        clocks = self._model.timetable.clocks[0]
        visible = (clocks["listed"] < 0) & (clocks["count"] > 1) & (self._strengths >= _WEAKEST_VISIBLE)
        return float(clocks["period"][visible].min()) if visible.any() else None

    def timeline(self) -> Timeline:
        victory = self._model.overtaken_at if self._model.overtaken_at > 0 else None
        earliest = float(self.recording.times[0])
        pulsing = tuple((self._strengths > 0).tolist())
        period = None if self._counted else self._period  # the rise and fall of the words is shown whole
        return Timeline(self.length, earliest, self.now, period, len(self.point.setup.sides), victory, pulsing=pulsing)

    def _messages(self, field: int, until: float) -> Floats:
        timetable = self._model.timetable
        if not self._strengths[field] or self.length > _MOST_JUMPS * timetable.clocks["period"][0, field]:
            return np.empty(0)
        first, last = timetable.sent_by(self.now, field)[0], timetable.sent_by(until, field)[0]
        return timetable.time_of(np.arange(first, last), field)

    def extend(self, until: float, forget_before: float) -> None:
        """Plays on, sampling at even times and on both sides of each message."""
        messages = self._messages(0, until), self._messages(1, until)
        jumps, spacing = np.concatenate(messages), self._spacing
        even = np.arange(max(self.now, 0) // spacing + 1, until / spacing) * spacing
        times = np.unique(np.concatenate([even, jumps, jumps * (1 - 1e-10) - 1e-10, [until, 0.0]]))
        times = times[times > self.now]
        if not len(times):
            return
        values, old = self._model.densities(times), self.recording
        new = np.concatenate([values[name] for name in ("n_a", "n_b", "n_ab", *self._counted)])
        kept = old.times >= forget_before - spacing
        a, b = (np.append(sent[sent >= forget_before], more) for sent, more in zip(old.messages, messages, strict=True))
        rows = np.hstack([np.vstack([old.densities[:, kept], old.word_counts[:, kept]]), new])
        self.recording = Recording(np.append(old.times[kept], times), rows[:3], (a, b), rows[3:])
        self.now = float(times[-1])

    def verdict(self) -> Verdict:
        played = self.recording.times, *self.recording.densities[:2]
        of_measure = None if self._counted else wording_of(self.point).of_live_run(*played)  # it knows two names only
        verdict = of_measure or verdict_on(self._model.outcome(*played), self.cells)
        return replace(verdict, of_one_run=self.point.has_agents)

    def snapshot(self) -> AgentSnapshot:
        """The agents now. The first call may take a second, to lay out their network."""
        self._snapshots = self._snapshots or SnapshotTaker(self.cells, self._model.graph, self._control)
        return self._snapshots.take(self._model.states(), self.recording.densities[:, -1], self._model.names())
