"""Reads one layer of settings. Its games come first, because they declare parameters that the rest may name."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from engine.basics.errors import InputError
from engine.basics.expression import Expression
from engine.basics.text import joined, quoted
from engine.experiment.games.game import Game
from engine.experiment.games.library import GameFinder, bundled
from engine.experiment.games.parameters import with_those_of
from engine.experiment.layers import Settings, giving_way, media_in, overridden
from engine.experiment.parameters import GAMES, NAMING, Declared, UnknownParameter, find, letters
from engine.experiment.reading import Source, pairs_of, read_cases, read_settings
from engine.experiment.values import Listed, Value


class Layer(NamedTuple):
    earlier: Settings
    """The settings below it, as far as they suit the games that are played now."""
    new: Settings
    cases: Mapping[str, Settings]
    games: Mapping[str, Game]


def labels_in(*settings: Settings) -> tuple[str, ...]:
    """The values that some settings give to `game`."""
    values = (each.get("game") or NAMING for each in settings)
    labels = (label for each in values for label in (each.values if isinstance(each, Listed) else [each]))
    return tuple(dict.fromkeys(map(str, labels)))


def labels_played(given: Settings, cases: Mapping[str, Settings]) -> tuple[str, ...]:
    return labels_in(*([case if case.get("game") else given for case in cases.values()] or [given]))


def read_layer(
    given: Settings,
    cases: Mapping[str, Settings],
    finder: GameFinder,
    source: Source,
    new_cases: Mapping[str, Source] | None,
    folder: Path | None,
) -> Layer:
    """`source` and `new_cases` go on top of `given` and `cases`."""
    pairs = finder.labelled(pairs_of(source))
    pairs_by_case = {label: finder.labelled(pairs_of(case)) for label, case in (new_cases or {}).items()}
    common = overridden(_only_game(given), chosen := _only_game(pairs))
    in_force: Mapping[str, Source] = cases if new_cases is None and not chosen else pairs_by_case
    by_case = {label: _only_game(case) for label, case in in_force.items()}
    games = {label: finder.games[label] for label in labels_in(common, *by_case.values()) if label != NAMING}
    if games and NAMING in labels_played(common, by_case):
        games = {NAMING: bundled(NAMING)} | games
    declared = with_those_of(games.values(), ())
    try:
        new = read_settings(pairs, folder, declared)
        read = read_cases(pairs_by_case, folder, declared)
    except UnknownParameter as error:
        raise _refusal_if_of_a_bundled_game(error.name) or error from None
    earlier = _still_declared(overridden(given, chosen) if "game" in given else given, declared)
    if new_cases is None:
        read = {label: giving_way(_still_declared(case, declared), new) for label, case in cases.items()}
    else:
        earlier.pop("case", None)
    if lack_media(labels_played(common, by_case), games):
        for name in media_in(new):
            raise InputError(f"{name} describes a medium, but the game has no field_a. Add one, or drop {name}.")
        earlier["fields"] = 0
    elif lack_media(labels_played(given, cases), finder.known):
        earlier.pop("fields", None)  # nobody chose fields=0
    return Layer(earlier, new, read, games)


def lack_media(labels: tuple[str, ...], games: Mapping[str, Game]) -> bool:
    return not any((games.get(label) or bundled(label)).lines["field_a"] for label in labels)


def _only_game(source: Source) -> Settings:
    return read_settings(pair for pair in pairs_of(source) if letters(pair[0]) == "game")


def _still_declared(settings: Settings, declared: Declared) -> dict[str, Value]:
    """Without the parameters that a change of game has removed or hidden, and without what was tied to them."""

    def remains(name: str) -> bool:
        return name in declared and find(name, declared).name == name

    return {
        name: value
        for name, value in settings.items()
        if remains(name) and (not isinstance(value, Expression) or all(map(remains, value.names)))
    }


def _refusal_if_of_a_bundled_game(name: str) -> InputError | None:
    owners = [f"game={game}" for game in GAMES if letters(name) in map(letters, bundled(game).parameters)]
    return InputError(f"unknown parameter {quoted(name)} in this game. Add {joined(owners)}.") if owners else None
