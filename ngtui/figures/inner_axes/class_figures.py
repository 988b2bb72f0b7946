"""Results by group, degree or node: bars for one cell, and curves along time or a parameter. Maps get pages."""

from dataclasses import replace

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.measures.base import TIME
from engine.measures.classes import pooled, sizes_in
from engine.scan.result import Snapshot
from ngtui.figures.curves import family_key
from ngtui.figures.layout import point_at
from ngtui.figures.page import Page
from ngtui.figures.parts import EVERYONE, MOST_CURVES, Parts
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Figure, Map, Plot, Shares, Sheet, legend_entry, reach_of
from ngtui.figures.slices import cut, declared, errors_of, positions, quantity, statuses, with_doubt
from ngtui.wording.classes import name_of

_COLOURS = ("2", "3", "4", "5", "0", "1")
"""The colours of A and B come last, as a group drawn in orange would be mistaken for A."""
_MOST_DASHES = 3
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
    return _curves(page, parts) if parts.are_few else _map(page, parts.by, layout.x)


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
        curve = Curve(kind.label * together, at, y, kind.colour or "ink", 0, error if few else None, few)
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


def _curves(page: Page, parts: Parts) -> Plot:
    """A colour for each part. The members of a small family differ by dashes; of a large one, the cursor's is drawn."""
    snapshot, lines, family = page.snapshot, page.layout.lines, page.family()
    members = family.members if len(family.members) <= _MOST_DASHES else [page.cursor]
    curves, legend = [], []
    for index in range(len(parts)):
        part = parts[index]
        if part.label == EVERYONE and len(members) > 1:
            continue
        own, colour = part.of(snapshot), "faint" if part.label == EVERYONE else _COLOURS[index]
        legend.append(legend_entry(part.label, colour))
        for dashes, member in enumerate(members):
            place = member | {parts.by: int(part.places[0])} if len(part.places) == 1 else None
            curve = replace(family.curve(own, page.name, member, colour, dashes), place=place)
            curve = replace(curve, points=False) if colour == "faint" and not family.scale.names else curve
            curves += family.marked(own, curve, member)
    for dashes, member in enumerate(members if len(members) > 1 else ()):
        key = family_key(point_at(snapshot.experiment, member, lines), "ink", dashes == 0)
        legend.append(replace(key, dashes=dashes))
    y = page.scale(reach_of(curves)[1], margin=0.04)
    title, which = f"{page.quantity.title} by {parts.by}", page.place(lines if len(members) == 1 else ())
    return Plot(title, family.scale, y, curves, legend, cursor=family.cursor_x, page=which)


def _map(page: Page, by: str, x_name: str) -> Map:
    """For more classes than curves can show: a row for each, with those that favour A most at the top."""
    snapshot, along = page.snapshot, (by, x_name)
    lead, every = cut(snapshot, quantity(snapshot, "lead"), page.cursor, along), quantity(snapshot, page.name)
    order = np.argsort(np.nansum(lead, axis=1), kind="stable")
    (x, at), y = positions(snapshot, x_name, cells=True), _ranking(snapshot, by, order)
    values = cut(snapshot, every, page.cursor, along)[order]
    found = statuses(snapshot, page.name, page.cursor, along)[order]
    lines = []
    if page.with_cursor and x_name != TIME:
        lines.append(Curve("cursor", np.full(2, at[page.cursor[x_name]]), np.array([y.start, y.stop]), "ink", 1))
    title, place = f"{page.quantity.title} by {by}", page.place(page.layout.lines)
    return Map(title, x, y, values, found, page.scale(every), page.name == "lead", lines, page=place)
