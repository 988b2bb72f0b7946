"""Writing that leaves either the old file or the new one, on any file system."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import printable

TEMPORARY = ".ngtui-part"


def behind_links(path: Path) -> Path:
    """The file to replace when a user names `path`, so that a symbolic link stays one."""
    file = Path(os.path.realpath(path))
    if os.path.lexists(file) and not file.is_file():
        raise InputError(f"{printable(path)} cannot be written: it is not an ordinary file. Choose another path.")
    return file


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` once it is whole and on disk.

    The new file gets the permissions and the group of the old one, and is private until then.
    """
    partial = path.with_name(f".{secrets.token_hex(6)}{TEMPORARY}")
    try:
        partial.touch(0o600 if path.exists() else 0o666)
        yield partial
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        with suppress(OSError):  # there may be no old file, or we may not be in its group
            os.chown(partial, -1, path.stat().st_gid)
        with suppress(OSError):  # some file systems have no permissions
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)
