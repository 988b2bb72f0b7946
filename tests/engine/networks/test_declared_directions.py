"""A network that declares its links directed is played so, from the command to the stored result."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ARCS = nx.gnm_random_graph(12, 40, seed=4, directed=True)
SERIES = {"method": "agents", "t_max": 3, "samples": 4, "replicas": 5}
COUPLED = {"method": "agents", "measure": "cost", "alpha": "0.5:1:16", "runs": 4, "max_messages": 20}


@pytest.fixture(autouse=True)
def files():
    nx.write_gml(ARCS, "arcs.gml")
    nx.write_gml(nx.Graph(ARCS), "edges.gml")


def test_a_node_that_only_listens_convinces_nobody():
    nx.write_gml(nx.DiGraph([(1, 0), (2, 0)]), "sink.gml")
    settings = SERIES | {"network": "sink.gml", "fields": 0, "t_max": 200, "committed_a": 1 / 3, "placement": "hubs"}
    assert ngtui.run(**settings).values["n_a"][-1] == pytest.approx(1 / 3)
    assert ngtui.run(**settings, directed=False).values["n_a"][-1] == 1


@pytest.mark.parametrize("settings", [SERIES, COUPLED], ids=["series", "coupled"])
@pytest.mark.parametrize(("network", "declared"), [("arcs.gml", True), ("edges.gml", False)])
def test_the_default_gives_the_numbers_of_the_setting_that_it_stands_for(settings, network, declared):
    result = ngtui.run(**settings, network=network)
    np.testing.assert_equal(ngtui.run(**settings, network=network, directed=declared).values, result.values)


@pytest.mark.parametrize("directed", ["auto", False, [False, True]])
def test_the_recorded_parameters_repeat_the_run(directed):
    result = ngtui.run(**SERIES, network="arcs.gml", directed=directed)
    np.testing.assert_equal(ngtui.run(**result.parameters).values, result.values)


def test_the_first_line_says_so_even_once_the_file_has_gone(cli):
    def first_line(*words):
        status, printed, _ = cli("run", *words)
        assert status == 0
        return next(line for line in printed.splitlines() if "agents on" in line.lower())

    brief = "method=agents", "t_max=3", "replicas=2"
    assert "directed" not in first_line(*brief, "network=edges.gml")
    assert "as declared in arcs.gml" in first_line(*brief, "network=[edges.gml,arcs.gml]")
    assert "directed links" in first_line(*brief, "network=arcs.gml")
    # This must not find the automatic folder of the last command.
    assert "directed links" not in first_line(*brief, "network=arcs.gml", "directed=false")
    first_line(*brief, "network=arcs.gml", "--out", "out")
    Path("arcs.gml").unlink()
    assert "directed links" in first_line("out")


def test_the_mean_field_can_stand_beside_any_reading_of_a_file():
    result = ngtui.run(method=["meanfield", "agents"], network="arcs.gml", directed=[False, True], t_max=3, samples=4)
    np.testing.assert_equal(*result.values["n_a"][0])


def test_a_folder_tells_a_digraph_from_its_reverse_on_an_axis_of_readings():
    reverse = nx.create_empty_copy(ARCS)
    reverse.add_edges_from((v, u) for u, v in ARCS.edges)
    ngtui.run(**SERIES, network=ARCS, directed=[False, True], out="out")
    with pytest.raises(InputError, match="different experiment"):
        ngtui.run(**SERIES, network=reverse, directed=[False, True], out="out")
