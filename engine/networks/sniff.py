"""Works out, from the top of a table, how it is laid out. Where it cannot know, it asks rather than guesses."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from engine.errors import InputError
from engine.networks.source import ReadOptions
from engine.networks.tokens import Layout
from engine.parameters import letters
from engine.text import quoted

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_MOST_TITLES = 10
_FROM = r"source|src|from|start|origin|sender|ego|head|u|i"
_TO = r"target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|alter|tail|v|j"
_EITHER = r"node|vertex|id|name|user|person|actor|agent|friend|contact|neighbou?r|col|column|var|v|n|character|author"
_AFFIX = r"(?:node|vertex|user)?(?:{})(?:node|vertex|user)?(?:id|name)?"
_SOURCE, _TARGET = (re.compile(_AFFIX.format(words)) for words in (_FROM, _TO))
_NODE = re.compile(rf"(?:{_EITHER})(?:id)?[0-3abij]?|first|second")
_ROW_NUMBER = re.compile(r"|#|id|index|no\.?|nr\.?|row|edge(?:id)?|unnamed:0")
_WHOLE = re.compile(r"-?[0-9]+(?!\.000$)(\.0*)?")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_COMMENT = re.compile(r"[ \t]*(//|[#%]([ \t]|$)|##|%%)")


def split(line: str, delimiter: str) -> list[str]:
    """The fields of a line, without empty ones at its end."""
    text = line.replace("\t", " ").strip() if delimiter == " " else line
    try:
        fields = [field.strip() for field in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        fields = text.split(delimiter)
    while fields and not fields[-1]:
        fields.pop()
    return fields


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    fields: list[str]

    @property
    def marked(self) -> bool:
        return self.text.lstrip()[:1] in ("#", "%")

    def pair(self, columns: tuple[int, int]) -> list[str]:
        return [self.fields[column] if column < len(self.fields) else "" for column in columns]

    def numbered(self, columns: tuple[int, int]) -> bool:
        return all(map(_WHOLE.fullmatch, self.pair(columns)))

    def doubt(self, what: str) -> InputError:
        return InputError(f"line {self.line}: {quoted(self.text)} {what}")

    def header_doubt(self) -> InputError:
        return self.doubt("could be a header or an edge. Give header=yes or header=no.")


class Head:
    """The first rows of a table."""

    def __init__(self, lines: list[str], options: ReadOptions) -> None:
        self.options = options
        lines_kept = [(n, line) for n, line in enumerate(lines, 1) if line.strip() and not is_comment(line)]
        self.delimiter = DELIMITERS.get(options.delimiter) or _delimiter([line for _, line in lines_kept])
        self.rows = [Row(n, line, fields) for n, line in lines_kept if (fields := split(line, self.delimiter))]
        if not self.rows:
            raise InputError("it has no edges. Give one edge to a line, as in: 1 2")
        self.width = Counter(len(row.fields) for row in reversed(self.rows)).most_common(1)[0][0]

    def matrix_start(self) -> tuple[int, bool] | None:
        """If this is an adjacency matrix: the line of its first row of numbers, and whether rows start with a name."""
        rows = [row for row in self.rows if len(row.fields) >= self.width - 1 and len(row.fields) > 1]
        forced = self.options.format == "matrix"
        if len(rows) < 2 or (self.width < 3 and not forced):
            return None
        titles, names = [field for field in rows[0].fields if field], [row.fields[0] for row in rows[1:]]
        # A symmetric matrix also repeats its first row down its first column, but has a number in the corner.
        named = not is_number(rows[0].fields[0]) or len(rows[0].fields) < len(rows[1].fields)
        named &= any(titles[skip : skip + len(names)] == names for skip in (0, 1)) and len(names) > 1
        named &= len(titles) >= self.width - 1 and (len(names) >= self.width - 1 or len(self.rows) > 100)
        if named and all(is_number(field) or not field for row in rows[1:] for field in row.fields[1:]):
            return rows[1].line, True
        named = not any(map(is_number, names))
        titled = not all(map(is_number, rows[0].fields[named:])) or len(rows) == self.width - named + 1
        cells = [row.fields[named:] for row in rows[titled:]]
        size, entries = self.width - named, Counter(field for row in cells for field in row)
        if not all(map(is_number, entries)) or any(len(row) != size for row in cells):
            return (rows[titled].line, named) if forced else None
        values = {float(field.replace(",", ".")) for field in entries}
        hollow = all(float(row[index].replace(",", ".")) == 0 for index, row in enumerate(cells[:size]))
        symmetric = len(cells) == size and cells == [list(column) for column in zip(*cells, strict=True)]
        square = len(cells) == size and (size > 4 or hollow or symmetric)
        likely = square or (size > 2 and values <= {0, 1} and len(cells) > 2) or (size > 8 and hollow)
        return (rows[titled].line, named) if likely or forced else None

    @property
    def ragged(self) -> bool:
        """Rows of many lengths and only whole numbers are lists of neighbours."""
        rows = [row for row in self.rows if all(map(_WHOLE.fullmatch, row.fields))]
        widths = {len(row.fields) for row in rows[1:]}
        return len(widths) > 1 and (max(widths) > 4 or len(widths) > 2) and len(rows) > 0.9 * len(self.rows)

    @cached_property
    def header(self) -> Row | None:
        """A row that is a header by its words."""
        for row in self.rows[:_MOST_TITLES] if self.options.header != "no" else ():
            words = [letters(field).lstrip("#%") for field in row.fields]
            known = [
                word for word in words if _SOURCE.fullmatch(word) or _TARGET.fullmatch(word) or _NODE.fullmatch(word)
            ]
            elsewhere = {field for other in self.rows if other.fields != row.fields for field in other.fields[:2]}
            fits = len(words) >= min(self.width, 2) and (self.delimiter != " " or len(words) <= self.width + 1)
            if len(known) >= 2 and fits and not elsewhere.intersection(row.fields[:2]):
                return row
        return None

    def _columns(self) -> tuple[int, int]:
        top = self.header or next((row for row in self.rows if len(row.fields) == self.width), self.rows[0])
        titles = [letters(field) for field in top.fields]
        if self.options.columns:
            asked = [letters(word) for word in self.options.columns.split(",")]
            found = [
                int(w) - 1 if re.fullmatch("[0-9]{1,6}", w) else titles.index(w) if w in titles else -1 for w in asked
            ]
            if len(found) != 2 or min(found) < 0 or found[0] == found[1]:
                raise InputError(
                    f"columns={quoted(self.options.columns)} does not pick two of {quoted(top.text)}. "
                    "Give two titles, or two numbers counted from 1, as in columns=2,3."
                )
            return found[0], found[1]
        shift = int(bool(self.header) and self.width == len(titles) + 1 and self._counts_rows(top))  # as R writes them
        if self.header:
            sources, targets = ([i for i, t in enumerate(titles) if kind.fullmatch(t)] for kind in (_SOURCE, _TARGET))
            if sources and targets:
                return sources[0] + shift, targets[0] + shift
        indexed = len(titles) > 2 and (not titles[0] or (_ROW_NUMBER.fullmatch(titles[0]) and self._counts_rows(top)))
        return (1, 2) if indexed or shift else (0, 1)

    def _counts_rows(self, top: Row) -> bool:
        firsts = [row.fields[0] for row in self.rows if row.line > top.line]
        return any(firsts == [str(number + start) for number in range(len(firsts))] for start in (0, 1))

    def layout(self) -> tuple[Layout, Row | None]:
        """The layout, and the first row if only the rest of the file can show that it is an edge."""
        columns = self._columns()
        rows = [row for row in self.rows if not self.header or row.line > self.header.line]
        plain = [row for row in rows if not row.marked]
        leading = next((index for index, row in enumerate(plain) if row.numbered(columns)), len(plain))
        body = plain[leading:]
        odd = sum(not row.numbered(columns) for row in body)
        numbered = (
            bool(body) and leading <= min(_MOST_TITLES, len(body) + 1) and odd <= max(len(body) // 10, len(body) > 3)
        )
        rows = plain if numbered else [row for row in rows if not row.marked or len(row.fields) == self.width]
        while len(rows) > 1 and self._is_title(rows[0], rows[1:], columns, numbered):
            rows = rows[1:]
        if not rows:
            raise InputError("it has a header but no edges. Give one edge to a line, as in: 1 2")
        first, settled = rows[0], bool(self.header) or self.options.header != "auto"
        may_head = not self.header and self.options.header != "no" and len(rows) > 1
        if may_head and (self.options.header == "yes" or self._heads_numbers(first, rows[1:], columns, numbered)):
            first, settled = rows[1], True
        for row in self.rows if not self.options.columns else ():
            if row.line < first.line and len(row.fields) == self.width and "weight" in map(letters, row.pair(columns)):
                raise row.doubt("has weights where a node is expected. Add the missing column, or give columns=.")
        if columns == (0, 1):
            self._check_spaces([row for row in rows if row.line >= first.line], numbered)
        hash_names = not numbered and any(row.marked for row in rows if row.line >= first.line)
        hash_names |= not numbered and any(name[:1] in ("#", "%") for row in rows for name in row.pair(columns)[1:])
        strict = numbered and first.numbered(columns) and not self.options.columns
        return Layout(self.delimiter, first.line, columns, strict, hash_names), None if settled else first

    def _is_title(self, row: Row, below: list[Row], columns: tuple[int, int], numbered: bool) -> bool:
        names = {name for other in below for name in other.pair(columns)}
        if numbered:  # the last line before the numbers is left for the test of headers
            return (not row.numbered(columns) and not below[0].numbered(columns)) or len(row.fields) < 2
        return (len(row.fields) != self.width or not all(row.pair(columns))) and not names.intersection(row.fields)

    def _heads_numbers(self, row: Row, below: list[Row], columns: tuple[int, int], numbered: bool) -> bool:
        """A word above a column of numbers is a header."""
        if numbered:
            names = {name for other in below for name in other.pair(columns)}
            if not row.numbered(columns) and len(row.fields) == self.width and names.intersection(row.pair(columns)):
                raise row.header_doubt()
            return not row.numbered(columns)
        return any(
            field and not is_number(field) and all(i < len(o.fields) and is_number(o.fields[i]) for o in below)
            for i, field in enumerate(row.fields)
        )

    def _check_spaces(self, rows: list[Row], numbered: bool) -> None:
        if self.delimiter != " " or numbered or self.options.columns:
            return
        titled = len(self.header.fields) if self.header else 2
        for row in rows:
            if len(row.fields) > titled and not is_number(row.fields[2]) and row.fields[2][:1] not in "{#%":
                raise row.doubt(
                    "could hold names with spaces, or further columns. Put such names in quotation marks or "
                    "between commas, or give columns=1,2."
                )


def _delimiter(lines: list[str]) -> str:
    """The likeliest delimiter among those that cut most lines, allowing for a few titles."""
    lines = [line for line in lines if line.lstrip()[0] not in "#%"] or lines
    lines = [line for line in lines if line.strip(" \t,;|")][-50:]
    needed = max(1, len(lines) // 2 + (len(lines) > 2))
    if sum(bool(re.match(r"\s*\d+[ \t]+\d+(\s|$)", line)) for line in lines) >= needed and not any(
        "\t" in line and (line[0] == "\t" or " " in line.strip()) and re.search(r"[^\W\d]", line) for line in lines[1:]
    ):
        return " "
    for delimiter in DELIMITERS.values():
        if sum(sum(map(bool, split(line, delimiter))) >= 2 for line in lines) >= needed:
            return delimiter
    return " "
