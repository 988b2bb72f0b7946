"""Which columns of a file are the points of a figure, and their error bars."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.errors import InputError
from engine.basics.text import listed
from engine.experiment.parameters import PARAMETERS, find, letters
from engine.measures import MEASURES, quantity_names
from engine.measures.base import TIME
from ngtui.figures.shapes import Curve
from ngtui.figures.view.compare.table import PointColumn
from ngtui.figures.view.compare.target import CRITICAL, RECIPROCALS, Compared, Target

_BARS = {
    "err": r"(y|std?\.?|standard)?(err|errors?|errorbars?|dev|deviation)|[dδσ]y|σ|±|sigma|s[de]m?|std|uncertainty",
    "low": r"(y|ci)?(lo|low|lower)(bound|limit|ci)?|ymin",
    "high": r"(y|ci)?(hi|high|upper)(bound|limit|ci)?|ymax",
}
"""The titles of a column of errors, and of the two ends of error bars. They may follow the name of the quantity."""
_UNIT = re.compile(r"\s*[\[(].*[\])]$")
_Named = dict[str, PointColumn]


def from_columns(columns: list[PointColumn], target: Target) -> Iterator[Compared]:
    named, (across, up) = _by_name(columns, target), target.sides
    wanted = {up: ""} if target.layout.y or target.name == CRITICAL else target.quantities
    lacking = [side for side, names in ((across, [across]), (up, wanted)) if not _found(named, *names)]
    named |= _as_plotted(columns, named, lacking, target) if lacking else {}
    x, drawn = _found(named, across)[0], _found(named, *wanted)
    axes = _further_axes(named, target, x, drawn)
    places = target.places(x, named[x].values) if target.has_names(x) else named[x].numbers
    for point, y in product(target.members(axes), drawn):
        rows = np.ones(len(places), bool)
        for axis, value in point.items():
            rows &= np.array(named[axis].values, object) == value
        bars = _error_bars(named, y, is_alone=len(drawn) == 1)
        error = None if bars is None else bars[..., rows]
        curve = Curve("", places[rows], named[y].numbers[rows], "", error=error, points=True, joined=False)
        words = target.words({axis: value for axis, value in point.items() if value != ""})
        yield Compared([*words, *filter(None, [wanted.get(y)])], [target.converted(curve, x, y)])


def _found(named: _Named, *names: str) -> list[str]:
    """Those of the names that have a column. A period may stand in for its frequency, and the reverse."""
    return [each for name in names if (each := name if name in named else RECIPROCALS.get(name, "")) in named]


def _by_name(columns: list[PointColumn], target: Target) -> _Named:
    """The columns whose titles we know. As in `Target.sides`, a critical value takes the name of its parameter."""
    quantities = [each for measure in MEASURES.values() for each in measure.quantities]
    known = {letters(word): each.name for each in quantities for word in (each.title, each.label, each.name)}
    own = target.experiment.parameters.keys() - PARAMETERS.keys()
    known |= {letters(name): name for name in (TIME, "node", *own, target.name, *target.sides)}
    solve = next((column.fields[0] for column in columns if "solve" in column.titles), target.experiment.solved)
    known = {word: solve if solve and name == CRITICAL else name for word, name in known.items()}
    known |= dict(zip("xy", target.sides, strict=True))
    named: _Named = {}
    for column in columns:
        meanings = (_meaning(text, known) for title in column.titles for text in (title, _UNIT.sub("", title)))
        name = next(filter(None, meanings), "")
        if name and any(column.fields) and named.setdefault(name, column) is not column:
            both = f"columns {named[name].index + 1} and {column.index + 1}"
            raise InputError(f"{both} both stand for {name}. Keep one, or put each in a file of its own.")
    is_threshold = any(CRITICAL in column.titles for column in columns)
    if target.layout.y and not is_threshold and (values := [name for name in named if name in quantity_names()]):
        raise InputError(f"values of {values[0]} cannot be drawn over a map. Give only the map's two axes as columns.")
    return named


def _meaning(title: str, known: dict[str, str]) -> str:
    """A name, or for error bars a name followed by _err, _low or _high. Bars without a name have only that ending."""
    if name := known.get(letters(title)):
        return name
    with suppress(InputError):
        return find(title).name
    for ending, pattern in _BARS.items():
        if (parts := re.fullmatch(f"(.*?)(?:{pattern})", letters(title))) and (not parts[1] or parts[1] in known):
            return f"{known.get(parts[1], '')}_{ending}"
    return ""


def _as_plotted(columns: list[PointColumn], named: _Named, lacking: list[str], target: Target) -> _Named:
    """Gives the names of our sides to the columns without known titles, if that is the only way to read them."""
    (across, up), known = target.sides, {column.index for column in named.values()}
    unnamed = [column for column in columns if column.index not in known and column.has_numbers]
    ours = _found(named, across, up, *target.quantities, *target.other_axes)
    if foreign := [name for name in named if name not in ours and name.rpartition("_")[2] not in _BARS]:
        raise InputError(
            f"it has {listed(foreign, 3)}, but no column titled {' or '.join(lacking)}, and the figure is of {up} "
            f"against {across}. If that is what the file holds, give it the titles {across},{up}."
        )
    if len(unnamed) != len(lacking):
        raise InputError(
            f"line {columns[0].rows[0].line}: it is not clear which columns are {across} and {up}. Put titles above "
            f"them, as in {across},{up}, and {up}_err above any errors."
        )
    if up in lacking and not target.layout.y and target.layout.quantities[0] not in target.quantities:
        raise InputError(f"its points are taken to be of {target.layout.quantities[0]}. Title a column {up} for that.")
    return dict(zip(lacking, unnamed, strict=True))


def _error_bars(named: _Named, y: str, is_alone: bool) -> Floats | None:
    """As `Curve.error`. A standard error is preferred to an interval, because that is what our own bars show."""
    error, low, high = (named.get(f"{y}_{end}") or (named.get(f"_{end}") if is_alone else None) for end in _BARS)
    if error:
        bars, fault = error.numbers, "has a negative error. Give the half-length of the error bar."
    elif low and high:
        bars = np.array([named[y].numbers - low.numbers, high.numbers - named[y].numbers])
        fault = "lies outside its error bar. Give the two ends of the bar as lower and upper, and not their lengths."
    elif low or high:
        raise InputError("its error bars have only one end. Give both lower and upper, or a column titled error.")
    else:
        return None
    if (wrong := np.atleast_2d(bars < 0).any(axis=0)).any():
        raise named[y].rows[int(wrong.argmax())].fault(fault)
    return bars


def _further_axes(named: _Named, target: Target, x: str, drawn: list[str]) -> dict[str, list[object]]:
    """The values of our other axes, and of any further parameter that tells rows with the same x apart."""
    axes: dict[str, list[object]] = {}
    keys: list[object] = list(named[x].fields)
    ours, possible = _found(named, *target.other_axes), {*target.experiment.parameters, TIME, "node"} - {x, *drawn}
    for name in sorted((name for name in named if name in possible), key=lambda name: name not in ours):
        finer: list[object] = list(zip(keys, named[name].values, strict=True))
        if name in ours or len(set(finer)) > len(set(keys)):
            axes[name], keys = list(dict.fromkeys(named[name].values)), finer
    return axes
