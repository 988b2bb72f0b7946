"""Text from outside: decoding it as it was saved, and showing it without side effects."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.basics.errors import InputError

_WESTERN = ("windows-1252", "latin-1")
"""The second fits any bytes, so the library never goes on to guess by statistics."""
_MISREAD_UTF8 = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
"""Accented, Greek and Cyrillic letters and typographic signs, which would come out as Ã© and the like."""


def decode(data: bytes, encoding: str | None = None, otherwise: str | None = None) -> tuple[str, str]:
    """The text with plain line ends, and its encoding.

    Unless `encoding` is given, that is the one of a byte order mark, or else the first that fits among UTF-8,
    `otherwise`, the one that an XML file declares, and Windows-1252.
    """
    is_stated = bool(encoding or otherwise)
    try:
        if encoding or data.isascii():  # nothing to decide, and so nothing to import
            text = data.decode(encoding := encoding or "utf-8")
        else:
            from bs4.dammit import EncodingDetector, UnicodeDammit

            tried = ["utf-8", otherwise, EncodingDetector.find_declared_encoding(data), *_WESTERN]
            found = UnicodeDammit(data, user_encodings=list(filter(None, tried)))
            text, encoding = str(found.unicode_markup), str(found.original_encoding)
    except UnicodeError:
        raise InputError(f"it is not valid {quoted(encoding)}. Check encoding=, or save it as UTF-8.") from None
    except (LookupError, ValueError):
        raise InputError(f"encoding: {quoted(encoding)} is unknown. Try utf-8 or cp1252.") from None
    if "\0" in (text := text.lstrip("\ufeff").rstrip("\x1a\0")):
        raise InputError("it is not a text file, or it is UTF-16 without a byte order mark. Save it as UTF-8.")
    if not is_stated and encoding in _WESTERN and _MISREAD_UTF8.search(data):
        line = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"it is partly UTF-8, but line {line} is not. Correct that line, and save it as UTF-8.")
    for ending in ("\r\r\n", "\r\n", "\r") if "\r" in text else ():
        text = text.replace(ending, "\n")
    return text, encoding


def valid_unicode(text: str) -> str:
    """Without the lone surrogates that JSON and the names of files can bring, and that no file can hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def printable(text: object) -> str:
    """One line that cannot steer a terminal."""
    try:
        signs = str(text)
    except ValueError:  # Python refuses to print such an integer
        signs = "a number with thousands of digits"
    return "".join(sign if sign.isprintable() else " " if sign.isspace() else "?" for sign in signs)


def one_line(text: object) -> str:
    return " ".join(printable(text).split())


def quoted(text: object, limit: int = 60) -> str:
    """A user's words, fit to appear in a message."""
    line = printable(text)
    return f"'{line[:limit]}...'" if len(line) > limit else f"'{line}'"


def listed(texts: Iterable[object], most: int = 6) -> str:
    """The first few of a user's words, and how many more there are."""
    names = [quoted(text, 30) for text in texts]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def joined(texts: Iterable[str], word: str = "or") -> str:
    """The distinct texts as a list in a sentence, as in "1, 2 or 3"."""
    *others, last = dict.fromkeys(texts)
    return f"{', '.join(others)} {word} {last}" if others else last


def shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


class Note(NamedTuple):
    """A warning, and the file or network that it is about, if any."""

    text: str
    source: str = ""

    def __str__(self) -> str:
        return f"{self.source}: {self.text}" if self.source else self.text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
