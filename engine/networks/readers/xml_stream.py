"""Streams XML to a reader. Unlike ElementTree's own parser, it ignores namespaces and leaves entities as they are."""

import re
from collections.abc import Callable, Collection
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from engine.basics.errors import InputError
from engine.networks.size import MAX_XML_BYTES, check_file_size
from engine.networks.source import Source

_ENTITY = re.compile(rb"&(?!amp;|lt;|gt;|quot;|apos;|#)")
_AMPERSAND = "&#x00000026;"
"""An escaped &, with so many zeros that it can be told from the file's own character references."""
_DEEPEST, _LONGEST = 1000, 64e6


def text_of(element: Element) -> str:
    """In CDATA the parser resolves no references, so ours are undone here."""
    return "".join(element.itertext()).replace(_AMPERSAND, "&").strip()


def parse(
    source: Source, title: str, tags: Collection[str], take: Callable[[Element, list[Element]], None]
) -> list[str]:
    """Hands over each complete element with one of these tags, and those around it. It is then dropped. Gives notes."""
    check_file_size(source.size(up_to=MAX_XML_BYTES), MAX_XML_BYTES, title)
    parser, tree, around, notes = expat.ParserCreate("utf-8"), TreeBuilder(), list[Element](), set[str]()
    rest, fed, last_tag = b"", 0, 0

    def fault(cause: str) -> InputError:
        return InputError(f"line {parser.CurrentLineNumber}: {cause}. Export it again.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal last_tag
        last_tag = fed
        around.append(tree.start(tag.rpartition(":")[2], attributes))
        if len(around) > _DEEPEST:
            raise fault(f"its elements are nested more than {_DEEPEST:,} deep")

    def end(_: str) -> None:
        if (element := tree.end(around.pop().tag)).tag in tags and around:
            take(element, around)
            del around[-1][-1]

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, tree.data
    parser.EntityDeclHandler = lambda *_: notes.add("the entities that it declares were left as they are written.")
    try:
        for piece in source.pieces():
            piece, fed = rest + (piece if fed else piece.lstrip()), fed + len(piece)
            cut = piece.find(b"&", max(len(piece) - 5, 0))  # the piece may end inside a reference
            piece, rest = (piece, b"") if cut < 0 else (piece[:cut], piece[cut:])
            parser.Parse(_ENTITY.sub(_AMPERSAND.encode(), piece))
            if fed - last_tag > _LONGEST:
                raise fault("it has more than 64 MB of text without an element")
        parser.Parse(rest, True)
    except expat.ExpatError as error:
        raise InputError(f"it is not valid {title}: {error}. Export it again.") from None
    except KeyError as name:
        raise fault(f"a node or edge has no {name}") from None
    return list(notes)
