"""ngtui compile: fills the cache of kernels."""

import json
import time
from argparse import Namespace
from concurrent.futures import wait
from functools import partial

from engine.basics import allowance
from engine.basics.errors import RunError
from engine.basics.text import counted, printable
from engine.compiled.cache_files import cache_folder, cpu_name
from ngtui import scans
from ngtui.background import in_thread
from ngtui.cli.output import Output
from ngtui.formatting import duration, progress_bar
from ngtui.precompile.process import MEMORY, run_warmups
from ngtui.precompile.warmups import missing

_PROGRESS_SECONDS = 0.5


def command(arguments: Namespace) -> int:
    output, started = Output(arguments), time.monotonic()
    wanted = scans.Resources(arguments.workers).workers or allowance.cpus()
    if not (folder := cache_folder()):
        raise RunError(
            "there is nowhere to keep compiled kernels, because none of NUMBA_CACHE_DIR, ~/.cache/ngtui and the "
            "temporary folder can be written by you alone. Set NUMBA_CACHE_DIR to a folder of your own."
        )
    names = missing(folder)
    workers = min(wanted, len(names), max(int(allowance.memory() / MEMORY), 1))
    if names:
        output.note(f"Compiling for {counted(len(names), 'kind')} of run on {counted(workers, 'worker')}.")

    output.stop_on_hangup()
    waiting = iter(names)
    running = {in_thread("ngtui-compile", partial(run_warmups, waiting, folder)) for _ in range(workers)}
    try:
        while running:
            left = missing(folder) or ["finishing"]
            done = max(len(names) - len(left), 0)
            parts = [f"{done / len(names):.0%}", f"{done}/{len(names)}", left[0]]
            output.show_progress(partial(progress_bar, done / len(names), parts))
            ended, running = wait(running, _PROGRESS_SECONDS)
            for worker in ended:
                worker.result()
    finally:
        output.status("")
    seconds = time.monotonic() - started
    if arguments.json:
        record = {"folder": str(folder), "cpu": cpu_name(), "compiled": names, "workers": workers}
        print(json.dumps(record | {"seconds": round(seconds, 1)}))
    else:
        outcome = f"Took {duration(seconds)}." if names else "Nothing to do."
        output.line(f"{outcome} The common kernels for this CPU ({cpu_name()}) are in")
        print(output.style.text(printable(folder)))  # not wrapped, so that it can be copied
    return 0
