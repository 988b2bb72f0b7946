"""Single lines of text: the title bar, the captions of the panes, and the key hints."""

from collections.abc import Iterable

from rich.cells import cell_len
from textual import getters
from textual.content import Content
from textual.reactive import reactive
from textual.widget import Widget

from ngtui.app.host import Host
from ngtui.app.keys import hints_for
from ngtui.app.parameters.summaries import setup_summary
from ngtui.app.session import Session
from ngtui.formatting import first_fitting, fitted
from ngtui.presets.changes import in_words


class TitleBar(Widget):
    """The preset on the left. On the right, as many phrases about its set-up as fit."""

    app = getters.app(Host)
    _texts = reactive[tuple[str, ...]](("", "", "", ""))

    def show(self, session: Session) -> None:
        preset, original = session.preset, session.state.original
        name = f"{fitted(preset.name, 20)} " if preset.source and preset.title and not preset.folder else ""
        changed = in_words(preset.changed)
        mark = " (edited)" if changed or (preset is not original and preset.experiment != original.experiment) else ""
        self._texts = (name, preset.short_heading, mark, changed, *setup_summary(session.point))

    def render(self) -> Content:
        name, title, mark, changed, *setup = map(self.app.style.text, self._texts)
        title = fitted(title, self.size.width - cell_len(name + mark))
        room = self.size.width - cell_len(name + title + mark)
        phrases = first_fitting([" · ".join(setup[:count]) for count in range(len(setup), -1, -1)], room - 3)
        if changed and cell_len(f": {changed}{phrases}") + 3 <= room:
            mark, room = f" (edited: {changed})", room - cell_len(f": {changed}")
        return Content.assemble(
            (name, "bold $accent"), (title, "bold"), mark, " " * (room - cell_len(phrases)), phrases
        )


class Caption(Widget):
    """A left and a right text. With the class `heading`, they are drawn on a rule."""

    app = getters.app(Host)
    parts = reactive(("", "", False))

    def show(self, left: str, right: str = "", keep_right: bool = False) -> None:
        """If the two do not fit, the right one is dropped, unless `keep_right` is set."""
        self.parts = self.app.style.text(left), self.app.style.text(right), keep_right

    def render(self) -> Content:
        (left, right, keep_right), width = self.parts, self.size.width
        right = f" {right} " if right and (keep_right or cell_len(left + right) + 4 <= width) else ""
        left = f" {left} " if cell_len(left + right) + 2 <= width else fitted(f" {left}", width - cell_len(right))
        gap = ("─" if self.has_class("heading") else " ") * (width - cell_len(left + right))
        return Content.assemble(left, (gap, "$rule not bold not reverse"), (right, "$faint not bold not reverse"))


def hint_line(hints: Iterable[tuple[str, str]], ascii: bool) -> Content:
    spelt = {"←↑↓→": "arrows", "←→": "left/right", "↑↓": "up/down"} if ascii else {}
    parts = (Content.assemble((spelt.get(key, key), "bold"), (f" {text}", "$faint")) for key, text in hints)
    return Content("  ").join(parts)


class Hints(Widget):
    """The keys of the pane that has the focus, the most useful first."""

    app = getters.app(Host)
    pane, next_view = reactive("parameters"), reactive("")

    def render(self) -> Content:
        always = [] if self.pane == "typing" else [("?", "help"), ("q", "quit")]
        hints = hints_for(self.pane, self.next_view)
        while (line := hint_line(hints + always, self.app.style.ascii)).cell_length > self.size.width and hints:
            hints.pop()
        return line
