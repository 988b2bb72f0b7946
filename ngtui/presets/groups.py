"""The headings under which presets are listed, and the search through them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.experiment import Experiment

_PAPER = {
    "Section 2: one field": r"fig[2-6][a-z]?",
    "Section 3: two competing fields": r"fig([7-9]|1[01])[a-z]?|table3",
    "Appendix B": r"fig12",
    "Supplement: unequal frequencies": r"sm([2-9]|10)",
    "Supplement: time shift": r"sm1[1-9]",
}
"""The parts of the paper, with the names of their presets. Any other bundled preset is an example."""
_OTHERS = {"bundled": "Examples, not from the paper", "yours": "Your files", "run": "Recent runs"}


def group_of(name: str, origin: str) -> str:
    parts = (heading for heading, names in _PAPER.items() if origin == "bundled" and re.fullmatch(names, name))
    return next(parts, _OTHERS[origin])


@dataclass(frozen=True)
class Entry:
    """A line of a listing. A file that cannot be read is listed too, with the reason as its description."""

    name: str
    title: str
    description: str
    origin: str
    source: str
    setup: str = ""
    """What tells it from its neighbours: the model or network, or for a run what was changed in its preset."""
    experiment: Experiment | None = field(default=None, compare=False)

    @property
    def group(self) -> str:
        return group_of(self.name, self.origin)

    @property
    def short_name(self) -> str:
        """Without the digest that ends the name of a run's folder."""
        return re.sub(r"-[0-9a-f]{10}$", "", self.name) if self.origin == "run" else self.name

    @property
    def short_title(self) -> str:
        """Without what the setup repeats, such as the end of "Time shift, lattice"."""
        subject, *details = self.title.split(", ")
        new = (part for part in details if f" {part} " not in f" {self.setup} ".replace(",", ""))
        return ", ".join([subject, *new])

    def mentions(self, query: str) -> bool:
        """Whether it holds every word of the query."""
        text = _searchable(f"{self.name} {self.title} {self.setup} {self.description} {self.group}")
        return all(word in text for word in _searchable(query).split())


def grouped(entries: Iterable[Entry], query: str = "") -> dict[str, list[Entry]]:
    """The entries that mention the query, under their headings."""
    groups: dict[str, list[Entry]] = {heading: [] for heading in (*_PAPER, *_OTHERS.values())}
    for entry in entries:
        if entry.mentions(query):
            groups[entry.group].append(entry)
    return {heading: members for heading, members in groups.items() if members}


def best_match(entries: Iterable[Entry], query: str) -> "Entry | None":
    """The entry with exactly that name, or else the first with the query in its name, or else the first."""
    wanted = _searchable(query).strip()

    def rank(entry: Entry) -> tuple[bool, bool]:
        name = _searchable(entry.name)
        return name != wanted, wanted not in name

    return min(entries, key=rank, default=None)


def _searchable(text: str) -> str:
    """Without case, accents and long dashes, so that erdos-renyi finds Erdős–Rényi."""
    characters = unicodedata.normalize("NFKD", text.casefold().replace("–", "-"))
    return "".join(each for each in characters if not unicodedata.combining(each))
