"""The naming game as a table, for any `update` and a few names, and whether another game is the same."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

from engine.experiment.games.game import FIELDS, LISTS, SIDES, Game
from engine.experiment.games.reading import read_tables

Inventory = str
"""The names that an agent holds, as letters in alphabetical order."""

NAMES = "ABCD"
"""With more names than these, the table would be too large to pay."""
NO_NAME = "none"
_SOME_VALUES = {"alpha_b": 0.137, "alpha_ab": 0.291, "gamma_a": 0.453, "gamma_ab": 0.619, "agreement": 0.773}
"""Chances that agree at such arbitrary values are taken to be the same formula."""


@cache
def naming_game(update: str = "both", names: int = 2) -> Game:
    """A state is an inventory. With more than two names it may be empty, and its number has a bit for each name."""
    known = NAMES[:names]
    numbers = range(1 if names == 2 else 0, 2**names)
    inventories = ["".join(name for bit, name in enumerate(known) if number >> bit & 1) for number in numbers]
    tables = {
        "states": {each or NO_NAME: "A" if each == "A" else "B" if len(each) == 1 else "AB" for each in inventories},
        "meetings": [
            line for one, other in product(inventories, repeat=2) for line in _meetings(one, other, known, update)
        ],
        "field_a": list(_hearings(inventories, "A", "alpha_b", "alpha_ab")),
        "field_b": list(_hearings(inventories, "B", "gamma_a", "gamma_ab")),
    }
    return read_tables(tables, "the naming game")


def _adding(inventory: Inventory, name: str) -> Inventory:
    return "".join(sorted({*inventory, name}))


def after_saying(
    name: str, speaker: Inventory, listener: Inventory, update: str = "both"
) -> tuple[Inventory, Inventory]:
    """It is a *success* if the listener holds that name. Those whom `update` names then forget all others."""
    speaker = _adding(speaker, name)
    if name not in listener:
        return speaker, _adding(listener, name)
    return speaker if update == "listener" else name, listener if update == "speaker" else name


def _meetings(speaker: Inventory, listener: Inventory, known: str, update: str) -> Iterator[str]:
    """A speaker says one of its names, or invents one. A success has its effect with the chance `agreement`."""
    before, sayable = f"{speaker or NO_NAME} + {listener or NO_NAME}", speaker or known
    among = f" / {len(sayable)}" if len(sayable) > 1 else ""
    for name in sayable:
        after = " + ".join(after_saying(name, speaker, listener, update))
        if after != before:
            yield f"{before} -> {after} : {'agreement' if name in listener else 1}{among}"
        if name in listener and not speaker:
            yield f"{before} -> {name} + {listener} : (1 - agreement){among}"


def _hearings(inventories: list[Inventory], name: str, learning: str, forgetting: str) -> Iterator[str]:
    for inventory in inventories:
        if name not in inventory:
            yield f"{inventory or NO_NAME} -> {_adding(inventory, name)} : {learning}"
        elif inventory != name:
            yield f"{inventory} -> {name} : {forgetting}"


@lru_cache(maxsize=64)
def is_naming_game(game: Game) -> bool:
    """Whether it has the paper's table, however its states are named. It may leave out `agreement`, or a field."""
    if sorted(game.sides) != sorted(SIDES) or not game.names <= _SOME_VALUES.keys():
        return False
    values = _SOME_VALUES if "agreement" in game.names else _SOME_VALUES | {"agreement": 1.0}
    keys = [key for key in LISTS if game.lines[key] or key not in FIELDS]
    return all(_by_sides(game, key, values) == _by_sides(naming_game(), key, values) for key in keys)


def _by_sides(game: Game, key: str, values: dict[str, float]) -> dict[tuple[str, ...], float]:
    chances = defaultdict[tuple[str, ...], float](float)
    for line in game.lines[key]:
        if line.before != line.after:
            chances[tuple(game.sides[state] for state in line.before + line.after)] += line.chance.at(values)
    return {change: round(chance, 12) for change, chance in chances.items() if chance}


@lru_cache(maxsize=64)
def with_update(game: Game, update: str) -> Game:
    """A naming game in which `update` says who forgets. Any other game has no such variants."""
    if update == "both" or not is_naming_game(game):
        return game
    variant = naming_game(update)

    def own(states: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(game.first_state(variant.sides[state]) for state in states)

    meetings = tuple(
        replace(line, before=own(line.before), after=own(line.after)) for line in variant.lines["meetings"]
    )
    return replace(game, lines={**game.lines, "meetings": meetings})
