"""Which axes of an experiment go across, up, into separate curves, and onto pages."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal

from engine.experiment import Experiment
from engine.experiment.values import Axis, Listed
from engine.measures import measure_of
from engine.measures.base import TIME, replicas_kept
from engine.measures.states import DENSITY, density_of, is_by_state, state_names
from ngtui.presets.view import View
from ngtui.presets.view_formulas import ViewFormulas, is_formula

Cursor = dict[str, int]
"""An index into each axis of the experiment, by the axis's name."""
PART = "part"
"""With `by`, a cursor may have this key too: the index of the group, or other part of the population, shown."""
Form = Literal["means", "histogram", "survival"]
"""How a quantity is shown. The last two are for the replicas of the cell under the cursor."""

NO_THEORY = "the paper's theory holds only for the naming game with two names, so it is not drawn for other games."

_MOST_LINES = 12
_SHORT_LIST = 6


@dataclass(frozen=True)
class Layout:
    x: str | None
    y: str | None
    lines: tuple[str, ...]
    pages: tuple[str, ...]
    quantities: tuple[str, ...]
    views: tuple[tuple[str, Form], ...]
    """Each quantity in each of its forms, in the order in which the explorer goes through them."""
    x_formula: str | None = None
    """What is drawn across in place of the values of `x`."""
    removed_axes: tuple[str, ...] = ()
    """Those that the formulas shown do not depend on. They are neither drawn nor paged through."""

    @staticmethod
    def of(experiment: Experiment, view: View) -> "Layout":
        """Follows the preset's [view] as far as the experiment, which may have been edited, still has its axes."""
        formulas = ViewFormulas.of(experiment, view)
        axes = {name: axis for name, axis in experiment.axes.items() if name not in formulas.removed_axes}
        in_time = measure_of(experiment).follows_time and TIME not in formulas.removed_axes
        if formulas.x:
            x, y, lines = _against_a_formula(axes, view, list(formulas.x.root.axes), in_time)
        else:
            x, y, lines = _against_axes(axes, view, in_time)
        pages = tuple(name for name in axes if name not in (x, y, *lines))
        quantities = _quantities(experiment, view, formulas, is_map=bool(y))
        views, x_formula = _views(experiment, quantities, has_axis=bool(x)), formulas.x.text if formulas.x else None
        return Layout(x, y, tuple(lines), pages, quantities, views, x_formula, formulas.removed_axes)

    @property
    def has_distributions(self) -> bool:
        return any(form != "means" for _, form in self.views)

    @property
    def steered(self) -> tuple[str | None, str | None]:
        """The axes that the left and right keys, and the up and down keys, move the cursor along."""
        order = [name for name in (self.x, self.y, *self.lines) if name and name != TIME]
        across, up, *_ = [*order, None, None]
        return across, up or across


_Sides = tuple[str | None, str | None, list[str]]
"""The axes that go across, up, and into a family of curves."""


def _longest_first(axes: Mapping[str, Axis], names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (not axes[name].numeric, -len(axes[name])))


def _family(axes: Mapping[str, Axis], lines: list[str], spare: list[str]) -> list[str]:
    """The axes of `lines`, and up to two spare ones as long as the curves stay few."""
    for name in spare[:2]:
        if math.prod(len(axes[each]) for each in (*lines, name)) <= _MOST_LINES:
            lines = [*lines, name]
    return lines


def _against_axes(axes: Mapping[str, Axis], view: View, in_time: bool) -> _Sides:
    lines = [name for name in view.lines or () if name in axes]
    free = [name for name in axes if name not in lines] or ([lines.pop(0)] if lines and not in_time else [])
    requested = [name for name in (view.x, view.y) if name in free]
    chosen = list(dict.fromkeys([*requested, *_longest_first(axes, free)]))[: 1 if in_time else 2]
    if in_time or len(chosen) == 2:
        # A short list of values, or an axis of names, is clearer as a family of curves than as a map.
        last = axes[chosen[-1]] if chosen else None
        is_short = isinstance(last, Listed) and len(last) <= _SHORT_LIST and chosen[-1] not in requested
        if is_short or (chosen and not axes[chosen[-1]].numeric):
            chosen.pop()
            spare = [name for name in free if name not in chosen] if view.lines is None else []
            lines = _family(axes, lines, sorted(spare, key=lambda name: not axes[name].numeric))
    if not requested:
        chosen.sort(key=list(axes).index)
    elif view.x not in requested and len(chosen) == 2:
        chosen.reverse()
    x, y, *_ = [TIME, *chosen, None] if in_time else [*chosen, None, None]
    return x, y, [] if y else lines


def _against_a_formula(axes: Mapping[str, Axis], view: View, in_formula: list[str], in_time: bool) -> _Sides:
    """Always curves. They run along the formula's longest axis, and its other axes make the family of a collapse."""
    asked = [name for name in view.lines or () if name in axes]
    x = TIME if in_time else min(_longest_first(axes, in_formula), key=asked.__contains__)
    spare = sorted((name for name in axes if name != x and view.lines is None), key=lambda name: name not in in_formula)
    return x, None, _family(axes, [name for name in asked if name != x], spare)


def _quantities(experiment: Experiment, view: View, formulas: ViewFormulas, is_map: bool) -> tuple[str, ...]:
    measure = measure_of(experiment)
    declared = {each.name for each in measure.quantities}
    drawable = {name for name in view.show if name in declared and measure.quantity(name, experiment).drawable}
    wished = [name for name in view.show if name in drawable or name in formulas.shown]
    densities = list(map(density_of, state_names(experiment))) if is_map else [DENSITY.name]
    wished = [each for name in wished for each in (densities if name == DENSITY.name else [name])]
    usual = (measure.shown_on_maps if is_map else measure.shown_on_curves) or measure.stored(experiment)
    if is_by_state(experiment):
        usual = (*densities, *usual)
    return tuple(dict.fromkeys(wished if formulas.removed_axes else [*wished, *usual]))


def _views(experiment: Experiment, names: tuple[str, ...], has_axis: bool) -> tuple[tuple[str, Form], ...]:
    if replicas_kept(experiment) < 2:
        return tuple((name, "means") for name in names)
    views: list[tuple[str, Form]] = []
    for name in names:
        if is_formula(name) or name == DENSITY.name:
            views.append((name, "means"))
            continue
        quantity = measure_of(experiment).quantity(name, experiment)
        if name == names[0] or quantity.scale != "share":  # in a single run, a probability is 0 or 1
            views.append((name, "histogram"))
        if quantity.unit and quantity.event:
            views.append((name, "survival"))
        if name == names[0] or has_axis:  # without an axis, one table has all the means
            views.append((name, "means"))
    return tuple(views)


def nearest(experiment: Experiment, name: str, value: object) -> int:
    """The position on an axis that is closest to a value."""
    values = experiment.axes[name].values
    if isinstance(value, int | float) and experiment.axes[name].numeric:
        return min(range(len(values)), key=lambda index: abs(values[index] - value))
    return values.index(value) if value in values else 0


def first_cursor(experiment: Experiment, view: View) -> Cursor:
    """Where the preset puts it, or else in the middle of the first page."""
    layout = Layout.of(experiment, view)
    cursor = {name: len(axis) // 2 if name in (layout.x, layout.y) else 0 for name, axis in experiment.axes.items()}
    return cursor | {name: nearest(experiment, name, value) for name, value in view.cursor.items() if name in cursor}


def point_at(experiment: Experiment, cursor: Cursor, names: tuple[str, ...] | None = None) -> dict[str, object]:
    return {name: experiment.axes[name].values[cursor[name]] for name in (experiment.axes if names is None else names)}


def all_cursors(experiment: Experiment, names: Iterable[str]) -> Iterator[Cursor]:
    """Every combination of indices into these axes. The last axis varies fastest."""
    return map(dict, product(*([(name, index) for index in range(len(experiment.axes[name]))] for name in names)))
