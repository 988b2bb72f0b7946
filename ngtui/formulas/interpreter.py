"""Evaluates the terms of a formula. Each array has a first dimension for resamples, and then one for each axis."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import reduce

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.errors import suggest
from engine.basics.expression import COMPARISONS, CONDITIONS, applied, value_of
from engine.basics.text import listed, quoted
from engine.basics.words import number, shown
from engine.scan.result import Snapshot
from ngtui.formulas.curves import StraightLine, crossings_of, peaks_of
from ngtui.formulas.operands import Operand, picked
from ngtui.formulas.remarks import Remarks
from ngtui.formulas.resampling import Resamples
from ngtui.formulas.terms import ALONG_A_CURVE, LINES, Term

_ROUNDING = 1e-14
"""Numbers that differ by less than this share are equal, as 0.30000000000000004 is meant to be 0.3."""
AsCurves = Callable[[Array], Floats]
"""Puts the axis that a curve follows last, and its points in order."""


def midpoints(array: Array, dimension: int, length: int) -> Array:
    """Averages neighbours until the array is as short as one that `diff` has made. Words keep the later of the two."""
    array = np.moveaxis(array, dimension, 0)
    while len(array) > max(length, 1):
        array = array[1:] if array.dtype.kind == "U" else (1.0 * array[1:] + array[:-1]) / 2
    return np.moveaxis(array, 0, dimension)


class Interpreter(ABC):
    def __init__(self, root: Term, snapshot: Snapshot, fixed: Mapping[str, int]) -> None:
        self.snapshot, self.remarks, self._fixed = snapshot, Remarks(snapshot), fixed
        self._sides = {side for term in root.walk() if term.kind in COMPARISONS for side in term.parts}
        self._compared = {leaf for side in self._sides for leaf in _leaves_of_one_cell(side)}
        self._dimensions = {axis: place for place, axis in enumerate(snapshot.axes, 1)}
        self._means: dict[Term, Array] = {}
        self._operands: dict[Term, Operand] = {}

    def value(self, term: Term, resamples: Resamples | None = None, within: Flags | bool = True) -> Array:
        """In some resamples, or else on the means. Only the cells `within` a `where` are worth a warning."""
        # A derivative must not flip a condition that is just met.
        if resamples and term.has_values and not (resamples.holds_conditions and term.kind in CONDITIONS):
            return self._evaluated(term, resamples, within)
        if term not in self._means:
            self._means[term] = self._evaluated(term, None, within)
        return self._means[term]

    def _evaluated(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Array:
        if term.kind == "value":
            return self._measured(term, resamples, within)
        if not term.parts or term.kind == "part":
            whole = self.value(term.parts[0], resamples) if term.parts else self._given(term)
            return picked(whole, self.snapshot, self._places(term))
        if term.kind in COMPARISONS:
            return self._comparison(term, resamples, within)
        if term.is_cell_by_cell:
            return self._cell_by_cell(term, resamples, within)
        if term.kind in ALONG_A_CURVE:
            return self._along_a_curve(term, resamples)
        return self._along_axes(term, resamples)

    def _measured(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Floats:
        if term not in self._operands:
            self._operands[term] = Operand(self.snapshot, term.content, self._places(term))
        operand = self._operands[term]
        mean = np.where(operand.never, np.inf, operand.mean) if term in self._compared else operand.mean
        if resamples:
            is_uncertain = any(place.has_values for place in term.picks.values())  # that choice is not resampled
            return mean + np.where(np.isinf(mean), 0, resamples.shift(operand)) * (np.nan if is_uncertain else 1)
        if term not in self._sides:  # a bound may be enough to decide a comparison
            self.remarks.bounds(term, operand.bounds * _as_for(within, operand.bounds))
        return mean

    def _given(self, term: Term) -> Array:
        """A number, a word, an axis or a parameter."""
        _, *grids = np.meshgrid(0, *self.snapshot.axes.values(), indexing="ij", sparse=True, copy=False)
        axes = dict(zip(self.snapshot.axes, grids, strict=True))
        if term.kind == "axis":
            return axes[term.content] if term.is_text else axes[term.content].astype(float)
        if term.kind != "setting":
            return np.array([term.content])
        array = np.empty([1, *(values.size if axis in term.content.axes else 1 for axis, values in axes.items())])
        for place, formula in term.content.formulas:
            picked(array, self.snapshot, place)[...] = value_of(formula, axes)
        return array

    def _places(self, term: Term) -> dict[str, int]:
        return {**self._fixed, **{axis: self._index(axis, place) for axis, place in term.picks.items()}}

    def _index(self, axis: str, place: Term) -> int:
        values = self.snapshot.axes[axis]
        if place.kind == "word":
            for words in (values.tolist(), list(map(shown, values.tolist()))):
                if place.content in words:
                    return int(words.index(place.content))
            remedy = suggest(place.content, words, f"It has {listed(words)}.")
            place.refuse(f"{axis} has no {quoted(place.content)}. {remedy}")
        wanted = self.value(place).item()
        if not len(values) or not np.isfinite(wanted):
            place.refuse(f"there is no such value of {axis}. Give a number within its range.")
        nearest = values[index := int(abs(values - wanted).argmin())]
        if abs(nearest - wanted) > 1e-3 * abs(wanted) + 1e-12:
            self.remarks.append(f"{axis} has no value {number(wanted)}, so the nearest is used: {number(nearest)}.")
        return index

    def _cell_by_cell(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Floats:
        parts = [self.value(term.parts[0], resamples, within)]
        if term.kind == "where" and not resamples:
            within = (parts[0] != 0) & _as_for(within, parts[0])
        parts += [self.value(part, resamples, within) for part in term.parts[1:]]
        parts = [self._aligned(term, part) for part in parts]
        if term.kind == "where":
            return np.where(abs(parts[0]) > 0, parts[1], np.nan)
        array = np.asarray(applied(term.kind, parts))
        if not resamples and term.kind in ("/", "**", "sqrt", "log", "exp") and not np.isfinite(array).all():
            is_lost = reduce(np.logical_and, map(np.isfinite, parts), ~np.isfinite(array))
            self.remarks.at(is_lost & _as_for(within, array), f"{term.text} has no finite value")
        return _with_unknowns_left_open(term.kind, parts, array) if term.kind in CONDITIONS else array

    def _comparison(self, term: Term, resamples: Resamples | None, within: Flags | bool) -> Floats:
        """It is neither true nor false in a cell that is empty, unless a bound there decides it."""
        sides = [self.value(part, resamples, within) for part in term.parts]
        if term.parts[0].is_text:
            kinds = {part.kind: part for part in term.parts}
            if kinds.keys() == {"axis", "word"} and term.kind in ("==", "!="):
                self._index(kinds["axis"].content, kinds["word"])  # a misspelt word would just be unequal to all
            return np.asarray(applied(term.kind, [self._aligned(term, side) for side in sides]))
        left, right = (
            self._operands[part].extremes(side) if part.kind == "value" else (side, side)
            for part, side in zip(term.parts, sides, strict=True)
        )
        # Without values, a difference of this size is rounding even next to 0, as in np.arange(-0.3, 0.3, 0.1).
        floor = 0 if term.has_values else 1e-15
        pairs = ((self._aligned(term, x), self._aligned(term, y)) for x, y in zip(left, right[::-1], strict=True))
        least, most = (np.where(np.isclose(x, y, _ROUNDING, floor), 0, np.sign(x - y)) for x, y in pairs)
        for part in (part for part in term.parts if part.kind == "value" and not resamples):
            bounds = self._operands[part].bounds
            self.remarks.bounds(part, bounds * _as_for((least != most) & _as_for(within, least), bounds))
        return np.where(least == most, applied(term.kind, [least, 0]), np.nan)

    def _aligned(self, term: Term, array: Array) -> Array:
        """An array of one part of the term, at the midpoints where any of its parts is a difference."""
        for axis in dict.fromkeys(axis for part in term.parts for axis, lost in sorted(part.axes.items()) if lost):
            length = len(self.snapshot.axes[axis]) - max(part.axes.get(axis, 0) for part in term.parts)
            array = midpoints(array, self._dimensions[axis], length)
        return array

    def _along_axes(self, term: Term, resamples: Resamples | None) -> Floats:
        array, dimensions = self.value(term.parts[0], resamples), tuple(self._dimensions[axis] for axis in term.along)
        if term.kind == "diff":
            if array.shape[dimensions[0]] < 2:
                term.refuse(f"a difference needs two values of {term.along[0]}. Give it more.")
            return np.diff(array, axis=dimensions[0])
        if term.kind != "mean":
            return np.asarray((np.fmin if term.kind == "min" else np.fmax).reduce(array, dimensions, keepdims=True))
        if not resamples:
            self.remarks.mean(term)
        count = np.count_nonzero(~np.isnan(array), axis=dimensions, keepdims=True)
        return np.asarray(np.nansum(array, dimensions, keepdims=True) / count)  # nanmean would warn of empty cells

    def _along_a_curve(self, term: Term, resamples: Resamples | None) -> Floats:
        dimension, axis = self._dimensions[term.along[0]], self.snapshot.axes[term.along[0]]
        length = len(axis) - max(part.axes[term.along[0]] for part in term.parts)
        is_in_order = axis.dtype.kind == "U" or (axis[1:] >= axis[:-1]).all()  # a list may be in any order
        order = slice(None) if is_in_order else np.argsort(midpoints(axis, 0, length), kind="stable")

        def curves(array: Array) -> Floats:
            return np.swapaxes(self._aligned(term, array), dimension, -1)[..., order]

        y, x = np.broadcast_arrays(*(curves(self.value(part, resamples)) for part in term.parts))
        if term.kind in LINES:
            line = self._line(term, y, x, curves, resamples)
            found = line.slope if term.kind == "slope" else line.intercept
        elif term.kind == "crossing":
            found = (crossings := crossings_of(y, x)).clearest
            if not resamples:
                self.remarks.crossings(term, y, crossings)
        else:
            peaks = peaks_of(y, x)
            found = np.where(peaks.is_at_an_end, np.nan, peaks.place) if resamples else peaks.place
            if not resamples:
                self.remarks.peaks(term, peaks)
        return np.swapaxes(found, dimension, -1)

    @abstractmethod
    def _line(self, term: Term, y: Floats, x: Floats, curves: AsCurves, resamples: Resamples | None) -> StraightLine:
        """A line is weighted by the errors of its points, so it is left to `uncertainty`."""


def _leaves_of_one_cell(term: Term) -> Iterator[Term]:
    """The values that a term is computed from, cell by cell."""
    if term.kind == "value":
        yield term
    for part in term.parts if term.is_cell_by_cell else ():
        yield from _leaves_of_one_cell(part)


def _with_unknowns_left_open(kind: str, parts: list[Array], array: Floats) -> Floats:
    """What builds on a condition that is neither true nor false is so too, unless the other conditions decide it."""
    is_open = reduce(np.logical_or, map(np.isnan, parts))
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
