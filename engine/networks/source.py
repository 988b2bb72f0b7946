"""A file as bytes and as text, however it was compressed and encoded."""

import bz2
import gzip
import io
import itertools
import lzma
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from engine.basics.errors import InputError, suggest
from engine.basics.text import decode, printable, quoted
from engine.experiment import Setup
from engine.experiment.parameters import PARAMETERS
from engine.networks.size import check_memory

_PIECE, _TOP, _LONGEST_LINE = 1 << 20, 1 << 16, 1 << 26
_RESERVE = 1e8
"""Reading stops when fewer bytes are free. Otherwise a job at its limit would be killed with no message."""
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_UNPACKERS |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}


@dataclass(frozen=True)
class ReadOptions:
    """The parameters of the same names."""

    format: str = "auto"
    header: str = "auto"
    delimiter: str = "auto"
    columns: str | None = None
    encoding: str | None = None
    missing: str = "auto"
    relation: str | None = None
    weights: bool = False
    directed: bool | None = None
    """None leaves it to what the network declares."""
    weight_from: str | None = None
    group: str | None = None
    """Set only if it has a comma, and so may name two columns of an edge list."""

    @staticmethod
    def of(setup: Setup) -> "ReadOptions":
        options = ReadOptions(*(setup[each.name] for each in fields(ReadOptions)))
        options = options if "," in (options.group or "") else replace(options, group=None)
        return options if options.weights else replace(options, weight_from=None)


@dataclass(frozen=True)
class Source:
    """A file, a member of an archive, or a sheet."""

    name: str
    stream: IO[bytes]
    options: ReadOptions
    progress: Callable[[], None] = lambda: None
    likely_encoding: str | None = None
    """For text that is not UTF-8."""
    notes: list[str] = field(default_factory=list)
    """Decoding adds to them, and the members of an archive share them."""

    @property
    def suffixes(self) -> list[str]:
        return Path(self.name.lower()).suffixes

    def given(self, **options: Any) -> "Source":
        return replace(self, options=replace(self.options, **options))

    def start(self, length: int) -> bytes:
        self.stream.seek(0)
        return self.stream.read(length)

    def unpacked(self) -> "Source":
        start = self.start(8)
        self.stream.seek(0)
        unpacker = next((each for mark, each in _UNPACKERS.items() if start.startswith(mark)), None)
        return replace(self, stream=unpacker(self.stream)) if unpacker else self

    def size(self, up_to: float) -> int:
        """Counting stops soon after `up_to` bytes."""
        size = self.stream.seek(0)
        while size <= up_to and (block := self.stream.read(_PIECE)):
            size += len(block)
        return size

    def raw(self) -> bytes:
        whole = io.BytesIO()
        self.stream.seek(0)
        while whole.write(self.stream.read(16 * _PIECE)):
            check_memory(whole.tell(), "the rest of it")  # it will be held twice
        return whole.getvalue()

    @cached_property
    def top(self) -> str:
        """Enough of the start to recognise a format by. Their signatures are ASCII in any encoding."""
        return self.start(_TOP).replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")

    def pieces(self) -> Iterator[bytes]:
        """The text in UTF-8, with plain line ends. ASCII needs no decoding, so that much is streamed."""
        stream, place, done = self.stream, 0, 0
        for count in itertools.count(1):
            stream.seek(place)
            piece = stream.read(_PIECE) + stream.readline(_TOP)
            if stream is self.stream and (self.options.encoding or not piece.isascii()):
                stream, place = io.BytesIO(self._decoded), done
                continue
            if not piece:
                return
            place += len(piece)
            if stream is self.stream and any(sign in piece for sign in b"\r\0\x1a"):
                piece = decode(piece)[0].encode()
            done += len(piece)
            self.progress()
            check_memory(0 if count % 8 else _RESERVE, "the rest of it")
            yield piece

    def blocks(self) -> Iterator[bytes]:
        """As `pieces`, but of whole lines, each with its end."""
        rest = b""
        for piece in self.pieces():
            whole, end, rest = (rest + piece).rpartition(b"\n") if rest or piece[-1:] != b"\n" else (piece, b"", b"")
            if len(rest) > _LONGEST_LINE:
                raise InputError("it has a line of more than 64 MB. Give a file with one edge to a line.")
            if whole or end:
                yield whole + end
        if rest:
            yield rest + b"\n"

    def read(self) -> bytes:
        return b"".join(self.pieces())

    @cached_property
    def _decoded(self) -> bytes:
        """Without the differences that cannot be seen."""
        text, encoding = decode(self.raw(), self.options.encoding, self.likely_encoding)
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
        is_known = self.options.encoding or self.likely_encoding or encoding.startswith("utf")
        if not is_known and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
            self.notes.append(
                f"it is not UTF-8, so it was read as {encoding.title()}, which gives {quoted(word[0])}. "
                "If that is wrong, give encoding=cp1250 or the like."
            )
        return text.encode(errors="replace")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, counted from 1."""
        return enumerate((line[:-1].decode() for block in self.blocks() for line in io.BytesIO(block)), 1)


def open_binary(path: Path, parameter: str = "network") -> io.BufferedReader:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{parameter}: {printable(path)} is not a regular file. Give the path of one.")
        return path.open("rb")
    except FileNotFoundError:
        words = PARAMETERS[parameter].choices
        remedy = suggest(path.name, words, f"Check the path, or use {', '.join(words)}.")
        raise InputError(f"{parameter}: there is no file {printable(path)}. {remedy}") from None
    except OSError as error:
        raise InputError(f"{parameter}: {printable(path)} cannot be read: {error.strerror}. Check it.") from None


@contextmanager
def errors_about(name: object) -> Iterator[None]:
    """Whatever goes wrong in reading becomes a message that starts with this name."""
    try:
        yield
        return
    except InputError as error:
        problem = str(error)
    except _DAMAGE as error:
        problem = f"it is damaged or cut short ({printable(error)}). Fetch it again."
    except MemoryError:
        problem = "the job ran out of memory while reading it. Ask for more memory, or give a smaller file."
    raise InputError(f"{printable(name)}: {problem}")
