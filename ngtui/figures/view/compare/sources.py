"""Reads a result folder or a file of points, and again only when it has changed."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.scan.result import Snapshot
from ngtui import scans
from ngtui.figures.view.compare.folders import from_result
from ngtui.figures.view.compare.target import Compared, Target
from ngtui.presets import library

if TYPE_CHECKING:  # the reader of tables imports NumPy, which a figure without a file of points should not wait for
    from ngtui.figures.view.compare.table import PointColumn


def read(path: str) -> "Snapshot | list[PointColumn]":
    try:
        if (place := Path(path)).is_file():
            place.open("rb").close()
        files = [*place.glob("*.json"), *place.glob("*.batches")] if place.is_dir() else [place]
        found = _read_once(place, frozenset((each.st_size, each.st_mtime_ns) for each in map(Path.stat, files)))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}. Check the path, or give view.compare=none.") from None
    if isinstance(found, str):
        raise InputError(found)
    return found


@lru_cache(maxsize=16)
def _read_once(path: Path, sizes_and_times: frozenset[tuple[int, int]]) -> "Snapshot | list[PointColumn] | str":
    """The content, or why there is none. Both are kept, because the explorer redraws at every key."""
    try:
        if path.is_dir():
            return scans.stored(library.from_folder(path))
        from ngtui.figures.view.compare.table import read_columns

        return read_columns(path)
    except InputError as error:
        return str(error).replace(f"{printable(path)}: ", "").replace(f"{printable(path)} ", "it ")


def compared(source: "Snapshot | list[PointColumn]", target: Target) -> list[Compared]:
    if target.along is None:
        raise InputError("there is no axis to draw it along. Give a parameter several values, or view.compare=none.")
    if isinstance(source, Snapshot):
        return list(from_result(source, target))
    from ngtui.figures.view.compare.points import from_columns

    return list(from_columns(source, target))
