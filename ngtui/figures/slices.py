"""Picks the numbers of one page, curve or cell out of a result."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.experiment.parameters import PARAMETERS, label
from engine.scan.result import Snapshot
from engine.experiment.values import Range
from ngtui.figures.layout import Cursor
from ngtui.figures.ruler import Ruler
from ngtui.figures.shapes import State
from ngtui.presets.view import QUANTITIES
from ngtui.words import shown

_MEANINGS = {"alpha": "effectiveness", "beta": "effectiveness", "gamma": "effectiveness", "nu": "frequency"}
_MEANINGS |= {"tau": "period", "phi": "B's delay", "degree": "mean degree", "n": "agents", "t": "time"}
_MEANINGS |= {"n_a0": "initial share", "n_b0": "initial share"}
"""By a parameter's name, or the first part of it."""


def cut(snapshot: Snapshot, array: Array, cursor: Cursor, along: tuple[str, ...]) -> Array:
    """The part of an array that passes through the cursor, with the dimensions `along` in that order."""
    names = list(snapshot.axes)
    if array.ndim < len(names):  # a property of the cell, not of each time
        array = np.broadcast_to(array[..., None], (*array.shape, len(snapshot.axes["t"])))
    index: tuple[Any, ...] = tuple(slice(None) if name in along else cursor[name] for name in names)
    kept = [name for name in names if name in along]
    return np.asarray(array[index]).transpose([kept.index(name) for name in along])


def quantity(snapshot: Snapshot, name: str) -> Floats:
    """A value by name, or NaN where no batch with it has come in."""
    if name == "lead":
        return snapshot.values["n_a"] - snapshot.values["n_b"]
    return snapshot.values.get(name, np.full(snapshot.started.shape, np.nan))


def quantity_title(snapshot: Snapshot, name: str) -> str:
    experiment = snapshot.experiment
    if name == "critical":
        return f"critical {label(experiment['solve'])}"
    return ("mean " if experiment["measure"] == "equilibrium" and name[:2] in ("n_", "le") else "") + QUANTITIES[name]


def states(snapshot: Snapshot, name: str, cursor: Cursor, along: tuple[str, ...]) -> Array:
    def part(array: Array) -> Array:
        return cut(snapshot, array, cursor, along)

    missing = np.isnan(part(quantity(snapshot, name)))
    found = np.where(missing, State.ABSENT, State.VALUE)
    if name in ("messages", "t_star", "critical"):
        found[missing & (part(snapshot.values["success"]) == 0)] = State.NEVER
    if name in ("messages", "t_star") and "capped" in snapshot.values:
        capped = part(snapshot.values["capped"]) > 0
        found[capped] = np.where(missing, State.CAPPED, State.PARTLY_CAPPED)[capped]
    found[~part(snapshot.started)] = State.PENDING
    return found


def state_names(snapshot: Snapshot, name: str) -> dict[State, str]:
    """What it means that a cell has no plain value."""
    overtakes = name != "critical" or snapshot.experiment["fields"] == 1
    return {
        State.NEVER: "A never overtakes" if overtakes else "no threshold",
        State.CAPPED: "capped before A won",
        State.PARTLY_CAPPED: "some runs capped",
        State.ABSENT: "blank: impossible" if snapshot.impossible.any() else "blank: no value",
    }


def positions(snapshot: Snapshot, name: str, cells: bool) -> tuple[Ruler, Floats]:
    """The ruler of an axis, and where its values stand. As `cells` they get equal room, and the ruler covers it."""
    ruler, places = _positions(snapshot, name, cells)
    has_symbol = name == "t" or label(name) != name
    return replace(ruler, meaning=_MEANINGS.get(name, _MEANINGS.get(name.partition("_")[0], "")) * has_symbol), places


def _positions(snapshot: Snapshot, name: str, cells: bool) -> tuple[Ruler, Floats]:
    values, axis = snapshot.axes[name], snapshot.experiment.axes.get(name)
    numeric = name == "t" or PARAMETERS[name].numeric
    log = isinstance(axis, Range) and axis.log
    if numeric and len(values) > 1:
        steps = np.diff(np.log(values) if log else values)
        even = bool(steps[0]) and np.allclose(steps, steps[0], rtol=0.05, atol=0)
        if cells and even:
            centres, margin = Ruler(label(name), values[0], values[-1], log), 0.5 / (len(values) - 1)
            return Ruler(label(name), float(centres.value(-margin)), float(centres.value(1 + margin)), log), values
        if not cells:
            log |= not even and values.min() > 0 and values.max() > 30 * values.min()
            return Ruler.around(label(name), values, bool(log), 0.03 * (len(values) < 30 and name != "t")), values
    return Ruler.named(label(name), tuple(map(shown, values.tolist()))), np.arange(len(values), dtype=float)
