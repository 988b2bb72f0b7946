"""Picks the numbers of one page, curve or cell out of a result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats, Values
from engine.basics.text import joined
from engine.basics.words import number, shown
from engine.experiment import Experiment
from engine.experiment.parameters import label
from engine.experiment.values import Range
from engine.measures import measure_of
from engine.measures.base import TIME
from engine.measures.bounds import as_shown, kind_of, over_finished
from engine.measures.lead import lead_error
from engine.measures.quantities import Quantity
from engine.scan.result import Snapshot
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.symbols import axis_label, meaning, value_label
from ngtui.figures.labels.typeset import typeset
from ngtui.figures.layout import Cursor, point_at
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import BOUND_STATUSES, Status
from ngtui.formatting import settings
from ngtui.presets.view_formulas import is_formula
from ngtui.wording.measurement import Measurement


def cut(snapshot: Snapshot, array: Array, cursor: Cursor, along: tuple[str, ...]) -> Array:
    """The part of an array that passes through the cursor, with the dimensions `along` in that order."""
    names = list(snapshot.axes)
    index: tuple[Any, ...] = tuple(slice(None) if name in along else cursor[name] for name in names)
    kept = [name for name in names if name in along]
    return np.asarray(snapshot.spread(array)[index]).transpose([kept.index(name) for name in along])


def place_of(snapshot: Snapshot, cursor: Cursor, names: tuple[str, ...]) -> str:
    """The cursor's values on these axes, with three digits or as many as tell them from their neighbours."""
    parts = []
    for name in names:
        values, index = snapshot.experiment.axes[name].values, cursor[name]
        if isinstance(values[index], float):
            near = set(values[max(index - 1, 0) : index + 2])
            digits = next((count for count in range(3, 15) if len({number(v, count) for v in near}) == len(near)), 15)
            parts.append(f"{label(name)} = {number(values[index], digits)}")
        else:
            parts.append(settings({name: values[index]}))
    return ", ".join(parts)


def declared(snapshot: Snapshot, name: str) -> Quantity:
    if is_formula(name):
        return Quantity(name, in_characters(typeset(name)))
    return measure_of(snapshot.experiment).quantity(name, snapshot.experiment)


def quantity(snapshot: Snapshot, name: str) -> Floats:
    """The array of a quantity, over the runs that have a value. It is NaN where it has not been computed yet."""
    if formula := declared(snapshot, name).formula:
        return formula(snapshot.values)
    values = over_finished(snapshot.values, name)
    return np.full(snapshot.started.shape, np.nan) if values is None else values


def drawn_values(snapshot: Snapshot, name: str) -> Floats:
    """As `quantity`, but with its bound in place of a mean that leaves out runs."""
    return as_shown(snapshot.values, name) if name in snapshot.values else quantity(snapshot, name)


def errors_of(snapshot: Snapshot, name: str) -> Floats | None:
    if name == "lead" and "n_a_err" in snapshot.values:
        return lead_error(snapshot.values)
    return over_finished(snapshot.values, name, "_err")


def final_values(snapshot: Snapshot, values: Mapping[str, Array]) -> Values:
    """Some values of a result with `by`, at its last time if it has a time axis. The classes stay the last axis."""
    return {name: array[..., -1, :] if TIME in snapshot.axes else array for name, array in values.items()}


def measurement_at(snapshot: Snapshot, cursor: Cursor, along: tuple[str, ...] = ()) -> Measurement:
    """Every value of the cell under the cursor, or of the cells `along` some axes, in the order of the result."""
    experiment, kept = snapshot.experiment, (*along, *snapshot.inner_axes)
    values = {name: cut(snapshot, array, cursor, kept) for name, array in snapshot.values.items()}
    values |= {each.name: each.formula(values) for each in measure_of(experiment).quantities if each.formula}
    point = experiment.at(point_at(experiment, cursor, tuple(name for name in experiment.axes if name not in along)))
    place: tuple[Any, ...] = tuple(slice(None) if name in along else cursor[name] for name in experiment.axes)
    details = {name: np.asarray(array[place]) for name, array in snapshot.details.items()}
    return Measurement(point, values, {name: snapshot.axes[name] for name in kept}, details)


def statuses(snapshot: Snapshot, name: str, cursor: Cursor, along: tuple[str, ...]) -> Array:
    """The `Status` of a quantity in each cell of a cut through the cursor."""

    def part(array: Array) -> Array:
        return cut(snapshot, array, cursor, along)

    missing = np.isnan(part(quantity(snapshot, name)))
    found = np.where(missing, Status.ABSENT, Status.VALUE)
    if event := declared(snapshot, name).event:
        found[missing & (part(quantity(snapshot, event.probability)) == 0)] = Status.NEVER
    for bound, status in BOUND_STATUSES.items() if (kind := kind_of(name)) in snapshot.details else ():
        found[part(snapshot.details[kind]) == bound] = status
    if event and event.capped:
        found[missing & (part(snapshot.values["capped"]) > 0)] = Status.CAPPED
    found[~part(snapshot.started)] = Status.PENDING
    return found


def with_doubt(title: str, snapshot: Snapshot) -> str:
    """The title of the figure of a single cell, which has no place for a marker that says that it is unsettled."""
    return f"{title}, not settled" if snapshot.details.get(kind_of("n_a")) else title


def conditions_of(experiment: Experiment) -> str:
    """What the measure needs stated with its values. Where that holds only for agents, it says so."""
    stated = {(measure_of(each).conditions(each), each.has_agents) for each in experiment.variants}
    if not (texts := sorted(text for text, _ in stated if text)):
        return ""
    is_about_agents = ("", False) in stated and all(has_agents for text, has_agents in stated if text)
    return f"agents: {joined(texts)}" if is_about_agents else joined(texts)


def status_names(snapshot: Snapshot, name: str) -> dict[Status, str]:
    """The measure's own words for why a cell has no value."""
    event = declared(snapshot, name).event
    return {
        Status.NEVER: event.never if event else "",
        Status.CAPPED: event.capped if event else "",
        Status.ABSENT: "impossible" if snapshot.impossible.any() else "no value",
    }


def positions(snapshot: Snapshot, name: str, cells: bool) -> tuple[Scale, Floats]:
    """The scale of an axis, and its values' positions on it. With `cells`, each gets an equal width, as in a map."""
    scale, places = _positions(snapshot, name, cells)
    names = tuple(value_label(name, value) for value in snapshot.axes[name].tolist()) if scale.names else ()
    return replace(scale, meaning=meaning(name), printed=axis_label(name), printed_names=names), places


def _is_nearer_to_geometric(values: Floats) -> bool:
    """Whether a logarithmic axis spaces the values more evenly than a linear one."""
    values = np.unique(values)
    if len(values) < 3 or values[0] <= 0:
        return False
    linear, logarithmic = (np.std(steps / steps.sum()) for steps in (np.diff(values), np.diff(np.log(values))))
    return bool(logarithmic < linear)


def _positions(snapshot: Snapshot, name: str, cells: bool) -> tuple[Scale, Floats]:
    values, axis = snapshot.axes[name], snapshot.experiment.axes.get(name)
    numeric = axis.numeric if axis else values.dtype.kind in "if"
    if numeric and len(values) > 1:
        log = axis.log if isinstance(axis, Range) else _is_nearer_to_geometric(values)
        whole = values.dtype.kind == "i"
        if not cells:
            margin = 0.03 if len(values) < 30 and name != TIME else 0
            return replace(Scale.around(label(name), values, log, margin), whole=whole), values
        steps = np.diff(np.log(values) if log else values)
        if steps[0] and np.allclose(steps, steps[0], rtol=0.05, atol=0):
            centres, margin = Scale(label(name), values[0], values[-1], log, whole=whole), 0.5 / (len(values) - 1)
            return replace(centres, start=float(centres.value(-margin)), stop=float(centres.value(1 + margin))), values
    return Scale.named(label(name), tuple(map(shown, values.tolist()))), np.arange(len(values), dtype=float)
