"""The pane that shows a scan, and moves the cursor over it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Static

from engine.basics.errors import InputError, RunError
from engine.measures import measure_of
from engine.measures.base import TIME
from engine.measures.bounds import FINISHED
from ngtui.app.scan.job import ScanJob
from ngtui.app.session import Session
from ngtui.app.widgets.bandwidth import BandwidthLimiter
from ngtui.app.widgets.caption import Caption
from ngtui.app.widgets.picture import PaintResult, Picture
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.layout import Cursor
from ngtui.formatting import first_fitting, fitted, tight
from ngtui.presets.preset import Preset
from ngtui.scans import Resources

if TYPE_CHECKING:
    from ngtui.app.scan.drawing import RenderedScan, ScanPicture
    from ngtui.app.scan.map_panel import ClickTarget, Cut, MapPanel

_POLL_SECONDS = 0.3
_ARROWS = {"left": (0, -1), "right": (0, 1), "down": (1, -1), "up": (1, 1)}
_NEXT_CUT: "dict[Cut, Cut]" = {"none": "across", "across": "upwards", "upwards": "none"}
_LEAST_STATUS = 24
_HEADING_PADDING = 5


class ScanPane(Vertical, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(prefix + key, f"move({side}, {steps * size})")
        for key, (side, steps) in _ARROWS.items()
        for prefix, size in (("", 1), ("shift+", 8))
    ]

    class Moved(Message):
        """The cursor has moved, or the job has ended, so that the point to play may have changed."""

    @dataclass
    class Dragged(Message):
        region: dict[str, tuple[int, int]]

    @dataclass
    class Notice(Message):
        text: str
        failed: bool = False

    def __init__(self, session: Session, style: TerminalStyle, limiter: BandwidthLimiter) -> None:
        super().__init__()
        self._session, self._style = session, style
        self.heading, self.picture, self.reading = (
            Caption(style, "Scan", heading=True),
            Picture(limiter),
            Caption(style),
        )
        self.advice = Static(id="advice", markup=False)
        self.job: ScanJob | None = None
        self._reported: ScanJob | None = None
        self._overlays, self.quantity = True, 0
        self._title, self._seen, self._told = ("Scan", ""), (0, ""), set[str]()
        self._cut: Cut | None = None
        self._side_by_side: bool | None = None
        self._pressed: tuple[ClickTarget, Cursor] | None = None
        self._stale = False
        self._rendered: RenderedScan | None = None
        self._scan_picture: ScanPicture | None = None
        self._rendered_for: Preset | None = None

    def compose(self) -> ComposeResult:
        yield self.heading
        yield self.picture
        yield self.reading
        yield self.advice

    def on_mount(self) -> None:
        self._timer = self.set_interval(_POLL_SECONDS, self._poll, pause=True)

    def on_unmount(self) -> None:
        if self.job:
            self.job.cancel()

    def start_job(self, resources: Resources, out: Path | None, grace: float, resume: bool) -> None:
        """Scan the session's preset, in place of the previous job."""
        on_end = partial(self.call_later, self._poll)
        self.job = ScanJob(self._session.preset, resources, self.job, out, grace, resume, on_end)
        self._seen, self._told = (-2, ""), set()
        self._timer.resume()
        self.picture.paint(self._paint, hurry=False)
        self._show_heading()

    def set_style(self, style: TerminalStyle) -> None:
        self._style, self._stale = style, True
        self.picture.repaint()

    def reset_options(self) -> None:
        self.quantity, self._cut, self._side_by_side = 0, None, None

    def next_quantity(self) -> None:
        self.quantity += 1

    def toggle_overlays(self) -> None:
        self._overlays = not self._overlays

    def next_cut(self) -> None:
        """Cut the map across, then upwards, then not at all."""
        panel = self._map_panel("only a map can be cut. Make two parameters axes to get one.")
        cut = _NEXT_CUT[self._cut or panel.cut]
        if cut != "none" and not panel.cut_fits:
            raise InputError("there is no room for a cut. Press f to enlarge the map.")
        self._cut = cut
        self.picture.repaint()

    def toggle_pages(self) -> None:
        """Show the pages side by side, or one of them large."""
        panel = self._map_panel("only the pages of a map go side by side. Make three parameters axes to get some.")
        if not self._session.layout.pages and self.part_shown[1] == 1:
            raise InputError("this map has one page. Make a third parameter an axis to get more.")
        if not panel.pages_fit:
            raise InputError("there is no room for the pages side by side. Press f to enlarge the map.")
        self._side_by_side = not (len(panel.places) > 1 if self._side_by_side is None else self._side_by_side)
        self.picture.repaint()

    def _map_panel(self, refusal: str) -> "MapPanel":
        if not self._session.layout.y:
            raise InputError(refusal)
        if not self._rendered:
            raise InputError("no map is shown yet.")
        if not self._rendered.panel:
            raise InputError(f"this is {'the table' if self._is_table else 'one cell'}. Press w for the map.")
        return self._rendered.panel

    @property
    def _is_table(self) -> bool:
        return bool(self._rendered and self._rendered.is_table)

    @property
    def part_shown(self) -> tuple[int, int]:
        """The index of the part of the population that is shown, such as a group, and the number of such pages."""
        return self._rendered.part if self._rendered and self._rendered_for is self._session.preset else (0, 1)

    def _poll(self) -> None:
        assert self.job
        job, ended = self.job, self.job.ended.is_set()
        if job is self._reported:
            return
        if ended:
            self._reported = job
            self._timer.pause()
            self.post_message(self.Moved())
        for note in job.notes:
            if note not in self._told:
                self._told.add(note)
                self.post_message(self.Notice(note))
        if ended and isinstance(job.error, InputError | RunError):
            self.post_message(self.Notice(str(job.error), failed=True))
        elif ended and job.error:
            raise job.error
        if (seen := (job.runs, job.statuses(200)[0])) != self._seen:
            self._seen, self._stale = seen, True
            self.picture.paint(self._paint, hurry=False)

    def _paint(self, width: int, height: int) -> PaintResult:
        from ngtui.app.scan.drawing import DisplayOptions, ScanPicture

        job, state = self.job, self._session.state
        if self._stale or (job and job.preset is not self._rendered_for):
            self._stale, snapshot = False, job.snapshot() if job and job.preset is state.preset else None
            if not job or not snapshot or (job.error and not snapshot.started.any()):  # the last good picture stays
                return PaintResult(self.picture.canvas, self._caption)
            self._scan_picture, self._rendered_for = ScanPicture(job.preset, snapshot, self._style), job.preset
        if not self._scan_picture or self._rendered_for is not state.preset:
            return PaintResult(self.picture.canvas)
        options = DisplayOptions(self.quantity, self._overlays, self._cut, self._side_by_side)
        rendered = self._scan_picture.draw(state.cursor, options, width, height)
        return PaintResult(rendered.canvas, lambda: self._caption(rendered))

    def _show_heading(self) -> None:
        """If the heading is too long, the progress is shortened first, then the title, and the page last."""
        job, room = self.job, self.size.width - _HEADING_PADDING
        subject, page = (self._style.text(part) for part in self._title)
        tail = self._style.text(" · ") * bool(page) + page
        title, spare = subject + tail, room - cell_len(subject + tail)
        status = first_fitting(job.statuses(max(spare, _LEAST_STATUS)), spare) if job else ""
        if job and not job.complete:
            spare = room - cell_len(self._style.text(status) + tail)
            title = fitted(subject, spare).replace(" …", "…") + tail if spare > 5 or not page else page
        self.heading.show(title, status, keep_right=bool(job and not job.complete))

    def _show_reading(self, rendered: "RenderedScan") -> None:
        """Show the value at the cursor. To fit, its position is compacted, then the value; then the position goes."""
        findings, place = rendered.findings or [""], tight(rendered.place)
        full, brief = findings[0], findings[-1].replace(" ± ", "±")
        pairs = (rendered.place, full), (place, full), (place, brief), ("", full or place), ("", brief or place)
        texts = [self._style.text(": ".join(filter(None, pair))) for pair in pairs]
        self.reading.show(first_fitting(texts, self.size.width - 2), rendered.remark)

    def _caption(self, rendered: "RenderedScan | None" = None) -> None:
        self._title = (rendered.title, rendered.page) if rendered else self._title
        self._show_heading()
        if rendered:
            self._rendered = rendered
            self._show_reading(rendered)
            if (advice := self._style.text(rendered.advice)) != self.advice.content:
                self.advice.update(advice)
                self.advice.display = bool(advice)

    def critical_value(self) -> float | None:
        """The threshold under the cursor, once there is one."""
        job, state = self.job, self._session.state
        if job and job.preset is state.preset and state.preset.experiment.solved and job.runs > 0:
            snapshot = job.snapshot()
            assert snapshot
            solutions = snapshot.averaged.values[measure_of(snapshot.experiment).always_stored[0] + FINISHED]
            critical = float(solutions[tuple(state.cursor[name] for name in snapshot.experiment.axes)])
            return critical if critical > 0 else None
        return None

    def action_move(self, side: int, steps: int) -> None:
        if self._is_table:
            self._session.turn_page(-1 if (steps > 0) == bool(side) else 1)
        else:
            layout = self._session.layout
            self._session.move(layout.steered[side], steps, wrap=layout.steered[side] in layout.lines)
        self.post_message(self.Moved())

    def _cell_at(self, event: events.MouseEvent) -> "tuple[ClickTarget, Cursor] | None":
        """The plot under the mouse, and the nearest position on that plot's axes."""
        snapshot, origin = self.job and self.job.snapshot(), self.picture.content_region
        is_current = self._rendered_for is self._session.preset
        if not (is_current and self._rendered and snapshot and snapshot.experiment == self._session.experiment):
            return None
        for target in self._rendered.targets:
            left, top, width, height = target.area
            column, row = event.screen_x - origin.x - left, event.screen_y - origin.y - top
            if 0 <= column < width and 0 <= row < height:
                cursor = {}
                for name, share in ((target.across, (column + 0.5) / width), (target.up, 1 - (row + 0.5) / height)):
                    if name and name != TIME:
                        distances = abs(target.shares[name] - share)
                        cursor[name] = int(distances.argsort(kind="stable")[0])  # unlike argmin, this puts NaN last
                return target, cursor
            if target.page and 0 <= column < width and row == -1:  # the page's title
                return target, {}
        return None

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed = self._cell_at(event)
        if self._pressed:
            target, cursor = self._pressed
            self._session.place(target.page | cursor)
            self.post_message(self.Moved())

    def on_mouse_up(self, event: events.MouseUp) -> None:
        pressed, released, self._pressed = self._pressed, self._cell_at(event), None
        if not pressed or not released or pressed[0].page != released[0].page:
            return
        first, last = pressed[1], released[1]
        # A cut spans one axis of the map, and zooming needs both.
        on_cut = bool(self._session.layout.y) and not pressed[0].up
        if first and first.keys() == last.keys() and not on_cut and all(abs(first[n] - last[n]) > 2 for n in first):
            self.post_message(self.Dragged({name: (first[name], last[name]) for name in first}))
