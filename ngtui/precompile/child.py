"""The program of a process that compiles. Its arguments are the cache's folder, and normal or idle as its priority.

It reads the settings of a warm-up on each line. It answers with a line, which is empty unless it says what failed.
"""

import ctypes
import gc
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def _warm_up(settings: str, folder: Path) -> str:
    from engine.basics.text import printable
    from engine.compiled import cache_files
    from ngtui import scans
    from ngtui.precompile.warmups import experiment_of, is_done, receipt

    try:
        scans.prepare(experiment_of(settings), scans.Resources(workers=1)).run()
    except Exception as error:
        return printable(" ".join(f"{type(error).__name__}: {error}".split())[:300])
    # It lists every kernel of this process, because those of earlier warm-ups are used again without any sign.
    cache_files.write(receipt(folder, settings), "\n".join(cache_files.kernels_used).encode())
    if errors := cache_files.write_errors:
        reason = f"{printable(folder)} cannot be written: {errors[0].strerror}."
        return f"{reason} Make room there, or set NUMBA_CACHE_DIR to another folder."
    if not is_done(folder, settings):
        return f"its kernels are not in {printable(folder)}. Unless they were deleted, try another version of numba."
    return ""


if __name__ == "__main__":
    with suppress(OSError, AttributeError):  # only Linux has all of these
        if sys.argv[2] == "idle":
            os.nice(19)
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))  # end with the parent
        Path("/proc/self/oom_score_adj").write_text("1000")  # out of memory, Linux takes this process and not a scan
    gc.set_threshold(50_000, 20, 100)
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # what a library prints is no answer
    for line in sys.stdin:
        print(_warm_up(line.strip(), Path(sys.argv[1])), file=answers)
    os._exit(0)  # Python's shutdown is slow with numba loaded
