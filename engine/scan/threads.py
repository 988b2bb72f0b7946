"""The interface of whatever computes batches, and its implementation by threads of this process."""

import os
import queue
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import NamedTuple, Protocol

from engine.basics.control import Control
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.scan.batch import compute
from engine.scan.memory import affordable_workers
from engine.scan.moments import BatchResult
from engine.scan.plan import Batch, Grid


class Availability(NamedTuple):
    threads: int
    """How many batches can run at once."""
    stage: str = ""
    """A few words to show in place of the progress. Empty if batches are being computed."""
    explanation: str = ""
    """Why no batch has come in for a while."""


class Workers(Protocol):
    local: bool
    """Whether they use this job's memory."""
    backlog: int
    """How many batches to keep submitted, beyond two for each thread."""

    def start(self, experiment: Experiment, networks: Networks, control: Control) -> None: ...

    def submit(self, batch: Batch) -> Future[BatchResult]: ...

    def status(self) -> Availability:
        """Asked several times a second. Raises RunError if no more batches can be computed."""

    def stop(self) -> None:
        """Abandon whatever is running, without waiting for it."""


class Threads:
    """Unlike an executor's, these are daemon threads, so a compilation cannot keep the program from ending."""

    local, backlog = True, 2

    def __init__(self, wanted: int, low_priority: bool = False) -> None:
        """Threads of low priority give way to the rest of the process, which keeps the explorer responsive."""
        self._count, self._low_priority = wanted, low_priority
        self._queue: queue.SimpleQueue[tuple[Batch, Future[BatchResult]] | None] = queue.SimpleQueue()

    def start(self, experiment: Experiment, networks: Networks, control: Control) -> None:
        self._count = affordable_workers(experiment, networks.sizes, self._count)
        grid = Grid(experiment)

        def work() -> None:
            if self._low_priority and sys.platform == "linux":  # only there is niceness a property of the thread
                with suppress(OSError):
                    os.nice(10)
            while (task := self._queue.get()) and not control.cancelled:
                batch, future = task
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(compute(grid, networks, batch, control))
                    except BaseException as error:
                        future.set_exception(error)

        for _ in range(self._count):
            threading.Thread(target=work, name="ngtui-worker", daemon=True).start()

    def submit(self, batch: Batch) -> Future[BatchResult]:
        future: Future[BatchResult] = Future()
        self._queue.put((batch, future))
        return future

    def status(self) -> Availability:
        return Availability(self._count)

    def stop(self) -> None:
        for _ in range(self._count):
            self._queue.put(None)
