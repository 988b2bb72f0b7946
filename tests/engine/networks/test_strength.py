"""With weights, hubs and leaves go by strength."""

import json

import networkx as nx
import pytest

import ngtui
from engine.networks.objects import from_object
from engine.networks.source import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# By degree, "many" is the hub and "lone" the leaf. By strength, the hub is "heavy" and the leaf "light".
LINKS = [("many", "a", 1), ("many", "b", 1), ("many", "heavy", 1), ("many", "light", 0.1), ("light", "a", 0.1)]
LINKS += [("a", "b", 1), ("lone", "heavy", 9)]


def weighted(links, kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from(links)
    return graph


@pytest.mark.parametrize("runs", [1, 4])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    ("settings", "by_degree", "by_strength"),
    [
        ({"fields": 0, "committed_a": 1 / 6, "placement": "hubs"}, "many", "heavy"),
        ({"alpha": 1, "audience_a": 1 / 6, "target_a": "hubs"}, "many", "heavy"),
        ({"alpha": 1, "audience_a": 1 / 6, "target_a": "leaves"}, "lone", "light"),
    ],
)
def test_who_is_chosen(settings, by_degree, by_strength, kind, runs):
    moment = {"method": "agents", "by": "node", "t_max": 0.01, "samples": 2, "runs": runs}
    result = ngtui.run(network=weighted(LINKS, kind), weights=[False, True], **moment, **settings)
    moved = result.values["n_b"][:, -1] < 1
    assert [result.axes["node"][each].tolist() for each in moved] == [[by_degree], [by_strength]]


def test_rounding_breaks_no_tie():
    graph = weighted([(0, 1, 0.1), (0, 2, 0.2), (3, 4, 0.3)])
    assert from_object(graph, ReadOptions(weights=True)).graph.hub_ranks.tolist() == [2, 0, 1, 2, 2]


def test_the_command_lists_the_same_hubs(cli):
    nx.write_gml(weighted(LINKS), "links.gml")
    assert "hubs        many (4)" in cli("network", "links.gml")[1]
    assert "hubs        heavy (strength 10)" in cli("network", "links.gml", "weights=true")[1]
    hubs = json.loads(cli("network", "links.gml", "weights=true", "--json")[1])["hubs"]
    assert hubs[0] == {"name": "heavy", "degree": 2, "strength": 10}
