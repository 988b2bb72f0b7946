"""The curves of another result folder, built as ours are."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, product

from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.measures import measure_of, quantity_names
from engine.measures.base import TIME
from engine.measures.orbits import ORBIT
from engine.scan.result import Snapshot
from ngtui.figures.layout import Layout
from ngtui.figures.page import Page
from ngtui.figures.parts import parts_of
from ngtui.figures.reductions import Reductions
from ngtui.figures.shapes import Plot
from ngtui.figures.view.compare.target import CRITICAL, RECIPROCALS, Compared, Target, value_at
from ngtui.presets.preset import Preset
from ngtui.presets.view import View

_UNFINISHED = "it is unfinished, so its curves may change. Give it to ngtui run to finish it."


class _PageOfOneCurve(Page):
    @cached_property
    def layout(self) -> Layout:
        family = Layout.of(self.snapshot.experiment, self.preset.view)
        return replace(family, lines=(), pages=(*family.lines, *family.pages))


def from_result(snapshot: Snapshot, target: Target) -> Iterator[Compared]:
    experiment, along = snapshot.experiment, _axis_along(snapshot, target)
    quantities = {CRITICAL: ""} if target.layout.y else target.quantities
    removed = Layout.of(experiment, View(show=tuple(quantities))).removed_axes
    if along in removed:
        raise InputError(f"{target.name} does not depend on {along}. Show it in a figure of its own.")
    axes = {name: axis.values for name, axis in experiment.axes.items() if name not in (along, *removed)}
    x = target.layout.x_formula or (along if along in experiment.axes else None)
    for (part, narrowed), (name, label) in product(_parts(snapshot, target, along), quantities.items()):
        view = View(x=x, lines=tuple(axes), show=(name,), hide_consensus=target.view.hide_consensus)
        preset, reductions = Preset(experiment=experiment, view=view), Reductions(narrowed, view)
        remarks = tuple(chain(() if snapshot.complete else [_UNFINISHED], *reductions.remarks.values()))
        for point in target.members(axes):
            cursor = dict.fromkeys((along, *removed), 0) | {axis: axes[axis].index(point[axis]) for axis in point}
            plot = reductions.figure(_PageOfOneCurve(preset, reductions.plain, cursor, name, with_overlays=False))
            if not isinstance(plot, Plot):
                continue
            fixed = {axis: value_at(experiment, point, axis) for axis in target.other_axes}
            words = target.words({axis: value for axis, value in (fixed | point).items() if value is not None})
            curves, words = plot.curves, [*words, *filter(None, [part, label])]
            if ORBIT in snapshot.axes and not plot.y.names:  # dashes cannot mean both compared and unstable
                curves, words = (
                    [each for each in curves if not each.dashes and each.colour != "ink"],
                    [*words, "stable"],
                )
            if plot.x.names:
                values = snapshot.axes[along]
                values = target.places(along, values.tolist()) if target.has_names(along) else values
                curves = [replace(curve, x=values[curve.x.astype(int)].astype(float)) for curve in curves]
            sides = target.layout.x_formula or along, experiment["solve"] if name == CRITICAL else name
            yield Compared(words, [target.converted(curve, *sides) for curve in curves], remarks)


def _axis_along(snapshot: Snapshot, target: Target) -> str:
    """The axis of the folder that its curves run along. It raises InputError if the folder cannot give our curves."""
    experiment, measure, wanted = snapshot.experiment, measure_of(snapshot.experiment), str(target.along)
    if target.layout.y or target.name == CRITICAL:
        solved = [side for side in target.sides if experiment.solved in (side, RECIPROCALS.get(side, side))]
        if not solved:
            found = f"it solves for {experiment.solved}" if experiment.solved else f"it has measure={measure.name}"
            either = joined(name for name in target.sides[::-1] if name in target.experiment.parameters)
            raise InputError(f"{found}. This figure takes a folder with measure=threshold and solve={either}.")
        wanted = target.sides[1] if solved == [wanted] else wanted
    elif target.name in quantity_names() - {each.name for each in measure.quantities if each.drawable}:
        ours = measure_of(target.experiment).name
        raise InputError(f"it has measure={measure.name}, without {target.name}. Give a folder with measure={ours}.")
    elif CRITICAL in target.name and experiment.solved != target.experiment.solved:
        raise InputError(f"its critical value is not one of {target.experiment.solved}. Give a folder that solves it.")
    axes = [TIME] if TIME in snapshot.axes else list(experiment.axes or snapshot.axes.keys() & {"degree"})
    # A formula for x can be drawn along another axis than ours.
    own = Layout.of(experiment, View(x=target.layout.x_formula))
    if found := next((name for name in (wanted, RECIPROCALS.get(wanted), own.x_formula and own.x) if name in axes), ""):
        return found
    has = f"it runs along {joined(axes, 'and')}" if axes else "it has no axis"
    raise InputError(f"{has}, but the figure needs values along {wanted}. Give a folder that has those.")


def _parts(snapshot: Snapshot, target: Target, along: str) -> list[tuple[str, Snapshot]]:
    """With `by`: each part of the population where we draw those too, and otherwise everyone."""
    parts = parts_of(snapshot)
    if parts is None or (along == parts.by and along not in snapshot.experiment.axes):
        return [("", snapshot)]
    chosen = parts.each if parts.by == target.experiment.class_axis and parts.are_few else [parts.everyone]
    return [(part.label, part.of(snapshot)) for part in chosen if len(part.places)]
