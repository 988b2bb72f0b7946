"""Finds the edges, and perhaps a table of nodes, among the files of an archive or the sheets of a workbook."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.readers import workbook
from engine.networks.source import ReadOptions, Source

_EDGES = re.compile(r"edge|(?<![a-z])(links?|ties|arcs)(?![a-z])|^out\.")
_NODES = re.compile(r"node|vertices|people|actors")
_WORKBOOK = "xl/workbook.xml"
_PAPERS = ("readme", "meta.", "ent.", "license", "licence")


@dataclass(frozen=True)
class Parts:
    edges: Source
    nodes: Source | None = None
    remarks: tuple[str, ...] = ()


def _base(name: str) -> str:
    return PurePosixPath(name).name.lower()


def is_npz(source: Source) -> bool:
    return bool(source.members) and all(name.endswith(".npy") for name in source.members)


def _inside(source: Source) -> dict[str, Source]:
    if _WORKBOOK in source.members:
        options = replace(source.options, delimiter="comma", encoding="utf-8")
        sheets = workbook.sheets(source).items()
        return {name: replace(source, options=options, member=name, content=text) for name, text in sheets}
    if "[Content_Types].xml" in source.members or "mimetype" in source.members:
        raise InputError("this is a document, or a spreadsheet other than .xlsx. Save the sheet as CSV or .xlsx.")
    return {name: replace(source, member=name) for name in source.members if _base(name)[:1] != "."}


def tables_of_nodes(source: Source) -> list[Source]:
    """Where a table of people may be, the likeliest first."""
    if not source.members:
        return [source]
    inside = {name: each for name, each in _inside(source).items() if not _base(name).startswith(_PAPERS)}
    names = sorted(inside, key=lambda name: (bool(_EDGES.search(_base(name))), not _NODES.search(_base(name))))
    return [inside[name] for name in names]


def parts(source: Source) -> Parts:
    if not source.members or is_npz(source):
        return Parts(source)
    inside, is_workbook = _inside(source), _WORKBOOK in source.members
    names = [name for name in inside if not _base(name).startswith(_PAPERS)]
    edges = [name for name in names if _EDGES.search(_base(name))]
    nodes = [name for name in names if _NODES.search(_base(name)) and name not in edges and len(names) > 1]
    edges = edges or [name for name in names if name not in nodes]
    if not edges or (len(edges) > 1 and not is_workbook):
        raise InputError(f"the archive holds {len(names)} files. Unpack it, and name the one with the edges.")
    used = [edges[0], *(nodes if len(nodes) == 1 else ())]
    remarks = [f"the edges were read from {quoted(used[0])}."] * (len(inside) > 1)
    if unread := [quoted(name) for name in inside if name not in used]:
        remarks.append(f"not read: {', '.join(unread[:5])}{f' and {len(unread) - 5} more' * (len(unread) > 5)}.")
    first = inside[used[0]]
    if _packed(first):
        inner = parts(replace(source, content=first.raw()))
        return replace(inner, remarks=(*remarks, *inner.remarks))
    if not used[1:]:
        return Parts(first, None, tuple(remarks))
    table = inside[used[1]]
    plain = ReadOptions(delimiter="comma" if is_workbook else "auto", encoding=table.options.encoding)
    return Parts(first, replace(table, options=plain), tuple(remarks))


def _packed(member: Source) -> bool:
    """A zip file may hold a tar file, a workbook or a matrix. Only one level is opened."""
    return member.content is None and _base(member.member or "").endswith((".tar", ".xlsx", ".npz"))
