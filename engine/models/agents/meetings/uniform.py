"""The paper's selection of pairs on an unweighted graph: a uniformly chosen agent speaks to a uniform neighbour."""

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined
from engine.compiled.randomness import advance, read_state, scaled, write_state
from engine.compiled.simd import WORDS, load, prefetch, store, store_cut, wide_product
from engine.models.agents.meetings.block import BLOCK, KIND, LISTENER, SILENT, SPEAKER

_CACHED = 1 << 19
"""A graph whose `neighbours` has fewer entries than this stays in the processor's cache."""


@inlined
def draw_uniformly(stream: Array, among: int, chosen: Array, words: Array) -> None:
    """A number below `among` for each slot, from the leading digits of a random word. The others are left in `words`.

    So one word serves a pair. It favours no speaker by more than N / 2**64, and no pair by more than degree times that.
    """
    state = read_state(stream)
    for index in range(BLOCK // WORDS):
        drawn, state = advance(state)
        numbers, rest = scaled(drawn, among)
        store_cut(chosen, index, numbers)
        store(words, index, rest)
    write_state(stream, state)


@inlined
def draw_entry(offsets: Array, drawn: Array, slot: int, word: np.uint64) -> tuple[np.uint64, np.uint64]:
    """A uniform place among the speaker's links, and what is left of the random word."""
    speaker = drawn[SPEAKER, slot]
    first, beyond = offsets[speaker], offsets[speaker + np.uint64(1)]
    if first == beyond:
        drawn[KIND, slot] = SILENT
    entry, rest = wide_product(word, beyond - first)
    return first + entry, rest


@inlined
def draw_pairs(nodes: int, offsets: Array, neighbours: Array, stream: Array, words: Array, drawn: Array) -> None:
    """`offsets` and `neighbours` are those of a `Graph`."""
    speakers, listeners = drawn[SPEAKER], drawn[LISTENER]
    draw_uniformly(stream, nodes, speakers, words)
    if len(offsets) == 0:
        for index in range(BLOCK // WORDS):
            store_cut(listeners, index, scaled(load(words, index), nodes - 1)[0])
        for slot in range(BLOCK):
            listeners[slot] += listeners[slot] >= speakers[slot]
    elif len(neighbours) < _CACHED:
        for slot in range(BLOCK):
            listeners[slot] = neighbours[draw_entry(offsets, drawn, slot, words[slot])[0]]
    else:  # the same in three passes, each of which prefetches for the next
        for slot in range(BLOCK):
            prefetch(offsets, speakers[slot])
        for slot in range(BLOCK):
            listeners[slot] = draw_entry(offsets, drawn, slot, words[slot])[0]
            prefetch(neighbours, listeners[slot])
        for slot in range(BLOCK):
            listeners[slot] = neighbours[listeners[slot]]
