import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.compiled.randomness import Seed
from engine.networks.generators import barabasi_albert, erdos_renyi, lattice, watts_strogatz
from tests.support.graphs import to_networkx
from tests.support.statistics import SIGNIFICANCE, assert_mean


@given(st.integers(7, 60), st.integers(1, 3), st.floats(0, 1), st.integers(0, 99))
def test_graphs_are_simple_and_have_the_right_size(n, m, p, seed):
    for graph, edges in (
        (barabasi_albert(n, m, Seed(seed)), m * (n - m)),
        (watts_strogatz(n, m, p, Seed(seed)), m * n),
        (erdos_renyi(n, p * (n - 1), Seed(seed)), None),
    ):
        simple = to_networkx(graph)
        assert nx.number_of_selfloops(simple) == 0
        assert [degree for _, degree in simple.degree] == graph.degrees.tolist()
        assert edges in (None, graph.edges)
        assert len(set(graph.components().tolist())) == nx.number_connected_components(simple)
        largest = to_networkx(graph.largest_component())
        assert nx.is_connected(largest)
        assert len(largest) == max(map(len, nx.connected_components(simple)))


def test_every_edge_of_erdos_renyi_is_equally_likely():
    seen = sum(nx.to_numpy_array(to_networkx(erdos_renyi(6, 1.5, Seed(seed)))) for seed in range(2000))
    scores = (seen[np.triu_indices(6, 1)] - 600) / np.sqrt(2000 * 0.3 * 0.7)
    assert stats.chi2.sf((scores**2).sum(), 15) > SIGNIFICANCE
    assert erdos_renyi(9, 8, Seed(1)).edges == 36
    assert erdos_renyi(9, 0, Seed(1)).edges == 0


def test_barabasi_albert_has_its_known_degree_law():
    shares = np.array([np.bincount(barabasi_albert(20_000, 2, Seed(seed)).degrees)[:6] / 20_000 for seed in range(20)])
    for degree in (2, 3, 4, 5):
        assert_mean(shares[:, degree], 12 / (degree * (degree + 1) * (degree + 2)))


def test_watts_strogatz_clusters_like_networkx():
    ours = [nx.transitivity(to_networkx(watts_strogatz(200, 3, 0.2, Seed(seed)))) for seed in range(30)]
    theirs = [nx.transitivity(nx.watts_strogatz_graph(200, 6, 0.2, seed=seed)) for seed in range(30)]
    assert stats.ttest_ind(ours, theirs).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("side", [2, 3, 5])
def test_the_lattice_is_periodic(side):
    assert nx.is_isomorphic(to_networkx(lattice(side)), nx.grid_2d_graph(side, side, periodic=True))
