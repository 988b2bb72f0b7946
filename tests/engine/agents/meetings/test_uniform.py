"""The pairs drawn on unweighted graphs."""

import numpy as np
from scipy import stats

from engine.compiled.randomness import Seed
from engine.models.agents.meetings.block import BLOCK, MEETING, SILENT
from engine.models.agents.meetings.uniform import _CACHED
from engine.networks.graph import Graph
from tests.support.compiled import drawn_pairs, numpy_generators
from tests.support.statistics import SIGNIFICANCE, assert_mean


def test_speakers_are_uniform_at_the_largest_size():
    """With 32 random bits, a billion nodes would get four or five values each: a bias of a quarter."""
    nodes = 10**9
    speakers, listeners, _ = drawn_pairs(Graph.complete(nodes), Seed(3), 400)
    for chosen in (speakers, listeners):
        values_of_32_bits = -(-((chosen + 1) << 32) // nodes) + (-(chosen << 32) // nodes)
        assert_mean(values_of_32_bits, 2**32 / nodes)
        assert stats.kstest(chosen / nodes, "uniform").pvalue > SIGNIFICANCE
    assert_mean((speakers / nodes - 0.5) * (listeners / nodes - 0.5), 0)


def test_pairs_on_a_graph_too_large_for_the_cache_are_those_of_its_random_words():
    """Each word is read here as a fraction in exact integers, and the neighbours are looked up in the list of arcs."""
    nodes, random, count = 200_000, np.random.default_rng(1), 20 * BLOCK
    speaking = np.arange(nodes).repeat(random.integers(0, 7, nodes))
    arcs = np.unique(np.column_stack([speaking, (speaking + random.integers(1, nodes, len(speaking))) % nodes]), axis=0)
    graph = Graph.from_arcs(nodes, arcs, None, True)
    sorted_speakers = arcs[:, 0].copy()
    assert len(graph.neighbours) >= _CACHED
    words = np.column_stack([generator.random_raw(count // 8) for generator in numpy_generators(Seed(2))]).ravel()

    speakers, listeners, kinds = drawn_pairs(graph, Seed(2), count // BLOCK)
    for word, speaker, listener, kind in zip(words.tolist(), speakers, listeners, kinds, strict=True):
        expected_speaker, rest = divmod(word * nodes, 2**64)
        neighbours = arcs[slice(*np.searchsorted(sorted_speakers, [expected_speaker, expected_speaker + 1])), 1]
        assert (speaker, kind) == (expected_speaker, MEETING if len(neighbours) else SILENT)
        assert kind == SILENT or listener == neighbours[rest * len(neighbours) >> 64]
    assert 0 < (kinds == SILENT).sum() < count / 4
