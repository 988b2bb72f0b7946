"""Whether a game treats the two sides alike, so that a tie between them lasts."""

import random
from collections import Counter
from collections.abc import Mapping

from engine.experiment.games.game import FIELDS, Game


def keeps_a_tie(game: Game, values: Mapping[str, float], with_fields: bool) -> bool:
    """Sorts the states into classes whose densities stay equal in the mean field, and compares the two sides' classes.

    At first, only the two starting states are set apart. A class is then split wherever its members change at
    different rates, for arbitrary densities, until none splits. So the mirror image of each state need not be known.
    """
    starts = game.first_state("A"), game.first_state("B")
    classes = [2 * (state in starts) + (side == "AB") for state, side in enumerate(game.sides)]
    processes = [("meetings", "alone"), FIELDS] if with_fields else [("meetings", "alone")]
    draws = random.Random(0)
    while True:
        levels = {each: draws.uniform(0.5, 1) for each in sorted(set(classes))}
        rates = [_rates(game, keys, values, [levels[each] for each in classes]) for keys in processes]
        numbers: dict[tuple[float, ...], int] = {}
        finer = [numbers.setdefault(each, len(numbers)) for each in zip(classes, *rates, strict=True)]
        if len(numbers) == len(levels):
            break
        classes = finer
    members = Counter(zip(classes, game.sides, strict=True))
    return all(members[each, "A"] == members[each, "B"] for each in classes)


def _rates(game: Game, keys: tuple[str, ...], values: Mapping[str, float], densities: list[float]) -> list[float]:
    rates = [0.0] * len(densities)
    for key in keys:
        chances = [line.chance.at(values) for line in game.lines[key]]
        for index, partner, old, new in game.changes(key):
            flow = chances[index] * densities[old] * (densities[partner[0]] if partner else 1)
            rates[old] -= flow
            rates[new] += flow
    return [round(rate, 9) for rate in rates]
