"""Formats the rows of the parameter pane for a given width."""

import math
from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from textual.content import Content

from engine.basics.words import number, shown
from engine.experiment import Experiment
from engine.experiment.declaration import Parameter
from engine.experiment.games.names import as_written
from engine.experiment.values import Axis, Range
from engine.scan.recorded import noise_used
from ngtui.app.parameters.folds import FoldState, PaneRow
from ngtui.app.parameters.summaries import AS_FIELD_A, follows_field_a, group_summary, sets_both_fields, value_text
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.layout import Cursor, point_at
from ngtui.formatting import first_fitting, fitted

StyledLine = tuple[tuple[str, str], ...]
"""Pieces of text, each with its style."""
PLAIN, FAINT, AXIS = "", "$faint", "$accent"

_SUMMARY_COLUMN = len("> Network  ")
_MOST_SPELT_OUT = 12
_WIDEST_LINEAR = 100
_WITHOUT_AGENTS = {"network": "none", "n": "∞"}


def share_of_range(parameter: Parameter, value: float) -> float:
    """A value's position on its slider, from 0 to 1. Wide ranges get a logarithmic scale over their usual values."""
    if not parameter.usual and parameter.high - parameter.low <= _WIDEST_LINEAR:
        return (value - parameter.low) / (parameter.high - parameter.low)
    low, high = parameter.usual or (parameter.step, 1000 * parameter.step)
    return math.log(min(max(value, low), high) / low) / math.log(high / low)


def slider(share: float, length: int, role: str, style: TerminalStyle) -> StyledLine:
    place = round(share * (length - 1))
    track, knob = "-o" if style.ascii else "─●"
    return (track * place, FAINT), (knob, role), (track * (length - 1 - place), FAINT)


def help_line(row: PaneRow, folds: FoldState, is_typing: bool, width: int, style: TerminalStyle) -> Content:
    """A parameter's allowed values come after its meaning if there is room, and before it while typing."""
    if row.kind == "more groups":
        return Content("Enter shows the other groups.")
    text = Content.assemble((row.name or row.group, "bold"), "  ")
    if not row.name:
        return (text + _group_advice(row, folds)).truncate(width, ellipsis=True)
    parameter = folds.tree.experiment.parameters[row.name]
    meaning, extras = style.text(f"{parameter.help} "), [Content.styled(style.text(f"{parameter.allowed}. "), AXIS)]
    if is_typing:
        return (text + extras[0] + meaning).truncate(width, ellipsis=True)
    if len(folds.tree.family_of[row.name]) > 1:
        extras.append(Content(f"Key l {'hides' if folds.is_unfolded(row.name) else 'shows'} its aliases."))
    text += meaning
    for extra in extras:
        if (text + extra).rstrip().cell_length <= width:
            text += extra
    return text.rstrip().truncate(width, ellipsis=True)


def _group_advice(row: PaneRow, folds: FoldState) -> str:
    if not folds.tree.families[row.group]:
        return "Only agents have a network. Set method to agents to choose one."
    if row.kind == "group" and row.group in folds.open:
        return "Enter folds it."
    names = ", ".join(folds.tree.spelling(family)[0] for family in folds.hidden(row.group))
    return f"Enter shows {names}." if names else "Enter opens it."


def _width(line: StyledLine) -> int:
    return sum(cell_len(text) for text, _ in line)


class RowFormatter:
    """Formats the rows for one state of the session."""

    def __init__(self, folds: FoldState, point: Experiment, cursor: Cursor, width: int, style: TerminalStyle) -> None:
        self._folds, self._point, self._cursor, self._width, self._style = folds, point, cursor, width, style
        self._slider_length = 5 if width < 32 else 7 if width < 42 else 11

    def line(self, row: PaneRow) -> StyledLine:
        if row.kind == "parameter":
            return self._parameter(row.name)
        if row.kind == "group":
            return self._group(row)
        if row.kind == "more":
            names = [family[0] for family in self._folds.hidden(row.group)]
            return ((self._listing(f"  {len(names)} more", names), FAINT),)
        if row.kind == "more groups":
            return ((self._listing("+ more", self._folds.left_out[::-1]), FAINT),)
        return ()

    def _cut(self, text: str, room: int) -> str:
        return fitted(text, room, self._style.text("…"))

    def _listing(self, opening: str, names: Sequence[str]) -> str:
        texts = [f"{opening}: {', '.join(names[:count])}" for count in range(len(names), 0, -1)]
        return first_fitting([*texts, opening], self._width)

    def _group(self, row: PaneRow) -> StyledLine:
        is_open = row.group in self._folds.open
        mark = " " if not self._folds.tree.families[row.group] else self._style.text("▾" if is_open else "▸")
        title = row.group[0].upper() + row.group[1:]
        head: StyledLine = ((f"{mark} ", FAINT), (title, "bold"))
        first, rest = group_summary(row.group, self._folds, self._point)
        room = self._width - _width(head) - 1
        phrases = [
            self._style.text(phrase.replace("⟨k⟩", "k") if self._style.ascii else phrase) for phrase in first + rest
        ]
        while len(phrases) > max(len(first), 1) and cell_len(", ".join(phrases)) > self._width - _SUMMARY_COLUMN:
            phrases.pop()
        text = self._cut(", ".join(phrases), room)
        if dropped := len(first + rest) - len(phrases):
            text = first_fitting([f"{text} +{dropped} more", text], self._width - _SUMMARY_COLUMN)
        gap = min(_SUMMARY_COLUMN - _width(head), room + 1 - cell_len(text))
        is_set = any(map(self._folds.tree.is_set, self._folds.hidden(row.group)))
        return (*head, (" " * gap + text, PLAIN if is_set else FAINT))

    def _parameter(self, name: str) -> StyledLine:
        """The fullest form that fits. The slider is shortened before the value is, and the name is always whole."""
        mark, bar, stub = self._mark(name), self._slider(name, self._slider_length), self._slider(name, 3)
        symbol = "" if self._style.ascii else self._point.parameters[name].symbol
        both = " A+B" if sets_both_fields(name, self._point) else ""
        note = f" {symbol}{both}" if symbol else both
        blank: StyledLine = ((" " * (self._slider_length + 1), PLAIN),)
        forms = [(after, tail) for tail in (bar or blank, stub, ()) for after in (note, both)] + [("", ())]
        for text, role in self._values(name):
            for after, tail in forms:
                head: StyledLine = ((mark, FAINT), (as_written(name), PLAIN), (after, FAINT))
                if (gap := self._width - _width(head + tail) - cell_len(text)) > 0:
                    return (*head, (" " * gap, PLAIN), (text, role), *tail)
        return (*head, (" " + self._cut(text, self._width - _width(head) - 1), role))

    def _mark(self, name: str) -> str:
        """A plus where a row has aliases, and a bracket down the side once they are unfolded."""
        family = self._folds.tree.family_of[name]
        if len(family) == 1:
            return "  "
        if not self._folds.is_unfolded(name):
            return "+ "
        return self._style.text("┌ " if name == family[0] else "└ " if name == family[-1] else "│ ")

    def _values(self, name: str) -> Iterator[tuple[str, str]]:
        """Ways to write the value, from long to short, each with its style."""
        experiment, point = self._folds.tree.experiment, self._point
        if name in experiment.axes:
            for text in self._axis_texts(experiment.axes[name], self._cursor[name]):
                yield self._style.text(text), AXIS
        elif follows_field_a(name, point):
            yield AS_FIELD_A, FAINT
        elif name == "noise" and point.applies(name) and (played := self._noise_played()) != point[name]:
            yield f"{played} (auto)" if point[name] == "auto" else f"{played}, with runs", FAINT
        elif self._is_idle(name):
            yield self._style.text(_WITHOUT_AGENTS.get(name, "–") if not point.has_agents else "–"), FAINT
        else:
            text = self._style.text(value_text(name, point.value_of(name), point))
            yield text, PLAIN if name in point.given else FAINT

    def _noise_played(self) -> str:
        """The kind of noise that is actually used, which depends on the size of the scan that the cell belongs to."""
        experiment = self._folds.tree.experiment
        return noise_used(experiment.at(point_at(experiment, self._cursor, experiment.variant_axes))).pop()

    def _is_idle(self, name: str) -> bool:
        """Whether the parameter applies only to cases or games other than the one under the cursor."""
        experiment = self._folds.tree.experiment
        return bool(experiment.cases or "game" in experiment.axes) and name != "case" and not self._point.applies(name)

    def _axis_texts(self, axis: Axis, index: int) -> Iterator[str]:
        here = shown(axis.values[index])
        if isinstance(axis, Range):
            span = f"{number(axis.start, 3)}:{number(axis.stop, 3)}:{axis.steps}" + (":log" if axis.log else "")
            if self._width >= 42:
                yield f"{number(axis.values[index], 3)} in {span}"
            yield span
            return
        if len(axis) <= _MOST_SPELT_OUT:
            separator = ", " if any(" " in shown(each) for each in axis.values) else " "
            left, right = (separator.join(map(shown, part)) for part in (axis.values[:index], axis.values[index + 1 :]))
            yield f"{left} [{here}] {right}".strip()
            yield f"{left}[{here}]{right}"
        if axis.numeric:
            yield f"[{here}] in {shown(min(axis.values))} to {shown(max(axis.values))}"
        yield f"[{here}] of {len(axis)}"

    def _slider(self, name: str, length: int) -> StyledLine:
        axis, value = self._folds.tree.experiment.axes.get(name), self._point.value_of(name)
        parameter = self._point.parameters[name]
        if axis:
            share, role = self._cursor[name] / max(len(axis) - 1, 1), AXIS
        elif parameter.numeric and isinstance(value, int | float) and name != "seed" and not self._is_idle(name):
            share, role = share_of_range(parameter, value), PLAIN if name in self._point.given else FAINT
        else:
            return ()
        return ((" ", PLAIN), *slider(share, length, role, self._style))
