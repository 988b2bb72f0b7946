"""Runs warm-ups in a child process. Threads would not do, because numba compiles under one lock and holds the GIL."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE

from engine.basics import allowance
from engine.basics.errors import RunError
from engine.experiment import Experiment
from ngtui.precompile.warmups import WARMUPS, likeliest, missing

MEMORY = 4e8
"""The bytes that one such process may need."""
_RENEWED_AT = 3.2e8
"""Numba keeps all that it has compiled, so a process that has grown to this many bytes is replaced."""


def run_warmups(names: Iterator[str], folder: Path, priority: str = "normal") -> None:
    """Each name is taken when the one before is done, so several threads can share the iterator. Raises RunError."""
    import psutil

    command = [sys.executable, "-P", "-m", "ngtui.precompile.child", str(folder), priority]
    env, name = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, next(names, None)
    try:
        while name:
            with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=env, text=True) as child:
                assert child.stdout
                has_grown = False
                while name and not has_grown:
                    print(WARMUPS[name], file=child.stdin, flush=True)
                    if (answer := child.stdout.readline()) != "\n":
                        died = "its process died. If memory is short, lower --workers or ask for more."
                        raise RunError(f"compiling failed at {name}: {answer.strip() or died}")
                    has_grown, name = psutil.Process(child.pid).memory_info().rss > _RENEWED_AT, next(names, None)
    except OSError as error:
        raise RunError(f"no process could be started to compile: {error.strerror}. Lower --workers.") from None


def compile_when_idle(is_busy: Callable[[], bool], current: Callable[[], Experiment]) -> None:
    """Fill the cache, beginning each warm-up at an idle moment. `current` gives the settings that the user looks at.

    A failure ends it silently, because kernels are still compiled when they are needed.
    """

    def wait() -> None:
        while is_busy():
            time.sleep(0.1)

    def names(folder: Path) -> Iterator[str]:
        while left := missing(folder):  # another process may have done some meanwhile
            yield likeliest(left, current())
            wait()

    wait()
    from engine.compiled.cache_files import cache_folder

    if (folder := cache_folder()) and allowance.memory() >= 2 * MEMORY:  # at least as much must be left for scans
        with suppress(RunError):
            run_warmups(names(folder), folder, "idle")
