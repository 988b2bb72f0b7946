"""Random surveys, written in each layout as people write them. They are read rightly, or ngtui asks."""

import csv
import io
from itertools import combinations, permutations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.basics.errors import InputError
from tests.support.network_files import by_name, offered, read, readings

FIRST_NAMES = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo"]
NAMINGS = (
    lambda k: str(k + 1),
    lambda k: str(1001 + 7 * k),
    lambda k: f"p{k + 1:02}",
    lambda k: f"{FIRST_NAMES[k % 10]} {FIRST_NAMES[k // 10]}son",
)
seeds = pytest.mark.parametrize("seed", range(6))


class Survey:
    """Each person names up to four others."""

    def __init__(self, *seed):
        self.random = random = Random(str(seed))
        self.names = list(map(random.choice(NAMINGS), range(random.randint(8, 40))))
        self.named = {
            name: random.sample([other for other in self.names if other != name], (place + 4) % 5)
            for place, name in enumerate(self.names)
        }
        self.delimiter = random.choice(",;\t")

    def truth(self, name=str):
        links = {frozenset([name(one), name(other)]) for one, others in self.named.items() for other in others}
        return set(map(name, self.names)), links

    def written(self, rows):
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(rows)
        return text.getvalue()


@seeds
@pytest.mark.parametrize("mark", ["NA", "", "-", ".", "NaN", "#N/A"])
@pytest.mark.parametrize("labelled", [True, False])
def test_a_matrix_with_missing_entries(seed, mark, labelled):
    survey = Survey(seed, mark, labelled)
    names, named = survey.names, survey.named
    rows = [[int(b in named[a]) if named[a] and a != b else mark for b in names] for a in names]
    missing = sum(row.count(mark) for row in rows)
    if labelled:
        rows = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    network = read(survey.written(rows))
    assert by_name(network) == survey.truth(str if labelled else lambda name: str(names.index(name) + 1))
    assert f"{missing} entries are missing" in " ".join(network.notes) or not (mark or labelled)


@seeds
@pytest.mark.parametrize("mark", ["1", "x", "TRUE"])
@pytest.mark.parametrize("labelled", [True, False])
def test_a_matrix_with_blanks_for_zeros(seed, mark, labelled):
    survey = Survey(seed, mark, labelled)
    names = survey.names
    rows = [[mark * (b in survey.named[a]) for b in names] for a in names]
    if labelled:
        rows = [["name", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    assert by_name(read(survey.written(rows))) == survey.truth(str if labelled else lambda n: str(names.index(n) + 1))


def nominations(survey, filler, titles):
    rows = [[name, *others, *[filler] * (4 - len(others))] for name, others in survey.named.items()]
    return survey.written([titles, *rows] if titles else rows)


TITLES = [["id", "friend1", "friend2", "friend3", "friend4"], ["Schüler", "Q7_1", "Q7_2", "Q7_3", "Q7_4"], None]
TITLES += [["id", "n1", "n2", "n3", "n4"], ["", "V1", "V2", "V3", "V4"]]


@seeds
@pytest.mark.parametrize("filler", ["", "NA", "."])
@pytest.mark.parametrize("titles", TITLES)
def test_nominations(seed, filler, titles):
    survey = Survey(seed, filler, titles)
    assert by_name(read(nominations(survey, filler, titles))) == survey.truth()


@seeds
@pytest.mark.parametrize("code", ["9999", "-9", "0"])
@pytest.mark.parametrize("titles", TITLES)
def test_nominations_filled_with_a_code_are_asked_about(seed, code, titles):
    survey = Survey(seed, code, titles)
    with pytest.raises(InputError):
        read(content := nominations(survey, code, titles))
    assert survey.truth() in map(by_name, readings(content))


def test_nominations_keep_their_other_columns_and_relations_apart():
    content = "id,sex,friend1,friend2,advice1,advice2\n1,f,2,3,4,\n2,m,1,,4,3\n3,f,,,,\n4,m,3,,1,\n"
    with pytest.raises(InputError) as refusal:
        read(content)
    assert [choice["relation"] for choice in offered(refusal.value)] == ["friend", "advice", "all"]
    network = read(content, relation="friend", directed=True)
    assert network.graph.edges == 4 and sorted(network.listing.raw_attributes["sex"].values()) == ["f", "f", "m", "m"]


@seeds
@pytest.mark.parametrize("words", [("0", "1"), ("FALSE", "TRUE"), ("no", "yes"), ("0.0", "1.0")])
@pytest.mark.parametrize("pairing", ["once", "both ways", "with the diagonal"])
def test_a_list_of_all_pairs(seed, words, pairing):
    survey = Survey(seed, words, pairing)
    names, links = survey.names, survey.truth()[1]
    pairs = {"once": combinations(names, 2), "both ways": permutations(names, 2)}.get(pairing, product(names, names))
    titles = survey.random.choice([["ego", "alter", "knows"], ["Var1", "Var2", "value"], ["wer", "wen", "Rat"]])
    rows = [[*pair, words[frozenset(pair) in links]] for pair in pairs]
    assert by_name(read(survey.written([titles, *rows]))) == survey.truth()


@seeds
@pytest.mark.parametrize("long", [False, True])
def test_several_relations_among_all_pairs_are_asked_about(seed, long):
    survey = Survey(seed, long)
    pairs = [(a, b, int(b in survey.named[a]), survey.random.randint(0, 1)) for a, b in permutations(survey.names, 2)]
    rows = [["from", "to", "help", "talk"], *pairs]
    if long:
        rows = [["from", "to", "kind", "tie"]]
        rows += [[a, b, kind, tie] for a, b, *ties in pairs for kind, tie in zip(["help", "talk"], ties, strict=True)]
    with pytest.raises(InputError) as refusal:
        read(content := survey.written(rows))
    assert [choice["relation"] for choice in offered(refusal.value)] == ["help", "talk", "all"]
    assert by_name(read(content, relation="help")) == survey.truth()


@seeds
def test_a_flag_in_an_ordinary_edge_list_drops_no_link(seed):
    survey = Survey(seed)
    rows = [[a, b, place % 2] for a, others in survey.named.items() for place, b in enumerate(others)]
    network = read(survey.written([["source", "target", "same_class"], *rows]))
    assert by_name(network)[1] == survey.truth()[1] and "relation=same_class" in " ".join(network.notes)


@seeds
@pytest.mark.parametrize("mark", ["NA", "", "nan", "<NA>", ".", ".a", "#NULL!", "#N/A", "NULL", "99999"])
def test_a_missing_end_never_becomes_a_person(seed, mark):
    survey = Survey(seed, mark)
    survey.named[survey.names[6]] = []
    rows = [[a, b] for a, others in survey.named.items() for b in others or [mark]]
    content = survey.written([["from", "to"], *rows])
    assert by_name(read(content, missing=mark or "blank")) == survey.truth()
    assert by_name(readings(content)[0]) == survey.truth()


def test_na_may_be_a_name():
    assert "NA" in by_name(read("from,to\nZA,NA\nNA,BW\nBW,ZA\n"))[0]
    assert "NA" in by_name(read("from,to\nAnn,NA\nNA,Bob\n", missing="none"))[0]
    assert "NA" not in by_name(readings('"from","to"\n"ZA",NA\n"BW","ZA"\n"ZW","ZA"\n')[0])[0]


DL = "DL N=4 NM=2\nmatrix labels:\nadvice\nfriends\ndata:\n0 1 0 0\n1 0 0 0\n0 0 0 0\n0 0 0 0\n"
DL += "0 0 0 0\n0 0 1 1\n0 1 0 0\n0 1 0 0\n"
PAJEK = '*Vertices 4\n*Arcs :1 "advice"\n1 2\n*Arcs :2 "friends"\n2 3\n2 4\n'


@pytest.mark.parametrize("content", [DL, PAJEK])
def test_one_relation_of_a_file_can_be_chosen(content):
    assert [read(content, relation=each).graph.edges for each in ("advice", "Friends", "2", "all")] == [1, 2, 2, 3]
    assert "relation=advice" in " ".join(read(content).notes)
    with pytest.raises(InputError, match="friends"):
        read(content, relation="frends")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("time,i,j\n20,1,2\n40,2,3\n60,1,2\n", "order of contacts"),
        ("ann,bob,2024-01-05\nbob,cy,2024-02-01\ncy,ann,2024-02-03\n", "order of contacts"),
        ("from,to\nAnn,Bob;Cy\nBob,Ann\nCy,Ann\n", "'Bob;Cy' counts as one node"),
        ("from,to\nZoë,Bob\n".encode("cp1252"), "read as Windows-1252, which gives 'Zoë'"),
    ],
)
def test_what_was_dropped_or_guessed_is_said(content, note):
    assert note in " ".join(read(content).notes)
    assert note not in " ".join(read("from,to,weight\nZoë,Bob,3\nBob,Cy,1\n").notes)


@settings(max_examples=60)
@given(st.lists(st.sampled_from(["&", "&amp;", "&#38;", "&x;", "<", "]", "é", "a", '"']), min_size=1).map("".join))
def test_text_in_cdata_equals_the_same_text_with_entities(text):
    nodes = f"<![CDATA[{text}]]>", text.replace("&", "&amp;").replace("<", "&lt;")
    content = '<graphml><key id="g" for="node" attr.name="team"/><graph><edge source="0" target="1"/>'
    content += "".join(f'<node id="{node}"><data key="g">{team}</data></node>' for node, team in enumerate(nodes))
    assert list(read(content + "</graph></graphml>").listing.raw_attributes["team"].values()) == [text, text]


@pytest.mark.parametrize(
    ("content", "nodes", "edges"),
    [
        ("Ann,,,,,\nBob,0,0,1,0,1\nCy,1,1,0,0,0\nDi,0,0,0,0,1\nEd,0,1,1,1,0\n", 5, 5),
        ("-,,,,\n1,-,,1,\n,,-,1,\n1,,,-,\n,1,,,-\n", 5, 5),
        (",1,1,,\n1,,,1,\n1,,,1,\n,1,1,,\n,,,,\n", 5, 4),
        ("0,1,1,\n1,0,0,\n1,0,0,\n,,,\n", 3, 2),
        ("NA,2.5,1.5,4\n2.5,NA,3.5,0\n1.5,3.5,NA,6\n4,0,6,NA\n", 4, 5),
        ("name,first,second,third\n1,2,3,\n2,4,,\n3,,,\n4,1,3,5\n5,,,\n", 5, 6),
    ],
    ids=["first row blank", "only a dash", "last row blank", "stray blank row", "distances", "ranked choices"],
)
def test_rows_that_could_pass_for_titles_or_for_nothing(content, nodes, edges):
    graph = read(content).graph
    assert (graph.nodes, graph.edges) == (nodes, edges)


@pytest.mark.parametrize("values", [(0, 3, 5), (0, 1, -1)])
def test_all_pairs_with_counts_or_signs_are_asked_about(values):
    rows = [[a, b, values[(a + b) % 3]] for a, b in combinations(range(6), 2)]
    found = readings(Survey(0).written([["source", "target", "score"], *rows]))
    assert [network.graph.edges for network in found] == [10, 15]


def test_a_dense_edge_list_is_not_taken_for_all_pairs():
    with pytest.raises(InputError, match="relation=all"):
        read("from,to,kin\na,b,0\nb,a,1\na,c,1\nb,c,0\nc,d,1\nd,a,0\nd,b,1\n")


@seeds
def test_one_mistyped_id_does_not_turn_all_pairs_into_the_complete_graph(seed):
    rows = [[a, b, (a + b) % 3 // 2] for a, b in combinations(range(1, 7 + seed), 2)]
    rows[seed][seed % 2] = 77
    with pytest.raises(InputError, match=r"most pairs.*relation=tie"):
        read(Survey(seed).written([["ego", "alter", "tie"], *rows]))


@seeds
def test_the_respondent_may_stand_last(seed):
    survey = Survey(seed)
    rows = [[*others, *[""] * (4 - len(others)), name] for name, others in survey.named.items()]
    assert by_name(read(survey.written([[*TITLES[0][1:], "id"], *rows]))) == survey.truth()


@pytest.mark.parametrize("word", ["DK", "don't know", "$(date)"])
def test_a_word_among_numbered_nominations_is_asked_about(word):
    content = "id,friend1,friend2,friend3\n1,2,3,\n2,{},,\n3,,,\n4,1,3,5\n5,,,\n"
    with pytest.raises(InputError, match="the ids are numbers") as refusal:
        read(content.format(word))
    assert by_name(read(content.format(word), **offered(refusal.value)[0])) == by_name(read(content.format("")))


@seeds
@pytest.mark.parametrize("padded", [False, True])
def test_a_remark_under_a_matrix_is_no_node(seed, padded):
    survey = Survey(seed)
    names = survey.names
    rows = [["", *names], *([a, *(int(b in survey.named[a]) for b in names)] for a in names)]
    network = read(survey.written([*rows, [], ["Source: our survey", *[""] * len(names) * padded]]))
    assert by_name(network) == survey.truth() and "a remark under the matrix" in " ".join(network.notes)


@pytest.mark.parametrize("waves", [("fall", "spring"), (1, 2)])
def test_a_wave_in_front_of_all_pairs_is_no_node(waves):
    rows = [[wave, a, b, int(abs(a - b) == 1)] for b, a, wave in product(range(1, 16), range(1, 16), waves)]
    found = readings(Survey(0).written([["Var1", "Var2", "Var3", "value"], *rows]))
    assert (found[0].graph.nodes, found[0].graph.edges) == (15, 14)
