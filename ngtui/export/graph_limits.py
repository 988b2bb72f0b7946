"""What can be written as a network, as far as the settings tell. It is checked before anything is computed."""

from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.parameters import RANDOM_NETWORKS
from engine.measures import measure_of
from engine.measures.classes import BY

GRAPH_FORMATS = ("gexf", "graphml")
MOST_CELLS = 32
"""Each cell gives every node up to ten attributes."""
_LARGEST_COMPLETE = 2000


def check_exportable(experiment: Experiment) -> None:
    if not experiment.class_axis:
        needed = [f"{name}={value}" for name, value in _missing(experiment).items()]
        raise InputError(f"a network is exported with a result for each node. Add {' '.join(needed)}.")
    if experiment.size > MOST_CELLS:
        raise InputError(
            f"a network can carry the results of {MOST_CELLS} cells, but this scan has {experiment.size:,}. "
            f"Give {' and '.join(experiment.axes)} fewer values, or export the cursor's cell from the explorer."
        )
    for variant in experiment.variants:
        network = variant["network"]
        if network == "complete" and variant["n"] > _LARGEST_COMPLETE:
            raise InputError(
                f"a complete graph of {variant['n']:,} agents has too many links to write; the limit is "
                f"{_LARGEST_COMPLETE:,} agents. Choose another network, or export a .csv."
            )
        if network in RANDOM_NETWORKS and variant["by"] == "node" and variant.replica_count > 1:
            raise InputError(
                f"every replica has its own network={network}, so a node's mean belongs to none of them. "
                "Use replicas=1 with more runs, by=degree or a network from a file, or export a .csv."
            )


def _missing(experiment: Experiment) -> dict[str, str]:
    needed = {} if all(variant.has_agents for variant in experiment.variants) else {"method": "agents"}
    needed |= {} if BY in measure_of(experiment).parameters else {"measure": "equilibrium"}
    return needed | {"by": "node"}
