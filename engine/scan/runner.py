"""Runs a plan: hands batches to workers, merges what comes back, and saves it as it goes."""

import queue
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

from engine.basics.compiling import compilation
from engine.basics.control import Control
from engine.basics.errors import Cancelled, RunError
from engine.experiment import Experiment
from engine.models.agents.partition import count_classes
from engine.networks.catalogue import Networks
from engine.scan.memory import affordable_workers
from engine.scan.moments import BatchResult
from engine.scan.plan import Batch, Plan
from engine.scan.result import Accumulator, Snapshot
from engine.scan.threads import Availability, Workers

_POLL_SECONDS = 0.2


class Store(Protocol):
    def open(self, experiment: Experiment, networks: Networks) -> Iterator[BatchResult]:
        """Yields the batches that are stored already."""

    def begin(self) -> None:
        """Called only if there is work left."""

    def add(self, result: BatchResult) -> None: ...

    def save(self, final: bool) -> None: ...

    def close(self) -> None: ...

    @property
    def notes(self) -> list[str]: ...


@dataclass(frozen=True)
class Progress:
    stage: str = "starting"
    """What is being done or waited for. Empty while batches come in."""
    runs: int = 0
    total_runs: int = 1
    share: float = 0.0
    """The share of the work that is done. Cells count by their estimated time."""
    workers: int = 0
    runs_per_second: float = 0.0
    seconds_left: float | None = None
    seconds: float = 0.0
    waiting: str = ""
    """Why no batch has come in for a while, in whole sentences."""


class Scan:
    """One computation of an experiment. `run` blocks, and everything else may be used from other threads meanwhile."""

    def __init__(
        self, experiment: Experiment, workers: Workers, store: Store | None = None, networks: Networks | None = None
    ) -> None:
        affordable_workers(experiment, {}, 1, workers.local)
        self.experiment, self.control, self._progress = experiment, Control(), Progress()
        self.saved = threading.Event()
        """Set once `run` has put everything on disk, which is before it has let go of its workers."""
        self._workers, self._store, self._networks = workers, store, networks or Networks()
        self._accumulator, self._lock = Accumulator(experiment), threading.Lock()
        self._finished: queue.SimpleQueue[Future[BatchResult] | None] = queue.SimpleQueue()
        self.computing = False
        """Whether there may be unsaved work, so that a process that is told to stop must wait for `saved`."""

    @property
    def progress(self) -> Progress:
        """Nobody can tell how long a compilation will take, so no time left is given during one."""
        is_working_here = not self.saved.is_set() and (self._workers.local or not self.computing)
        if (stage := compilation.stage) and is_working_here:
            return replace(self._progress, stage=stage, seconds_left=None)
        return self._progress

    def snapshot(self) -> Snapshot:
        with self._lock:
            snapshot = self._accumulator.snapshot()
        folder_notes = tuple(self._store.notes if self._store else ())
        return replace(snapshot, notes=(*self.notes, *snapshot.notes), folder_notes=folder_notes)

    @property
    def notes(self) -> list[str]:
        return [*self._networks.notes, *(self._store.notes if self._store else ())]

    def cancel(self) -> None:
        self.control.cancel()
        self._finished.put(None)

    def run(self) -> None:
        """Raises Cancelled, InputError or RunError if it does not finish. What was computed is kept in every case."""
        try:
            for result in self._store.open(self.experiment, self._networks) if self._store else ():
                self._merge(result)
                self.control.checkpoint()
            if not self._accumulator.complete:
                self._compute()
            else:
                self._networks.note_rounding(self.experiment)
            self._progress = replace(self._progress, stage="", share=1.0, seconds_left=0.0, waiting="")
        except MemoryError:
            raise RunError("the job ran out of memory. Lower n, the steps of an axis or --workers.") from None
        finally:
            self.control.cancel()
            try:
                if self._store:
                    self._store.close()
            finally:
                self.saved.set()
                self._workers.stop()

    def _announce(self, stage: str) -> None:
        self.control.checkpoint()
        self._progress = replace(self._progress, stage=stage)

    def _merge(self, result: BatchResult) -> None:
        with self._lock:
            self._accumulator.add(result)
        self._progress = replace(self._progress, runs=self._accumulator.runs, total_runs=self._accumulator.total_runs)

    def _compute(self) -> None:
        self._announce("starting")
        self._networks.load(self.experiment, self._announce)
        if self.experiment.class_axis:
            classes = count_classes(self.experiment, self._networks)
            affordable_workers(self.experiment, self._networks.sizes, 1, self._workers.local, classes)
        plan = Plan(self.experiment.checked, self._networks.sizes)
        if self._store:
            self._store.begin()
        if not self._workers.local:
            self._announce("connecting")
        self._workers.start(self.experiment, self._networks, self.control)
        self.computing = True
        resumed = sum(b.seconds for b in plan if self._accumulator.has(b)) if self._accumulator.runs else 0
        meter = _ProgressMeter(plan.seconds, resumed, self._accumulator.runs, self._workers.local)
        todo = (batch for batch in plan if not self._accumulator.has(batch))
        running: dict[Future[BatchResult], Batch] = {}
        try:
            while not self._accumulator.complete:
                if self.control.cancelled:
                    raise Cancelled
                status = self._workers.status()
                wanted = 0 if self.control.paused else 2 * status.threads + self._workers.backlog
                while len(running) < wanted and (batch := next(todo, None)):
                    future = self._workers.submit(replace(batch, beginning=self._accumulator.beginning_of(batch)))
                    running[future] = batch
                    future.add_done_callback(self._finished.put)
                with suppress(queue.Empty):
                    finished = self._finished.get(timeout=_POLL_SECONDS)
                    if finished and not finished.cancelled():  # workers that shut down say so in their status
                        meter.add(running.pop(finished))
                        self._keep(finished.result())
                self._progress = meter.read(self._accumulator, status, self.control.paused)
                if self._store:
                    self._store.save(final=self._accumulator.complete)
        finally:
            for future in running:  # however the scan ends, what has come in is kept
                if not future.cancel() and future.done() and not future.exception():
                    self._keep(future.result())

    def _keep(self, result: BatchResult) -> None:
        self._merge(result)
        if self._store:
            self._store.add(result)


class _ProgressMeter:
    """Measures the rate and the time left.

    Its clock starts after the first batch, whose time includes loading the kernels, and stops during a compilation.
    """

    def __init__(self, total: float, done: float, runs: int, local: bool) -> None:
        self._total, self._done, self._untimed_runs, self._local = total, done, runs, local
        self._measured, self._seconds, self._waited = -1.0, 0.0, 0.0
        self._last, self._runs, self._compile_seconds = time.monotonic(), runs, compilation.seconds

    @property
    def _is_stopped(self) -> bool:
        """Other threads may finish batches meanwhile. They took none of the clock's time, so they are left out too."""
        return self._local and bool(compilation.stage)

    def add(self, batch: Batch) -> None:
        self._done += batch.seconds
        self._measured = self._measured + batch.seconds * (not self._is_stopped) if self._measured >= 0 else 0.0

    def read(self, accumulator: Accumulator, status: Availability, paused: bool) -> Progress:
        workers, held_up, waiting = status
        now, compile_seconds, runs = time.monotonic(), compilation.seconds, accumulator.runs
        elapsed, compiling = (now - self._last) * (not paused), (compile_seconds - self._compile_seconds) * self._local
        self._seconds += max(elapsed - compiling, 0) * (self._measured > 0 and workers > 0)
        self._waited += elapsed
        self._untimed_runs += (runs - self._runs) * self._is_stopped
        self._last, self._compile_seconds, self._runs = now, compile_seconds, runs
        # Adding two seconds at the estimated pace keeps the first predictions steady.
        pace = (self._seconds + 2) / (max(self._measured, 0) + 2 * max(workers, 1))
        stage = held_up or ("" if self._measured >= 0 else "computing")
        rate = (runs - self._untimed_runs) / max(self._seconds, 0.1)
        share, left = self._done / self._total, None if held_up else max(self._total - self._done, 0) * pace
        return Progress(stage, runs, accumulator.total_runs, share, workers, rate, left, self._waited, waiting)
