"""What a message does to one agent, as a table of chances."""

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.experiment.cells import Cells

IN_A, UNDECIDED, IN_B = range(3)
"""The rows and columns of `transfers`. Committed agents have none, as messages do not move them."""

CHANCE_BITS = 31
"""Agents apply a chance to this many binary places; 0 and 1 are exact."""


def transfers(cells: Cells) -> Floats:
    """The matrices G, such that one message turns the densities n into n + G n: (field, cell, to, from).

    A field moves an agent one step: from the other name to undecided, or from undecided to its own name.
    """
    fields = len(cells.setup.sides)
    matrices = np.zeros((fields, cells.size, 3, 3))
    for field, (rival, own) in enumerate(((IN_B, IN_A), (IN_A, IN_B))[:fields]):
        doubts, convinced = cells.rates[:, 2 * field], cells.rates[:, 2 * field + 1]
        matrix = matrices[field]
        matrix[:, rival, rival], matrix[:, UNDECIDED, rival] = -doubts, doubts
        matrix[:, UNDECIDED, UNDECIDED], matrix[:, own, UNDECIDED] = -convinced, convinced
    return matrices


def as_limits(chances: Floats) -> Integers:
    """Something happens when a uniform draw of CHANCE_BITS bits falls below its limit."""
    return np.asarray(np.rint(chances * 2.0**CHANCE_BITS), dtype=np.int64)
