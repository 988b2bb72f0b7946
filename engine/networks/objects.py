"""Networks that are already in memory."""

from itertools import chain
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.networks.simplify import Network, simplify


def is_network(thing: Any) -> bool:
    return hasattr(thing, "tocoo") or hasattr(thing, "is_multigraph")


def from_object(thing: Any, format: str = "networkx") -> Network:
    """From a networkx graph or a SciPy sparse matrix."""
    if hasattr(thing, "tocoo"):
        matrix = thing.tocoo()
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"network: an adjacency matrix is square, but this one is {matrix.shape}. Check it.")
        present = matrix.data != 0
        links = np.column_stack([matrix.row[present], matrix.col[present]])
        weights = int((matrix.data[present] != 1).sum())
        return simplify(matrix.shape[0], links, "sparse", lambda node: node, weights=weights, mirrored=True)
    names = list(thing)
    number = {name: index for index, name in enumerate(names)}
    ends = np.fromiter(map(number.__getitem__, chain.from_iterable(thing.edges())), np.uint32)
    weights = sum("weight" in data or "value" in data for *_, data in thing.edges(data=True))

    def name_of(node: int) -> object:
        return thing.nodes[names[node]].get("label", names[node])

    return simplify(len(names), ends.reshape(-1, 2), format, name_of, directed=thing.is_directed(), weights=weights)
