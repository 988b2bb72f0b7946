from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ngtui
from engine.compiled.randomness import Seed
from engine.networks.generators import barabasi_albert, communities, erdos_renyi, lattice, watts_strogatz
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


@pytest.mark.parametrize("mixing", [0.25, 2])
def test_every_pair_in_communities_is_linked_with_its_own_chance(mixing):
    """Groups of 3, 2 and 2 have 5 pairs within them and 16 between."""
    groups = np.array([0, 0, 0, 1, 1, 2, 2])
    seen = sum(nx.to_numpy_array(to_networkx(communities(7, 3, 1.5, mixing, Seed(seed)))) for seed in range(2000))
    chances = np.where(groups[:, None] == groups, 1, mixing) * 7 * 1.5 / 2 / (5 + 16 * mixing)
    scores = ((seen - 2000 * chances) ** 2 / (2000 * chances * (1 - chances)))[np.triu_indices(7, 1)]
    assert stats.chi2.sf(scores.sum(), 21) > SIGNIFICANCE
    assert communities(7, 3, 1.5, mixing, Seed(1)).attributes.groups.tolist() == groups.tolist()


def test_large_communities_have_the_expected_links_within_and_between():
    graph = communities(30_000, 3, 8, 0.1, Seed(1))
    within = (graph.attributes.groups[graph.speakers] == graph.attributes.groups[graph.neighbours[:-1]]).sum() / 2
    share = 9999 / (9999 + 0.1 * 20_000)
    for links, expected in ((within, 120_000 * share), (graph.edges - within, 120_000 * (1 - share))):
        assert abs(links - expected) < 4 * np.sqrt(expected)
    apart = communities(12, 3, 3, 0, Seed(1))
    assert (apart.edges, apart.largest_component().attributes.groups.tolist()) == (18, [0] * 4)


@pytest.mark.parametrize(("settings", "words"), [({"groups": 11}, "Lower groups"), ({"mixing": 0}, "than the 9 that")])
def test_impossible_communities_are_refused(settings, words):
    with pytest.raises(ngtui.InputError, match=words):
        ngtui.run(method="agents", network="sbm", n=20, **settings)


@pytest.mark.parametrize("name", ["sbm", "er", "karate"])
def test_a_file_with_the_name_of_a_built_in_network_is_given_as_a_path(name):
    small = {"method": "agents", "t_max": 1, "samples": 2}
    Path(name).write_text("1 2\n2 3\n")
    assert ngtui.run(**small, network=name.upper()).parameters["network"] == name
    assert ngtui.run(**small, network=f"./{name}").parameters["network"] == str(Path(name).absolute())
