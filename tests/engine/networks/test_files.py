import bz2
import csv
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import ngtui
from engine.basics.errors import InputError
from engine.experiment.parameters import NETWORK_FORMATS
from engine.networks import files
from engine.networks.source import ReadOptions
from tests.support.graphs import to_networkx
from tests.support.network_files import by_name, read

SHARED = Path(__file__).parents[4] / "shared/networks"
EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (1, 5), (5, 6)]
CLEAN = nx.Graph(EDGES)
PEOPLE = ["Zoë Ann", "José", "C# club", "#metoo", "Smith, J", 'The "Boss"', "Müller; K"]


def rows(template, names=range(7)):
    return "".join(template.format(a=names[a], b=names[b], row=row) + "\n" for row, (a, b) in enumerate(EDGES))


def table(names, header=None, **dialect):
    text = io.StringIO()
    rows = [(names[a], names[b]) for a, b in EDGES]
    csv.writer(text, **dialect).writerows([header, *rows] if header else rows)
    return text.getvalue()


WORDS = ["ann", "bob", "cy", "di", "ed", "flo", "gus"]
SAME_GRAPH = {
    "spaces": rows("{a} {b}"),
    "padded": rows("  {a} \t {b}  "),
    "no last newline": rows("{a}\t{b}").strip(),
    "old Mac": rows("{a},{b}").replace("\n", "\r"),
    "doubled CR": rows("{a},{b}").replace("\n", "\r\r\n"),
    "blank rows": "\n\n" + rows("{a};{b}\n;\n"),
    "comments": "# Nodes: 7\n#FromNodeId\tToNodeId\n% more\n" + rows("{a} {b} # note\n#off 3"),
    "large ids": rows("{a} {b}", [10**20 + 7 * n for n in range(7)]),
    "similar ids": rows("{a} {b}", ["7", "07", "17", "107", "00000007", "000000007", "100000007"]),
    "negative ids": rows("{a} {b}", range(-3, 4)),
    "comma and space": rows("{a}, {b}"),
    "tuples": rows("({a}, {b})"),
    "aligned by tabs": rows("{a}\t\t{b}"),
    "tuples as names": "from,to\n" + rows("({a}, 0),({b}, 0)"),
    "arrows": rows("{a} -> {b}"),
    "floats": rows("{a}.0,{b}"),
    "decimal commas": rows("{a} {b} 0,5"),
    "semicolons and commas": "Quelle;Ziel;Gewicht\n" + rows("{a};{b};0,5"),
    "networkx data": rows("{a} {b} {{'weight': 2}}", WORDS),
    "title": "Friends in 2024\n" + rows("{a} {b}"),
    "title and header": "My survey,,\n\nwho,whom,w\n" + rows("{a},{b},1"),
    "Excel hint": "sep=;\n" + table(PEOPLE, ["Source", "Target"], delimiter=";"),
    "Gephi": "Id,Source,Target,Type,Label\n" + rows('{row},{a},{b},Undirected,"two\nlines"', WORDS),
    "pandas": ",source,target\n" + rows("{row},{a},{b}"),
    "R": '"from" "to"\n' + rows('"{row}" "{a}" "{b}"', WORDS),
    "header over weights": "who,whom,strength\n" + rows("{a},{b},0.5", WORDS),
    "names without header": rows("{a} {b}", WORDS),
    "title over names": "The people I know\n" + table(PEOPLE),
    "quoted": table(PEOPLE, ["Node 1", "Node 2"], quoting=csv.QUOTE_ALL),
    "tabs": table(PEOPLE, ["from", "to"], delimiter="\t"),
    "two normal forms": table(PEOPLE).replace("é", "e\u0301", 1),
    **{
        name: table(PEOPLE, ["Source", "Target"]).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    **{packer.__name__: packer.compress(rows("{a} {b}").encode()) for packer in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("content", SAME_GRAPH.values(), ids=SAME_GRAPH)
def test_a_file_as_people_save_it_reads_like_the_clean_one(content):
    assert read(content).graph.fingerprint() == read(rows("{a} {b}")).graph.fingerprint()
    assert nx.utils.edges_equal(to_networkx(read(content).graph).edges, EDGES)


def test_archives():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("net/edges.csv", rows("{a},{b}"))
        archive.writestr("net/README", "hello")
    Path("out.net1").write_text(rows("{a} {b}"))
    with tarfile.open("a.tar.bz2", "w:bz2") as bundle:
        bundle.add("out.net1")
    assert [read(Path(name).read_bytes()).graph.edges for name in ("a.zip", "a.tar.bz2")] == [8, 8]


def metis(graph):
    return f"% comment\n{len(graph)} {graph.size()}\n" + "".join(
        " ".join(str(o + 1) for o in graph[n]) + "\n" for n in graph
    )


WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "pajek": nx.write_pajek,
    "mtx": lambda graph, name: scipy.io.mmwrite(name, nx.to_scipy_sparse_array(graph)),
    "mtx general": lambda graph, name: scipy.io.mmwrite(name, nx.to_scipy_sparse_array(graph), symmetry="general"),
    "mtx dense": lambda graph, name: scipy.io.mmwrite(name, nx.to_numpy_array(graph)),
    "metis": lambda graph, name: Path(name).write_text(metis(graph)),
    "matrix": lambda graph, name: np.savetxt(name, nx.to_numpy_array(graph), "%d"),
    "matrix weighted": lambda graph, name: np.savetxt(name, nx.to_numpy_array(graph) * 2.5, delimiter=","),
    "matrix named": lambda graph, name: nx.to_pandas_adjacency(nx.relabel_nodes(graph, "n{}".format)).to_csv(name),
    "matrix numbered": lambda graph, name: nx.to_pandas_adjacency(graph, dtype=int).to_csv(name),
    "matrix titled": lambda graph, name: nx.to_pandas_adjacency(graph, dtype=int).to_csv(name, index=False),
}


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_formats_are_known_by_their_content(format, pack):
    graph = nx.Graph(EDGES)
    graph.add_node(7)
    WRITERS[format](graph, "written.mtx")
    network = read(pack(Path("written.mtx").read_bytes()), "nameless")
    assert network.format == format.split()[0]
    assert nx.is_isomorphic(to_networkx(network.graph), graph)
    assert network.dropped["repeated"] == 0


@settings(max_examples=60)
@given(st.integers(3, 30), st.floats(0.2, 1), st.integers(0, 99), st.sampled_from(" ,;\t"))
def test_an_adjacency_matrix_is_never_read_as_an_edge_list(n, p, seed, delimiter):
    graph = nx.gnp_random_graph(n, p, seed)
    graph.add_edge(0, 1)
    np.savetxt("matrix.csv", nx.to_numpy_array(graph), "%d", delimiter)
    assert nx.utils.edges_equal(to_networkx(read(Path("matrix.csv").read_bytes()).graph).edges, graph.edges)


def test_what_is_dropped_is_counted():
    network = read("% asym\n1 2 0.5\n2 1 1\n1 2 3\n3 3 1\n2 3 1\n", directed=False)
    assert network.dropped == {"directions": 5, "weights": 5, "self_loops": 1, "repeated": 2, "reversed": 1}
    assert "1 self-loop" in network.notes[-1]
    assert "'Bob' and 'bob' count as two" in read("ann Bob\nann bob\n").notes[0]
    assert read("% bip unweighted\n1 1\n1 2\n2 1\n").graph.nodes == 4


@pytest.mark.parametrize(
    ("content", "words", "options"),
    [
        ("Quelle,Ziel\n" + rows("{a},{b}", WORDS), "line 1: 'Quelle,Ziel' could be a header", {"header": "yes"}),
        ("0,1\n" + rows("{a},{b}", WORDS), "header=yes", {"header": "yes"}),
        ("7 8\n" + rows("{a} {b}"), "numbers of nodes and edges", {"header": "yes"}),
        (rows("{a} {b} friend", WORDS), "columns=1,2", {"columns": "1,2"}),
        (rows("{a} {b}") + "Total 8\n", "line 9", None),
        (rows("{a},{b}") + "4,\n", "line 9", None),
        ('a,b\nb,"c\nc,a\n', "quotation mark", None),
        (rows("{a};{b}") + "1.000;2\n", "line 9", None),
        ("source,weight\nann,0.5\nbob,2\n", "weights where a node is expected", None),
        ("", "no edges", None),
        ("source,target\n", "no edge", None),
        ("1 1\n", "no edge between two different", None),
        (gzip.compress(b"1 2\n" * 999)[:-9], "cut short", None),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9, "not a text file", None),
        ("<!DOCTYPE html>\n<p>Not found</p>", "web page", None),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 2\n", "Truncated", None),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 4 1\n1 2\n", "square", None),
        ("%%MatrixMarket matrix coordinate pattern general\n999999999999 999999999999 1\n1 2\n", "limit", None),
        ("<graphml><graph>", "not valid GRAPHML", None),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3", None),
    ],
)
def test_a_refusal_names_the_line_and_the_option_that_settles_it(content, words, options):
    with pytest.raises(InputError, match=r"network\.txt") as refusal:
        read(content)
    assert words in str(refusal.value)
    if options:
        assert nx.utils.edges_equal(to_networkx(read(content, **options).graph).edges, EDGES)


names = st.text(
    st.characters(categories=("L", "N", "P", "S"), max_codepoint=0x17F) | st.just(" "), min_size=1, max_size=8
)


@settings(max_examples=150)
@given(
    st.lists(names.map("x{}x".format), min_size=7, max_size=7, unique=True),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_names_survive(names, delimiter, encoding):
    content = table(names, ["Source", "Target"], delimiter=delimiter).encode(encoding)
    assert by_name(read(content)) == (set(names), {frozenset([names[a], names[b]]) for a, b in EDGES})


@settings(max_examples=400)
@given(
    st.binary(max_size=60) | st.text('0123 ,;\t\n\n"#%*ab\x1b.-', max_size=80),
    st.just("auto") | st.sampled_from(NETWORK_FORMATS),
)
def test_any_file_is_read_or_refused_cleanly(content, format):
    try:
        network = read(content, format=format)
    except InputError as refusal:
        assert "\x1b" not in str(refusal)
    else:
        assert network.graph.edges > 0
        assert "\x1b" not in "".join(network.notes)


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real networks are not at hand")
@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("facebook_combined.txt.gz", 4039, 88234),
        ("wiki-Vote.txt.gz", 7115, 100762),
        ("foodweb-baydry.konect", 128, 2106),
        ("chesapeake.mtx", 39, 170),
        ("jazz.graph", 198, 2742),
        ("hospital-contacts.dat.gz", 75, 1139),
        ("les-miserables.gexf", 77, 254),
        ("lesmis.hif.json.gz", 80, 254),
    ],
)
def test_real_networks(name, nodes, edges):
    graph = files.read(SHARED / name, ReadOptions(directed=False), lambda share: None).graph
    assert (graph.nodes, graph.edges) == (nodes, edges)


def test_a_graph_a_matrix_and_a_file_give_the_same_run():
    Path("edges.txt").write_text(rows("{a} {b}"))
    sources = (CLEAN, nx.to_scipy_sparse_array(CLEAN), "edges.txt", Path("edges.txt"))
    first, *others = (ngtui.run(method="agents", network=each, alpha=0.1).values["n_a"] for each in sources)
    assert all(np.array_equal(first, other) for other in others)


def test_only_the_largest_component_can_be_kept():
    graph = nx.disjoint_union(nx.path_graph(3), nx.path_graph(7))
    with pytest.warns(UserWarning, match="7 of 10 nodes"):
        result = ngtui.run(method="agents", network=graph, largest_component=True, by="node")
    assert result.axes["node"].tolist() == list(map(str, range(3, 10)))
