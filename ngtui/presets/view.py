"""The [view] table: how a result is drawn. It never affects a number."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Expression
from engine.basics.syntax import parse as parse_formula
from engine.basics.syntax import tidied
from engine.basics.text import printable, quoted
from engine.experiment.parameters import PARAMETERS, Declared, find, letters
from engine.experiment.reading import located
from engine.experiment.tables import checked
from engine.experiment.values import Axis, parse, real, unquoted
from engine.measures import quantity_names

OVERLAYS = ("theory", "tie", "majority")
LIVE_VIEWS = ("densities", "triangle", "agents", "bands", "lattice")
"""The last is another name for agents."""
LEGEND_PLACES = ("auto", "none", "upper-left", "upper-right", "lower-left", "lower-right", "right", "below")
"""The corners are inside the axes, and the last two places are outside."""
LABELS = ("title", "xlabel", "ylabel")
KINDS: dict[str, type] = {"x": str, "y": str, "lines": list, "show": list, "overlays": list, "crossover": str}
KINDS |= {"cursor": dict, "hide_consensus": bool, "live": str, "fit": bool, "compare": object}
KINDS |= dict.fromkeys((*LABELS, "xscale", "yscale", "legend"), str) | dict.fromkeys(("xlim", "ylim", "size"), object)
_LABELLED_SIDES = {"x": "x", "y": "y", "show": "y"}
_INCHES = {"": 1.0, "in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4}
_SMALLEST_SIZE, _LARGEST_SIZE = 1.0, 40.0

Limits = tuple[float | None, float | None]
"""The two ends of an axis. One that is None follows the data."""


@dataclass(frozen=True)
class View:
    x: str | None = None
    """An axis, or a formula."""
    y: str | None = None
    lines: tuple[str, ...] | None = None
    """Axes whose values are drawn as curves in one plot."""
    show: tuple[str, ...] = ()
    """Quantities, or formulas."""
    overlays: tuple[str, ...] | None = None
    crossover: str | None = None
    """An axis: the edge of the capped region at each of its values is drawn over the map."""
    cursor: dict[str, Any] = field(default_factory=dict)
    hide_consensus: bool = False
    """End each curve where the population has gone over to A."""
    live: str = "densities"
    fit: bool = False
    compare: dict[str, str] = field(default_factory=dict)
    """The paths of result folders and CSV files, by their names in the legend."""
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    """These three may hold matplotlib's math text. None is the default, and empty text is no label."""
    xscale: str | None = None
    yscale: str | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    legend: str = "auto"
    size: tuple[float, ...] | None = None
    """The width of an exported figure in inches, and its height if that is given."""

    @staticmethod
    def read(table: Any, folder: Path | None = None, declared: Declared = PARAMETERS) -> "View":
        """Files to compare with are looked for from `folder`."""
        found, readers = checked(table, KINDS, "[view]"), _READERS | _readers_of_axes(declared)
        for key, value in found.items():
            try:
                found[key] = _compared(value, folder) if key == "compare" else readers[key](value)
            except InputError as error:
                raise InputError(f"{key} in [view]: {error}") from None
        for side in "xy":
            ends = [end for end in found.get(f"{side}lim", ()) if end is not None]
            if found.get(f"{side}scale") == "log" and min(ends, default=1) <= 0:
                raise InputError(f"{side}lim in [view]: a logarithmic axis cannot reach {min(ends):g}. Raise that end.")
        return View(**found)

    def to_plain(self) -> dict[str, Any]:
        usual = asdict(View())
        plain = {key: value for key, value in asdict(self).items() if value != usual[key]}
        limits = plain.keys() & {"xlim", "ylim"}
        return plain | {key: ["auto" if end is None else end for end in plain[key]] for key in limits}

    def override(self, changes: Mapping[str, Any], declared: Declared = PARAMETERS) -> "View":
        """With some keys changed, of which None restores the default. A new x or show drops the old one's label."""
        unset = checked({key: None for key in changes if changes[key] is None}, dict.fromkeys(KINDS, object), "[view]")
        new = checked({key: value for key, value in changes.items() if value is not None}, KINDS, "[view]")
        base = self.without_labels(side for key, side in _LABELLED_SIDES.items() if key in changes)
        kept = {key: _as_in_a_file(value) for key, value in base.to_plain().items() if key not in unset}
        if "cursor" in new:
            new["cursor"] = {**self.cursor, **View.read({"cursor": new["cursor"]}, None, declared).cursor}
        return View.read(kept | new, None, declared)

    def without_parameters(self, gone: Collection[str]) -> "View":
        """For an experiment whose game no longer has these parameters."""
        axes: dict[str, Any] = {key: None for key in ("x", "y", "crossover") if getattr(self, key) in gone}
        lines = self.lines and tuple(name for name in self.lines if name not in gone)
        return replace(
            self, **axes, lines=lines, cursor={name: at for name, at in self.cursor.items() if name not in gone}
        )

    def without_labels(self, sides: Iterable[str]) -> "View":
        """Without the label and the limits of the x axis, the y axis or both, for a figure of something else."""
        cleared: dict[str, Any] = {side + key: None for side in sides for key in ("label", "lim")}
        return replace(self, **cleared)


def _as_in_a_file(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _one_of(word: Any, known: Iterable[str]) -> str:
    for name in known:
        if letters(name) == letters(str(word)):
            return name
    remedy = suggest(str(word), known, f"Use {', '.join(known)}.")
    raise InputError(f"it cannot be {quoted(word)}. {remedy}")


def _readers_of_axes(declared: Declared) -> dict[str, Any]:
    def axis(name: Any) -> str:
        return find(str(name), declared).name

    return {
        "x": lambda text: _name_or_formula(text, axis),
        "y": axis,
        "lines": lambda names: tuple(map(axis, names)),
        "crossover": axis,
        "cursor": lambda table: _cursor(table, declared),
    }


def _name_or_formula(text: Any, as_name: Callable[[str], str]) -> str:
    """A name may be spelt with dashes, as in n-a, but one in front is a minus sign."""
    if not tidied(str(text)).lstrip("( ").startswith("-"):
        with suppress(InputError):
            return as_name(str(text))
    parse_formula(formula := tidied(str(text)))
    return formula


def _quantity(name: str) -> str:
    return _one_of(name, sorted(quantity_names()))


def _cursor(table: Mapping[str, Any], declared: Declared) -> dict[str, Any]:
    cursor = {find(name, declared).name: parse(find(name, declared), value) for name, value in table.items()}
    if any(isinstance(value, Axis | Expression | None) for value in cursor.values()):
        raise InputError("it takes one value for each axis.")
    return cursor


def _label(text: str) -> str:
    between_dollars = re.split(r"(?<!\\)\$", text)[1:-1:2]
    if any(sign < " " for math in between_dollars for sign in math):
        raise InputError(
            r"its math text holds a control character, as \t in \tau becomes in double quotation marks. "
            "Use single ones in a file, and r'...' in Python."
        )
    return "\n".join(map(printable, text.split("\n")))


def _items(value: Any, separators: str) -> list[Any]:
    """The entries of a list, or of text such as "0, 1"."""
    if isinstance(value, str):
        return [unquoted(item) for item in re.split(separators, value.strip().lstrip("[(").rstrip("])"))]
    return list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else [value]


def _limits(value: Any) -> Limits:
    ends = _items(value, "[,:]")
    if len(ends) != 2:
        raise InputError("it takes two ends, as in [0, 0.5]. Write auto for an end that should follow the data.")
    low, high = (None if str(end).lower() in ("", "auto", "none") else float(real(end)) for end in ends)
    if low is not None and low == high:
        raise InputError(f"both ends are {low:g}. Give two different ones.")
    return low, high


def _size(value: Any) -> tuple[float, ...]:
    """A unit after the last length holds for both, as in 86x60mm."""
    lengths = [re.split(r"\s*(mm|cm|in)$", str(item).strip().lower()) for item in _items(value, "[,x×]")]
    if len(lengths) not in (1, 2):
        raise InputError('it takes a width and a height in inches, as in [3.4, 2.6], or with a unit, as in "86mm".')
    units = [parts[1] if len(parts) > 1 else "" for parts in lengths]
    inches = tuple(real(parts[0]) * _INCHES[unit or units[-1]] for parts, unit in zip(lengths, units, strict=True))
    for length in inches:
        if not _SMALLEST_SIZE <= length <= _LARGEST_SIZE:
            raise InputError(
                f"{length:.3g} inches is out of range. Give {_SMALLEST_SIZE:g} to {_LARGEST_SIZE:g} inches, "
                'or add a unit, as in "86mm".'
            )
    return inches


def _compared(value: Any, folder: Path | None) -> dict[str, str]:
    """A path without a name of its own goes by its last part, or by the whole if two would have the same name."""
    listed = (
        list(value.values()) if isinstance(value, Mapping) else value if isinstance(value, list | tuple) else [value]
    )
    if not all(isinstance(path, str | Path) and str(path) and "\0" not in str(path) for path in listed):
        raise InputError('it takes the paths of result folders or CSV files, as in ["points.csv"].')
    if not isinstance(value, Mapping):
        paths = list(map(str, listed))
        names = [Path(path).name.removesuffix(".csv") for path in paths]
        pairs = zip(names, paths, strict=True)
        value = {name if name and names.count(name) == 1 else path: path for name, path in pairs}
    return {printable(name): located(str(path), folder) for name, path in value.items()}


_READERS: dict[str, Any] = {
    "show": lambda texts: tuple(_name_or_formula(text, _quantity) for text in texts),
    "overlays": lambda words: tuple(_one_of(word, OVERLAYS) for word in words),
    "live": lambda word: _one_of(word, LIVE_VIEWS),
    "legend": lambda word: _one_of(word, LEGEND_PLACES),
    "size": _size,
    **dict.fromkeys(("hide_consensus", "fit"), bool),
    **dict.fromkeys(LABELS, _label),
    **dict.fromkeys(("xscale", "yscale"), lambda word: _one_of(word, ("linear", "log"))),
    **dict.fromkeys(("xlim", "ylim"), _limits),
}
