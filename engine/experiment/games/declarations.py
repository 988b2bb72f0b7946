"""The states and the parameters that a game declares, and the names that its chances may use."""

import keyword
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.text import joined, one_line, quoted
from engine.experiment.declaration import DYNAMIC, Parameter
from engine.experiment.games.game import SIDES
from engine.experiment.games.names import (
    RESERVED_ENDINGS,
    RESERVED_PARAMETERS,
    RESERVED_WORDS,
    as_written,
    kept_apart,
)
from engine.experiment.parameters import EFFECT_A, EFFECT_B, PARAMETERS, Declared, find, letters
from engine.experiment.tables import checked
from engine.experiment.values import spell

MOST_STATES, _MOST_PARAMETERS, _LONGEST_NAME = 64, 32, 30
SHARED = (*EFFECT_A, *EFFECT_B, "agreement")
"""ngtui's own parameters that a chance may use."""


def read_states(table: Any) -> dict[str, str]:
    """The side of each state. A plain list will do if the states are just A, B and AB."""
    example = 'Give each state its side, as in states = { A = "A", B = "B", AB = "AB" }.'
    if isinstance(table, Mapping | list | tuple) and len(table) > MOST_STATES:
        raise InputError(f"a game may have up to {MOST_STATES} states, and this has {len(table):,}. Merge some.")
    if isinstance(table, list | tuple) and all(state in SIDES for state in table):
        table = {state: state for state in table}
    if not isinstance(table, Mapping):
        raise InputError(f"states should be a table. {example}")
    states: dict[str, str] = {}
    for key, side in table.items():
        name = one_line(key)
        if not 0 < len(name) <= _LONGEST_NAME or any(sign in name for sign in "+:>→"):
            rule = f"Use up to {_LONGEST_NAME} characters, without + : or >."
            raise InputError(f"a state cannot be called {quoted(name)}. {rule}")
        if name in states:
            raise InputError(f"the state {quoted(name)} is listed twice. Keep one.")
        states[name] = one_line(side).upper()
        if states[name] not in SIDES:
            raise InputError(f'the state {quoted(name)} has the side {quoted(side)}. Give "A", "B" or "AB".')
    for side in {"A", "B"}.difference(states.values()):
        raise InputError(f"no state counts for the side {side}, and a game needs both A and B. {example}")
    return states


def read_parameter(name: Any, table: Any, earlier: Mapping[str, Parameter]) -> Parameter:
    """A bare number is the default of a parameter that runs from 0 to 1."""
    name = unicodedata.normalize("NFKC", str(name))  # as Python's parser does to the names in a formula
    _check_name(name, earlier)
    kinds = {"default": float, "from": float, "to": float, "meaning": str}
    found = checked(table if isinstance(table, Mapping) else {"default": table}, kinds, name, has_parameters=False)
    if "default" not in found:
        raise InputError(f"{name} has no default. Write {name} = {{ default = 0.5, from = 0, to = 1 }}.")
    default, low, high = found["default"], found.get("from", 0.0), found.get("to", 1.0)
    if low >= high:
        raise InputError(f"{name} runs from {low:g} to {high:g}. Make from the smaller of the two.")
    if not low <= default <= high:
        raise InputError(
            f"the default of {name}, {default:g}, is outside {low:g} to {high:g}. "
            f"Give its range, as in {name} = {{ default = {default:g}, from = {min(low, 2 * default):g}, "
            f"to = {max(high, 2 * default):g} }}."
        )
    meaning, scan = one_line(found.get("meaning", "A parameter of the game.")), f"{spell(low)}:{spell(high)}:51"
    numbers = {"default": default, "low": low, "high": high, "step": float(f"{(high - low) / 100:.1g}")}
    if _meant_by(name, PARAMETERS):
        name = kept_apart(name)
    return Parameter(name, "", meaning, scan=scan, needs=DYNAMIC, per_cell=True, group="model", **numbers)


def _meant_by(word: str, declared: Declared) -> Parameter | None:
    with suppress(InputError):
        return find(word, declared)
    return None


def _is_reserved_word(name: str) -> bool:
    stems = {letters(name.removesuffix(ending)) for ending in RESERVED_ENDINGS}
    return not stems.isdisjoint(map(letters, RESERVED_WORDS))


def _check_name(name: str, earlier: Declared) -> None:
    if len(earlier) == _MOST_PARAMETERS:
        raise InputError(f"a game may have up to {_MOST_PARAMETERS} parameters. Write numbers in place of some.")
    if not name.isidentifier() or not name[0].isalpha() or len(name) > _LONGEST_NAME:
        rule = f"Use up to {_LONGEST_NAME} letters, digits and _, and begin with a letter."
        raise InputError(f"a parameter cannot be called {quoted(name)}. {rule}")
    if rival := _meant_by(name, earlier):
        both = f"{name} and {as_written(rival.name)}"
        raise InputError(f"{both} count as one name, as case and _ are ignored. Rename one of them.")
    rename = f"Rename it, as in my_{name}."
    if (ours := _meant_by(name, PARAMETERS)) and ours.name in RESERVED_PARAMETERS:
        reading = "" if ours.name == name else f"read as {ours.name}, "
        remedy = "A chance may use it as it is, so remove this line." if ours.name in SHARED else rename
        raise InputError(f"{name} is {reading}one of ngtui's own parameters. {remedy}")
    if _is_reserved_word(name):
        raise InputError(f"{name} has a meaning in ngtui's formulas or results already. {rename}")
    if keyword.iskeyword(name):
        raise InputError(f"{name} is a keyword of Python, so a chance could not name it. {rename}")


def name_in_a_chance(word: str, own: Declared) -> str:
    """The parameter that a word stands for, such as alpha_b for β_B."""
    if parameter := _meant_by(word, own):
        return parameter.name
    usable = [*map(as_written, own), *SHARED]
    parameter = _meant_by(word, PARAMETERS)
    slots = [slot for slot in SHARED if parameter and slot in parameter.slots]
    if len(slots) == 1:
        return slots[0]
    if parameter and slots:
        raise InputError(f"{parameter.name} is short for several effectivenesses. Write {joined(slots)}.")
    if letters(word) in ("na", "nb", "nab"):
        raise InputError(
            f"a chance cannot depend on the density {word}. Write the change as a line of meetings, "
            "whose rate is proportional to the partner's density."
        )
    if (parameter and parameter.name in RESERVED_PARAMETERS) or _is_reserved_word(word):
        raise InputError(
            f"a chance cannot depend on {parameter.name if parameter else word}. "
            f"Use {joined(usable)}, or declare a parameter with another name, as in my_{word} = 0.5."
        )
    _check_name(word, own)  # or else the advice would be refused in turn
    remedy = suggest(word, usable) + f" A new one is declared under [parameters], as in {word} = 0.5."
    raise InputError(f"there is no parameter {quoted(word)}. {remedy.strip()}")
