"""Missing values: the marks that programs write, the codes that surveys use, and what `missing=` says."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from string import ascii_lowercase

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.text import listed, quoted
from engine.networks.tables.ambiguity import Ambiguous, Interpretation
from engine.networks.tables.values import most, plain_name

BLANK, NONE = "blank", "none"
"""The two words of `missing=` that do not stand for themselves."""
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#NV")
NEVER_NAMES = frozenset([*SPREADSHEET_ERRORS, "<NA>", "\\N", "."])
STATA_MARKS = frozenset([".", *(f".{letter}" for letter in ascii_lowercase)])
PROGRAM_MARKS = NEVER_NAMES | STATA_MARKS | {"NA", "NaN", "nan", "NaT", "N/A", "n/a", "NULL", "null"}
"""What R, pandas, Stata, SPSS, Excel and databases write for a missing value."""
NA_MARKS = PROGRAM_MARKS | {"None", "-", "--", "–", "—", "?"}
"""Adds the marks that people type. Those could also be real answers: a religion may be None."""
CODES = ("99", "999", "9999", "99999", "-1", "-9", "-99", "-999", "-9999")
"""The commonest of those for no answer."""
_IN_ANY_CASE = frozenset(["", "n.a.", *map(str.casefold, NA_MARKS)])
_CODE = re.compile(r"-9+[78]?|9+|9+[78]|77+|88+")
_TWO_CAPITALS = re.compile("[A-Z]{2}")


@dataclass(frozen=True)
class Missing:
    """The parameter `missing`."""

    words: tuple[str, ...] = ()
    values: frozenset[str] = frozenset()
    """The fields that the user has declared to be missing."""

    @staticmethod
    def parse(text: str) -> "Missing":
        words = tuple(word for part in text.split(",") if (word := part.strip()) and word != "auto")
        return Missing(words, frozenset("" if word == BLANK else plain_name(word) for word in words if word != NONE))

    @property
    def literal(self) -> bool:
        """With `none`, whatever could be a name or a number is one, unless it is declared."""
        return NONE in self.words

    def declares(self, field: str) -> bool:
        return bool(self.values) and plain_name(field) in self.values

    def covers(self, field: str) -> bool:
        """Whether a field is missing. Use this only where no name can stand, such as in an entry of a matrix."""
        return field.casefold() in _IN_ANY_CASE or self.declares(field)

    def option(self, *more: str) -> dict[str, str]:
        """The value of the parameter with these words added."""
        return {"missing": ",".join(dict.fromkeys([*self.words, *(word or BLANK for word in more)]))}

    def check_scale(self, strengths: Floats, place: str) -> None:
        """Asks about codes such as 99 among strengths that are otherwise on a scale from 0 to at most 10."""
        values = set(np.unique(strengths[np.isfinite(strengths)]).tolist())
        codes = {value for value in values if is_no_answer_code(f"{value:g}")}
        codes -= {9} if values - codes - {0, 1} else set()
        if codes and not self.literal and {0, 1} <= values - codes <= set(range(11)):
            raise self.ambiguity(place, [f"{code:g}" for code in sorted(codes)], "a link")

    def ambiguity(self, place: str, values: Collection[str], otherwise: str) -> Ambiguous:
        """`otherwise` is what the values could be, such as "a node"."""
        return Ambiguous(
            f"{place}{listed(values)} could be a missing value, or {otherwise}.",
            Interpretation(self.option(*values), "with that as missing"),
            Interpretation(self.option(NONE), f"with that as {otherwise}"),
        )


def as_written(values: Iterable[str]) -> str:
    return ", ".join(quoted(value, 20) if value else BLANK for value in islice(values, 4))


def missing_entries_note(count: int, written: Iterable[str] = ()) -> str:
    entries, kinds = "1 entry is" if count == 1 else f"{count:,} entries are", as_written(written)
    return f"{entries} missing{f' ({kinds})' if kinds else ''}. A missing entry is no link."


def is_no_answer_code(field: str) -> bool:
    """A number such as 99 or -9, which surveys use for no answer."""
    return bool(_CODE.fullmatch(field))


def are_country_codes(names: Iterable[str]) -> bool:
    """Among such names, NA is Namibia or North America."""
    return most(map(_TWO_CAPITALS.fullmatch, names))
