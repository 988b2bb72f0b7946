"""Runs the warm-ups while the explorer is idle."""

import select
import time
from collections.abc import Callable
from contextlib import suppress

from engine.basics import allowance
from engine.basics.errors import RunError
from engine.experiment import Experiment
from ngtui.precompile.process import MEMORY, CompilingProcess
from ngtui.precompile.warmups import likeliest

_POLL_SECONDS = 0.1


def compile_when_idle(is_busy: Callable[[], bool], current: Callable[[], Experiment]) -> None:
    """Returns once the cache is full. `current` gives the settings that the user is looking at.

    A failure ends it silently, because kernels are still compiled when they are needed.
    """
    while is_busy():
        time.sleep(_POLL_SECONDS)
    from engine.compiled.cache_files import cache_folder
    from ngtui.precompile.receipts import missing

    folder = cache_folder()
    # A paused process keeps its memory, so at least as much must be left for scans.
    if not folder or not missing(folder) or allowance.memory() < 2 * MEMORY:
        return
    with suppress(RunError), CompilingProcess(folder, low_priority=True) as process:
        while True:
            process.pause(busy := is_busy())
            if process.is_free and not busy:
                if not (names := missing(folder)):  # another process may have done some meanwhile
                    return
                process.begin(likeliest(names, current()))
            if select.select([process], [], [], _POLL_SECONDS)[0]:
                process.receive()
