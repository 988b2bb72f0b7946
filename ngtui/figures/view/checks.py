"""Checks the keys of a view that a user has just given, before anything is computed."""

from collections.abc import Collection

from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.experiment.parameters import letters
from engine.measures import measure_of
from engine.measures.states import DENSITY, is_by_state
from ngtui.figures.layout import Layout
from ngtui.presets.preset import Preset
from ngtui.presets.view_formulas import ViewFormulas


def check_view(preset: Preset, given: Collection[str]) -> None:
    """Raises InputError for one of the `given` keys that cannot be followed. A file's own keys are not so strict."""
    experiment, view, keys = preset.experiment, preset.view, tuple(map(letters, given))
    if not keys:
        return
    ViewFormulas.of(experiment, view).check(keys)
    layout, axes = Layout.of(experiment, view), experiment.axes
    named = {"x": [] if layout.x_formula else [view.x], "y": [view.y], "crossover": [view.crossover]}
    for key, names in (named | {"lines": list(view.lines or ()), "cursor": list(view.cursor)}).items():
        if key in keys and (strange := [name for name in names if name and name not in (*axes, layout.x)]):
            if key == "cursor" and strange != names:  # the others may come from the file
                continue
            remedy = f"Use {joined(axes)}" if axes else "Give a parameter several values"
            remedy += ", or a formula" if key == "x" else ""
            raise InputError(f"view.{key}: {strange[0]} is no axis here. {remedy}.")
    if "y" in keys and view.y and layout.x_formula:
        raise InputError("view.y makes a map, whose x cannot be a formula. Name that axis in view.lines instead.")
    shown = (*layout.quantities, DENSITY.name) if is_by_state(experiment) else layout.quantities
    if "show" in keys and (missing := [name for name in view.show if name not in shown]):
        measure = measure_of(experiment)
        drawable = joined(each.name for each in measure.quantities if each.drawable and not each.optional)
        raise InputError(f"view.show: measure={measure.name} cannot show {missing[0]}. Use {drawable}, or a formula.")
    if "compare" in keys:
        from ngtui.figures.view.compare import check_comparisons  # it needs NumPy

        check_comparisons(view, experiment)
