"""The top of a table: its delimiter, its rows and its titles."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.source import Source
from engine.networks.tables import titles

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
MOST_TITLES = 10
_HEAD_LINES, _SAMPLE_LINES, _MOST_BYTES = 400, 10_000, 1 << 22
_WHOLE = re.compile(r"-?[0-9]+(?!\.000$)(\.0*)?|[1-9](\.[0-9]{1,4})?[eE]\+(0[5-9]|1[0-9])")
_MOMENT = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ].*)?|\d\d?:\d\d(:[\d.,]+)?Z?"
)
_OPEN_QUOTE = re.compile(r'(^|[,;|\t ])"[^"]*$')
_NUMBER = re.compile(r"|#|id|index|no\.?|nr\.?|row|edge(?:id)?|unnamed:0")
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


def is_whole(field: str) -> bool:
    return bool(_WHOLE.fullmatch(field))


def is_moment(field: str) -> bool:
    """A date, or a time of day."""
    return bool(_MOMENT.fullmatch(field))


def plain_name(field: str) -> str:
    """7.0 is 7, and 1e+05 is 100000."""
    if field.isdigit() or not is_whole(field):
        return field
    return str(round(float(field))) if "+" in field else field.partition(".")[0]


def records(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Lines, joined where a quotation runs over several."""
    held: list[tuple[int, str]] = []
    for number, line in lines:
        odd = line.count('"') % 2
        if held and odd:
            yield held[0][0], "\n".join([*(text for _, text in held), line])
            held = []
        elif held or (odd and _OPEN_QUOTE.search(line) and not is_comment(line)):
            held.append((number, line))
            if len(held) > 20:
                yield from held
                held = []
        else:
            yield number, line
    yield from held


def _first_lines(source: Source, most: int) -> list[tuple[int, str]]:
    lines, content, size = [], 0, 0
    for number, line in records(source.lines()):  # comments and blank lines, however many, do not use up the sample
        lines.append((number, line))
        content, size = content + (line.strip()[:1] not in "#%"), size + len(line)
        if content == most or size > _MOST_BYTES:
            break
    return lines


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

    def __init__(self, source: Source) -> None:
        self.source, self.options = source, source.options
        self.lines = _first_lines(source, _HEAD_LINES)
        lines_kept = [(n, line) for n, line in self.lines if line.strip() and not is_comment(line)]
        self.delimiter = DELIMITERS.get(self.options.delimiter) or _delimiter([line for _, line in lines_kept])
        self.rows = [Row(n, line, fields) for n, line in lines_kept if (fields := split(line, self.delimiter))]
        if not self.rows:
            raise InputError("it has no edges. Give one edge to a line, as in: 1 2")
        self.width = Counter(len(row.fields) for row in reversed(self.rows)).most_common(1)[0][0]

    def all_rows(self, lines: Iterable[tuple[int, str]] | None = None) -> Iterator[Row]:
        for number, line in lines or records(self.source.lines()):
            if not is_comment(line) and (fields := split(line, self.delimiter)):
                yield Row(number, line, fields)

    @cached_property
    def top_rows(self) -> list[Row]:
        return list(self.all_rows(_first_lines(self.source, _SAMPLE_LINES)))

    @cached_property
    def sample(self) -> list[list[str]]:
        """Many rows, from below the header if there is one."""
        top = self.header.line if self.header else 0
        return [row.fields for row in self.top_rows if row.line > top and not row.marked]

    @property
    def konect(self) -> str | None:
        """The kind of network, if this is one of KONECT's files."""
        found = re.match(r"%\s*(bip|sym|asym)\b", self.lines[0][1])
        return found[1] if found else None

    @cached_property
    def header(self) -> Row | None:
        """A row that is a header by its words."""
        for row in self.rows[:MOST_TITLES] if self.options.header != "no" else ():
            words = titles.words(row.fields)
            elsewhere = {field for other in self.rows if other.fields != row.fields for field in other.fields[:2]}
            fits = len(words) >= min(self.width, 2) and (self.delimiter != " " or len(words) <= self.width + 1)
            if titles.name_nodes(words) and fits and not elsewhere.intersection(row.fields[:2]):
                return row
        return None

    @cached_property
    def commented_titles(self) -> list[str]:
        """Titles such as `# time,i,j`, in the last comment above the rows."""
        first = next((row.line for row in self.rows if not row.marked), 0)
        above = [line for number, line in self.lines if number < first and line.strip()]
        if not above or above[-1].lstrip()[0] not in "#%/":
            return []
        text = above[-1].lstrip("#%/ \t")
        return next((f for sign in (self.delimiter, ",") if len(f := split(text, sign)) == self.width), [])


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
