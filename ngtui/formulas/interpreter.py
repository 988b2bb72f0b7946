"""Evaluates the terms of a formula. Each array has a first dimension for resamples, and then one for each axis."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.errors import suggest
from engine.basics.expression import COMPARISONS, CONDITIONS, applied, value_of
from engine.basics.text import listed, quoted
from engine.basics.words import number, shown
from engine.scan.result import Snapshot
from ngtui.formulas.curves import Crossings, Peaks, StraightLine
from ngtui.formulas.operands import Operand, picked
from ngtui.formulas.remarks import Remarks
from ngtui.formulas.resampling import Resamples
from ngtui.formulas.terms import ALONG_A_CURVE, LINES, Formula, Term
from ngtui.formulas.uncertainty import Uncertainty
from ngtui.formulas.vocabulary import Setting

_ROUNDING = 1e-14
"""Numbers that differ by less than this share are equal, as 0.30000000000000004 is meant to be 0.3."""
_REDUCTIONS: dict[str, Callable[..., Any]] = {"mean": np.nanmean, "min": np.fmin.reduce, "max": np.fmax.reduce}
_FEWEST_TO_WEIGHT = 3
"""The errors from two replicas are so erratic that weighting by them spoils a line."""


def midpoints(array: Array, dimension: int, length: int) -> Array:
    """Averages neighbours until the array is as short as one that `diff` has made. Words keep the later of the two."""
    array = np.moveaxis(array, dimension, 0)
    while len(array) > max(length, 1):
        array = array[1:] if array.dtype.kind == "U" else (1.0 * array[1:] + array[:-1]) / 2
    return np.moveaxis(array, 0, dimension)


class Interpreter:
    def __init__(self, formula: Formula, snapshot: Snapshot, fixed: Mapping[str, int]) -> None:
        self._formula, self._snapshot, self._fixed = formula, snapshot, fixed
        sides = [side for term in formula.root.walk() if term.kind in COMPARISONS for side in term.parts]
        self._sides, self._compared = set(sides), {leaf for side in sides for leaf in _leaves_of_one_cell(side)}
        self._dimensions = {axis: place for place, axis in enumerate(snapshot.axes, 1)}
        self._means: dict[Term, Array] = {}
        self._operand = cache(self._new_operand)
        self.remarks, self.uncertainty = Remarks(formula, snapshot), Uncertainty(formula, snapshot, self.value)

    def value(self, term: Term, resamples: Resamples | None = None, within: Flags | bool = True) -> Array:
        """In some resamples, or else on the means. Only the cells `within` a `where` are worth a warning."""
        # A derivative must not flip a condition that is just met.
        is_held = resamples and term.kind in CONDITIONS and resamples.holds_conditions
        if resamples and term.has_values and not is_held:
            return self._evaluated(term, resamples, within)
        if term not in self._means:
            self._means[term] = self._evaluated(term, None, within)
        return self._means[term]

    def _evaluated(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Array:
        if not term.parts:
            return self._leaf(term, resamples, within)
        if term.kind in COMPARISONS:
            return self._comparison(term, resamples, within)
        if term.is_cell_by_cell:
            return self._cell_by_cell(term, resamples, within)
        if term.kind in ALONG_A_CURVE:
            return self._along_a_curve(term, resamples)
        array, dimensions = self.value(term.parts[0], resamples), tuple(self._dimensions[axis] for axis in term.along)
        if term.kind == "part":
            return picked(array, self._snapshot, self._places(term))
        if term.kind == "mean" and not resamples:
            self.remarks.mean(term)
        if term.kind != "diff":
            return np.asarray(_REDUCTIONS[term.kind](array, axis=dimensions, keepdims=True))
        if array.shape[dimensions[0]] < 2:
            self._formula.refuse(term, f"a difference needs two values of {term.along[0]}. Give it more.")
        return np.diff(array, axis=dimensions[0])

    def _leaf(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Array:
        if term.kind == "value":
            operand = self._operand(term)
            mean = np.where(operand.never, np.inf, operand.mean) if term in self._compared else operand.mean
            if resamples:
                is_uncertain = any(place.has_values for place in term.picks.values())  # that choice is not resampled
                return mean + np.where(np.isinf(mean), 0, resamples.shift(operand)) * (np.nan if is_uncertain else 1)
            if term not in self._sides:  # a bound may be enough to decide a comparison
                self.remarks.bounds(term, operand.bounds * _as_for(within, operand.bounds))
            return mean
        if term.kind == "setting":
            array = self._setting(term.content)
        elif term.kind == "axis":
            array = self._axis(term.content) if term.is_text else self._axis(term.content).astype(float)
        else:
            array = np.array([term.content])
        return picked(array, self._snapshot, self._places(term))

    def _axis(self, axis: str) -> Array:
        return self._snapshot.axes[axis].reshape(1, *(-1 if each == axis else 1 for each in self._dimensions))

    def _setting(self, setting: Setting) -> Floats:
        axes = {axis: self._axis(axis) for axis in setting.axes}
        array = np.empty(
            np.broadcast_shapes(*(each.shape for each in axes.values()), (1,) * (1 + len(self._dimensions)))
        )
        for place, formula in setting.formulas.items():
            picked(array, self._snapshot, dict(place))[...] = value_of(formula, axes)
        return array

    def _new_operand(self, term: Term) -> Operand:
        return Operand(self._snapshot, term.content, self._places(term))

    def _places(self, term: Term) -> dict[str, int]:
        return {**self._fixed, **{axis: self._index(axis, place) for axis, place in term.picks.items()}}

    def _index(self, axis: str, place: Term) -> int:
        values = self._snapshot.axes[axis]
        if place.kind == "word":
            for words in (values.tolist(), list(map(shown, values.tolist()))):
                if place.content in words:
                    return int(words.index(place.content))
            remedy = suggest(place.content, words, f"It has {listed(words)}.")
            self._formula.refuse(place, f"{axis} has no {quoted(place.content)}. {remedy}")
        wanted = self.value(place).item()
        if not len(values) or not np.isfinite(wanted):
            self._formula.refuse(place, f"there is no such value of {axis}. Give a number within its range.")
        index = int(abs(values - wanted).argmin())
        if abs(values[index] - wanted) > 1e-3 * abs(wanted) + 1e-12:
            self.remarks.add(f"{axis} has no value {number(wanted)}, so the nearest is used: {number(values[index])}.")
        return index

    def _cell_by_cell(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Floats:
        parts = [self.value(term.parts[0], resamples, within)]
        if term.kind == "where" and not resamples:
            within = (parts[0] != 0) & _as_for(within, parts[0])
        parts = self._aligned(term, parts + [self.value(part, resamples, within) for part in term.parts[1:]])
        array = np.where(parts[0], parts[1], np.nan) if term.kind == "where" else applied(term.kind, parts)
        if term.kind in (*CONDITIONS, "where"):
            array = _with_unknowns_left_open(term.kind, parts, array)
        if not resamples and term.kind in ("/", "**", "sqrt", "log", "exp") and not np.isfinite(array).all():
            is_lost = reduce(np.logical_and, map(np.isfinite, parts), ~np.isfinite(array))
            self.remarks.undefined(term, is_lost & _as_for(within, array))
        return np.asarray(array)

    def _comparison(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Floats:
        """It is neither true nor false in a cell that is empty, unless a bound there decides it."""
        sides = [self.value(part, resamples, within) for part in term.parts]
        if any(part.is_text for part in term.parts):
            self._check_words(term)
            return np.asarray(applied(term.kind, self._aligned(term, sides)))
        left, right = (
            self._operand(part).extremes(side) if part.kind == "value" else (side, side)
            for part, side in zip(term.parts, sides, strict=True)
        )
        # Without values, a difference of this size is rounding even next to 0, as in np.arange(-0.3, 0.3, 0.1).
        floor = 0 if term.has_values else 1e-15
        pairs = ((left[0], right[1]), (left[1], right[0]))
        least, most = (_order(self._aligned(term, list(pair)), floor) for pair in pairs)
        for part in (part for part in term.parts if part.kind == "value" and not resamples):
            kinds = self._operand(part).bounds
            self.remarks.bounds(part, kinds * _as_for((least != most) & _as_for(within, least), kinds))
        return np.where(least == most, applied(term.kind, [least, 0]), np.nan)

    def _check_words(self, comparison: Term) -> None:
        """A misspelt word would just be unequal to everything."""
        kinds = {part.kind: part for part in comparison.parts}
        if kinds.keys() == {"axis", "word"} and comparison.kind in ("==", "!="):
            self._index(kinds["axis"].content, kinds["word"])

    def _aligned(self, term: Term, arrays: list[Array]) -> list[Array]:
        for axis in dict.fromkeys(axis for part in term.parts for axis, lost in sorted(part.axes.items()) if lost):
            length = len(self._snapshot.axes[axis]) - max(part.axes.get(axis, 0) for part in term.parts)
            arrays = [midpoints(array, self._dimensions[axis], length) for array in arrays]
        return arrays

    def _along_a_curve(self, term: Term, resamples: Resamples | None) -> Floats:
        dimension, axis = self._dimensions[term.along[0]], self._snapshot.axes[term.along[0]]
        y, x = self._aligned(term, [self.value(part, resamples) for part in term.parts])
        is_in_order = axis.dtype.kind == "U" or (axis[1:] >= axis[:-1]).all()  # a list may be in any order
        order = slice(None) if is_in_order else np.argsort(midpoints(axis, 0, y.shape[dimension]), kind="stable")

        def curves(array: Array) -> Floats:
            return np.swapaxes(midpoints(array, dimension, y.shape[dimension]), dimension, -1)[..., order]

        on_curves = np.broadcast_arrays(curves(y), curves(x))
        if term.kind in LINES:
            found = self._line(term, *on_curves, curves=curves, resamples=resamples)
        elif term.kind == "crossing":
            crossings = Crossings.of(*on_curves)
            found = crossings.clearest
            if not resamples:
                self.remarks.crossings(term, on_curves[0], crossings)
        else:
            peaks = Peaks.of(*on_curves)
            found = np.where(peaks.is_at_an_end, np.nan, peaks.place) if resamples else peaks.place
            if not resamples:
                self.remarks.peaks(term, peaks)
        return np.swapaxes(found, dimension, -1)

    def _line(
        self, term: Term, y: Floats, x: Floats, *, curves: Callable[[Array], Floats], resamples: Resamples | None
    ) -> Floats:
        uncertainty, ordinate = self.uncertainty, term.parts[0]
        while ordinate.kind == "where":  # a point that it leaves out may count in a resample, and needs a weight there
            ordinate = ordinate.parts[1]
        errors = uncertainty.of_points(ordinate) if uncertainty.replicas >= _FEWEST_TO_WEIGHT else None
        weights: Floats | float = 1.0
        if errors is not None:
            errors, is_used = curves(errors), np.isfinite(curves(self.value(term.parts[0])))
            # A point whose replicas all agree gets the smallest error of the others, and not an infinite weight.
            least = np.fmin.reduce(np.where(is_used & (errors > 0), errors, np.nan), axis=-1, keepdims=True)
            errors = np.where(np.isnan(least), 0, np.maximum(errors, least))
            variances = errors**2 * (curves(uncertainty.variance_ratio(ordinate, resamples)) if resamples else 1)
            weights = np.where(errors == 0, 1, 1 / variances)
        line = StraightLine.through(y, x, weights)
        if not resamples:
            self.remarks.line(term, y, x, errors, line, uncertainty.replicas)
        return line.slope if term.kind == "slope" else line.intercept


def _leaves_of_one_cell(term: Term) -> Iterator[Term]:
    """The values that a term is computed from, cell by cell."""
    if term.kind == "value":
        yield term
    for part in term.parts if term.is_cell_by_cell else ():
        yield from _leaves_of_one_cell(part)


def _order(pair: list[Array], floor: float) -> Floats:
    """The sign of their difference, which is 0 within rounding."""
    left, right = pair
    return np.where(np.isclose(left, right, _ROUNDING, floor), 0, np.sign(left - right))


def _with_unknowns_left_open(kind: str, parts: list[Array], array: Floats) -> Floats:
    """What builds on a condition that is neither true nor false is so too, unless the other conditions decide it."""
    is_open = reduce(np.logical_or, map(np.isnan, parts[:1] if kind == "where" else parts))
    if kind in ("and", "or"):
        is_open = is_open & (array != 0 if kind == "and" else ~reduce(np.logical_or, (each > 0 for each in parts)))
    return np.where(is_open, np.nan, array)


def _as_for(within: Flags | bool, array: Array) -> Flags:
    """Whether `where` keeps a cell of the array for any value of the axes that the array does not have."""
    flags = np.asarray(within)
    if flags.ndim != array.ndim:
        return np.asarray(flags.any())
    others = tuple(d for d in range(array.ndim) if flags.shape[d] != array.shape[d])
    return np.asarray(flags.any(axis=others, keepdims=True))
