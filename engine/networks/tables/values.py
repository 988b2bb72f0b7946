"""What the text of a field looks like: a number, a date, or a yes or no."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from math import nan

_WHOLE = re.compile(r"-?[0-9]+(?!\.000$)(\.0*)?")
_WITH_EXPONENT = re.compile(r"[0-9](\.[0-9]{1,30})?[eE]\+[01][0-9]")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_DATETIME = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ].*)?|\d\d?:\d\d(:[\d.,]+)?Z?"
)
_YES = ("yes", "y", "true", "t", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si", "sì", "verdadero")
_NO = ("no", "n", "false", "f", "off", "nein", "falsch", "non", "faux", "falso")
YES_OR_NO = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


def most(facts: Iterable[object]) -> bool:
    """Whether more than half are true."""
    truths = list(map(bool, facts))
    return 2 * sum(truths) > len(truths)


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def parse_number(value: object) -> float:
    """Accepts a decimal comma. Gives NaN for a value that is not a number."""
    try:
        return float(value) if isinstance(value, bool) else float(str(value).replace(",", "."))
    except ValueError:
        return nan


def is_whole(field: str) -> bool:
    """7 and 7.0 are whole numbers. 7.000 is not taken for one, as it could mean 7000."""
    return bool(_WHOLE.fullmatch(plain_name(field)))


def is_datetime(field: str) -> bool:
    return bool(_DATETIME.fullmatch(field))


def is_number_or_date(field: str) -> bool:
    return is_number(field) or is_datetime(field)


def are_row_numbers(fields: Sequence[str]) -> bool:
    """Whether a column counts its rows, from 0 or from 1."""
    return any(all(field == str(row) for row, field in enumerate(fields, first)) for first in (0, 1))


def plain_name(field: str) -> str:
    """7.0 is 7, and 1e+05 is 100000."""
    if field.isdigit():
        return field
    if _WITH_EXPONENT.fullmatch(field) and (number := Decimal(field)) == int(number):
        return str(int(number))
    return field.partition(".")[0] if _WHOLE.fullmatch(field) else field


def folded(name: str) -> str:
    """Equal for names that differ only in letter case, Unicode form or a final full stop."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def tie_strength(field: str) -> float | None:
    """An entry of a matrix, or of a list of all pairs: a number, 1 for TRUE, or 0 for FALSE. None for other text."""
    if is_number(field):
        return float(field.replace(",", "."))
    said = YES_OR_NO.get(field.casefold())
    return None if said is None else float(said)


def without_leading_zeros(name: str) -> str:
    return name.lstrip("0") or "0" if name.isdecimal() else name
