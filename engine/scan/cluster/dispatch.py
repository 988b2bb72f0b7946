"""Gives batches to chosen Dask workers, and takes them back from those that are paused or lost."""

import asyncio
import time
import warnings
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any

from engine.basics.errors import InputError, RunError
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.scan import remote
from engine.scan.cluster.worker_state import COMPUTING, Assignment, WorkerState
from engine.scan.threads import Report

_SHORT_BATCH_SECONDS = 2
_RETRIES = 5

Spawn = Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]


class Dispatcher:
    """Holds the queue of batches. Its methods run in the thread of the Dask client."""

    def __init__(self, client: Any, experiment: Experiment, networks: Networks, report: Report, spawn: Spawn) -> None:
        self._client, self._report, self._spawn = client, report, spawn
        self._inputs = Experiment(experiment.given, experiment.cases, experiment.games), networks
        self._job: Any = None
        """The task that holds the inputs on the cluster. Every batch depends on it."""
        self.workers: dict[str, WorkerState] = {}
        self.waiting: deque[Assignment] = deque()
        self.capacity = 0
        self.moved_at = time.monotonic()
        """When a batch last came in, or a worker became ready."""

    @property
    def has_batches_out(self) -> bool:
        return any(worker.batches for worker in self.workers.values())

    def hand_out(self) -> None:
        workers = self.workers.values()
        self.capacity = sum(worker.capacity if worker.running else len(worker.batches) for worker in workers)
        ready = [worker for worker in workers if worker.capacity and worker.running]
        while ready and self.waiting:
            worker = min(ready, key=WorkerState.load)
            # Short batches queue at the worker, to hide the round trip. Long ones wait here for whoever is free first.
            if worker.load() >= (2 if self.waiting[0].batch.seconds < _SHORT_BATCH_SECONDS else 1):
                break
            assignment = self.waiting.popleft()
            worker.batches[self._spawn(self._compute(worker, assignment))] = assignment

    def relieve(self, worker: WorkerState, unstarted: set[str]) -> None:
        """Takes back a paused worker's unstarted batches. It keeps the others, which might fill any worker."""
        if self._take_back(worker, unstarted) and self._job is not None and self._job.status != "finished":
            self._job = None  # it may be queued on this worker too, and then no batch can start anywhere
            for other in self.workers.values():
                self._take_back(other, other.keys)

    def forget(self, address: str) -> None:
        worker = self.workers.pop(address)
        self._take_back(worker, worker.keys, lost=True)
        if not self.has_batches_out:
            self._job = None  # Dask restores it only on a worker that was there at the loss

    def abandon(self) -> None:
        self._job = None
        self.waiting.clear()

    def _take_back(self, worker: WorkerState, keys: set[str], lost: bool = False) -> bool:
        """Puts these batches first in the queue again. Returns whether there were any."""
        tasks = [task for task, assignment in worker.batches.items() if assignment.key in keys]
        for task in reversed(tasks):
            task.cancel()
            assignment = worker.batches.pop(task)
            self.waiting.appendleft(Assignment(assignment.batch, assignment.suspect or lost))
        return bool(tasks)

    def _held_job(self, address: str) -> Any:
        if self._job is None or self._job.status == "error":
            task = remote.hold, remote.build(), *self._inputs
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._job = self._client.submit(*task, pure=False, workers=[address], allow_other_workers=True)
        return self._job

    async def _compute(self, worker: WorkerState, assignment: Assignment) -> None:
        from distributed import KilledWorker

        batch, suspect = assignment.batch, assignment.suspect
        task, retries = (remote.run_batch, self._held_job(worker.address), batch, suspect), 1 if suspect else _RETRIES
        future = self._client.submit(*task, key=assignment.key, workers=[worker.address], retries=retries)
        try:
            self._report(batch, await future)
            self.moved_at, worker.stalled_at, worker.activity = time.monotonic(), None, COMPUTING
        except KilledWorker:
            self.waiting.appendleft(Assignment(batch, suspect=True))
        except (InputError, RunError, MemoryError):
            raise
        except Exception as error:
            if future.status != "error":  # the fetch broke, which the client's status may not show yet
                raise
            raise RunError(f"a Dask worker failed: {printable(error)}. See its log.") from None
        finally:
            future.release()
        del worker.batches[asyncio.current_task()]  # type: ignore[arg-type]
        self.hand_out()
