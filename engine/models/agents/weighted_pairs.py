"""Who speaks to whom on a weighted graph: any agent, to a neighbour drawn in proportion to the weight of their link."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import inner, with_methods
from engine.compiled.randomness import Seed, fill
from engine.compiled.simd import prefetch, wide_product
from engine.models.agents.pairs import BLOCK, COIN, LISTENER, SILENT, SPEAKER, UniformPairs, uniform_pairs
from engine.networks.alias import choose
from engine.networks.graph import Graph


@with_methods
class WeightedPairs(NamedTuple):
    """As `UniformPairs`, with an alias table in place of each list of neighbours."""

    nodes: int
    offsets: Array
    tables: Array
    stream: Array
    words: Array
    drawn: Array
    clock: Integers

    def draw(self) -> None:
        _draw_weighted(self)


WeightedPairs.next_stretch = UniformPairs.next_stretch  # type: ignore[attr-defined]
WeightedPairs.is_interaction = UniformPairs.is_interaction  # type: ignore[attr-defined]


def speaker_first(graph: Graph, seed: Seed, rows: int = COIN + 1) -> Any:
    """The pairs of the paper's selection, on any graph. A block has `rows` rows."""
    pairs = uniform_pairs(graph, seed, rows)
    return (
        pairs if graph.weights is None else WeightedPairs(pairs.nodes, pairs.offsets, graph.partner_tables, *pairs[3:])
    )


@inner
def _draw_weighted(source: WeightedPairs) -> None:
    """In three passes, each of which fetches for the next. A word's digits give speaker, entry and choice in turn."""
    nodes, offsets, tables, stream, words, drawn, _ = source
    fill(stream, words, np.int64(BLOCK))  # type: ignore[arg-type]
    for slot in range(BLOCK):
        drawn[COIN, slot] = words[slot] & np.uint64(1)
        drawn[SPEAKER, slot], words[slot] = wide_product(words[slot], nodes)
        prefetch(offsets, drawn[SPEAKER, slot])
    for slot in range(BLOCK):
        first, beyond = offsets[drawn[SPEAKER, slot]], offsets[drawn[SPEAKER, slot] + np.uint64(1)]
        if first == beyond:
            drawn[COIN, slot] = SILENT
        entry, words[slot] = wide_product(words[slot], beyond - first)
        drawn[LISTENER, slot] = first + entry
        prefetch(tables, (first + entry) * np.uint64(3))
    for slot in range(BLOCK):
        drawn[LISTENER, slot] = choose(tables, np.uint64(drawn[LISTENER, slot]), words[slot])
