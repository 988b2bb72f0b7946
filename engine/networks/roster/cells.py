"""What the cells of a table of people mean. A blank leaves a node to the defaults."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.game.rule import AB, COMMITTED, A, B
from engine.networks.listing import weight_of
from engine.networks.people import NO_GROUP, NO_STATE
from engine.networks.roster.table import Roster
from engine.networks.tables.sniff import is_number, plain_name

_BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", ".")
_STATES = {"a": A, "b": B, "ab": AB, "ba": AB, "both": AB, "undecided": AB}
_YES = ("yes", "y", "true", "t", "1", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "sì", "verdadero")
_NO = ("no", "n", "false", "f", "0", "off", "nein", "falsch", "non", "faux", "falso")
_COMMITMENTS = dict.fromkeys(_YES, COMMITTED) | dict.fromkeys(_NO, 0) | {"a": A | COMMITTED, "b": B | COMMITTED}


def _read(roster: Roster, title: str, blank: float, meaning: Callable[[str], float | None], allowed: str) -> Array:
    """Each different text is looked at once. `meaning` gives None for one that it does not know."""
    column, meanings = roster.columns[title.replace("_", "")], {}
    for text in dict.fromkeys(column):
        word = text.casefold().replace("−", "-").strip("'")
        meanings[text] = blank if word in _BLANKS else meaning(word)
        if meanings[text] is None:
            raise InputError(
                f"{roster.place(column.index(text))}: {title} is {quoted(text)}. Give {allowed}, or leave it blank."
            )
    return np.fromiter(map(meanings.__getitem__, column), np.uint8 if blank == 0 else float, len(column))


def _state(word: str) -> int | None:
    return _STATES.get(re.sub(r"[\s+/&,]", "", word))


def _commitment(word: str) -> int | None:
    return _COMMITMENTS.get(plain_name(word.replace(",", ".")))


def _share(word: str) -> float | None:
    digits = word.removesuffix("%").strip()
    share = weight_of(digits) / (100 if digits != word else 1)
    return share if is_number(digits) and 0 <= share <= 1 else None


def states(roster: Roster, rows: int) -> Array | None:
    held = pledged = np.zeros(rows, np.uint8)
    if "state" in roster.columns:
        held = _read(roster, "state", NO_STATE, _state, "A, B or AB")
    if "committed" in roster.columns:
        pledged = _read(roster, "committed", 0, _commitment, "yes, no, A or B")
    joined = held | pledged
    if (unclear := (pledged > 0) & (joined != A | COMMITTED) & (joined != B | COMMITTED)).any():
        row = int(unclear.argmax())
        state = f"its state is {quoted(roster.columns['state'][row])}" if held[row] else "it has no state"
        raise InputError(
            f"{roster.place(row)}: committed is {quoted(roster.columns['committed'][row])}, but {state}. "
            "A committed agent holds one name: give it the state A or B."
        )
    return joined if joined.any() else None


def exposure(roster: Roster, rows: int) -> Floats | None:
    """(field, row)"""
    shares = np.ones((2, rows))
    for field, title in enumerate(("exposure_a", "exposure_b")):
        if title.replace("_", "") in roster.columns:
            shares[field] = _read(roster, title, 1.0, _share, "a number from 0 to 1")
    return shares if (shares < 1).any() else None


def _natural_order(name: str) -> tuple[Any, ...]:
    """Numbers by their size, also within words, so that class 2 comes before class 10."""
    if is_number(name):
        return 0, weight_of(name)
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return 1, [int(part) if index % 2 else part for index, part in enumerate(parts)]


def groups(column: list[str]) -> tuple[Array, tuple[str, ...], list[str]]:
    """Each row's group, their names in order, and remarks. The order of the rows changes nothing."""
    spellings: dict[str, list[str]] = {}
    for text in sorted(set(column) - {""}):
        spellings.setdefault(unicodedata.normalize("NFKC", plain_name(text)).casefold().rstrip("."), []).append(text)
    ordered = sorted(spellings.values(), key=lambda texts: _natural_order(texts[0]))
    numbers = {"": NO_GROUP} | {text: group for group, texts in enumerate(ordered) for text in texts}
    remarks = [f"{quoted(texts[0])} and {quoted(texts[1])} count as one group." for texts in ordered if texts[1:]]
    of_row = np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))
    return of_row, tuple(plain_name(texts[0]) for texts in ordered), remarks[:1]
