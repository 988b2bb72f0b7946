"""Groups, and contacts in time."""

import io
import json
import re
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import pandas as pd
import pytest

from engine.basics.errors import InputError
from tests.support.network_files import by_name, follow, listing, read

MEETINGS = Path(__file__).with_name("meetings")
COUNTS = re.findall(r"^\| (\S+) \|.*\| (\d+) \| (\d+) \| (\w+) \|$", (MEETINGS / "README.md").read_text(), re.MULTILINE)


def arcs(content, **options):
    found = listing(content, **options)
    return [tuple(map(found.label_of, link)) for link in found.contacts().tolist()]


def groups_of(found):
    offsets, members = found.groups.offsets.tolist(), found.groups.members.tolist()
    return [list(map(found.label_of, members[start:stop])) for start, stop in pairwise(offsets)]


@pytest.mark.parametrize(("name", "nodes", "edges", "must"), COUNTS)
def test_files_of_contacts_and_groups(name, nodes, edges, must):
    content = (MEETINGS / name).read_bytes()
    if must == "read":
        networks = [read(content, name, directed=False)]
    else:
        with pytest.raises(InputError, match=f"{nodes} nodes, {edges} edges"):
            read(content, name)
        networks = follow(content, name)
    assert (int(nodes), int(edges)) in [(each.graph.nodes, each.graph.edges) for each in networks]


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("tail,head", "{0},{1}"),
        ("head,tail", "{1},{0}"),
        ("Head_ID,Tail_ID", "{1},{0}"),
        ("onset,terminus,tail,head", "1,2,{0},{1}"),
        ("head,relation,tail", "{0},knows,{1}"),
        ("target,source", "{1},{0}"),
        ("start,end", "{0},{1}"),
        ("end_node,start_node", "{1},{0}"),
        ("start,end,from,to", "5,9,{0},{1}"),
    ],
)
def test_titles_say_who_speaks(titles, row):
    links = [("ann", "bob"), ("ann", "cy"), ("dee", "ann")]
    assert arcs("\n".join([titles, *(row.format(*link) for link in links)]), directed=True) == links


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("titles", ["start,end,student,partner\n", "Start,End,x,y\n", ""])
def test_the_times_of_a_spell_are_never_taken_for_nodes(seed, titles):
    random = Random(seed)
    names = [("p{}", "10{:02}")[seed % 2].format(k) for k in range(12)]
    pairs, starts = [random.sample(names, 2) for _ in range(60)], [20 * random.randint(1, 30) for _ in range(60)]
    starts = starts if titles else sorted(starts)
    content = titles + "".join(f"{start},{start + 20},{a},{b}\n" for start, (a, b) in zip(starts, pairs, strict=True))
    assert by_name(follow(content)[0])[1] == set(map(frozenset, pairs))


@pytest.mark.parametrize(
    ("titles", "time"),
    [
        ("time,i,j", "{}".format),
        ("onset,tail,head", lambda t: t / 8),
        ("date,from,to", lambda t: f"2024-03-{1 + t // 24:02} {t % 24:02}:00"),
        ("", lambda t: 1_300_000_000 + t),
    ],
)
def test_contacts_keep_the_order_of_their_times_and_then_of_the_file(titles, time):
    random = Random(1)
    contacts = [(random.randint(1, 100), *random.sample("abcdefgh", 2)) for _ in range(200)]
    rows = [f"{time(t)},{a},{b}" for t, a, b in contacts]
    rows.insert(70, f"{time(5)},a,#N/A")
    assert arcs("\n".join([titles, *rows])) == [(a, b) for _, a, b in sorted(contacts, key=lambda each: each[0])]


def test_a_date_that_could_be_either_way_round_gives_no_order():
    content = "date,from,to\n01/02/2024,a,b\n02/01/2024,b,c\n"
    assert read(content).graph.edges == 2
    with pytest.raises(InputError, match="times are missing or unclear"):
        arcs(content)


def as_sheet(groups):
    pd.DataFrame([[*group, *[None] * (5 - len(group))] for group in groups]).to_excel(
        book := io.BytesIO(), header=False, index=False
    )
    return book.getvalue()


def as_hif(groups):
    incidences = [{"edge": f"e{number}", "node": name} for number, group in enumerate(groups) for name in group]
    return json.dumps({"incidences": incidences})


WRITERS = {
    "spaces": lambda groups: "\n".join(map(" ".join, groups)),
    "commas": lambda groups: "\r\n".join(map(", ".join, groups)),
    "padded": lambda groups: "".join(";".join([*group, *[""] * (5 - len(group))]) + "\n" for group in groups),
    "braces": lambda groups: "".join("{" + ",".join(group) + "}\n" for group in groups),
    "titled": lambda groups: (
        "meeting,date,member1,member2,member3,member4,member5\n"
        + "".join(f"m{number},2024-01-05,{','.join(group)}\n" for number, group in enumerate(groups))
    ),
    "JSON": json.dumps,
    "JSON by name": lambda groups: json.dumps({f"e{number}": group for number, group in enumerate(groups)}),
    "sheet": as_sheet,
    "attendance": lambda groups: (
        "person,event\n" + "".join(f"{name},{number}\n" for number, group in enumerate(groups) for name in group)
    ),
    "HIF": as_hif,
}


@pytest.mark.parametrize("style", WRITERS)
@pytest.mark.parametrize("sizes", [[3], [4], [1, 2, 2, 3, 5]])
@pytest.mark.parametrize("naming", [str, "p{}x".format])
def test_groups_are_kept_and_never_read_as_something_else(style, sizes, naming):
    random = Random(f"{style} {sizes}")
    groups = [list(map(naming, random.sample(range(1, 30), random.choice(sizes)))) for _ in range(40)]
    groups.append(groups[3])
    content, links = WRITERS[style](groups), {frozenset(pair) for group in groups for pair in combinations(group, 2)}
    if style != "HIF":
        with pytest.raises(InputError, match="format=groups"):
            read(content)
    network = read(content, format="auto" if style == "HIF" else "groups")
    assert by_name(network) == ({name for group in groups for name in group}, links)
    assert groups_of(network.listing) == groups


def test_larger_groups_far_down_a_file_are_noticed():
    random = Random(2)
    groups = [random.sample(range(300), size) for size in [1] * 1100 + [2] * 1100 + [3] * 500 + [9]]
    content = "".join(",".join(map(str, group)) + "\n" for group in groups)
    for start in (0, 1100):
        with pytest.raises(InputError, match="format=groups"):
            read("".join(content.splitlines(keepends=True)[start:]))
    assert groups_of(listing(content, format="groups")) == [list(map(str, group)) for group in groups]


def test_hif_keeps_the_weights_of_groups_and_the_attributes_of_nodes():
    data = json.loads(as_hif([["a", "b", "c"], ["b", "c", "c"]]))
    data |= {"edges": [{"edge": "e1", "weight": 2.5}], "nodes": [{"node": "alone", "attrs": {"group": "x"}}]}
    network = read(json.dumps(data), weights=True)
    assert (network.graph.nodes, sorted(network.graph.weights.tolist())) == (4, [1, 1, 1, 1, 3.5, 3.5])
    assert network.listing.groups.weights.tolist() == [1, 2.5] and network.listing.raw_attributes == {"group": {0: "x"}}


def test_a_group_too_large_to_link_is_refused():
    with pytest.raises(InputError, match="over the limit"):
        read(" ".join(map(str, range(50_000))), format="groups")
