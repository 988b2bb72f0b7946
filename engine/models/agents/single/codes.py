"""How a game's states are coded as bytes, and its outcomes as words. None of this depends on the chances.

The last two bits of an agent's byte are its side, and the others number the states of that side. The first states and
the committed have the codes of `game/sides.py`.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Integers
from engine.compiled.jit import inlined
from engine.experiment.games.game import LISTS, Game
from engine.game.sides import AB, BITS_OF_SIDE, COMMITTED, STATES, A, B
from engine.game.table import Outcomes, outcomes_of

ONLY_THE_SIDE = np.array([byte if byte in STATES else byte & AB for byte in range(256)], np.uint8)
"""By an agent's byte: its side and commitment."""


@inlined
def packed_gains(know_a: Any, know_b: Any) -> Any:
    """The change in the agents who know each name, as one signed byte. Such bytes can be added."""
    return know_a + 16 * know_b


@inlined
def gains_in(packed: np.int8) -> tuple[np.int32, np.int32]:
    know_b = np.int32(np.int32(packed + 8) >> 4)
    return np.int32(packed - 16 * know_b), know_b


class CodedOutcomes(NamedTuple):
    """Those of one list of lines, for free and committed agents, in the order of their places."""

    places: Integers
    """The codes of the first and the last agent before it, as two digits. One agent by itself is both."""
    outcomes: Integers
    """Its index among the table's."""
    words: Integers
    """By byte: the new code of the last agent, that of the first, and the packed gains."""


class AgentCodes:
    def __init__(self, game: Game) -> None:
        ranks = [game.sides[:state].count(side) for state, side in enumerate(game.sides)]
        # In the sides A and B, the second number belongs to the committed.
        numbers = [rank + (rank > 0 and side != "AB") for side, rank in zip(game.sides, ranks, strict=True)]
        self.bytes = np.array([BITS_OF_SIDE[side] for side in game.sides]) | np.array(numbers) << 2
        """Of a free agent in each state."""
        self.stride = max(int(self.bytes.max()), B | COMMITTED) + 1
        self.state_of = np.zeros(self.stride, np.int64)
        self.state_of[self.bytes] = range(len(self.bytes))
        self.state_of[[A | COMMITTED, B | COMMITTED]] = self.state_of[[A, B]]
        first, last = np.divmod(np.arange(self.stride**2, dtype=np.uint32), self.stride)
        self.idle = first << 8 | last
        """By place: the word that changes nothing."""
        self.coded = {key: self._coded(outcomes_of(game, key)) for key in LISTS}

    def _coded(self, outcomes: Outcomes) -> CodedOutcomes:
        index, before, after = np.arange(len(outcomes.lines)), self.bytes[outcomes.before], self.bytes[outcomes.after]
        for role in range(before.shape[1]):  # a committed agent stays as it is, but its partner may change
            again = np.flatnonzero(before[:, role] < AB)
            index, before, after = (np.concatenate([each, each[again]]) for each in (index, before, after))
            added = slice(len(index) - len(again), None)
            before[added, role] = after[added, role] = before[added, role] | COMMITTED
        gains = ((after & name > 0).sum(axis=1) - (before & name > 0).sum(axis=1) for name in (A, B))
        places = before[:, 0] * self.stride + before[:, -1]
        words = after[:, -1] | after[:, 0] << 8 | packed_gains(*gains) % 256 << 16
        order = np.lexsort([index, places])
        return CodedOutcomes(places[order], index[order], words[order])


codes_of = lru_cache(maxsize=16)(AgentCodes)
