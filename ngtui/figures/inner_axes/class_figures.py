"""Results by group, degree or node: bars for one cell, and curves along time or a parameter. Maps get pages."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.measures.classes import pooled, sizes_in
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes.breakdown import Strand, curves_by, rows_by
from ngtui.figures.page import Page
from ngtui.figures.parts import MOST_CURVES, Parts
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Figure, Plot, Shares, Sheet, reach_of
from ngtui.figures.slices import cut, declared, errors_of, quantity, with_doubt
from ngtui.wording.classes import name_of

_COLOURS = ("2", "3", "4", "5", "0", "1")
"""The colours of A and B come last, as a group drawn in orange would be mistaken for A."""
_MOST_NAMES = 40
_MOST_POINTS = 60
_BINS = 200
"""Thousands of ranked classes are averaged into this many bins, as their scatter would hide the trend."""


def reduce(snapshot: Snapshot) -> Snapshot:
    """The axis of the classes stays, because `Page.narrowed` selects a part of the population from it."""
    return snapshot


def figure(page: Page) -> Figure | None:
    layout, parts = page.layout, Parts(page.snapshot)
    if layout.y:
        return None
    if not len(page.snapshot.axes[parts.by]):
        return Sheet(f"by {parts.by}", [], [["pending"]])
    if page.name == "settled":  # it is the same for all the classes of a cell
        return replace(page, snapshot=parts.everyone.of(page.snapshot)).figure()
    if layout.x is None:
        return _one_cell(page, parts.by)
    if parts.are_few:
        return curves_by(page, parts.by, _strands(page.snapshot, parts))
    lead = cut(page.snapshot, quantity(page.snapshot, "lead"), page.cursor, (parts.by, layout.x))
    order = np.argsort(np.nansum(lead, axis=1), kind="stable")  # those that favour A most are at the top
    return rows_by(page, parts.by, order, _ranking(page.snapshot, parts.by, order))


def _ranking(snapshot: Snapshot, by: str, order: Integers) -> Scale:
    """The axis for classes placed at 0, 1, 2 and so on, in the given order."""
    label = by if len(order) <= MOST_CURVES else f"{by}s, by lead"
    if len(order) <= _MOST_NAMES:
        return Scale.named(label, tuple(map(name_of, snapshot.axes[by][order].tolist())))
    return Scale(label, -0.5, len(order) - 0.5, whole=True)


def _binned(curve: Curve, sizes: Floats) -> Curve:
    x, y, weights = (np.array_split(array, _BINS) for array in (curve.x, curve.y, sizes))
    return replace(curve, x=np.array([each.mean() for each in x]), y=np.array(list(map(pooled, y, weights))))


def _one_cell(page: Page, by: str) -> Plot | Shares:
    snapshot = page.snapshot
    labels, values = snapshot.axes[by], snapshot.values
    in_order = by == "degree" or (by == "group" and Parts(snapshot).are_few)
    order = np.arange(len(labels)) if in_order else np.argsort(-quantity(snapshot, "lead"), kind="stable")
    if by == "degree":
        at, log = labels.astype(float), bool(labels[0] > 0 and labels[-1] > 12 * labels[0])
        x = replace(Scale.around(by, at, log, 0.03), whole=True, printed="degree $k$")
    else:
        at, x = np.arange(len(order), dtype=float), _ranking(snapshot, by, order)
    sizes = sizes_in(values)[order]
    together = page.name == "n_a" and not page.preset.view.show
    curves = []
    for name in ("n_ab", "n_b", "n_a") if together else (page.name,):
        kind, errors = declared(snapshot, name), errors_of(snapshot, name)
        y, error = quantity(snapshot, name)[order], None if errors is None else errors[order]
        few = len(at) <= _MOST_POINTS
        curve = Curve(kind.label if together else "", at, y, kind.colour or "ink", 0, error if few else None, few)
        curve = replace(curve, place={}, quantity=name) if by == "degree" else curve
        curves.append(_binned(curve, sizes) if not in_order and len(at) > 2 * _BINS else curve)
    y_scale = page.scale(reach_of(curves)[1], margin=0.04)
    title = with_doubt(f"{'densities' if together else y_scale.label} by {by}", snapshot)
    plot = Plot(title, x, replace(y_scale, label="", printed="density") if together else y_scale, curves, curves[::-1])
    if not together or (by == "degree" and len(labels) > _MOST_NAMES // 4):
        return plot
    shares = np.column_stack([values[name][order] for name in ("n_a", "n_ab", "n_b")])
    error = values["n_a_err"][order] if "n_a_err" in values else None
    has_many_names = snapshot.experiment.has_many_names
    return Shares(title, by, labels[order], shares, error, None if by == "node" else sizes, plot, has_many_names)


def _strands(snapshot: Snapshot, parts: Parts) -> Iterator[Strand]:
    for index, part in enumerate(parts.each):
        place = {parts.by: int(part.places[0])} if len(part.places) == 1 else None
        yield Strand(part.label, "faint" if part is parts.everyone else _COLOURS[index], part.of(snapshot), place)
