"""What runs on a Dask worker.

These functions are pickled by name, because bytecode would crash another version of Python. The module must keep its
name, so that a worker with another release of ngtui can still say which one it has.
"""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import psutil

import engine
from engine.basics import allowance
from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.basics.source import source_digest
from engine.basics.words import size_text
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.scan import isolated_process
from engine.scan.batch import compute
from engine.scan.memory import batch_bytes
from engine.scan.moments import BatchResult
from engine.scan.plan import Batch, Grid

_USABLE_SHARE = 0.9
"""Of a worker's memory limit. Dask kills it at 0.95."""

Job = tuple[str, Grid, Networks]


def source() -> str:
    return f"ngtui {engine.__version__} (source {source_digest()[:8]})"


def build() -> str:
    """The versions that every worker must share to get the same numbers. Python matters for sums, NumPy for draws."""
    return f"{source()} on Python {sys.version_info[0]}.{sys.version_info[1]} with NumPy {np.__version__}"


def mismatch(who: str, theirs: str, ours: str) -> InputError:
    return InputError(f"version mismatch: {who} runs {theirs}, but this is {ours}. Install the same on both.")


class MemoryBudget:
    """A worker's memory, shared by the batches of every scan that it serves."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._taken: list[float] = []
        self._size = 0.0

    def size(self, limit: float) -> float:
        """Measured only between batches, as one under way holds an unknown part of what it will need."""
        with self._changed:
            if not self._taken:
                self._size = max(min(allowance.memory(), _USABLE_SHARE * limit - psutil.Process().memory_info().rss), 0)
            return self._size

    @contextmanager
    def taking(self, needed: float, limit: float) -> Iterator[None]:
        """Waits until the batch fits beside the others, or is alone."""
        with self._changed:
            self.size(limit)
            self._changed.wait_for(lambda: not self._taken or sum(self._taken) + needed <= self._size)
            self._taken.append(needed)
        try:
            yield
        finally:
            with self._changed:
                self._taken.remove(needed)
                self._changed.notify_all()


_BUDGET = MemoryBudget()


def _limit(worker: Any) -> float:
    return float(worker.memory_manager.memory_limit or math.inf)


def capacity(per_batch: float, networks: float, dask_worker: Any) -> int:
    """How many batches this worker can run at once, given the bytes of one and of the networks that it will be sent."""
    free = _BUDGET.size(_limit(dask_worker))
    if (needed := networks + max(per_batch, networks)) > free:  # on arrival, the networks are there twice
        raise InputError(
            f"one batch needs about {size_text(needed)} of memory, but the Dask worker at {dask_worker.address} has "
            f"{size_text(free)} free. Lower n or degree, or give each worker more memory (--memory-limit)."
        )
    return max(1, min(int(dask_worker.state.nthreads), int((free - networks) / max(per_batch, 1))))


def activity(keys: set[str], dask_worker: Any) -> tuple[set[str], bool]:
    """Which of these tasks the worker has started, and whether it is computing anything at all."""
    running = {task.key for task in dask_worker.state.all_running_tasks}
    return {key for key in keys if key in running or key in dask_worker.data}, bool(running)


def hold(ours: str, experiment: Experiment, networks: Networks) -> Job:
    """A task of its own, so that Dask moves the networks to each worker once and can restore them after a loss."""
    return ours, Grid(experiment), networks


def run_batch(job: Job, batch: Batch, suspect: bool) -> BatchResult:
    """A batch is suspect once a worker has been lost while computing it."""
    from distributed import get_worker

    ours, grid, networks = job
    if build() != ours:  # another worker may have taken the address of the one that was checked
        raise mismatch("a Dask worker", build(), ours)
    needed, limit = batch_bytes(grid.experiment, networks.sizes), _limit(get_worker())
    with _BUDGET.taking(needed + suspect * isolated_process.OVERHEAD, limit):
        if suspect:
            return isolated_process.compute_isolated(grid, networks, batch, min(limit, allowance.memory()))
        return compute(grid, networks, batch, Control())
