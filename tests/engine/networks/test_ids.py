"""Which row of a table of people is about which node."""

import json
from pathlib import Path
from random import Random

import networkx as nx
import pandas as pd
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.networks.inputs import Inputs, Recipe
from engine.networks.node_attributes import NO_GROUP

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAMES = ["Ann", "Bob", "Cy Lee", "Di", "Ed", "Flo"]


def joined(names, table, **settings):
    """For a ring of these names: each node's group, and the notes."""
    Path("ring.csv").write_text("from,to\n" + "".join(f"{names[k - 1]},{names[k]}\n" for k in range(len(names))))
    Path("people.csv").write_text(table)
    setup = Experiment().override({"method": "agents", "network": "ring.csv", "nodes": "people.csv"} | settings)
    prepared = Inputs()._prepare(Recipe.of(setup.setup), lambda _: None)
    attributes = prepared.node_attributes
    groups = [None if group == NO_GROUP else attributes.group_names[group] for group in attributes.groups]
    return {attributes.name_of(node): group for node, group in enumerate(groups)}, " ".join(
        map(str, prepared.table_notes)
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_ids_are_found_wherever_they_stand_and_whatever_their_title(seed):
    random = Random(seed)
    size, naming = random.randint(6, 40), random.choice([str, "s{}".format, lambda k: str(500 + 3 * k)])
    groups = {naming(k): random.choice("xyz") for k in range(1, size + 1)}
    rows = [[name, group, str(random.randint(10, 14)), "f"] for name, group in random.sample([*groups.items()], size)]
    titles, order = [random.choice(["pid", "Teilnehmer", "V1"]), "class", "age", "sex"], random.sample(range(4), 4)
    titled, delimiter = seed % 3 > 0, random.choice(",;\t ")
    table = "".join(delimiter.join(row[column] for column in order) + "\n" for row in [titles] * titled + rows)
    assert joined([*groups], table, group="class" if titled else order.index(1) + 1)[0] == groups


@pytest.mark.parametrize(
    ("in_network", "in_table"),
    [("1", "001"), ("001", "1"), ("100000", "1e+05"), ("1e+05", "100000"), ("7", "7.0"), ("Ann Lee", "ann  lee")],
)
def test_an_id_may_be_spelt_differently(in_network, in_table):
    groups, _ = joined(["20", "30", in_network][::-1], f"id,group\n{in_table},x\n20,y\n30,y\n", columns="1,2")
    assert sorted(groups.values()) == ["x", "y", "y"]


def test_a_spelling_that_fits_two_nodes_is_refused():
    assert joined(["1", "01", "2"], "id,group\n01,x\n1,y\n")[0] == {"2": None, "1": "y", "01": "x"}
    with pytest.raises(InputError, match="'001' is not in the network"):
        joined(["1", "01", "2"], "id,group\n001,x\n2,y\n")


def test_two_columns_that_could_hold_the_ids_are_asked_about():
    table = "pupil_a,buddy,group\n" + "".join(f"{NAMES[k]},{NAMES[k - 1]},{k}\n" for k in range(6))
    with pytest.raises(InputError, match="id_column=pupil_a or id_column=buddy"):
        joined(NAMES, table)
    assert joined(NAMES, table, id_column="buddy")[0]["Ann"] == "1"


def test_row_k_is_the_node_called_k_and_not_the_kth_in_the_file():
    assert joined(["3", "1", "2"], "group\nx\ny\nz\n", id_column="row")[0] == {"1": "x", "2": "y", "3": "z"}
    with pytest.raises(InputError, match="2 rows for 3 nodes"):
        joined(["3", "1", "2"], "group\nx\ny\n", id_column="row")


def test_people_without_links_are_asked_about():
    table = "name,group\n" + "".join(f"{name},x\n" for name in [*NAMES, "Bobb"])
    with pytest.raises(InputError, match=r"line 8: 'Bobb'.*Did you mean 'Bob'.*isolates=add.*7 nodes.*isolates=skip"):
        joined(NAMES, table)
    plain, added = (list(joined(NAMES, table, isolates=answer)[0]) for answer in ("skip", "add"))
    assert added == [*plain, "Bobb"] and len(plain) == 6


@pytest.mark.parametrize("names", [NAMES, [str(500 + 3 * k) for k in range(6)]])
def test_a_column_called_id_does_not_hide_the_names_when_some_people_have_no_links(names):
    table = "id,pupil,group\n" + "".join(f"{k},{name},x\n" for k, name in enumerate([*names, names[0] * 2], 1))
    assert joined(names, table, isolates="add")[0].keys() == {*names, names[0] * 2}


def test_an_index_from_0_for_nodes_from_1_is_offered_as_rows():
    with pytest.raises(InputError, match="id_column=row"):
        joined(["1", "2", "3"], ",group\n0,x\n1,y\n2,z\n")


def test_added_people_play():
    people = {"node": ["a", "b", "c", "alone"], "state": ["A", "A", "A", "B"]}
    result = ngtui.run(method="agents", network=nx.path_graph("abc"), nodes=people, isolates="add", alpha=0, by="node")
    assert result.axes["node"].tolist() == people["node"] and result.values["n_b"][-1].tolist() == [0, 0, 0, 1]


def test_folders_know_a_graph_and_a_frame_by_the_names_that_earlier_releases_gave_them():
    frame = pd.DataFrame({"node": [1, 2], "group": ["a", "b"], "age": [3, 4]})
    ngtui.run(method="agents", network=nx.karate_club_graph(), nodes=frame, t_max=2, samples=2, out="out")
    stored = json.loads(Path("out/ngtui.json").read_text())["experiment"]["parameters"]
    assert (stored["network"], stored["nodes"]) == ("graph:21140d320711b9ab", "table:74b5aa5a3fbdfdc9")


def test_a_frame_is_known_by_its_ids_whatever_their_title():
    def run(ids):
        frame = pd.DataFrame({"who": ids, "group": ["x", "x", "y"]})
        return ngtui.run(method="agents", network=nx.path_graph("abc"), nodes=frame, by="group", out="out")

    run(["a", "b", "c"])
    with pytest.raises(InputError, match="the table of people is another"):
        run(["c", "b", "a"])


@pytest.mark.parametrize("mark", ["NA", "", "NaN", "<NA>", ".", ".b", "#NULL!", "#N/A", "N/A"])
def test_a_missing_value_is_no_group(mark):
    groups, notes = joined(NAMES[:3], f"name,group,state\nAnn,{mark},{mark}\nBob,staff,A\nCy Lee,guest,B\n")
    assert groups == {"Ann": None, "Bob": "staff", "Cy Lee": "guest"} and "missing for 1 node" in notes


def test_na_and_codes_may_be_groups():
    assert "give missing=99" in joined(NAMES[:3], "name,group\nAnn,99\nBob,1\nCy Lee,2\n")[1]
    assert joined(NAMES[:3], "name,group\nAnn,NA\nBob,ZA\nCy Lee,BW\n")[0]["Ann"] == "NA"
    with pytest.raises(InputError, match="missing=-9"):
        joined(NAMES[:3], table := "name,group\nAnn,-9\nBob,1\nCy Lee,2\n")
    assert [joined(NAMES[:3], table, missing=each)[0]["Ann"] for each in (-9, "none")] == [None, "-9"]


def with_states(states):
    return "name,group,State\n" + "".join(f"{name},x,{state}\n" for name, state in zip(NAMES, states, strict=False))


@pytest.mark.parametrize("states", [["Ohio", "Utah", "Ohio"], ["AL", "AK", "NY"], ["AB", "BC", "ON"], ["Texas"] * 3])
def test_another_kind_of_state_is_ignored_with_a_note(states):
    assert "not taken for the game's state" in joined(NAMES, with_states(states))[1]


@pytest.mark.parametrize("states", [["A", "B", "C"], ["A", "Ohio", "B"], ["AB", "AB", "ABB"], ["", "", "AA"]])
def test_one_typing_error_among_the_games_states_is_refused(states):
    with pytest.raises(InputError, match=r"line \d: state is"):
        joined(NAMES, with_states(states))
