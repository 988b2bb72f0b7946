"""The replicas of one cell, as a histogram or a survival curve."""

import math
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.words import shown
from engine.experiment.cells import Cells
from engine.measures.base import REPLICA
from engine.measures.classes import SIZE
from engine.measures.states import STATE
from engine.scan.result import Snapshot
from ngtui.figures.labels.symbols import quantity_label
from ngtui.figures.layout import Cursor, point_at
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Curve, Figure, Plot, Ticks
from ngtui.figures.slices import cut, measurement_at, place_of, quantity
from ngtui.wording.sample import Sample

_FEWEST_BARS, _MOST_BARS = 10, 40
_LOG_SPAN = 100
"""Times and costs that span more than this factor are drawn on a logarithmic scale."""
_NO_SURVIVAL_CURVE = "For the spread of single runs and their survival curve, set runs=1."


def reduce(snapshot: Snapshot) -> Snapshot:
    return snapshot.averaged


def figure(page: Page) -> Figure | None:
    if page.form == "means":
        return None
    page = page.narrowed()
    snapshot = page.snapshot
    ends = {name: len(snapshot.axes[name]) - 1 for name in snapshot.inner_axes if name != REPLICA}  # such as time
    sample = _sample_at(page, page.cursor | ends)
    drawn = survival_curve(sample) if page.form == "survival" and sample.runs == 1 else histogram(sample)
    if page.form == "survival" and sample.runs > 1:
        drawn = replace(drawn, note=f"{drawn.note} {_NO_SURVIVAL_CURVE}")
    places = [place_of(snapshot, page.cursor, tuple(snapshot.experiment.axes)), page.about]
    places += [f"{name} = {shown(snapshot.axes[name][-1].item())}" for name in ends if name != STATE]
    if place := ", ".join(filter(None, places)):  # a narrow pane has no room for the quantity too, which the axis names
        return replace(drawn, page=place)
    return replace(drawn, title=f"{drawn.title} of {page.quantity.title}")


def _sample_at(page: Page, cursor: Cursor) -> Sample:
    """Of the replicas that have come in."""
    snapshot, kind = page.snapshot, page.quantity
    point = snapshot.experiment.at(point_at(snapshot.experiment, cursor))
    runs = {name: cut(snapshot, array, cursor, (REPLICA,)) for name, array in snapshot.values.items()}
    values = cut(snapshot, quantity(snapshot, page.name), cursor, (REPLICA,))
    missing = np.any([~np.isnan(runs[name]) for name in runs if name != SIZE.name], axis=0) & ~np.isfinite(values)
    capped = int((runs["capped"][missing] > 0).sum()) if kind.event and kind.event.capped else 0
    finished = np.sort(values[np.isfinite(values)])
    cap = float(kind.at_cap(Cells(point.setup))[0]) if kind.at_cap else math.inf
    cap = cap if math.isfinite(cap) else float(finished.max(initial=0))
    is_bound = bool(measurement_at(snapshot.averaged, page.cursor).bound(page.name))
    return Sample(
        kind, finished, capped, int(missing.sum()) - capped, cap, point["runs"] if point.has_agents else 1, is_bound
    )


def _needs_log_scale(sample: Sample, values: Floats) -> bool:
    return sample.quantity.scale == "log" and len(values) > 0 and 0 < _LOG_SPAN * values.min() < values.max()


def histogram(sample: Sample) -> Bars:
    log = _needs_log_scale(sample, sample.finished)
    edges = _edges(sample.finished, log)
    heights = np.histogram(sample.finished, edges)[0].astype(float)
    x = Scale.around(sample.quantity.title, edges, log, margin=0.02)
    x = replace(x, whole=_are_whole(sample.finished), printed=quantity_label(sample.quantity))
    y = Scale("runs" if sample.runs == 1 else "replicas", 0, max(heights.max() * 1.05, 4), whole=True)
    return Bars("histogram", x, y, edges, heights, sample.what_the_bars_hold())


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


def survival_curve(sample: Sample) -> Plot:
    """The share of runs that last longer. It ends at the cap if runs were capped, as nothing is known beyond it."""
    (times, counts), label = np.unique(sample.finished, return_counts=True), sample.quantity.title
    known = np.append(times, sample.cap) if sample.capped else times
    end = float(known.max(initial=0)) or sample.cap or 1.0
    x = Scale.around(label, known, True, 0.03) if _needs_log_scale(sample, known) else Scale(label, 0, end * 1.03)
    x = replace(x, whole=_are_whole(known), printed=quantity_label(sample.quantity))
    across = np.concatenate([[x.start], times.repeat(2), [end if sample.capped else x.stop]])
    unfinished = 1 - np.append(0, counts.cumsum()) / (sample.size or np.nan)
    curves = [Curve("", across, unfinished.repeat(2), "b")]
    if (median := sample.quantile(0.5)) is not None:
        curves.append(Curve("median", np.array([median]), np.array([0.5]), "ink", points=True))
    marks = [Ticks("capped", np.array([sample.cap]), "cusp", "╱")] if sample.capped else []
    y = Scale("share unfinished", 0, 1.02, printed="share of runs unfinished")
    return Plot("survival curve", x, y, curves, marks=marks, note=sample.quantiles_in_words())
