"""The program of a process that compiles. It reads the settings of a warm-up on each line, and answers with a line.

The answer is empty if all went well, and otherwise says what failed. One empty line at the start says that it is ready.
"""

import ctypes
import gc
import os
import queue
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def _read_requests(requests: queue.SimpleQueue[str]) -> None:
    for line in sys.stdin:
        requests.put(line.strip())
    os._exit(0)  # the parent has gone


def _warm_up(settings: str, folder: Path) -> str:
    from engine.basics.text import printable
    from engine.compiled import cache_files
    from ngtui import scans
    from ngtui.precompile.receipts import is_done, write_receipt
    from ngtui.precompile.warmups import experiment_of

    try:
        scans.prepare(experiment_of(settings), scans.Resources(workers=1)).run()
    except Exception as error:
        return printable(" ".join(f"{type(error).__name__}: {error}".split())[:300])
    write_receipt(folder, settings)
    if errors := cache_files.write_errors:
        reason = f"{printable(folder)} cannot be written: {errors[0].strerror}."
        return f"{reason} Make room there, or set NUMBA_CACHE_DIR to another folder."
    if not is_done(folder, settings):
        return f"its kernels are not in {printable(folder)}. Unless they were deleted, try another version of numba."
    return ""


def _serve(folder: Path) -> None:
    if sys.platform == "linux":  # a paused process cannot notice that its input has closed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # out of memory, the kernel takes us and not a scan
    gc.set_threshold(50_000, 20, 100)
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8", buffering=1)
    os.dup2(2, 1)
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()
    print(file=answers)
    while True:
        print(_warm_up(requests.get(), folder), file=answers)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
