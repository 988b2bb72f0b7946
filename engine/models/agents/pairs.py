"""Who speaks to whom. Pairs are drawn a block ahead of their use, so that memory latency overlaps."""

from typing import Final

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import aligned_zeros, prefetch, wide_product
from engine.networks.graph import Graph

BLOCK = 240
"""Interaction number s always uses pair s % BLOCK, so a run does not depend on where it is observed."""

AHEAD = 16
"""Spare pairs after a block, so that a kernel may look this far ahead without checking."""
_CACHED = 1 << 19

SPEAKER, LISTENER, COIN = range(3)
PREFERS_B, PREFERS_A, SILENT = range(3)
"""Values of the coin: what an undecided speaker says, or that the speaker has no neighbour."""

PairSource = tuple[int, Array, Array, Array, Array]
"""The number of nodes, the graph's offsets and neighbours, the random stream, and room for its words."""
STREAM: Final = 3


def pair_source(graph: Graph, seed: Seed) -> PairSource:
    words = aligned_zeros((BLOCK,), np.uint64)
    return graph.nodes, graph.offsets, graph.neighbours, seed.stream(Purpose.PAIRS), words


def pair_block() -> Array:
    return aligned_zeros((3, BLOCK + AHEAD), np.uint32)


@inlined
def _neighbour_slot(offsets: Array, speaker: np.uint64, word: np.uint64, pairs: Array, index: int) -> np.uint64:
    degree = offsets[speaker + np.uint64(1)] - offsets[speaker]
    if degree == 0:
        pairs[COIN, index] = SILENT
    slot: np.uint64 = offsets[speaker] + wide_product(word, degree)[0]
    return slot


@inner
def draw_pairs(source: PairSource, pairs: Array) -> None:
    """One word gives a pair: its leading digits the speaker, the next the listener, and its last bit the coin.

    No speaker is favoured by more than N / 2**63, and no pair by more than N × degree / 2**63.
    """
    nodes, offsets, neighbours, stream, words = source
    one = np.uint64(1)
    fill(stream, words, np.int64(BLOCK))  # type: ignore[arg-type]
    for index in range(BLOCK):
        pairs[COIN, index] = words[index] & one
    if len(offsets) == 0:
        for index in range(BLOCK):
            speaker, rest = wide_product(words[index], nodes)
            other = wide_product(rest, nodes - 1)[0]
            pairs[SPEAKER, index], pairs[LISTENER, index] = speaker, other + np.uint64(other >= speaker)
    elif len(neighbours) < _CACHED:
        for index in range(BLOCK):
            speaker, rest = wide_product(words[index], nodes)
            listener = neighbours[_neighbour_slot(offsets, speaker, rest, pairs, index)]
            pairs[SPEAKER, index], pairs[LISTENER, index] = speaker, listener
    else:  # the same in three passes, each of which fetches for the next
        for index in range(BLOCK):
            pairs[SPEAKER, index], words[index] = wide_product(words[index], nodes)
            prefetch(offsets, pairs[SPEAKER, index])
        for index in range(BLOCK):
            pairs[LISTENER, index] = _neighbour_slot(offsets, pairs[SPEAKER, index], words[index], pairs, index)
            prefetch(neighbours, pairs[LISTENER, index])
        for index in range(BLOCK):
            pairs[LISTENER, index] = neighbours[pairs[LISTENER, index]]
