"""Checks that the chances of lines that exclude each other are probabilities, and add up to 1 at most."""

from collections.abc import Iterable, Mapping
from typing import Any

from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.basics.text import joined, quoted
from engine.experiment.games.game import Game, Line

_ROUNDING = 1e-9


def check_sums(alternatives: Iterable[list[Line]], game: Game, values: Mapping[str, Any] | None) -> None:
    """`values` are numbers, or arrays that broadcast. With None, only the lines without parameters are checked."""
    for lines in alternatives:
        lines = [line for line in lines if values is not None or not line.chance.names]
        chances = [line.chance.at(values or {}) for line in lines]
        is_valid = sum(chances) <= 1 + _ROUNDING
        for chance in chances:
            is_valid = is_valid & (chance >= -_ROUNDING)
        if is_valid is not True and not np.all(is_valid):
            raise _refusal(lines, game, _first_failing(lines, values or {}, is_valid))


def _first_failing(lines: list[Line], values: Mapping[str, Any], is_valid: Any) -> dict[str, float]:
    names = sorted({name for line in lines for name in line.chance.names})
    first = np.argmin(is_valid)
    return {name: float(np.broadcast_to(values[name], np.shape(is_valid)).flat[first]) for name in names}


def _refusal(lines: list[Line], game: Game, point: Mapping[str, float]) -> InputError:
    chances = [float(line.chance.at(point)) for line in lines]
    wrong = [(line, chance) for line, chance in zip(lines, chances, strict=True) if not -_ROUNDING <= chance <= 1]
    if wrong and (len(lines) == 1 or not 1 < wrong[0][1] <= 1 + _ROUNDING):
        line, chance = wrong[0]
        names = sorted(line.chance.names)
        cause = f"its chance is {chance:.10g}" if chance == chance else "its chance has no value"
        rule, remedy = "A chance lies between 0 and 1.", "Change it"
    else:
        line, names = lines[-1], list(point)
        cause = f"the {len(lines)} chances for {game.spelt(line.before)} add up to {sum(chances):.10g}"
        rule, remedy = "These lines exclude each other, so the most is 1.", "Lower one"
    where = " at " + ", ".join(f"{name}={point[name]:g}" for name in names) if names else ""
    remedy += f", or narrow the range of {joined(names)}" if names else ""
    return InputError(f"{line.place}: {quoted(game.text_of(line))}: {cause}{where}. {rule} {remedy}.")
