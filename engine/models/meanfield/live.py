"""The mean field as the explorer plays it. The outcome is computed in advance, however far beyond the plot it lies."""

import math
from dataclasses import replace
from functools import partial

from engine.basics.arrays import Floats
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.models.meanfield.run import MeanField
from engine.models.observables import DENSITIES
from engine.models.run import first_overtaking
from engine.models.verdicts import DIVERGED, Verdict, is_won_from_the_start, leader, overtakes, still_behind


class LiveMeanField:
    shortest_showing, sweeps_at_once = 15.0, math.inf
    graph = None

    def __init__(self, run: MeanField) -> None:
        self.timetable, self.densities = run.timetable, partial(run.observe, DENSITIES)
        self._words, self.overtaken_at = fate(run.cells, run.control)

    def verdict(self, times: Floats, n_a: Floats, n_b: Floats) -> Verdict:
        return self._words

    def names(self) -> None:
        return None

    def states(self) -> None:
        return None


def fate(cell: Cells, control: Control, long_run_words: str = "") -> tuple[Verdict, float]:
    """Who wins in one cell, in words, and the time at which A overtakes, or NaN.

    `long_run_words` go with a lead between two fields, for a reader who sees only the start of the run.
    """

    def long_run() -> dict[str, float]:
        means = MeanField(cell.with_values(transient=math.nan), control).equilibrium(DENSITIES)
        return {name: float(values[0]) for name, values in means.items()}

    def who_leads(when: str) -> tuple[Verdict, float]:
        means = long_run()
        if math.isnan(means["n_a"]):
            return Verdict(DIVERGED.capitalize()), math.nan
        warning = "; left the simplex" if means["left_simplex"] else "" if means["settled"] else "; not settled"
        return replace(leader(means["n_a"], means["n_b"], when=when), warning=warning), math.nan

    if cell.setup.fields == 2:
        return who_leads(long_run_words)
    passage = first_overtaking(MeanField(cell, control))
    if passage.won[0] and is_won_from_the_start(cell, passage.messages[0], passage.time[0]):
        return who_leads(" in the end")
    if passage.won[0]:
        return overtakes(cell, passage.messages[0], passage.time[0]), float(passage.time[0])
    if passage.capped[0]:
        return still_behind(cell), math.nan
    return Verdict("A never overtakes", details=f": n_A settles around {long_run()['n_a']:.3f}"), math.nan
