"""UCINET's DL: a header of keywords, and then a matrix, half of one, edges or lists of neighbours.

No well-kept library reads it.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.listing import Listing, two_mode_note
from engine.networks.size import check_network_size
from engine.networks.source import Source
from engine.networks.tables.missing import Missing, missing_entries_note
from engine.networks.tables.values import parse_number

_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,]+)""")
_LABELS = re.compile(r"\b(row|col(?:umn)?|matrix|level)?\s*labels\s*:", re.IGNORECASE)
_EMBEDDED = re.compile(r"\b(row|col(?:umn)?)?\s*labels\s*[=:]?\s*embedded\s*:?|\bembedded\b", re.IGNORECASE)
_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_FORMS |= {"el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2", "nl1b": "nodelist1b"}
_MISSING = -np.inf
Line = tuple[int, list[str]]
Entry = tuple[int, int, float, int]
"""Row, column, value and matrix."""


@dataclass
class _Side:
    """The nodes of the rows, or of the columns."""

    size: int
    labels: list[str]
    embedded: bool

    def __post_init__(self) -> None:
        self._places = {label.casefold(): place for place, label in enumerate(self.labels)}

    def place(self, word: str, line: int) -> int:
        if not self.embedded and word.isdecimal() and len(word) < 19:
            place = int(word) - 1
        elif (place := self._places.setdefault(word.casefold(), len(self.labels))) == len(self.labels):
            self.labels.append(word)
        if not 0 <= place < self.size:
            fault = f"is not one of the {self.size:,} nodes promised"
            raise InputError(f"line {line}: {quoted(word)} {fault}. Fix the file.")
        return place

    def name(self, place: int) -> object:
        return self.labels[place] if place < len(self.labels) else place + 1


def _words(text: str) -> list[str]:
    return ["".join(found) for found in _WORD.findall(text)]


def read(source: Source) -> Listing:
    text = source.read().decode()
    if not (mark := re.search(r"\bdata\s*:|^[ \t]*data[ \t]*$", text, re.IGNORECASE | re.MULTILINE)):
        raise InputError("a DL file has a line 'data:' above its links. Add it.")
    header, top = text[: mark.start()], text.count("\n", 0, mark.end()) + 1
    data = [(n, words) for n, line in enumerate(text[mark.end() :].split("\n"), top) if (words := _words(line))]
    embedded = {(side or "").lower()[:3] for side in _EMBEDDED.findall(header)}
    header = _EMBEDDED.sub(" ", header)
    keyword = r"\b(n|nr|nc|nm|format|diagonal)\s*=\s*(\w+)|\b(n|nr|nc|nm) +(\d+)|\b(format|diagonal) +(\w+)"
    opening, *sections = _LABELS.split(header)
    stated = [tuple(filter(None, found)) for found in re.findall(keyword, opening.lower())]
    settings = dict(stated + re.findall(r"\b(format|diagonal)\s*=\s*(\w+)", header.lower()))
    labels = {
        (side or "").lower()[:3]: _words(re.sub(r"(?i)\b(format|diagonal)\s*=\s*\w+", "", words))
        for side, words in zip(sections[::2], sections[1::2], strict=True)
    }
    form = _FORMS.get(form := settings.get("format", "fm"), form)
    sizes = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")]
    if form not in _FORMS.values():
        raise InputError(f"the DL form {quoted(form)} is not known. Export it as fullmatrix or edgelist1.")
    if not all(size.isdecimal() and len(size) < 19 for size in (*sizes, settings.get("nm", "1"))):
        raise InputError("a DL file says how many nodes it has, as in 'DL N=34'. Add that.")
    rows, columns = (
        _Side(int(size), list(labels.get(side, labels.get("", []))), bool(embedded & {"", side}))
        for size, side in zip(sizes, ("row", "col"), strict=True)
    )
    check_network_size(rows.size + columns.size, 0)
    two_mode = form.endswith("2") or ("n" not in settings and not form.endswith(("1", "half")))
    two_mode &= rows.size != columns.size or not rows.labels or rows.labels != columns.labels
    missing = Missing.parse(source.options.missing)
    if "list" in form:
        entries = _list_entries(data, form, rows, columns if two_mode else rows, missing)
    else:
        diagonal = not settings.get("diagonal", "").startswith(("a", "n"))
        entries = _matrix_entries(data, form, rows, columns, diagonal, int(settings.get("nm", 1)), missing)
        # Embedded labels are known only now.
        two_mode &= rows.size != columns.size or not rows.labels or rows.labels != columns.labels
    table = np.array(entries).reshape(-1, 4)
    unknown, table = int(np.isneginf(table[:, 2]).sum()), table[~np.isneginf(table[:, 2])]
    links, weights = (table[:, :2] + [0, rows.size * two_mode]).astype(np.uint32), table[:, 2]
    listing = Listing(rows.size, links, rows.name, weights, annotated=int((weights != 1).sum()))
    matrices = max(min(int(settings.get("nm", 1)), len(text)), int(table[:, 3].max(initial=0)) + 1)
    names = labels.get("mat") or labels.get("lev", [])
    listing = listing.of_relation(source.options.relation, (names + [""] * matrices)[:matrices], table[:, 3])
    listing = listing.without_zeros().noting(*([missing_entries_note(unknown)] if unknown else []))
    if not two_mode:
        return replace(listing, mirrored="half" not in form)
    return replace(
        listing,
        nodes=rows.size + columns.size,
        name_of=lambda node: rows.name(node) if node < rows.size else columns.name(node - rows.size),
    ).noting(two_mode_note(rows.size, columns.size))


def _list_entries(data: list[Line], form: str, rows: _Side, columns: _Side, missing: Missing) -> list[Entry]:
    """A line with only ! separates two matrices."""
    entries, matrix, index = list[Entry](), 0, 0
    for line, words in data:
        if words == ["!"]:
            matrix += bool(index)
            continue
        index += 1
        if form == "nodelist1b":  # a count stands in place of the node
            row, named, matrix = (index - 1) % rows.size, words[1:], (index - 1) // rows.size
        else:
            row, named = rows.place(words[0], line), words[1 : 2 if form.startswith("edge") else None]
        weight = 1.0
        if form.startswith("edge") and words[2:]:
            weight = _MISSING if missing.covers(words[2]) else parse_number(words[2])
        entries += [(row, columns.place(word, line), weight, matrix) for word in named if not missing.declares(word)]
    return entries


def _matrix_entries(
    data: list[Line], form: str, rows: _Side, columns: _Side, diagonal: bool, layers: int, missing: Missing
) -> list[Entry]:
    stream, entries = ((line, word) for line, words in data for word in words if word != "!"), []

    def take() -> tuple[str, int]:
        for line, word in stream:
            return word, line
        raise InputError(f"it ends before its {rows.size:,} rows are complete. Fetch it again.")

    for matrix in range(layers):
        titled = [columns.place(*take()) for _ in range(columns.size)] if columns.embedded else None
        for index in range(rows.size):
            row = rows.place(*take()) if rows.embedded else index
            first, stop = index if form == "upperhalf" else 0, index + 1 if form == "lowerhalf" else columns.size
            for column in range(first, stop):
                if column == index and not diagonal:
                    continue
                word, line = take()
                if np.isnan(weight := _MISSING if missing.covers(word) else parse_number(word)):
                    raise InputError(f"line {line}: {quoted(word)} should be a number. Fix the file.")
                if weight:
                    entries.append((row, titled[column] if titled else column, weight, matrix))
    for line, word in stream:
        raise InputError(f"line {line}: {quoted(word)} comes after the last row promised. Correct the header's sizes.")
    return entries
