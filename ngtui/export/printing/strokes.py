"""The markers and dashes that tell curves apart without colour."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from engine.measures.bounds import Bound
from ngtui.drawing.colours import for_matplotlib
from ngtui.figures.shapes import Curve, Map, Plot

_DASHES = ((), (4, 1.8), (1, 1.4), (5, 1.4, 1, 1.4), (4, 1.3, 1, 1.3, 1, 1.3), (2, 3.5))
_THEORY_DASHES = (11, 2.5)
"""For a theory line among curves that are dashed themselves."""
_MOST_DASHED_MEMBERS = 4
_MARKERS = {"o": 4.5, "s": 4.2, "D": 4.0, ">": 5.4, "*": 7.2, "X": 5.6, "<": 5.4, "P": 5.6, "p": 5.0}
_MARKERS |= {"1": 5.5, "+": 5.0, "x": 4.0}
"""With sizes that look alike."""
_BOUND_MARKERS = {Bound.LOWER: "^", Bound.UPPER: "v", Bound.UNKNOWN: "d", Bound.UNSETTLED: "d"}
_STATES = ("a", "b", "ab")
FAMILY_COLOURS = {for_matplotlib(role) for role in (*_STATES, *"012345")}


class Stroke(NamedTuple):
    colour: tuple[float, float, float]
    dashes: tuple[float, ...] | None
    """Empty for a solid line, and None for no line."""
    marker: str = ""
    fill: str = "full"
    width: float = 1.1

    def line(self, x: Any = (), y: Any = (), **more: Any) -> Line2D:
        pattern: Any = "none" if self.dashes is None else (0, self.dashes) if self.dashes else "-"
        is_open = self.fill != "full" or self.marker in "1+x"
        style: dict[str, Any] = {"color": self.colour, "linestyle": pattern, "linewidth": self.width}
        style |= {"marker": self.marker, "fillstyle": self.fill, "markeredgewidth": 0.7 if is_open else 0.4}
        style["markersize"] = _MARKERS.get(self.marker, 5.0)
        if not is_open:  # a white rim sets the marker's shape off from its line
            style["markeredgecolor"] = "white"
        return Line2D(x, y, **style | more)


def _nth(choices: Sequence[Any], index: int) -> Any:
    return choices[index % len(choices)]


def _members(curves: list[Curve]) -> list[str]:
    """The colours that stand for members of a family, or for states."""
    roles = {curve.colour for curve in curves}
    return [role for role in _STATES if role in roles] + sorted(filter(str.isdigit, roles), key=int)


def curves_on(axes: Axes) -> int:
    """How many different curves earlier pictures have drawn there."""
    lines = [line for line in axes.lines if np.size(line.get_xdata()) > 1]
    lines = [line for line in lines if line.get_marker() not in ("_", *_BOUND_MARKERS.values())]  # _ ends an error bar
    looks = {(to_rgb(line.get_color()), line.get_marker(), line.get_linestyle()) for line in lines}
    return sum(colour in FAMILY_COLOURS for colour, _, _ in looks)


class Strokes:
    """Chooses for all the panels of a picture at once, as they share a legend.

    Members of a family differ by their markers. If they have too many points to mark, they differ by dashes, or by a
    few markers along each curve where dashes already mean something else.
    """

    def __init__(self, figures: Sequence[Plot | Map], taken: int = 0) -> None:
        """`taken` strokes are skipped, as other curves on the same axes have them."""
        by_panel = [figure.curves if isinstance(figure, Plot) else figure.lines for figure in figures]
        curves = [curve for panel in by_panel for curve in panel if not curve.bound]
        members, self._taken = _members(curves), taken
        self._is_family = any(len(_members(panel)) > 1 for panel in by_panel)
        self._ranks = {role: taken + rank * self._is_family for rank, role in enumerate(members)}
        self._with_points = {curve.colour for curve in curves if curve.points}
        self._dashed_members = any(curve.dashes and curve.colour in members for curve in curves)
        count = max(self._ranks.values(), default=-1) + 1
        has_guides = any(curve.dashes or curve.colour == "faint" for curve in curves)
        self._by_dashes = not has_guides and count <= _MOST_DASHED_MEMBERS
        self._by_markers = count > 1 and not self._by_dashes
        outside = dict.fromkeys(
            (each.label, each.dashes) for each in curves if each.colour == "ink" and not each.joined
        )
        self._outside_ranks = {each: count + rank for rank, each in enumerate(outside)}

    def rank(self, curve: Curve) -> int:
        if curve.colour == "ink" and not curve.joined:
            return self._outside_ranks.get((curve.label, curve.dashes), 0)
        return self._ranks.get(curve.colour, 0)

    def _colour(self, role: str) -> tuple[float, float, float]:
        keeps_meaning = role not in self._ranks or (role in _STATES and self._is_family)
        return for_matplotlib(role if keeps_meaning or not self._taken else str(self._ranks[role]))

    def _is_fit(self, curve: Curve) -> bool:
        """Of the dashed curves in a member's colour, only a fitted line has a label but shows no quantity."""
        return curve.colour in self._ranks and curve.dashes == 1 and bool(curve.label) and not curve.quantity

    def of(self, curve: Curve, figure: Plot | Map) -> Stroke:
        colour, is_member = self._colour(curve.colour), curve.colour in self._ranks
        if curve.bound:
            return Stroke(colour, None, _BOUND_MARKERS[curve.bound], "none")
        marker = _nth(list(_MARKERS), self.rank(curve))
        if not curve.joined or len(curve.x) == 1 or (isinstance(figure, Plot) and figure.x.names):
            return Stroke(colour, None, marker, ("full", "left", "none")[min(curve.dashes, 2)])
        if not (curve.points or (is_member and self._by_markers and not self._is_fit(curve))):
            marker = ""
        dashes, fill = _nth(_DASHES, curve.dashes), "none" if curve.dashes >= 2 else "full"
        if is_member and self._by_dashes and not curve.points:
            dashes = _nth(_DASHES, self.rank(curve))
        elif curve.colour.startswith("line"):  # the theory on the same map is dashed
            dashes = _nth((_DASHES[0], *_DASHES[2:]), int(curve.colour.removeprefix("line")))
        elif curve.colour == "ink" and curve.dashes == 1:
            dashes = () if isinstance(figure, Map) else _THEORY_DASHES if self._dashed_members else dashes
        return Stroke(colour, dashes, marker, fill, 0.8 if curve.colour in ("ink", "theory") else 1.1)

    def of_key(self, key: Curve, curve: Curve, figure: Plot | Map) -> Stroke:
        """The sample in the legend for an entry that stands for this curve, among others."""
        stroke = self.of(curve, figure)
        if self._is_fit(key) and (self._by_markers or key.colour in self._with_points):
            return stroke._replace(marker=_nth(list(_MARKERS), self.rank(key)))  # in grey, only this names its data
        if key.colour == curve.colour and (key.bound, key.dashes) == (curve.bound, curve.dashes):
            return stroke
        if key.colour == curve.colour:  # it names the colour alone
            plain = Curve("", np.empty(0), np.empty(0), key.colour, points=curve.points or bool(curve.bound))
            return self.of(plain, figure)
        if curve.bound and not key.bound:
            return Stroke(for_matplotlib(key.colour), _nth(_DASHES, key.dashes))
        has_marker = stroke.dashes is None or (stroke.marker and stroke.fill == "none")
        marker = stroke.marker if key.bound else "o" if has_marker else ""
        return stroke._replace(colour=for_matplotlib(key.colour), marker=marker)
