"""Memory is estimated before it is allocated, so that an impossible request is refused instead of swapping."""

from collections.abc import Mapping

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.parameters import GENERATED_NETWORKS

MAX_NODES = 1_000_000_000
MAX_EDGES = 1_000_000_000

COUNTED_FROM = 1 << 18
"""From this size on, batching a complete graph beats playing its agents one by one."""
_SLICED_UP_TO = {True: 1 << 22, False: 1 << 24}
"""By whether the graph is complete. Beyond this, 64 bytes an agent is too much memory or no longer the fastest way."""
_NEGLIGIBLE = 3e7
_BYTES_PER_VALUE = 120
"""Running moments, a snapshot of them, and the text of the JSON."""


def agents_of(variant: Experiment, sizes: Mapping[str, int]) -> int:
    """`sizes` holds the number of nodes of the networks that were read rather than generated."""
    return int(variant["n"] if variant["network"] in GENERATED_NETWORKS else sizes.get(variant["network"], 0))


def shares_pairs(variant: Experiment, agents: int) -> bool:
    """Whether the cells run on the bit-sliced kernel. A bisection does not: it needs the same noise at every step."""
    small = agents <= _SLICED_UP_TO[variant["network"] == "complete"]
    return small and variant.size > 1 and not variant["independent"] and variant["measure"] != "threshold"


def _edges(variant: Experiment) -> float:
    degree = {"er": variant["degree"], "ba": variant["degree"], "ws": variant["degree"], "lattice": 4}
    return float(variant["n"] * degree.get(variant["network"], 0) / 2)


def _worker_bytes(variant: Experiment, agents: int) -> float:
    if variant["method"] != "agents":
        return 0
    sliced = shares_pairs(variant, agents)
    if variant["network"] == "complete" and agents >= COUNTED_FROM and not sliced:
        return 0
    per_agent = 16 + (150 if variant["committed_a"] or variant["committed_b"] else 80) * sliced
    per_agent += 32 * (variant["placement"] == "hubs")
    return float(agents * per_agent + _edges(variant) * (32 if variant["largest_component"] else 16))


def batch_bytes(experiment: Experiment, sizes: Mapping[str, int]) -> float:
    """What one thread needs for the largest batch."""
    return max(_worker_bytes(variant, agents_of(variant, sizes)) for variant in experiment.variants)


def affordable_workers(experiment: Experiment, sizes: Mapping[str, int], wanted: int, local: bool = True) -> int:
    """As many of the wanted workers as fit in memory. Raises InputError if the result and one local worker do not."""
    samples = experiment["samples"] if experiment["measure"] == "series" else 1
    result = experiment.size * (samples * 3 + 2) * _BYTES_PER_VALUE
    worker = local * batch_bytes(experiment, sizes)
    free = allowance.memory() if result + worker * wanted > _NEGLIGIBLE else _NEGLIGIBLE
    if result + worker > free:
        remedy = "n or degree" if worker > result else "samples or the steps of an axis"
        raise InputError(
            f"this needs about {size_text(result + worker)} of memory, but the job has {size_text(free)} free. "
            f"Lower {remedy}, or ask for more memory."
        )
    if local:
        check_generated_networks(experiment)
    return max(1, min(wanted, int((free - result) / max(worker, 1))))


def check_generated_networks(experiment: Experiment) -> None:
    for variant in experiment.variants:
        if variant["method"] == "agents" and _edges(variant):
            _check_counts(variant["n"], _edges(variant))


def _check_counts(nodes: float, edges: float) -> None:
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"a network of {nodes:.3g} nodes and {edges:.3g} edges is over the limit of {MAX_NODES:.0e} of each. "
            "Use a smaller one; only network=complete, which stores no edges, goes further."
        )


def check_network_size(nodes: float, edges: float) -> None:
    _check_counts(nodes, edges)
    if (needed := 16 * (nodes + edges)) > _NEGLIGIBLE and needed > (free := allowance.memory()):
        raise InputError(
            f"a network of {nodes:.3g} nodes and {edges:.3g} edges needs about {size_text(needed)} of memory, "
            f"but the job has {size_text(free)} free. Use a smaller one, or ask for more memory."
        )


def size_text(size: float) -> str:
    unit, scale = ("TB", 1e12) if size >= 1e12 else ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{size / scale:,.1f} {unit}"
