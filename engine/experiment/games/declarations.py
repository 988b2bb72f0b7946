"""The states and the parameters that a game declares, and the names that its chances may use."""

import keyword
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.text import joined, one_line, quoted
from engine.experiment.declaration import DYNAMIC, Parameter
from engine.experiment.games.chances import FUNCTIONS
from engine.experiment.games.game import SIDES
from engine.experiment.parameters import EFFECT_A, EFFECT_B, PARAMETERS, find, letters
from engine.experiment.tables import checked
from engine.experiment.values import spell

MOST_STATES, _MOST_PARAMETERS, _LONGEST_NAME = 64, 32, 30
SHARED = (*EFFECT_A, *EFFECT_B, "agreement")
"""ngtui's own parameters that a chance may use."""
TAKEN = {*FUNCTIONS, "where", "diff", "mean", "slope", "intercept", "crossing", "peak", "true", "false", "value"}
TAKEN |= {"t", "replica", "orbit", "state", "node", "part", "view", "cases", "games", "preview", "complete", "formula"}
TAKEN |= {"source", "out", "workers", "scheduler", "quick", "metadata", "file", "none", "auto", "inf", "nan"}
"""Names that mean something in formulas, results or `ngtui.run` already. Each measure adds those of its values."""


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
        states[name] = str(side).strip().upper()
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
    return Parameter(name, "", meaning, scan=scan, needs=DYNAMIC, per_cell=True, group="model", **numbers)


def _check_name(name: str, earlier: Mapping[str, Parameter]) -> None:
    if len(earlier) == _MOST_PARAMETERS:
        raise InputError(f"a game may have up to {_MOST_PARAMETERS} parameters. Write numbers in place of some.")
    if not name.isidentifier() or not name[0].isalpha() or len(name) > _LONGEST_NAME:
        rule = f"Use up to {_LONGEST_NAME} letters, digits and _, and begin with a letter."
        raise InputError(f"a parameter cannot be called {quoted(name)}. {rule}")
    rename = f"Rename it, as in my_{name}."
    try:
        rival = find(name, {**PARAMETERS, **earlier}).name
    except InputError:
        spelt = {letters(name), *(letters(name.removesuffix(end)) for end in ("_err", "_low", "_high"))}
        if keyword.iskeyword(name) or not spelt.isdisjoint(map(letters, TAKEN)):
            raise InputError(f"{name} has a meaning in ngtui's formulas or results already. {rename}") from None
        return
    if rival in earlier:
        raise InputError(f"{name} and {rival} count as one name, as case and _ are ignored. Rename one of them.")
    remedy = "A chance may use it as it is, so remove this line." if rival in SHARED else rename
    raise InputError(
        f"{name} is {'' if rival == name else f'read as {rival}, '}one of ngtui's own parameters. {remedy}"
    )


def name_in_a_chance(word: str, own: Mapping[str, Parameter]) -> str:
    """The parameter that a word stands for, such as alpha_b for β_B."""
    parameter = None
    with suppress(InputError):
        parameter = find(word, {**PARAMETERS, **own})
    if parameter is None:
        remedy = suggest(word, [*own, *SHARED]) + f" A new one is declared under [parameters], as in {word} = 0.5."
        raise InputError(f"there is no parameter {quoted(word)}. {remedy.strip()}")
    slots = [slot for slot in (*SHARED, *own) if slot in parameter.slots]
    if len(slots) > 1:
        raise InputError(f"{parameter.name} is short for several effectivenesses. Write {joined(slots)}.")
    if not slots:
        usable = joined([*own, *SHARED])
        raise InputError(f"a chance cannot depend on {parameter.name}. Use {usable}, or declare a new parameter.")
    return slots[0]
