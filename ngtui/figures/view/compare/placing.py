"""Draws the curves of one source over a plot or a map, with their colours and their entries in the legend."""

from collections import Counter
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Flags, Floats
from engine.basics.errors import InputError
from engine.basics.text import counted
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import BOUND_STATUSES, STATUS_NAMES, Curve, Map, Plot, legend_entry, reach_of
from ngtui.figures.view.compare.target import Compared

THIS_RESULT = "this result"
"""Names a single curve, which by itself needs no legend."""
_ON_PLOTS = ("2", "3", "4", "5", "1", "0")
"""The colours of B and A come last, as they could be mistaken for those densities."""
_ON_MAPS = ("line0", "line1", "line2", "line3")


def drawn_over(figure: Plot | Map, name: str, sets: list[Compared], page: Page) -> tuple[Plot | Map, list[str]]:
    """Also gives a note if some points cannot be shown."""
    if isinstance(figure, Map) and not page.layout.y:
        raise InputError(f"this map has a row for each {page.snapshot.experiment['by']}. Compare a result without by.")
    sets, hidden = _placed(sets, figure, page)
    if not sets and not hidden:
        raise InputError(f"it has no value of {page.name}" + (f" at {figure.page}." if figure.page else "."))
    if isinstance(figure, Map):
        if not sets:
            raise InputError("all of it lies outside the map. Check its values, and which of them goes across.")
        lines = _styled(name, sets, figure.lines, _ON_MAPS)[0]
        return replace(figure, lines=[*figure.lines, *map(_for_a_map, lines)]), []
    reason = "this figure lists other values" if figure.x.names else "a logarithmic axis does not reach 0"
    notes = [f"{counted(hidden, 'point')} cannot be shown, as {reason}."] if hidden else []
    if not sets:
        return figure, notes
    ours = figure.labelled or [replace(curve, label=THIS_RESULT) for curve in figure.curves[:1]]
    curves, keys = _styled(name, sets, ours, _ON_PLOTS)
    across, up = reach_of(curves)
    x = figure.x if figure.x.names else figure.x.widened(across[np.isfinite(up)], 0.03)
    y = page.scale(np.append(up, len(figure.y.names) - 1)) if figure.y.names else figure.y.widened(up, 0.04)
    return replace(figure, x=x, y=y, curves=[*figure.curves, *curves], legend=[*ours, *keys]), notes


def _placed(sets: list[Compared], figure: Plot | Map, page: Page) -> tuple[list[Compared], int]:
    """The sets that have something to show, in the figure's coordinates, and the number of points that are hidden."""

    def positions(values: Floats, scale: Scale, asked: str | None, axis: str | None) -> tuple[Floats, Flags]:
        if scale.names and axis and (ours := page.snapshot.axes[axis]).dtype.kind in "if":  # unevenly spaced cells
            values = np.interp(values, np.sort(ours), np.argsort(ours), np.nan, np.nan)
        if page.layout.y:
            return values, scale.covers(values)
        return values, np.isfinite(values) & ((values > 0) | (not scale.log or asked == "linear"))

    kept, hidden = [], 0
    for words, curves, _ in sets:
        visible = []
        for curve in curves:
            x, shows_x = positions(curve.x, figure.x, page.preset.view.xscale, page.layout.x)
            y, shows_y = positions(curve.y, figure.y, page.preset.view.yscale, page.layout.y)
            exists = np.isfinite(curve.y) & (np.isfinite(curve.x) | bool(figure.x.names))
            hidden += int(np.count_nonzero(exists & ~(shows_x & shows_y)))
            if (shows_x & shows_y).any():
                visible.append(replace(curve, x=x, y=y, place=None, quantity=""))  # so that no line is fitted to it
        if visible:
            kept.append(Compared(words, visible))
    return kept, hidden


def _styled(
    name: str, sets: list[Compared], taken: list[Curve], palette: tuple[str, ...]
) -> tuple[list[Curve], list[Curve]]:
    """The curves, and their entries in a legend that already lists `taken`.

    A folder is dotted and a file has markers. A curve takes the colour of its counterpart among ours, unless another
    source is drawn in the same way. The others get the colours that are least used.
    """
    joined, patterns = sets[0].curves[0].joined, {(key.dashes, key.joined) for key in taken}
    dashes = 0 if not joined else 3 if (2, True) in patterns else 2
    style = replace(legend_entry(name, "ink", dashes), joined=joined, points=not joined)
    is_first = (dashes, joined) not in patterns
    counterparts = {key.label.strip("[]"): key.colour for key in taken if is_first and key.colour != "ink"}
    uses = Counter({"a": "0", "b": "1"}.get(key.colour, key.colour) for key in taken)
    palette = ("ink", *palette) if is_first and not joined and len(sets) == 1 else palette
    curves, shared, own = list[Curve](), list[Curve](), list[Curve]()
    for words, members, _ in sets:
        member = next((word for word in words if word in counterparts and word != "stable"), "")
        label = ", ".join([name, *(word for word in words if word != member)])
        only_bounds = all(curve.bound for curve in members)
        if member and not only_bounds and all(key.label == label for key in shared):
            shared.append(key := replace(style, label=label, colour=counterparts.pop(member)))
        else:
            uses[colour := min(palette, key=uses.__getitem__)] += 1
            short_label = ", ".join(words) if own else ""
            key = replace(style, label=", ".join([name, *words]), short_label=short_label, colour=colour)
            own.append(replace(key, bound=members[0].bound, dashes=0) if only_bounds else key)
        curves += [
            replace(each, label=key.label, colour=key.colour, dashes=0 if each.bound else dashes) for each in members
        ]
    return curves, [*(shared if len(shared) < 2 else [replace(shared[0], colour="ink")]), *own]


def _for_a_map(curve: Curve) -> Curve:
    """A map's legend lists every line, and a line has markers only if it is nothing but points."""
    label = f"{curve.label}, {STATUS_NAMES[BOUND_STATUSES[curve.bound]]}" if curve.bound else curve.label
    joined = curve.joined and not curve.bound and int(np.isfinite(curve.x + curve.y).sum()) > 1
    return replace(curve, label=label, joined=joined, points=not joined)
