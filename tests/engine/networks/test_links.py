"""Weights and directions, against what networkx and SciPy wrote."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import ngtui
from engine.basics.errors import InputError
from engine.networks.objects import from_object
from engine.networks.source import ReadOptions
from tests.support.network_files import read

SMALL = {"method": "agents", "t_max": 3, "samples": 4, "replicas": 5}
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


def links(network):
    graph = network.graph
    weights = np.ones(len(graph.speakers)) if graph.weights is None else graph.weights
    ends = zip(graph.speakers.tolist(), graph.neighbours.tolist(), weights.tolist(), strict=False)
    return {(graph.attributes.name_of(u), graph.attributes.name_of(v)): weight for u, v, weight in ends}


def expected(graph, weights, directed, first=0):
    found = {}
    for u, v, weight in graph.edges(data="weight"):
        for ends in [(u, v)] if directed and graph.is_directed() else [(u, v), (v, u)]:
            key = tuple(str(end + first) for end in ends)
            found[key] = found.get(key, 0) + weight if weights else 1
    return pytest.approx(found)


def example(directed):
    graph = nx.gnm_random_graph(12, 40, seed=4, directed=directed)
    for (_, _, data), weight in zip(graph.edges(data=True), np.random.default_rng(1).integers(1, 90, 40), strict=True):
        data["weight"] = float(weight) / 8
    return graph


def rows(graph, template, first=0):
    return "".join(template.format(u + first, v + first, w) + "\n" for u, v, w in graph.edges(data="weight"))


def by_text(make):
    return lambda graph, path: Path(path).write_text(make(graph))


def matrix(graph):
    return "\n".join(" ".join(map(str, row)) for row in nx.to_numpy_array(graph))


def metis(graph):
    lines = (" ".join(f"{other + 1} {data['weight']}" for other, data in graph[node].items()) for node in graph)
    return f"12 {len(graph.edges)} 1\n" + "\n".join(lines)


def kind(graph):
    return "Directed" if graph.is_directed() else "Undirected"


def write_mtx(graph, path):
    with Path(path).open("wb") as file:
        scipy.io.mmwrite(
            file, nx.to_scipy_sparse_array(graph), symmetry="general" if graph.is_directed() else "symmetric"
        )


def write_npz(graph, path):
    with Path(path).open("wb") as file:
        scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph))


WRITERS = {
    "konect": (by_text(lambda g: f"% {'a' * g.is_directed()}sym posweighted\n" + rows(g, "{} {} {} 1300000000")), 0),
    "gephi": (by_text(lambda g: "Source,Target,Type,Id,Weight\n" + rows(g, "{},{}," + kind(g) + ",7,{}")), 0),
    "snap": (by_text(lambda g: f"# {kind(g)} graph\n" + rows(g, "{}\t{}\t{}")), 0),
    "matrix": (by_text(matrix), 1),
    "dl": (by_text(lambda g: "DL n=12 format=fullmatrix\ndata:\n" + matrix(g)), 1),
    "json": (by_text(lambda g: json.dumps(nx.node_link_data(g, edges="links"))), 0),
    "mtx": (write_mtx, 1),
    "npz": (write_npz, 0),
    "graphml": (nx.write_graphml, 0),
    "gexf": (nx.write_gexf, 0),
    "gml": (nx.write_gml, 0),
    "pajek": (nx.write_pajek, 0),
}
FLAGS = [
    {"weights": True, "directed": False},
    {"weights": False, "directed": True},
    {"weights": True, "directed": True},
]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("format", WRITERS)
def test_every_format_keeps_weights_and_directions(format, directed):
    graph, (write, first) = example(directed), WRITERS[format]
    write(graph, "written")
    for flags in FLAGS:
        assert links(read(Path("written").read_bytes(), **flags)) == expected(graph, **flags, first=first)


DECLARING = {"konect", "gephi", "json", "graphml", "gexf", "gml", "pajek"}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("format", WRITERS)
def test_by_default_links_are_directed_only_where_the_format_declares_it(format, directed):
    graph, (write, first) = example(directed), WRITERS[format]
    write(graph, "written")
    network = read(Path("written").read_bytes())
    assert links(network) == expected(graph, weights=False, directed=format in DECLARING, first=first)
    assert ("directed=false" in " ".join(network.notes)) == (directed and format in DECLARING)


@pytest.mark.parametrize(
    "content",
    [
        "# Directed graph\n1 2\n2 3\n",
        "# directed, not undirected\n1 2\n2 3\n",
        "# asym\n1 2\n2 3\n",
        "% a directed network\n1 2\n2 3\n",
        "source,target,remark\n1,2,Directed\n2,3,Directed\n",
        "source,target,type\n1,2,mutual\n2,3,family\n",
        "*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 0 0\n",
        '{"links": [{"source": 1, "target": 2}, {"source": 2, "target": 3}]}',
    ],
)
def test_comments_and_other_columns_declare_no_directions(content):
    assert set(links(read(content))) == {("1", "2"), ("2", "1"), ("2", "3"), ("3", "2")}
    assert ("3", "2") not in links(read(content, directed=True))


def test_the_column_of_directions_is_not_said_to_be_dropped():
    assert "dropped" not in " ".join(read("Source,Target,Type\na,b,Directed\nb,c,Directed\n").notes)


def test_a_digraph_declares_directions_and_a_sparse_matrix_does_not():
    graph = example(True)
    assert links(from_object(graph, ReadOptions())) == expected(graph, weights=False, directed=True)
    sparse = nx.to_scipy_sparse_array(graph)
    assert links(from_object(sparse, ReadOptions())) == expected(graph, weights=False, directed=False)


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_multiline_adjlist])
def test_the_order_of_the_ends_is_the_direction_where_a_file_does_not_say(write):
    write(graph := example(True), "written")
    for flags in FLAGS:
        assert links(read(Path("written").read_bytes(), **flags)) == expected(graph, **flags)


def test_metis_and_objects_in_memory():
    assert links(read(metis(example(False)), "a.graph", weights=True)) == expected(example(False), True, False, 1)
    several = nx.MultiDiGraph(example(True))
    several.add_edges_from(list(several.edges(data=True))[:5])
    for flags in FLAGS:
        assert links(from_object(several, ReadOptions(**flags))) == expected(several, **flags)
        sparse = nx.to_scipy_sparse_array(several)
        assert links(from_object(sparse, ReadOptions(**flags))) == expected(several, **flags)


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 3\n*Arcs\n1 2 4\n*Edges\n2 3 c Blue\n",
        "Source;Target;Type;Weight\n1;2;Directed;4\n2;3;Undirected;1,0\n",
        "Source,Target,Type,Weight\n2,3,undirected,1\n1,2,directed,4\n",
    ],
)
@pytest.mark.parametrize("directed", [None, True])
def test_a_link_without_direction_among_arcs_leads_both_ways(content, directed):
    assert links(read(content, weights=True, directed=directed)) == {("1", "2"): 4, ("2", "3"): 1, ("3", "2"): 1}


CONTACTS = [("a", "b"), ("b", "c"), ("b", "a"), ("c", "d")] * 5


@pytest.mark.parametrize(
    ("header", "row", "options", "scale"),
    [
        ("", "{u} {v}", {}, 1),
        ("", "{unix} {u} {v} NUR MED", {}, 1),
        ("", "{u} {v} {unix}", {}, 1),
        ("", "{u},{v},2024-03-{day:02}", {}, 1),
        ("from,to,time\n", "{u},{v},{day}", {}, 1),
        ("from,to,sent_time,edge_id\n", "{u},{v},{day},{day}", {}, 1),
        ("", "{u} {v} {day}", {"weight_from": "repeats"}, 1),
        ("from,to,weight\n", "{u},{v},-3", {"weight_from": "repeats"}, 1),
        ("", "{u} {v} 3 {unix}", {}, 3),
        ("", "{u} {v} {day} 3", {}, 3),
        ("from;to;day;calls\n", "{u};{v};{day};2,5", {}, 2.5),
        ("from,to,calls,minutes\n", "{u},{v},2,7", {"weight_from": "Minutes"}, 7),
    ],
)
def test_repeats_add_up_and_times_are_no_weights(header, row, options, scale):
    lines = (row.format(u=u, v=v, day=day, unix=1291597340 + 20 * day) for day, (u, v) in enumerate(CONTACTS, 1))
    found = links(read(header + "\n".join(lines), weights=True, **options))
    assert [found[tuple(pair)] for pair in ("ab", "ba", "bc", "dc")] == [10 * scale, 10 * scale, 5 * scale, 5 * scale]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *(
            (f"# links\n1 2 1\n2 3 {bad}\n3 1 2\n", "line 3: .* column 3")
            for bad in ("-1", "", "inf", "1e999", "nan", "x")
        ),
        ("from,to,weight\na,b,strong\nb,c,weak\n", "line 2"),
        ("from,to,weight\na,b,0,5\nb,c,1,5\n", "line 2: .*decimal comma"),
        ("from;to;weight\na;b;950\nb;c;1,250\n", "line 3: .*1250 or 1.250"),
        ("".join(f"{u} {v} {20 * t}\n" for t, (u, v) in enumerate(CONTACTS)), "weight_from=3, or weight_from=repeats"),
        ("from,to,calls,minutes\na,b,2,7\nb,c,1,3\n", "weight_from=3, weight_from=4"),
        ("from;to;weight\na;b;0,5\nb;c;1.250\n", "line 3: .*1250 or 1.250"),
        ("0 -2 1\n-2 0 1\n1 1 0\n", "from '1' to '2' has the weight -2"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 -1\n", "from '2' to '3' has the weight -1"),
        ("graph [ edge [ source 1 target 2 weight 1 ] edge [ source 2 target 3 ] ]", "from '2' to '3' has no weight"),
        ('{"links": [{"source": "a", "target": "b", "weight": "high"}]}', "from 'a' to 'b' has no weight"),
    ],
)
def test_bad_and_doubtful_weights_are_pointed_out(content, words):
    with pytest.raises(InputError, match=words):
        read(content, weights=True)


def test_another_attribute_can_be_the_weight():
    graph = nx.Graph([(0, 1, {"weight": 1, "calls": 4}), (1, 2, {"weight": 2, "calls": 0})])
    assert links(from_object(graph, ReadOptions(weights=True, weight_from="Calls"))) == {("0", "1"): 4, ("1", "0"): 4}
    with pytest.raises(InputError, match="Give one of 'weight, calls'"):
        from_object(graph, ReadOptions(weights=True, weight_from="hours"))


def test_the_command_says_what_was_kept_and_how_to_keep_the_rest(cli):
    Path("web.txt").write_text("% asym\n1 2 0.5\n2 1 1\n1 2 3\n2 3 1.5\n")
    assert "give directed=true and weights=true" in cli("network", "web.txt", "directed=false")[1]
    summary = json.loads(cli("network", "web.txt", "weights=true", "--json")[1])
    assert (summary["edges"], summary["directed"], summary["weights"]) == (3, True, {"min": 1, "mean": 2, "max": 3.5})
    assert not any("dropped" in note for note in summary["notes"])


@quiet
@pytest.mark.parametrize("in_memory", [False, True])
def test_each_reading_of_one_network_is_a_graph_of_its_own(in_memory):
    nx.write_weighted_edgelist(graph := example(True), "edges.txt")
    small = SMALL | {"network": graph if in_memory else "edges.txt", "n_a0": 0.5}
    together = ngtui.run(**small, weights=[False, True], directed=[False, True]).values["n_a"].reshape(4, -1)
    alone = [ngtui.run(**small, weights=w, directed=d).values["n_a"] for w in (False, True) for d in (False, True)]
    assert len({tuple(curve) for curve in alone}) == 4
    np.testing.assert_equal(together, alone)


@quiet
def test_a_folder_knows_a_graph_by_what_it_takes_from_it():
    graph = example(False)
    ngtui.run(**SMALL, network=graph, out="plain")
    ngtui.run(**SMALL, network=graph, weights=True, out="weighted")
    next(iter(graph.edges(data=True)))[2]["weight"] = 99
    ngtui.run("plain", network=graph, out="plain")
    with pytest.raises(InputError, match="different experiment"):
        ngtui.run("weighted", network=graph, out="weighted")


def test_models_and_networks_without_weights_say_so():
    with pytest.raises(InputError, match="method=agents"):
        ngtui.run(weights=True)
    with pytest.warns(UserWarning, match="directed has no effect here"):
        ngtui.run(**SMALL, network="er", n=50, directed=True)
