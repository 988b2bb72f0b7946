"""Values picked out of a result, and how each is written with its error or its bound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.basics.arrays import Array
from engine.basics.words import percent, roughly, with_error
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.bounds import BOUND, FINISHED, Bound, kind_of, over_finished
from engine.measures.quantities import Quantity
from engine.models.base import REPLICAS, RUNS


@dataclass(frozen=True)
class Measurement:
    """The values of one cell of a result, or of several. Each is a number, or an array along `axes`."""

    point: Experiment
    values: Mapping[str, Any]
    axes: Mapping[str, Array]
    details: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        """For a mean that may leave out runs, that of the runs which finished. `bound` says whether it does."""
        return self.values.get(name + FINISHED, self.values[name])

    def quantity(self, name: str) -> Quantity:
        return measure_of(self.point).quantity(name, self.point)

    def error(self, name: str) -> float | None:
        error = over_finished(self.values, name, "_err")
        return None if error is None else float(error)

    def text(self, name: str) -> str:
        """A value with its standard error, if it has one."""
        return with_error(float(self[name]), self.error(name))

    def brief(self, name: str) -> str:
        """As `text`, with fewer digits."""
        return roughly(float(self[name]), self.error(name))

    def bound(self, name: str) -> Bound:
        return Bound(int(self.details.get(kind_of(name), 0)))

    def bounded(self, name: str, sign: bool = False) -> str:
        """The bound of a mean that leaves out runs, as in more than 4970 ± 30, or with a `sign` as in > 4970."""
        words = {Bound.LOWER: ("more than ", "> "), Bound.UPPER: ("less than ", "< ")}.get(self.bound(name))
        return words[sign] + self.brief(name + BOUND) if words else self.brief(name)

    def relation(self, name: str, briefly: bool = False) -> str:
        """As in "= 12.0 ± 0.4". A mean that leaves out runs is biased, so its bound is given instead, as in "> 12"."""
        if self.bound(name) in (Bound.LOWER, Bound.UPPER):
            return self.bounded(name, sign=True)
        doubt = {Bound.UNKNOWN: ", in some runs", Bound.UNSETTLED: ", not settled"}.get(self.bound(name), "")
        return f"= {self.brief(name) if briefly else self.text(name)}{doubt}"

    @property
    def sample(self) -> str:
        """The words "one run" or "one replica" where the sample is too small for an error bar, and otherwise empty."""
        alone = self.details[REPLICAS] == 1
        return "" if not alone.any() else "one run" if (self.details[RUNS][alone] == 1).all() else "one replica"

    def chance(self, name: str, of: str) -> str:
        """A clause that gives a probability with its 95% interval. It is empty for a deterministic model."""
        low, high = self.values.get(f"{name}_low", 0), self.values.get(f"{name}_high", 0)
        interval = f"95% interval {percent(low)} to {percent(high)}"
        return f"; chance of {of} {percent(self[name])} ({interval})" if low < high else ""
