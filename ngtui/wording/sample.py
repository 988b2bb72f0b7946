"""The values of one quantity in the replicas of one cell, and the sentences under its histogram or survival curve."""

import math
from dataclasses import dataclass
from itertools import groupby

from engine.basics.arrays import Floats
from engine.basics.text import counted, joined
from engine.basics.words import number
from engine.measures.quantities import Quantity
from ngtui.wording.base import with_unit

_QUANTILES = (0.1, 0.25, 0.75, 0.9)
_EMPTY = "No run of this cell has a result."


@dataclass(frozen=True)
class Sample:
    quantity: Quantity
    finished: Floats
    """In increasing order."""
    capped: int
    never: int
    """The number of runs that have no value, although they were not capped."""
    cap: float
    runs: int = 1
    """The number of runs that each value is the mean of."""
    leaves_out_runs: bool = False

    @property
    def size(self) -> int:
        return len(self.finished) + self.capped + self.never

    def quantile(self, share: float) -> float | None:
        """The value by which that share of all the runs has finished, if so many have. The others last longer."""
        needed = max(math.ceil(share * self.size - 1e-9), 1)
        return float(self.finished[needed - 1]) if needed <= len(self.finished) else None

    def _median(self) -> str:
        median = self.quantile(0.5)
        return self._why_not(0.5) if median is None else with_unit(number(median), self.quantity.unit)

    def _why_not(self, share: float) -> str:
        return "never reached" if self.never > (1 - share) * self.size + 1e-9 else "beyond the cap"

    def what_the_bars_hold(self) -> str:
        if not self.size:
            return _EMPTY
        if self.runs > 1:
            means = f"{counted(len(self.finished), 'mean')} of {self.runs:,} runs each."
            return f"{means} They leave out the runs that did not finish." if self.leaves_out_runs else means
        event, runs = self.quantity.event, counted(self.size, "run")
        capped, never = (event.capped, f"where {event.never}") if event and event.capped else ("", "with no value")
        if left_out := [f"{count:,} {why}" for count, why in ((self.capped, capped), (self.never, never)) if count]:
            return f"The bars hold {len(self.finished):,} of {runs}. Left out: {', and '.join(left_out)}."
        return f"{runs}, from {number(self.finished[0])} to {number(self.finished[-1])}; median {self._median()}."

    def quantiles_in_words(self) -> str:
        """As in: Median 31 messages. Quantiles: 10% at 12, 25% at 20; 75% and 90% beyond the cap."""
        if not self.size:
            return _EMPTY
        values = {share: self.quantile(share) for share in _QUANTILES}
        parts = [", ".join(f"{share:.0%} at {number(value)}" for share, value in values.items() if value is not None)]
        for reason, shares in groupby((share for share, value in values.items() if value is None), self._why_not):
            parts.append(joined((f"{share:.0%}" for share in shares), "and") + f" {reason}")
        words = f"Median {self._median()}. Quantiles: {'; '.join(filter(None, parts))}."
        rest = [
            f"{count:,} {why}" for count, why in ((self.capped, "capped"), (self.never, "can never finish")) if count
        ]
        return f"{words} Of {counted(self.size, 'run')}, {' and '.join(rest)}." if rest else words
