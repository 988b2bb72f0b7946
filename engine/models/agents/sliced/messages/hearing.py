"""What a message does to one agent, as bitwise operations."""

from typing import Any, NamedTuple

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import with_methods
from engine.compiled.parts import Part
from engine.compiled.simd import Vector, load, store, swap_halves
from engine.models.agents.sliced import lanes


@with_methods
class Hearers(NamedTuple):
    """The agents to whom a message is delivered."""

    notebooks: Array
    commitment: Any
    audiences: Any
    """For both, see `traits.py`."""
    recipients: Array
    """Two rows: the lanes in which field A speaks now, and those in which field B does."""
    logs: bool
    log: Array
    after_hearings: Part
    """(count). To be called whenever some rows of the log have been filled, and at the latest when it is full."""

    def hear(self, field: int, agent: int, moved: Vector, entry: int) -> None:
        """`game.messages.hear` in all lanes, which a test checks. The steps taken go to row `entry` of the log.

        In the half of the field's own name, `moved` has the lanes where the agent would learn that name. In the
        other half it has those where the agent would forget the other name.
        """
        notebook, own_half = load(self.notebooks, agent), lanes.own_half(self.notebooks, field)
        moved = self.audiences.within_reach(1 + field, agent, self.commitment.uncommitted(agent, moved))
        # In its own half a message sets the bit. In the other it clears it, but only for those who know its name.
        changed = moved & (swap_halves(notebook) | own_half) & (notebook ^ own_half)
        store(self.notebooks, agent, notebook ^ changed)
        if self.logs:
            store(self.log, entry, (changed | swap_halves(changed)) & own_half)


def by_half(limits: Integers) -> Integers:
    """From the order of `Cells.rates` to that of masks: (field, half of the row, lane)."""
    return limits.T[[[0, 1], [3, 2]]]
