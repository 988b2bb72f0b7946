"""The pane that lists the parameters, and edits them."""

from collections.abc import Callable
from typing import ClassVar

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Static
from textual.widgets.input import Selection

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment.parameters import find
from engine.experiment.values import spell
from ngtui.app.parameters.folds import FoldState, PaneRow
from ngtui.app.parameters.row_list import MARGIN, ParameterList
from ngtui.app.parameters.rows import RowFormatter, StyledLine
from ngtui.app.session import Session, moved_index
from ngtui.app.widgets.caption import Caption
from ngtui.app.widgets.text_field import TextField
from ngtui.drawing.style import TerminalStyle

_MOVES = {"up": -1, "down": 1, "pageup": -8, "pagedown": 8, "home": -1000, "end": 1000}
_NO_NETWORK = "Only agents have a network. Set method to agents to choose one."


class _EditableList(ParameterList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(prefix + key, f"nudge({steps * size})")
        for key, steps in (("left", -1), ("right", 1))
        for prefix, size in (("", 1), ("shift+", 0.1), ("ctrl+", 10))
    ]
    BINDINGS += [Binding(key, f"move({steps})") for key, steps in _MOVES.items()] + [Binding("enter", "choose")]
    BINDINGS += [Binding(digit, f"type('{digit}')") for digit in "0123456789"]

    @property
    def _pane(self) -> "ParameterPane":
        return self.query_ancestor(ParameterPane)

    def action_type(self, digit: str) -> None:
        pane = self._pane
        pane.start_typing(digit if pane.row.name else f"{pane.current}={digit}")

    def action_nudge(self, steps: float) -> None:
        self._pane.nudge(steps)

    def action_move(self, steps: int) -> None:
        self._pane.move(steps, wrap=abs(steps) == 1)

    def action_choose(self) -> None:
        self._pane.choose()

    def on_resize(self) -> None:
        self._pane.fit()


class _ValueField(TextField):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept")]

    def action_accept(self) -> None:
        self.query_ancestor(ParameterPane).accept(self.value)


class ParameterPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "stop_typing")]
    DEFAULT_CSS = """
    ParameterPane {
        layers: rows entry;
        & > Input { display: none; layer: entry; background: $panel; text-style: underline; }
        &.typing > Input { display: block; }
        /* Textual restyles the heading on a change of focus only if the pane has such a rule itself. */
        &:focus-within { text-style: none; }
    }
    """

    class Edited(Message):
        pass

    def __init__(self, session: Session, style: TerminalStyle) -> None:
        super().__init__()
        self._session, self._style = session, style
        self._heading, self.rows = Caption(style, "Parameters", heading=True), _EditableList(style)
        self.entry, self.help = _ValueField(), Static(classes="help")
        self._folds = FoldState(session.experiment, 0)
        self._listed: list[PaneRow] = []
        self._lines: list[StyledLine] = []
        self.row = PaneRow("group", "model")
        """The highlighted row."""
        self.error_text, self._types_in_row = "", False

    def compose(self) -> ComposeResult:
        yield self._heading
        yield self.rows
        yield self.entry

    @property
    def current(self) -> str:
        """The highlighted parameter, or the first one of the highlighted group."""
        tree, group = self._folds.tree, self.row.group
        families = (self.row.kind == "more" and self._folds.hidden(group)) or tree.families[group]
        return self.row.name or (tree.spelling(families[0])[0] if families else "method")

    def update(self, highlight: str | None = None) -> None:
        """Follow the session. A `highlight` comes with a preset that has just been opened, and resets the folds."""
        experiment, height = self._session.experiment, self.rows.size.height
        if highlight:
            self._folds, self.error_text = FoldState(experiment, height), ""
            tree = self._folds.tree
            family = tree.family_of.get(highlight, ("method",))
            spelling = tree.spelling(family)
            self._reveal(highlight if highlight in spelling else spelling[0])
        elif experiment is not self._folds.tree.experiment:
            self._folds.follow(experiment, self.row)
        self._redraw()

    def fit(self) -> None:
        """Fold to fit the height, unless the pane is hidden or a long error message has taken some of its lines."""
        if (height := self.rows.size.height) and not self.error_text:
            self._folds.resize(height, keeping=self.row.name)
        self._redraw()
        self._place_entry()

    def _reveal(self, name: str) -> None:
        self._folds.reveal(name)
        self.row = PaneRow("parameter", self._folds.tree.group_of(name), name)

    def _redraw(self) -> None:
        before, self._listed = self._listed, self._folds.rows()
        if self.row not in self._listed:
            self.row = self._replacement_row(before.index(self.row) if self.row in before else 0)
        if width := self.rows.size.width:
            session = self._session
            formatter = RowFormatter(self._folds, session.point, session.state.cursor, width - 2 * MARGIN, self._style)
            self._lines = [formatter.line(row) for row in self._listed]
        self._show()

    def _replacement_row(self, index: int) -> PaneRow:
        """The row to highlight when the highlighted one is gone: an alias of it, or the nearest row of its group."""
        family = self._folds.tree.family_of.get(self.row.name, ())
        rows = [(place, row) for place, row in enumerate(self._listed) if row.kind != "gap"]
        return min(
            rows, key=lambda pair: (pair[1].name not in family, pair[1].group != self.row.group, abs(pair[0] - index))
        )[1]

    def _show(self) -> None:
        self.rows.show(self._lines, self._listed.index(self.row))
        beyond = [f"{arrow}{count}" for arrow, count in zip("↑↓", self.rows.out_of_sight, strict=True) if count]
        self._heading.show("Parameters", " ".join(beyond))
        self._update_help()

    def _go_to(self, row: PaneRow) -> None:
        if row != self.row:
            self.row, self.error_text = row, ""
            self._show()

    def move(self, steps: int, wrap: bool = False) -> None:
        if self.has_class("typing"):  # the wheel must not carry the typed value to another parameter
            return
        rows = [row for row in self._listed if row.kind != "gap"]
        self._go_to(rows[moved_index(rows.index(self.row), steps, len(rows), wrap)])

    def on_mouse_scroll_down(self) -> None:
        self.move(1)

    def on_mouse_scroll_up(self) -> None:
        self.move(-1)

    def on_parameter_list_clicked(self, message: ParameterList.Clicked) -> None:
        if (row := self._listed[message.index]).kind != "gap":
            self._go_to(row)
            if message.on_mark and self._has_aliases:
                self.toggle_fold()
            else:
                self.choose()

    @property
    def _has_aliases(self) -> bool:
        return len(self._folds.tree.family_of.get(self.row.name, ())) > 1

    def toggle_fold(self) -> None:
        """Show or hide the other names of the highlighted parameter. Where there are none, fold or open its group."""
        if self._has_aliases:
            self._folds.toggle_aliases(self.row.name)
            self._redraw()
        else:
            folded = self.row.group not in self._folds.open
            self._set_open(folded or self.row.kind == "more")

    def _set_open(self, opened: bool) -> None:
        row = self.row
        if row.kind == "more groups":
            self._folds.show_all_groups()
            self.row = PaneRow("group", row.group)
        elif self._folds.tree.families[row.group]:
            if not opened:
                self.row = PaneRow("group", row.group)
            elif row.kind == "more":
                self.row = PaneRow("parameter", row.group, self.current)
            self._folds.set_open(row.group, opened)
        self._redraw()

    def choose(self) -> None:
        if name := self.row.name:
            experiment = self._session.experiment
            value = experiment.axes.get(name) or experiment.value_of(name)
            self.start_typing("" if value is None else printable(spell(value)), replace=True)
        else:
            self.toggle_fold()

    def nudge(self, steps: float) -> None:
        if self.row.name:
            self.attempt(lambda: self._session.nudge(self.current, steps))
        else:
            self._set_open(steps > 0)

    def _update_help(self) -> None:
        if self.error_text:
            text = Content.styled(self._style.text(self.error_text), "$error")
        else:  # a second line would move the panes
            text = self._help().truncate(self.app.size.width - 2, ellipsis=True)
        if not (isinstance(self.help.content, Content) and text.is_same(self.help.content)):
            self.help.update(text, layout=bool(self.error_text) or self.help.size.height != 1)

    def _help(self) -> Content:
        """One line. The allowed values come after the meaning if there is room, and before it while typing."""
        row, words = self.row, self._style.text
        if row.kind == "more groups":
            return Content("Enter shows the other groups.")
        if not row.name:
            return Content.assemble((row.group, "bold"), "  ", self._group_advice())
        parameter = self._folds.tree.experiment.parameters[row.name]
        text = Content.assemble((row.name, "bold"), "  ")
        meaning, allowed = words(f"{parameter.help} "), Content.styled(words(f"{parameter.allowed}. "), "$accent")
        if self.has_class("typing"):
            return text + allowed + meaning
        text += meaning
        aliases = Content(f"Key l {'hides' if self._folds.is_unfolded(row.name) else 'shows'} its aliases.")
        for extra in (allowed, aliases)[: 1 + self._has_aliases]:
            if cell_len((text + extra).plain.rstrip()) <= self.app.size.width - 2:
                text += extra
        return text.rstrip()

    def _group_advice(self) -> str:
        tree, group = self._folds.tree, self.row.group
        if not tree.families[group]:
            return _NO_NETWORK
        if self.row.kind == "group" and group in self._folds.open:
            return "Enter folds it."
        names = ", ".join(tree.spelling(family)[0] for family in self._folds.hidden(group))
        return f"Enter shows {names}." if names else "Enter opens it."

    def show_error(self, error: Exception) -> None:
        self.error_text = str(error)
        self._update_help()

    def attempt(self, change: Callable[[], None]) -> bool:
        """Make a change and return True, or show on the help line why it was refused."""
        try:
            with self._session.all_or_nothing():
                change()
        except InputError as error:
            self.show_error(error)
            return False
        self.error_text = ""
        self.post_message(self.Edited())
        return True

    def start_typing(self, text: str, replace: bool = False) -> None:
        self._types_in_row = bool(self.row.name and (text or replace))
        self.add_class("typing")
        self._place_entry()
        self.entry.value = text
        self.entry.placeholder = "value" if self._types_in_row else "name=value"
        self.screen.set_focus(self.entry)
        self.entry.selection = Selection(0 if replace else len(text), len(text))
        self._update_help()

    def _place_entry(self) -> None:
        """A value is typed in its row, and name=value over the heading, so that no row moves."""
        if self.has_class("typing"):
            x, y = (MARGIN + len(f"+ {self.row.name} "), 1 + self.rows.chosen_y) if self._types_in_row else (MARGIN, 0)
            self.entry.styles.offset, self.entry.styles.width = (x, y), max(self.size.width - x, 1)

    def action_stop_typing(self) -> None:
        self.remove_class("typing")
        self.screen.set_focus(self.rows)
        self.error_text = ""
        self._update_help()

    def on_input_blurred(self) -> None:
        self.remove_class("typing")

    def accept(self, typed: str) -> None:
        name, sign, text = typed.partition("=")
        if not sign or "/" in name:
            name, text = self.current, typed
        if not self.attempt(lambda: self._session.edit([(name, text)])):
            return
        self.action_stop_typing()
        experiment, name = self._session.experiment, find(name, self._session.experiment.parameters).name
        self._folds.follow(experiment, self.row)
        if name in self._folds.tree.family_of:
            self._reveal(name)
        self.error_text = " ".join(experiment.idle_notes([name]))
        self._redraw()
