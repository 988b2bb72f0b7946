"""Turns a table into bitwise operations on planes.

Each new bit is a decision diagram over the old bits, with the coins at its ends. Equal parts are written once, and a
bit that makes no difference among the codes in use is not asked for. The paper's rule takes about a dozen operations.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Integers
from engine.compiled.generated import Value
from engine.game.table import CERTAIN, Table

Bits = tuple[bool, ...]
Plane = Value | bool
"""A value in the code, or a plane that is known to be full or empty."""
Alternatives = tuple[tuple[int | None, Any], ...]
"""Pairs of a coin and an outcome. The first whose coin is set happens, or else the last, which has no coin."""
Lines = tuple[tuple[tuple[int, ...], Alternatives], ...]
"""For some states before, the alternatives for the states after."""


def with_coins(table: Table, *keys: str, any_order: bool = False) -> tuple[Integers, list[Lines]]:
    """A *coin* is set in the lanes whose draw is below one limit. Returns the distinct limits of some lists as (coin,
    lane), and the lists without the outcomes that happen in no lane.

    With `any_order`, two alternatives may change places in order to share a coin with others.
    """
    coins: dict[bytes, int] = {}
    lists = []
    for key in keys:
        before, after, *_ = table.outcomes[key]
        limits, found = table.limits[key], dict[tuple[int, ...], list[int]]()
        for outcome in np.flatnonzero(table.widths[key].any(axis=1)).tolist():
            found.setdefault(tuple(before[outcome].tolist()), []).append(outcome)
        lines = []
        for states, outcomes in found.items():
            needed = [limits[outcome].tobytes() for outcome in outcomes[:-1]]
            if any_order and len(needed) == 1 and (rest := (CERTAIN - limits[outcomes[0]]).tobytes()) in coins:
                outcomes, needed = outcomes[::-1], [rest]
            numbers = [*(coins.setdefault(limit, len(coins)) for limit in needed), None]
            lines.append((states, tuple(zip(numbers, map(tuple, after[outcomes].tolist()), strict=True))))
        lists.append(tuple((states, each) for states, each in lines if each != ((None, states),)))
    return np.frombuffer(b"".join(coins), np.int64).reshape(len(coins), table.boosts.shape[1]), lists


class Encoding(NamedTuple):
    """An agent always has the two bits of its side. If those do not tell its state, it has that state's number too."""

    sides: tuple[int, ...]
    """By state, as in `game/sides.py`."""

    @property
    def number_bits(self) -> int:
        return 0 if len(set(self.sides)) == len(self.sides) else (len(self.sides) - 1).bit_length()

    def side(self, state: int) -> Bits:
        return bool(self.sides[state] & 1), bool(self.sides[state] & 2)

    def code(self, state: int) -> Bits:
        """The bits that tell the state."""
        return tuple(bool(state >> place & 1) for place in range(self.number_bits)) or self.side(state)


class Logic:
    """Writes operations with an IR builder. It remembers them, so use one only within one branch of the code."""

    def __init__(self, builder: Any) -> None:
        self._builder, self._written = builder, dict[tuple[int, ...], Value]()

    def choose(self, condition: Plane, where_set: Plane, elsewhere: Plane) -> Plane:
        if where_set is elsewhere or isinstance(condition, bool):
            return where_set if condition else elsewhere
        key = id(condition), id(where_set), id(elsewhere)
        if key not in self._written:
            self._written[key] = self._write(condition, where_set, elsewhere)
        return self._written[key]

    def _write(self, condition: Value, where_set: Plane, elsewhere: Plane) -> Value:
        builder = self._builder
        if where_set is True:
            return condition if elsewhere is False else builder.or_(condition, elsewhere)
        if elsewhere is False:
            return builder.and_(condition, where_set)
        unset = builder.not_(condition)
        if where_set is False or elsewhere is True:
            return self._write(unset, elsewhere, where_set)
        return builder.or_(builder.and_(condition, where_set), builder.and_(unset, elsewhere))

    def both(self, first: Plane, second: Plane) -> Plane:
        return self.choose(first, second, False)

    def either(self, first: Plane, second: Plane) -> Plane:
        return self.choose(first, True, second)

    def without(self, first: Plane, second: Plane) -> Plane:
        return self.choose(second, False, first)

    def look_up(self, cases: Mapping[Bits, Alternatives], bits: Sequence[Plane], coin: Callable[[int], Plane]) -> Plane:
        """The plane that has, in each lane, the outcome of the case that `bits` spell there. Outcomes are booleans."""
        if len(distinct := set(cases.values())) == 1:
            *earlier, (_, found) = distinct.pop()
            for number, outcome in reversed(earlier):
                assert number is not None
                found = self.choose(coin(number), outcome, found)
            return found
        where_set, elsewhere = ({code[1:]: cases[code] for code in cases if code[0] == bit} for bit in (True, False))
        if all(elsewhere.get(code, each) == each for code, each in where_set.items()):
            return self.look_up(where_set | elsewhere, bits[1:], coin)
        return self.choose(bits[0], *(self.look_up(half, bits[1:], coin) for half in (where_set, elsewhere)))


def about(alternatives: Alternatives, is_set: Callable[[Any], bool]) -> Alternatives:
    """The same with one bit of each outcome. Limits rise, so of equal neighbours only the later is needed."""
    bits = [(coin, is_set(outcome)) for coin, outcome in alternatives]
    return tuple(each for each, later in zip(bits, [*bits[1:], (None, None)], strict=True) if each[1] != later[1])
