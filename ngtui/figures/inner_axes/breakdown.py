"""A result by class or by state, along time or a parameter: a curve for each of a few, or else a row of a map."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Integers
from engine.measures.base import TIME
from engine.scan.result import Snapshot
from ngtui.figures.curves import family_key
from ngtui.figures.layout import Cursor, point_at
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Map, Plot, legend_entry, reach_of
from ngtui.figures.slices import cut, positions, quantity, statuses

_MOST_DASHES = 3


class Strand(NamedTuple):
    """One part of the population, or one state."""

    label: str
    colour: str
    snapshot: Snapshot
    place: Cursor | None
    """Its index on the inner axis, or None if it joins several classes."""


def curves_by(page: Page, by: str, strands: Iterable[Strand]) -> Plot:
    """Each strand has a colour. Members of a small family differ by dashes; of a large one, the cursor's is drawn."""
    lines, family = page.layout.lines, page.family()
    members = family.members if len(family.members) <= _MOST_DASHES else [page.cursor]
    curves, legend = [], []
    for label, colour, snapshot, place in strands:
        if colour == "faint" and len(members) > 1:
            continue
        legend.append(legend_entry(label, colour))
        for dashes, member in enumerate(members):
            curve = family.curve(snapshot, page.name, at := member | (place or {}), colour, dashes)
            has_markers = curve.points and (colour != "faint" or bool(family.scale.names))
            curves += family.marked(snapshot, replace(curve, place=at if place else None, points=has_markers), at)
    for dashes, member in enumerate(members if len(members) > 1 else ()):
        key = family_key(point_at(page.snapshot.experiment, member, lines), "ink", dashes == 0)
        legend.append(replace(key, dashes=dashes))
    y, which = page.scale(reach_of(curves)[1], margin=0.04), page.place(lines if len(members) == 1 else ())
    return Plot(f"{page.quantity.title} by {by}", family.scale, y, curves, legend, cursor=family.cursor_x, page=which)


def rows_by(page: Page, by: str, order: Integers, y: Scale) -> Map:
    """The rows go upwards in the given order."""
    snapshot, across = page.snapshot, str(page.layout.x)
    (x, at), every = positions(snapshot, across, cells=True), quantity(snapshot, page.name)
    values = cut(snapshot, every, page.cursor, (by, across))[order]
    found = statuses(snapshot, page.name, page.cursor, (by, across))[order]
    lines = []
    if page.with_cursor and across != TIME:
        lines.append(Curve("cursor", np.full(2, at[page.cursor[across]]), np.array([y.start, y.stop]), "ink", 1))
    title, place = f"{page.quantity.title} by {by}", page.place(page.layout.lines)
    return Map(title, x, y, values, found, page.scale(every), page.name == "lead", lines, page=place)
