"""Reads a table of people from a file. Its row of titles also gives away its delimiter."""

import codecs
from array import array
from dataclasses import replace
from itertools import islice
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import marked_encoding, quoted
from engine.experiment.parameters import letters
from engine.networks.readers import bundles
from engine.networks.roster.table import NAME_TITLES, Roster, kept_columns, wanted_titles
from engine.networks.size import check_table_size
from engine.networks.source import ReadOptions, Source
from engine.networks.tables.sniff import DELIMITERS, is_comment, records, split

_LINES_ABOVE_TITLES = 200
_ROWS_BETWEEN_CHECKS = 1 << 18


def read(path: Path, group: str | None, encoding: str | None) -> Roster:
    members = bundles.tables_of_nodes(Source(path, ReadOptions(), lambda share: None))
    for source in members:
        if encoding and not _is_unicode(source):
            source = replace(source, options=replace(source.options, encoding=encoding))
        if header := _header(source, group):
            roster = _rows(source, *header, group)
            return replace(roster, remarks=(f"it was read from {quoted(source.member)}.",) * (len(members) > 1))
    first = next((line for source in members[:1] for _, line in source.lines() if line.strip()), None)
    raise InputError(
        (f"it starts with {quoted(first)}, and no row titles a column node." if first else "it is empty.")
        + " Start it with node and any of state, committed, group, exposure_a and exposure_b, as in: node,state"
    )


def _is_unicode(source: Source) -> bool:
    """`encoding` may have been given for the network file alone."""
    data = source.raw()
    try:
        codecs.decode(data, marked_encoding(data) or "utf-8")
    except UnicodeError:
        return False
    return True


def _header(source: Source, group: str | None) -> tuple[int, list[str], str] | None:
    """The line of titles, the titles, and the delimiter: those under which most titles are known."""
    wanted, best, found = wanted_titles(group) - {""}, (False, False, 0), None
    for number, line in islice(records(source.lines()), _LINES_ABOVE_TITLES):
        commented = is_comment(line)
        for delimiter in DELIMITERS.values():
            titles = [title.strip("'") for title in split(line.lstrip("#%/ "), delimiter)]
            words = list(map(letters, titles))
            names, known = wanted.intersection(words, NAME_TITLES), wanted.intersection(words)
            if not (names or (known and not words[0])):
                continue
            # A heading such as "Each node and its state" has known words too, but mostly others.
            prose = delimiter == " " and (2 * len(known) <= len(words) or any(word[-1:] in ",;:" for word in words))
            if (score := (bool(known - names) and not prose, not commented and not prose, len(known))) > best:
                best, found = score, (number, titles, delimiter)
        if best[0] and best[1]:
            break
    return found


def _rows(source: Source, top: int, titles: list[str], delimiter: str, group: str | None) -> Roster:
    places, width = kept_columns(titles, group), len(titles)
    columns: dict[str, list[str]] = {title: [] for title in places}
    # Most columns repeat a few words, which are then stored once.
    kept = [(place, columns[title].append, title in NAME_TITLES) for title, place in places.items()]
    lines, words, blanks = array("q"), dict[str, str](), [""] * width
    for number, line in records(source.lines()):
        if number <= top or is_comment(line):
            continue
        fields = split(line, delimiter) if '"' in line else line.split(None if delimiter == " " else delimiter)
        if not "".join(fields).strip() or fields == titles or (line[0] in "#%" and len(fields) < width):
            continue
        if len(fields) > width and "".join(fields[width:]).strip():
            raise InputError(
                f"line {number}: {quoted(line)} has more columns than the {width} titles of line {top}. Put names and "
                "numbers that contain the separator in quotation marks, or add a title."
            )
        fields += blanks[len(fields) :]
        for place, append, is_name in kept:
            field = fields[place].strip()
            append(field if is_name else words.setdefault(field, field))
        lines.append(number)
        if not len(lines) % _ROWS_BETWEEN_CHECKS:
            check_table_size(len(lines))
    return Roster(columns, titles, lambda row: f"line {lines[row]}")
