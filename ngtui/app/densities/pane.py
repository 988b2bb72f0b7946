"""The pane that plays one point: its densities in time, its path in the (n_A, n_B) triangle, or its agents.

With many names, the view "densities" shows the counts of words, and the view "shares" takes the place of the triangle.
"""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from rich.cells import cell_len
from textual import events, getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.reactive import var

from engine.basics.compiling import compilation
from engine.basics.errors import InputError
from engine.basics.words import number
from engine.experiment import Experiment
from ngtui.app.densities.phase_portrait import PortraitWorker
from ngtui.app.densities.playback import Playback, PlaybackFrame
from ngtui.app.host import Host
from ngtui.app.widgets.bars import Caption
from ngtui.app.widgets.picture import Painting, Picture
from ngtui.formatting import first_fitting
from ngtui.live.time_window import Timeline, TimeWindow

if TYPE_CHECKING:
    from ngtui.app.densities.time_view import DensityView, Pin

_MOST_PINS = 3
_POLL_SECONDS = 0.2
_SPEEDS = (1 / 16, 64)
_MOVES = {"left": -1, "right": 1, "shift+left": -8, "shift+right": 8}
_AGENT_VIEWS = ("agents", "bands")
_LEAST_DENSITY_ROWS = 10
"""The densities are drawn below the agents if at least this many rows are left."""


class DensityPane(Vertical, can_focus=True):
    app = getters.app(Host)
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"move({columns})") for key, columns in _MOVES.items()),
        Binding("up", "zoom(0.5)"),
        Binding("down", "zoom(2)"),
        Binding("escape", "follow"),
    ]
    window = var(TimeWindow(), init=False)

    def __init__(self, frame_seconds: float, on_error: Callable[[InputError], None]) -> None:
        super().__init__()
        self.heading, self.picture, self.view = Caption(classes="heading"), Picture(self._paint), "densities"
        self.playback, self._portrait = Playback(self._receive, frame_seconds), PortraitWorker(self.picture.repaint)
        self._on_error, self._until_unmounted = on_error, ExitStack()
        self.frame: PlaybackFrame | None = None
        self._status = "Densities · starting…"
        """What the heading says in place of the verdict, until a frame of the new point is shown."""
        self._pins: list[Pin] = []
        self._densities: DensityView | None = None
        self._one_by_one = False
        """Whether the agents were last drawn singly, rather than in bands."""

    def compose(self) -> ComposeResult:
        yield from (self.heading, self.picture)

    def on_mount(self) -> None:
        self._timer = self.set_interval(_POLL_SECONDS, self._poll_compilation, pause=True)
        self._until_unmounted.enter_context(compilation.watched_by(lambda: self.call_later(self._timer.resume)))
        self._show_heading()

    def on_unmount(self) -> None:
        self._until_unmounted.close()
        self.playback.close()
        self._portrait.control.cancel()

    def watch_window(self) -> None:
        self.picture.repaint()

    def play(self, point: Experiment, afresh: bool) -> None:
        """`afresh` is for a newly opened preset, and resets the pane."""
        if afresh:
            self._pins, self.window, self._densities = [], TimeWindow(), None
            self._show_view(self.app.session.preset.view.live)
            self.playback.restart(point=point, from_zero=False, endless=False)
        elif point != self.playback.settings.point:
            self.playback.update(point=point)

    def _receive(self, report: PlaybackFrame | str | Exception, hurry: bool) -> None:
        """Called from the playback thread."""
        if isinstance(report, PlaybackFrame):
            self.frame = report
            self.picture.repaint(hurry)
        else:
            self.call_later(self._show_status, report)

    def _show_status(self, status: str | Exception) -> None:
        if isinstance(status, InputError):
            self._on_error(status)
        elif isinstance(status, Exception):
            raise status
        self._status = f"Densities · {status}…" if isinstance(status, str) else f"Cannot play: {status}"
        self._show_heading()

    def _poll_compilation(self) -> None:
        if not compilation.stage:
            self._timer.pause()
        self._show_heading()

    def _paint(self, width: int, height: int) -> Painting:
        if (frame := self.frame) is None:
            return None
        from ngtui.app.densities.other_views import draw_agents, draw_triangle
        from ngtui.app.densities.time_view import DensityView
        from ngtui.app.densities.words_view import columns_for_time, draw_words

        self._densities = densities = self._densities or DensityView()
        style, in_time = self.app.style, densities.draw
        if frame.point.has_many_names and self.view != "shares":
            in_time, densities.columns = draw_words, columns_for_time(width)
        if self.view in _AGENT_VIEWS and frame.point.has_agents:
            if frame.snapshot is None:
                return None  # the next frame will have one
            canvas, self._one_by_one = draw_agents(frame.snapshot, self.view == "bands", width, height, style)
            if (spare := height - canvas.area[3] - 1) >= _LEAST_DENSITY_ROWS:
                canvas.paste(in_time(frame, TimeWindow(), self._pins, (width, spare), style).rows, 0, height - spare)
        elif self.view == "triangle":
            canvas = draw_triangle(frame, self._portrait.of(frame.point), self._pins, width, height, style)
        else:
            canvas = in_time(frame, self.window, self._pins, (width, height), style)
        return canvas, partial(self._show_frame, frame)

    def _show_frame(self, frame: PlaybackFrame) -> None:
        if self._status and frame.point == self._point:  # a frame of the point before may just have been redrawn
            self._status = ""
        self._show_heading(frame)
        # All new warnings go in one notification, because three separate ones would cover the whole pane.
        if new := [note for note in frame.notes if str(note) not in self.app.warnings]:
            lines = [str(new[0]), *(note.text if note.source == new[0].source else str(note) for note in new[1:])]
            self.app.show_notice("\n".join(lines) + " Press i for more.")
        self.app.warnings = set(map(str, frame.notes))

    def _show_heading(self, frame: PlaybackFrame | None = None) -> None:
        waits = self.playback.is_held_up or (self.view == "triangle" and self._portrait.is_computing)
        if waits and (stage := compilation.stage):  # the scan's compilation counts too, because they take turns
            self.heading.show(f"Densities · {stage}…")
        elif not self._status and (frame := frame or self.frame):
            self.heading.show(*self._verdict_and_details(frame))
        else:
            self.heading.show(self._status)

    def _verdict_and_details(self, frame: PlaybackFrame) -> tuple[str, str]:
        settings, room, label = self.playback.settings, self.size.width - 2, self.app.session.cursor_label
        cursor = self.window.time(*timing) if (timing := self._timing()) else None
        state = "" if self.playback.finished else "paused · " if settings.paused else "▸ "
        state = state if cursor is None else f"At t = {number(cursor)} · "
        verdict = first_fitting([self.app.style.text(state + form) for form in frame.verdict.forms], room)
        applies = {
            f"at {label}": label,
            "endless": settings.endless,
            f"speed ×{number(settings.speed)}": settings.speed != 1,
        }
        details = [text for text, is_shown in applies.items() if is_shown]
        # While densities play, their axis shows the time. Showing it here too would resend this line every frame.
        if settings.paused or not self._shows_densities:
            details.append(f"t = {frame.timeline.now:.1f}")
        while len(details) > 1 and cell_len(" · ".join([verdict, *details])) > room:
            details.pop(0)
        return verdict, " · ".join(details)

    def _timing(self) -> tuple[Timeline, float] | None:
        """The run's timeline and the default length of the time window, or None if the densities are not shown."""
        if not self.frame or not self._densities or not self._shows_densities:
            return None
        return self.frame.timeline, self.frame.timeline.usual_span(self._densities.columns, self._densities.stacked)

    def action_move(self, columns: int) -> None:
        if (timing := self._timing()) and self._densities:
            self.window = self.window.moved(columns / self._densities.columns, *timing)

    def action_zoom(self, factor: float) -> None:
        if timing := self._timing():
            self.window = self.window.zoomed(factor, *timing)

    def action_follow(self) -> None:
        self.window = TimeWindow()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        left, _, width, _ = self.picture.canvas.area
        column = event.screen_x - self.picture.content_region.x - left
        if (timing := self._timing()) and 0 <= column < width:
            start, stop = self.window.edges(*timing)
            self.window = self.window.placed(start + (column + 0.5) / width * (stop - start), *timing)

    def toggle_stacked(self) -> None:
        if self._densities:
            self._densities.toggle_stacked()
        self._show_view("shares" if self._point.has_many_names else "densities")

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
        point, wanted = self._point, not self.playback.settings.overlay
        if not point.has_agents:
            raise InputError("this is the mean field already. Set method to agents to compare the two.")
        if wanted and point.has_many_names:
            raise InputError("the mean field has two names only, so it is no limit of this run.")
        if wanted and not point.setup.plays_agents_alike:
            raise InputError("the mean field treats all agents and links alike, so it is no limit of this run.")
        self.playback.update(overlay=wanted)

    def pin(self, name: str) -> None:
        if self.frame:
            self._pins = [*self._pins, (name, self.frame.recording)][-_MOST_PINS:]
            self.picture.repaint()

    def unpin(self) -> None:
        self._pins = []
        self.picture.repaint()

    def _show_view(self, view: str) -> None:
        self.view = "agents" if view == "lattice" else view
        if (snapshot := self.view in _AGENT_VIEWS) != self.playback.settings.snapshot:
            self.playback.update(snapshot=snapshot)
        self.picture.repaint()

    def next_view(self) -> None:
        """The bands come last. They are skipped unless the agents were drawn singly and fall into classes."""
        snapshot, point = self.frame and self.frame.snapshot, self._point
        if self._shows_densities and not (self.view == "shares" and point.has_many_names):
            self._show_view("shares" if point.has_many_names else "triangle")
        elif self.view in ("triangle", "shares") and point.has_agents:
            self._show_view("agents")
        elif self.view == "agents" and self._one_by_one and snapshot and snapshot.counter:
            self._show_view("bands")
        else:
            self._show_view("densities")

    @property
    def view_hint(self) -> str:
        """What the key hints say about v."""
        return "" if not self._point.has_agents else "view" if self.view in _AGENT_VIEWS else "agents"

    @property
    def _shows_densities(self) -> bool:
        """The views of agents fall back to the densities at a mean-field cell."""
        return self.view in ("densities", "shares") or (self.view in _AGENT_VIEWS and not self._point.has_agents)

    @property
    def _point(self) -> Experiment:
        return self.playback.settings.point or self.app.session.point
