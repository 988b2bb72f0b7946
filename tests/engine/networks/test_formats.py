import io
import json
import re
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from engine.basics.errors import InputError
from engine.experiment.parameters import NETWORK_FORMATS
from engine.networks import source
from engine.networks.layouts.choice import LAYOUTS
from engine.networks.objects import from_object
from engine.networks.readers.registry import FORMATS
from tests.support.network_files import follow, listing, read, shape

AWKWARD = Path(__file__).parent / "awkward"
COUNTS = re.findall(r"^\| (\S+) \|.*\| (\d+) \| (\d+) \| (\w+) \|$", (AWKWARD / "README.md").read_text(), re.MULTILINE)
GRAPH = nx.gnm_random_graph(12, 24, 3)
GRAPH.add_node(12)
MATRIX = nx.to_numpy_array(GRAPH, dtype=int)
TWO_MODE = np.array([[1, 0, 1, 0], [1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1], [1, 0, 0, 1], [0, 1, 1, 0]])


def two_mode(matrix):
    return shape(nx.bipartite.from_biadjacency_matrix(scipy.sparse.csr_array(matrix)))


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def test_every_format_can_be_asked_for():
    assert {"auto", *FORMATS, *LAYOUTS} == set(NETWORK_FORMATS)


@pytest.mark.parametrize(("name", "nodes", "edges", "must"), COUNTS)
def test_awkward_files(name, nodes, edges, must):
    content = (AWKWARD / name).read_bytes()
    for called in (name, "nameless"):
        graph = (read(content, called, directed=False) if must == "read" else follow(content, called)[0]).graph
        assert (graph.nodes, graph.edges) == (int(nodes), int(edges))


def test_a_second_network_draws_a_note():
    gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]\n" * 2
    graphml = "<graphml>" + '<graph><edge source="a" target="b"/></graph>' * 2 + "</graphml>"
    for content in ((AWKWARD / "two-networks.paj").read_text(), gml, graphml):
        assert "only the first" in read(content).notes[0]
        assert (read(content).graph.edges, read(content).dropped["repeated"]) == (1, 0)


@pytest.mark.parametrize("name", ["{}", "p{}"])
@pytest.mark.parametrize("style", ["once", "both ends", "commas", "colons", "multiline"])
def test_lists_of_neighbours(style, name):
    graph = nx.relabel_nodes(GRAPH, name.format)
    text = {
        "once": "\n".join(nx.generate_adjlist(graph)),
        "both ends": lines([node, *graph[node]] for node in graph),
        "commas": "\n".join(nx.generate_adjlist(graph, ",")),
        "colons": "".join(f"{node}: {', '.join(graph[node])}\n" for node in graph),
        "multiline": "\n".join(nx.generate_multiline_adjlist(graph)),
    }[style]
    assert shape(read(text)) == shape(graph)
    assert read(text).dropped["repeated"] == 0


@pytest.mark.parametrize("degree", [2, 3, 4, 6])
@pytest.mark.parametrize("nodes", [30, 1200])
def test_neighbours_all_of_one_length_are_never_taken_for_edges(degree, nodes):
    graph = nx.random_regular_graph(degree, nodes, 1)
    assert shape(follow(lines([node, *graph[node]] for node in range(nodes)))[0]) == shape(graph)


NAMES = [f"p{node}" for node in GRAPH]
DL = {
    "full": "DL N=13\nDATA:\n" + lines(MATRIX),
    "wrapped": "dl n 13 format = fullmatrix data: " + lines(MATRIX.reshape(-1, 1)),
    "labels": f"dl n=13\nlabels:\n{','.join(NAMES)}\ndata:\n" + lines(MATRIX),
    "embedded": "dl n=13\nlabels embedded\ndata:\n"
    + lines([NAMES, *([n, *r] for n, r in zip(NAMES, MATRIX, strict=True))]),
    "upper": "dl n=13 format=upperhalf\ndata:\n" + lines(row[i:] for i, row in enumerate(MATRIX)),
    "lower": "dl n=13 format=lowerhalf diagonal=absent\ndata:\n" + lines(row[:i] for i, row in enumerate(MATRIX)),
    "edges": "DL n=13, format=edgelist1\ndata:\n" + lines((a + 1, b + 1, 2) for a, b in GRAPH.edges),
    "named edges": "dl\nn=13\nformat=el1\nlabels embedded:\ndata:\n"
    + lines((f'"p {a}"', f'"P {b}"') for a, b in GRAPH.edges),
    "nodes": "dl n=13 format=nodelist1\nlabels embedded\ndata:\n"
    + lines(map("p{}".format, [n, *GRAPH[n]]) for n in GRAPH),
}


@pytest.mark.parametrize("content", DL.values(), ids=DL)
def test_ucinet(content):
    assert shape(read(content)) == shape(GRAPH)


@pytest.mark.parametrize("matrix", [TWO_MODE, TWO_MODE.T, TWO_MODE * 3, TWO_MODE[:4]], ids=["tall", "wide", "3", "4"])
def test_two_mode_matrices(matrix):
    rows, columns = matrix.shape
    frame = pd.DataFrame(matrix, [f"p{n}" for n in range(rows)], [f"e{n}" for n in range(columns)])
    top = f"dl nr={rows}, nc={columns}"
    scipy.io.mmwrite("two.mtx", scipy.sparse.coo_array(matrix))
    without_ids = [lines(matrix), frame.to_csv(index=False), frame.to_csv(header=False), Path("two.mtx").read_text()]
    for content in (
        frame.to_csv(),
        frame.to_csv(sep=";", index_label="who"),
        frame.to_csv().replace(",0", ","),
        frame.reset_index(drop=True).to_csv(),
        f"{top}\ndata:\n{lines(matrix)}",
        f"{top}\nrow labels embedded\ncol labels embedded\ndata:\n{frame.to_csv(sep=' ')}",
        f"{top} format=edgelist2\ndata:\n{lines(np.argwhere(matrix) + 1)}",
        f"{top} format=nodelist2\ndata:\n{lines([n + 1, *np.flatnonzero(r) + 1] for n, r in enumerate(matrix))}",
        *(without_ids if rows != columns else []),
    ):
        assert shape(follow(content)[0] if matrix.max() > 1 else read(content)) == two_mode(matrix), content
    assert shape(read(lines(matrix), format="incidence")) == two_mode(matrix)


def test_a_matrix_that_may_be_cut_short_is_asked_about():
    with pytest.raises(InputError, match="format=incidence"):
        read(lines(MATRIX[:9]))
    assert shape(follow(lines(MATRIX[:9]))[0]) == two_mode(MATRIX[:9])


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz(kind):
    for matrix, expected in ((MATRIX, shape(GRAPH)), (TWO_MODE, two_mode(TWO_MODE))):
        scipy.sparse.save_npz("m.npz", scipy.sparse.coo_array(matrix).asformat(kind))
        assert shape(read(Path("m.npz").read_bytes())) == expected


def test_json():
    named = nx.relabel_nodes(GRAPH, "p{}".format)
    links = [{"source": a, "target": b} for a, b in GRAPH.edges]
    for data in (
        {"nodes": [{"id": node} for node in GRAPH], "links": links},
        {"directed": False, "graph": {}, "nodes": [{"id": node} for node in GRAPH], "edges": links},
        {"nodes": [{"name": name} for name in NAMES], "links": links},
        nx.cytoscape_data(named),
    ):
        assert (
            read(json.dumps(data)).graph.fingerprint() == from_object(GRAPH, source.ReadOptions()).graph.fingerprint()
        )
    with pytest.raises(InputError) as refusal:
        read('{"a": 1}')
    assert read(re.search(r"\{.*\}", str(refusal.value))[0]).graph.edges == 1


@pytest.mark.parametrize(
    ("edges", "nodes", "node"),
    [
        ("Source,Target", "Id,Label\n", "{0},p{0}\n"),
        ("# source, target", "# index, name, _pos\n", '{0},p{0},"array([1, 2])"\n'),
        ("from,to", "age;who\n", "3{0};{0}\n"),
        ("from,to", "", "{0}\n"),
    ],
)
def test_an_archive_of_edges_and_nodes_keeps_isolated_nodes(edges, nodes, node):
    Path("edges.csv").write_text(edges + "\n" + lines(GRAPH.edges).replace(" ", ","))
    Path("nodes.csv").write_text(nodes + "".join(map(node.format, GRAPH)))
    Path("gprops.csv").write_text("name,x\n")
    with zipfile.ZipFile("a.zip", "w") as archive, tarfile.open("a.tgz", "w:gz") as bundle:
        for name in ("nodes.csv", "edges.csv", "gprops.csv"):
            archive.write(name, f"net/{name}")
            bundle.add(name)
    for name in ("a.zip", "a.tgz"):
        network = read(Path(name).read_bytes())
        assert shape(network) == shape(GRAPH)
        assert any("not read" in note and "gprops" in note for note in network.notes)


def test_workbooks():
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(both := io.BytesIO()) as book:
        pd.DataFrame({"Id": list(GRAPH)}).to_excel(book, sheet_name="Nodes", index=False)
        nx.to_pandas_edgelist(GRAPH).to_excel(book, sheet_name="Edges")
    pd.DataFrame(MATRIX, NAMES, NAMES).to_excel(matrix := io.BytesIO())
    assert shape(read(both.getvalue())) == shape(read(matrix.getvalue())) == shape(GRAPH)


@pytest.mark.parametrize("format", ["graphml", "gexf", "gml"])
def test_graph_files_keep_their_order_and_carry_all_that_they_say(format):
    graph = nx.DiGraph()
    graph.add_nodes_from(["z", "R&D", "é", "alone"], club='a "b"')
    graph.add_weighted_edges_from([("z", "é", 2.5), ("R&D", "z", 1.0)])
    getattr(nx, f"write_{format}")(graph, "written")
    found = listing(Path("written").read_bytes(), format=format)
    assert (found.nodes, found.links.tolist(), found.weights.tolist()) == (4, [[0, 2], [1, 0]], [2.5, 1])
    assert np.all(found.directed)
    assert (found.label_of(1), found.raw_attributes["club"][3]) == ("R&D", 'a "b"')


def test_entities_are_never_expanded():
    top = '<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY a "text"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "other">]>'
    found = listing(top + '<graphml><graph><node id="&b;"><data key="k">&c;</data></node></graph></graphml>')
    assert (found.name_of(0), found.raw_attributes["k"][0]) == ("&b;", "&c;")
    assert "entities" in found.notes[0]


@pytest.mark.parametrize(
    ("content", "nodes", "edges"),
    [
        (",x,y,z\na,0,1,1\nb,1,0,0\nc,0,1,0\n", 6, 4),
        ("0 1 1\n1 0 0\n0 1 0\n1 1 0\n", 7, 6),
        (",0,1,2\n0,1,0,1\n1,0,1,0\n2,1,1,0\n3,0,0,1\n", 7, 6),
        (",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", 3, 2),
        ("1 2 3\n2 3\n3 4\n", 4, 4),
        ("a b c\nb c\nc d\nd\n", 4, 4),
        ("1 2 3\n2 3\n3 4 2\n1 4\n", 4, 5),
        ("*Partition p\n*Vertices 3\n1\n2\n1\n*Network n\n*Vertices 3\n*Edges\n1 2\n", 3, 1),
    ],
)
def test_tiny_files_that_resemble_other_formats(content, nodes, edges):
    graph = follow(content)[0].graph
    assert (graph.nodes, graph.edges) == (nodes, edges)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("date,who,whom,weight\n", "no edges"),
        ("date,who,weight\n2021-03-01,ann,1\n2021-03-02,bob,1\n", "two columns of nodes"),
        (lines(GRAPH.edges).replace(" ", ",") + "#N/A,3\nTotal,3\n", "line 26"),
        ("who,e1,e2,e3\nann,1,0,1\nbob,0,o,0\ncy,1,1,0\ndi,0,0,1\n", "line 3"),
    ],
)
def test_a_table_with_errors_is_refused(content, words):
    with pytest.raises(InputError, match=words):
        read(content)
