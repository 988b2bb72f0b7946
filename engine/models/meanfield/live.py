"""The mean field as the explorer plays it. The outcome is computed in advance, however far beyond the plot it lies."""

import math
from functools import partial

from engine.basics.arrays import Floats
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.models.meanfield.run import MeanField
from engine.models.observables import DENSITIES
from engine.models.outcomes import Course, LongRun, Outcome, Race
from engine.models.run import first_overtaking


class LiveMeanField:
    shortest_showing, sweeps_at_once = 15.0, math.inf
    graph = None

    def __init__(self, run: MeanField) -> None:
        self.timetable, self.densities = run.timetable, partial(run.observe, DENSITIES)
        self._fate = fate(run.cells, run.control)
        self.overtaken_at = self._fate.time if isinstance(self._fate, Race) and self._fate.status == "won" else math.nan

    def outcome(self, times: Floats, n_a: Floats, n_b: Floats) -> Outcome:
        return self._fate

    def names(self) -> None:
        return None

    def states(self) -> None:
        return None


def fate(cell: Cells, control: Control) -> Race | LongRun:
    """The outcome in one cell."""
    course: Course = "two fields"
    if cell.setup.fields != 2:
        won, capped, time, messages, _ = (value[0] for value in first_overtaking(MeanField(cell, control)))
        # A has nothing to overtake if it begins ahead, or begins level with no effective field.
        is_ahead = time == 0 and (messages == 0 or cell.are_silent)
        if won and not is_ahead:
            return Race("won", float(messages), float(time))
        if capped:
            return Race.to_the_cap(cell)
        course = "ahead from the start" if won else "never overtakes"
    means = MeanField(cell.with_values(transient=math.nan), control).equilibrium(DENSITIES)
    n_a, n_b, settled, left_simplex = (float(means[name][0]) for name in ("n_a", "n_b", "settled", "left_simplex"))
    return LongRun(course, n_a, n_b, bool(settled), bool(left_simplex))
