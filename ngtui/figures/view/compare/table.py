"""A file of points as titled columns."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.source import ReadOptions, Source, errors_about
from engine.networks.tables.missing import Missing
from engine.networks.tables.table import Row, TextTable
from engine.networks.tables.values import are_row_numbers, is_number, parse_number

_MOST_BYTES = 30_000_000
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_COMMENT_AT_END = re.compile(r"(?<=\d)[ \t]+# .*")


@dataclass(frozen=True)
class PointColumn:
    titles: tuple[str, ...]
    """From the bottom up, as there may be a heading above the names, or units below them."""
    index: int
    rows: list[Row]
    has_decimal_commas: bool
    """Whether the file has a number such as 0,5, whose comma cannot separate thousands."""

    @cached_property
    def fields(self) -> list[str]:
        return [row.at(self.index) for row in self.rows]

    @cached_property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.fields))

    @cached_property
    def values(self) -> list[float | str]:
        """For a column that says which curve a row belongs to."""
        return [parse_number(field) if is_number(field) else field for field in self.fields]

    @cached_property
    def numbers(self) -> Floats:
        for row, field in zip(self.rows, self.fields, strict=True):
            if not is_number(field) and not _is_missing(field):
                raise row.fault(f"has {quoted(field)} in place of a number like 1250.5. Correct it, or put # first.")
            if _THOUSANDS.fullmatch(field) and ("," in field) != self.has_decimal_commas:
                whole, decimal = re.sub("[.,]", "", field), re.sub("[.,]", ".,"[self.has_decimal_commas], field)
                raise row.fault(f"has {field}, which could mean {whole} or {decimal}. Write it as one of those.")
        return np.array([parse_number(field) if is_number(field) else np.nan for field in self.fields])


def read_columns(path: Path) -> list[PointColumn]:
    """Without a column that only counts the rows, as pandas and R write one."""
    with path.open("rb") as file, errors_about(path):
        if (source := Source(path.name, file, ReadOptions()).unpacked()).size(_MOST_BYTES) > _MOST_BYTES:
            raise InputError(f"it has over {_MOST_BYTES // 10**6} MB. Give fewer points, or the result folder.")
        written = list((table := TextTable(source)).all_rows())
    rows = [
        row._replace(fields=[_COMMENT_AT_END.sub("", field).replace("−", "-") for field in row.fields])
        for row in written
        if row.fields and (row.fields[0][:1] not in ("#", "%") or _is_missing(row.fields[0]))
    ]
    start = next((index for index, row in enumerate(rows) if _is_data(row, table.width)), None)
    if start is None:
        raise InputError("it has no points. Write x and y on each line, as in: 0.2, 1.5")
    above = [row for row in reversed(rows[:start]) if len(row.fields) > 1 and not any(map(is_number, row.fields))]
    headers = [row for row in above if row.width == rows[start].width] or above[:1]
    titles = [row.padded(row.width) for row in headers] or [table.commented_titles]
    rows = [row for row in rows[start:] if all(row.fields != header.fields for header in headers)]
    width = len(titles[0]) or max(len(row.fields) for row in rows)
    if headers and table.delimiter == " " and width > table.width:
        raise headers[0].fault("has more words than there are columns. Write each title as one word.")
    if wide := next((row for row in rows if len(row.fields) > width), None):
        raise wide.fault(f"has more columns than the {width} titles. Write numbers without commas, or add a title.")
    commas = any("," in f and is_number(f) and not _THOUSANDS.fullmatch(f) for row in rows for f in row.fields)
    columns = [PointColumn(tuple(each[i] for each in titles if each), i, rows, commas) for i in range(width)]
    return columns[width > 2 and columns[0].titles == ("",) and are_row_numbers(columns[0].fields) :]


def _is_missing(field: str) -> bool:
    return Missing().covers(field) or field.lower().lstrip("+-") in ("inf", "infinity")


def _is_data(row: Row, width: int) -> bool:
    """A row with a mistyped number counts too, so that it is reported and not taken for titles."""
    fits = width in (len(row.fields), row.width) or is_number(row.fields[0])
    return len(row.fields) > 1 and fits and any(map(is_number, row.fields))
