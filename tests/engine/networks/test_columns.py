"""Which columns hold the nodes."""

import random

import networkx as nx
import pytest

from tests.support.network_files import follow, listing, read, shape

GRAPHS = [(20, 40), (75, 600), (400, 900)]
PLAIN = {
    "seconds first": "{t} {a} {b}",
    "unix time first": "{unix}\t{a}\t{b}",
    "fractional time first": "{t}.25 {a} {b}",
    "date first": "2021-03-{day:02},{a},{b}",
    "date and time first": "2021-03-{day:02} 10:{day:02}:00 {a} {b}",
    "ISO time and names": "when,who,whom\n|2021-03-{day:02}T10:00:00Z,p{a},p{b}",
    "roles": "{unix} {a} {b} MED NUR",
    "roles without times": "{a},{b},MED,NUR",
    "shuffled unix time first": "13000{big:05} {a} {b}",
    "time last": "{a} {b} {unix}",
    "seconds last": "{a} {b} {t}",
    "date last": "{a},{b},2021-03-{day:02}",
    "counter last": "{a} {b} {row}",
    "time between": "{a},2021-03-{day:02},{b}",
    "small weights": "{a} {b} {w}",
    "unit weights": "{a} {b} 1",
    "start and end": "{a} {b} {t} {later}",
    "KONECT": "% sym positive\n% 1 2 3\n|{a} {b} {w} {unix}",
    "t i j": "t i j\n|{row} {a} {b}",
    "commented titles": "# time source target\n|{w} {a} {b}",
    "titles last": "weight,start,end,From,To\n|{w},{t},{later},{a},{b}",
    "pairs of titles": "day;id1;id2\n|{day};{a};{b}",
    "unknown titles": "time,x,y\n|{day},{a},{b}",
    "pandas": ",0,1\n|{row},{a},{b}",
    "kind between": "source,kind,target\n|p{a},likes,p{b}",
}
DOUBTFUL = {
    "counter first": "{row},{a},{b}",
    "steps first": "{day} {a} {b}",
    "shuffled time first": "{big}000 {a} {b}",
    "counter and time": "{row} {unix} {a} {b}",
    "counter and names": "{row},p{a},p{b}",
    "kind between": "p{a}\tpp\tp{b}",
}


def written(template, graph, shuffled):
    chance, edges = random.Random(1), list(graph.edges)
    if shuffled:
        chance.shuffle(edges)
    top, _, line = template.rpartition("|")
    for row, (a, b) in enumerate(edges):
        times = {"t": 20 * row + 140, "later": 20 * row + 160, "unix": 1_300_000_000 + 7 * row}
        weights = {"w": chance.randint(1, 5), "big": chance.randint(1, len(graph))}
        top += line.format(a=a, b=b, row=row, day=1 + 28 * row // len(edges), **times, **weights) + "\n"
    return top


@pytest.mark.parametrize("kind", PLAIN | {f"{kind}?": "" for kind in DOUBTFUL})
def test_the_nodes_are_found_or_the_first_advice_finds_them(kind):
    for seed, size in enumerate(GRAPHS):
        graph = nx.Graph(nx.gnm_random_graph(*size, seed).edges)
        for shuffled in (False, True):
            text = written(PLAIN.get(kind) or DOUBTFUL[kind[:-1]], graph, shuffled)
            network = read(text) if kind in PLAIN else follow(text)[0]
            assert shape(network) == shape(graph), (size, shuffled)
            assert any("taken from columns" in note for note in network.notes)


@pytest.mark.parametrize(
    "graph", [nx.path_graph(30), nx.cycle_graph(9), nx.star_graph(40), nx.karate_club_graph(), nx.complete_graph(6)]
)
@pytest.mark.parametrize("kind", ["small weights", "unit weights", "time last"])
def test_regular_graphs_keep_their_first_columns(graph, kind):
    text = written(PLAIN[kind], graph, False)
    assert shape(graph) in map(shape, follow(text))
    assert shape(read(text, weights=True)) == shape(graph)


@pytest.mark.parametrize(
    ("top", "user", "film"),
    [
        ("", "{}", "10{}"),
        ("", "100{}", "{}"),
        ("user,film,rating\n", "u{}", "f{}"),
        ("userId,movieId,rating\n", "{}", "{}"),
    ],
)
def test_ratings_are_no_nodes(top, user, film):
    for seed in range(12):
        chance = random.Random(seed)
        pairs = sorted({(chance.randint(1, 25), chance.randint(1, 6 + seed)) for _ in range(90)})
        text = top + "".join(f"{user.format(u)},{film.format(f)},{chance.randint(1, 5)}\n" for u, f in pairs)
        expected = shape(nx.Graph((u, -f) for u, f in pairs))
        assert expected in map(shape, follow(text)) and (not top or shape(read(text)) == expected)


def test_two_columns_may_be_numbered_apart():
    assert read("1 1\n1 2\n2 1\n", format="twomode").graph.nodes == 4


@pytest.mark.parametrize("spelled", ["1.2e+07", "1.2E+07", "1.200000000000000000e+07", "12000000.0"])
def test_a_number_is_one_node_however_it_is_spelled(spelled):
    assert shape(read(f"from,to\n1,{spelled}\n12000000,2\n")) == [1, 1, 2]


def test_weights_are_carried_and_zero_is_no_link():
    found = listing("from;to;Weight\na;b;0,5\nb;c;0.0\nc;d;-2e1\nd;a;\na;c;1e-60\n")
    expected = [0.5, -20, float("nan"), 1e-60]
    assert found.weights.tolist() == pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True)
    assert found.links.tolist() == [[0, 1], [2, 3], [3, 0], [0, 2]]


@pytest.mark.parametrize("line", ["{t},p{a},p{b}", "{a} {unix} {b}", "{w} {a} {b}", "{row} {a} {b}", "{unix} {a} {b}"])
def test_a_sample_of_a_large_sparse_network_is_enough(line):
    graph = nx.Graph(nx.gnm_random_graph(20_000, 1200, 1).edges)
    assert shape(follow(written(line, graph, True))[0]) == shape(graph)
