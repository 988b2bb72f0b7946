"""The same batches on Dask distributed."""

import asyncio
import hashlib
import logging
import time
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import engine
from engine.control import Control
from engine.errors import InputError, RunError, missing_extra
from engine.experiment import Experiment
from engine.limits import affordable_workers
from engine.networks.catalogue import Networks
from engine.scan.batch import compute
from engine.scan.moments import Outcome
from engine.scan.plan import Batch, Grid
from engine.scan.threads import Report
from engine.text import printable

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 45
_RETRIES = 5

Job = tuple[str, Grid, Networks]


@cache
def build() -> str:
    """What must be equal on every node for the numbers to be: our version and source, and NumPy's generators."""
    digest = hashlib.sha256()
    for source in sorted(Path(engine.__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return f"ngtui {engine.__version__} (source {digest.hexdigest()[:8]}, numpy {np.__version__})"


def _mismatch(theirs: str, ours: str) -> InputError:
    return InputError(f"version mismatch: a Dask worker runs {theirs}, but this is {ours}. Install the same on both.")


def _hold(ours: str, experiment: Experiment, networks: Networks) -> Job:
    """A task of its own, so that Dask moves the networks to each worker once and can restore them after a loss."""
    return ours, Grid(experiment), networks


def _compute(job: Job, batch: Batch) -> Outcome:
    ours, grid, networks = job
    if build() != ours:  # workers may join after the first check
        raise _mismatch(build(), ours)
    affordable_workers(grid.experiment, networks.sizes, 1)
    return compute(grid, networks, batch, Control())


class Cluster:
    local = False

    def __init__(self, scheduler: Any) -> None:
        """`scheduler` is an address or a distributed.Client, which is left open."""
        try:
            import distributed
        except ImportError:
            raise missing_extra("--scheduler", "distributed", "cluster") from None
        self._dask, self._scheduler = distributed, scheduler
        self._client: Any = None
        self._job: Any = None
        self._running: set[Any] = set()
        self._threads, self._heard, self._asked = 0, 0.0, 0.0
        self._question: Any = None

    def _lost(self, cause: object) -> RunError:
        address = self._scheduler if isinstance(self._scheduler, str) else "the client's address"
        return RunError(f"the Dask scheduler at {printable(address)} {cause}. Check that it runs, then try again.")

    def start(self, experiment: Experiment, networks: Networks, control: Control, report: Report) -> None:
        self._report, self._client = report, None if isinstance(self._scheduler, str) else self._scheduler

        def their_build() -> str:  # nested, so that it travels as code to workers that lack ngtui
            try:
                from engine.scan.cluster import build
            except ImportError:
                return "no ngtui"
            return build()

        try:
            if self._client is None:
                for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
                    logging.getLogger(name).setLevel(logging.CRITICAL)  # we report their failures ourselves
                self._client = self._dask.Client(self._scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            builds = self._client.run(their_build, on_error="ignore")
            self._threads, self._heard = sum(self._client.nthreads().values()), time.monotonic()
        except ValueError as error:
            raise InputError(f"--scheduler: {printable(error)}. Give an address such as tcp://node1:8786.") from None
        except (OSError, RuntimeError, TimeoutError):
            raise self._lost("cannot be reached") from None
        for theirs in set(builds.values()) - {build()}:
            raise _mismatch(theirs, build())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._job = self._send(_hold, build(), Experiment(experiment.given, experiment.cases), networks)

    def count(self) -> int:
        """Asks without waiting for the answer, so that a silent scheduler cannot block the caller."""
        now = time.monotonic()
        if self._client.status != "running" or now - self._heard > _SILENCE_SECONDS:
            raise self._lost("was lost")
        if self._question is not None and self._question.done():
            with suppress(Exception):
                self._threads, self._heard = sum(self._question.result().values()), now
            self._question = None
        if self._question is None and now - self._asked > 1:
            self._asked = now
            self._question = asyncio.run_coroutine_threadsafe(self._ask(), self._client.loop.asyncio_loop)
        return self._threads

    async def _ask(self) -> Any:
        return await self._client.nthreads(asynchronous=True)

    def submit(self, batch: Batch) -> None:
        def finished(future: Any) -> None:
            try:
                self._report(batch, future.result())
            except (InputError, MemoryError) as error:
                self._report(batch, error)
            except BaseException as error:
                # Unless the task itself raised, the fetch broke, which the client's status may not show yet.
                failed = RunError(f"a Dask worker failed: {printable(error)}. See its log.")
                self._report(batch, failed if future.status == "error" else self._lost("was lost"))
            self._running.discard(future)

        future = self._send(_compute, self._job, batch, pure=False, retries=_RETRIES)
        self._running.add(future)
        future.add_done_callback(finished)

    def _send(self, *task: Any, **options: Any) -> Any:
        try:
            return self._client.submit(*task, **options)
        except MemoryError:
            raise
        except Exception:
            raise self._lost("was lost") from None

    def stop(self) -> None:
        with suppress(Exception):
            for future in list(self._running):
                future.release()
            self._job = None
            if self._client is not self._scheduler:
                self._client.close(timeout=0.5)
