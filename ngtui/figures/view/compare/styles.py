"""The colours, dashes and legend entries of what is compared."""

from collections import Counter
from dataclasses import replace

from engine.measures import measure_of
from ngtui.figures.shapes import Curve, Map, Plot, legend_entry
from ngtui.figures.view.compare.target import Compared, Target
from ngtui.formatting import settings

_ON_PLOTS = ("2", "3", "4", "5", "1", "0")
"""The colours of B and A come last, as they could be mistaken for those densities."""
_ON_MAPS = ("line0", "line1", "line2", "line3")
_DASHES = (2, 3)


class Pens:
    """Hands out colours. A curve takes that of its counterpart among ours, if the legend then stays unambiguous."""

    def __init__(self, figure: Plot | Map, target: Target) -> None:
        self._palette = _ON_MAPS if isinstance(figure, Map) else _ON_PLOTS
        self._taken = Counter(map(_pen, figure.lines if isinstance(figure, Map) else figure.keys))
        self._ours = {} if isinstance(figure, Map) else _colours_by_label(figure, target)

    def drawn(self, name: str, sets: list[Compared], joined: bool) -> tuple[list[Curve], list[Curve]]:
        """The curves of one source, and its entries in the legend."""
        usual = replace(legend_entry(name, "ink", _DASHES[0] * joined), joined=joined, points=not joined)
        styles = [replace(usual, dashes=dashes) for dashes in _DASHES] if joined else [usual]
        common = next((style for style in styles if _pen(style) not in self._taken), None)
        shared: dict[str, Compared] = {}
        keys, apart = list[Curve](), list[Compared]()
        for each in sets:
            member = next((word for word in each.words if word in self._ours and not each.only_bound), "")
            label = ", ".join([name, *(word for word in each.words if word != member)])
            if common and member and self._ours[member] not in shared and all(key.label == label for key in keys):
                shared[self._ours[member]], keys = each, [replace(common, label=label)]
            else:
                apart.append(each)
        styled = [(replace(keys[0], colour=colour), each) for colour, each in shared.items()]
        self._taken.update(map(_pen, [*keys, *(key for key, _ in styled)]))
        keys = [styled[0][0]] if len(styled) == 1 else keys
        for index, each in enumerate(apart):
            label, short = ", ".join([name, *each.words]), ", ".join(each.words) * bool(index)
            key = replace(self._unused(usual), label=label, short_label=short)
            keys.append(replace(key, bound=each.only_bound, dashes=0) if each.only_bound else key)
            styled.append((keys[-1], each))
        return [_in_style(curve, key) for key, each in styled for curve in each.curves], keys

    def _unused(self, style: Curve) -> Curve:
        """Black for the first points. When the colours run out, sparser dashes tell the rest apart."""
        uses = Counter(colour for colour, *_ in self._taken)
        options = [replace(style, colour=colour) for colour in sorted(self._palette, key=uses.__getitem__)]
        options = (
            options + [replace(each, dashes=_DASHES[1]) for each in options] if style.joined else [style, *options]
        )
        chosen = min(options, key=lambda each: self._taken[_pen(each)])
        self._taken[_pen(chosen)] += 1
        return chosen


def _pen(curve: Curve) -> tuple[str, int, bool]:
    colour = {"a": "0", "b": "1"}.get(curve.colour, curve.colour)
    return str(int(colour) % len(_ON_PLOTS)) if colour.isdigit() else colour, curve.dashes, curve.joined


def _colours_by_label(plot: Plot, target: Target) -> dict[str, str]:
    """What each colour of our plot stands for: a density, a part of the population, or a member of a family."""
    if len(target.quantities) > 1:
        return {each.label: each.colour for each in measure_of(target.experiment).quantities if each.colour}
    if target.layout.lines and target.experiment["by"] == "none":
        axis = target.layout.lines[0]
        return {settings({axis: value}): str(index) for index, value in enumerate(target.experiment.axes[axis].values)}
    return {key.label: key.colour for key in plot.legend if key.colour != "ink" and key.label != "stable"}


def _in_style(curve: Curve, key: Curve) -> Curve:
    """Without a `place` or a `quantity`, as it is no part of our result."""
    dashes = 0 if curve.bound else key.dashes
    return replace(curve, label=key.label, colour=key.colour, dashes=dashes, place=None, quantity="")
