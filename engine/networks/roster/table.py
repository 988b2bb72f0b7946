"""A table of people as text, wherever it came from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.experiment.parameters import letters
from engine.networks.names import as_text

TRAITS = ("state", "committed", "group", "exposurea", "exposureb")
"""The titles that mean something, as `letters` spells them."""
NAME_TITLES = ("node", "nodeid", "nodename", "nodes", "id", "name", "label", "person", "agent", "vertex", "user", "")
"""Those that a column of names may have, the likeliest first. pandas and R leave the title of an index blank."""
_MOST_LISTED = 6


@dataclass(frozen=True)
class Roster:
    columns: Mapping[str, Sequence[str]]
    """By title, as `letters` spells it. Only those that may be used are kept."""
    titles: Sequence[str]
    """All of them, as written."""
    place: Callable[[int], str]
    """Where a row is, for a message."""
    remarks: tuple[str, ...] = ()

    @property
    def name_columns(self) -> list[str]:
        """Without any, the rows are the network's nodes in order."""
        found = [title for title in NAME_TITLES if title in self.columns]
        return ["node"] if "node" in found else list(filter(None, found)) or found  # an index may only count the rows


def wanted_titles(group: str | None) -> set[str]:
    return {*TRAITS, *NAME_TITLES, *([letters(group)] if group else [])}


def kept_columns(titles: Sequence[str], group: str | None) -> dict[str, int]:
    """The place of each title that may be used."""
    places: dict[str, int] = {}
    wanted = wanted_titles(group)
    for place, title in enumerate(titles):
        if (word := letters(title)) in places and word not in NAME_TITLES[1:]:
            raise InputError(f"two columns are titled {quoted(title)}. Remove or rename one.")
        if word in wanted and (word or not place):
            places.setdefault(word, place)
    return places


def cell_text(value: Any) -> str:
    """None, NaN and pandas' NA are blanks."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = as_text(value).strip()
    return "" if not isinstance(value, str) and text in ("None", "nan", "<NA>", "NaT") else text


def listed(titles: Iterable[str]) -> str:
    names = [quoted(title, 30) for title in titles]
    return ", ".join(names[:_MOST_LISTED]) + f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
