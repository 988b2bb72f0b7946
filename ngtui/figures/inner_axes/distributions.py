"""The replicas of one cell, as a histogram or a survival curve."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.text import counted, joined
from engine.basics.words import number, shown
from engine.experiment.cells import Cells
from engine.measures.base import REPLICA
from engine.measures.classes import SIZE
from engine.measures.quantities import Quantity
from engine.measures.states import STATE
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes.survival import Survival
from ngtui.figures.labels.symbols import quantity_label
from ngtui.figures.layout import point_at
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Curve, Figure, Plot, Ticks
from ngtui.figures.slices import cut, measurement_at, place_of, quantity

_FEWEST_BARS, _MOST_BARS = 10, 40
_LOG_SPAN = 100
"""Times and costs that span more than this factor are drawn on a logarithmic scale."""
_QUANTILES = (0.1, 0.25, 0.75, 0.9)
_NO_SURVIVAL_CURVE = "For the spread of single runs and their survival curve, set runs=1."


class Replicas:
    """Draws the inner axis of replicas; see `inner_axes.InnerAxis`."""

    def reduce(self, snapshot: Snapshot) -> Snapshot:
        return snapshot.averaged

    def figure(self, page: Page) -> Figure | None:
        if page.form == "means":
            return None
        sample = Sample.under_cursor(page.narrowed())
        if page.form == "survival" and sample.runs == 1:
            return survival_curve(sample)
        bars = histogram(sample)
        return replace(bars, note=f"{bars.note} {_NO_SURVIVAL_CURVE}") if page.form == "survival" else bars


@dataclass(frozen=True)
class Sample:
    """One quantity in the replicas of one cell, as far as they have come in."""

    quantity: Quantity
    label: str
    place: str
    finished: Floats
    capped: int
    never: int
    """The number of runs that have no value, although they were not capped."""
    cap: float | None
    runs: int = 1
    """The number of runs that each value is the mean of."""
    leaves_out_runs: bool = False

    @staticmethod
    def under_cursor(page: Page) -> "Sample":
        """Other inner axes, such as time, are fixed at their last value."""
        snapshot, experiment = page.snapshot, page.snapshot.experiment
        kind = page.quantity
        ends = {name: len(snapshot.axes[name]) - 1 for name in snapshot.inner_axes if name != REPLICA}

        def runs(array: Floats) -> Floats:
            return cut(snapshot, array, page.cursor | ends, (REPLICA,))

        point = experiment.at(point_at(experiment, page.cursor))
        values = runs(quantity(snapshot, page.name))
        has_value = [~np.isnan(runs(array)) for name, array in snapshot.values.items() if name != SIZE.name]
        missing = np.any(has_value, axis=0) & ~np.isfinite(values)
        capped = int((runs(snapshot.values["capped"])[missing] > 0).sum()) if kind.event and kind.event.capped else 0
        places = [place_of(snapshot, page.cursor, tuple(experiment.axes)), page.about]
        places += [
            f"{name} = {shown(snapshot.axes[name][index].item())}" for name, index in ends.items() if name != STATE
        ]
        return Sample(
            kind,
            kind.title,
            ", ".join(filter(None, places)),
            values[np.isfinite(values)],
            capped,
            int(missing.sum()) - capped,
            float(kind.at_cap(Cells(point.setup))[0]) if kind.at_cap else None,
            point["runs"] if point.has_agents else 1,
            bool(measurement_at(snapshot.averaged, page.cursor).bound(page.name)),
        )

    @property
    def size(self) -> int:
        return len(self.finished) + self.capped + self.never

    @property
    def censored_at(self) -> float:
        """The cap. If the measure declares none, capped runs are taken to have lasted as long as the longest run."""
        return self.cap if self.cap is not None and math.isfinite(self.cap) else float(self.finished.max(initial=0))

    @property
    def survival(self) -> Survival:
        return Survival.of(self.finished, np.repeat([self.censored_at, np.inf], [self.capped, self.never]))

    def title(self, kind: str) -> str:
        """A narrow pane has no room for both the cell and the quantity, which the x axis names anyway."""
        return kind if self.place else f"{kind} of {self.label}"

    def amount(self, value: float) -> str:
        return f"{number(value)} {self.quantity.unit}{'s' * (value != 1)}" if self.quantity.unit else number(value)

    def needs_log_scale(self, values: Floats) -> bool:
        return self.quantity.scale == "log" and len(values) > 0 and 0 < _LOG_SPAN * values.min() < values.max()


def histogram(sample: Sample) -> Bars:
    log = sample.needs_log_scale(sample.finished)
    edges = _edges(sample.finished, log)
    heights = np.histogram(sample.finished, edges)[0].astype(float)
    x = Scale.around(sample.label, edges, log, margin=0.02)
    y = Scale("runs" if sample.runs == 1 else "replicas", 0, max(heights.max() * 1.05, 4), whole=True)
    x = replace(x, whole=_are_whole(sample.finished), printed=quantity_label(sample.quantity))
    return Bars(sample.title("histogram"), x, y, edges, heights, _what_the_bars_hold(sample), sample.place)


def _are_whole(values: Floats) -> bool:
    return bool(len(values) and (values == values.round()).all())


def _edges(values: Floats, log: bool) -> Floats:
    """If the values lie on a grid, as counts do, each bar covers equally many grid points, to avoid aliasing."""
    distinct = np.unique(values)
    if len(distinct) < 2:
        centre = distinct[0] if len(distinct) else 0.5
        return np.asarray(centre + (np.arange(10) - 4.5) * (1 if centre == round(centre) else abs(centre) / 50))
    low, high, bars = distinct[0], distinct[-1], min(max(round(2 * math.sqrt(len(values))), _FEWEST_BARS), _MOST_BARS)
    if log:
        edges = np.geomspace(low, high, bars + 1)
        return np.unique([*np.floor(edges[:-1] + 1e-9) - 0.5, high + 0.5]) if _are_whole(values) else edges
    step = 1.0 if _are_whole(values) else np.diff(distinct).min()
    places = (distinct - low) / step
    if places[-1] > 1e6 or abs(places - places.round()).max() > 1e-3:
        return np.linspace(low, high, bars + 1)
    points = round(places[-1]) + 1
    width = math.ceil(points / bars)
    return np.asarray(low + step * (width * np.arange(math.ceil(points / width) + 1) - 0.5))


def _what_the_bars_hold(sample: Sample) -> str:
    if not sample.size:
        return "No run of this cell has a result."
    if sample.runs > 1:
        means = f"{counted(len(sample.finished), 'mean')} of {sample.runs:,} runs each."
        return means + " They leave out the runs that did not finish." * sample.leaves_out_runs
    event, runs, left_out = sample.quantity.event, counted(sample.size, "run"), []
    if event and sample.capped:
        left_out.append(f"{sample.capped:,} {event.capped}")
    if sample.never:
        left_out.append(f"{sample.never:,} " + (f"where {event.never}" if event and event.capped else "with no value"))
    if left_out:
        return f"The bars hold {len(sample.finished):,} of {runs}. Left out: {', and '.join(left_out)}."
    low, median, high = np.quantile(sample.finished, (0, 0.5, 1), method="inverted_cdf").tolist()
    return f"{runs}, from {number(low)} to {number(high)}; median {sample.amount(median)}."


def survival_curve(sample: Sample) -> Plot:
    """The curve ends at the cap if runs were capped, as nothing is known beyond it."""
    survival = sample.survival
    known = np.append(survival.times, [sample.censored_at] * bool(sample.capped))
    log, end = sample.needs_log_scale(known), float(known.max(initial=0)) or sample.censored_at or 1.0
    x = Scale.around(sample.label, known, True, 0.03) if log else Scale(sample.label, 0, end * 1.03)
    x = replace(x, whole=_are_whole(known), printed=quantity_label(sample.quantity))
    across = np.concatenate([[x.start], survival.times.repeat(2), [end if sample.capped else x.stop]])
    up = np.append(1.0 if sample.size else np.nan, survival.unfinished).repeat(2)
    curves = [Curve("", across, up, "b")]
    if (median := survival.quantile(0.5)) is not None:
        curves.append(Curve("median", np.array([median]), np.array([0.5]), "ink", points=True))
    marks = [Ticks("capped", np.array([sample.censored_at]), "cusp", "╱")] * bool(sample.capped)
    y = Scale("share unfinished", 0, 1.02, printed="share of runs unfinished")
    note = quantiles_in_words(sample)
    return Plot(sample.title("survival curve"), x, y, curves, marks=marks, note=note, page=sample.place)


def quantiles_in_words(sample: Sample) -> str:
    """As in: Median 31 messages. Quantiles: 10% at 12, 25% at 20; 75% and 90% beyond the cap."""
    if not sample.size:
        return _what_the_bars_hold(sample)
    survival = sample.survival

    def why_not(share: float) -> str:
        return "never reached" if sample.never > (1 - share) * sample.size + 1e-9 else "beyond the cap"

    values = {share: survival.quantile(share) for share in _QUANTILES}
    parts = [", ".join(f"{share:.0%} at {number(value)}" for share, value in values.items() if value is not None)]
    for reason, group in groupby((share for share, value in values.items() if value is None), why_not):
        parts.append(joined((f"{share:.0%}" for share in group), "and") + f" {reason}")
    median = survival.quantile(0.5)
    words = f"Median {why_not(0.5) if median is None else sample.amount(median)}. "
    words += f"Quantiles: {'; '.join(filter(None, parts))}."
    unfinished = [f"{sample.capped:,} capped"] * bool(sample.capped)
    unfinished += [f"{sample.never:,} can never finish"] * bool(sample.never)
    return f"{words} Of {counted(sample.size, 'run')}, {' and '.join(unfinished)}." if unfinished else words
