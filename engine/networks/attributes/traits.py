"""What the columns of a table of people mean. A missing value leaves a node to the defaults."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.basics.errors import InputError
from engine.basics.text import listed, quoted
from engine.game.sides import AB, COMMITTED, A, B
from engine.networks.attributes.table import RUN_TRAITS, AttributeTable
from engine.networks.node_attributes import NO_GROUP, NO_STATE
from engine.networks.tables.missing import NEVER_NAMES, PROGRAM_MARKS, Missing, are_country_codes, as_written
from engine.networks.tables.values import YES_OR_NO, folded, is_number, parse_number, plain_name

_STATES = {"a": A, "b": B, "ab": AB, "ba": AB, "both": AB, "undecided": AB}
_COMMITMENTS = {word: COMMITTED * said for word, said in (YES_OR_NO | {"1": True, "0": False}).items()}
_COMMITMENTS |= {"a": A | COMMITTED, "b": B | COMMITTED}
_NO_ANSWER_CODES = re.compile(r"-9+[78]?")


class TraitColumns:
    """The columns that change a run: states, commitments and exposures."""

    def __init__(self, table: AttributeTable, missing: Missing) -> None:
        self._table, self._missing, self.notes = table, missing, list[str]()
        found = {word: table.titled(word) for word in RUN_TRAITS}
        self.other_states = [column for column in found["state"] if self._is_another_state(table.columns[column])]
        found["state"] = [column for column in found["state"] if column not in self.other_states]
        self.columns = {word: table.single(columns) for word, columns in found.items() if columns}
        for column in self.other_states:
            examples = listed(list(dict.fromkeys(filter(None, table.columns[column])))[:2])
            self.notes.append(f"{table.describe(column)} holds {examples}, so it was not taken for the game's state.")

    def _is_another_state(self, column: Sequence[str]) -> bool:
        """Whether `state` means a place such as Ohio. AB may be Alberta, but one A or B makes the rest typos."""
        given = {text: rows for text, rows in Counter(column).items() if not self._missing.covers(text)}
        states = {_state(text.casefold().strip("'")) for text in given}
        is_coded = all(len(text) == 1 or is_number(text) or text.casefold() in YES_OR_NO for text in given)
        foreign = sum(rows for text, rows in given.items() if not set(text.casefold()) <= set("ab"))
        return None in states and states.isdisjoint([A, B]) and not is_coded and 2 * foreign > sum(given.values())

    def _read(self, title: str, blank: float, meaning: Callable[[str], float | None], allowed: str) -> Array:
        """Each different text is looked at once. `meaning` gives None for one that it does not know."""
        column, meanings = self._table.columns[self.columns[title.replace("_", "")]], {}
        for text in dict.fromkeys(column):
            word = text.casefold().replace("−", "-").strip("'")
            is_missing = (self._missing.covers(word) and word != "?") or self._missing.declares(text)
            meanings[text] = blank if is_missing else meaning(word)
            if meanings[text] is None:
                place = self._table.place(column.index(text))
                raise InputError(f"{place}: {title} is {quoted(text)}. Give {allowed}, or leave it blank.")
        return np.fromiter(map(meanings.__getitem__, column), np.uint8 if blank == 0 else float, len(column))

    def states(self) -> Array | None:
        states = committed = np.zeros(self._table.rows, np.uint8)
        if "state" in self.columns:
            states = self._read("state", NO_STATE, _state, "A, B or AB")
        if "committed" in self.columns:
            committed = self._read("committed", 0, _commitment, "yes, no, A or B")
        joined = states | committed
        if (unclear := (committed > 0) & (joined != A | COMMITTED) & (joined != B | COMMITTED)).any():
            row = int(unclear.argmax())
            said = {word: quoted(self._table.columns[column][row]) for word, column in self.columns.items()}
            state = f"its state is {said['state']}" if states[row] else "it has no state"
            raise InputError(
                f"{self._table.place(row)}: committed is {said['committed']}, but {state}. "
                "A committed agent holds one name: give it the state A or B."
            )
        return joined if joined.any() else None

    def exposure(self) -> Floats | None:
        """An array of shape (field, row), or None if every exposure is 1."""
        shares = np.ones((2, self._table.rows))
        for field, title in enumerate(("exposure_a", "exposure_b")):
            if title.replace("_", "") in self.columns:
                shares[field] = self._read(title, 1.0, _share, "a number from 0 to 1")
        return shares if (shares < 1).any() else None


def _state(word: str) -> int | None:
    return _STATES.get(re.sub(r"[\s+/&,]", "", word))


def _commitment(word: str) -> int | None:
    return _COMMITMENTS.get(plain_name(word.replace(",", ".")))


def _share(word: str) -> float | None:
    digits = word.removesuffix("%").strip()
    share = parse_number(digits) / (100 if digits != word else 1)
    return share if is_number(digits) and 0 <= share <= 1 else None


def _natural_order(name: str) -> tuple[Any, ...]:
    """Numbers by their size, also within words, so that class 2 comes before class 10."""
    if is_number(name):
        return 0, parse_number(name)
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return 1, [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _missing_groups(texts: set[str], missing: Missing) -> tuple[set[str], list[str]]:
    """The texts that are missing values rather than groups, and notes."""
    none = {text for text in texts if text in NEVER_NAMES or missing.declares(text)}
    marks = set() if missing.literal else texts & PROGRAM_MARKS - none
    others, notes = texts - none - marks, []
    if "NA" in marks and are_country_codes(others):
        marks.remove("NA")
        notes.append("'NA' counts as a group, like the other codes of two letters. If it is none, give missing=NA.")
    elif "NA" in marks and others and all(re.fullmatch("[A-Z]{2,5}", text) for text in others):
        raise missing.ambiguity("among the groups, ", ["NA"], "a group")
    codes = sorted(filter(_NO_ANSWER_CODES.fullmatch, others))
    if codes and len(codes) < len(others) and not missing.literal and all(text[0] != "-" for text in others - {*codes}):
        raise missing.ambiguity("among the groups, ", codes, "a group")
    for text in sorted(text for text in others if text in ("-", "?", "99", "999") and not missing.literal)[:1]:
        notes.append(f"{quoted(text)} counts as a group. If it means no answer, give missing={shlex.quote(text)}.")
    if none | marks:
        remedy = " If that is wrong, give missing=none." if any(map(str.isalpha, marks)) else ""
        notes.append(f"missing values ({as_written(sorted(none | marks))}) make no group.{remedy}")
    return none | marks, notes


def groups(column: Sequence[str], missing: Missing) -> tuple[Array, tuple[str, ...], list[str]]:
    """Each row's group, their names in order, and notes. The order of the rows changes nothing."""
    no_group, notes = _missing_groups(texts := set(column) - {""}, missing)
    spellings: dict[str, list[str]] = {}
    for text in sorted(texts - no_group):
        spellings.setdefault(folded(plain_name(text)), []).append(text)
    ordered = sorted(spellings.values(), key=lambda alike: _natural_order(alike[0]))
    numbers = dict.fromkeys(["", *no_group], NO_GROUP)
    numbers |= {text: group for group, alike in enumerate(ordered) for text in alike}
    notes += [f"{quoted(alike[0])} and {quoted(alike[1])} count as one group." for alike in ordered if alike[1:]][:1]
    of_row = np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))
    return of_row, tuple(plain_name(alike[0]) for alike in ordered), notes
