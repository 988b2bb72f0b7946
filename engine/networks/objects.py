"""Networks that are already in memory."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from engine.basics.errors import InputError
from engine.networks.listing import Listing, from_entries
from engine.networks.simplify import Network, simplify


def is_network(thing: Any) -> bool:
    return hasattr(thing, "tocoo") or hasattr(thing, "is_multigraph")


def from_object(thing: Any) -> Network:
    """From a networkx graph or a SciPy sparse matrix."""
    if hasattr(thing, "tocoo"):
        matrix = thing.tocoo()
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"network: an adjacency matrix is square, but this one is {matrix.shape}. Check it.")
        entries = from_entries(matrix.shape, matrix.row, matrix.col, matrix.data)
        return simplify(replace(entries, name_of=lambda node: node), "sparse")
    names = list(thing)
    number = {name: index for index, name in enumerate(names)}
    ends = np.fromiter(map(number.__getitem__, chain.from_iterable(thing.edges())), np.uint32)
    weights = sum("weight" in data or "value" in data for *_, data in thing.edges(data=True))

    labels = {number[name]: str(label) for name, label in thing.nodes(data="label") if label is not None}
    listing = Listing(
        len(names),
        ends.reshape(-1, 2),
        names.__getitem__,
        directed=thing.is_directed(),
        annotated=weights,
        attributes={"label": labels},
    )
    return simplify(listing, "networkx")
