"""ngtui compile: fills the cache of kernels."""

import json
import select
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from engine.basics import allowance
from engine.basics.errors import RunError
from engine.basics.text import counted, printable
from engine.compiled.cache_files import cache_folder, cpu_name
from ngtui import scans
from ngtui.cli.output import Output
from ngtui.formatting import duration, progress_bar
from ngtui.precompile.process import MEMORY, CompilingProcess
from ngtui.precompile.receipts import missing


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

    def show(done: int, running: str) -> None:
        parts = [f"{done / len(names):.0%}", f"{done}/{len(names)}", running]
        output.show_progress(lambda width, bar: progress_bar(done / len(names), parts, width, bar))

    output.stop_on_hangup()
    try:
        _run(names, folder, workers, show)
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


def _run(names: list[str], folder: Path, workers: int, show: Callable[[int, str], None]) -> None:
    """`show` is told how many are done, and the first of those that are running."""
    waiting, done = list(names), 0
    with ExitStack() as stack:
        processes = [stack.enter_context(CompilingProcess(folder)) for _ in range(workers)]
        while done < len(names):
            for process in processes:
                if process.is_free and waiting:
                    process.begin(waiting.pop(0))
            running = {process.warmup for process in processes}
            show(done, next((name for name in names if name in running), "starting"))
            done += sum(bool(process.receive()) for process in select.select(processes, [], [])[0])
