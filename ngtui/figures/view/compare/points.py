"""Which columns of a file are the points of a figure."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import listed
from engine.experiment.parameters import PARAMETERS, find, letters
from engine.measures import MEASURES, measure_of, quantity_names
from engine.measures.base import TIME
from ngtui.figures.shapes import Curve
from ngtui.figures.view.compare.table import PointColumn
from ngtui.figures.view.compare.target import CRITICAL, RECIPROCALS, Compared, Target, inverted

_ERROR = re.compile(
    r"(y|std?\.?|standard)?(err|errors?|errorbars?|dev|deviation)|[dδσ]y|σ|±|sigma|s[de]m?|std|uncertainty"
)
_UNIT = re.compile(r"\s*[\[(].*[\])]$")


def from_columns(columns: list[PointColumn], target: Target) -> Iterator[Compared]:
    named = _by_name(columns, target)
    across, up = target.sides
    wanted = {up: ""} if target.layout.y or target.name == CRITICAL else target.quantities
    x, drawn = _find(named, across), {found: name for name in wanted if (found := _find(named, name))}
    if x is None or not drawn:
        x, drawn = _as_plotted(columns, named, target, x, drawn)
    axes = _further_axes(named, target, x, {*drawn})
    across_values = target.numbers(x, named[x].values) if target.has_names(x) else named[x].numbers
    values = {name: np.array(named[name].values, object) for name in axes}
    for point, (y, name) in product(target.members(axes), drawn.items()):
        rows = np.ones(len(across_values), bool)
        for axis, value in point.items():
            rows &= values[axis] == value
        errors = named.get(f"{y}_err") or (named.get("error") if len(drawn) == 1 else None)
        if errors and (negative := np.flatnonzero(errors.numbers < 0)).size:
            raise errors.rows[negative[0]].fault("has a negative error. Give the half-length of the error bar.")
        error = errors.numbers[rows] if errors else None
        curve = Curve("", across_values[rows], named[y].numbers[rows], "", error=error, points=True, joined=False)
        words = target.words({axis: value for axis, value in point.items() if value != ""})
        yield Compared(
            [*words, *filter(None, [wanted.get(name)])], [inverted(curve, x != across, y == RECIPROCALS.get(up))]
        )


def _find(named: dict[str, PointColumn], name: str) -> str | None:
    return next((each for each in (name, RECIPROCALS.get(name)) if each in named), None)


def _by_name(columns: list[PointColumn], target: Target) -> dict[str, PointColumn]:
    """The columns whose titles we know. As in `Target.sides`, a critical value takes the name of its parameter."""
    quantities = [
        each for measure in (*MEASURES.values(), measure_of(target.experiment)) for each in measure.quantities
    ]
    known = {letters(word): each.name for each in quantities for word in (each.title, each.label, each.name)}
    own = target.experiment.parameters.keys() - PARAMETERS.keys()
    known |= {letters(name): name for name in (TIME, "node", *own, target.name, *target.sides)}
    known |= {f"{word}err": f"{name}_err" for word, name in known.items()} | dict(zip("xy", target.sides, strict=True))
    solve = next((column.fields[0] for column in columns if "solve" in column.titles), target.experiment.solved)
    named: dict[str, PointColumn] = {}
    for column in columns:
        meanings = (_meaning(text, known) for title in column.titles for text in (title, _UNIT.sub("", title)))
        name = next(filter(None, meanings), "")
        name = name.replace(CRITICAL, solve) if solve and name.removesuffix("_err") == CRITICAL else name
        if name and any(column.fields) and named.setdefault(name, column) is not column:
            both = f"columns {named[name].index + 1} and {column.index + 1}"
            raise InputError(f"{both} both stand for {name}. Keep one, or put each in a file of its own.")
    is_threshold = any(CRITICAL in column.titles for column in columns)
    if target.layout.y and not is_threshold and (values := [name for name in named if name in quantity_names()]):
        raise InputError(f"values of {values[0]} cannot be drawn over a map. Give only the map's two axes as columns.")
    return named


def _meaning(title: str, known: dict[str, str]) -> str:
    if name := known.get(letters(title)):
        return name
    with suppress(InputError):
        return find(title).name
    return "error" if _ERROR.fullmatch(letters(title)) else ""


def _as_plotted(
    columns: list[PointColumn], named: dict[str, PointColumn], target: Target, x: str | None, drawn: dict[str, str]
) -> tuple[str, dict[str, str]]:
    """Gives the names of our sides to the columns without known titles, if that is the only way to read them."""
    (across, up), known = target.sides, {column.index for column in named.values()}
    lacking = [across] * (x is None) + [up] * (not drawn)
    unnamed = [column for column in columns if column.index not in known and column.has_numbers]
    expected = {x, *drawn, *(f"{name}_err" for name in (up, *drawn)), "error", *target.other_axes}
    titles = f"{across},{up}"
    if foreign := [name for name in named if name not in expected]:
        raise InputError(
            f"it has {listed(foreign, 3)}, but no column titled {' or '.join(lacking)}, and the figure is of {up} "
            f"against {across}. If that is what the file holds, give it the titles {titles}."
        )
    if len(unnamed) != len(lacking):
        raise InputError(
            f"line {columns[0].rows[0].line}: it is not clear which columns are {across} and {up}. Put titles above "
            f"them, as in {titles}, and {up}_err above any errors."
        )
    if not drawn and not target.layout.y and target.layout.quantities[0] not in target.quantities:
        raise InputError(f"its points are taken to be of {target.layout.quantities[0]}. Title a column {up} for that.")
    named |= dict(zip(lacking, unnamed, strict=True))
    return x or across, drawn or {up: ""}


def _further_axes(named: dict[str, PointColumn], target: Target, x: str, drawn: set[str]) -> dict[str, list[object]]:
    """The values of our other axes, and of any further parameter that tells rows with the same x apart."""
    axes: dict[str, list[object]] = {}
    keys: list[object] = list(named[x].fields)
    ours = {_find(named, name) for name in target.other_axes}
    possible = {*target.experiment.parameters, TIME, "node"} - {x, *drawn}
    for name in sorted((name for name in named if name in possible), key=lambda name: name not in ours):
        values = named[name].values
        if name in ours or (len(set(values)) > 1 and len(set(zip(keys, values, strict=True))) > len(set(keys))):
            axes[name], keys = list(dict.fromkeys(values)), list(zip(keys, values, strict=True))
    return axes
