"""The page that shows a game: its rule as a table, and the mean-field equations that follow from it."""

import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from engine.basics.text import counted, joined
from engine.basics.words import number
from engine.experiment.games.game import FIELDS, SIDES, Game
from engine.experiment.games.names import as_written
from ngtui.drawing.style import TerminalStyle
from ngtui.wording.game_equations import density, right_hand_sides

_SECTIONS = {
    "meetings": ("Meetings", "With the remaining chance, and in other meetings, nothing happens."),
    "alone": ("Alone", "One random agent after each interaction, so these are rates per sweep."),
    "field_a": ("A message of field A", ""),
    "field_b": ("A message of field B", ""),
}
_STARTS = "Agents start in the first state of their side, and committed ones stay there."
_EQUATIONS = "Between messages, without committed agents. Time is in sweeps."
_MESSAGES = "With scheme=explicit. A steady field adds ν times this to the rates instead."
_GLUE = "\0"
"""Stands for the spaces within a term, at which no line may break."""

_Section = tuple[str, str, Sequence[str], Sequence[Sequence[str]]]
"""Its title, a remark, the header of its table, and the rows. Equations have no header."""


class GamePage:
    def __init__(self, style: TerminalStyle, width: int, most_rows: int | None = None) -> None:
        """A section with more rows than `most_rows` is cut short, and says so."""
        self._style, self._width, self._most_rows = style, max(width, 30), most_rows

    def of(self, game: Game, name: str, values: dict[str, str] | None = None) -> Text:
        """`values` are the present settings of its parameters, which are listed in place of their defaults."""
        lines = self._heading(game.title or name, game.source)
        for title, remark, header, rows in (*_rule(game, values), *_equations(game)):
            lines += [Text(), *self._heading(title, remark), *self._table(header, rows)]
        if unused := [as_written(name) for name in game.parameters if name not in game.names]:
            lines += [Text(), *self._wrapped("", f"No chance depends on {joined(unused)}.")]
        return Text("\n").join(lines)

    def _heading(self, title: str, remark: str) -> list[Text]:
        return [Text(self._style.text(title), "bold"), *(self._wrapped("", remark, "dim") if remark else ())]

    def _table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Text]:
        """Its last column wraps."""
        table = [list(map(self._style.text, row)) for row in (header, *rows) if row]
        widths = [max(map(cell_len, column)) + (2 if header else 1) for column in zip(*table, strict=True)]
        lines: list[Text] = []
        for *cells, last in table:
            head = "  " + "".join(map(set_cell_size, cells, widths))
            lines += self._wrapped(head, last, "dim" if header and not lines else "")
        shown = len(lines) if self._most_rows is None else self._most_rows + (1 if header else 0)
        more = Text(f"  and {len(lines) - shown:,} more, which ngtui game prints", "dim")
        return [*lines[:shown], more] if len(lines) > shown else lines

    def _wrapped(self, head: str, text: str, style: str = "") -> list[Text]:
        """Lines go on below the end of the head."""
        indent, room = " " * cell_len(head), max(self._width - cell_len(head), 1)
        lines = textwrap.wrap(self._style.text(text), room, break_long_words=False, break_on_hyphens=False) or [""]
        return [Text((indent if n else head) + line.replace(_GLUE, " "), style) for n, line in enumerate(lines)]


def _rule(game: Game, values: dict[str, str] | None) -> Iterator[_Section]:
    """The states, the tables of what happens, and the parameters."""
    by_side = {side: [state for at, state in enumerate(game.states) if game.sides[at] == side] for side in SIDES}
    sides = [(side, ", ".join(members)) for side, members in by_side.items() if members]
    yield (
        counted(len(game.states), "state"),
        _STARTS if len(game.states) > len(sides) else "",
        ("side", "states"),
        sides,
    )
    name = game.states.__getitem__
    for key, (title, remark) in _SECTIONS.items():
        header = ("speaker", "listener", "they become") if key == "meetings" else ("state", "becomes")
        rows = [(*map(name, row.before), ", ".join(map(name, row.after)), row.chance.text) for row in game.lines[key]]
        if rows:
            yield title, remark, (*header, "chance"), rows
    if game.parameters:
        rows = [
            (as_written(key), (values or {}).get(key, number(each.default)), each.allowed, each.help)
            for key, each in game.parameters.items()
        ]
        yield "Parameters", "", ("name", "value" if values else "default", "range", "meaning"), rows


def _equations(game: Game) -> Iterator[_Section]:
    names = [density(game, state) for state in range(len(game.states))]

    def rows(left: str, *tables: str) -> list[tuple[str, str, str]]:
        sums = (" ".join(term.replace(" ", _GLUE) for term in terms) for terms in right_hand_sides(game, tables))
        return [(left.format(name), "=", right) for name, right in zip(names, sums, strict=True)]

    brackets = next((f" {name} is the density of that state." for name in names if name[0] == "["), "")
    yield "Mean field", _EQUATIONS + brackets, (), rows("d{}/dt", "meetings", "alone")
    for index, key in enumerate(key for key in FIELDS if game.lines[key]):
        yield f"Jump at a message of field {key[-1].upper()}", "" if index else _MESSAGES, (), rows("Δ{}", key)
