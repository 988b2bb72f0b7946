"""The folder of compiled kernels, and files in it that many processes may write at once, without locks."""

import hashlib
import os
import platform
import shutil
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
import platformdirs

from engine.basics.source import source_digest

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_UNUSED_SECONDS = 90 * 24 * 3600
_CODE_SETTINGS = """
    OPT ENABLE_AVX LOOP_VECTORIZE SLP_VECTORIZE USING_SVML BOUNDSCHECK DEBUGINFO_DEFAULT DEBUG_JIT
    DEBUG_NRT EXTEND_VARIABLE_LIFETIMES ENABLE_PROFILING JIT_COVERAGE LLVM_REFPRUNE_PASS LLVM_REFPRUNE_FLAGS
""".split()  # noqa: SIM905
"""The settings of numba that change machine code. An older numba may lack some."""

kernels_used: set[str] = set()
"""The names of the files from which this process has loaded kernels, or to which it has tried to save them."""
write_errors: list[OSError] = []


def cpu_name() -> str:
    """The kind of CPU for which kernels are compiled."""
    return str(numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name())


def cpu_features() -> str:
    features: str | None = numba.config.CPU_FEATURES
    return llvmlite.binding.get_host_cpu_features().flatten() if features is None else features


def _folder_name() -> str:
    """A digest of all that the machine code depends on."""
    versions = platform.python_version(), numba.__version__, llvmlite.__version__, np.__version__
    cpu = cpu_name(), cpu_features()
    settings = [getattr(numba.config, name, None) for name in _CODE_SETTINGS]
    digest = hashlib.sha256(repr((source_digest(), versions, cpu, settings)).encode())
    return f"kernels-{digest.hexdigest()[:16]}"


@cache
def cache_folder() -> Path | None:
    """A private, writable folder for this source, this numba and this CPU, or None."""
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
            folder = root / _folder_name()
            _make_private(root)
            _make_private(folder)
            tempfile.TemporaryFile(dir=folder).close()
            os.utime(folder)  # the record of use: many file systems keep no access times, and backups renew them
            _remove_unused(root, now=folder.stat().st_mtime)
            return folder
    return None


def _is_ours_alone(status: os.stat_result) -> bool:
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _make_private(folder: Path) -> None:
    """Loading a kernel unpickles it, which can run any code. Raises PermissionError if others could write here."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.stat()
    is_ours = status.st_uid == folder.lstat().st_uid == os.getuid()  # a link to it counts only if we made it
    if is_ours and status.st_mode & 0o077:
        folder.chmod(status.st_mode & ~0o077)
    if not is_ours or not _is_ours_alone(folder.stat()):
        raise PermissionError


def _remove_unused(root: Path, now: float) -> None:
    """Each upgrade leaves a folder behind. Those of other CPUs and installations stay while they are used."""
    for folder in root.glob("kernels-" + "[0-9a-f]" * 16):
        with suppress(OSError):  # another process may be removing it too
            if now - folder.lstat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(folder)


def write(file: Path, content: bytes) -> None:
    """The file appears whole or not at all, because a rename is atomic, also on NFS. A failure is only noted."""
    draft = file.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        for folder in (file.parent.parent, file.parent):  # the user may have emptied the cache meanwhile
            folder.mkdir(mode=0o700, exist_ok=True)
        draft.touch(0o600)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(file)
    except OSError as error:
        write_errors.append(error)
        with suppress(OSError):
            draft.unlink()


def read(file: Path) -> bytes | None:
    """What `write` has written, or None if the file is missing or damaged, or if someone else could have written it."""
    try:
        with file.open("rb") as opened:
            if not _is_ours_alone(os.fstat(opened.fileno())):  # its folder may once have been open to others
                return None
            stored = opened.read()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == hashlib.sha256(content).digest() else None
