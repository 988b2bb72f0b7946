"""The folder of compiled kernels, and files in it that many processes may write at once, without locks."""

import hashlib
import os
import platform
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite.binding
import numba
import platformdirs

_CHECKSUM_BYTES = hashlib.sha256().digest_size

kernels_used: set[str] = set()
"""The names of the files from which this process has loaded kernels, or to which it has tried to save them."""
write_errors: list[OSError] = []


def cpu_name() -> str:
    """The kind of CPU for which kernels are compiled."""
    return str(numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name())


@cache
def cache_folder() -> Path | None:
    """A writable folder for this source, this numba and this CPU, or None.

    A kernel contains the functions that it calls in other files, so a change to any of those gives a new folder.
    """
    target = (cpu_name(), numba.config.CPU_FEATURES, llvmlite.binding.get_host_cpu_features().flatten())
    digest = hashlib.sha256(repr((numba.__version__, platform.python_version(), target)).encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"engine.compiled" in (code := source.read_bytes()) or source.parent.name in ("compiled", "game"):
            digest.update(code)
    chosen = os.environ.get("NUMBA_CACHE_DIR", "")
    candidates: tuple[Callable[[], Path], ...] = (
        lambda: Path(chosen, "ngtui").absolute(),
        lambda: platformdirs.user_cache_path("ngtui"),
        lambda: Path(tempfile.gettempdir()) / f"ngtui-{os.getuid()}",
    )
    for candidate in candidates if chosen.strip() else candidates[1:]:
        with suppress(KeyError, OSError, RuntimeError):
            root = candidate()
            if not root.is_absolute():
                continue  # there is no home, or XDG_CACHE_HOME is not valid
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.stat().st_uid == os.getuid():  # the cache holds code, so it must be our own
                folder = root / f"kernels-{digest.hexdigest()[:16]}"
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def write(file: Path, content: bytes) -> None:
    """The file appears whole or not at all, because a rename is atomic, also on NFS. A failure is only noted."""
    draft = file.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        for folder in (file.parent.parent, file.parent):  # the user may have emptied the cache meanwhile
            folder.mkdir(mode=0o700, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(file)
    except OSError as error:
        write_errors.append(error)
        with suppress(OSError):
            draft.unlink()


def read(file: Path) -> bytes | None:
    """What `write` has written, or None if the file is missing or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == hashlib.sha256(content).digest() else None
