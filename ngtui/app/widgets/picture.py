"""A widget that is drawn in a thread of its own, and sends only the characters that changed."""

import threading
from collections.abc import Callable

from rich.segment import Segment
from textual import getters
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ngtui.app.host import Host
from ngtui.app.widgets.bandwidth import BandwidthLimiter
from ngtui.drawing.canvas import Canvas

Painting = tuple[Canvas, Callable[[], None]] | None
"""A canvas, and what to call on the event loop so that captions change together with it. None changes nothing."""


class Picture(Widget):
    app = getters.app(Host)

    def __init__(self, painter: Callable[[int, int], Painting]) -> None:
        """`painter` is given a width and a height, in the picture's thread."""
        super().__init__()
        self.canvas, self._painter, self._canvas_size = Canvas(0, 0), painter, (0, 0)
        self._requested, self._hurry, self._shown = threading.Event(), threading.Event(), threading.Event()

    def on_mount(self) -> None:
        threading.Thread(target=self._paint_forever, args=[self.app.limiter], name="ngtui-painter", daemon=True).start()

    def on_unmount(self) -> None:
        self._canvas_size = (0, 0)
        self.repaint()

    def on_resize(self) -> None:
        self._canvas_size = self.size.width, self.size.height
        self.repaint()

    def repaint(self, hurry: bool = True) -> None:
        """May be called from any thread. `hurry` skips the rate limit."""
        if hurry:
            self._hurry.set()
        self._requested.set()

    def _paint_forever(self, limiter: BandwidthLimiter) -> None:
        while self._requested.wait():
            limiter.wait(self._hurry)
            for event in (self._requested, self._hurry, self._shown):
                event.clear()
            try:
                painting: Painting | Exception = self._painter(*size) if all(size := self._canvas_size) else None
            except Exception as error:
                painting = error
            if not self.call_later(self._show, painting):  # the widget is gone
                return
            # A dialog that closes can drop the callback that sets this, so wait on only while the widget is behind.
            while painting and not self._shown.wait(1) and self.message_queue_size:
                pass

    def _show(self, painting: Painting | Exception) -> None:
        if isinstance(painting, Exception):
            raise painting
        if not painting:
            return
        self.call_after_refresh(self._shown.set)
        old, (self.canvas, caption) = self.canvas, painting
        caption()
        if (old.width, old.height) != (self.canvas.width, self.canvas.height):
            self.refresh()
            return
        for row, (before, after) in enumerate(zip(old.rows, self.canvas.rows, strict=True)):
            if before != after:
                changed = [column for column, character in enumerate(after) if character != before[column]]
                self.refresh(Region(changed[0], row, changed[-1] - changed[0] + 1, 1))

    def render_line(self, y: int) -> Strip:
        segments = self.canvas.segments(y) if y < self.canvas.height else []
        strip = Strip(Segment.apply_style(segments, self.rich_style))
        return strip.adjust_cell_length(self.size.width, self.rich_style)
