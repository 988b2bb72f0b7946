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
from ngtui.formulas.terms import Formula, Term

_MOST_LISTED = 3
_FALSE_ALARMS = 0.01
"""The chance, at most, that data from a truly straight line are said to fit it badly."""
_LARGEST_MISS = 0.03
"""Without errors, a line fits badly if it misses a point by more than this share of the range of y."""


def _as_normal(t: Floats, freedom: int) -> Floats:
    """The normal deviate that is as unlikely as Student's t, by Wallace's approximation."""
    return np.asarray(np.sqrt(freedom * np.log1p(t**2 / freedom)) * (8 * freedom + 1) / (8 * freedom + 3))


class Remarks:
    """Arrays about curves have the term's axis last, in place of its own dimension. See `curves`."""

    def __init__(self, formula: Formula, snapshot: Snapshot) -> None:
        self._words, self._axes, self.said = formula.words, snapshot.axes, list[str]()
        self._symbols, self._by = {name: label(name) for name in snapshot.experiment.axes}, snapshot.experiment["by"]

    def add(self, remark: str) -> None:
        self.said += [remark] * (remark not in self.said)

    def places(self, chosen: Flags) -> str:
        """Such as " at N = 100; N = 400 and 3 more", for flags with a dimension for each axis."""
        found, axes = np.argwhere(chosen[0]), list(enumerate(self._axes.items()))
        points = [
            ", ".join(
                f"{self._symbols.get(name, name)} = {shown(at[index[d]].item())}"
                for d, (name, at) in axes
                if chosen.shape[d + 1] > 1
            )
            for index in found[:_MOST_LISTED]
        ]
        more = f" and {len(found) - _MOST_LISTED:,} more" * (len(found) > _MOST_LISTED)
        return f" at {'; '.join(points)}{more}" * any(points)

    def _curves(self, term: Term, chosen: Flags) -> str:
        return self.places(np.swapaxes(chosen, -1, 1 + list(self._axes).index(term.along[0])))

    def bounds(self, term: Term, kinds: Array) -> None:
        if not (skipped := kinds > 0).any():
            return
        cells, name = counted(int(skipped.sum()), "cell"), term.content
        if (kinds == Bound.UNSETTLED).any():
            self.add(
                f"skipped {cells} that had not settled{self.places(skipped)}. Raise max_sweeps, or give transient."
            )
            return
        bound = "a lower bound" if (kinds[skipped] == Bound.LOWER).all() else "a bound"
        self.add(
            f"skipped {cells} in which some runs did not finish, so that {name} is only {bound}{self.places(skipped)}."
        )

    def mean(self, term: Term) -> None:
        if (
            self._by in ("group", "degree")
            and self._by in term.along
            and all(each.content != SIZE.name for each in term.walk())
        ):
            self.add(
                f"{self._words(term)} counts each {self._by} once, whatever its size. For the mean over all agents, "
                f"write mean({SIZE.name} * x, {self._by}) / mean({SIZE.name}, {self._by})."
            )

    def undefined(self, term: Term, cells: Flags) -> None:
        if cells.any():
            self.add(f"{self._words(term)} has no finite value{self.places(cells)}.")

    def too_few_points(self, term: Term, curves: Flags) -> None:
        if curves.any():
            self.add(
                f"{self._words(term.parts[0])} has too few values to find the {term.kind}{self._curves(term, curves)}."
            )

    def line(self, term: Term, y: Floats, x: Floats, errors: Floats | None, line: StraightLine, replicas: int) -> None:
        """`errors` are those that the points were weighted by, and are 0 on curves that have none."""
        self.too_few_points(term, np.isnan(line.slope))
        if errors is not None and (unweighted := int((np.isfinite(y + x) & np.isnan(errors)).sum())):
            self.add(f"the line skips {counted(unweighted, 'point')} without an error to weight by.")
        elif errors is None and replicas > 1 and term.parts[0].has_values:
            self.add("the points of the line are weighted equally, for lack of reliable errors.")
        misses = abs(y - line.intercept - line.slope * x)
        is_used = np.isfinite(misses) & (True if errors is None else np.isfinite(errors))
        misses[~is_used] = 0
        extent = np.fmax.reduce(np.where(is_used, y, np.nan), -1) - np.fmin.reduce(np.where(is_used, y, np.nan), -1)
        misses[misses < 1e-9 * abs(y)] = 0
        shares = misses.max(axis=-1, keepdims=True) / extent[..., None]
        has_errors = np.zeros(shares.shape, bool) if errors is None else (errors > 0).any(axis=-1, keepdims=True)
        opening, remedy = f"a straight line fits {self._words(term.parts[0])} badly", "Try a narrower range."
        if (bad := (shares > _LARGEST_MISS) & ~has_errors).any():
            miss = f"{percent(shares[bad].max())} of their range"
            self.add(f"{opening}{self._curves(term, bad)}: it misses a value by {miss}. {remedy}")
        if errors is not None and has_errors.any():
            # The largest deviation is tested, and not χ², because the points may be correlated.
            deviations = misses / errors / np.sqrt(np.maximum(1 - line.leverage, 1e-9))
            worst = np.where(np.isfinite(deviations), deviations, 0).max(axis=-1, keepdims=True)
            limit = NormalDist().inv_cdf(1 - _FALSE_ALARMS / 2 / y.shape[-1])
            if (bad := _as_normal(worst, replicas - 1) > limit).any():
                miss = f"{number(worst[bad].max(), 2)} standard errors"
                self.add(f"{opening}{self._curves(term, bad)}: it misses a value by {miss}. {remedy}")

    def crossings(self, term: Term, y: Floats, found: Crossings) -> None:
        subject = self._words(term.parts[0])
        counts = np.bincount(found.curves, minlength=found.clearest.size).reshape(found.clearest.shape)
        is_short = np.isfinite(y).sum(axis=-1, keepdims=True) < 2
        self.too_few_points(term, is_short)
        if (never := (counts == 0) & ~is_short).any():
            self.add(f"{subject} never changes sign along {term.along[0]}{self._curves(term, never)}: no crossing.")
        if (several := counts > 1).any():
            values = list(map(number, found.places[found.curves == several.argmax()].tolist()))
            listed = f"{joined(values[:6], 'and')}{', and more' * (len(values) > 6)}"
            self.add(
                f"{subject} changes sign several times{self._curves(term, several)}"
                f"{', in one of these' * int(several.sum() > 1)}: at {self._words(term.parts[1])} = {listed}. "
                "The value is the crossing that best separates the two signs. Choose another with where()."
            )

    def peaks(self, term: Term, found: Peaks) -> None:
        subject = self._words(term.parts[0])
        self.too_few_points(term, np.isnan(found.place))
        if found.is_tied.any():
            self.add(f"{subject} is largest in several places{self._curves(term, found.is_tied)}. This is the first.")
        if (at_an_end := found.is_at_an_end & ~found.is_tied).any():
            self.add(
                f"{subject} is largest at an end of the range{self._curves(term, at_an_end)}, so its peak may lie "
                f"beyond that. Widen {term.along[0]}."
            )
