"""The pane that lists the parameters, and edits them."""

from collections.abc import Callable
from typing import ClassVar

from textual import events, getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static
from textual.widgets.input import Selection

from engine.basics.text import printable
from engine.experiment.parameters import find
from engine.experiment.values import spell
from ngtui.app.host import Host
from ngtui.app.parameters.folds import FoldState, PaneRow
from ngtui.app.parameters.row_list import MARGIN, RowList
from ngtui.app.parameters.rows import RowFormatter, StyledLine, help_line
from ngtui.app.session import Session, moved_index
from ngtui.app.widgets.bars import Caption
from ngtui.app.widgets.text_field import TextField

_MOVES = {"up": -1, "down": 1, "pageup": -8, "pagedown": 8, "home": -1000, "end": 1000}
_NUDGES = {"left": -1, "right": 1, "shift+left": -0.1, "shift+right": 0.1, "ctrl+left": -10, "ctrl+right": 10}


class ParameterPane(Vertical, can_focus=True):
    app = getters.app(Host)
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"nudge({steps})") for key, steps in _NUDGES.items()),
        *(Binding(key, f"move({steps}, {abs(steps) == 1})") for key, steps in _MOVES.items()),
        *(Binding(digit, f"type('{digit}')") for digit in "0123456789"),
        Binding("enter", "enter", priority=True),
        Binding("escape", "stop_typing"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._folds = session, FoldState(session.experiment, 0)
        self._heading, self.rows = Caption(classes="heading"), RowList()
        self.entry, self.help = TextField(), Static(classes="help")
        self._listed: list[PaneRow] = []
        self._lines: list[StyledLine] = []
        self.row = PaneRow("group", "model")
        """The highlighted row."""
        self.error_text = ""

    def compose(self) -> ComposeResult:
        yield from (self._heading, self.rows, self.entry)

    def on_mount(self) -> None:
        self.watch(self, "has_focus", self._show, init=False)

    @property
    def current(self) -> str:
        """The highlighted parameter, or the first one of the highlighted group."""
        tree, group = self._folds.tree, self.row.group
        families = (self.row.kind == "more" and self._folds.hidden(group)) or tree.families[group]
        return self.row.name or (tree.spelling(families[0])[0] if families else "method")

    def follow(self, opened: bool) -> None:
        """Follow the session. A preset that has just been opened gets new folds."""
        experiment = self._session.experiment
        if opened:
            self._folds, self.error_text = FoldState(experiment, self.rows.size.height), ""
            first = self._session.layout.steered[0] or ("tau" if experiment.value_of("tau") else "alpha")
            names = self._folds.tree.spelling(self._folds.tree.family_of.get(first, ("method",)))
            self.row = self._folds.reveal(first if first in names else names[0])
        elif experiment is not self._folds.tree.experiment:
            self._folds.follow(experiment, self.row)
        self._redraw()

    def on_resize(self) -> None:
        """Fold to fit the height, unless the pane is hidden or a long error message has taken some of its lines."""
        if (height := self.rows.size.height) and not self.error_text:
            self._folds.resize(height, keeping=self.row.name)
        self._redraw()

    def _redraw(self) -> None:
        before, self._listed, session = self._listed, self._folds.rows(), self._session
        if self.row not in self._listed:  # go to an alias of it, or to the nearest row of its group
            old, family = before.index(self.row) if self.row in before else 0, self._family
            self.row = min(
                (row for row in self._listed if row.kind != "gap"),
                key=lambda row: (
                    row.name not in family,
                    row.group != self.row.group,
                    abs(self._listed.index(row) - old),
                ),
            )
        if width := self.rows.size.width:
            formatter = RowFormatter(
                self._folds, session.point, session.state.cursor, width - 2 * MARGIN, self.app.style
            )
            self._lines = [formatter.line(row) for row in self._listed]
        self._show()

    def _show(self) -> None:
        chosen, height, is_typing = self._listed.index(self.row), self.rows.size.height, self.has_class("typing")
        self.rows.show(self._lines, chosen, self.has_focus)
        beyond = {"↑": self.rows.top, "↓": len(self._lines) - self.rows.top - height if height else 0}
        self._heading.show("Parameters", " ".join(f"{arrow}{count}" for arrow, count in beyond.items() if count > 0))
        if is_typing:  # a value is typed in its row, and name=value over the heading, so that no row moves
            in_row = self.entry.placeholder == "value"
            x, y = (MARGIN + len(f"+ {self.row.name} "), 1 + chosen - self.rows.top) if in_row else (MARGIN, 0)
            self.entry.styles.offset, self.entry.styles.width = (x, y), max(self.size.width - x, 1)
        text = Content.styled(self.app.style.text(self.error_text), "$error")
        text = text or help_line(self.row, self._folds, is_typing, self.app.size.width - 2, self.app.style)
        if not (isinstance(self.help.content, Content) and text.is_same(self.help.content)):
            self.help.update(text, layout=bool(self.error_text) or self.help.size.height != 1)

    def _go_to(self, row: PaneRow) -> None:
        if row != self.row:
            self.row, self.error_text = row, ""
            self._show()

    def action_move(self, steps: int, wrap: bool = False) -> None:
        if not self.has_class("typing"):  # the typed value must not be carried to another parameter
            rows = [row for row in self._listed if row.kind != "gap"]
            self._go_to(rows[moved_index(rows.index(self.row), steps, len(rows), wrap)])

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def on_click(self, event: events.Click) -> None:
        index = self.rows.top + event.screen_y - self.rows.region.y
        is_on_row = self.screen.get_widget_at(*event.screen_offset)[0] is self.rows
        if is_on_row and index < len(self._listed) and self._listed[index].kind != "gap":
            self._go_to(self._listed[index])
            if event.screen_x - self.region.x < MARGIN + 2 and len(self._family) > 1:  # on the plus
                self.toggle_fold()
            else:
                self._choose()

    @property
    def _family(self) -> tuple[str, ...]:
        return self._folds.tree.family_of.get(self.row.name, ())

    def toggle_fold(self) -> None:
        """Show or hide the other names of the highlighted parameter. Where there are none, fold or open its group."""
        if len(self._family) > 1:
            self._folds.toggle_aliases(self.row.name)
            self._redraw()
        else:
            self._set_open(self.row.group not in self._folds.open or self.row.kind == "more")

    def _set_open(self, opened: bool) -> None:
        row = self.row
        if row.kind == "more groups":
            self._folds.show_all_groups()
        elif self._folds.tree.families[row.group]:
            if row.kind == "more" and opened:
                self.row = PaneRow("parameter", row.group, self.current)
            self._folds.set_open(row.group, opened)
        if row.kind == "more groups" or not opened:
            self.row = PaneRow("group", row.group)
        self._redraw()

    def _choose(self) -> None:
        if name := self.row.name:
            value = self._session.experiment.axes.get(name) or self._session.experiment.value_of(name)
            self.start_typing("" if value is None else printable(spell(value)), "value", selected=True)
        else:
            self.toggle_fold()

    def action_nudge(self, steps: float) -> None:
        if self.row.name:
            self._attempt(lambda: self._session.nudge(self.current, steps))
        else:
            self._set_open(steps > 0)

    def toggle_axis(self) -> None:
        self._attempt(lambda: self._session.toggle_axis(self.current))

    def show_error(self, error: Exception) -> None:
        self.error_text = str(error)
        self._show()

    def _attempt(self, change: Callable[[], None]) -> bool:
        self.error_text = ""
        return self.app.attempt(change, self.show_error)

    def action_type(self, digit: str) -> None:
        if self.row.name:
            self.start_typing(digit, "value")
        else:
            self.start_typing(f"{self.current}={digit}")

    def start_typing(self, text: str, placeholder: str = "name=value", selected: bool = False) -> None:
        self.add_class("typing")
        self.entry.value, self.entry.placeholder = text, placeholder
        self.screen.set_focus(self.entry)
        self.entry.selection = Selection(0 if selected else len(text), len(text))
        self._show()

    def action_stop_typing(self) -> None:
        self.remove_class("typing")
        self.screen.set_focus(self)
        self.error_text = ""
        self._show()

    def on_input_blurred(self) -> None:
        self.set_class(self.screen.focused is self.entry, "typing")

    def action_enter(self) -> None:
        if not self.has_class("typing"):
            self._choose()
            return
        name, sign, text = self.entry.value.partition("=")
        if not sign or "/" in name:
            name, text = self.current, self.entry.value
        if self._attempt(lambda: self._session.edit([(name, text)])):
            self.action_stop_typing()
            name = find(name, self._session.experiment.parameters).name
            if name in self._folds.tree.family_of:
                self.row = self._folds.reveal(name)
            self.error_text = " ".join(self._session.experiment.idle_notes([name]))
            self._redraw()
