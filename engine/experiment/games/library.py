"""Finds the games that settings name. A game's *label* is its value of `game`: a name, or the path of its file."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import chain, count
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.text import joined, printable, quoted, shortened
from engine.experiment.games.game import Game
from engine.experiment.games.reading import read_file, read_tables
from engine.experiment.parameters import GAMES, NAMING, PARAMETERS, letters
from engine.experiment.reading import is_file, located
from engine.experiment.values import Listed, parse

_LONGEST_LABEL = 40


def bundled_file(name: str) -> Path:
    return Path(__file__).with_name("bundled") / f"{name}.toml"


@cache
def bundled(name: str) -> Game:
    return read_file(bundled_file(name), "utf-8")


def is_bundled(label: str, game: Game) -> bool:
    return label in GAMES and game == bundled(label)


def is_found_by_label(label: str, game: Game) -> bool:
    """Whether the label alone still leads to this very game."""
    try:
        has_file = is_file("game", label) and os.path.isfile(label)  # noqa: PTH113
        return read_file(Path(label)) == game if has_file else is_bundled(label, game)
    except InputError:
        return False


def notes_on_copies(labels: Iterable[str]) -> list[str]:
    """A user who has copied a bundled game into the working folder may mean the copy."""
    return [
        f"game={name} is the bundled game. For your own file, write game={name}.toml."
        for name in labels
        if name in GAMES and os.path.isfile(f"{name}.toml")  # noqa: PTH113
    ]


def read_stored(tables: Mapping[str, Any]) -> dict[str, Game]:
    """The table [games] of an experiment file or a result folder."""
    for label, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError("[games] should hold a table for each game, as in [games.mine].")
        if label == NAMING or parse(PARAMETERS["game"], label) != label:
            raise InputError(f"a game in [games] cannot be called {quoted(label)}. Choose a plain name of your own.")
    return {label: read_tables(table, f"game {printable(Path(label).name)}") for label, table in tables.items()}


class GameFinder:
    """Reads the games that one source of settings names, and collects them in `games` with the `known` ones.

    A file is read afresh each time that it is named, unless the source itself has `stored` its game.
    """

    def __init__(self, known: Mapping[str, Game], stored: Mapping[str, Game], folder: Path | None) -> None:
        self.known, self.games, self._stored, self._folder = known, {**known, **stored}, stored, folder

    def labelled(self, pairs: Iterable[tuple[str, Any]]) -> list[tuple[str, Any]]:
        """The settings with a label in place of each game."""
        return [(name, self._labels(raw) if letters(name) == "game" else raw) for name, raw in pairs]

    def _labels(self, raw: Any) -> Any:
        if isinstance(raw, Mapping):
            return self._of_tables(raw)
        if isinstance(raw, list | tuple):
            raw = [self._of_tables(each) if isinstance(each, Mapping) else each for each in raw]
        value = parse(PARAMETERS["game"], raw)
        if isinstance(value, Listed):
            return list(map(self._of_name, value.values))
        return value and self._of_name(str(value))

    def _of_tables(self, tables: Mapping[str, Any]) -> str:
        """Such a game goes by its title. Different games with one title are numbered."""
        game = read_tables(tables, "game")
        title = shortened(re.sub(r"^[\W_]+", "", game.title), _LONGEST_LABEL) or "game"
        labels = chain([title], (f"{title} ({number})" for number in count(2)))
        label = next(each for each in labels if letters(each) not in GAMES and self.games.get(each, game) == game)
        self.games[label] = game
        return label

    def _of_name(self, name: str) -> str:
        if name == NAMING or name in self._stored or (name in self.games and not is_file("game", name)):
            return name
        if name in GAMES:
            self.games[name] = bundled(name)
            return name
        path = located(name, self._folder) if "\0" not in name else ""
        if found := next(filter(os.path.isfile, (path, f"{path}.toml")), None):
            self.games[found] = read_file(Path(found))
        elif path not in self.games:  # a game outlives its file
            remedy = suggest(name, GAMES, f"Give {joined([*GAMES, 'the path of a TOML file'])}.")
            raise InputError(f"game: there is no game or file {quoted(name, 200)}. {remedy}")
        return found or path
