"""Workbooks as people lay them out."""

import io

import pytest
from openpyxl import Workbook

from engine.basics.errors import InputError
from tests.support.network_files import by_name, read

LINKS = [["from", "to"], ["a", "b"], ["a", "c"], ["a", "d"], ["b", "c"]]
DRAFT = [["from", "to"], ["x", "y"]]
CLEAN = (set("abcd"), set(map(frozenset, LINKS[1:])))


def workbook(sheets, change=lambda book: None):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_merged_cell_counts_in_each_of_its_rows_but_a_heading_stays_one():
    def merge(book):
        book["Sheet"].merge_cells("A1:B1")
        book["Sheet"].merge_cells("A3:A5")

    assert by_name(read(workbook({"Sheet": [["Our class"], *LINKS]}, merge))) == CLEAN


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_hidden_sheets_are_skipped_whatever_their_names(state):
    def hide(book):
        book["Edges"].sheet_state, book.active = state, 1

    assert by_name(read(workbook({"Edges": DRAFT, "Final": LINKS}, hide))) == CLEAN


@pytest.mark.parametrize("decoy", ["Knowledge", "Ledger", "Cities", "Blinks", "Anodes"])
@pytest.mark.parametrize("name", ["Edges", "edge list", "my_links2", "Ties 2024"])
def test_sheets_are_matched_by_whole_words(decoy, name):
    assert by_name(read(workbook({decoy: DRAFT, name: LINKS}))) == CLEAN
    assert by_name(read(workbook({"Data": LINKS, decoy: DRAFT}))) == CLEAN


def test_a_matrix_may_stand_anywhere_on_its_sheet():
    matrix = [[None, *"abcd"], *([a, *(int([a, b] in LINKS) for b in "abcd")] for a in "abcd")]
    assert by_name(read(workbook({"Sheet": [[], [], *([None, None, *row] for row in matrix)]}))) == CLEAN


def test_no_sign_in_a_cell_is_taken_for_a_separator():
    people = [["name"], *([name] for name in [*"abcd", "e;f"])]
    assert by_name(read(workbook({"Edges": LINKS, "Nodes": people})))[0] == {*"abcd", "e;f"}


def test_another_sheet_can_be_chosen():
    content = workbook({"Advice": DRAFT, "Friends": LINKS})
    assert "relation=NAME" in " ".join(read(content).notes) and by_name(read(content, relation="friends")) == CLEAN


@pytest.mark.parametrize(
    ("sheets", "cell"),
    [
        ({"Edges": [*LINKS, ["d", "=A2"]]}, "B6 of sheet 'Edges'"),
        ({"Edges": [*LINKS, ["=B2", "=B3"]]}, "A6 of sheet 'Edges'"),
        ({"Matrix": [[0, 1, 1], ["=B1", 0, 0], [1, 0, 0]]}, "A2 of sheet 'Matrix'"),
        ({"Edges": LINKS, "Nodes": [["id", "group"], *([name, "=1+1"] for name in "abcd")]}, "B2 of sheet 'Nodes'"),
    ],
)
def test_a_formula_without_a_value_is_refused(sheets, cell):
    with pytest.raises(InputError, match=f"cell {cell} has a formula with no stored value"):
        read(workbook(sheets))


def test_such_a_formula_does_no_harm_on_a_sheet_that_is_not_read():
    assert by_name(read(workbook({"Edges": LINKS, "Sums": [["=1+1"]]}))) == CLEAN
