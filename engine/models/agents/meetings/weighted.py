"""Pairs that are drawn by the weights of links, through alias tables."""

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined
from engine.compiled.simd import prefetch
from engine.models.agents.meetings.block import BLOCK, LISTENER, SPEAKER
from engine.models.agents.meetings.uniform import draw_entry, draw_uniformly
from engine.networks.alias import choose, choose_in_brief, spare_bits

_CACHED, _NEARBY = 1 << 16, 1 << 19
"""Tables with fewer entries stay in the core's own cache, and in that which the cores share."""


@inlined
def draw_weighted_pairs(
    nodes: int, offsets: Array, tables: Array, brief: Array, stream: Array, words: Array, drawn: Array
) -> None:
    """A uniform speaker picks a neighbour by weight. A word's digits give speaker, entry and choice in turn."""
    draw_uniformly(stream, nodes, drawn[SPEAKER], words)
    if len(tables) < _CACHED:
        for slot in range(BLOCK):
            entry, rest = draw_entry(offsets, drawn, slot, words[slot])
            drawn[LISTENER, slot] = choose(tables, entry, rest)
        return
    # The same in passes, each of which prefetches for the next.
    for slot in range(BLOCK):
        prefetch(offsets, drawn[SPEAKER, slot])
    for slot in range(BLOCK):
        drawn[LISTENER, slot], words[slot] = draw_entry(offsets, drawn, slot, words[slot])
        if len(tables) < _NEARBY:
            prefetch(tables, drawn[LISTENER, slot] * np.uint64(tables.shape[1]))
        else:
            prefetch(brief, drawn[LISTENER, slot])
    if len(tables) < _NEARBY:
        for slot in range(BLOCK):
            drawn[LISTENER, slot] = choose(tables, np.uint64(drawn[LISTENER, slot]), words[slot])
        return
    spare, chosen = spare_bits(offsets), words[BLOCK:].view(np.int64)
    for slot in range(BLOCK):
        first, beyond = offsets[drawn[SPEAKER, slot]], offsets[drawn[SPEAKER, slot] + np.uint64(1)]
        chosen[slot] = choose_in_brief(brief, spare, first, beyond - first, drawn[LISTENER, slot], words[slot])
        prefetch(brief, chosen[slot])
    for slot in range(BLOCK):
        if chosen[slot] < 0:
            drawn[LISTENER, slot] = choose(tables, np.uint64(drawn[LISTENER, slot]), words[slot])
        else:
            drawn[LISTENER, slot] = brief[np.uint64(chosen[slot])] >> spare


@inlined
def draw_links(speakers: Array, listeners: Array, table: Array, stream: Array, words: Array, drawn: Array) -> None:
    """For `selection=link`. `table` is an alias table over the links, or empty where all are equally likely."""
    draw_uniformly(stream, len(speakers), drawn[SPEAKER], words)
    for slot in range(BLOCK if len(table) else 0):
        drawn[SPEAKER, slot] = choose(table, np.uint64(drawn[SPEAKER, slot]), words[slot])
    for slot in range(BLOCK):
        link = drawn[SPEAKER, slot]
        drawn[SPEAKER, slot], drawn[LISTENER, slot] = speakers[link], listeners[link]
