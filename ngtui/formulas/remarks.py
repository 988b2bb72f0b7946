"""Warnings about the answer of a formula: what was skipped, and where a line, a crossing or a peak is doubtful."""

from statistics import NormalDist

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.text import counted, joined
from engine.basics.words import number, percent, shown
from engine.experiment.parameters import label
from engine.measures.bounds import Bound
from engine.measures.classes import SIZE
from engine.scan.result import Snapshot
from ngtui.formulas.curves import Crossings, Peaks, StraightLine
from ngtui.formulas.terms import Term

_MOST_LISTED = 3
_FALSE_ALARMS = 0.01
"""The chance, at most, that data from a truly straight line are said to fit it badly."""
_LARGEST_MISS = 0.03
"""Without errors, a line fits badly if it misses a point by more than this share of the range of y."""


def _as_normal(t: Floats, freedom: int) -> Floats:
    """The normal deviate that is as unlikely as Student's t, by Wallace's approximation."""
    return np.asarray(np.sqrt(freedom * np.log1p(t**2 / freedom)) * (8 * freedom + 1) / (8 * freedom + 3))


class Remarks(list[str]):
    """Arrays about curves have the term's axis last, in place of its own dimension. See `curves`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._axes, self._experiment = snapshot.axes, snapshot.experiment

    def at(self, cells: Flags, before: str, after: str = ".") -> None:
        """If any cell is flagged, a sentence with a middle such as " at N = 100; N = 400 and 3 more"."""
        found = np.argwhere(cells[0])
        varied = [(dimension, name) for dimension, name in enumerate(self._axes) if cells.shape[dimension + 1] > 1]
        points = [", ".join(self._place(name, index[d]) for d, name in varied) for index in found[:_MOST_LISTED]]
        more = f" and {len(found) - _MOST_LISTED:,} more" if len(found) > _MOST_LISTED else ""
        if len(found):
            self.append(f"{before} at {'; '.join(points)}{more}{after}" if varied else before + after)

    def _place(self, axis: str, index: int) -> str:
        return f"{label(axis) if axis in self._experiment.axes else axis} = {shown(self._axes[axis][index].item())}"

    def _on_curves(self, term: Term, curves: Flags, before: str, after: str = ".") -> None:
        self.at(np.swapaxes(curves, -1, 1 + list(self._axes).index(term.along[0])), before, after)

    def bounds(self, term: Term, kinds: Array) -> None:
        skipped = kinds > 0
        opening = f"skipped {counted(int(skipped.sum()), 'cell')}"
        if (kinds == Bound.UNSETTLED).any():
            self.at(skipped, f"{opening} that had not settled", ". Raise max_sweeps, or give transient.")
        elif skipped.any():
            bound = "a lower bound" if (kinds[skipped] == Bound.LOWER).all() else "a bound"
            self.at(skipped, f"{opening} in which some runs did not finish, so that {term.content} is only {bound}")

    def mean(self, term: Term) -> None:
        by, size = self._experiment["by"], SIZE.name
        if by in ("group", "degree") and by in term.along and all(each.content != size for each in term.walk()):
            self.append(
                f"{term.text} counts each {by} once, whatever its size. For the mean over all agents, "
                f"write mean({size} * x, {by}) / mean({size}, {by})."
            )

    def _too_few_points(self, term: Term, curves: Flags) -> None:
        self._on_curves(term, curves, f"{term.parts[0].text} has too few values to find the {term.kind}")

    def line(self, term: Term, y: Floats, x: Floats, errors: Floats | None, line: StraightLine, replicas: int) -> None:
        """`errors` are those that the points were weighted by, and are 0 on curves that have none."""

        def fits_badly(curves: Flags, miss: str) -> None:
            remedy = f": it misses a value by {miss}. Try a narrower range."
            self._on_curves(term, curves, f"a straight line fits {term.parts[0].text} badly", remedy)

        self._too_few_points(term, np.isnan(line.slope))
        if errors is None:
            errors = np.zeros_like(y)
            if replicas > 1 and term.parts[0].has_values:
                self.append("the points of the line are weighted equally, for lack of reliable errors.")
        elif unweighted := int((np.isfinite(y + x) & np.isnan(errors)).sum()):
            self.append(f"the line skips {counted(unweighted, 'point')} without an error to weight by.")
        misses = abs(y - line.intercept - line.slope * x)
        y = np.where(np.isfinite(misses + errors), y, np.nan)
        misses = np.where(misses >= 1e-9 * abs(y), misses, 0)
        shares = misses.max(axis=-1, keepdims=True) / (np.fmax.reduce(y, -1) - np.fmin.reduce(y, -1))[..., None]
        has_errors = (errors > 0).any(axis=-1, keepdims=True)
        if (bad := (shares > _LARGEST_MISS) & ~has_errors).any():
            fits_badly(bad, f"{percent(shares[bad].max())} of their range")
        if has_errors.any():
            # The largest deviation is tested, and not χ², because the points may be correlated.
            deviations = misses / errors / np.sqrt(np.maximum(1 - line.leverage, 1e-9))
            worst = np.where(np.isfinite(deviations), deviations, 0).max(axis=-1, keepdims=True)
            limit = NormalDist().inv_cdf(1 - _FALSE_ALARMS / 2 / y.shape[-1])
            if (bad := _as_normal(worst, replicas - 1) > limit).any():
                fits_badly(bad, f"{number(worst[bad].max(), 2)} standard errors")

    def crossings(self, term: Term, y: Floats, found: Crossings) -> None:
        subject, x = (part.text for part in term.parts)
        counts = np.bincount(found.curves, minlength=found.clearest.size).reshape(found.clearest.shape)
        is_short = np.isfinite(y).sum(axis=-1, keepdims=True) < 2
        self._too_few_points(term, is_short)
        never = (counts == 0) & ~is_short
        self._on_curves(term, never, f"{subject} never changes sign along {term.along[0]}", ": no crossing.")
        if (several := counts > 1).any():
            values = list(map(number, found.places[found.curves == several.argmax()].tolist()))
            explanation = (
                f"{', in one of these' if several.sum() > 1 else ''}: "
                f"at {x} = {joined(values[:6], 'and')}{', and more' if len(values) > 6 else ''}. "
                "The value is the crossing that best separates the two signs. Choose another with where()."
            )
            self._on_curves(term, several, f"{subject} changes sign several times", explanation)

    def peaks(self, term: Term, found: Peaks) -> None:
        subject, remedy = term.parts[0].text, f", so its peak may lie beyond that. Widen {term.along[0]}."
        self._too_few_points(term, np.isnan(found.place))
        self._on_curves(term, found.is_tied, f"{subject} is largest in several places", ". This is the first.")
        self._on_curves(
            term, found.is_at_an_end & ~found.is_tied, f"{subject} is largest at an end of the range", remedy
        )
