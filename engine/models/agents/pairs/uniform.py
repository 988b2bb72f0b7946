"""The paper's selection of pairs on an unweighted graph."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import Purpose, Seed, advance, read_state, scaled, write_state
from engine.compiled.simd import WORDS, load, prefetch, store, store_cut, wide_product
from engine.networks.graph import Graph

BLOCK = 240
"""Interaction number s always uses pair s % BLOCK, so a run does not depend on where it is observed."""

AHEAD = 16
"""Spare pairs after a block, so that a kernel may look this far ahead without checking."""
_CACHED = 1 << 19
"""A graph whose `neighbours` has fewer entries than this stays in the processor's cache."""

SPEAKER, LISTENER, COIN = range(3)
"""The rows of a block of drawn pairs."""
PREFERS_B, PREFERS_A, SILENT = range(3)
"""Values of the coin: what an undecided speaker says, or that the speaker has no neighbour."""
_EVERY_SLOT = np.arange(BLOCK + 1)


@with_methods
class UniformPairs(NamedTuple):
    """A uniformly chosen agent speaks to a uniformly chosen neighbour."""

    nodes: int
    offsets: Array
    neighbours: Array
    """As in `Graph`."""
    stream: Array
    words: Array
    """Room for two random words to a slot."""
    drawn: Array
    """The present block: (SPEAKER, LISTENER or COIN, slot)."""
    clock: Integers
    """The number of interactions in the block before each slot, and in all. Here every slot is an interaction."""

    def draw(self) -> None:
        draw_pairs(self)

    def next_stretch(self, step: int, until: int) -> tuple[int, int]:
        """The first slot and the number of pairs to play next, on the way from interaction `step` to `until`."""
        first = step % BLOCK
        if first == 0:
            self.draw()
        return first, min(BLOCK - first, until - step)

    def is_interaction(self, slot: int) -> bool:
        return True


def uniform_pairs(graph: Graph, seed: Seed, rows: int = COIN + 1) -> UniformPairs:
    words, drawn = np.empty(2 * BLOCK, np.uint64), np.zeros((rows, BLOCK + AHEAD), np.uint32)
    stream = seed.stream(Purpose.PAIRS)
    return UniformPairs(graph.nodes, graph.offsets, graph.neighbours, stream, words, drawn, _EVERY_SLOT)


@inlined
def _neighbour_slot(offsets: Array, speaker: np.uint64, word: np.uint64, pairs: Array, index: int) -> np.uint64:
    first, beyond = offsets[speaker], offsets[speaker + np.uint64(1)]
    if first == beyond:
        pairs[COIN, index] = SILENT
    slot: np.uint64 = first + wide_product(word, beyond - first)[0]
    return slot


@inlined
def draw_speakers(stream: Array, nodes: int, words: Array, pairs: Array) -> None:
    """One random word serves a pair. Its last bit is the coin, and its leading digits give the speaker.

    The other digits are left in `words`, for the listener. No speaker is favoured by more than N / 2**63, and no pair
    by more than N × degree / 2**63.
    """
    state = read_state(stream)
    for index in range(BLOCK // WORDS):
        drawn, state = advance(state)
        speakers, rest = scaled(drawn, nodes)
        store_cut(pairs[COIN], index, drawn & 1)
        store_cut(pairs[SPEAKER], index, speakers)
        store(words, index, rest)
    write_state(stream, state)


@inner
def draw_pairs(source: UniformPairs) -> None:
    nodes, offsets, neighbours, stream, words, pairs, _ = source
    draw_speakers(stream, nodes, words, pairs)
    speakers, listeners = pairs[SPEAKER], pairs[LISTENER]
    if len(offsets) == 0:
        for index in range(BLOCK // WORDS):
            store_cut(listeners, index, scaled(load(words, index), nodes - 1)[0])
        for index in range(BLOCK):
            listeners[index] += listeners[index] >= speakers[index]
    elif len(neighbours) < _CACHED:
        for index in range(BLOCK):
            listeners[index] = neighbours[_neighbour_slot(offsets, speakers[index], words[index], pairs, index)]
    else:  # the same in three passes, each of which prefetches for the next
        for index in range(BLOCK):
            prefetch(offsets, speakers[index])
        for index in range(BLOCK):
            listeners[index] = _neighbour_slot(offsets, speakers[index], words[index], pairs, index)
            prefetch(neighbours, listeners[index])
        for index in range(BLOCK):
            listeners[index] = neighbours[listeners[index]]
