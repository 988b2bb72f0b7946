"""The sheets of a workbook, as CSV. python-calamine reads them, once it is certain that they fit in memory."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from engine.basics.errors import InputError
from engine.basics.text import listed, printable, quoted
from engine.networks.size import MAX_WORKBOOK_BYTES, check_file_size, check_memory
from engine.networks.source import Source

_LAST_ROW, _LAST_COLUMN, _MOST_CELLS = 1_048_576, 16_384, 50_000_000
_BYTES_PER_CELL = 120
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)"
_FORMULA_AND_VALUE = re.compile(rb' r="([A-Z]+\d+)"([^>/]*)>' + _FORMULA + rb"(?:<(?:\w+:)?v>([^<]*))?")


def is_workbook(source: Source, members: list[str]) -> bool:
    if "xl/workbook.xml" not in members and {"[Content_Types].xml", "mimetype"}.intersection(members):
        raise InputError("this is a document, or a spreadsheet other than Excel's. Save the sheet as CSV or .xlsx.")
    return "xl/workbook.xml" in members or source.start(4) == b"\xd0\xcf\x11\xe0"  # the second is .xls


def as_csv(source: Source, rows: Iterable[Iterable[Any]]) -> Source:
    """Each row is on the line of its number, as long as no cell has a line break."""
    text = io.StringIO()
    plain = ([int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(plain)
    stream = io.BytesIO(text.getvalue().encode(errors="replace"))
    return replace(source, stream=stream).given(delimiter="comma", encoding="utf-8")


@contextmanager
def _library_errors() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, ElementTree.ParseError, LookupError) as error:
        raise InputError(f"the workbook cannot be read ({printable(error)[:200]}). Save the sheet as CSV.") from None


class Workbook:
    """A sheet is read only when it is asked for, so what is wrong with the others does no harm."""

    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        check_file_size(source.size(up_to=MAX_WORKBOOK_BYTES), MAX_WORKBOOK_BYTES, "a workbook")
        self._source, data = source, source.raw()
        self._zip = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        unpacked = sum(member.file_size for member in self._zip.infolist()) if self._zip else len(data)
        check_file_size(unpacked, MAX_WORKBOOK_BYTES, "a workbook")
        check_memory(3 * unpacked, "this workbook")
        with _library_errors():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
            self.names = [
                sheet.name for sheet in sheets if sheet.name not in self.hidden and self._has_data(sheet.name)
            ]
        if not self.names:
            remedy = f"Unhide one of {listed(self.hidden)}." if self.hidden else "Check it."
            raise InputError(f"the workbook has no visible sheet with data. {remedy}")

    def _xml(self, name: str) -> bytes:
        """The library does not tell where a sheet ends before it has made room for it, nor which cells are formulas."""
        assert self._zip
        book, parts = (ElementTree.XML(self._zip.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels"))
        sheet = {each.get("name"): each for each in book.iterfind(".//{*}sheet")}[name]
        key = {title.rpartition("}")[2]: value for title, value in sheet.items()}["id"]
        target = {part.get("Id"): part.attrib["Target"] for part in parts}[key]
        return self._zip.read(target[1:] if target.startswith("/") else f"xl/{target}")

    def _has_data(self, name: str) -> bool:
        if self._zip:
            return bool(re.search(rb"<(\w+:)?(v|is|f)>", self._xml(name)))
        return bool(self._book.get_sheet_by_name(name, load_merged_cells=False).height)

    def open(self, name: str) -> Source:
        from python_calamine import CellError

        with _library_errors():
            if self._zip:
                _check_extent(name, xml := self._xml(name))
                _check_formulas(name, xml, b'fullCalcOnLoad="1"' in self._zip.read("xl/workbook.xml"))
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=True)
            rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        _fill_merged(rows, sheet.merged_cell_ranges)
        shown = ([cell.value if type(cell) is CellError else cell for cell in row] for row in rows)
        return as_csv(replace(self._source, name=name), shown)


def _check_extent(name: str, xml: bytes) -> None:
    rows = max(map(int, re.findall(rb' r="[A-Z]+(\d{1,18})\d*"[^>/]*>', xml)), default=0)
    last = max(set(re.findall(rb' r="([A-Z]{1,9})[A-Z]*\d+"[^>/]*>', xml)), key=lambda s: (len(s), s), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
    if rows > _LAST_ROW or columns > _LAST_COLUMN or rows * columns > _MOST_CELLS:
        raise InputError(
            f"sheet {quoted(name)} reaches line {rows} and column {last.decode()}. The limits are {_LAST_ROW:,} rows, "
            f"{_LAST_COLUMN:,} columns and {_MOST_CELLS:,} cells. Delete stray cells, or save it as CSV."
        )
    check_memory(_BYTES_PER_CELL * rows * columns, f"sheet {quoted(name)}")


def _check_formulas(name: str, xml: bytes, is_calculated_on_opening: bool) -> None:
    """A script leaves out their values, or stores 0 for all and asks Excel to calculate them."""
    found = _FORMULA_AND_VALUE.findall(xml) if b"f>" in xml else []
    only_zeros = is_calculated_on_opening and all(value in (b"", b"0") for *_, value in found)
    for cell, attributes, value in found:
        if (only_zeros and value) or not (value or b'"str"' in attributes):  # a formula may give the empty text
            raise InputError(
                f"cell {cell.decode()} of sheet {quoted(name)} has a formula with no stored value, as it was never "
                "calculated. Open the workbook in Excel or LibreOffice, recalculate it, and save it."
            )


def _fill_merged(rows: list[list[Any]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Copies a merged cell's value to all its cells. A heading that is alone in its row stays one field."""
    filled = 0
    for (top, left), (bottom, right) in merged:
        for number, row in enumerate(rows[top : bottom + 1], top):
            if (filled := filled + len(row)) > 4 * _MOST_CELLS:
                raise InputError("its merged cells overlap, or are too many. Save the sheet as CSV.")
            if number > top or len(row) - row.count("") > 1:
                row[left : right + 1] = rows[top][left : left + 1] * len(row[left : right + 1])
