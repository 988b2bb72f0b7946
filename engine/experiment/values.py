"""What a parameter can be set to, and how that is read from text, TOML or Python."""

import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from engine.basics.errors import InputError, suggest
from engine.basics.expression import CONDITIONS, Expression, substituted, written
from engine.basics.text import joined, quoted
from engine.experiment.declaration import Parameter
from engine.experiment.games.names import as_written
from engine.experiment.parameters import (
    DENSITY_NAMES,
    PARAMETERS,
    Declared,
    UnknownParameter,
    find,
    find_solvable,
    letters,
)

MAX_CELLS = 20_000_000

Scalar = float | int | str | bool | tuple[float, ...] | None


@dataclass(frozen=True)
class Listed:
    """An axis whose values are spelt out."""

    values: tuple[Any, ...]

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def numeric(self) -> bool:
        """Whether it has neither words nor flags. An axis such as names=[3,unlimited] is a list of words."""
        return not any(isinstance(value, str | bool) for value in self.values)


@dataclass(frozen=True)
class Range:
    """An axis of evenly spaced values. A centred one holds the midpoints of `steps` equal parts."""

    start: float
    stop: float
    steps: int
    log: bool = False
    centred: bool = False
    whole: bool = False
    numeric: ClassVar[bool] = True

    def __len__(self) -> int:
        return len(self.values) if self.whole else self.steps

    @cached_property
    def values(self) -> tuple[Any, ...]:
        offset, parts = (0.5, self.steps) if self.centred else (0.0, max(self.steps - 1, 1))
        shares = ((index + offset) / parts for index in range(self.steps))
        if self.log:
            exact = (self.start * (self.stop / self.start) ** share for share in shares)
        else:
            exact = (self.start * (1 - share) + self.stop * share for share in shares)
        if self.whole:
            return tuple(dict.fromkeys(round(value) for value in exact))
        return tuple(float(f"{value:.15g}") for value in exact)  # 0.3, not 0.30000000000000004


Axis = Listed | Range
Value = Scalar | Axis | Expression
"""An Expression is a *tie*, which follows other parameters."""

_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_HYPHENATED = re.compile(r"[^\W\d]\w*-([^\W\d]\w*)")
_RANGE_KEYS = ("from", "to", "steps", "log", "centred")


def parse(parameter: Parameter, raw: Any, declared: Declared = PARAMETERS) -> Value:
    """Check `raw` against the parameter's declaration. A tie or `solve` may name any of those `declared`."""
    try:
        value = _parse(parameter, raw, declared)
    except InputError as error:
        raise InputError(f"{parameter.name}: {error}") from None
    if isinstance(value, Axis) and not parameter.scan:
        raise InputError(f"{parameter.name} cannot be an axis, as it shapes the whole result. Give one value.")
    return value


def _parse(parameter: Parameter, raw: Any, declared: Declared) -> Value:
    if isinstance(raw, Expression):
        return raw
    if isinstance(raw, Axis):
        raw = plain(raw)
    if hasattr(raw, "tolist"):
        raw = raw.tolist()
    if isinstance(raw, os.PathLike):
        raw = os.fspath(raw)
    if isinstance(raw, str):
        raw = _from_text(parameter, unquoted(raw), declared)
    if raw is None or isinstance(raw, Expression):
        return raw
    if isinstance(raw, Mapping):
        return _range(parameter, raw)
    several = isinstance(raw, Iterable) and not isinstance(raw, str | bytes)
    if parameter.kind == "times":
        return tuple(sorted(_number(parameter, time) for time in (raw if several else [raw])))
    if not several:
        return _scalar(parameter, raw, declared)
    if parameter.name in ("columns", "missing"):
        return ",".join(map(str, raw))
    if isinstance(raw, range) and len(raw) > MAX_CELLS:
        raise InputError(f"{len(raw):,} values are too many; the limit is {MAX_CELLS:,} cells.")
    values = tuple(_scalar(parameter, item, declared) for item in raw)
    if not values:
        raise InputError("the list is empty. Give at least one value.")
    return Listed(values)


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] in "\"'“‘" and text[-1] in "\"'”’" else text


def _from_text(parameter: Parameter, text: str, declared: Declared) -> Any:
    if not text:
        raise InputError(f"the value is missing. Give {parameter.allowed}.")
    if parameter.unset and text.lower() in (parameter.unset, "none"):
        return None
    if text[0] == "[" and text[-1] == "]":
        return [item for item in re.split(r"[,;]", text[1:-1]) if item.strip()]
    if not parameter.numeric and parameter.kind != "times":
        return text
    if ":" in text:
        start, stop, *rest = (part.strip() for part in text.split(":"))
        if not rest or parameter.kind == "times":
            example = "a list, as in [0,1,5]" if parameter.kind == "times" else f"from:to:steps, as in {text}:50"
            raise InputError(f"{quoted(text)} is incomplete. Write {example}.")
        return {"from": start, "to": stop, "steps": rest[0]} | dict.fromkeys(rest[1:], True)
    return _tie(parameter, text, declared) or text


def _tie(parameter: Parameter, text: str, declared: Declared) -> Expression | None:
    """The formula in a text, if it has a name in it."""
    if not _has_a_name(text) or parameter.choices or parameter.kind == "times":
        return None
    try:
        tie = _formula(text, declared)
    except UnknownParameter as error:
        remedy = suggest(error.name, declared, f"Give {parameter.allowed}.")
        raise InputError(f"{quoted(error.name)} is not a number, and no parameter either. {remedy}") from None
    if not parameter.per_cell:
        raise InputError(
            f"it cannot follow {joined(sorted(map(as_written, tie.names)), 'and')}. Only the media, the shares, the "
            "chances and the lengths of runs can be tied. Give a number, or use cases for values that go together."
        )
    return tie


def read_goal(text: str, declared: Declared) -> Expression:
    try:
        goal = _formula(text, declared, DENSITY_NAMES)
    except UnknownParameter as error:
        known = joined(DENSITY_NAMES, "and")
        raise InputError(f"there is no {quoted(error.name)}. Use parameters, and the means {known}.") from None
    if not isinstance(goal.tree, tuple) or goal.tree[0] not in CONDITIONS or goal.names.isdisjoint(DENSITY_NAMES):
        raise InputError(f"{quoted(text)} is no condition on {joined(DENSITY_NAMES)}. Write one such as n_a > 0.9.")
    return goal


def _has_a_name(text: str) -> bool:
    """A function is none, and nor is the e of 1e3, or nan."""
    return bool(re.search(r"(?<![\w.])(?!(nan|inf|infinity)\b)[^\W\d]\w*+(?!\s*\()", text, re.IGNORECASE))


def _formula(text: str, declared: Declared, quantities: Collection[str] = ()) -> Expression:
    """A formula in numeric parameters and `quantities`. Its text is spelt anew, so that equal ones compare equal."""

    def proper_name(word: str) -> str:
        for name in quantities:
            if letters(name) == letters(word):
                return name
        if not (parameter := find(word, declared)).numeric:
            raise InputError(f"{parameter.name} is not a number, so a formula cannot use it. Use cases instead.")
        if parameter.name == "seed":
            raise InputError("a formula cannot use the seed, which only chooses the random numbers. Use cases instead.")
        return parameter.name

    def unhyphenated(found: re.Match[str]) -> str:
        """alpha-b is another spelling of alpha_b, unless b is a parameter too."""
        known = {letters(name) for name in declared}
        with suppress(InputError):
            return found[0] if letters(found[1]) in known else find(found[0], declared).name
        return found[0]

    tree = Expression.read(_HYPHENATED.sub(unhyphenated, text), proper_name).tree
    return Expression(written(substituted(tree, as_written)), tree)


def _scalar(parameter: Parameter, raw: Any, declared: Declared) -> Scalar:
    if parameter.numeric:
        return _number_or_word(parameter, raw)
    if isinstance(raw, os.PathLike):
        raw = os.fspath(raw)
    if parameter.kind == "flag":
        return flag(raw)
    if isinstance(raw, bool) and "yes" in parameter.choices:
        return "yes" if raw else "no"
    if isinstance(raw, int | float) and parameter.kind == "text" and parameter.name not in ("case", "encoding"):
        return str(raw)  # a group, a column or a missing value may be a number
    if not isinstance(raw, str):
        raise InputError(f"{quoted(raw)} is not a name. Give {parameter.allowed}.")
    text = unquoted(raw)
    if parameter.kind == "parameter":
        return find_solvable(text, declared).name
    for choice in parameter.choices:
        if letters(choice) == letters(text):
            return choice
    if parameter.kind == "goal" and not re.fullmatch(r"[\w\s-]+", text):
        return read_goal(text, declared).text
    if parameter.kind in ("choice", "goal"):
        remedy = suggest(text, parameter.choices) + f" The choices are {parameter.allowed}."
        raise InputError(f"{quoted(text)} is not a choice. {remedy.strip()}")
    return text


def flag(raw: Any) -> bool:
    word = str(raw).strip().lower()
    if word not in _FLAGS:
        raise InputError(f"{quoted(raw)} is neither true nor false.")
    return _FLAGS[word]


def real(raw: Any) -> float:
    """A finite number from a number or its usual spellings, or from a formula without names, such as 1/3."""
    if isinstance(raw, str):
        text = unquoted(raw).replace("−", "-")
        if re.fullmatch(r"[-+]?[\d.]+(\s*,\s*[\d.]+)+", text):
            raise InputError(f"{quoted(text)} is ambiguous. Write {_comma_readings(text.replace(' ', ''))}.")
        if re.fullmatch(r"\d{1,20}", text):
            return int(text)  # a seed has more digits than a float
        raw = _number_in(text)
    if isinstance(raw, bool) or not hasattr(raw, "__float__") or isinstance(raw, Iterable):
        raise InputError(f"{quoted(raw)} is not a number. Write it as in 0.3 or 1.6e4.")
    if not -1e300 < raw < 1e300:
        raise InputError(f"{quoted(raw)} is not a finite number. Give a real value.")
    return raw if isinstance(raw, int) else float(raw)


def _number_in(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    try:
        return float(Expression.read(text, str).at({}))
    except (InputError, KeyError):
        raise InputError(f"{quoted(text)} is not a number. Write it as in 0.3, 1/3 or 1.6e4.") from None


def _comma_readings(text: str) -> str:
    readings = []
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        readings.append(text.replace(",", ""))
    if text.count(",") == 1 and "." not in text:
        readings.append(text.replace(",", "."))
    return (f"{' or '.join(readings)} for one value, or " if readings else "") + f"[{text}] for a list"


def _number_or_word(parameter: Parameter, raw: Any) -> float | str:
    if not parameter.choices or not (raw == math.inf or (isinstance(raw, str) and not re.search(r"\d", raw))):
        return _number(parameter, raw)
    word = letters(unquoted(str(raw)))
    if word in ("inf", "infinity", "∞"):
        return parameter.choices[-1]
    if word not in parameter.choices:
        raise InputError(
            f"{quoted(raw)} is not a number. {suggest(word, parameter.choices, f'Give {parameter.allowed}.')}"
        )
    return word


def _number(parameter: Parameter, raw: Any) -> float:
    if isinstance(raw, str) and parameter.per_cell and _has_a_name(raw):
        raise InputError(f"{quoted(raw)} is not a number, and a list or a range holds no ties. Use cases for those.")
    number = real(raw)
    if not parameter.low <= number <= parameter.high:
        raise InputError(f"{number:g} is out of range. Give a value from {parameter.allowed}.")
    if parameter.kind != "integer":
        return float(number)
    if number != math.floor(number):
        raise InputError(f"{number:g} is not a whole number. Round it.")
    return int(number)


def _range(parameter: Parameter, raw: Mapping[Any, Any]) -> Range:
    if not parameter.numeric:
        raise InputError(f"only numbers make a range. Give {parameter.allowed}.")
    table = {letters(str(key)).replace("centered", "centred"): value for key, value in raw.items()}
    for key in table:
        if key not in _RANGE_KEYS:
            remedy = suggest(key, _RANGE_KEYS, f"Use {', '.join(_RANGE_KEYS)}.")
            raise InputError(f"a range has no {quoted(key)}. {remedy}")
    if absent := [key for key in _RANGE_KEYS[:3] if key not in table]:
        raise InputError(f"the range lacks {absent[0]}. Write it as in {{ from = 0, to = 1, steps = 50 }}.")
    start, stop, steps = _number(parameter, table["from"]), _number(parameter, table["to"]), real(table["steps"])
    if steps != math.floor(steps) or not 1 <= steps <= MAX_CELLS:
        raise InputError(
            f"a range cannot have {steps:g} steps. The third number counts the values: from 1 to {MAX_CELLS:,}."
        )
    if start == stop and steps > 1:
        raise InputError(f"the range starts and ends at {start:g}. Give two different ends, or one value.")
    log = flag(table.get("log", False))
    if log and min(start, stop) <= 0:
        raise InputError("a logarithmic range cannot reach 0. Start it above 0.")
    return Range(start, stop, int(steps), log, flag(table.get("centred", False)), parameter.kind == "integer")


def plain(value: Value) -> Any:
    """The value as TOML and JSON hold it. `parse` reads it back."""
    if isinstance(value, Range):
        options = {name: True for name in ("log", "centred") if getattr(value, name)}
        return {"from": value.start, "to": value.stop, "steps": value.steps} | options
    if isinstance(value, Listed):
        return list(value.values)
    if isinstance(value, Expression):
        return spell(value)
    return list(value) if isinstance(value, tuple) else value


def spell(value: Value) -> str:
    """The value as it is typed on the command line. `parse` reads it back."""
    if isinstance(value, Range):
        options = [name for name in ("log", "centred") if getattr(value, name)]
        return ":".join([spell(value.start), spell(value.stop), str(value.steps), *options])
    if isinstance(value, Listed | tuple):
        return f"[{','.join(map(spell, value.values if isinstance(value, Listed) else value))}]"
    if isinstance(value, Expression):
        return value.text
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
