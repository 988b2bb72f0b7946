"""The pane that shows a scan, and steers the cursor over it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Static

from engine.errors import InputError, RunError
from ngtui.app.caption import Caption
from ngtui.app.link import Link
from ngtui.app.picture import Painting, Picture
from ngtui.app.scan_job import ScanJob
from ngtui.app.session import Session
from ngtui.drawing.look import Look
from ngtui.figures.layout import Cursor
from ngtui.presets.preset import Preset

if TYPE_CHECKING:
    from ngtui.app.scan_picture import Drawn, ScanPicture

_POLL_SECONDS = 0.3
_ARROWS = {"left": (0, -1), "right": (0, 1), "down": (1, -1), "up": (1, 1)}


class PhasePane(Vertical, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(prefix + key, f"move({side}, {steps * size})")
        for key, (side, steps) in _ARROWS.items()
        for prefix, size in (("", 1), ("shift+", 8))
    ]

    class Moved(Message):
        """The cursor has moved, or what lies under it has come in."""

    @dataclass
    class Dragged(Message):
        region: dict[str, tuple[int, int]]

    @dataclass
    class Noted(Message):
        text: str
        failed: bool = False

    def __init__(self, session: Session, look: Look, link: Link) -> None:
        super().__init__()
        self._session, self._look = session, look
        self.heading, self.picture, self.reading = Caption(look, "Scan", heading=True), Picture(link), Caption(look)
        self.advice = Static(id="advice", markup=False)
        self.job: ScanJob | None = None
        self._reported: ScanJob | None = None
        self.overlays, self.quantity = True, 0
        self._title, self._seen, self._told = "Scan", (0, ""), 0
        self._pressed: Cursor | None = None
        self._is_table = self._stale = False
        self._drawing: ScanPicture | None = None
        self._drawn_for: Preset | None = None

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

    def watch_job(self, job: ScanJob) -> None:
        self.job, self._seen, self._told = job, (-2, ""), 0
        self._timer.resume()
        self.picture.paint(self._paint, hurry=False)
        self.heading.show(self._title, job.status(self.size.width // 2), insists=True)

    def poll_soon(self) -> None:
        """From any thread."""
        self.call_later(self._poll)

    def _poll(self) -> None:
        assert self.job
        job, ended = self.job, self.job.ended.is_set()
        if job is self._reported:
            return
        if ended:
            self._reported = job
            self._timer.pause()
            self.post_message(self.Moved())
        for note in job.notes[self._told :]:
            self._told += 1
            self.post_message(self.Noted(note))
        if ended and isinstance(job.error, InputError | RunError):
            self.post_message(self.Noted(str(job.error), failed=True))
        elif ended and job.error:
            raise job.error
        if (seen := (job.runs, job.status(200))) != self._seen:
            self._seen, self._stale = seen, True
            self.picture.paint(self._paint, hurry=False)

    def _paint(self, width: int, height: int) -> Painting:
        from ngtui.app.scan_picture import ScanPicture

        job, state = self.job, self._session.state
        if self._stale or (job and job.preset is not self._drawn_for):
            self._stale, snapshot = False, job.snapshot() if job and job.preset is state.preset else None
            if not job or not snapshot or (job.error and not snapshot.started.any()):  # the last good picture stays
                return Painting(self.picture.canvas, self._caption)
            self._drawing, self._drawn_for = ScanPicture(job.preset, snapshot, self._look), job.preset
        if not self._drawing or self._drawn_for is not state.preset:
            return Painting(self.picture.canvas)
        drawn = self._drawing.draw(state.cursor, self.quantity, self.overlays, width, height)
        self._is_table = drawn.is_table
        return Painting(drawn.canvas, lambda: self._caption(drawn))

    def _caption(self, drawn: "Drawn | None" = None) -> None:
        self._title, job = drawn.title if drawn else self._title, self.job
        room = max(self.size.width - len(self._title) - 5, 24)
        self.heading.show(self._title, job.status(room) if job else "", insists=bool(job and not job.complete))
        if drawn:
            self.reading.show(drawn.reading, drawn.remark)
            if (advice := self._look.text(drawn.advice)) != self.advice.content:
                self.advice.update(advice)
                self.advice.display = bool(advice)

    def critical_value(self) -> float | None:
        """The threshold under the cursor, once there is one."""
        job, state = self.job, self._session.state
        if job and job.preset is state.preset and state.preset.experiment["measure"] == "threshold" and job.runs > 0:
            snapshot = job.snapshot()
            assert snapshot
            critical = float(snapshot.values["critical"][tuple(state.cursor[name] for name in snapshot.axes)])
            return critical if critical > 0 else None
        return None

    def action_move(self, side: int, steps: int) -> None:
        if self._is_table:
            self._session.turn_page(-1 if (steps > 0) == bool(side) else 1)
        else:
            layout = self._session.layout
            self._session.move(layout.steered[side], steps, wrap=layout.steered[side] in layout.lines)
        self.post_message(self.Moved())

    def _cell_at(self, event: events.MouseEvent) -> Cursor | None:
        from ngtui.figures.slices import positions

        left, top, width, height = self.picture.canvas.area
        column, row = (
            event.screen_x - self.picture.content_region.x - left,
            event.screen_y - self.picture.content_region.y - top,
        )
        snapshot, layout = self.job and self.job.snapshot(), self._session.layout
        if not snapshot or snapshot.experiment != self._session.experiment or self._is_table:
            return None
        if not (0 <= column < width and 0 <= row < height):
            return None
        cursor = {}
        for name, share in ((layout.x, (column + 0.5) / width), (layout.y, 1 - (row + 0.5) / height)):
            if name and name != "t":
                ruler, places = positions(snapshot, name, cells=bool(layout.y))
                cursor[name] = int(abs(ruler.share(places) - share).argmin())
        return cursor

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed = self._cell_at(event)
        if self._pressed:
            self._session.place(self._pressed)
            self.post_message(self.Moved())

    def on_mouse_up(self, event: events.MouseUp) -> None:
        first, last, self._pressed = self._pressed, self._cell_at(event), None
        if first and last and first.keys() == last.keys() and all(abs(first[name] - last[name]) > 2 for name in first):
            self.post_message(self.Dragged({name: (first[name], last[name]) for name in first}))
