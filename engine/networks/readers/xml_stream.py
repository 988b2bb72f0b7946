"""Streams XML to a reader, whatever its namespaces, and without expanding entities."""

import re
from collections.abc import Callable
from xml.parsers import expat

from engine.basics.errors import InputError
from engine.basics.words import size_text
from engine.networks.size import MAX_XML_BYTES, check_file_size
from engine.networks.source import Source

_ENTITY = re.compile(rb"&(?!amp;|lt;|gt;|quot;|apos;|#)")
_AMPERSAND = "&#x00000026;"
"""An escaped &, with so many zeros that it can be told from the file's own character references."""
_DEEPEST, _LONGEST = 1000, 64e6
Attributes = dict[str, str]
Text = Callable[[str], None]


class MissingAttribute(Exception):
    """An element lacks an attribute that says which nodes it means."""


def required(attributes: Attributes, name: str) -> str:
    if name not in attributes:
        raise MissingAttribute(name)
    return attributes[name]


class _XmlParser:
    def __init__(self, start: Callable[[str, Attributes], None], end: Callable[[str], None], text: Text) -> None:
        self._start, self._end, self._text = start, end, text
        self._depth, self._in_cdata, self.has_entities = 0, False, False
        self.bytes_since_tag = 0
        self.expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._characters
        parser.StartCdataSectionHandler = lambda: setattr(self, "_in_cdata", True)
        parser.EndCdataSectionHandler = lambda: setattr(self, "_in_cdata", False)
        parser.EntityDeclHandler = lambda *_: setattr(self, "has_entities", True)

    def _open(self, tag: str, attributes: Attributes) -> None:
        self._depth, self.bytes_since_tag = self._depth + 1, 0
        if self._depth > _DEEPEST:
            raise self.fault(f"its elements are nested more than {_DEEPEST:,} deep")
        self._start(tag.rpartition(":")[2], attributes)

    def _close(self, tag: str) -> None:
        self._depth -= 1
        self._end(tag.rpartition(":")[2])

    def _characters(self, text: str) -> None:
        """In CDATA the parser resolves no references, so ours are undone here."""
        self._text(text.replace(_AMPERSAND, "&") if self._in_cdata else text)

    def feed(self, data: bytes, final: bool = False) -> None:
        self.bytes_since_tag += len(data)
        self.expat.Parse(data, final)
        if self.bytes_since_tag > _LONGEST:
            raise self.fault(f"it has more than {size_text(_LONGEST)} of text without an element")

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.expat.CurrentLineNumber}: {cause}. Export it again.")


def parse(
    source: Source, title: str, start: Callable[[str, Attributes], None], end: Callable[[str], None], text: Text
) -> tuple[str, ...]:
    """Returns notes. A reference to an entity is escaped before the parser sees it, and so stays text."""
    check_file_size(source.size(up_to=MAX_XML_BYTES), MAX_XML_BYTES, title)
    parser, rest = _XmlParser(start, end, text), b""
    try:
        for index, piece in enumerate(source.pieces()):
            piece = rest + (piece if index else piece.lstrip())
            cut = piece.find(b"&", max(len(piece) - 5, 0))  # the piece may end inside a reference
            piece, rest = (piece, b"") if cut < 0 else (piece[:cut], piece[cut:])
            parser.feed(_ENTITY.sub(_AMPERSAND.encode(), piece))
        parser.feed(rest, final=True)
    except expat.ExpatError as error:
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
            raise MemoryError from None
        raise InputError(f"it is not valid {title}: {error}. Export it again.") from None
    except MissingAttribute as name:
        raise parser.fault(f"a node or edge has no {name}") from None
    return ("the entities that it declares were left as they are written.",) if parser.has_entities else ()
