"""A game's mean-field equations as text, with the chances of its lines collected term by term."""

from collections import defaultdict
from fractions import Fraction

from engine.basics.expression import CONDITIONS, Tree, substituted, written
from engine.experiment.games.game import Game
from engine.experiment.games.names import as_written

_Sum = dict[str, Fraction]
"""A sum of formulas, each with its factor. The empty formula stands for 1."""


def density(game: Game, state: int) -> str:
    """n_A would be mistaken for the whole side, unless the state is alone on it and has its name."""
    name, side = game.states[state], game.sides[state]
    return f"n_{name}" if name == side and game.sides.count(side) == 1 else f"[{name}]"


def right_hand_sides(game: Game, keys: tuple[str, ...]) -> list[list[str]]:
    """By state: the terms that these lists of lines give. Each but the first begins with its sign."""
    factors: list[dict[tuple[int, ...], _Sum]] = [defaultdict(dict) for _ in game.states]
    for key in keys:
        chances = {chance: _as_sum(chance.tree) for chance in game.by_chance[key][0]}
        for index, partner, old, new in game.changes(key):
            product = tuple(sorted((old, *partner)))
            for state, sign in ((old, -1), (new, 1)):
                factors[state][product] = _added(factors[state][product], chances[game.lines[key][index].chance], sign)
    found = []
    for by_product in factors:
        products = sorted((each for each in by_product if by_product[each]), key=lambda each: (-len(each), each))
        found.append(_joined([_term(by_product[each], _product(game, each)) for each in products]))
    return found


def _product(game: Game, states: tuple[int, ...]) -> str:
    names = [density(game, state) for state in states]
    return f"{names[0]}²" if len(names) > len(set(names)) else " ".join(names)


def _added(first: _Sum, second: _Sum, factor: Fraction | int) -> _Sum:
    total = {name: first.get(name, 0) + factor * second.get(name, Fraction(0)) for name in first | second}
    return {name: total[name] for name in sorted(total, key=bool) if total[name]}


def _as_sum(tree: Tree) -> _Sum:
    """Sums and constant factors are multiplied out, so that terms can cancel. Anything else is left as it is."""
    if isinstance(tree, float):
        return _added({}, {"": Fraction(repr(tree))}, 1) if abs(tree) < 1e300 else {_text(tree): Fraction(1)}
    if isinstance(tree, tuple) and tree[0] in ("+", "-", "*", "/"):
        left, right = _as_sum(tree[1]), _as_sum(tree[2])
        if tree[0] in "+-":
            return _added(left, right, 1 if tree[0] == "+" else -1)
        if right.keys() == {""}:
            return _added({}, left, right[""] if tree[0] == "*" else 1 / right[""])
        if left.keys() <= {""} and tree[0] == "*":
            return _added({}, right, left.get("", 0))
    text = _text(tree)
    return {f"({text})" if isinstance(tree, tuple) and tree[0] in ("/", *CONDITIONS) else text: Fraction(1)}


def _text(tree: Tree) -> str:
    return written(substituted(tree, as_written), spaced=("+", "-", "*", "/")).replace(" - ", " − ")


def _scaled(factor: Fraction, text: str) -> tuple[bool, str]:
    """Whether it is negative, and its size. A short decimal is written as one."""
    size = abs(factor)
    number = f"{float(size):.10g}" if 10**6 % size.denominator == 0 or size.denominator > 1000 else f"({size})"
    return factor < 0, text if size == 1 and text else f"{number} {text}".strip()


def _term(factor: _Sum, product: str) -> tuple[bool, str]:
    if len(factor) == 1:
        ((name, size),) = factor.items()
        return _scaled(size, f"{name} {product}".strip())
    is_negative = next(iter(factor.values())) < 0 and sum(factor.values()) <= 0  # −(1 − p), but (2 p − 1)
    inside = _joined([_scaled(-size if is_negative else size, name) for name, size in factor.items()])
    return is_negative, f"({' '.join(inside)}) {product}"


def _joined(terms: list[tuple[bool, str]]) -> list[str]:
    """Gains come before losses."""
    (is_negative, first), *rest = sorted(terms, key=lambda term: term[0]) or [(False, "0")]
    return [f"−{first}" if is_negative else first, *(f"{'−' if negative else '+'} {text}" for negative, text in rest)]
