"""Whether this process is compiling a kernel. It imports no numba, so the explorer's event loop may ask."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ONCE = "compiling (only once)"
UNCACHED = "compiling (no cache)"


class Compilation:
    """Numba compiles under one lock, so only one thread at a time calls `begin` and `end`."""

    def __init__(self) -> None:
        self.stage = ""
        """A few words to show during a compilation. Empty at other times, also while a kernel is loaded from disk."""
        self._clock: tuple[float, float | None] = 0.0, None
        """The seconds that finished compilations took, and when the current one began."""
        self._watchers: list[Callable[[], object]] = []

    @property
    def seconds(self) -> float:
        """The time spent compiling so far."""
        finished, began = self._clock
        return finished if began is None else finished + time.monotonic() - began

    def begin(self, will_be_cached: bool) -> None:
        self._clock = self.seconds, time.monotonic()
        self._enter(ONCE if will_be_cached else UNCACHED)

    def end(self) -> None:
        self._clock = self.seconds, None
        self._enter("")

    def _enter(self, stage: str) -> None:
        self.stage = stage
        for watcher in list(self._watchers):
            watcher()

    @contextmanager
    def watched_by(self, watcher: Callable[[], object]) -> Iterator[None]:
        """Call `watcher` from the compiling thread whenever `stage` has changed."""
        self._watchers.append(watcher)
        try:
            yield
        finally:
            self._watchers.remove(watcher)


compilation = Compilation()
