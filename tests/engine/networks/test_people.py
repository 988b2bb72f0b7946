"""Tables of people, from files, attributes and Python."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.game import sides as rule
from engine.networks.catalogue import Networks
from tests.support.markov import AB, ZEALOT_A, B, Chain, periodic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["Ann", "Bob", "Zoë", "Di Wu", "Ed"]
ARCS = ((0, 1, 3.0), (0, 2, 0.5), (0, 3, 1.0), (1, 0, 1.0), (1, 2, 4.0), (2, 3, 1.0), (2, 0, 0.2), (4, 3, 2.0))
TABLE = "node,state,committed,group,exposure_a\nEd,A,yes,west,\nBob,AB,no,east,0.5\nZoë,,,west,0.25\n"
BY_NODE = {
    "Ed": {"state": "A", "committed": True, "group": "west"},
    "Bob": {"state": "AB", "committed": False, "group": "east", "exposure_a": 0.5},
    "Zoë": {"state": None, "group": "west", "exposure_a": 0.25},
}
MEANING = ([0, rule.AB, 0, 0, rule.A | rule.COMMITTED], [-1, 0, 1, -1, 1], ("east", "west"), [1, 0.5, 0.25, 1, 1])
SMALL = {"method": "agents", "network": "edges.csv", "t_max": 2, "samples": 3, "replicas": 20, "by": "node"}


@pytest.fixture(autouse=True)
def edges(own_home):
    Path("edges.csv").write_text("from,to,weight\n" + "".join(f"{NAMES[u]},{NAMES[v]},{w}\n" for u, v, w in ARCS))
    Path("people.csv").write_text(TABLE)


def loaded(content=None, **settings):
    """The node attributes as a worker gets them, and the notes."""
    if content is not None:
        Path("people.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    setup = Experiment().override({"method": "agents", "network": "edges.csv", "nodes": "people.csv"} | settings)
    networks = Networks()
    networks.load(setup, lambda _: None)
    return pickle.loads(pickle.dumps(networks)).graph(setup.setup, Seed(1)).attributes, " ".join(networks.notes)


def meaning(attributes):
    states, groups, exposure = attributes.states, attributes.groups, attributes.exposure
    return states.tolist(), groups.tolist(), attributes.group_names, exposure[0].tolist()


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        TABLE.replace("\n", "\r\n").encode("cp1252"),
        gzip.compress(TABLE.encode("utf-8-sig")),
        TABLE.upper().replace("WEST", "west").replace("EAST", "east"),
        "sep=;\n" + TABLE.replace(",", ";").replace("0.", "0,"),
        "Each node and its state\n\n# from the survey\n" + TABLE.replace(",", "\t") + "\t\t\t\t\n\n",
        "# " + TABLE.replace(",", " | "),
        "node state committed group exposure_a\nEd A 1 west\nBob AB 0 east ,5\nZoë NA NA west 25%\n",
        'Exposure A,Remark,Group,Committed,Name,State\n,"a, b\nc",west,A,Ed,\n"0,5",,east,,Bob,a+b\n.25,,west,,Zoë,\n',
        '"","node","state","committed","group","exposure_a"\n"1","Zoë",NA,FALSE,"west",0.25\n'
        '"2","Ed","A",TRUE,"west",1\n"3","Bob","AB",FALSE,"east",5e-1\n',
    ],
    ids=range(11),
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(content):
    attributes, notes = loaded(content)
    assert meaning(attributes) == MEANING
    assert "lists 3 of 5 nodes, and leaves 2 to the defaults" in notes


def test_a_workbook_holds_both_the_links_and_the_people():
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.title = "Edges"
    for sheet, file in ((book.active, "edges.csv"), (book.create_sheet("People"), "people.csv")):
        for line in Path(file).read_text().splitlines():
            sheet.append([True if cell == "yes" else cell or None for cell in line.split(",")])
    book.save("study.xlsx")
    assert (
        meaning(loaded(nodes="study.xlsx")[0]) == meaning(loaded(network="study.xlsx", nodes="network")[0]) == MEANING
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE + "Anne,A\n", "line 5: 'Anne' is not in the network. Did you mean 'Ann'"),
        (TABLE + "\nbob,A\n", "line 6: 'bob' is already in line 3"),
        (TABLE + ",A\n", "line 5 names no node"),
        (TABLE + "Ann,C\n", "line 5: state is 'C'"),
        (TABLE + "Ann,A,perhaps\n", "line 5: committed is 'perhaps'"),
        (TABLE + "Ann,AB,yes\n", "line 5: committed is 'yes', but its state is 'AB'"),
        (TABLE + "Ann,B,A\n", "line 5: committed is 'A', but its state is 'B'"),
        (TABLE + "Ann,,x\n", "line 5: .* it has no state"),
        *((TABLE + f"Ann,,,,{bad}\n", f"line 5: exposure_a is '{bad}'") for bad in ("1.5", "-0.1", "inf", "high")),
        (TABLE + "Ann,,,,0,5\n", "line 5: .* more columns"),
        ("Ann,A\nBob,B\n", "it has no titles"),
        ("node,age\nAnn,30\n", "none is state"),
        ("node,state,State\nAnn,A,B\n", "two columns"),
        ("", "it is empty"),
    ],
)
def test_a_mistake_is_reported_with_its_line(content, words):
    with pytest.raises(InputError, match=f"people.csv: .*{words}"):
        loaded(content)


def test_group_picks_a_column_and_groups_are_in_natural_order():
    attributes, notes = loaded("node,group,Class\nAnn,x,c10\nBob,x,c2\nEd,x,C2\n", group="class")
    assert (attributes.group_names, attributes.groups.tolist()) == (("C2", "c10"), [1, 0, -1, -1, 0])
    assert "not used: 'group'" in notes
    with pytest.raises(InputError, match=r"no column or attribute 'clas'. Did you mean Class"):
        loaded(group="clas")


@pytest.mark.parametrize("network", ["complete", "sbm"])
def test_the_nodes_of_generated_networks_go_by_number(network):
    attributes, _ = loaded("node,committed\n0,B\n19.0,A\n", network=network, n=20, degree=4)
    assert attributes.states.tolist() == [rule.B | rule.COMMITTED, *[0] * 18, rule.A | rule.COMMITTED]
    assert attributes.group_names == (("1", "2") if network == "sbm" else ())
    with pytest.raises(InputError, match=r"line 3: .* numbered from 0 to 18"):
        loaded(network=network, n=19, degree=4)


def test_people_follow_their_nodes_into_the_largest_component():
    Path("two.txt").write_text("x y\na b\nb c\n")
    attributes, _ = loaded("node,state\nx,A\nc,AB\n", network="two.txt", largest_component=True, header="no")
    assert [attributes.name_of(node) for node in range(3)] == ["a", "b", "c"]
    assert attributes.states.tolist() == [0, 0, rule.AB]


@pytest.mark.parametrize("name", ["2", "Zoë"])
def test_a_table_may_use_ids_or_labels_and_results_show_the_labels(name):
    nx.write_gml(nx.path_graph(NAMES), "path.gml")
    attributes, _ = loaded(f"node,state\n{name},A\n", network="path.gml")
    assert [attributes.name_of(node) for node in range(5)] == NAMES
    assert attributes.states.tolist() == [0, 0, rule.A, 0, 0]


def test_the_two_sides_of_a_two_mode_list_have_different_names():
    Path("films.txt").write_text("% bip\n1 1\n1 2\n")
    attributes, _ = loaded(network="films.txt", nodes="none")
    assert [attributes.name_of(node) for node in range(3)] == ["1", "1 (2)", "2"]


def described_graph():
    graph = nx.Graph((NAMES[u], NAMES[v]) for u, v, _ in ARCS)
    nx.set_node_attributes(graph, {node: {k: v for k, v in row.items() if v} for node, row in BY_NODE.items()})
    return graph


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_attributes_are_played_only_when_asked_for(write):
    write(described_graph(), "described")
    assert meaning(loaded(network="described", nodes="network")[0]) == MEANING
    attributes, notes = loaded(network="described", nodes="none")
    assert (attributes.states, attributes.exposure) == (None, None)
    assert "give nodes=network" in notes


def test_a_list_of_contacts_may_hold_the_groups_of_both_ends():
    Path("ward.txt").write_text("t i j Ci Cj\n20 7 8 NUR MED\n40 8 9 MED NUR\n")
    for columns in ("4,5", "Ci,Cj"):
        attributes, _ = loaded(network="ward.txt", nodes="none", group=columns)
        assert [attributes.group_names[group] for group in attributes.groups] == ["NUR", "MED", "NUR"]
    with pytest.raises(InputError, match="'8' is in the groups"):
        Path("ward.txt").write_text("t i j Ci Cj\n20 7 8 NUR MED\n40 8 9 ADM NUR\n")
        loaded(network="ward.txt", nodes="none", group="4,5")


def test_karate_has_its_real_factions():
    attributes, notes = loaded(network="karate", nodes="none", group="club")
    clubs = {
        int(attributes.name_of(node)): attributes.group_names[group] for node, group in enumerate(attributes.groups)
    }
    assert (clubs, notes) == (dict(nx.karate_club_graph().nodes(data="club")), "")


def test_every_shape_of_table_in_python_gives_the_numbers_of_the_file():
    frame = pytest.importorskip("pandas").read_csv("people.csv")
    indexed, from_file = frame.set_index("node"), ngtui.run(**SMALL, nodes="people.csv").values
    shapes = [BY_NODE, frame, indexed, indexed.rename_axis(None), indexed.to_dict(), dict(indexed), dict(frame)]
    for table in (*shapes, frame.to_dict(), frame.to_dict("list"), frame.to_dict("records"), frame.convert_dtypes()):
        np.testing.assert_equal(ngtui.run(**SMALL, nodes=table).values, from_file)
    np.testing.assert_equal(ngtui.run(**SMALL | {"network": described_graph()}, nodes="network").values, from_file)
    with pytest.raises(InputError, match=r"nodes: row 1 \('Ann'\): state is 'C'"):
        ngtui.run(**SMALL, nodes={"Ann": {"state": "C"}})


def test_uniform_attributes_give_the_numbers_of_none():
    Path("alike.csv").write_text("from,to,weight\n" + "".join(f"{node},{(node + 1) % 5},2.5\n" for node in range(5)))
    table = {"state": ["B"] * 5, "committed": [False] * 5, "group": ["all"] * 5, "exposure_a": [1] * 5}
    settings = SMALL | {"network": "alike.csv", "replicas": 600, "alpha": 0.5, "tau": 1}
    exact = Chain(nx.cycle_graph(5).edges, [B] * 5, [0.5, 0.5, 0, 0], periodic("1", until=4))
    assert_shares(ngtui.run(**settings, nodes=table, weights=True).values["n_b"][-1], exact, B, 600)


def assert_shares(found, chain, state, replicas):
    exact = sum(np.equal(states, state) * chance for states, chance in chain.states_at(10).items())
    assert (abs(found - exact) <= 4 * np.sqrt(exact * (1 - exact) / replicas) + 1e-9).all()


@pytest.mark.parametrize("selection", ["speaker", "listener", "link"])
def test_a_weighted_directed_file_with_a_table_follows_the_exact_chain(selection):
    settings = SMALL | {"replicas": 600, "alpha": 0.7, "tau": 1.2, "selection": selection}
    result = ngtui.run(**settings, nodes="people.csv", weights=True, directed=True)
    start, pulses, exposure = (B, AB, B, B, ZEALOT_A), periodic("1.2", until=4), [MEANING[3], [1] * 5]
    chain = Chain((), start, [0.7, 0.7, 0, 0], pulses, arcs=ARCS, exposure=exposure, fixed=True, selection=selection)
    assert result.axes["node"].tolist() == NAMES
    for name, state in (("n_b", B), ("n_ab", AB)):
        assert_shares(result.values[name][-1], chain, state, 600)


def test_the_table_is_an_input_file_like_the_network(cli):
    Path("old").mkdir()
    for name in ("edges.csv", "people.csv"):
        shutil.move(name, "old")
    lines = [f"{name} = {json.dumps(value)}" for name, value in (SMALL | {"nodes": "people.csv"}).items()]
    Path("old/study.toml").write_text("\n".join(["[parameters]", *lines]))
    values = ngtui.run("old/study.toml", out="old/out").values
    next(Path("old/out").glob("*.batches")).unlink()
    shutil.move("old", "new")
    np.testing.assert_equal(ngtui.run("new/out").values, values)
    assert cli("export", "new/out", "result.json")[0] == 0
    assert json.loads(Path("result.json").read_text())["parameters"]["nodes"] == "people.csv"
    assert str(Path.cwd()) not in Path("result.json").read_text()
    Path("new/people.csv").write_text(TABLE.replace("0.5", "0.75"))
    with pytest.raises(InputError, match="table of people is another"):
        ngtui.run("new/study.toml", out="new/out")
