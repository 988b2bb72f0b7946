"""How large a network is, and whether it can be stored, before it is built."""

import math
from collections.abc import Mapping

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.basics.words import size_text
from engine.experiment import Experiment, Setup
from engine.experiment.parameters import GENERATED_NETWORKS, PARAMETERS, RANDOM_NETWORKS

MAX_NODES = 1_000_000_000
MAX_EDGES = 1_000_000_000
KARATE_MEMBERS = 34
BYTES_PER_EDGE, BYTES_PER_LISTED_LINK, BYTES_PER_WEIGHTED_LINK = 16, 40, 128
"""The peak memory while a graph is built. With weights, the peak comes when their alias tables are built."""
MAX_JSON_BYTES, MAX_XML_BYTES, MAX_WORKBOOK_BYTES = 1e9, 2e9, 5e8
"""Once unpacked. Ten million links take about 0.4 GB as JSON and 1 GB as XML; a full sheet of links takes 0.2 GB."""
NEGLIGIBLE_BYTES = 3e7
"""A need below this is granted without asking the system how much memory is free."""


def lattice_side(nodes: int) -> int:
    return round(math.sqrt(nodes))


def link_chances(nodes: int, groups: int, degree: float, mixing: float) -> tuple[float, float]:
    """For network=sbm: the probability of a link within a group, and between two. Group sizes differ by 1 at most."""
    size, larger = divmod(nodes, groups)
    pairs_within = groups * size * (size - 1) // 2 + larger * size
    within = nodes * degree / 2 / (pairs_within + mixing * (nodes * (nodes - 1) // 2 - pairs_within))
    return within, within * mixing * (groups > 1)


def check_communities(nodes: int, groups: int, degree: float, mixing: float) -> None:
    if groups > nodes // 2:
        raise InputError(f"groups={groups} leaves fewer than two of the {nodes:,} agents in a group. Lower groups.")
    if (excess := max(link_chances(nodes, groups, degree, mixing))) > 1 + 1e-12:
        raise InputError(
            f"degree={degree:g} is more than the {degree / excess:.4g} that {groups} groups of {nodes:,} agents in all "
            f"can have at mixing={mixing:g}. Lower degree, or raise n."
        )


def agents_of(variant: Setup, sizes: Mapping[str, int]) -> int:
    """`sizes` holds the number of nodes of the networks that were read rather than generated."""
    if (network := variant.network) in GENERATED_NETWORKS:
        return int(variant.n)
    return sizes.get(network, KARATE_MEMBERS if network == "karate" else 0)


def size_varies(variant: Setup) -> bool:
    """The largest component of a random graph has other agents in each replica."""
    return bool(variant["largest_component"] and variant.network in RANDOM_NETWORKS)


def has_known_size(variant: Setup) -> bool:
    """Whether the parameters alone tell how many agents play."""
    return variant.network in GENERATED_NETWORKS and not size_varies(variant)


def agents_played(variant: Setup) -> int:
    """On a generated network. Unlike `agents_of`, which is a guess for planning, this is exact."""
    return int(lattice_side(variant.n) ** 2 if variant.network == "lattice" else variant.n)


def solves_for_network(variant: Setup) -> bool:
    """Whether a search changes the graph, so that each of its trials needs a new one."""
    return variant.solved is not None and variant.parameters[variant.solved].group == "network"


def highest_degree_searched(variant: Setup) -> float:
    """The top of the usual degrees, unless the graph runs out of pairs to link before that."""
    groups = variant["groups"] if variant.applies("groups") else 1
    chance_per_degree = max(link_chances(variant.n, groups, 1.0, variant["mixing"]))
    return min(PARAMETERS["degree"].span[1], 1 / chance_per_degree)


def generated_edges(variant: Setup) -> float:
    """The most edges that are stored for each replica: none for the complete graph or a file."""
    degree = variant.degree if variant.applies("degree") else 4 * (variant.network == "lattice")
    return float(variant.n * (highest_degree_searched(variant) if variant.solved == "degree" else degree) / 2)


def check_generated_networks(experiment: Experiment) -> None:
    for variant in experiment.variants:
        if variant.has_agents and generated_edges(variant):
            _check_counts(variant.n, generated_edges(variant))


def _check_counts(nodes: float, edges: float) -> None:
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"a network of {nodes:.3g} nodes and {edges:.3g} edges is over the limit of {MAX_NODES:.0e} of each. "
            "Use a smaller one; only network=complete, which stores no edges, goes further."
        )


def check_network_size(nodes: float, edges: float, per_edge: float = BYTES_PER_EDGE) -> None:
    _check_counts(nodes, edges)
    check_memory(16 * nodes + per_edge * edges, f"a network of {nodes:.3g} nodes and {edges:.3g} edges")


def check_file_size(size: float, limit: float, kind: str) -> None:
    if size > limit:
        raise InputError(
            f"it holds over {size_text(limit)} once unpacked, which is the limit for {kind}. "
            "Export the links as CSV, which has no such limit."
        )


def check_memory(needed: float, what: str) -> None:
    if needed > NEGLIGIBLE_BYTES and needed > (free := allowance.memory()):
        raise InputError(
            f"{what} needs about {size_text(needed)} of memory, "
            f"but the job has {size_text(free)} free. Use a smaller one, or ask for more memory."
        )
