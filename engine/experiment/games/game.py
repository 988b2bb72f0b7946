"""A game: its states, what can happen to agents in them, and its own parameters."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.basics.expression import Expression
from engine.experiment.declaration import Parameter
from engine.experiment.games.names import as_written

FORMAT = 1
SIDES = ("A", "B", "AB")
FIELDS = ("field_a", "field_b")
LISTS = ("meetings", "alone", *FIELDS)


@dataclass(frozen=True)
class Line:
    """One thing that can happen. States are indices: two in a meeting, with the speaker first, and otherwise one."""

    before: tuple[int, ...]
    after: tuple[int, ...]
    chance: Expression
    place: str
    """Where it was written, for messages."""


@dataclass(frozen=True, eq=False)
class Game:
    """Two games are equal if they say the same, wherever they were read from."""

    states: tuple[str, ...]
    sides: tuple[str, ...]
    """By state: the one of SIDES that it counts for."""
    lines: Mapping[str, tuple[Line, ...]]
    """For each of LISTS."""
    parameters: Mapping[str, Parameter]
    title: str = ""
    source: str = ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self._as_json == other._as_json

    def __hash__(self) -> int:
        return hash(self._as_json)

    def first_state(self, side: str) -> int:
        """Where agents of a side start, and where the committed stay."""
        return self.sides.index(side)

    @cached_property
    def names(self) -> frozenset[str]:
        """The parameters that its chances depend on, ngtui's among them."""
        return frozenset(name for lines in self.lines.values() for line in lines for name in line.chance.names)

    @cached_property
    def alternatives(self) -> dict[str, dict[tuple[int, ...], list[Line]]]:
        """For each list, and each state or pair of states: the lines that exclude each other."""
        found: dict[str, dict[tuple[int, ...], list[Line]]] = {key: {} for key in LISTS}
        for key, lines in self.lines.items():
            for line in lines:
                found[key].setdefault(line.before, []).append(line)
        return found

    @cached_property
    def by_chance(self) -> dict[str, tuple[list[Expression], list[int]]]:
        """For each list: its distinct chances, and which of them each line has."""
        found = {}
        for key, lines in self.lines.items():
            numbers: dict[Expression, int] = {}
            of_line = [numbers.setdefault(line.chance, len(numbers)) for line in lines]
            found[key] = list(numbers), of_line
        return found

    def varying_sums(self, fields: int) -> list[list[Line]]:
        """The alternatives that depend on parameters, with so many fields. Of those with equal chances, only one."""
        return [lines for key in LISTS[: LISTS.index(FIELDS[0]) + fields] for lines in self._varying_sums[key]]

    @cached_property
    def _varying_sums(self) -> dict[str, list[list[Line]]]:
        found: dict[str, dict[tuple[str, ...], list[Line]]] = {key: {} for key in LISTS}
        for key, alternatives in self.alternatives.items():
            for lines in alternatives.values():
                if any(line.chance.names for line in lines):
                    found[key].setdefault(tuple(line.chance.text for line in lines), lines)
        return {key: list(distinct.values()) for key, distinct in found.items()}

    def changes(self, key: str) -> Iterator[tuple[int, tuple[int, ...], int, int]]:
        """Each agent that a line of a list changes: the line's index, its partner's state if any, and from and to."""
        for index, line in enumerate(self.lines[key]):
            for role, (old, new) in enumerate(zip(line.before, line.after, strict=True)):
                if old != new:
                    yield index, line.before[:role] + line.before[role + 1 :], old, new

    def spelt(self, states: tuple[int, ...]) -> str:
        return " + ".join(self.states[state] for state in states)

    def text_of(self, line: Line) -> str:
        chance = f" : {line.chance.text}" if line.chance.text != "1" else ""
        return f"{self.spelt(line.before)} -> {self.spelt(line.after)}{chance}"

    def to_plain(self) -> dict[str, Any]:
        """The game as a file holds it."""
        tables: dict[str, Any] = {"format": FORMAT, "title": self.title, "source": self.source}
        tables["states"] = dict(zip(self.states, self.sides, strict=True))
        tables |= {key: list(map(self.text_of, lines)) for key, lines in self.lines.items()}
        tables["parameters"] = {
            as_written(name): {"default": each.default, "from": each.low, "to": each.high, "meaning": each.help}
            for name, each in self.parameters.items()
        }
        return {key: value for key, value in tables.items() if value or key == "meetings"}

    @cached_property
    def _as_json(self) -> str:
        return json.dumps(self.to_plain())

    @cached_property
    def digest(self) -> str:
        """Of all that results depend on. It names result folders."""
        lines = [list(map(self.text_of, self.lines[key])) for key in LISTS]
        ranges = {as_written(name): [each.default, each.low, each.high] for name, each in self.parameters.items()}
        return hashlib.sha256(json.dumps([self.states, self.sides, lines, ranges], sort_keys=True).encode()).hexdigest()
