"""What runs on a Dask worker.

These functions are pickled by name, because bytecode would crash another version of Python. The module must keep its
name, so that a worker with another release of ngtui can still say which one it has.
"""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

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
from engine.scan.batch import compute
from engine.scan.memory import batch_bytes
from engine.scan.moments import BatchResult
from engine.scan.plan import Batch, Grid

_USABLE_SHARE = 0.9
"""Of a worker's memory limit. Dask kills it at 0.95."""

Job = tuple[str, Grid, Networks, float]
"""The client's `build`, what every batch needs, and the bytes of the largest batch."""


def source() -> str:
    return f"ngtui {engine.__version__} (source {source_digest()[:8]})"


def build() -> str:
    """The versions that every worker must share to get the same numbers. Python matters for sums, NumPy for draws."""
    return f"{source()} on Python {sys.version_info[0]}.{sys.version_info[1]} with NumPy {np.__version__}"


def check(who: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        raise InputError(f"version mismatch: {who} runs {theirs}, but this is {ours}. Install the same on both.")


class MemoryBudget:
    """A worker's memory, shared by the batches of every scan that it serves."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._taken: list[float] = []
        self._size = 0.0

    @contextmanager
    def taking(self, needed: float, limit: float) -> Iterator[None]:
        """Waits until the batch fits beside the others, or is alone."""
        with self._changed:
            if not self._taken:  # a batch under way holds an unknown part of what it will need
                self._size = min(allowance.memory(), limit - psutil.Process().memory_info().rss)
            self._changed.wait_for(lambda: not self._taken or sum(self._taken) + needed <= self._size)
            self._taken.append(needed)
        try:
            yield
        finally:
            with self._changed:
                self._taken.remove(needed)
                self._changed.notify_all()


_BUDGET = MemoryBudget()


def hold(ours: str, experiment: Experiment, networks: Networks) -> Job:
    """A task of its own, so that Dask moves the networks to each worker once and can restore them after a loss."""
    return ours, Grid(experiment), networks, batch_bytes(experiment, networks.sizes)


def run_batch(job: Job, batch: Batch) -> BatchResult:
    from distributed import get_worker

    (ours, grid, networks, needed), worker = job, get_worker()
    name = f"the Dask worker at {worker.address}"
    check(name, build(), ours)  # it may have joined after the client's own check
    limit = _USABLE_SHARE * (worker.memory_manager.memory_limit or math.inf)
    if needed > limit:
        raise InputError(
            f"one batch needs about {size_text(needed)} of memory, but {name} may use {size_text(limit)}. "
            "Lower n or degree, or give each worker more memory (--memory-limit)."
        )
    with _BUDGET.taking(needed, limit):
        return compute(grid, networks, batch, Control())
