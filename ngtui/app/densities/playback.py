"""The thread that plays one point for the density pane."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from engine.basics.control import Control
from engine.basics.errors import Cancelled, InputError
from engine.basics.text import Note
from engine.experiment import Experiment
from engine.models import model_of
from ngtui.live.time_window import Timeline
from ngtui.wording.verdicts import Verdict

if TYPE_CHECKING:
    from ngtui.live.snapshot import AgentSnapshot
    from ngtui.live.trace import Recording, Trace

_SECONDS_PER_RUN = 6.0
_SLICE_SECONDS = 0.1
_NOTICEABLE_SECONDS = 0.3


@dataclass(frozen=True)
class PlaybackFrame:
    point: Experiment
    recording: "Recording"
    whole_run: "Recording | None"
    """The same run to its end, where that is quick to compute, so that the axis and style can be chosen in advance."""
    mean_field: "Recording | None"
    snapshot: "AgentSnapshot | None"
    timeline: Timeline
    verdict: Verdict
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class PlaybackSettings:
    point: Experiment | None = None
    overlay: bool = False
    snapshot: bool = False
    """Whether the agents are on the screen. Counting a million in every frame is not free."""
    restarts: int = 0
    """This and `steps` count key presses, so that the thread misses none of them."""
    from_zero: bool = False
    """Whether to play from t = 0, rather than from the end of the transient."""
    paused: bool = False
    endless: bool = False
    speed: float = 1.0
    steps: int = 0


class Playback:
    """Calls `report` from its thread with a frame, a stage such as reading, or an error, and with `hurry`."""

    def __init__(self, report: Callable[[PlaybackFrame | str | Exception, bool], None], frame_seconds: float) -> None:
        self.settings, self.finished = PlaybackSettings(), False
        self._report, self.frame_seconds = report, frame_seconds
        self._changed, self._control, self._closed = threading.Event(), Control(), False
        self._loaded: set[str] = set()
        """The methods whose modules have been imported, which takes a moment."""
        self._frame_begun: float | None = None
        self._played = 0.0
        """The share of the run played so far. It survives an edit, so the new curve is drawn as far as the old one."""
        threading.Thread(target=self._serve, name="ngtui-playback", daemon=True).start()

    @property
    def is_held_up(self) -> bool:
        """Whether the next frame has been in the making for so long that the user notices."""
        return (begun := self._frame_begun) is not None and time.monotonic() - begun > _NOTICEABLE_SECONDS

    def update(self, **changes: object) -> None:
        before, self.settings = self.settings, replace(self.settings, **changes)  # type: ignore[arg-type]
        if _run_of(before) != _run_of(self.settings):
            self._control.cancel()
        self._changed.set()

    def restart(self, **changes: object) -> None:
        self.update(restarts=self.settings.restarts + 1, paused=False, **changes)

    def close(self) -> None:
        self._closed = True
        self._control.cancel()
        self._changed.set()

    def _serve(self) -> None:
        restarts = 0
        while self._changed.wait() and not self._closed:
            self._changed.clear()
            self._control = control = Control()
            settings = self.settings
            if settings.point is None:
                continue
            self._played = min(self._played, 1.0) if settings.restarts == restarts else 0.0
            restarts, self._frame_begun = settings.restarts, time.monotonic()
            try:
                if settings.point["method"] not in self._loaded:
                    self._report("starting", True)
                self._play(settings, control)
            except Cancelled:
                self._changed.set()
            except MemoryError:
                self._report(InputError("there is not enough memory for this run. Lower n."), True)
            except Exception as error:
                self._report(error, True)
            finally:
                self._frame_begun = None

    def _play(self, start: PlaybackSettings, control: Control) -> None:
        """Play one run, following changes to the settings. It ends only by raising, normally Cancelled."""
        from ngtui.live.trace import Trace

        def announce(stage: str) -> None:
            control.checkpoint()
            self._report(stage, False)

        assert start.point
        traces = [Trace(start.point, control, announce)]
        has_limit = start.point.setup.plays_agents_alike and not start.point.has_many_names
        if start.overlay and has_limit and (limit := model_of(start.point).limit):
            traces.append(Trace(start.point.at({"by": "none", **limit}), control, announce))
        span, steps, hurry = traces[0].length, start.steps, True
        reach = min(span, traces[0].sweeps_at_once)
        showing = traces[0].showing / span
        self._played = max(self._played, 0 if start.from_zero else 1 - showing)
        whole_run = None
        if self._played < 1 and reach == span:
            ahead = Trace(start.point, control, announce, traces[0].networks)
            ahead.extend(span, 0)
            whole_run = ahead.recording
        while True:
            self._changed.clear()
            settings, began = self.settings, time.monotonic()
            self._frame_begun = self._frame_begun or began
            if self._closed or _run_of(settings) != _run_of(start):
                raise Cancelled
            self._played += (settings.steps - steps) / span
            steps = settings.steps
            target = min(self._played * span, max(traces[0].now, 0) + reach)
            for trace in traces:
                trace.extend(target, forget_before=target - 1.5 * span)
            behind, took = target < self._played * span, time.monotonic() - began
            # `reach` is the number of sweeps that can be computed in about one time slice.
            if behind or took > _SLICE_SECONDS:
                reach = min(reach * min(_SLICE_SECONDS / max(took, 1e-6), 8), span)
            self.finished = not behind and not settings.endless and self._played >= 1
            frame, self._frame_begun = _frame(traces, whole_run, settings), None
            self._report(frame, hurry)
            self._loaded.add(start.point["method"])
            hurry = behind and hurry
            if behind:
                continue
            if settings.paused or self.finished:
                hurry = self._changed.wait()
            else:
                hurry = self._changed.wait(self.frame_seconds - took)
                seconds = min(time.monotonic() - began, 0.3)
                played = self._played + seconds * settings.speed * showing / _SECONDS_PER_RUN
                self._played = min(played, self._played + reach / span, played if settings.endless else 1.0)


def _run_of(settings: PlaybackSettings) -> object:
    """The settings whose change requires the run to be computed again."""
    return settings.point, settings.overlay, settings.restarts


def _frame(traces: list["Trace"], whole_run: "Recording | None", settings: PlaybackSettings) -> PlaybackFrame:
    main = traces[0]
    overlay = traces[1].recording if len(traces) > 1 else None
    timeline, notes = replace(main.timeline(), endless=settings.endless), tuple(main.networks.warnings)
    snapshot = main.snapshot() if settings.snapshot and main.point.has_agents else None
    return PlaybackFrame(main.point, main.recording, whole_run, overlay, snapshot, timeline, main.verdict(), notes)
