"""Pairs on a weighted graph: a uniformly chosen speaker picks a neighbour in proportion to their link's weight."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import extends, inlined, inner
from engine.compiled.randomness import Seed
from engine.compiled.simd import prefetch, wide_product
from engine.models.agents.pairs.uniform import (
    BLOCK,
    COIN,
    LISTENER,
    SILENT,
    SPEAKER,
    UniformPairs,
    draw_speakers,
    uniform_pairs,
)
from engine.networks.alias import choose, choose_in_brief, spare_bits
from engine.networks.graph import Graph

_CACHED, _NEARBY = 1 << 16, 1 << 19
"""Tables with fewer entries stay in the core's own cache, and in that which the cores share."""


@extends(UniformPairs)
class WeightedPairs(NamedTuple):
    """As `UniformPairs`, with an alias table in place of each list of neighbours."""

    nodes: int
    offsets: Array
    tables: Array
    brief: Array
    stream: Array
    words: Array
    drawn: Array
    clock: Integers

    def draw(self) -> None:
        _draw_weighted(self)


def speaker_first(graph: Graph, seed: Seed, rows: int = COIN + 1) -> Any:
    """The pairs of the paper's selection, on any graph. A block has `rows` rows."""
    pairs = uniform_pairs(graph, seed, rows)
    if graph.weights is None:
        return pairs
    return WeightedPairs(pairs.nodes, pairs.offsets, *graph.partner_tables, *pairs[3:])


@inlined
def _entry(source: WeightedPairs, slot: int, word: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Draw an entry of the speaker's alias table. Returns it, and what is left of the random word."""
    speaker = source.drawn[SPEAKER, slot]
    first, beyond = source.offsets[speaker], source.offsets[speaker + np.uint64(1)]
    if first == beyond:
        source.drawn[COIN, slot] = SILENT
    entry, rest = wide_product(word, beyond - first)
    return first + entry, rest


@inner
def _draw_weighted(source: WeightedPairs) -> None:
    """A word's digits give speaker, entry and choice in turn."""
    nodes, offsets, tables, brief, stream, words, drawn, _ = source
    draw_speakers(stream, nodes, words, drawn)
    if len(tables) < _CACHED:
        for slot in range(BLOCK):
            entry, rest = _entry(source, slot, words[slot])
            drawn[LISTENER, slot] = choose(tables, entry, rest)
        return
    # The same in passes, each of which prefetches for the next.
    for slot in range(BLOCK):
        prefetch(offsets, drawn[SPEAKER, slot])
    for slot in range(BLOCK):
        drawn[LISTENER, slot], words[slot] = _entry(source, slot, words[slot])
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
