"""The one protocol through which measures use every model."""

import math
from typing import TYPE_CHECKING, Self

from engine.basics.arrays import Floats, Values
from engine.basics.lazy import np
from engine.experiment.cells import Cells
from engine.models.first_passage import OVERTAKING, Boundary, FirstPassage
from engine.models.observables import Observable

if TYPE_CHECKING:
    from engine.game.timetable import Timetable


class Run:
    """One run of each of some cells, from time 0. Times are in sweeps.

    A model leaves out what it cannot do, and a measure's `methods` keep such a model away from it.
    """

    cells: Cells
    timetable: "Timetable"
    agents: float = math.inf

    @property
    def warnings(self) -> Values:
        """Flags by cell, which become notes on the result."""
        return {}

    def observe(self, observable: Observable, times: Floats) -> Values:
        """Its values at increasing times: (cell, time, ...). A later call goes on from where this one ends."""
        raise NotImplementedError

    def equilibrium(self, observable: Observable, patience: float = 1.0) -> Values:
        """By cell: its averages over `periods` after `transient`, that window, and whether the run had `settled`.

        With `transient=auto` it waits for that, as much longer than usual as `patience` says.
        """
        raise NotImplementedError

    def run_to(self, boundary: Boundary, deadline: Floats) -> FirstPassage:
        """Play each cell until its lead reaches the boundary, until that proves impossible, or until its deadline."""
        raise NotImplementedError

    def copy(self, branch: int) -> Self:
        """A run that goes on from the present state. Copies with different numbers have independent random numbers."""
        raise NotImplementedError


def first_overtaking(run: Run) -> FirstPassage:
    """Play until A draws level, or until field A has sent `max_messages`."""
    cap = run.cells["max_messages"]
    passage = run.run_to(OVERTAKING, run.timetable.time_of(cap, 0))
    late = passage.messages > cap
    time, messages = (np.where(late, np.nan, value) for value in (passage.time, passage.messages))
    return passage._replace(won=passage.won & ~late, capped=passage.capped | late, time=time, messages=messages)
