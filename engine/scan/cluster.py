"""The same batches on Dask distributed.

Each batch is sent to one chosen worker. Left to itself, Dask would also use workers that are stopped, unchecked or
short of memory, and would give up on a batch whose workers are pre-empted.
"""

import asyncio
import logging
import pickle
import time
import warnings
from collections import deque
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from engine.basics.control import Control
from engine.basics.errors import InputError, RunError, missing_extra
from engine.basics.text import Note, printable
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.networks.size import check_generated_networks
from engine.scan import remote
from engine.scan.memory import batch_bytes
from engine.scan.plan import Batch
from engine.scan.threads import Report

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 45
_NOTE_SECONDS = 5
_POLL_SECONDS = 0.5
_SHORT_BATCH_SECONDS = 2
_RETRIES = 5


@dataclass
class _Worker:
    joined: float = field(default_factory=time.monotonic)
    capacity: int = 0
    """Batches at once. Zero until it has answered our checks."""
    noted: bool = False
    batches: dict[asyncio.Task[None], Batch] = field(default_factory=dict)

    def load(self) -> float:
        return len(self.batches) / self.capacity


def _array_bytes(networks: Networks) -> int:
    arrays: list[pickle.PickleBuffer] = []
    pickle.dumps(networks, protocol=5, buffer_callback=arrays.append)
    return sum(memoryview(array).nbytes for array in arrays)


def _lacks_ngtui(who: str, error: object) -> InputError:
    return InputError(
        f"{who} has no ngtui, or another version ({printable(error)}). "
        f"Start it from an environment with {remote.source()}: the scheduler and every worker need it."
    )


class Cluster:
    """The coroutines, and all that they call, run in the thread of the Dask client."""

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
        self._workers: dict[str, _Worker] = {}
        self._waiting: deque[tuple[Batch, bool]] = deque()
        """Each with whether a worker was lost under it."""
        self._tasks: set[asyncio.Task[None]] = set()
        self._failure: BaseException | None = None
        self._capacity, self._heard, self._stopped = 0, 0.0, False

    @property
    def _name(self) -> str:
        address = self._scheduler if isinstance(self._scheduler, str) else "the client's address"
        return f"the Dask scheduler at {printable(address)}"

    def _lost(self, cause: str = "was lost") -> RunError:
        return RunError(f"{self._name} {cause}. Check that it runs, then try again.")

    def start(self, experiment: Experiment, networks: Networks, control: Control, report: Report) -> None:
        check_generated_networks(experiment)
        self._report, self._networks = report, networks
        self._experiment = Experiment(experiment.given, experiment.cases)
        self._needs = batch_bytes(experiment, networks.sizes), _array_bytes(networks)
        self._client = self._connect() if isinstance(self._scheduler, str) else self._scheduler
        self._heard = time.monotonic()
        self._soon(lambda: self._spawn(self._watch()))

    def _connect(self) -> Any:
        for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)  # we report their failures ourselves
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Mismatched versions")
                return self._dask.Client(self._scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler: {printable(error)}. Give an address such as tcp://node1:8786.") from None
        except (OSError, RuntimeError, TimeoutError):
            raise self._lost("cannot be reached") from None

    def count(self) -> int:
        if self._failure:
            raise self._failure
        if self._client.status != "running" or time.monotonic() - self._heard > _SILENCE_SECONDS:
            raise self._lost()
        return self._capacity

    def submit(self, batch: Batch) -> None:
        self._waiting.append((batch, False))
        self._soon(self._hand_out)

    def stop(self) -> None:
        def abandon() -> None:
            self._job = None
            for task in self._tasks:
                task.cancel()

        self._stopped = True
        with suppress(Exception):
            self._soon(abandon)
            if self._client is not self._scheduler:
                self._client.close(timeout=0.5)

    def _soon(self, call: Any) -> None:
        try:
            self._client.loop.add_callback(call)
        except (AttributeError, RuntimeError):  # a closed client has no loop
            raise self._lost() from None

    def _spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        def finished(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if not task.cancelled() and (error := task.exception()) and not self._failure:
                self._failure = error if isinstance(error, InputError | RunError | MemoryError) else self._lost()

        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(finished)
        return task

    async def _watch(self) -> None:
        await self._check_scheduler()
        while not self._stopped:
            with suppress(OSError):  # `count` decides when the silence has been too long
                present = await self._client.nthreads(asynchronous=True)
                self._heard = time.monotonic()
                for address in self._workers.keys() - present.keys():
                    self._forget(address)
                for address in present.keys() - self._workers.keys():
                    self._workers[address] = _Worker()
                    self._spawn(self._admit(address, self._workers[address]))
                self._mention_silent_workers()
                self._hand_out()
            await asyncio.sleep(_POLL_SECONDS)

    async def _check_scheduler(self) -> None:
        """It unpacks every task, so it must know our classes."""
        try:
            theirs = await self._client.run_on_scheduler(remote.source)
        except (ImportError, AttributeError) as error:
            raise _lacks_ngtui(self._name, error) from None
        except ValueError:  # the site does not let clients call it
            return
        if theirs != remote.source():
            raise remote.mismatch(self._name, theirs, remote.source())

    async def _admit(self, address: str, worker: _Worker) -> None:
        who = f"the Dask worker at {printable(address)}"

        async def ask(*call: Any) -> Any:
            while self._workers.get(address) is worker:
                answer = (await self._client.run(*call, workers=[address], on_error="return"))[address]
                if isinstance(answer, InputError):
                    raise answer
                if "ModuleNotFoundError" in repr(answer) or "ImportError" in repr(answer):  # Dask may send only text
                    raise _lacks_ngtui(who, answer)
                if not isinstance(answer, Exception):
                    return answer
                if not isinstance(answer, OSError):
                    raise RunError(f"{who} failed: {printable(answer)}. See its log.")
                await asyncio.sleep(_POLL_SECONDS)  # it is stopped, or on its way out
            raise asyncio.CancelledError

        if (theirs := await ask(remote.build)) != remote.build():
            raise remote.mismatch(who, theirs, remote.build())
        worker.capacity = await ask(remote.capacity, *self._needs)
        self._hand_out()

    def _mention_silent_workers(self) -> None:
        now = time.monotonic()
        for address, worker in self._workers.items():
            if not worker.capacity and not worker.noted and now - worker.joined > _NOTE_SECONDS:
                worker.noted = True
                words = f"the Dask worker at {printable(address)} does not answer, and gets no work until it does."
                self._networks.note([Note(words)])
        unheard = [not one.capacity and now - one.joined > _SILENCE_SECONDS for one in self._workers.values()]
        if unheard and all(unheard):
            raise RunError(f"no worker of {self._name} answers. Resume or restart them, then try again.")

    def _forget(self, address: str) -> None:
        for task, batch in self._workers.pop(address).batches.items():
            task.cancel()
            self._waiting.appendleft((batch, True))
        if not any(worker.batches for worker in self._workers.values()):
            self._job = None  # Dask restores it only on a worker that was there at the loss

    def _hand_out(self) -> None:
        ready = {address: worker for address, worker in self._workers.items() if worker.capacity}
        self._capacity = sum(worker.capacity for worker in ready.values())
        while ready and self._waiting and not self._stopped:
            address = min(ready, key=lambda address: ready[address].load())
            # Short batches queue at the worker, to hide the round trip. Long ones wait here for whoever is free first.
            if ready[address].load() >= (2 if self._waiting[0][0].seconds < _SHORT_BATCH_SECONDS else 1):
                break
            batch, suspect = self._waiting.popleft()
            ready[address].batches[self._spawn(self._compute(address, ready[address], batch, suspect))] = batch

    def _held_job(self, address: str) -> Any:
        if self._job is None or self._job.status == "error":
            task = remote.hold, remote.build(), self._experiment, self._networks
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._job = self._client.submit(*task, pure=False, workers=[address], allow_other_workers=True)
        return self._job

    async def _compute(self, address: str, worker: _Worker, batch: Batch, suspect: bool) -> None:
        task = remote.run_batch, self._held_job(address), batch, suspect
        future = self._client.submit(*task, pure=False, workers=[address], retries=1 if suspect else _RETRIES)
        try:
            self._report(batch, await future)
        except self._dask.KilledWorker:
            self._waiting.appendleft((batch, True))
        except (InputError, RunError, MemoryError):
            raise
        except Exception as error:
            # Unless the task itself raised, the fetch broke, which the client's status may not show yet.
            failed = RunError(f"a Dask worker failed: {printable(error)}. See its log.")
            raise failed if future.status == "error" else self._lost() from None
        finally:
            future.release()
        del worker.batches[asyncio.current_task()]  # type: ignore[arg-type]
        self._hand_out()
