"""The paper's rule as bitwise operations on all lanes at once. A test checks them against `game/rule.py`.

Swapping the halves of a row exchanges the two names, so each line serves both: `said`, for example, has the lanes in
which A is said in its first half, and those in which B is said in its second.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import with_methods
from engine.compiled.simd import Vector, load, store, swap_halves
from engine.models.agents.pairs.uniform import COIN, LISTENER, SILENT, SPEAKER
from engine.models.agents.sliced import lanes


@with_methods
class PaperRule(NamedTuple):
    coins: Any
    """See `coins.py`."""
    audible: Array
    """By the value of the coin, a row: full, unless the speaker has no neighbour."""
    some_are_silent: int
    """Whether the graph has such speakers."""
    commitment: Any
    """See `traits.py`."""

    def interact(self, notebooks: Array, drawn: Array, slot: int, may_be_silent: bool) -> tuple[Vector, Vector, Vector]:
        """Play one drawn pair. Returns the speaker's old notebook, and the steps of speaker and listener."""
        index = np.uint64(slot)
        who, whom, coin = drawn[SPEAKER, index], drawn[LISTENER, index], drawn[COIN, index]
        speaker, listener = load(notebooks, who), load(notebooks, whom)

        said = speaker & (~swap_halves(speaker) | self.coins.preferred(index, coin))
        if may_be_silent:
            said = said & load(self.audible, coin)
        success = said & listener
        forgotten = swap_halves(success)
        # A committed agent has no second name to forget, so it is enough that it learns none.
        heard = self.commitment.uncommitted(whom, said)
        store(notebooks, who, speaker & ~forgotten)
        store(notebooks, whom, (listener | heard) & ~forgotten)
        return speaker, success & swap_halves(speaker), heard & swap_halves(listener)


def paper_rule(width: int, coins: Any, commitment: Any, offsets: Array) -> PaperRule:
    """`offsets` are those of the graph."""
    audible = np.arange(SILENT + 1)[:, None].repeat(width, axis=1) != SILENT
    return PaperRule(coins, lanes.pack(audible), int((offsets[1:] == offsets[:-1]).any()), commitment)
