"""Which warm-ups have been run. Each leaves a receipt in the cache, which lists the files of its kernels."""

import hashlib
from pathlib import Path

from engine import __version__
from engine.compiled import cache_files
from ngtui.precompile.warmups import WARMUPS


def _receipt(folder: Path, settings: str) -> Path:
    digest = hashlib.sha256(f"{__version__} {settings}".encode()).hexdigest()
    return folder / f"{digest[:32]}.receipt"


def write_receipt(folder: Path, settings: str) -> None:
    """It lists every kernel of this process, because those of earlier warm-ups are used again without any sign."""
    cache_files.write(_receipt(folder, settings), "\n".join(sorted(cache_files.kernels_used)).encode())


def is_done(folder: Path, settings: str) -> bool:
    return _is_done(folder, settings, _files_in(folder))


def missing(folder: Path) -> list[str]:
    """The warm-ups that have not been run, or whose kernels have been deleted since."""
    files = _files_in(folder)
    return [name for name, settings in WARMUPS.items() if not _is_done(folder, settings, files)]


def _is_done(folder: Path, settings: str, files: set[str]) -> bool:
    listed = cache_files.read(_receipt(folder, settings))
    return bool(listed and files.issuperset(listed.decode().split()))


def _files_in(folder: Path) -> set[str]:
    return {file.name for file in folder.glob("*")}
