"""How a game's states are coded as bytes, and its lines listed as outcomes. None of this depends on the chances."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Integers
from engine.experiment.games.game import LISTS, Game
from engine.game.rule import AB, COMMITTED, A, B
from engine.models.agents.single.general.outcomes import packed

_SIDE_BITS = {"A": A, "B": B, "AB": AB}
_COMMITTED = (A | COMMITTED, B | COMMITTED)
AS_IN_THE_PAPER = np.array([byte if byte in _COMMITTED else byte & AB for byte in range(256)], np.uint8)
"""By an agent's byte: that of the built-in game's agent of the same side."""
NO_LINE = -1


class Outcomes(NamedTuple):
    """Those of one list of lines, by the agents' bytes. Each set of rivals ends with NO_LINE, for nothing."""

    places: Integers
    """Where in a bin of the table the agents' entry is."""
    lines: Integers
    words: Integers


class AgentCodes:
    def __init__(self, game: Game) -> None:
        ranks = [game.sides[:state].count(side) for state, side in enumerate(game.sides)]
        # In the sides A and B, the second number belongs to the committed.
        numbers = [rank + (rank > 0 and side != "AB") for side, rank in zip(game.sides, ranks, strict=True)]
        self.bytes = [_SIDE_BITS[side] | number << 2 for side, number in zip(game.sides, numbers, strict=True)]
        """Of a free agent in each state."""
        self.state_of = {byte: state for state, byte in enumerate(self.bytes)}
        self.state_of |= {byte: self.state_of[byte & AB] for byte in _COMMITTED}
        self.stride = max(self.state_of) + 1
        self.rivals = {key: _rivals(game, key) for key in LISTS}
        self.outcomes = {key: self._outcomes(game, key) for key in LISTS}

    def _outcomes(self, game: Game, key: str) -> Outcomes:
        rows = []
        for before in product(sorted(self.state_of), repeat=2 if key == "meetings" else 1):
            # A hearing is a slot in which the same agent is speaker and listener.
            place = before[-1] + before[0] * self.stride * (key != "alone")
            rivals = self.rivals[key].get(tuple(self.state_of[byte] for byte in before), [])
            rows += [(place, index, self._word(before, game.lines[key][index].after)) for index in rivals]
            rows += [(place, NO_LINE, 0)] * bool(rivals)
        return Outcomes(*np.array(rows, np.int64).reshape(-1, 3).T)

    def _word(self, before: tuple[int, ...], states_after: tuple[int, ...]) -> int:
        after = [old if old in _COMMITTED else self.bytes[new] for old, new in zip(before, states_after, strict=True)]
        gains = (
            sum(bool(byte & name) for byte in after) - sum(bool(byte & name) for byte in before) for name in (A, B)
        )
        return packed((before[0] ^ after[0]) * (len(before) > 1), before[-1] ^ after[-1], *gains)


def _rivals(game: Game, key: str) -> dict[tuple[int, ...], list[int]]:
    """The indices of the lines that exclude each other."""
    found: dict[tuple[int, ...], list[int]] = {}
    for index, line in enumerate(game.lines[key]):
        if line.after != line.before:
            found.setdefault(line.before, []).append(index)
    return found


codes_of = lru_cache(maxsize=16)(AgentCodes)
