"""Which member of an archive, or which sheet of a workbook, holds the links, and which the nodes."""

import re
import tarfile
import zipfile
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from engine.basics.errors import InputError
from engine.basics.text import listed, quoted
from engine.experiment.parameters import letters
from engine.networks.source import ReadOptions, Source
from engine.networks.workbook import Workbook, is_workbook

_EDGES = re.compile(r"\b(edge(s|lists?|table|data)?|links?|linklist|ties|arcs)\b|^out\.|edges?(list)?\.")
_NODES = re.compile(r"\b(node(s|lists?|table|data|attributes|attrs?|info)?|vertices|people|actors)\b|nodes?(list)?\.")
_DOCUMENTATION = (".", "readme", "meta.", "ent.", "license", "licence")
_ZIP = b"PK\x03\x04"


@dataclass(frozen=True)
class NetworkSources:
    edges: Source
    nodes: Source | None = None
    notes: tuple[str, ...] = ()


class _Archive:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._zip = zipfile.ZipFile(source.stream) if source.start(4) == _ZIP else None
        if self._zip:
            self.names = [name for name in self._zip.namelist() if not name.endswith("/")]
        else:
            source.stream.seek(0)
            self._tar = tarfile.TarFile(fileobj=source.stream)
            self.names = [entry.name for entry in self._tar if entry.isfile()]

    def open(self, name: str) -> Source:
        try:
            stream = self._zip.open(name) if self._zip else self._tar.extractfile(name)
        except RuntimeError:
            raise InputError("the archive has a password, or an unusual compression. Unpack it first.") from None
        if stream is None:
            raise InputError(f"{quoted(name)} is in the archive twice. Unpack it first.")
        return replace(self._source, name=name, stream=stream).unpacked()


def is_npz(source: Source) -> bool:
    return source.start(4) == _ZIP and all(name.endswith(".npy") for name in _Archive(source).names)


def _opened(source: Source) -> _Archive | Workbook | None:
    is_zip = source.start(4) == _ZIP
    if is_workbook(source, _Archive(source).names if is_zip else []):
        return Workbook(source)
    if (is_zip and not is_npz(source)) or source.start(262)[257:] == b"ustar":
        return _Archive(source)
    return None


def _by_role(names: list[str]) -> tuple[list[str], list[str], list[str]]:
    """The names that speak of links, those that speak of nodes, and the rest, without documentation."""
    edges, nodes, others = list[str](), list[str](), list[str]()
    for name in names:
        base = PurePosixPath(name).name
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", base).lower()  # myEdges_2 becomes "my edges"
        if not base.lower().startswith(_DOCUMENTATION):
            (edges if _EDGES.search(words) else nodes if _NODES.search(words) else others).append(name)
    return edges, nodes, others


def table_of_people(source: Source) -> tuple[Source, list[str]]:
    """Where it is, and a note if there was a choice."""
    if not (archive := _opened(source)):
        return source, []
    edges, nodes, others = _by_role(archive.names)
    if not (names := [*nodes, *others, *edges]):
        raise InputError("the archive holds no table. Check it.")
    return archive.open(names[0]), [f"it was read from {quoted(names[0])}."] if names[1:] else []


def network_sources(source: Source, is_nested: bool = False) -> NetworkSources:
    if not (archive := _opened(source)):
        return NetworkSources(source)
    edges, nodes, others = _by_role(archive.names)
    asked = letters(source.options.relation or "")
    chosen = [name for name in archive.names if asked and asked in (letters(name), letters(PurePosixPath(name).stem))]
    edges = chosen or edges or others or nodes
    if not edges or (edges[1:] and isinstance(archive, _Archive)):
        raise InputError(f"the archive holds {len(edges)} files. Name the one with the links, as relation=NAME.")
    used = [edges[0], *(nodes if len(nodes) == 1 and nodes != edges else ())]
    notes = []
    if unread := [name for name in archive.names if name not in used and PurePosixPath(name).name[0] != "."]:
        advice = " relation=NAME picks another sheet." if edges[1:] else ""
        notes.append(f"the links were read from {quoted(used[0])}; not read: {listed(unread, 5)}.{advice}")
    if isinstance(archive, Workbook) and archive.hidden:
        notes.append(f"hidden sheets were skipped: {listed(archive.hidden)}.")
    first = archive.open(used[0])
    first = first.given(relation=None) if chosen else first
    found = NetworkSources(first) if is_nested else network_sources(first, is_nested=True)
    if used[1:]:
        table = archive.open(used[1])
        options = ReadOptions(encoding=table.options.encoding, missing=table.options.missing)
        options = replace(options, delimiter="comma") if isinstance(archive, Workbook) else options
        found = replace(found, nodes=replace(table, options=options))
    return replace(found, notes=(*notes, *found.notes))
