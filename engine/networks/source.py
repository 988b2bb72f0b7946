"""A network file as a stream of plain lines, however it was compressed and encoded."""

import bz2
import codecs
import gzip
import lzma
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from typing import IO, Any

from engine.errors import InputError, suggest
from engine.parameters import NAMED_NETWORKS
from engine.text import marked_encoding, printable, quoted

_CHUNK = 1 << 20
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_UNPACKERS |= {b"BZh%d" % level: bz2.open for level in range(1, 9)}


@dataclass(frozen=True)
class ReadOptions:
    """The parameters of the same names."""

    format: str = "auto"
    header: str = "auto"
    delimiter: str = "auto"
    columns: str | None = None
    encoding: str | None = None


def open_binary(path: Path) -> BufferedReader:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"network: {printable(path)} is not a regular file. Give the path of one.")
        return path.open("rb")
    except FileNotFoundError:
        remedy = suggest(path.name, NAMED_NETWORKS, f"Check the path, or use {', '.join(NAMED_NETWORKS)}.")
        raise InputError(f"network: there is no file {printable(path)}. {remedy}") from None
    except OSError as error:
        raise InputError(f"network: {printable(path)} cannot be read: {error.strerror}. Check it.") from None


def _only_network(names: list[str]) -> str:
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("this is a spreadsheet or a document. Save the sheet as CSV.")
    extras = ("readme", "meta.", "ent.", "license", ".")
    found = [name for name in names if not Path(name).name.lower().startswith(extras) and not name.endswith("/")]
    if len(found) != 1:
        raise InputError(f"the archive holds {len(found)} files. Unpack it, and name the one with the edges.")
    return found[0]


class Source:
    def __init__(self, path: Path, options: ReadOptions, progress: Callable[[float], None]) -> None:
        self.path, self.options, self._progress = path, options, progress

    @contextmanager
    def _unpacked(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        with ExitStack() as stack:
            file = stack.enter_context(open_binary(self.path))
            stream: IO[bytes] = file
            try:
                start = file.read(8)
                file.seek(0)
                if start.startswith(b"PK\x03\x04"):
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    stream = archive.open(_only_network(archive.namelist()))
                for mark, unpacker in _UNPACKERS.items():
                    stream = unpacker(file) if start.startswith(mark) else stream
                is_tar = stream.read(262)[257:] == b"ustar"
                stream.seek(0)
                if is_tar:
                    bundle = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))
                    stream = bundle.extractfile(_only_network([m.name for m in bundle if m.isfile()])) or stream
                yield stream, file
            except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError) as error:
                raise InputError(f"it is damaged or cut short ({printable(error)}). Fetch it again.") from None

    def raw(self) -> bytes:
        with self._unpacked() as (stream, _):
            return stream.read()

    def chunks(self) -> Iterator[bytes]:
        """Whole lines in UTF-8. Bytes of an unknown code page pass unchanged, which keeps equal names equal."""
        with self._unpacked() as (stream, file):
            size, data = max(self.path.stat().st_size, 1), stream.read(_CHUNK)
            encoding = self.options.encoding or marked_encoding(data) or "utf-8"
            try:
                "".encode(encoding)
                decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
            except (LookupError, ValueError):
                raise InputError(f"encoding: {quoted(encoding)} is unknown. Try utf-8 or cp1252.") from None
            rest = ""
            while data or rest:
                try:
                    text = rest + decoder.decode(data, final=not data)
                except UnicodeError:
                    raise InputError(f"it is not valid {encoding}. Give encoding=, or save it as UTF-8.") from None
                # A final CR may be the first half of CRLF.
                cut = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1 if data else len(text)
                text, rest = text[:cut], text[cut:]
                if len(rest) > 64 * _CHUNK:
                    raise InputError("it has a line of more than 64 MB. Give a file with one edge to a line.")
                if text:
                    yield _plain(text)
                    self._progress(min(file.tell() / size, 1.0))
                data = stream.read(_CHUNK)

    def lines(self) -> Iterator[tuple[int, str]]:
        """With their numbers."""
        number = 1
        for chunk in self.chunks():
            lines = chunk.decode(errors="surrogateescape").split("\n")[:-1]
            yield from enumerate(lines, number)
            number += len(lines)


def _plain(text: str) -> bytes:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a text file. Export the edges as CSV, or give encoding= if it is text.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
    return text.removesuffix("\n").encode(errors="surrogateescape") + b"\n"
