"""The page that shows a game: its rule as a table, and the mean-field equations that follow from it."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from engine.basics.text import counted, joined
from engine.basics.words import number
from engine.experiment.games.game import FIELDS, SIDES, Game
from engine.experiment.games.names import as_written
from ngtui.drawing.style import TerminalStyle
from ngtui.wording.game_equations import density, right_hand_sides

_GAP = "  "
_SECTIONS = {
    "meetings": ("Meetings", "With the remaining chance, and in other meetings, nothing happens."),
    "alone": ("Alone", "One random agent after each interaction, so these are rates per sweep."),
    "field_a": ("A message of field A", ""),
    "field_b": ("A message of field B", ""),
}
_EQUATIONS = "Between messages, without committed agents. Time is in sweeps."
_MESSAGES = "With scheme=explicit. A steady field adds ν times this to the rates instead."


class GamePage:
    def __init__(self, style: TerminalStyle, width: int, most_rows: int | None = None) -> None:
        """A section with more rows than `most_rows` is cut short, and says so."""
        self._style, self._width, self._most_rows = style, max(width, 30), most_rows

    def of(self, game: Game, name: str, values: dict[str, str] | None = None) -> Text:
        """`values` are the present settings of its parameters, which are listed in place of their defaults."""
        lines = [Text(self._style.text(game.title or name), "bold")]
        lines += self._wrapped("", game.source.split(), "dim") if game.source else []
        by_side = {side: [state for at, state in enumerate(game.states) if game.sides[at] == side] for side in SIDES}
        states = [(side, ", ".join(members)) for side, members in by_side.items() if members]
        starts = "Agents start in the first state of their side, and committed ones stay there."
        has_several = len(game.states) > len(states)
        lines += self._section(counted(len(game.states), "state"), starts * has_several, ("side", "states"), states)
        for key, (title, about) in _SECTIONS.items():
            lines += self._lines_of(game, key, title, about) if game.lines[key] else []
        if game.parameters:
            rows = [
                (as_written(name), (values or {}).get(name, number(each.default)), each.allowed, each.help)
                for name, each in game.parameters.items()
            ]
            header = ("name", "value" if values else "default", "range", "meaning")
            lines += self._section("Parameters", "", header, rows)
        lines += self._equations(game)
        return Text("\n").join(lines)

    def _lines_of(self, game: Game, key: str, title: str, about: str) -> list[Text]:
        header = ("speaker", "listener", "they become") if key == "meetings" else ("state", "becomes")
        name = game.states.__getitem__
        rows = [
            (*map(name, line.before), ", ".join(map(name, line.after)), line.chance.text) for line in game.lines[key]
        ]
        return self._section(title, about, (*header, "chance"), rows)

    def _heading(self, title: str, about: str) -> list[Text]:
        return [Text(), Text(self._style.text(title), "bold"), *self._wrapped("", about.split(), "dim")]

    def _section(self, title: str, about: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Text]:
        """A table whose last column wraps."""
        table = [list(map(self._style.text, row)) for row in (header, *rows[: self._most_rows])]
        widths = [max(cell_len(row[column]) for row in table) for column in range(len(header) - 1)]
        lines = self._heading(title, about)
        for index, row in enumerate(table):
            head = "".join(each + " " * (size - cell_len(each)) + _GAP for each, size in zip(row, widths, strict=False))
            lines += self._wrapped(_GAP + head, row[-1].split(), "" if index else "dim")
        return lines + self._left_out(len(rows) + 1 - len(table))

    def _left_out(self, count: int) -> list[Text]:
        return [Text(f"{_GAP}and {count:,} more, which ngtui game prints", "dim")] * (count > 0)

    def _equations(self, game: Game) -> list[Text]:
        names = [density(game, state) for state in range(len(game.states))]
        in_brackets = [name for name in names if name[0] == "["]
        brackets = f" {in_brackets[0]} is the density of that state." if in_brackets else ""
        lines = self._heading("Mean field", _EQUATIONS + brackets)
        lines += self._aligned([f"d{name}/dt" for name in names], right_hand_sides(game, ("meetings", "alone")))
        for index, key in enumerate(key for key in FIELDS if game.lines[key]):
            lines += self._heading(f"Jump at a message of field {key[-1].upper()}", _MESSAGES * (index == 0))
            lines += self._aligned([f"Δ{name}" for name in names], right_hand_sides(game, (key,)))
        if unused := [as_written(name) for name in game.parameters if name not in game.names]:
            lines += [Text(), Text(self._style.text(f"No chance depends on {joined(unused)}."))]
        return lines

    def _aligned(self, left: list[str], right: list[list[str]]) -> list[Text]:
        left = list(map(self._style.text, left))
        width = max(map(cell_len, left))
        heads = (f"{_GAP}{each}{' ' * (width - cell_len(each))} = " for each in left)
        lines = [line for head, terms in zip(heads, right, strict=True) for line in self._wrapped(head, terms)]
        return lines[: self._most_rows] + self._left_out(len(lines) - (self._most_rows or len(lines)))

    def _wrapped(self, head: str, pieces: Sequence[str], style: str = "") -> Iterator[Text]:
        """Lines break only between pieces, and go on below the end of the head."""
        line, is_fresh = head, True
        for piece in map(self._style.text, pieces):
            if not is_fresh and cell_len(line) + 1 + cell_len(piece) > self._width:
                yield Text(line, style)
                line, is_fresh = " " * cell_len(head), True
            line, is_fresh = line + " " * (not is_fresh) + piece, False
        if line:
            yield Text(line, style)
