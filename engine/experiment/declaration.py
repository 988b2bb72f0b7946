"""What a parameter declares about itself, and short ways to declare the usual kinds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

Kind = Literal["number", "integer", "choice", "flag", "network", "table", "text", "times", "parameter", "game", "goal"]
Group = Literal["model", "field A", "field B", "start", "network", "run"]
_WITH_FILES = ("network", "table", "game")
GROUPS: tuple[Group, ...] = get_args(Group)

AGENTS = {"method": ("agents",)}
DYNAMIC = {"method": ("meanfield", "agents")}
NAMING_GAME = {"game": ("naming",)}
IN_LANES = {"names": (2, 3, 4)}
TWO = {"fields": (2,)}
FILE = {**AGENTS, "network": ("file",)}
READ = {**AGENTS, "network": ("file", "graph", "karate")}
TABLE = {**AGENTS, "nodes": ("file", "table")}
"""The usual values of `Parameter.needs`."""


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    help: str
    kind: Kind = "number"
    default: Any = None
    """None when the value follows from others, or when the feature is off."""
    unset: str = ""
    """The word that stands for None, on the screen and as input, such as "auto"."""
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()
    """For a number: the words that may stand in its place."""
    step: float = 0.01
    """One nudge in the explorer."""
    scan: str = ""
    """The axis that the explorer offers. A parameter without one cannot be an axis."""
    sets: tuple[str, ...] = ()
    """The model quantities behind this name, when they are not just the name itself."""
    needs: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    """The settings under which it has any effect."""
    per_cell: bool = False
    """Whether cells of one batch may differ in it."""
    group: Group = field(kw_only=True)
    """Where the explorer lists it. A shorthand for both fields belongs to field A."""
    usual: tuple[float, float] | None = None
    """For a number whose limits lie far beyond the values in use: the ends of a logarithmic slider or search."""
    heterogeneous: bool = False
    """Whether it tells agents apart, so that a model without agents refuses anything but its default."""
    other_defaults: Mapping[str, Any] = field(default_factory=dict)
    """By measure, for those that declare it with a default of their own."""

    @cached_property
    def slots(self) -> frozenset[str]:
        """The model quantities that it sets. A shorthand such as `alpha` sets several, and `nu` sets those of `tau`."""
        return frozenset(self.sets or (self.name,))

    def default_for(self, measure: str) -> Any:
        return self.other_defaults.get(measure, self.default)

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def solvable(self) -> bool:
        """Whether it can have a threshold: it is continuous, and belongs to the game rather than to a measure."""
        return self.kind == "number" and "measure" not in self.needs

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest value in use."""
        return self.usual or (self.low, self.high)

    @property
    def allowed(self) -> str:
        if self.numeric:
            span = re.sub(r"e\+?(-?)0?", r"e\1", f"{self.low:g} to {self.high:g}")
            return ", or ".join(filter(None, [span, self.unset, *self.choices]))
        if self.kind == "text" and self.choices:
            return f"{', '.join(self.choices)}, or a group"
        if self.kind == "parameter":
            return "any continuous parameter of the game, the media or the network"
        if self.kind == "goal":
            return f"{', '.join(self.choices)}, or a formula such as n_a > 0.9"
        if self.kind == "flag":
            return f"true, false, or {self.unset}" if self.unset else "true, false"
        other = {"times": "a list of times, or none", "text": f"text, or {self.unset or 'auto'}"}
        return other.get(self.kind) or ", ".join(self.choices) + (", or a file" if self.kind in _WITH_FILES else "")


def share(name: str, symbol: str, text: str, scan: str = "0:1:64", **more: Any) -> Parameter:
    return Parameter(name, symbol, text, scan=scan, per_cell=True, **more)


def period(name: str, symbol: str, text: str, **more: Any) -> Parameter:
    step, scan = (0.1, "1:5:64") if name.startswith("tau") else (0.02, "0.05:1:64")
    more |= {"low": 1e-6, "high": 1e6, "usual": (0.1, 20) if name.startswith("tau") else (0.05, 10)}
    return Parameter(name, symbol, text, step=step, scan=scan, per_cell=True, **more)


def choice(name: str, text: str, choices: tuple[str, ...], axis: bool = True, **more: Any) -> Parameter:
    more.setdefault("default", next(iter(choices), None))
    return Parameter(name, "", text, "choice", choices=choices, scan=f"[{','.join(choices)}]" if axis else "", **more)


def count(name: str, text: str, low: float, high: float, symbol: str = "", **more: Any) -> Parameter:
    return Parameter(name, symbol, text, "integer", low=low, high=high, **{"step": 1, **more})
