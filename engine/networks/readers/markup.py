"""Streams XML to a reader, whatever its namespaces, and without expanding entities."""

import re
from collections.abc import Callable
from xml.parsers import expat

from engine.basics.errors import InputError
from engine.networks.source import Source

_ENTITY = re.compile(r"&(?!amp;|lt;|gt;|quot;|apos;|#)")
Attributes = dict[str, str]


class Missing(Exception):
    """An element lacks an attribute that says which nodes it means."""


def required(attributes: Attributes, name: str) -> str:
    if name not in attributes:
        raise Missing(name)
    return attributes[name]


def parse(
    source: Source,
    title: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    text: Callable[[str], None] | None = None,
) -> tuple[str, ...]:
    """Returns remarks. A reference to an entity is escaped before the parser sees it, and so stays text."""
    parser, entities = expat.ParserCreate("utf-8"), []
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = lambda name, *_: entities.append(name)
    rest = ""
    try:
        for index, piece in enumerate(source.texts()):
            piece = rest + (piece if index else piece.lstrip())
            cut = piece.find("&", max(len(piece) - 5, 0))  # the piece may end inside a reference
            piece, rest = (piece, "") if cut < 0 else (piece[:cut], piece[cut:])
            parser.Parse(_ENTITY.sub("&amp;", piece).rstrip("\x1a\0").encode(errors="replace"))
        parser.Parse(rest, True)
    except expat.ExpatError as error:
        raise InputError(f"it is not valid {title}: {error}. Export it again.") from None
    except Missing as name:
        raise InputError(f"line {parser.CurrentLineNumber}: a node or edge has no {name}. Export it again.") from None
    return ("the entities that it declares were left as they are written.",) * bool(entities)
