"""The pairs drawn on weighted graphs, and the alias tables behind them."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.compiled.randomness import Seed
from engine.networks.alias import OTHER, OWN, OWN_BELOW, alias_tables, choose, choose_in_brief, spare_bits
from engine.networks.graph import Graph
from tests.support.compiled import drawn_pairs
from tests.support.statistics import SIGNIFICANCE, fit


@given(st.lists(st.lists(st.floats(1e-6, 1e6), max_size=9), min_size=1, max_size=5))
def test_alias_tables_hold_the_weights(lists):
    offsets, weights = np.cumsum([0, *map(len, lists)]).astype(np.uint32), np.concatenate(lists)
    tables = alias_tables(offsets, weights)[:-1]
    own = tables[:, OWN_BELOW] / 2**32
    chances = np.bincount(tables[:, OWN], own, len(weights)) + np.bincount(tables[:, OTHER], 1 - own, len(weights))
    expected = np.concatenate([np.multiply(each, len(each)) / (sum(each) or 1) for each in lists])
    assert chances == pytest.approx(expected, abs=1e-8)


@numba.njit
def _disagreements(offsets, tables, brief, speakers, words):
    count = 0
    for row, word in enumerate(words):
        entry = np.uint64(row % len(speakers))
        first, beyond = np.int64(offsets[speakers[entry]]), np.int64(offsets[speakers[entry] + 1])
        in_brief = choose_in_brief(brief, spare_bits(offsets), first, beyond - first, entry, word)
        count += in_brief >= 0 and brief[in_brief] >> spare_bits(offsets) != choose(tables, entry, word)
    return count


@pytest.mark.parametrize("nodes", [50, 1 << 21], ids=["room for all places", "hubs with too many"])
def test_tables_in_brief_choose_as_the_whole_tables_do(nodes):
    random = np.random.default_rng(1)
    speakers = np.arange(40).repeat(np.geomspace(1, 3000, 40).astype(int))
    arcs = np.column_stack([speakers, random.integers(0, nodes, len(speakers))])
    graph = Graph.from_arcs(nodes, arcs, random.exponential(size=len(arcs)), True)
    words = random.integers(0, 2**64, 500_000, np.uint64)
    assert _disagreements(graph.offsets, *graph.partner_tables, graph.speakers, words) == 0


@pytest.mark.parametrize("nodes", [100, 20_000, 120_000], ids=["cached", "prefetched", "in brief"])
def test_each_link_gets_its_share_at_every_size_of_table(nodes):
    """Every node has the same weights to the next five, so a pair's gap tells which link was drawn."""
    weights, speakers = np.array([5, 0.1, 1, 2, 0.5]), np.arange(nodes).repeat(5)
    arcs = np.column_stack([speakers, (speakers + np.tile(np.arange(1, 6), nodes)) % nodes])
    graph = Graph.from_arcs(nodes, arcs, np.tile(weights, nodes), True)
    speakers, listeners, _ = drawn_pairs(graph, Seed(1), 200)
    assert fit(((listeners - speakers) % nodes).tolist(), dict(enumerate(weights / weights.sum(), 1))) > SIGNIFICANCE
    assert fit((speakers * 20 // nodes).tolist(), dict.fromkeys(range(20), 1 / 20)) > SIGNIFICANCE
