"""A network file as a stream of plain lines, however it was compressed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from engine.basics.errors import InputError, suggest
from engine.basics.text import marked_encoding, printable, quoted
from engine.experiment import Setup
from engine.experiment.parameters import PARAMETERS
from engine.networks.size import check_free_memory

_CHUNK, _TOP, _CHUNKS_BETWEEN_CHECKS = 1 << 20, 1 << 16, 4
_BETWEEN_WORDS = rb'[\s,;|"<>]'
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


def _as_on_windows(error: UnicodeError) -> tuple[str, int]:
    """Decodes a byte that is not UTF-8 as Windows-1252. Undefined bytes are escaped, so that names stay distinct."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("ascii" if byte == b"\xa0" else "cp1252", "surrogateescape"), error.start + 1


codecs.register_error("as_on_windows", _as_on_windows)


@dataclass(frozen=True)
class Source:
    path: Path
    options: ReadOptions
    progress: Callable[[float], None] = lambda share: None
    member: str | None = None
    """Which file of an archive, or which sheet of a workbook."""
    content: bytes | None = None
    """If set, this is read instead of the file. A sheet, for example, is converted to CSV."""
    rewrite: Callable[[bytes], bytes] | None = None
    """Applied to each chunk of lines."""
    uncalculated: Mapping[int, str] = field(default_factory=dict)
    """For each column of a sheet, the first cell whose formula has no stored value."""
    encoding_notes: dict[str | None, str] = field(default_factory=dict)
    """For each member, a note if its encoding was guessed. Reading fills this in, and copies of a source share it."""

    @property
    def suffixes(self) -> set[str]:
        return {suffix.lower() for name in (self.path, self.member or "") for suffix in Path(name).suffixes}

    @contextmanager
    def _unpacked(self) -> Iterator[tuple[IO[bytes], IO[bytes], list[str]]]:
        """The content, the file that it comes from, and the members if that is an archive."""
        with ExitStack() as stack:
            file: IO[bytes] = open_binary(self.path) if self.content is None else io.BytesIO(self.content)
            stack.enter_context(file)
            try:
                stream, names = _decompressed(file), []
                start = stream.read(262)
                stream.seek(0)
                if start.startswith(b"PK\x03\x04"):
                    archive = stack.enter_context(zipfile.ZipFile(stream))
                    names = [name for name in archive.namelist() if not name.endswith("/")]
                    stream = _decompressed(_zip_member(archive, self.member)) if self.member else stream
                elif start[257:] == b"ustar":
                    bundle = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))
                    if self.member:
                        member = next(entry for entry in bundle if entry.name == self.member and entry.isfile())
                        stream = _decompressed(bundle.extractfile(member) or stream)
                    else:
                        names = [entry.name for entry in bundle if entry.isfile()]
                yield stream, file, names
            except _DAMAGE as error:
                raise InputError(f"it is damaged or cut short ({printable(error)}). Fetch it again.") from None

    @cached_property
    def members(self) -> list[str]:
        with self._unpacked() as (_, _, names):
            return [] if self.member else names

    def size(self, up_to: float) -> int:
        """The bytes once unpacked. Counting stops soon after `up_to`."""
        with self._unpacked() as (stream, file, _):
            size = stream.seek(0, io.SEEK_END) if stream is file else 0
            while size <= up_to and (data := stream.read(_CHUNK)):
                size += len(data)
        return size

    def raw(self) -> bytes:
        with self._unpacked() as (stream, _, _):
            stream.seek(0)
            return stream.read()

    @cached_property
    def top(self) -> str:
        """The start of the text, by which formats are recognised."""
        return re.sub(r"\r+\n?", "\n", next(self.texts(), "")[:_TOP])

    def texts(self) -> Iterator[str]:
        """The text in pieces, which may end anywhere."""
        with self._unpacked() as (stream, file, _):
            size, data = max(self.path.stat().st_size, len(self.content or b""), 1), stream.read(_CHUNK)
            encoding = self.options.encoding or marked_encoding(data) or _declared_encoding(data) or "utf-8"
            try:
                "".encode(encoding)
                errors = "strict" if codecs.lookup(encoding).name.startswith("utf-8") else "surrogateescape"
                decoder, chunks = codecs.getincrementaldecoder(encoding)(errors), 0
            except (LookupError, ValueError):
                raise InputError(f"encoding: {quoted(encoding)} is unknown. Try utf-8 or cp1252.") from None
            while data:
                following = stream.read(_CHUNK)
                try:
                    text = self._decode(decoder, data, final=not following)
                except UnicodeError:
                    raise InputError(f"it is not valid {encoding}. Give encoding=, or save it as UTF-8.") from None
                yield text.lstrip("\ufeff")
                self.progress(min(file.tell() / size, 1.0))
                data, chunks = following, chunks + 1
                if not chunks % _CHUNKS_BETWEEN_CHECKS:
                    check_free_memory()

    def _decode(self, decoder: codecs.IncrementalDecoder, data: bytes, final: bool) -> str:
        try:
            return decoder.decode(data, final)
        except UnicodeDecodeError as error:
            if decoder.errors != "strict":
                raise
            self.encoding_notes[self.member] = _about_code_page(error)
            decoder.errors = "as_on_windows"
            return decoder.decode(data, final)

    def chunks(self) -> Iterator[bytes]:
        """Whole lines in UTF-8."""
        rest, rewrite = "", self.rewrite or bytes
        for piece in self.texts():
            text = rest + piece
            cut = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1  # a final CR may be the first half of CRLF
            rest = text[cut:]
            if len(rest) > 64 * _CHUNK:
                raise InputError("it has a line of more than 64 MB. Give a file with one edge to a line.")
            if cut:
                yield rewrite(_normalised(text[:cut]))
        if rest:
            yield rewrite(_normalised(rest))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, counted from 1."""
        number = 1
        for chunk in self.chunks():
            lines = chunk.decode(errors="surrogateescape").split("\n")[:-1]
            yield from enumerate(lines, number)
            number += len(lines)


def _about_code_page(error: UnicodeDecodeError) -> str:
    before, after = error.object[max(error.start - 20, 0) : error.start], error.object[error.start :][:20]
    word = re.split(_BETWEEN_WORDS, before)[-1] + re.split(_BETWEEN_WORDS, after)[0]
    return (
        f"it is not UTF-8, so the code page Windows-1252 was guessed, which gives "
        f"{quoted(word.decode(errors='as_on_windows'))}. If that is wrong, give encoding=cp1250 or the like."
    )


def _normalised(text: str) -> bytes:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a text file. Export the edges as CSV, or give encoding= if it is text.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
    return text.removesuffix("\n").encode(errors="surrogateescape") + b"\n"


def _decompressed(stream: IO[bytes]) -> IO[bytes]:
    start = stream.read(8)
    stream.seek(0)
    return next((unpacker(stream) for mark, unpacker in _UNPACKERS.items() if start.startswith(mark)), stream)


def _zip_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        return archive.open(name)
    except RuntimeError:
        raise InputError("the archive has a password, or an unusual compression. Unpack it first.") from None


def _declared_encoding(data: bytes) -> str | None:
    """The encoding that an XML file declares, provided that its bytes are valid in it."""
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data):
        with suppress(LookupError, UnicodeError):
            if b"<?xml".decode(encoding := declared[1].decode()) == "<?xml":
                codecs.getincrementaldecoder(encoding)().decode(data)
                return encoding
    return None
