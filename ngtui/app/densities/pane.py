"""The pane that plays one point: its densities in time, its path in the (n_A, n_B) triangle, or its agents.

With many names, the view "densities" shows the counts of words, and the view "shares" takes the place of the triangle.
"""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message

from engine.basics.compiling import compilation
from engine.basics.errors import InputError
from engine.basics.text import Note
from engine.basics.words import number
from engine.experiment import Experiment
from ngtui.app.densities.phase_portrait import PortraitWorker
from ngtui.app.densities.playback import Playback, PlaybackFrame
from ngtui.app.widgets.bandwidth import BandwidthLimiter
from ngtui.app.widgets.caption import Caption
from ngtui.app.widgets.picture import PaintResult, Picture
from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import first_fitting
from ngtui.live.time_window import Timeline, TimeWindow

if TYPE_CHECKING:
    from ngtui.app.densities.time_view import DensityView, Pin
    from ngtui.drawing.canvas import Canvas

_MOST_PINS = 3
_POLL_SECONDS = 0.2
_SPEEDS = (1 / 16, 64)
_AGENT_VIEWS = ("agents", "bands")
_LEAST_DENSITY_ROWS = 10
"""The densities are drawn below the agents if at least this many rows are left."""


class DensityPane(Vertical, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1)"),
        Binding("right", "move(1)"),
        Binding("shift+left", "move(-8)"),
        Binding("shift+right", "move(8)"),
        Binding("up", "zoom(0.5)"),
        Binding("down", "zoom(2)"),
        Binding("escape", "follow"),
    ]

    @dataclass
    class Failed(Message):
        error: InputError

    @dataclass
    class Warned(Message):
        notes: tuple[Note, ...]

    def __init__(self, style: TerminalStyle, limiter: BandwidthLimiter) -> None:
        super().__init__()
        self._style, self.view = style, "densities"
        self.heading, self.picture = Caption(style, "Densities · starting…", heading=True), Picture(limiter)
        self.playback = Playback(self._receive, limiter.frame_seconds)
        self._portrait = PortraitWorker(self.picture.repaint)
        self.frame: PlaybackFrame | None = None
        self._pins: list[Pin] = []
        self._notes: tuple[Note, ...] = ()
        self._label = ""
        self.window = TimeWindow()
        self._stacked: bool | None = None
        """None until the user chooses between stacked densities and lines."""
        self._densities: DensityView | None = None
        self._one_by_one = False
        """Whether the agents were last drawn singly, rather than in bands."""
        self._says_compiling, self._watching = False, ExitStack()

    def compose(self) -> ComposeResult:
        yield self.heading
        yield self.picture

    def on_mount(self) -> None:
        self._timer = self.set_interval(_POLL_SECONDS, self._poll_compilation, pause=True)
        self._watching.enter_context(compilation.watched_by(lambda: self.call_later(self._timer.resume)))

    def on_unmount(self) -> None:
        self._watching.close()
        self.playback.close()
        self._portrait.close()

    def set_style(self, style: TerminalStyle) -> None:
        self._style = style
        self.picture.repaint()

    def play(self, point: Experiment, label: str, afresh: bool) -> None:
        """`label` names the point in the heading. `afresh` is for a newly opened preset, and resets the pane."""
        self._label = label
        if afresh:
            self._pins, self.window, self._stacked = [], TimeWindow(), None
            self.playback.restart(point=point, from_zero=False, endless=False)
        elif point != self.playback.settings.point:
            self.playback.update(point=point)

    def _receive(self, report: PlaybackFrame | str | Exception, hurry: bool) -> None:
        """Called from the playback thread."""
        if isinstance(report, PlaybackFrame):
            self.frame = report
            self.picture.paint(self._paint, hurry)
        else:
            self.call_later(self._show_status, report)

    def _poll_compilation(self) -> None:
        if not compilation.stage:
            self._timer.pause()
        if not self._show_compiling() and self._says_compiling:
            self._show_status("computing")

    def _show_compiling(self) -> bool:
        """Say so if this pane waits for a compilation. The scan's counts too, because they take turns."""
        waits = self.playback.is_held_up or (self.view == "triangle" and self._portrait.is_computing)
        if stage := compilation.stage * waits:
            self._show_status(stage)
            self._says_compiling = True
        return bool(stage)

    def _show_status(self, status: str | Exception) -> None:
        self._says_compiling = False
        if isinstance(status, str):
            self.heading.show(f"Densities · {status}…")
        elif isinstance(status, InputError):
            self.heading.show(f"Cannot play: {status}")
            self.post_message(self.Failed(status))
        else:
            raise status

    def _paint(self, width: int, height: int) -> PaintResult | None:
        from ngtui.app.densities.other_views import draw_agents, draw_triangle

        if (frame := self.frame) is None:
            return None
        if self.view in _AGENT_VIEWS and frame.point.has_agents:
            if frame.snapshot is None:
                return None  # the next frame will have one
            canvas, self._one_by_one = draw_agents(frame.snapshot, self.view == "bands", width, height, self._style)
            if (spare := height - canvas.area[3] - 1) >= _LEAST_DENSITY_ROWS:
                canvas.paste(self._draw_in_time(frame, TimeWindow(), width, spare).rows, 0, height - spare)
        elif self.view == "triangle":
            canvas = draw_triangle(frame, self._portrait.of(frame.point), self._pins, width, height, self._style)
        else:
            canvas = self._draw_in_time(frame, self.window, width, height)
        return PaintResult(canvas, lambda: self._caption(frame))

    def _draw_in_time(self, frame: PlaybackFrame, window: TimeWindow, width: int, height: int) -> "Canvas":
        from ngtui.app.densities.time_view import DensityView
        from ngtui.app.densities.words_view import columns_for_time, draw_words

        self._densities = self._densities or DensityView()
        if frame.point.has_many_names and self.view != "shares":
            self._densities.columns = columns_for_time(width)
            return draw_words(frame, window, self._pins, width, height, self._style)
        return self._densities.draw(frame, window, self._stacked, self._pins, (width, height), self._style)

    def _caption(self, frame: PlaybackFrame) -> None:
        settings, room = self.playback.settings, self.size.width - 2
        cursor = self.window.time(*timing) if (timing := self._timing()) else None
        state = "" if self.playback.finished else "paused · " if settings.paused else "▸ "
        state = state if cursor is None else f"At t = {number(cursor)} · "
        headline = first_fitting([self._style.text(state + form) for form in frame.verdict.forms], room)
        details = [f"at {self._label}"] * bool(self._label) + ["endless"] * settings.endless
        details += [f"speed ×{number(settings.speed)}"] * (settings.speed != 1)
        # While densities play, their axis shows the time. Showing it here too would resend this line every frame.
        details += [f"t = {frame.timeline.now:.1f}"] * (settings.paused or not self._shows_densities)
        while len(details) > 1 and cell_len(" · ".join([headline, *details])) > room:
            details.pop(0)
        if not self._show_compiling():
            self._says_compiling = False
            self.heading.show(headline, " · ".join(details))
        if frame.notes != self._notes:
            self.post_message(self.Warned(tuple(note for note in frame.notes if note not in self._notes)))
            self._notes = frame.notes

    def _timing(self) -> tuple[Timeline, float] | None:
        """The run's timeline and the default length of the time window, or None if the densities are not shown."""
        if not self.frame or not self._densities or not self._shows_densities:
            return None
        run = self.frame.timeline
        return run, run.usual_span(self._densities.columns, self._densities.stacked)

    def _set_window(self, window: TimeWindow) -> None:
        self.window = window
        self.picture.repaint()

    def action_move(self, columns: int) -> None:
        if (timing := self._timing()) and self._densities:
            self._set_window(self.window.moved(columns / self._densities.columns, *timing))

    def action_zoom(self, factor: float) -> None:
        if timing := self._timing():
            self._set_window(self.window.zoomed(factor, *timing))

    def action_follow(self) -> None:
        self._set_window(TimeWindow())

    def on_mouse_down(self, event: events.MouseDown) -> None:
        left, _, width, _ = self.picture.canvas.area
        column = event.screen_x - self.picture.content_region.x - left
        if (timing := self._timing()) and 0 <= column < width:
            start, stop = self.window.edges(*timing)
            self._set_window(self.window.placed(start + (column + 0.5) / width * (stop - start), *timing))

    def toggle_stacked(self) -> None:
        automatic = self._densities and self._densities.stacked
        self._stacked = not (automatic if self._stacked is None else self._stacked)
        self.show_view("shares" if self._has_many_names else "densities")

    def toggle_pause(self) -> None:
        if self.playback.finished:
            self.restart()
        else:
            self.playback.update(paused=not self.playback.settings.paused)

    def step(self) -> None:
        self.playback.update(paused=True, steps=self.playback.settings.steps + 1)

    def restart(self) -> None:
        self.window = TimeWindow(self.window.span)
        self.playback.restart(from_zero=True)

    def change_speed(self, factor: float) -> str:
        self.playback.update(speed=min(max(self.playback.settings.speed * factor, _SPEEDS[0]), _SPEEDS[1]))
        return f"Speed ×{number(self.playback.settings.speed)}."

    def toggle_endless(self) -> None:
        self.playback.update(endless=not self.playback.settings.endless, paused=False)

    def toggle_overlay(self) -> None:
        if not (point := self.playback.settings.point) or not point.has_agents:
            raise InputError("this is the mean field already. Set method to agents to compare the two.")
        if not self.playback.settings.overlay and point.has_many_names:
            raise InputError("the mean field has two names only, so it is no limit of this run.")
        if not self.playback.settings.overlay and not point.setup.plays_agents_alike:
            raise InputError("the mean field treats all agents and links alike, so it is no limit of this run.")
        self.playback.update(overlay=not self.playback.settings.overlay)

    def pin(self, name: str) -> None:
        if self.frame:
            self._pins = [*self._pins, (name, self.frame.recording)][-_MOST_PINS:]
            self.picture.repaint()

    def unpin(self) -> None:
        self._pins = []
        self.picture.repaint()

    def show_view(self, view: str) -> None:
        self.view = "agents" if view == "lattice" else view
        if (snapshot := self.view in _AGENT_VIEWS) != self.playback.settings.snapshot:
            self.playback.update(snapshot=snapshot)
        self.picture.repaint()

    def next_view(self) -> None:
        """The bands come last. They are skipped unless the agents were drawn singly and fall into classes."""
        snapshot = self.frame and self.frame.snapshot
        if self._shows_densities and not (self.view == "shares" and self._has_many_names):
            self.show_view("shares" if self._has_many_names else "triangle")
        elif self.view in ("triangle", "shares") and self._has_agents:
            self.show_view("agents")
        elif self.view == "agents" and self._one_by_one and snapshot and snapshot.counter:
            self.show_view("bands")
        else:
            self.show_view("densities")

    @property
    def view_hint(self) -> str:
        """What the key hints say about v."""
        return "" if not self._has_agents else "view" if self.view in _AGENT_VIEWS else "agents"

    @property
    def _shows_densities(self) -> bool:
        """The views of agents fall back to the densities at a mean-field cell."""
        return self.view in ("densities", "shares") or (self.view in _AGENT_VIEWS and not self._has_agents)

    @property
    def _has_many_names(self) -> bool:
        return bool((point := self.playback.settings.point) and point.has_many_names)

    @property
    def _has_agents(self) -> bool:
        return bool((point := self.playback.settings.point) and point.has_agents)
