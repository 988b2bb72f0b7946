"""Text from outside: decoding it as it was saved, and showing it without side effects."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.basics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
"""What each byte that is not UTF-8 means on Windows, by the character that stands in for it."""


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes of a file give away, if any."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > len(head[:200]) / 5 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes) -> str:
    """The text of a small file, with plain line ends. One stray byte does not spoil the rest of it."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else data.decode(errors="surrogateescape").translate(_LEGACY)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not valid {encoding}. Save the file again as UTF-8.") from None
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\x00")


def valid_unicode(text: str) -> str:
    """Bytes that were not UTF-8 become what they mean on Windows, so that any file can hold the text."""
    return text if text.isascii() else text.translate(_LEGACY).encode(errors="replace").decode()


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
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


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
