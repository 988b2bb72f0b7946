"""Every parameter, declared once with its range, default and help."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

from engine.basics.errors import InputError, suggest
from engine.basics.text import quoted

Kind = Literal["number", "integer", "choice", "flag", "network", "text", "times"]
Group = Literal["model", "field A", "field B", "start", "network", "run"]
GROUPS: tuple[Group, ...] = get_args(Group)

GENERATED_NETWORKS = ("complete", "er", "ba", "lattice", "ws")
NAMED_NETWORKS = (*GENERATED_NETWORKS, "karate")
NETWORK_FORMATS: tuple[str, ...] = ("auto", "edges", "matrix", "mtx", "metis", "graphml", "gml", "gexf", "pajek")
NETWORK_FORMATS += ("twomode", "incidence", "neighbours", "multiline", "sif", "dl", "json", "npz")

RAISING: tuple[str, ...] = ("alpha", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab", "nu", "nu_a", "tau_b")
RAISING += ("phi", "n_a0", "committed_a")
LOWERING = ("tau", "tau_a", "nu_b", "gamma", "gamma_a", "gamma_ab", "n_b0", "committed_b")
"""What `solve` accepts: raising one of RAISING helps A, and so does lowering one of LOWERING."""


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    help: str
    kind: Kind = "number"
    default: Any = None
    """None when the value follows from others, or when the feature is off."""
    unset: str = ""
    """What no value means, in a word that is also accepted as input."""
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()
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
    """The ends of a logarithmic slider, for a number whose limits lie far beyond the values in use."""

    @cached_property
    def slots(self) -> frozenset[str]:
        return frozenset(self.sets or (self.name,))

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def allowed(self) -> str:
        if self.numeric:
            return re.sub(r"e\+?(-?)0?", r"e\1", f"{self.low:g} to {self.high:g}") + (
                f", or {self.unset}" if self.unset else ""
            )
        other = {"flag": "true, false", "times": "a list of times, or none", "text": "text, or auto"}
        return other.get(self.kind) or ", ".join(self.choices) + (", or a file" if self.kind == "network" else "")


AGENTS = {"method": ("agents",)}
DYNAMIC = {"method": ("meanfield", "agents")}
TWO = {"fields": (2,)}
FILE = {**AGENTS, "network": ("file",)}
EFFECT_A = ("alpha_b", "alpha_ab")
EFFECT_B = ("gamma_a", "gamma_ab")


def _share(name: str, symbol: str, text: str, scan: str = "0:1:64", **more: Any) -> Parameter:
    return Parameter(name, symbol, text, scan=scan, per_cell=True, **more)


def _period(name: str, symbol: str, text: str, **more: Any) -> Parameter:
    step, scan = (0.1, "1:5:64") if name.startswith("tau") else (0.02, "0.05:1:64")
    more |= {"low": 1e-6, "high": 1e6, "usual": (0.1, 20) if name.startswith("tau") else (0.05, 10)}
    return Parameter(name, symbol, text, step=step, scan=scan, per_cell=True, **more)


def _choice(name: str, text: str, choices: tuple[str, ...], axis: bool = True, **more: Any) -> Parameter:
    more.setdefault("default", choices[0])
    return Parameter(name, "", text, "choice", choices=choices, scan=f"[{','.join(choices)}]" if axis else "", **more)


def _count(name: str, text: str, low: float, high: float, symbol: str = "", **more: Any) -> Parameter:
    return Parameter(name, symbol, text, "integer", low=low, high=high, **{"step": 1, **more})


# fmt: off
_DECLARED = (
    _choice("method", "Equations for infinite N, a simulation, or the paper's closed forms.",
            ("meanfield", "agents", "analytic"), group="model"),
    _choice("measure", "Densities in time, messages to win, long-run means, a critical value.",
            ("series", "cost", "equilibrium", "threshold"), axis=False, group="model"),
    _choice("solve", "The parameter whose critical value is sought.", RAISING + LOWERING, axis=False,
            needs={"measure": ("threshold",)}, group="model"),
    _choice("goal", "At the threshold A overtakes B, a tie splits, or A leads in the end.",
            ("overtake", "split", "majority"), axis=False, default=None, unset="auto",
            needs={"measure": ("threshold",)}, group="model"),
    _count("fields", "One medium that promotes A, or two that compete.", 1, 2, default=1, scan="[1,2]", group="model"),
    _share("alpha", "α", "Chance that a message moves an agent one step, for every field.",
           default=0.3, sets=EFFECT_A + EFFECT_B, group="field A"),
    _share("alpha_b", "α_B", "Chance that a message of field A turns B into AB.", group="field A"),
    _share("alpha_ab", "α_AB", "Chance that a message of field A turns AB into A.", group="field A"),
    _share("beta", "β", "Both effectivenesses of field A.", sets=EFFECT_A, group="field A"),
    _share("beta_b", "β_B", "Another name for alpha_b.", sets=("alpha_b",), group="field A"),
    _share("beta_ab", "β_AB", "Another name for alpha_ab.", sets=("alpha_ab",), group="field A"),
    _share("gamma", "γ", "Both effectivenesses of field B.", sets=EFFECT_B, needs=TWO, group="field B"),
    _share("gamma_a", "γ_A", "Chance that a message of field B turns A into AB.", needs=TWO, group="field B"),
    _share("gamma_ab", "γ_AB", "Chance that a message of field B turns AB into B.", needs=TWO, group="field B"),
    _period("tau", "τ", "Sweeps from one message to the next.", default=2.0, sets=("tau_a", "tau_b"), group="field A"),
    _period("nu", "ν", "Messages per sweep, 1/τ.", sets=("tau_a", "tau_b"), group="field A"),
    _period("tau_a", "τ_A", "Period of field A.", group="field A"),
    _period("nu_a", "ν_A", "Frequency of field A.", sets=("tau_a",), group="field A"),
    _period("tau_b", "τ_B", "Period of field B.", needs=TWO, group="field B"),
    _period("nu_b", "ν_B", "Frequency of field B.", sets=("tau_b",), needs=TWO, group="field B"),
    _share("phi", "φ", "Delay of field B, as a share of its period.", default=0.0, sets=("t_del",),
           needs=TWO | DYNAMIC, group="field B"),
    Parameter("t_del", "", "Delay of field B, in sweeps.", high=1e9, step=0.1, scan="0:2:64", per_cell=True,
              needs=TWO | DYNAMIC, usual=(0.1, 20), group="field B"),
    _share("n_a0", "n_A(0)", "Share that starts in A: 0 with one field, ½ with two.", needs=DYNAMIC, group="start"),
    _share("n_b0", "n_B(0)", "Share that starts in B: 1 with one field, ½ with two. The rest is AB.",
           needs=DYNAMIC, group="start"),
    _choice("scheme", "How a message acts in the mean field. Agents converge to sequential.",
            ("explicit", "implicit", "smooth", "sequential"), needs={"method": ("meanfield",)}, group="model"),
    Parameter("network", "", "Who talks to whom.", "network", "complete", choices=NAMED_NETWORKS,
              scan="[complete,er,ba,lattice]", needs=AGENTS, group="network"),
    _count("n", "Number of agents. A lattice takes the nearest square.", 2, 1e12, "N", default=1000, step=100,
           scan="[250,1000,4000]", needs={**AGENTS, "network": GENERATED_NETWORKS}, usual=(10, 1e6), group="network"),
    Parameter("degree", "⟨k⟩", "Mean number of neighbours; even for ba and ws.", default=10.0, high=1e6, step=2,
              scan="[4,10,20]", needs={**AGENTS, "network": ("er", "ba", "ws")}, usual=(2, 100), group="network"),
    Parameter("rewire", "", "Chance that a link of the Watts–Strogatz ring is moved.", default=0.1,
              scan="0.001:1:13:log", needs={**AGENTS, "network": ("ws",)}, group="network"),
    Parameter("largest_component", "", "Keep only the largest connected component.", "flag", False,
              scan="[false,true]", needs={**AGENTS, "network": ("er", "ws", "file", "graph")}, group="network"),
    _choice("format", "Format of the network file.", NETWORK_FORMATS, axis=False, needs=FILE, group="network"),
    _choice("header", "Whether the first row of an edge list names the columns.", ("auto", "yes", "no"), axis=False,
            needs=FILE, group="network"),
    _choice("delimiter", "What separates the columns of an edge list.",
            ("auto", "space", "tab", "comma", "semicolon", "bar"), axis=False, needs=FILE, group="network"),
    Parameter("columns", "", "The two columns that hold the nodes, by number or title, as in 2,3.", "text",
              unset="auto", needs=FILE, group="network"),
    Parameter("encoding", "", "Text encoding of the network file, as in cp1250.", "text", unset="auto", needs=FILE,
              group="network"),
    _share("committed_a", "", "Share of all agents that hold A whatever they hear.", "0:0.2:64", default=0.0,
           needs=DYNAMIC, group="start"),
    _share("committed_b", "", "Share of all agents that hold B whatever they hear.", "0:0.2:64", default=0.0,
           needs=DYNAMIC, group="start"),
    _choice("placement", "Where the committed sit: anywhere, or on the best connected nodes.",
            ("random", "hubs"), needs=AGENTS, group="start"),
    Parameter("times_a", "", "Field A speaks at these times instead of periodically.", "times", unset="none",
              high=1e9, needs=DYNAMIC, group="field A"),
    Parameter("times_b", "", "Field B speaks at these times instead of periodically.", "times", unset="none",
              high=1e9, needs=TWO | DYNAMIC, group="field B"),
    Parameter("t_stop", "", "No message is sent after this time.", unset="never", high=1e9, step=1, scan="0:50:51",
              per_cell=True, needs=DYNAMIC, group="run"),
    _count("stop_after", "Each field falls silent after this many messages.", 0, 1e8, unset="never", scan="1:30:30",
           per_cell=True, needs=DYNAMIC, group="run"),
    Parameter("t_max", "", "Length of the series, in sweeps.", default=60.0, low=1e-6, high=1e9, step=10,
              needs={"measure": ("series",)}, usual=(1, 1e4), group="run"),
    _count("samples", "Evenly spaced samples, both ends included.", 2, 1e7, default=601, step=100,
           needs={"measure": ("series",)}, group="run"),
    Parameter("transient", "", "Sweeps discarded before averaging; auto waits for it to settle.",
              unset="auto", high=1e9, step=50, scan="0:400:21", per_cell=True,
              needs={**DYNAMIC, "measure": ("equilibrium", "threshold")}, usual=(10, 1e4), group="run"),
    _count("periods", "Periods averaged; unequal ones are rounded up to cycles of both.", 1, 1e6,
           default=10, scan="1:20:20", per_cell=True, needs={**DYNAMIC, "measure": ("equilibrium", "threshold")},
           usual=(1, 1000), group="run"),
    _count("max_messages", "A campaign with no win after this many messages is capped.", 1, 1e8,
           default=10000, step=100, scan="10:10000:13:log", per_cell=True,
           needs={**DYNAMIC, "measure": ("cost", "threshold")}, usual=(10, 1e6), group="run"),
    _count("replicas", "Independent runs per cell, each on a new random graph.", 1, 1e6, default=1,
           scan="[1,10,100]", needs=AGENTS, usual=(1, 1000), group="run"),
    _count("seed", "The same seed gives the same numbers.", 0, 2**63 - 1, default=1, scan="1:8:8", needs=AGENTS,
           group="run"),
    Parameter("independent", "", "Give every cell of a scan its own random numbers. Much slower.", "flag", False,
              scan="[false,true]", needs=AGENTS, group="run"),
    Parameter("case", "", "Which of the file's [cases] to run.", "text", scan="all", needs={"cases": (True,)},
              group="model"),
)
# fmt: on

PARAMETERS = {parameter.name: parameter for parameter in _DECLARED}

_SPELLINGS = {"α": "alpha", "β": "beta", "γ": "gamma", "τ": "tau", "ν": "nu", "φ": "phi", "⟨k⟩": "degree"}
_BY_LETTERS = {name.replace("_", ""): name for name in PARAMETERS}


def letters(word: str) -> str:
    """A name without its case, spacing and punctuation, so that `Alpha-B` equals `alpha_b`."""
    return re.sub(r"[\s_\-()]", "", unicodedata.normalize("NFKC", word).casefold())


def find(name: str) -> Parameter:
    """The parameter that a user means by `name`."""
    spelt = letters(name)
    for symbol, word in _SPELLINGS.items():
        spelt = spelt.replace(symbol, word)
    if spelt not in _BY_LETTERS:
        remedy = suggest(spelt, PARAMETERS, "ngtui --help lists them.")
        raise InputError(f"unknown parameter {quoted(name)}. {remedy}")
    return PARAMETERS[_BY_LETTERS[spelt]]


def label(name: str) -> str:
    """The shortest recognisable name of an axis."""
    return (PARAMETERS[name].symbol or name) if name in PARAMETERS else name


def network_kind(network: str) -> str:
    """A built-in network's name, `graph` for one handed over in memory, or `file`."""
    if network in NAMED_NETWORKS:
        return network
    return "graph" if network.startswith("graph:") else "file"
