"""What a message does to one agent. `hear` defines it, and the tables here are derived from that."""

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS
from engine.game.rule import AB, STATES, A, B

CHANCE_BITS = 31
"""Agent kernels round a probability to this many binary places; 0 and 1 are exact."""
FREE_STATES = (A, AB, B)
"""The rows and columns of `transfers`. Committed agents have none, because messages do not move them."""


@inlined
def hear(state: int, name: int, learns: bool, forgets: bool) -> int:
    """An agent's state after a message for `name`, which moves it one step at most.

    An agent with only the other name becomes undecided if it `learns`, and an undecided one drops the other name if it
    `forgets`. The probabilities of these two are the field's effectivenesses, in the order of `Cells.rates`.
    """
    doubts = (state == AB - name) & learns
    return np.uint8(name if (state == AB) & forgets else AB if doubts else state)  # type: ignore[return-value]


TRANSITIONS = [
    [(old, new) for learns in (True, False) for old in STATES if (new := hear(old, name, learns, not learns)) != old]
    for name in (A, B)
]
"""For each field and each of its two effectivenesses: an agent's state before and after."""


def transfers(cells: Cells) -> Floats:
    """The matrices G, such that one message turns the densities n into n + G n: (field, cell, to, from)."""
    if not cells.setup.plays_naming_game:
        game = cells.setup.game
        matrices = np.zeros((len(cells.setup.sides), cells.size, len(game.states), len(game.states)))
        for key, matrix in zip(FIELDS, matrices, strict=False):
            for line, _, old, new in game.changes(key):
                matrix[:, old, old] -= cells.chances[key][:, line]
                matrix[:, new, old] += cells.chances[key][:, line]
        return matrices
    matrices = np.zeros((len(cells.setup.sides), cells.size, 3, 3))
    for field, matrix in enumerate(matrices):
        for transition, rate in zip(TRANSITIONS[field], cells.rates.T[2 * field :], strict=False):
            old, new = map(FREE_STATES.index, transition)
            matrix[:, old, old], matrix[:, new, old] = -rate, rate
    return matrices


def as_limits(chances: Floats) -> Integers:
    """Probabilities as integer *limits*: an event happens if a uniform draw of CHANCE_BITS bits is below its limit."""
    return np.asarray(np.rint(chances * 2.0**CHANCE_BITS), dtype=np.int64)
