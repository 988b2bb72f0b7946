"""Periodic orbits as a bifurcation diagram along one axis, as counts over two, and as a table for one cell."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.words import number
from engine.measures.orbits import ORBIT
from engine.scan.result import Snapshot
from ngtui.figures.curves import family_key
from ngtui.figures.labels.symbols import quantity_label
from ngtui.figures.layout import point_at
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Figure, Map, Plot, Sheet, Ticks, legend_entry, reach_of
from ngtui.figures.slices import measurement_at, quantity
from ngtui.wording.measures import wording_of

Node = tuple[int, int]
"""An orbit in a scan: the index of its cell, and its index among that cell's orbits."""

_COLUMNS = {"n_a": "mean\nn_A", "n_b": "mean\nn_B", "n_ab": "mean\nn_AB"}
_COLUMNS |= {"n_a_before": "n_A\nbefore", "n_b_before": "n_B\nbefore"}


def reduce(snapshot: Snapshot) -> Snapshot:
    """Replaces the axis of orbits by their counts, and by the values of the stable orbit that is best for B."""
    stable = snapshot.values["stable"]
    first = (stable == 1).argmax(axis=-1)[..., None]
    values = {
        name: np.take_along_axis(array, first, -1)[..., 0]
        for name, array in snapshot.values.items()
        if array.shape == stable.shape
    }
    for name, counted in (("stable_orbits", stable == 1), ("orbits", np.isfinite(stable))):
        values[name] = np.where(np.isnan(stable[..., 0]), np.nan, counted.sum(axis=-1))
    return replace(snapshot, axes={name: axis for name, axis in snapshot.axes.items() if name != ORBIT}, values=values)


def figure(page: Page) -> Figure | None:
    layout = page.layout
    if layout.x is None:
        return _table(page.snapshot)
    is_count = page.quantity.scale == "count"
    if not layout.y:
        return None if is_count else _diagram(page)
    # No overlays: the contour n_A = n_B would describe only one of several orbits.
    drawn = replace(page, snapshot=reduce(page.snapshot), with_overlays=False).figure()
    assert isinstance(drawn, Map)
    place = " · ".join(filter(None, [drawn.page, "on the stable orbit that is best for B"]))
    return drawn if is_count else replace(drawn, page=place)


def _table(snapshot: Snapshot) -> Sheet:
    cell = measurement_at(snapshot, {})
    rows = []
    for orbit in np.flatnonzero(np.isfinite(cell["stable"])):
        densities = [f"{cell[name][orbit]:.5f}" for name in _COLUMNS]
        kind = "stable" if cell["stable"][orbit] else "unstable"
        rows.append([kind, *densities, number(cell["multiplier"][orbit], 5)])
    if rows:
        return Sheet("orbits", ["orbit", *_COLUMNS.values(), "multiplier"], rows)
    return Sheet("orbits", [], [["orbits", wording_of(snapshot.experiment).of_value(cell, "orbits") or "pending"]])


def links(lead: Floats, stable: Floats) -> list[tuple[Node, Node]]:
    """The pairs of orbits that lie next to each other on one branch. Both arrays are indexed by cell and orbit."""
    counts, found = np.isfinite(stable).sum(axis=1).tolist(), list[tuple[Node, Node]]()
    leads, kinds = lead.tolist(), stable.tolist()
    for cell in range(len(counts) - 1):
        few, many = sorted((cell, cell + 1), key=lambda each: counts[each])
        if not counts[few]:
            continue
        # Branches do not cross, so match the orbits in order with the closest subset of those in the fuller cell.
        kept = min(
            combinations(range(counts[many]), counts[few]),
            key=lambda places: sum(abs(leads[many][place] - leads[few][own]) for own, place in enumerate(places)),
        )
        found += [((few, own), (many, place)) for own, place in enumerate(kept)]
        ending = [place for place in range(counts[many]) if place not in kept]
        while ending:
            place = ending.pop(0)
            own = min(range(counts[few]), key=lambda own: abs(leads[few][own] - leads[many][place]))
            if kinds[few][own] != kinds[many][kept[own]]:  # it forks off a branch that changes its stability here
                found.append(((few, own), (many, place)))
            elif ending and ending[0] == place + 1:  # a fold
                found.append(((many, place), (many, ending.pop(0))))
    return found


def branches(x: Floats, y: Floats, lead: Floats, stable: Floats) -> tuple[Floats, Floats]:
    """The stable lines and the unstable ones, each as (x, y) with NaN between its pieces."""
    pieces: tuple[list[list[tuple[float, float]]], ...] = [], []
    open_ends: dict[tuple[int, object], list[tuple[float, float]]] = {}
    found = links(lead, stable)

    def join(kind: int, start: object, stop: object, *points: tuple[float, float]) -> None:
        """Extends an existing piece where it can, because the pattern of dashes restarts with each piece."""
        if (piece := open_ends.pop((kind, start), None)) is None:
            pieces[kind].append(piece := [points[0]])
        piece.append(points[1])
        open_ends[kind, stop] = piece

    for first, second in map(sorted, found):
        start, stop = (x[first[0]], y[first]), (x[second[0]], y[second])
        if stable[first] == stable[second]:
            join(int(stable[first]), first, second, start, stop)
        else:
            middle = (start[0] + stop[0]) / 2, (start[1] + stop[1]) / 2
            join(int(stable[first]), first, None, start, middle)
            join(int(stable[second]), (first, second), second, middle, stop)
    linked = {node for link in found for node in link}
    for cell, place in np.argwhere(np.isfinite(stable)).tolist():
        if (cell, place) not in linked:
            pieces[int(stable[cell, place])].append([(x[cell], y[cell, place])] * 2)
    unstable_lines, stable_lines = (
        np.array([point for piece in kind for point in (*piece, (np.nan, np.nan))]).reshape(-1, 2).T for kind in pieces
    )
    return stable_lines, unstable_lines


def _diagram(page: Page) -> Plot:
    snapshot, lines, family = page.snapshot, page.layout.lines, page.family()
    arrays = [quantity(snapshot, name) for name in (page.name, "lead", "stable", "omitted")]
    curves, legend, empty = list[Curve](), list[Curve](), np.empty(0)
    for rank, member in enumerate(family.members):
        x = family.x(member)
        y, lead, stable, omitted = (family.along(snapshot, array, member, ORBIT) for array in arrays)
        empty = np.union1d(empty, x[omitted[:, 0] > 0])
        colour = str(rank) if lines else page.quantity.colour or "a"
        if family.scale.names:  # nothing lies between named values, so each orbit is a marker of its own
            marks = np.argwhere(np.isfinite(stable)).tolist()
            curves += [Curve("", x[[i]], y[[i], j], colour if stable[i, j] else "ink", points=True) for i, j in marks]
        else:
            ready = np.isfinite(omitted[:, 0])
            solid, dashed = branches(x[ready], y[ready], lead[ready], stable[ready])
            curves.append(Curve("", dashed[0], dashed[1], colour if lines else "ink", dashes=1))
            curves.append(Curve("", solid[0], solid[1], colour))
        is_chosen = page.with_cursor and member == page.cursor
        key = family_key(point_at(snapshot.experiment, member, lines), colour, rank == 0, is_chosen)
        legend.append(key if lines else legend_entry("stable", colour))
    legend.append(legend_entry("unstable", "ink", dashes=1))
    label, log = page.quantity.title, page.name == "multiplier"
    y_scale = replace(Scale.around(label, reach_of(curves)[1], log, 0.04), printed=quantity_label(page.quantity))
    if log:  # an orbit is stable below a multiplier of 1
        curves.insert(0, Curve("", np.array([family.scale.start, family.scale.stop]), np.ones(2), "faint", 2))
    ticks = [Ticks("left empty", empty, "ink", "×")] if len(empty) else []
    return Plot(f"orbits: {label}", family.scale, y_scale, curves, legend, ticks, family.cursor_x, page=page.place())
