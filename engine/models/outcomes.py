"""What is known of the outcome of one run, as numbers. `ngtui/wording/verdicts.py` puts it in words."""

from typing import Literal, NamedTuple

from engine.basics.arrays import Floats
from engine.basics.lazy import np
from engine.experiment.cells import Cells

Course = Literal["two fields", "ahead from the start", "never overtakes"]


class Race(NamedTuple):
    """A started behind under one field. The messages and the time are those of its overtaking, or else those so far."""

    status: Literal["won", "open", "capped"]
    messages: float
    time: float

    @staticmethod
    def to_the_cap(cell: Cells) -> "Race":
        cap = float(cell["max_messages"][0])
        return Race("capped", cap, cap * cell["tau_a"][0])


class LongRun(NamedTuple):
    """The mean densities that the equations come to. They are NaN if the equations diverge."""

    course: Course
    n_a: float
    n_b: float
    settled: bool
    left_simplex: bool


class Lately(NamedTuple):
    """The mean densities of agents over their last few periods."""

    n_a: float
    n_b: float
    since: float | None
    """When the lead last changed, if that was before those periods."""


class NamesInUse(NamedTuple):
    distinct: int
    n_a: float
    first_consensus: float
    """Its time, or NaN."""
    on_a: bool
    still_agreed: bool


Outcome = Race | LongRun | Lately | NamesInUse


def last_lead_change(times: Floats, n_a: Floats, n_b: Floats) -> float | None:
    changes = np.flatnonzero(np.diff(np.sign(n_a - n_b)))
    return float(times[changes[-1] + 1]) if len(changes) else None
