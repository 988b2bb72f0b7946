"""The widget that shows the parameter pane's lines. Unlike Textual's lists, it sends only the lines that change."""

from textual import getters
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ngtui.app.host import Host
from ngtui.app.parameters.rows import StyledLine

MARGIN = 1


class RowList(Widget):
    app = getters.app(Host)
    top = 0
    """The index of the first line in view."""
    _in_view: tuple[tuple[StyledLine, bool], ...] = ()

    def show(self, lines: list[StyledLine], chosen: int, highlighted: bool) -> None:
        """Scrolls to the chosen line."""
        height, before = self.size.height or len(lines), self._in_view
        self.top = max(min(self.top, chosen, len(lines) - height), chosen - height + 1, 0)
        marked = [(line, highlighted and index == chosen) for index, line in enumerate(lines)]
        self._in_view = tuple(marked[self.top : self.top + height])
        for y in range(height):
            if before[y : y + 1] != self._in_view[y : y + 1]:
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        line, highlighted = self._in_view[y] if y < len(self._in_view) else ((), False)
        text = Content.assemble(" " * MARGIN, *line).truncate(self.size.width, pad=True)
        if highlighted:  # with few colours, only reverse video is sure to show
            text = Content.styled(text.plain, "reverse") if self.app.style.colours < 256 else text.stylize("on $panel")
        return Strip(text.render_segments(self.visual_style))
