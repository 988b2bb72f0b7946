"""The refusal of a file that can be read in several ways. It names the option that selects each."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass

from engine.basics.errors import InputError
from engine.basics.text import printable


@dataclass(frozen=True)
class Interpretation:
    options: Mapping[str, str]
    meaning: str
    """Completes the advice, as in: Give format=matrix to read it "as a matrix"."""
    outcome: str = ""
    """What the file then gives, such as "72 nodes, 243 edges"."""

    def allows(self, other: "Interpretation") -> bool:
        """Whether the other only adds to this one, and does not pick a different layout."""
        return not all({"format", "columns"} & each.options.keys() for each in (self, other))

    def followed_by(self, other: "Interpretation") -> "Interpretation":
        return Interpretation({**self.options, **other.options}, f"{self.meaning}, {other.meaning}")

    def __str__(self) -> str:
        options = " ".join(f"{name}={_for_a_shell(value)}" for name, value in self.options.items())
        advice = f"{printable(options)} to read it {self.meaning}"
        return f"{advice}: {self.outcome}" if self.outcome else advice


AS_NEIGHBOURS = Interpretation({"format": "neighbours"}, "as a node and its neighbours on each line")
AS_GROUPS = Interpretation({"format": "groups"}, "as groups that meet")
AS_NOMINATIONS = Interpretation({"format": "nominations"}, "as respondents and the people they named")
AS_MATRIX = Interpretation({"format": "matrix"}, "as a matrix with the same nodes in rows and columns")
AS_INCIDENCE = Interpretation({"format": "incidence"}, "as a matrix with different nodes in rows and columns")


def as_edges(first: int, second: int) -> Interpretation:
    return Interpretation({"columns": f"{first + 1},{second + 1}"}, f"as links from column {first + 1} to {second + 1}")


def _for_a_shell(value: str) -> str:
    return value if re.fullmatch(r"[\w,.+/#-]+", value) else shlex.quote(value)


class Ambiguous(InputError):
    def __init__(self, cause: str, *readings: Interpretation) -> None:
        self.cause, self.readings = cause, readings
        super().__init__(f"{cause} Give {'; or '.join(map(str, readings))}.")
