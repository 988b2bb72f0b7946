"""From a game file, or the same tables in Python, to a `Game`. Each refusal names the line."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Expression
from engine.basics.text import listed, one_line, printable, quoted
from engine.experiment.declaration import Parameter
from engine.experiment.games.declarations import MOST_STATES, name_in_a_chance, read_parameter, read_states
from engine.experiment.games.game import FORMAT, LISTS, Game, Line
from engine.experiment.games.sums import check_sums
from engine.experiment.parameters import letters
from engine.experiment.tables import checked, read_toml

_LARGEST_FILE, _MOST_LINES = 1 << 22, 40_000
_KINDS = {"format": float, "title": str, "source": str, "states": object, "parameters": dict}
_KINDS |= dict.fromkeys(LISTS, list)
_ARROW = re.compile("[-–—−=]+>|[→⟶]")


def read_file(path: Path, encoding: str | None = None) -> Game:
    name = printable(path.name)
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(
                f"it is too large for a game, which has up to {MOST_STATES} states and {_MOST_LINES:,} lines. "
                "Merge some states, or check the path."
            )
        tables, text = read_toml(path.read_bytes(), encoding)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{printable(path)} cannot be read: {error.strerror}. Check the path.") from None
    return read_tables(tables, name, text)


def read_tables(tables: Mapping[str, Any], name: str, text: str = "") -> Game:
    """`name` begins each message, and `text` is the file that the tables came from, if any."""
    places = _Places(name, text)
    found = _keys(tables, places)
    with places.of_key("states"):
        states = read_states(found["states"])
    parameters: dict[str, Parameter] = {}
    for key, table in found.get("parameters", {}).items():
        with places.of_key(str(key)):
            parameter = read_parameter(key, table, parameters)
            parameters[parameter.name] = parameter
    if (count := sum(len(found.get(key, ())) for key in LISTS)) > _MOST_LINES:
        raise InputError(f"{name}: a game may have up to {_MOST_LINES:,} lines, and this has {count:,}. Merge some.")
    reader = _LineReader(tuple(states), parameters)
    lines = {key: tuple(reader.read(key, *each) for each in places.entries(key, found.get(key, []))) for key in LISTS}
    words = (one_line(found.get(key, "")) for key in ("title", "source"))
    game = Game(tuple(states), tuple(states.values()), lines, parameters, *words)
    check_sums((each for key in LISTS for each in game.alternatives[key].values()), game, None)
    return game


def _keys(tables: Mapping[str, Any], places: "_Places") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key in sorted(map(str, tables), key=lambda key: letters(key) != "format"):  # a newer format may have new keys
        with places.of_key(key):
            value = list(tables[key]) if isinstance(tables.get(key), tuple) else tables.get(key)
            new = checked({key: value}, _KINDS, "a game", has_parameters=False)
            if not found.keys().isdisjoint(new):
                raise InputError(f"{key} is given twice. Keep one.")
            found |= new
            if found.get("format", FORMAT) > FORMAT:
                raise InputError(f"format {found['format']:g} is from a newer ngtui; this one reads {FORMAT}. Upgrade.")
    for table in ("states", "parameters"):
        for key, value in found[table].items() if isinstance(found.get(table), Mapping) else ():
            if key in ("states", *LISTS) and not isinstance(value, str | float | int):
                with places.of_key(key):
                    raise InputError(f"{key} stands below [{table}], and so belongs to it. Move it above that line.")
    if lacking := [key for key in ("states", "meetings") if key not in found]:
        raise InputError(f"{places.name}: a game needs {' and '.join(lacking)}. ngtui game voter --toml prints one.")
    return found


class _Places:
    """Finds the lines of a file that things were read from, as the TOML parser does not keep them."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self._text = name, re.sub(r"(?m)^[ \t]*#.*", "", text)

    def _start_of(self, key: str) -> int:
        found = re.search(rf"""(?m)(?:^|[{{,.\[])[ \t]*["']?{re.escape(key)}["']?[ \t]*[=\]]""", self._text)
        return found.end() if found else -1

    @contextmanager
    def of_key(self, key: str) -> Iterator[None]:
        """Adds the place of a key to any refusal."""
        try:
            yield
        except InputError as error:
            start = self._start_of(key)
            line = f"line {self._text.count(chr(10), 0, start) + 1}: " if start >= 0 else ""
            raise InputError(f"{self.name}: {line}{error}") from None

    def entries(self, key: str, entries: list[Any]) -> Iterator[tuple[Any, str]]:
        """Each entry of a list, with its line. Without a file, or if it is spelt with escapes there, its number."""
        start = self._start_of(key)
        line = self._text.count("\n", 0, max(start, 0)) + 1
        for number, entry in enumerate(entries, 1):
            found = self._text.find(str(entry), start, start + len(str(entry)) + 2000) if start >= 0 else -1
            if found >= 0:
                line += self._text.count("\n", start, found)
                start = found + 1
            yield entry, f"{self.name}: " + (f"line {line}" if found >= 0 else f"entry {number} of {key}")


class _LineReader:
    def __init__(self, states: tuple[str, ...], parameters: Mapping[str, Parameter]) -> None:
        self._numbers = {state: number for number, state in enumerate(states)}
        self._chance = cache(partial(Expression.read, proper_name=partial(name_in_a_chance, own=parameters)))

    def read(self, key: str, entry: Any, place: str) -> Line:
        agents = 2 if key == "meetings" else 1
        change, colon, chance = one_line(entry).partition(":")
        sides = [[name.strip() for name in side.split("+")] for side in _ARROW.split(change)]
        try:
            if not isinstance(entry, str) or [len(side) for side in sides] != [agents] * 2 or "" in sides[0] + sides[1]:
                raise InputError(f"this is no line of {key}. {self._form(key)}")
            if colon and not chance.strip():
                raise InputError("the chance is missing. Write it after the colon, or remove the colon for 1.")
            before, after = (tuple(map(self._state, side)) for side in sides)
            return Line(before, after, self._chance(chance.strip() or "1"), place)
        except InputError as error:
            raise InputError(f"{place}: {quoted(entry)}: {error}") from None

    def _form(self, key: str) -> str:
        first, second, *_ = self._numbers
        if key == "meetings":
            example = f"{first} + {second} -> {first} + {first} : 0.5"
            return f'Write speaker + listener -> speaker + listener : chance, as in "{example}".'
        return f'Write state -> state : chance, as in "{second} -> {first} : 0.5".'

    def _state(self, name: str) -> int:
        if name in self._numbers:
            return self._numbers[name]
        by_case = {state.lower(): state for state in self._numbers}
        remedy = f"The states are {listed(self._numbers)}; add it to states, or use one of those."
        if name.lower() in by_case:
            remedy = f"Did you mean {by_case[name.lower()]}?"
        elif name.rpartition(" ")[0].rstrip(" ,;") in self._numbers:
            remedy = "Put a colon before the chance."
        elif len(name) > 3:
            remedy = suggest(name, self._numbers, remedy)
        raise InputError(f"there is no state {quoted(name)}. {remedy}")
