"""A mean over the runs that finished is biased. Counting the others where they were stopped bounds the true mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from engine.basics.arrays import Floats
from engine.basics.lazy import np

FINISHED, BOUND = "_finished", "_bound"
"""End the names of the mean over the runs that finished, and of the bound on the mean over all runs."""
ROUNDING = 1e-9


class Bound(IntEnum):
    """What the number that is shown for a value says about the true one."""

    NONE = 0
    """No run is left out."""
    LOWER = 1
    UPPER = 2
    UNKNOWN = 3
    """Runs are left out on both sides, so the mean of the others is shown."""
    UNSETTLED = 4
    """It is the mean over the last window of a run that was still drifting."""


@dataclass(frozen=True)
class Censored:
    """By cell: the runs whose value is only known to lie beyond a limit."""

    share: Floats
    error: Floats
    """Of that share."""
    limit: Floats
    bound: Bound = Bound.LOWER


def kind_of(name: str) -> str:
    """The key under which a result's details hold the `Bound` of a value."""
    return f"{name}:bound_kind"


def over_finished(values: Mapping[str, Floats], name: str, ending: str = "") -> Floats | None:
    """A value, or with the `ending` _err its error. For a mean that may leave out runs, it is that of the others."""
    return values.get(name + FINISHED + ending, values.get(name + ending))


def as_shown(values: Mapping[str, Floats], name: str) -> Floats:
    """The number that sentences and figures give: the bound where there is one, and else that of `over_finished`."""
    if name + BOUND not in values:
        return values.get(name + FINISHED, values[name])
    return np.where(np.isnan(values[name + BOUND]), values[name + FINISHED], values[name + BOUND])


def bounded(
    mean: Floats, error: Floats, finished: Floats, censored: Sequence[Censored]
) -> tuple[Floats, Floats, Floats]:
    """The bound, its error and its kind. `mean` is over the share of runs that `finished`.

    Runs that can never finish are left out of the number, but make it a lower bound too. The errors of the mean and of
    the shares are added, as they may be correlated. The mean of a single finished run has no error to add.
    """
    weight, total, spread = finished, np.nan_to_num(finished * mean), np.nan_to_num(finished * error)
    kind = np.zeros(len(mean), int)
    for each in censored:
        weight, total = weight + each.share, total + each.share * each.limit
        spread = spread + np.nan_to_num(each.error * abs(each.limit - mean))
        kind |= each.bound * (each.share > ROUNDING)
    kind |= Bound.LOWER * (weight < 1 - ROUNDING)
    is_bound = (kind == Bound.LOWER) | (kind == Bound.UPPER)
    weight = np.maximum(weight, ROUNDING)
    return np.where(is_bound, total / weight, np.nan), np.where(is_bound, spread / weight, np.nan), kind.astype(float)
