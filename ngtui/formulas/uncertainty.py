"""The standard error of a term of a formula, and the straight lines that are weighted by such errors."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Flags, Floats
from engine.basics.expression import CONDITIONS
from engine.basics.words import percent
from engine.models.base import REPLICAS
from engine.scan.result import Snapshot
from ngtui.formulas import resampling
from ngtui.formulas.curves import StraightLine, line_through
from ngtui.formulas.interpreter import AsCurves, Interpreter
from ngtui.formulas.operands import replicas_in
from ngtui.formulas.resampling import Resamples
from ngtui.formulas.terms import Term

_STEP = 1e-4
"""For a derivative, in standard errors."""
_MOST_MISSING = 0.1
"""If a larger share of the bootstrap's resamples has no value, the spread of the others would be too small."""
_CHOOSING = ("min", "max", "round", "crossing", "peak", *CONDITIONS)
"""These choose among cells, so their value jumps as the data change. The jackknife would miss those jumps."""
_LEAST_VARIANCE_RATIO = 0.2
"""Among a few replicas, the rest may agree by chance once one is left out. Their cell must not then take all weight."""
_FEWEST_TO_WEIGHT = 3
"""The errors from two replicas are so erratic that weighting by them spoils a line."""
_FEW_REPLICAS = 5


class Spread(NamedTuple):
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


def _is_function_of_one_cell(term: Term) -> bool:
    """Whether each entry depends on one value of one cell only, so that no correlation matters."""
    sources = {(each.content, *((axis, at.text) for axis, at in each.picks.items())) for each in _values_in(term)}
    joins_cells = any((each.along or each.kind == "part") and each.has_values for each in term.walk())
    return len(sources) == 1 and not joins_cells


class InterpreterWithErrors(Interpreter):
    def __init__(self, root: Term, snapshot: Snapshot, fixed: Mapping[str, int]) -> None:
        super().__init__(root, snapshot, fixed)
        self._replicas, self._cells = replicas_in(snapshot), max(each.size for each in snapshot.values.values())
        self._point_errors: dict[Term, Floats] = {}
        self._shares: dict[Term, Floats] = {}

    def error(self, term: Term) -> tuple[Floats | float, str]:
        """The error and where it comes from. It is NaN where none can be given, and a remark then says why."""
        if self.snapshot.means:
            self.remarks.append("no error is given for a formula over the axis replica.")
        elif self._replicas < 2:
            self.remarks.append("no error is given, as there is only one replica. Add replicas=10 or more.")
        elif spread := self._spread(term, may_propagate=_is_smooth(term)):
            self._remark_on(spread, np.isfinite(self.value(term)))
            # Cases may differ in their replicas, and so do the cells of an unfinished scan.
            counts = self.snapshot.details[REPLICAS]
            ends = sorted({counts.min(where=counts > 1, initial=self._replicas), self._replicas})
            return spread.trusted_error, f"{spread.method} {' to '.join(f'{end:,.0f}' for end in ends)} replicas"
        else:
            self.remarks.append(
                "no error is given, because cells share random numbers and this result lacks the replicas' own values. "
                "Add each_replica=true, which computes it again and keeps them."
            )
        return np.nan, ""

    def _remark_on(self, spread: Spread, has_value: Flags) -> None:
        is_shaky = has_value & np.isnan(spread.trusted_error) & (spread.missing > 0)
        share = f"{'up to ' if is_shaky.sum() > 1 else ''}{percent(np.max(spread.missing * is_shaky))}"
        reason = f", as the formula has no value in {share} of the resamples. Widen the range, or add replicas."
        self.remarks.at(is_shaky, "no error is given", reason)
        is_unknown = has_value & np.isnan(spread.error) & ~is_shaky
        self.remarks.at(is_unknown, "no error is given", ", as it rests on a value that has none.")
        if self._replicas < _FEW_REPLICAS:
            self.remarks.append(f"an error from {self._replicas} replicas is itself rough. Add replicas=10 or more.")

    def _spread(self, term: Term, may_propagate: bool) -> Spread | None:
        """None if it would take the replicas' own values, and the result lacks them."""
        if may_propagate and _is_function_of_one_cell(term):
            above, below = self.value(term, resampling.along_the_error(_STEP))
            return Spread(abs(above - below)[None] / (2 * _STEP), "the spread of")
        return self._resampled(term) if self.snapshot.replicas else None

    def _resampled(self, term: Term) -> Spread:
        centre, is_smooth = self.value(term), _is_smooth(term)
        count, total, squares, size = *np.zeros((3, *centre.shape)), 0
        for resamples in (resampling.jackknife if is_smooth else resampling.bootstrap)(self._replicas, self._cells):
            deviations = self.value(term, resamples) - centre
            has_value, size = np.isfinite(deviations), size + len(deviations)
            deviations[~has_value] = 0
            count += has_value.sum(axis=0)
            total += deviations.sum(axis=0)
            squares += (deviations**2).sum(axis=0)
        scatter = np.maximum(squares - total**2 / count, 0)
        variance = np.where(count == size, scatter * (size - 1) / size, np.nan) if is_smooth else scatter / (count - 1)
        moved = self.value(term, resampling.WHERE_ERRORS_LACK)
        variance[np.isfinite(moved) & (moved != centre)] = np.nan
        method = "a jackknife over" if is_smooth else "a bootstrap over"
        return Spread(np.sqrt(variance), method, np.where(np.isfinite(centre), 1 - count / size, 0))

    def _line(self, term: Term, y: Floats, x: Floats, curves: AsCurves, resamples: Resamples | None) -> StraightLine:
        ordinate = term.parts[0]
        while ordinate.kind == "where":  # a point that it leaves out may count in a resample, and needs a weight there
            ordinate = ordinate.parts[1]
        weights: Floats | float = 1.0
        if (errors := self._errors_of_points(ordinate)) is not None:
            errors, is_used = curves(errors), np.isfinite(curves(self.value(term.parts[0])))
            # A point whose replicas all agree gets the smallest error of the others, and not an infinite weight.
            least = np.fmin.reduce(np.where(is_used & (errors > 0), errors, np.nan), axis=-1, keepdims=True)
            errors = np.where(np.isnan(least), 0, np.maximum(errors, least))
            variances = errors**2
            # Weights are estimated from the replicas too. If they were held fixed, errors would come out too small.
            if resamples and resamples.variance_ratio:
                ratio = resamples.variance_ratio(self._shares_of_variance(ordinate))
                variances = variances * curves(np.fmax(ratio, _LEAST_VARIANCE_RATIO))
            weights = np.where(errors == 0, 1, 1 / variances)
        line = line_through(y, x, weights)
        if not resamples:
            self.remarks.line(term, y, x, errors, line, self._replicas)
        return line

    def _errors_of_points(self, term: Term) -> Floats | None:
        """Where possible, they do not need the replicas' own values."""
        is_wanted = term not in self._point_errors and self._replicas >= _FEWEST_TO_WEIGHT and term.has_values
        if is_wanted and (spread := self._spread(term, may_propagate=True)):
            rounding = 1e-12 * abs(self.value(term))  # what is left when all replicas agree
            self._point_errors[term] = np.where(spread.error < rounding, 0, spread.trusted_error)
        return self._point_errors.get(term)

    def _shares_of_variance(self, term: Term) -> Floats:
        """By replica."""
        if term not in self._shares:
            left_out = [self.value(term, each) for each in resampling.jackknife(self._replicas, self._cells)]
            squares = np.nan_to_num(np.concatenate(left_out) - self.value(term)) ** 2
            total = squares.sum(axis=0)
            self._shares[term] = np.where(total > 0, squares / total, 1 / self._replicas)
        return self._shares[term]
