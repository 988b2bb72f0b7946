"""What a game asks of the other settings, and what it is like under them."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain

from engine.basics.errors import InputError
from engine.basics.words import shown
from engine.experiment.games.game import FIELDS, Game, Line
from engine.experiment.games.sums import check_sums
from engine.experiment.games.symmetry import keeps_a_tie
from engine.experiment.parameters import PARAMETERS
from engine.experiment.setup import Setup
from engine.experiment.values import spell
from engine.experiment.variation import Variation, extremes


def check_game(setup: Setup) -> None:
    """Raise InputError for settings that the setup's game has no use for, or cannot be played with."""
    game, name = setup.game, f"game={shown(setup['game'])}"
    for each in ("update", "agreement"):
        if setup[each] != PARAMETERS[each].default and not (
            each in game.names or (each == "update" and setup.plays_naming_game)
        ):
            raise InputError(
                f"{each} varies the rule of the naming game, but {name} has a rule of its own. "
                f"Give {each}={spell(PARAMETERS[each].default)}, and change the lines of the game instead."
            )
    for index, key in enumerate(FIELDS[: setup.fields]):
        if not game.lines[key]:
            raise InputError(f"{name} has no {key}, so it cannot have that medium. Use fields={index}, or add {key}.")
    for each, parameter in game.parameters.items():
        if not parameter.low <= min(ends := setup.extent(each)) <= max(ends) <= parameter.high:
            raise InputError(f"{each} runs from {parameter.allowed} in {name}. Give values in that range.")
    if setup.lacks_undecided and setup.owners.get("n_a0") and setup.owners.get("n_b0"):
        total = setup.variation({"total": ("+", setup.formula("n_a0"), setup.formula("n_b0"))})
        if not all(math.isclose(cell["total"], 1) for cell in extremes(total, "total")):
            raise InputError(
                f"{name} has no undecided state, so n_a0 and n_b0 must add up to 1. "
                "Give only one of them, or a pair such as n_a0=0.5 n_b0=0.5."
            )
    _check_chances(game, setup.fields, _variation(setup))


def _variation(setup: Setup) -> Variation:
    """Of the parameters in the game's chances."""
    return setup.variation({name: setup.formula(name) for name in sorted(setup.game.names)})


def _names_in(lines: Iterable[Line]) -> set[str]:
    return {name for line in lines for name in line.chance.names}


@lru_cache(maxsize=64)
def _check_chances(game: Game, fields: int, variation: Variation) -> None:
    sums = game.varying_sums(fields)
    # Each sum depends on few of the axes, so it has fewer cells by itself.
    for part in ([lines] for lines in sums) if variation.axes else [sums]:
        for values in variation.only(_names_in(chain(*part))).in_every_cell(work=len(sums)):
            check_sums(part, game, values)


def treats_sides_alike(setup: Setup) -> bool:
    return _treats_sides_alike(setup.game, _variation(setup), setup.fields == 2)


@lru_cache(maxsize=256)
def _treats_sides_alike(game: Game, variation: Variation, with_fields: bool) -> bool:
    return all(keeps_a_tie(game, values, with_fields) for values in variation.in_some_cells())


def field_a_acts(setup: Setup) -> bool:
    """Whether its messages move anyone. They may even with alpha=0, as a chance need not depend on that."""
    return setup.fields > 0 and _field_a_acts(setup.game, _variation(setup))


@lru_cache(maxsize=256)
def _field_a_acts(game: Game, variation: Variation) -> bool:
    lines = game.lines["field_a"]
    return any(line.chance.at(values) for values in variation.only(_names_in(lines)).one_by_one() for line in lines)
