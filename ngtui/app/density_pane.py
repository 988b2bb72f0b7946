"""The pane that plays one point."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.message import Message

from engine.errors import InputError
from engine.experiment import Experiment
from ngtui.app.caption import Caption
from ngtui.app.link import Link
from ngtui.app.picture import Painting, Picture
from ngtui.app.playback import Frame, Playback
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.look import Look
from ngtui.presets.view import LIVE_VIEWS
from ngtui.words import number

if TYPE_CHECKING:
    from ngtui.app.live_views import Pin

_MOST_PINS = 3
_SPEEDS = (1 / 16, 64)


class DensityPane(Vertical, can_focus=True):
    @dataclass
    class News(Message):
        """A stage of preparation, or a failure."""

        news: str | Exception

    @dataclass
    class Noted(Message):
        notes: tuple[str, ...]

    def __init__(self, look: Look, link: Link) -> None:
        super().__init__()
        self._look, self.view = look, LIVE_VIEWS[0]
        self.heading, self.picture = Caption(look, "Densities · compiling…", heading=True), Picture(link)
        self.playback = Playback(self._receive, link.frame_seconds)
        self.frame: Frame | None = None
        self._pins: list[Pin] = []
        self._notes: tuple[str, ...] = ()
        self._where = ""

    def compose(self) -> ComposeResult:
        yield self.heading
        yield self.picture

    def on_unmount(self) -> None:
        self.playback.close()

    def play(self, point: Experiment, where: str, afresh: bool) -> None:
        self._where, wishes = where, self.playback.wishes
        if afresh:
            self._pins = []
            self.playback.wish(point=point, restarts=wishes.restarts + 1, paused=False, endless=False)
        elif point != wishes.point:
            self.playback.wish(point=point)

    def _receive(self, news: Frame | str | Exception, hurry: bool) -> None:
        """Called from the playback thread."""
        if isinstance(news, Frame):
            self.frame = news
            self.picture.paint(self._paint, hurry)
        else:
            self.post_message(self.News(news))

    def on_density_pane_news(self, message: News) -> None:
        if isinstance(message.news, str):
            message.stop()
            self.heading.show(f"Densities · {message.news}…")
        elif isinstance(message.news, InputError):
            self.heading.show(f"Cannot play: {message.news}")
        else:
            raise message.news

    def _paint(self, width: int, height: int) -> Painting | None:
        from ngtui.app.live_views import draw_live

        if (frame := self.frame) is None:
            return None
        canvas: Canvas = draw_live(self.view, frame, self._pins, width, height, self._look)
        return Painting(canvas, lambda: self._caption(frame))

    def _caption(self, frame: Frame) -> None:
        wishes, finished = self.playback.wishes, self.playback.finished
        state = "" if finished else "paused · " if wishes.paused else "▸ "
        details = [self._where] * bool(self._where) + ["endless"] * wishes.endless
        details += [f"speed ×{number(wishes.speed)}"] * (wishes.speed != 1)
        # The clock is left out while playing densities, which show it anyway and would resend this line every frame.
        details += [f"t = {frame.now:.1f}"] * (wishes.paused or self.view != "densities")
        while len(details) > 1 and len(" · ".join([state, frame.verdict, *details])) > self.size.width:
            details.pop(0)
        self.heading.show(state + frame.verdict, " · ".join(details))
        if frame.notes != self._notes:
            self._notes = frame.notes
            self.post_message(self.Noted(frame.notes))

    def toggle_pause(self) -> None:
        if self.playback.finished:
            self.restart()
        else:
            self.playback.wish(paused=not self.playback.wishes.paused)

    def step(self) -> None:
        self.playback.wish(paused=True, steps=self.playback.wishes.steps + 1)

    def restart(self) -> None:
        self.playback.wish(restarts=self.playback.wishes.restarts + 1, paused=False)

    def change_speed(self, factor: float) -> str:
        self.playback.wish(speed=min(max(self.playback.wishes.speed * factor, _SPEEDS[0]), _SPEEDS[1]))
        return f"Speed ×{number(self.playback.wishes.speed)}."

    def toggle_endless(self) -> None:
        self.playback.wish(endless=not self.playback.wishes.endless, paused=False)

    def toggle_overlay(self) -> None:
        if not (point := self.playback.wishes.point) or point["method"] != "agents":
            raise InputError("this is the mean field already. Set method to agents to compare the two.")
        self.playback.wish(overlay=not self.playback.wishes.overlay)

    def pin(self, name: str) -> None:
        if self.frame:
            self._pins = [*self._pins, (name, self.frame.recording)][-_MOST_PINS:]
            self.picture.repaint()

    def unpin(self) -> None:
        self._pins = []
        self.picture.repaint()

    def next_view(self) -> None:
        views = LIVE_VIEWS if self.frame and self.frame.lattice is not None else LIVE_VIEWS[:2]
        self.view = views[(LIVE_VIEWS.index(self.view) + 1) % len(views)]
        self.picture.repaint()
