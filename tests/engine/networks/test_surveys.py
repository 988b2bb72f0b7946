"""One small file for each kind of survey data, through the command line."""

import json
import re
from pathlib import Path

import pytest

SURVEYS = Path(__file__).with_name("surveys")


@pytest.fixture
def summary(cli):
    def describe(network, *words):
        status, output, errors = cli("network", SURVEYS / network, *words, "--json")
        assert status == 0, errors
        return json.loads(output)

    return describe


@pytest.fixture
def refusal(cli):
    def refuse(network, *words):
        status, _, errors = cli("network", SURVEYS / network, *words)
        assert status == 2
        return errors

    return refuse


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "note"),
    [
        ("matrix-na.csv", 9, 11, "18 entries are missing"),
        ("matrix-blanks.csv", 9, 13, "9 entries are missing"),
        ("nominations.csv", 12, 11, "respondent"),
        ("nominations-na.csv", 12, 11, "missing values ('NA')"),
        ("all-pairs.csv", 6, 6, "says which pairs are linked"),
        ("lookup-errors.csv", 3, 2, "missing end"),
        ("country-codes.csv", 5, 5, "'NA' counts as a node"),
        ("merged.xlsx", 5, 5, "header"),
        ("hidden-sheet.xlsx", 5, 5, "hidden sheets were skipped"),
        ("knowledge-sheet.xlsx", 5, 5, "not read"),
    ],
)
def test_networks_that_need_no_option(summary, name, nodes, edges, note):
    found = summary(name)
    assert (found["nodes"], found["edges"]) == (nodes, edges) and note in " ".join(found["notes"])


@pytest.mark.parametrize(
    ("name", "option", "nodes", "edges"),
    [
        ("nominations-99.csv", "missing=99", 12, 11),
        ("all-pairs-relations.csv", "relation=help", 6, 6),
        ("na-target.csv", "missing=NA", 5, 2),
    ],
)
def test_a_question_says_what_each_answer_gives(summary, refusal, name, option, nodes, edges):
    assert re.search(rf"{option} [^;]*: {nodes} nodes, {edges} edges", refusal(name))
    found = summary(name, option)
    assert (found["nodes"], found["edges"]) == (nodes, edges)


@pytest.mark.parametrize(
    ("name", "network", "option", "nodes", "x", "y"),
    [
        ("people-no-titles.txt", "office.csv", "group=2", 6, 3, 3),
        ("people-own-title.csv", "office.csv", None, 6, 3, 3),
        ("people-by-row.csv", "office.csv", "id_column=row", 6, 3, 3),
        ("people-us-states.csv", "office.csv", None, 6, 3, 3),
        ("people-padded.csv", "office.csv", None, 6, 3, 3),
        ("people-without-links.csv", "office.csv", "isolates=add", 8, 4, 4),
        ("people-na-group.csv", "office.csv", None, 6, 3, 2),
        ("people-r-numbers.csv", "large-ids.csv", None, 3, 2, 1),
    ],
)
def test_tables_of_people(summary, refusal, name, network, option, nodes, x, y):
    table = f"nodes={SURVEYS / name}"
    assert option is None or option in refusal(network, table)
    found = summary(network, table, *([option] if option else []))
    assert (found["nodes"], found["groups"]) == (nodes, {"x": x, "y": y})


def test_formulas_without_values_are_refused_with_the_remedy(refusal):
    assert re.search(r"cell [A-Z]\d .* no stored value.*recalculate it, and save it", refusal("formulas.xlsx"))


def test_a_weight_that_changes_draws_a_note(summary):
    assert "changes over time" in " ".join(summary("spells.gexf", "weights=true")["notes"])


def test_cdata_is_plain_text(summary):
    assert summary("cdata.graphml")["groups"]["R&D"] == 2


def test_the_first_links_and_people_are_shown_as_they_were_understood(cli):
    Path("edges.csv").write_text("from,to,weight\nAnn Lee,[b]Bob,2\n[b]Bob,Ann Lee,0.5\nCy\x1b,Ann Lee,1\n")
    Path("people.csv").write_text("who,group,state,committed,exposure_b\n[b]Bob,x,A,yes,\nAnn Lee,NA,AB,,0.25\n")
    _, output, _ = cli("network", "edges.csv", "nodes=people.csv", "weights=true")
    assert (
        "first links 'Ann Lee' — '[b]Bob', weight 2.5;  'Cy?' — 'Ann Lee', weight 1\n"
        "first nodes '[b]Bob': group 'x', committed to A\n"
        "            'Ann Lee': state AB, exposure_b 0.25\n"
    ) in output
    _, output, _ = cli("network", "edges.csv", "directed=true")
    assert "'[b]Bob' → 'Ann Lee';" in output and "first nodes 'Ann Lee';  '[b]Bob';  'Cy?'\n" in output
