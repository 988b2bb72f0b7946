"""One writer to a folder, without file locks, which shared file systems do not all honour.

A writer creates the next numbered lock file exclusively, so of two that start together only one succeeds. It then
touches the file every second, as a heartbeat. A writer on this machine counts as dead as soon as its process is gone,
and one on another machine once its heartbeat has stopped.
"""

import json
import os
import shlex
import socket
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import psutil

from engine.basics.errors import InputError
from engine.basics.text import printable

PATTERN = "writer-*.lock"
HEARTBEAT = 1.0
WATCH = 12.0
"""How long a writer on another machine must be silent to count as dead."""


class FolderBusy(InputError):
    pass


def _machine() -> str:
    """Process numbers mean something only within one host and one container."""
    namespace = Path("/proc/self/ns/pid")
    return f"{socket.gethostname()} {namespace.readlink() if namespace.is_symlink() else ''}"


def _number(lock: Path) -> int:
    digits = lock.stem.removeprefix("writer-")
    return int(digits) if digits.isdigit() else 0


def _touched(lock: Path) -> float:
    with lock.open("rb") as opened:  # opening makes NFS fetch fresh attributes
        return os.fstat(opened.fileno()).st_mtime


def _start_of(pid: int) -> float:
    """In seconds since the machine was booted. Unlike a date, that stays the same when the clock is set."""
    booted = psutil.boot_time()  # first, because older versions of psutil reuse the last answer
    return float(psutil.Process(pid).create_time() - booted)


@lru_cache(maxsize=256)
def _beats(lock: Path, last: float, patience: float) -> bool:
    """Whether the lock is touched again. The answer is kept, so that a dead writer is awaited only once."""
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        time.sleep(0.1)
        if _touched(lock) != last:
            return True
    return False


def writer_of(folder: Path, patience: float = 0.0) -> str | None:
    """Who is writing the folder, or None. The heartbeat of another machine is awaited for `patience` seconds.

    Without patience, a recent beat is enough. An old one proves nothing, as either clock may be wrong.
    """
    lock = max(folder.glob(PATTERN), key=_number, default=None)
    if lock is None:
        return None
    try:
        who, last = "another process", _touched(lock)
        with suppress(ValueError, KeyError, TypeError):
            holder = json.loads(lock.read_bytes())
            who = printable(f"process {holder['pid']} on {holder['machine'].split()[0]}")
            if holder["machine"] == _machine():
                if psutil.Process(holder["pid"]).status() == psutil.STATUS_ZOMBIE:
                    return None
                if abs(_start_of(holder["pid"]) - holder["started"]) < 2:
                    return who
        if not patience and abs(time.time() - last) < 5 * WATCH:
            return who
        if not patience or not lock.stat().st_size:
            patience = WATCH / 6
        return who if _beats(lock, last, patience) else None
    except (FileNotFoundError, psutil.Error):
        return None


class Lock:
    def __init__(self, folder: Path) -> None:
        earlier = list(folder.glob(PATTERN))
        self._path = folder / f"writer-{max(map(_number, earlier), default=0) + 1}.lock"
        holder = {"machine": _machine(), "pid": os.getpid(), "started": _start_of(os.getpid())}
        try:
            if who := writer_of(folder, WATCH):
                raise FileExistsError
            self._path.touch(exist_ok=False)
        except FileExistsError:
            raise FolderBusy(
                f"{printable(folder)} is being written by {who or 'another process'}. "
                f"Follow it with ngtui {shlex.quote(printable(folder))}, stop that process, or choose another --out."
            ) from None
        self._released = threading.Event()
        try:
            self._path.write_text(json.dumps(holder))
            for stale in earlier:
                stale.unlink(missing_ok=True)
        except OSError:
            self.release()
            raise
        threading.Thread(target=self._beat, name="ngtui-heartbeat", daemon=True).start()

    def _beat(self) -> None:
        while not self._released.wait(HEARTBEAT):
            with suppress(OSError):
                os.utime(self._path)

    @property
    def held(self) -> bool:
        """False once another writer has taken us for dead."""
        return self._path.exists()

    def release(self) -> None:
        self._released.set()
        with suppress(OSError):
            self._path.unlink()
