"""Notices when the file of a game that is being played has been saved."""

import os
from collections.abc import Iterable

SECONDS_BETWEEN_LOOKS = 0.4
_Stamp = tuple[int, int, int] | None


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


class GameWatch:
    """Polls, because a node is not told of changes that another machine makes on a shared file system."""

    def __init__(self) -> None:
        self._read: dict[str, _Stamp] = {}
        self._seen: dict[str, _Stamp] = {}

    def watch(self, paths: Iterable[str]) -> None:
        """From now on these, of which any new ones count as read."""
        self._read = {path: self._read[path] if path in self._read else _stamp(path) for path in paths}

    def changed(self) -> list[str]:
        """A file must look the same twice, as an editor may be half way through writing it."""
        before, self._seen = self._seen, {path: _stamp(path) for path in self._read}
        paths = [path for path, now in self._seen.items() if now and now == before.get(path) != self._read[path]]
        self._read |= {path: self._seen[path] for path in paths}
        return paths
