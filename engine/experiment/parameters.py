"""The parameters that all measures share, each declared once with its range, default and help."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from engine.basics.errors import InputError, suggest
from engine.basics.text import quoted
from engine.experiment.declaration import (
    AGENTS,
    DYNAMIC,
    FILE,
    IN_LANES,
    NAMING_GAME,
    READ,
    TABLE,
    TWO,
    Parameter,
    choice,
    count,
    period,
    share,
)
from engine.experiment.games.names import as_written

Declared = Mapping[str, Parameter]
"""Parameters by name. `PARAMETERS` has ngtui's own, and `Experiment.parameters` adds those of its games."""

NAMING, UNLIMITED = "naming", "unlimited"
GAMES = (NAMING, "moderates", "voter", "bilingual")
"""Those that are bundled. The first is the paper's."""
GENERATED_NETWORKS = ("complete", "er", "ba", "lattice", "ws", "sbm")
RANDOM_NETWORKS = ("er", "ba", "ws", "sbm")
NAMED_NETWORKS = (*GENERATED_NETWORKS, "karate")
NETWORK_FORMATS: tuple[str, ...] = ("auto", "edges", "matrix", "mtx", "metis", "graphml", "gml", "gexf", "pajek")
NETWORK_FORMATS += ("twomode", "incidence", "neighbours", "multiline", "sif", "dl", "json", "npz", "nominations")
NETWORK_FORMATS += ("groups",)

RAISING: tuple[str, ...] = ("alpha", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab", "nu", "nu_a", "tau_b")
RAISING += ("phi", "n_a0", "committed_a")
LOWERING = ("tau", "tau_a", "nu_b", "gamma", "gamma_a", "gamma_ab", "n_b0", "committed_b")
"""Raising one of RAISING helps A, and so does lowering one of LOWERING. For others, a search has to find out."""

ONE_SIDED: tuple[str, ...] = ("gamma", "gamma_a", "gamma_ab", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab")
ONE_SIDED += ("tau_a", "tau_b", "nu_a", "nu_b", "phi", "t_del", "committed_a", "committed_b", "times_a", "times_b")
ONE_SIDED += ("audience_a", "audience_b", "target_a", "target_b", "nodes", "start")
"""Giving one of these may break the symmetry between A and B."""

_TARGETS = ("random", "hubs", "leaves")
EFFECT_A = ("alpha_b", "alpha_ab")
EFFECT_B = ("gamma_a", "gamma_ab")
DENSITY_NAMES = ("n_a", "n_b", "n_ab", "lead")
"""What the formula of a goal may use besides the parameters."""
SHARES_THAT_ADD_UP = (("n_a0", "n_b0"), ("committed_a", "committed_b"))
ROUNDING = 1e-12
"""By so much a sum of shares may exceed 1, or a tie its range."""

# fmt: off
_DECLARED = (
    # The models and the measures add themselves to these two.
    choice("method", "Equations for infinite N, a simulation, or the paper's closed forms.", (), default="meanfield",
           group="model"),
    choice("measure", "What to compute: densities in time, or a number that sums a run up.", (), default="series",
           axis=False, group="model"),
    count("fields", "No media, one medium that promotes A, or two that compete.", 0, 2, default=1, scan="[1,2]",
          group="model"),
    Parameter("game", "", "The rule: the paper's, another bundled one, or your own file.", "game", NAMING,
              choices=GAMES, scan=f"[{','.join(GAMES)}]", group="model"),
    count("names", "How many names there are. With more than A and B, agents invent them.", 2, 1e6, default=2,
          choices=(UNLIMITED,), scan=f"[3,10,100,{UNLIMITED}]", needs=AGENTS | NAMING_GAME, usual=(2, 1000),
          group="model"),
    share("alpha", "α", "Chance that a message moves an agent one step, for every field.",
           default=0.3, sets=EFFECT_A + EFFECT_B, group="field A"),
    share("alpha_b", "α_B", "Chance that a message of field A turns B into AB.", group="field A"),
    share("alpha_ab", "α_AB", "Chance that a message of field A turns AB into A.", group="field A"),
    share("beta", "β", "Both effectivenesses of field A.", sets=EFFECT_A, group="field A"),
    share("beta_b", "β_B", "Another name for alpha_b.", sets=("alpha_b",), group="field A"),
    share("beta_ab", "β_AB", "Another name for alpha_ab.", sets=("alpha_ab",), group="field A"),
    share("gamma", "γ", "Both effectivenesses of field B.", sets=EFFECT_B, needs=TWO, group="field B"),
    share("gamma_a", "γ_A", "Chance that a message of field B turns A into AB.", needs=TWO, group="field B"),
    share("gamma_ab", "γ_AB", "Chance that a message of field B turns AB into B.", needs=TWO, group="field B"),
    period("tau", "τ", "Sweeps from one message to the next.", default=2.0, sets=("tau_a", "tau_b"), group="field A"),
    period("nu", "ν", "Messages per sweep, 1/τ.", sets=("tau_a", "tau_b"), group="field A"),
    period("tau_a", "τ_A", "Period of field A.", group="field A"),
    period("nu_a", "ν_A", "Frequency of field A.", sets=("tau_a",), group="field A"),
    period("tau_b", "τ_B", "Period of field B.", needs=TWO, group="field B"),
    period("nu_b", "ν_B", "Frequency of field B.", sets=("tau_b",), needs=TWO, group="field B"),
    share("phi", "φ", "Delay of field B, as a share of its period.", default=0.0, sets=("t_del",),
           needs=TWO | DYNAMIC, group="field B"),
    Parameter("t_del", "", "Delay of field B, in sweeps.", high=1e9, step=0.1, scan="0:2:64", per_cell=True,
              needs=TWO | DYNAMIC, usual=(0.1, 20), group="field B"),
    share("n_a0", "n_A(0)", "Share that starts in A: ½ with two fields, else 0.", needs=DYNAMIC, group="start"),
    share("n_b0", "n_B(0)", "Share that starts in B: ½ with two fields, else 1. The rest is AB.",
           needs=DYNAMIC, group="start"),
    choice("scheme", "How a message acts in the mean field. Agents converge to sequential.",
            ("explicit", "implicit", "smooth", "sequential"), default="sequential", group="model",
           needs={"method": ("meanfield",), "timing": ("pulsed",)}),
    share("agreement", "", "Chance that a success has any effect.", default=1.0, needs=DYNAMIC, group="model"),
    choice("update", "Who forgets the other name after a success.", ("both", "listener", "speaker"),
           needs=DYNAMIC | NAMING_GAME, group="model"),
    choice("selection", "What is drawn first. It matters only where degrees differ.", ("speaker", "listener", "link"),
           needs=DYNAMIC, group="model"),
    choice("timing", "A field reaches everyone at once, or agents one by one at its rate.", ("pulsed", "steady"),
           group="model"),
    Parameter("network", "", "Who talks to whom.", "network", "complete", choices=NAMED_NETWORKS,
              scan="[complete,er,ba,lattice]", needs=AGENTS, group="network"),
    count("n", "Number of agents. A lattice takes the nearest square.", 2, 1e12, "N", default=1000, step=100,
           scan="[250,1000,4000]", needs={**AGENTS, "network": GENERATED_NETWORKS}, usual=(10, 1e6), group="network"),
    Parameter("degree", "⟨k⟩", "Mean number of neighbours; even for ba and ws.", default=10.0, high=1e6, step=2,
              scan="[4,10,20]", needs={**AGENTS, "network": ("er", "ba", "ws", "sbm")}, usual=(2, 100),
              group="network"),
    Parameter("rewire", "", "Chance that a link of the Watts–Strogatz ring is moved.", default=0.1,
              scan="0.001:1:13:log", needs={**AGENTS, "network": ("ws",)}, group="network"),
    count("groups", "Number of equal communities in network=sbm.", 1, 1e9, default=2, scan="[2,3,4]",
           needs={**AGENTS, "network": ("sbm",)}, usual=(2, 20), group="network"),
    Parameter("mixing", "", "Chance of a link between two groups, over that within one.", default=0.1, high=1000,
              scan="0:0.3:16", needs={**AGENTS, "network": ("sbm",)}, usual=(0.01, 1), group="network"),
    Parameter("largest_component", "", "Keep only the largest connected component.", "flag", False,
              scan="[false,true]", needs={**AGENTS, "network": ("er", "ws", "sbm", "file", "graph")},
              group="network"),
    Parameter("weights", "", "Draw partners by the weights of links. Repeats add up.", "flag",
              False, scan="[false,true]", needs=READ, heterogeneous=True, group="network"),
    Parameter("directed", "", "A link from u to v lets only u speak to v; auto is as declared.", "flag",
              unset="auto", scan="[false,true]", needs=READ, group="network"),
    Parameter("weight_from", "", "The column or attribute that holds the weights, or repeats.",
              "text", unset="auto", needs={**READ, "weights": (True,)}, group="network"),
    Parameter("nodes", "", "A table of people and their states, groups and exposures.", "table", unset="none",
              choices=("none", "network"), scan="[none,network]", needs=AGENTS, heterogeneous=True, group="network"),
    Parameter("group", "", "The column or attribute that holds the groups.", "text",
              unset="auto", needs=AGENTS, heterogeneous=True, group="network"),
    Parameter("id_column", "", "The column of ids in the table, or row if row k is about node k.", "text",
              unset="auto", needs=TABLE, group="network"),
    choice("isolates", "What to do with people in the table who have no links.", ("ask", "add", "skip"), axis=False,
           needs=TABLE, group="network"),
    choice("format", "Format of the network file.", NETWORK_FORMATS, axis=False, needs=FILE, group="network"),
    choice("header", "Whether the first row of an edge list names the columns.", ("auto", "yes", "no"), axis=False,
            needs=FILE, group="network"),
    choice("delimiter", "What separates the columns of an edge list.",
            ("auto", "space", "tab", "comma", "semicolon", "bar"), axis=False, needs=FILE, group="network"),
    Parameter("columns", "", "The two columns that hold the nodes, by number or title, as in 2,3.", "text",
              unset="auto", needs=FILE, group="network"),
    Parameter("relation", "", "Which of a file's relations gives the links, or all.", "text", unset="auto", needs=FILE,
              group="network"),
    Parameter("missing", "", "Values that mean no answer, as in 99,-9. With none, NA is a name.", "text", "auto",
              needs=FILE, group="network"),
    Parameter("encoding", "", "Text encoding of the input files, as in cp1250.", "text", unset="auto", needs=FILE,
              group="network"),
    share("committed_a", "", "Share of all agents that hold A whatever they hear.", "0:0.2:64", default=0.0,
           needs=DYNAMIC, group="start"),
    share("committed_b", "", "Share of all agents that hold B whatever they hear.", "0:0.2:64", default=0.0,
           needs=DYNAMIC, group="start"),
    choice("placement", "Where the committed sit: anywhere, or on the best connected nodes.",
            ("random", "hubs"), needs=AGENTS, group="start"),
    choice("start", "Start from the shares, or with the groups on alternate sides.", ("shares", "groups"), needs=AGENTS,
           heterogeneous=True, group="start"),
    share("audience_a", "", "Share of all agents that field A ever reaches.", default=1.0, needs=AGENTS,
          heterogeneous=True, group="field A"),
    share("audience_b", "", "Share of all agents that field B ever reaches.", default=1.0, needs=TWO | AGENTS,
          heterogeneous=True, group="field B"),
    Parameter("target_a", "", "Who is in the audience of field A.", "text", "random", choices=_TARGETS,
              scan="[random,hubs,leaves]", needs=AGENTS, heterogeneous=True, group="field A"),
    Parameter("target_b", "", "Who is in the audience of field B.", "text", "random", choices=_TARGETS,
              scan="[random,hubs,leaves]", needs=TWO | AGENTS, heterogeneous=True, group="field B"),
    Parameter("times_a", "", "Field A speaks at these times instead of periodically.", "times", unset="none",
              high=1e9, needs=DYNAMIC, group="field A"),
    Parameter("times_b", "", "Field B speaks at these times instead of periodically.", "times", unset="none",
              high=1e9, needs=TWO | DYNAMIC, group="field B"),
    Parameter("t_stop", "", "No message is sent after this time.", unset="never", high=1e9, step=1, scan="0:50:51",
              per_cell=True, needs=DYNAMIC, usual=(1, 1000), group="run"),
    count("stop_after", "Each field falls silent after this many messages.", 0, 1e8, unset="never", scan="1:30:30",
           per_cell=True, needs=DYNAMIC, group="run"),
    count("replicas", "Independent repeats of each cell, each on a new random graph.", 1, 1e6, default=1,
           scan="[1,10,100]", needs=AGENTS, usual=(1, 1000), group="run"),
    count("runs", "Runs per replica, on one graph. Up to 256 cost little more than one.", 1, 1e6,
           default=1, scan="[1,16,256]", needs=AGENTS, usual=(1, 256), group="run"),
    choice("noise", "Whether cells of a scan may share their start, coins and message draws.",
           ("auto", "shared", "own"), needs=AGENTS | IN_LANES, group="run"),
    Parameter("each_replica", "", "Keep every replica's value, for histograms and survival curves.", "flag", False,
              needs=AGENTS, group="run"),
    count("seed", "The same seed gives the same numbers.", 0, 2**63 - 1, default=1, scan="1:8:8", needs=AGENTS,
           group="run"),
    Parameter("independent", "", "Give every cell of a scan its own random numbers. Much slower.", "flag", False,
              scan="[false,true]", needs=AGENTS | IN_LANES, group="run"),
    Parameter("case", "", "Which of the file's [cases] to run.", "text", scan="all", needs={"cases": (True,)},
              group="model"),
)
# fmt: on

PARAMETERS = {parameter.name: parameter for parameter in _DECLARED}

_SPELLINGS = {"α": "alpha", "β": "beta", "γ": "gamma", "τ": "tau", "ν": "nu", "φ": "phi", "⟨k⟩": "degree"}


def add_choice(name: str, word: str) -> None:
    old = PARAMETERS[name]
    choices = (*old.choices, word)
    PARAMETERS[name] = replace(old, choices=choices, scan=old.scan and f"[{','.join(choices)}]")


def declare(parameter: Parameter, measure: str) -> None:
    """Add a parameter that has an effect only under some measures. Another measure may declare it again."""
    earlier = PARAMETERS.pop(parameter.name, None)
    measures = (*(earlier.needs["measure"] if earlier else ()), measure)
    # Results list their parameters in this order.
    names = list(PARAMETERS)
    later = names[names.index("fields" if parameter.group == "model" else "replicas") :]
    first = earlier or parameter
    own_default = {measure: parameter.default} if parameter.default != first.default else {}
    needs, defaults = {**first.needs, "measure": measures}, {**first.other_defaults, **own_default}
    PARAMETERS[parameter.name] = replace(first, needs=needs, other_defaults=defaults)
    for name in later:
        PARAMETERS[name] = PARAMETERS.pop(name)


def letters(word: str) -> str:
    """A name without its case, spacing and punctuation, so that `Alpha-B` equals `alpha_b`."""
    return re.sub(r"[\s_\-()]", "", unicodedata.normalize("NFKC", word).casefold())


@lru_cache(maxsize=1024)
def _spelt_out(name: str) -> str:
    spelt = letters(name)
    for symbol, word in _SPELLINGS.items():
        spelt = spelt.replace(symbol, word)
    return spelt


class UnknownParameter(InputError):
    name = ""
    """As the user wrote it."""


def find(name: str, declared: Declared = PARAMETERS) -> Parameter:
    """The parameter that a user means by `name`. One of a game's goes before one of ngtui's."""
    if declared is PARAMETERS and name in PARAMETERS:
        return PARAMETERS[name]
    spelt = _spelt_out(name)
    if found := [each for each in declared.values() if _spelt_out(each.name) == spelt]:
        return min(found, key=lambda each: each.name in PARAMETERS)
    error = UnknownParameter(
        f"unknown parameter {quoted(name)}. {suggest(spelt, declared, 'ngtui help parameters lists them.')}"
    )
    error.name = name
    raise error


def slots_of(name: str) -> frozenset[str]:
    """The model quantities that a name sets. A game's own parameter sets just itself."""
    return PARAMETERS[name].slots if name in PARAMETERS else frozenset((name,))


def is_period(name: str) -> bool:
    """Whether it is the period of a field, or its frequency."""
    return slots_of(name) <= slots_of("tau")


def is_frequency(name: str) -> bool:
    return name in ("nu", "nu_a", "nu_b")


def find_solvable(name: str, declared: Declared = PARAMETERS) -> Parameter:
    """The parameter that a user means by `solve=name`."""
    found = find(name, declared)
    if found.solvable:
        return found
    cause = "is a whole number" if found.kind == "integer" else "is not a number"
    scan = f"Scan it instead, as in {found.name}={found.scan}, or solve" if found.scan else "Solve"
    if found.numeric and "measure" in found.needs:
        cause, scan = "is a setting of the measurement and not of the game", "Solve"
    raise InputError(
        f"{found.name} {cause}, so it cannot be solved for. "
        f"{scan} for a continuous parameter, such as tau or agreement."
    )


def choices_of(name: str, declared: Declared = PARAMETERS) -> tuple[str, ...]:
    """The words that a parameter accepts. Those of `solve` include parameters that were declared after it."""
    if declared[name].kind == "parameter":
        return tuple(each.name for each in declared.values() if each.solvable)
    return declared[name].choices


def label(name: str) -> str:
    """The shortest recognisable name of an axis."""
    return (PARAMETERS[name].symbol or name) if name in PARAMETERS else as_written(name)


def table_kind(nodes: str | None) -> str:
    """`none`, `network` for its own attributes, `table` for one handed over in memory, or `file`."""
    if nodes is None or nodes in PARAMETERS["nodes"].choices:
        return nodes or "none"
    return "table" if nodes.startswith("table:") else "file"


def network_kind(network: str) -> str:
    """A built-in network's name, `graph` for one handed over in memory, or `file`."""
    if network in NAMED_NETWORKS:
        return network
    return "graph" if network.startswith("graph:") else "file"
