"""The standard error of a term of a formula."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.expression import CONDITIONS
from engine.models.base import REPLICAS
from engine.scan.result import Snapshot
from ngtui.formulas import resampling
from ngtui.formulas.operands import replicas_in
from ngtui.formulas.resampling import Resamples
from ngtui.formulas.terms import Formula, Term

_STEP = 1e-4
"""For a derivative, in standard errors."""
_MOST_MISSING = 0.1
"""If a larger share of the bootstrap's resamples has no value, the spread of the others would be too small."""
_CHOOSING = ("min", "max", "round", "crossing", "peak", *CONDITIONS)
"""These choose among cells, so their value jumps as the data change. The jackknife would miss those jumps."""
_LEAST_VARIANCE_RATIO = 0.2
"""Among a few replicas, the rest may agree by chance once one is left out. Their cell must not then take all weight."""


@dataclass(frozen=True)
class Spread:
    error: Floats
    method: str
    missing: Floats | float = 0.0
    """The share of resamples in which the term has no value."""

    @property
    def trusted_error(self) -> Floats:
        return np.where(self.missing > _MOST_MISSING, np.nan, self.error)


def _values_in(term: Term) -> Iterator[Term]:
    """Those in conditions only decide which cells count, so they are left out."""
    if term.kind == "value":
        yield term
    for part in term.parts if term.kind not in CONDITIONS else ():
        yield from _values_in(part)


def _is_smooth(term: Term) -> bool:
    return not any(each.kind in _CHOOSING and each.has_values for each in term.walk())


class Uncertainty:
    def __init__(self, formula: Formula, snapshot: Snapshot, value: Callable[[Term, Resamples | None], Floats]) -> None:
        """`value` evaluates a term in some resamples, or on the means."""
        self._formula, self._snapshot, self._value = formula, snapshot, value
        self.replicas, self._cells = replicas_in(snapshot), max(a.size for a in snapshot.values.values())
        self.of_points, self._shares = cache(self._of_points), cache(self._shares_of_variance)

    @property
    def _sample(self) -> str:
        """Cases may differ in their replicas, and so do the cells of an unfinished scan."""
        counts = self._snapshot.details[REPLICAS]
        counts = counts[np.isfinite(counts) & (counts > 1)]
        ends = dict.fromkeys(f"{end:,.0f}" for end in (counts.min(initial=self.replicas), self.replicas))
        return f"{' to '.join(ends)} replicas"

    def of(self, term: Term) -> Spread | None:
        """None if it would take the replicas' own values, and the result lacks them."""
        if _is_smooth(term) and self._is_function_of_one_cell(term):
            return self._propagated(term)
        return self._resampled(term) if self._snapshot.replicas else None

    def _of_points(self, term: Term) -> Floats | None:
        """The errors by which to weight the points of a line. Where possible, they do not need the replicas."""
        if self.replicas < 2 or not term.has_values:
            return None
        spread = self._propagated(term) if self._is_function_of_one_cell(term) else self.of(term)
        rounding = 1e-12 * abs(self._value(term, None))  # what is left when all replicas agree
        return None if spread is None else np.where(spread.error < rounding, 0, spread.trusted_error)

    def variance_ratio(self, term: Term, resamples: Resamples) -> Floats:
        """Weights are estimated from the replicas too. If they were held fixed, errors would come out too small."""
        if not resamples.variance_ratio:
            return np.ones_like(self._value(term, None))
        return np.fmax(resamples.variance_ratio(self._shares(term)), _LEAST_VARIANCE_RATIO)

    def _shares_of_variance(self, term: Term) -> Floats:
        left_out = [self._value(term, each) for each in resampling.jackknife(self.replicas, self._cells)]
        squares = np.nan_to_num(np.concatenate(left_out) - self._value(term, None)) ** 2
        total = squares.sum(axis=0)
        return np.where(total > 0, squares / total, 1 / self.replicas)

    def _is_function_of_one_cell(self, term: Term) -> bool:
        """Whether each entry depends on one value of one cell only, so that no correlation matters."""
        words = self._formula.words
        sources = {(each.content, *((a, words(at)) for a, at in each.picks.items())) for each in _values_in(term)}
        joins_cells = any((each.along or each.kind == "part") and each.has_values for each in term.walk())
        return len(sources) == 1 and not joins_cells

    def _propagated(self, term: Term) -> Spread:
        above, below = self._value(term, resampling.along_the_error(_STEP))
        return Spread(abs(above - below)[None] / (2 * _STEP), f"the spread of {self._sample}")

    def _resampled(self, term: Term) -> Spread:
        centre, replicas, is_smooth = self._value(term, None), self.replicas, _is_smooth(term)
        count, total, squares, size = *np.zeros((3, *centre.shape)), 0
        for resamples in (resampling.jackknife if is_smooth else resampling.bootstrap)(replicas, self._cells):
            deviations = self._value(term, resamples) - centre
            has_value, size = np.isfinite(deviations), size + len(deviations)
            deviations[~has_value] = 0
            count += has_value.sum(axis=0)
            total += deviations.sum(axis=0)
            squares += (deviations**2).sum(axis=0)
        scatter = np.maximum(squares - total**2 / count, 0)
        variance = np.where(count == size, scatter * (size - 1) / size, np.nan) if is_smooth else scatter / (count - 1)
        moved = self._value(term, resampling.where_errors_lack())
        variance[np.isfinite(moved) & (moved != centre)] = np.nan
        method = f"a {'jackknife' if is_smooth else 'bootstrap'} over {self._sample}"
        return Spread(np.sqrt(variance), method, np.where(np.isfinite(centre), 1 - count / size, 0))
