"""What a general game asks of the other settings, and what it is like under them."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.basics.words import shown
from engine.experiment.checks import extent
from engine.experiment.experiment import Experiment
from engine.experiment.games.game import FIELDS, Game
from engine.experiment.games.sums import check_sums
from engine.experiment.games.symmetry import keeps_a_tie
from engine.experiment.parameters import EFFECT_A, EFFECT_B, PARAMETERS
from engine.experiment.values import Axis, Tie, spell

_MOST_SUMS_WITHOUT_NUMPY = 5000
_TRIED_IN_A_SEARCH = 65

_Origin = tuple[str, float, float]
"""The setting from which a parameter takes its value, the factor that it applies to that, and the most it can be."""


def check_game(variant: Experiment) -> None:
    """Raise InputError for settings that the variant's game has no use for, or cannot be played with."""
    game, name = variant.game, f"game={shown(variant['game'])}"
    for each in ("update", "agreement"):
        if variant[each] != PARAMETERS[each].default and not (
            each in game.names or (each == "update" and variant.plays_naming_game)
        ):
            raise InputError(
                f"{each} varies the rule of the naming game, but {name} has a rule of its own. "
                f"Give {each}={spell(PARAMETERS[each].default)}, and change the lines of the game instead."
            )
    for index, key in enumerate(FIELDS[: variant["fields"]]):
        if not game.lines[key]:
            raise InputError(f"{name} has no {key}, so it cannot have that medium. Use fields={index}, or add {key}.")
    for each, parameter in game.parameters.items():
        if not parameter.low <= min(ends := extent(variant, each, parameter.default)) <= max(ends) <= parameter.high:
            raise InputError(f"{each} runs from {parameter.allowed} in {name}. Give values in that range.")
    if "AB" not in game.sides and variant.owner("n_a0") and variant.owner("n_b0"):
        (least_a, most_a), (least_b, most_b) = extent(variant, "n_a0"), extent(variant, "n_b0")
        if not math.isclose(least_a + least_b, 1) or not math.isclose(most_a + most_b, 1):
            raise InputError(
                f"{name} has no undecided state, so n_a0 and n_b0 must add up to 1. "
                "Give only one of them, or a pair such as n_a0=0.5 n_b0=0.5."
            )
    origins, settings = _origins(variant, game)
    _check_chances(game, variant["fields"], tuple(origins.items()), tuple(settings.items()))


def _origins(setup: Experiment, game: Game) -> tuple[dict[str, _Origin], dict[str, Sequence[float]]]:
    """The origin of each parameter in the game's chances, and the values that those settings take."""
    origins, settings = {}, dict[str, Sequence[float]]()
    for slot in sorted(game.names):
        name, factor = setup.owner(slot) or ("alpha" if slot in PARAMETERS["alpha"].slots else slot), 1.0
        if isinstance(tie := setup[name], Tie):
            name, factor = tie.source, tie.factor
        if (slot in EFFECT_B and setup["fields"] in (0, 1)) or (slot in EFFECT_A and setup["fields"] == 0):
            factor = 0.0
        parameter = game.parameters.get(name) or setup.parameters[name]
        origins[slot], value = (name, factor, setup.parameters[slot].high), setup.given.get(name, parameter.default)
        if name == setup.solved:
            low, high = parameter.span
            settings[name] = tuple(low + (high - low) * i / (_TRIED_IN_A_SEARCH - 1) for i in range(_TRIED_IN_A_SEARCH))
        else:
            settings[name] = value.values if isinstance(value, Axis) else (value,)
    return origins, settings


def _values(origins: Mapping[str, _Origin], point: Mapping[str, Any]) -> dict[str, Any]:
    def value(name: str, factor: float, most: float) -> Any:
        return min(factor * point[name], most) if type(point[name]) is float else (factor * point[name]).clip(max=most)

    return {slot: value(*origin) for slot, origin in origins.items() if origin[0] in point}


@lru_cache(maxsize=64)
def _check_chances(game: Game, fields: int, origins: tuple[Any, ...], settings: tuple[Any, ...]) -> None:
    """In every cell of the scan. The variants of a scan over seeds or networks all ask the same, hence the cache."""
    origin_of, values_of = dict(origins), dict(settings)
    sums = game.varying_sums(fields)
    for lines in sums:
        names = sorted({origin_of[slot][0] for line in lines for slot in line.chance.names})
        axes = [values_of[name] for name in names]
        is_small = math.prod(map(len, axes)) * len(sums) <= _MOST_SUMS_WITHOUT_NUMPY
        for point in itertools.product(*(map(float, axis) for axis in axes)) if is_small else [np.ix_(*axes)]:
            check_sums([lines], game, _values(origin_of, dict(zip(names, point, strict=True))))


def _some_cells(setup: Experiment, game: Game) -> Iterator[dict[str, float]]:
    """The values of the game's parameters at three places of a scan, at which its axes do not move in step."""
    origins, settings = _origins(setup, game)
    for place in (0.23, 0.61, 0.94):
        shares = ((place + 0.382 * index) % 1 for index in itertools.count())
        point = {name: float(values[int(next(shares) * len(values))]) for name, values in settings.items()}
        yield _values(origins, point)


def treats_sides_alike(setup: Experiment, game: Game) -> bool:
    return all(_keeps_a_tie(game, tuple(each.items()), setup["fields"] == 2) for each in _some_cells(setup, game))


@lru_cache(maxsize=256)
def _keeps_a_tie(game: Game, values: tuple[tuple[str, float], ...], with_fields: bool) -> bool:
    return keeps_a_tie(game, dict(values), with_fields)


def field_a_acts(setup: Experiment, game: Game) -> bool:
    """Whether its messages move anyone. They may even with alpha=0, as a chance need not depend on that."""
    if setup["fields"] == 0:
        return False
    return any(line.chance.at(values) for values in _some_cells(setup, game) for line in game.lines["field_a"])
