"""The curves of another result folder, built as ours are."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.measures import measure_of, quantity_names
from engine.measures.base import TIME
from engine.measures.bounds import Bound
from engine.measures.orbits import ORBIT
from engine.scan.result import Snapshot
from ngtui.figures.layout import Layout
from ngtui.figures.page import Page
from ngtui.figures.parts import parts_of
from ngtui.figures.reductions import Reductions
from ngtui.figures.shapes import Curve, Plot
from ngtui.figures.view.compare.target import CRITICAL, RECIPROCALS, Compared, Target, inverted, value_at
from ngtui.presets.preset import Preset
from ngtui.presets.view import View


class _PageOfOneCurve(Page):
    @cached_property
    def layout(self) -> Layout:
        family = Layout.of(self.snapshot.experiment, self.preset.view)
        return replace(family, lines=(), pages=(*family.lines, *family.pages))


def from_result(snapshot: Snapshot, target: Target) -> Iterator[Compared]:
    experiment = snapshot.experiment
    quantities = {CRITICAL: ""} if target.layout.y else target.quantities
    across, up, is_transposed = _sides(snapshot, target)
    along = _axis_along(snapshot, target, across)
    removed = Layout.of(experiment, View(show=tuple(quantities))).removed_axes
    if along in removed:
        raise InputError(f"{target.name} does not depend on {along}. Show it in a figure of its own.")
    axes = {name: axis.values for name, axis in experiment.axes.items() if name not in (along, *removed)}
    inverts = RECIPROCALS.get(across) == along, CRITICAL in quantities and experiment.solved != up
    x = target.layout.x_formula or (along if along in experiment.axes else None)
    for part, narrowed in _parts(snapshot, target, along):
        for name, label in quantities.items():
            view = View(x=x, lines=tuple(axes), show=(name,), hide_consensus=target.view.hide_consensus)
            preset, reductions = Preset(experiment=experiment, view=view), Reductions(narrowed, view)
            remarks = tuple(chain(*reductions.remarks.values()))
            for point in target.members(axes):
                cursor = dict.fromkeys((along, *removed), 0)
                cursor |= {axis: axes[axis].index(value) for axis, value in point.items()}
                plot = reductions.figure(_PageOfOneCurve(preset, reductions.plain, cursor, name, with_overlays=False))
                if not isinstance(plot, Plot):
                    continue
                curves, is_branch = plot.curves, ORBIT in snapshot.axes and not plot.y.names
                if is_branch:  # dashes mean comparison here, so they cannot also mean that an orbit is unstable
                    curves = [curve for curve in curves if not curve.dashes and curve.colour != "ink"]
                if plot.x.names:
                    values = target.numbers(along, snapshot.axes[along].tolist())
                    curves = [replace(curve, x=values[curve.x.astype(int)]) for curve in curves]
                curves = [inverted(curve, *inverts) for curve in curves]
                fixed = {axis: value_at(experiment, point, axis) for axis in target.other_axes}
                words = target.words({axis: value for axis, value in (fixed | point).items() if value is not None})
                words += filter(None, [part, label, "stable" * is_branch])
                yield Compared(words, list(map(_transposed, curves)) if is_transposed else curves, remarks)


def _sides(snapshot: Snapshot, target: Target) -> tuple[str, str, bool]:
    """Our sides in the order of the folder's own plot, and whether that is the other way round."""
    (across, up), solved, measure = target.sides, snapshot.experiment.solved, measure_of(snapshot.experiment)
    if target.layout.y or target.name == CRITICAL:
        for sides in ((across, up, False), (up, across, True)):
            if solved and solved in (sides[1], RECIPROCALS.get(sides[1])):
                return sides
        found = f"it solves for {solved}" if solved else f"it has measure={measure.name}"
        either = joined(name for name in (up, across) if name in target.experiment.parameters)
        raise InputError(f"{found}. This figure takes a folder with measure=threshold and solve={either}.")
    if target.name in quantity_names() - {each.name for each in measure.quantities if each.drawable}:
        wanted = measure_of(target.experiment).name
        raise InputError(f"it has measure={measure.name}, without {target.name}. Give a folder with measure={wanted}.")
    if CRITICAL in target.name and solved != target.experiment.solved:
        raise InputError(f"its critical value is not one of {target.experiment.solved}. Give a folder that solves it.")
    return across, up, False


def _axis_along(snapshot: Snapshot, target: Target, across: str) -> str:
    """A formula for x can be drawn along another axis than ours."""
    experiment, formula = snapshot.experiment, target.layout.x_formula
    axes = [TIME] if TIME in snapshot.axes else list(experiment.axes)
    axes = axes or ["degree"] * (experiment.class_axis == "degree")
    wanted = str(target.along) if formula else across
    own = Layout.of(experiment, View(x=formula)).x if formula else None
    own = own if own and own in experiment.axes and experiment.axes[own].numeric else None
    if found := next((name for name in (wanted, RECIPROCALS.get(wanted), own) if name in axes), None):
        return found
    has = f"it runs along {joined(axes, 'and')}" if axes else "it has no axis"
    raise InputError(f"{has}, but the figure needs values along {wanted}. Give a folder that has those.")


def _parts(snapshot: Snapshot, target: Target, along: str) -> list[tuple[str, Snapshot]]:
    """With `by`: each part of the population where we draw those too, and otherwise everyone."""
    parts = parts_of(snapshot)
    if parts is None or (along == parts.by and along not in snapshot.experiment.axes):
        return [("", snapshot)]
    if not len(parts.everyone.places):
        return []
    is_split = parts.by == target.experiment.class_axis and parts.are_few
    chosen = [parts[index] for index in range(len(parts))] if is_split else [parts.everyone]
    return [(part.label, part.of(snapshot)) for part in chosen]


def _transposed(curve: Curve) -> Curve:
    """Error bars and the markers of bounds can only point up and down."""
    bound = Bound.UNKNOWN if curve.bound in (Bound.LOWER, Bound.UPPER) else curve.bound
    return replace(curve, x=curve.y, y=np.where(np.isnan(curve.y), np.nan, curve.x), error=None, bound=bound)
