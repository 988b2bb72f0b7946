"""The pane that shows a scan, and moves the cursor over it."""

import asyncio
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from rich.cells import cell_len
from textual import events, getters, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from engine.basics.errors import InputError, RunError
from engine.measures import measure_of
from engine.measures.bounds import FINISHED
from ngtui.app.host import Host
from ngtui.app.scan.job import ScanJob
from ngtui.app.scan.options import NEXT_CUT, DisplayOptions
from ngtui.app.widgets.bars import Caption
from ngtui.app.widgets.picture import Painting, Picture
from ngtui.figures.layout import NO_THEORY, Cursor
from ngtui.formatting import first_fitting, fitted, tight

if TYPE_CHECKING:
    from ngtui.app.scan.drawing import RenderedScan, ScanPicture
    from ngtui.app.scan.map_panel import ClickTarget, MapPanel

_POLL_SECONDS = 0.3
_ARROWS = {"left": (0, -1), "right": (0, 1), "down": (1, -1), "up": (1, 1)}
_LEAST_STATUS = 24
_HEADING_PADDING = 5


class ScanPane(Vertical, can_focus=True):
    app = getters.app(Host)
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"move({side}, {steps})") for key, (side, steps) in _ARROWS.items()),
        *(Binding(f"shift+{key}", f"move({side}, {8 * steps})") for key, (side, steps) in _ARROWS.items()),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.heading, self.picture, self.reading = Caption(classes="heading"), Picture(self._paint), Caption()
        self.advice, self.options = Static(id="advice", markup=False), DisplayOptions()
        self.job: ScanJob | None = None
        self._source: ScanPicture | None = None
        self._is_stale = False
        """Whether `_source` is to be made anew. That happens only at a poll of the job, which keeps keys quick."""
        self._rendered: RenderedScan | None = None
        self._pressed: tuple[ClickTarget, Cursor] | None = None

    def compose(self) -> ComposeResult:
        yield from (self.heading, self.picture, self.reading, self.advice)

    def on_mount(self) -> None:
        self._show_heading()

    def on_unmount(self) -> None:
        if self.job:
            self.job.cancel()

    def show_job(self, job: ScanJob) -> None:
        self.job = job
        self._show_heading()
        self._watch_job(job)

    @work(exclusive=True)
    async def _watch_job(self, job: ScanJob) -> None:
        told, seen, ended, has_ended = set[str](), None, asyncio.wrap_future(job.ended), False
        while not has_ended:
            has_ended = bool((await asyncio.wait([ended], timeout=_POLL_SECONDS))[0])
            notes = job.notes
            if new := [note for note in notes if note not in told | self.app.warnings]:
                self.app.show_notice("\n".join(new))
            told.update(notes)
            self.app.warnings.update(new)
            if (progress := (job.runs, job.statuses(200)[0])) != seen:
                seen, self._is_stale = progress, True
                self.picture.repaint(hurry=False)
        if isinstance(job.error, InputError | RunError):
            self.app.show_notice(job.error)
        elif job.error:
            raise job.error
        self.app.call_later(self.app.sync)  # a threshold that has been found changes the point to play

    def _paint(self, width: int, height: int) -> Painting:
        job, state, style, source = self.job, self.app.session.state, self.app.style, self._source
        if not job or job.preset is not state.preset:
            return None
        from ngtui.app.scan.drawing import ScanPicture

        if self._is_stale or not source or source.preset is not job.preset or source.style != style:
            self._is_stale, snapshot = False, job.snapshot()
            if not snapshot or (job.error and not snapshot.started.any()):  # the last good picture stays
                return self.picture.canvas, self._show_heading
            self._source = source = ScanPicture(job.preset, snapshot, style)
        rendered = source.draw(state.cursor, self.options, width, height)
        return rendered.canvas, partial(self._show_captions, rendered)

    def _show_heading(self) -> None:
        """If the heading is too long, the progress is shortened first, then the title, and the page last."""
        job, text, room = self.job, self.app.style.text, self.size.width - _HEADING_PADDING
        subject, page = (text(self._rendered.title), text(self._rendered.page)) if self._rendered else ("Scan", "")
        tail = text(" · ") + page if page else ""
        title, spare = subject + tail, room - cell_len(subject + tail)
        status = first_fitting(job.statuses(max(spare, _LEAST_STATUS)), spare) if job else ""
        if is_unfinished := bool(job and not job.complete):
            spare = room - cell_len(text(status) + tail)
            title = fitted(subject, spare).replace(" …", "…") + tail if spare > 5 or not page else page
        self.heading.show(title, status, keep_right=is_unfinished)

    def _show_captions(self, rendered: "RenderedScan") -> None:
        self._rendered, text = rendered, self.app.style.text
        self._show_heading()
        # To fit, the cursor's position is compacted, then the value there. Then the position goes.
        findings, place = rendered.findings or [""], tight(rendered.place)
        full, brief = findings[0], findings[-1].replace(" ± ", "±")
        pairs = (rendered.place, full), (place, full), (place, brief), ("", full or place), ("", brief or place)
        readings = [text(": ".join(filter(None, pair))) for pair in pairs]
        self.reading.show(first_fitting(readings, self.size.width - 2), rendered.remark)
        if (advice := text(rendered.advice)) != self.advice.content:
            self.advice.update(advice)
            self.advice.display = bool(advice)

    @property
    def shown(self) -> "RenderedScan | None":
        """What is on the screen, unless that is still the scan from before the last edit."""
        return self._rendered if self._rendered and self._rendered.preset is self.app.session.preset else None

    def critical_value(self) -> float | None:
        """The threshold under the cursor, once there is one."""
        job, state = self.job, self.app.session.state
        if job and job.preset is state.preset and state.preset.experiment.solved and (snapshot := job.snapshot()):
            solutions = snapshot.averaged.values[measure_of(snapshot.experiment).always_stored[0] + FINISHED]
            critical = float(solutions[tuple(state.cursor[name] for name in snapshot.experiment.axes)])
            return critical if critical > 0 else None
        return None

    def reset_options(self) -> None:
        self.options = DisplayOptions(overlays=self.options.overlays)

    def next_quantity(self) -> None:
        self.options = replace(self.options, quantity=self.options.quantity + 1)

    def toggle_overlays(self) -> str | None:
        self.options = replace(self.options, overlays=not self.options.overlays)
        return None if self.app.session.point.setup.is_papers_game else NO_THEORY

    def next_cut(self) -> None:
        panel = self._map_panel("only a map can be cut. Make two parameters axes to get one.")
        cut = NEXT_CUT[self.options.cut or panel.cut]
        if cut != "none" and not panel.cut_fits:
            raise InputError("there is no room for a cut. Press f to enlarge the map.")
        self.options = replace(self.options, cut=cut)

    def toggle_pages(self) -> None:
        """Show the pages side by side, or one of them large."""
        panel = self._map_panel("only the pages of a map go side by side. Make three parameters axes to get some.")
        if not self.app.session.layout.pages and not (self.shown and self.shown.part[1] > 1):
            raise InputError("this map has one page. Make a third parameter an axis to get more.")
        if not panel.pages_fit:
            raise InputError("there is no room for the pages side by side. Press f to enlarge the map.")
        chosen = self.options.side_by_side
        self.options = replace(self.options, side_by_side=not (len(panel.places) > 1 if chosen is None else chosen))

    def _map_panel(self, refusal: str) -> "MapPanel":
        if not self.app.session.layout.y:
            raise InputError(refusal)
        if not self._rendered:
            raise InputError("no map is shown yet.")
        if not self._rendered.panel:
            raise InputError(f"this is {'the table' if self._rendered.is_table else 'one cell'}. Press w for the map.")
        return self._rendered.panel

    def turn_page(self, steps: int) -> None:
        self.app.session.turn_page(steps, *(self.shown.part if self.shown else ()))

    def action_move(self, side: int, steps: int) -> None:
        session, layout = self.app.session, self.app.session.layout
        if self._rendered and self._rendered.is_table:
            self.app.attempt(partial(session.turn_page, -1 if (steps > 0) == bool(side) else 1))
        else:
            self.app.attempt(partial(session.move, layout.steered[side], steps, layout.steered[side] in layout.lines))

    def _cell_at(self, event: events.MouseEvent) -> "tuple[ClickTarget, Cursor] | None":
        """The plot under the mouse, and the nearest position on that plot's axes."""
        column, row = event.screen_offset - self.picture.content_region.offset
        for target in self.shown.targets if self.shown else ():
            if (cursor := target.cursor_at(column, row)) is not None:
                return target, cursor
        return None

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed = self._cell_at(event)
        if self._pressed:
            self.app.attempt(partial(self.app.session.place, self._pressed[0].page | self._pressed[1]))

    def on_mouse_up(self, event: events.MouseUp) -> None:
        """A drag zooms."""
        pressed, released, self._pressed = self._pressed, self._cell_at(event), None
        if not pressed or not released or pressed[0].page != released[0].page:
            return
        first, last = pressed[1], released[1]
        on_cut = bool(self.app.session.layout.y) and not pressed[0].up  # it spans one axis, and zooming needs both
        if first and first.keys() == last.keys() and not on_cut and all(abs(first[n] - last[n]) > 2 for n in first):
            self.app.attempt(partial(self.app.session.zoom, {name: (first[name], last[name]) for name in first}))
