"""A process that runs warm-ups. Threads would not do, because numba compiles under one lock and holds the GIL."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from engine.basics.errors import RunError
from ngtui.precompile.warmups import WARMUPS

MEMORY = 4e8
"""The bytes that one such process may need."""
_RENEWED_AT = 3.2e8
"""Numba keeps all that it has compiled, so a process that has grown to this many bytes is replaced."""


class CompilingProcess:
    """It ends with the thread that made it, however that ends. Use `select` on it to wait for an answer."""

    def __init__(self, folder: Path, low_priority: bool = False) -> None:
        self._folder, self._low_priority = folder, low_priority
        self.warmup: str | None = None
        """The name of the warm-up that it is running."""
        self._start()

    def _start(self) -> None:
        self._is_ready = self._is_paused = False
        command = [sys.executable, "-P", "-m", "ngtui.precompile.child", str(self._folder)]
        env, pipe = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, subprocess.PIPE
        try:
            # A group of its own hides the terminal's signals from it. A session of its own would undo its niceness,
            # because Linux may share the CPU equally among sessions.
            self._child = subprocess.Popen(
                command, bufsize=0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=env, process_group=0
            )
        except OSError as error:
            raise RunError(f"no process could be started to compile: {error.strerror}. Lower --workers.") from None
        assert self._child.stdin and self._child.stdout
        self._requests, self._answers = self._child.stdin, self._child.stdout
        if self._low_priority:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._child.pid, 19)
                if sys.platform == "linux":
                    os.sched_setscheduler(self._child.pid, os.SCHED_IDLE, os.sched_param(0))

    def fileno(self) -> int:
        return self._answers.fileno()

    @property
    def is_free(self) -> bool:
        return self._is_ready and self.warmup is None

    def begin(self, name: str) -> None:
        self.warmup = name
        with suppress(BrokenPipeError):  # `receive` says how it died
            self._requests.write(f"{WARMUPS[name]}\n".encode())

    def receive(self) -> str | None:
        """Wait for an answer, and return the warm-up that is done, if any. Raises RunError if it failed."""
        answer, name, self.warmup = self._answers.readline().decode(), self.warmup, None
        if not answer:
            status = self._child.wait()
            cause = signal.strsignal(-status) if status < 0 else f"status {status}"
            raise RunError(f"a compiling process died ({cause}). If memory is short, lower --workers or ask for more.")
        if failure := answer.strip():
            raise RunError(f"compiling failed at {name}: {failure}")
        self._is_ready = True
        if name and self._bytes() > _RENEWED_AT:
            self._kill()
            self._start()
        return name

    def _bytes(self) -> int:
        import psutil  # not needed before the explorer's first frame

        return int(psutil.Process(self._child.pid).memory_info().rss)

    def pause(self, paused: bool) -> None:
        """Until it is ready it runs on, because it has not yet arranged to die with its parent."""
        if self._is_ready and paused != self._is_paused:
            self._is_paused = paused
            self._child.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)

    def __enter__(self) -> "CompilingProcess":
        return self

    def __exit__(self, *_: object) -> None:
        self._kill()

    def _kill(self) -> None:
        with self._child:  # closes the pipes, and waits
            self._child.kill()
