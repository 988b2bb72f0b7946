"""The built-in game's equations as `trajectories` uses them. The lead and the undecided share are its whole state."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Floats
from engine.compiled.jit import with_methods
from engine.experiment.cells import Cells
from engine.models.meanfield import flow
from engine.models.meanfield.equations import coefficients
from engine.models.meanfield.jumps import OUTSIDE_SIMPLEX, apply_jump, jumps
from engine.models.meanfield.trajectories import DONE, OVERTAKE, field_settings


@with_methods
class PaperSystem(NamedTuple):
    """In the methods, `index` is that of the `path`, and `column` is its place in the integrator."""

    terms: Floats
    """(cell, which steady fields are on, term)."""
    jumps: Floats
    work: Floats

    def load_terms(self, index: int, fields_on: int, column: int) -> None:
        for term in range(self.terms.shape[2]):
            self.work[flow.TERMS + term, column] = self.terms[index, fields_on, term]

    def load_state(self, path: Any, index: int, column: int) -> None:
        self.work[flow.LEAD, column], self.work[flow.UNDECIDED, column] = path["lead"], path["undecided"]
        self.work[flow.STEP, column] = path["stop"] - path["time"]

    def step_columns(self) -> None:
        flow.step(self.work)

    def read_step(self, path: Any, index: int, column: int, task: int) -> float:
        """Bring the path up to date, except for its time, and return the length of the step."""
        work = self.work
        length, lead = work[flow.STEP, column], work[flow.LEAD, column]
        if task == OVERTAKE and lead >= 0:
            length, path["status"] = flow.crossing(work, column), DONE
        path["lead"], path["undecided"] = lead, work[flow.UNDECIDED, column]
        path["lead_area"] += work[flow.LEAD_AREA, column]
        path["undecided_area"] += work[flow.UNDECIDED_AREA, column]
        return float(length)

    def apply_message(self, path: Any, index: int, who: int) -> bool:
        """`who` is 0 for field A, 1 for B and 2 for both. Returns whether A is level afterwards, or ahead."""
        path["lead"], path["undecided"] = apply_jump(self.jumps[index, who], path["lead"], path["undecided"])
        path["left_simplex"] |= path["undecided"] < OUTSIDE_SIMPLEX
        return bool(path["lead"] >= 0)

    # The other methods are for a state that has more to it than the path records.

    def sample_states(self, index: int, sample: Floats) -> None:
        pass

    def mark_states(self, index: int) -> None:
        pass

    def keep_mean_states(self, index: int, window: float) -> None:
        pass

    def states_have_returned(self, index: int, tolerance: float) -> bool:
        return True


def paper_system(cells: Cells) -> PaperSystem:
    terms = np.stack([coefficients(cells, on) for on in field_settings(cells)], axis=1)
    return PaperSystem(terms, jumps(cells), flow.work_array())
