"""A table of people as text, wherever it came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.experiment.parameters import letters
from engine.networks.node_attributes import as_text
from engine.networks.tables.titles import as_option

RUN_TRAITS = ("state", "committed", "exposurea", "exposureb")
"""The attributes that change a run, as `letters` spells them. A network's own are used only with nodes=network."""
TRAITS = (*RUN_TRAITS, "group")
ID_TITLES = ("node", "nodeid", "nodename", "nodes", "id", "name", "label", "person", "agent", "vertex", "user", "")
"""The usual titles of a column of ids, the likeliest first. pandas and R leave the title of an index blank."""


@dataclass(frozen=True)
class AttributeTable:
    titles: Sequence[str]
    """As written. They are blank if the table has none."""
    columns: Mapping[int, Sequence[str]]
    """By their index. Of a large file, only the columns that may be used are kept."""
    place: Callable[[int], str]
    """Says where a row is in its source, for a message."""
    notes: tuple[str, ...] = ()
    in_memory: bool = False
    """Whether it was passed from Python. Such a table may have no ids, and list the nodes in their order."""

    @cached_property
    def words(self) -> list[str]:
        return list(map(letters, self.titles))

    @property
    def rows(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def titled(self, word: str) -> list[int]:
        """The columns with this title. A blank title counts only for the first column of a table that has titles."""
        return [c for c in self.columns if self.words[c] == word and (word or (c == 0 and any(self.words)))]

    def find(self, title: str) -> int | None:
        """By its title, or by its number counted from 1."""
        if found := self.titled(letters(title)):
            return self.single(found)
        return next((column for column in self.columns if title == str(column + 1)), None)

    def single(self, columns: list[int]) -> int:
        if len(columns) > 1:
            raise InputError(f"two columns are titled {quoted(self.titles[columns[1]])}. Remove or rename one.")
        return columns[0]

    def describe(self, column: int) -> str:
        return f"column {quoted(self.titles[column], 30) if self.titles[column] else column + 1}"

    def option(self, column: int) -> str:
        """How a parameter names a column. One that shares its title goes by its number."""
        unique = self.words.count(self.words[column]) == 1
        return as_option(self.titles[column] if unique else "", column + 1)

    def by_title(self, words: set[str]) -> dict[str, Sequence[str]]:
        """Result folders identify a table from Python by a hash of this, so its keys must not change."""
        return {word: self.columns[found[0]] for word in words if (found := self.titled(word))}


def known_titles(*asked: str | None) -> set[str]:
    """`asked` are the values of the parameters that name columns."""
    return {*TRAITS, *ID_TITLES, *(letters(title) for title in asked if title)}


def cell_text(value: Any) -> str:
    """None, NaN and pandas' NA are blanks."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = as_text(value).strip()
    return "" if not isinstance(value, str) and text in ("None", "nan", "<NA>", "NaT") else text
