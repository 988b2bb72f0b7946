"""Passes numba's compile events on to `engine.basics.compiling`."""

import gc
from typing import Any

from numba.core import event

from engine.basics.compiling import compilation
from engine.compiled import cache_files


class _CompileListener(event.Listener):  # type: ignore[misc]
    """The functions that a kernel calls are compiled within its own event, so only the outermost counts."""

    _depth, _was_collecting = 0, False

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            stats = getattr(started.data["dispatcher"], "stats", None)  # a user's own functions come here too
            has_cache = bool(stats and stats.cache_path)
            compilation.begin(will_be_cached=has_cache and not cache_files.write_errors)
            self._was_collecting = gc.isenabled()
            gc.disable()  # the collector would scan the compiler's millions of objects again and again

    def on_end(self, _: Any) -> None:
        self._depth = max(self._depth - 1, 0)
        if not self._depth:
            compilation.end()
            if self._was_collecting:
                gc.enable()


def report_compilations() -> None:
    event.register("numba:compile", _CompileListener())
