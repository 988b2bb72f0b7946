"""Computes the batches of a scan on Dask distributed. This is the client's side, and `remote` is the workers'.

Dask decides where and when a batch runs, and an adaptive cluster grows with the batches that wait. A batch is only
submitted again where Dask would give up on it, after the loss of a few workers, or would leave it on a paused worker.
"""

import asyncio
import logging
import time
import warnings
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from engine.basics.control import Control
from engine.basics.errors import InputError, RunError, missing_extra
from engine.basics.text import Note, printable
from engine.basics.words import size_text
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.networks.size import check_generated_networks
from engine.scan import remote
from engine.scan.moments import BatchResult
from engine.scan.plan import Batch
from engine.scan.threads import Availability

T = TypeVar("T")

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_NOTE_SECONDS = 5
_STALL_SECONDS = 15
"""How long Dask is given to free the memory of paused workers."""
_SILENCE_SECONDS = 45
_LONG_BATCH_SECONDS = 60
_MOST_DEATHS = 10
"""After this many workers have died under one batch, the batch is taken to be what kills them."""


class Cluster:
    """The coroutines run in the thread of the Dask client, so a scheduler that hangs never holds up saving."""

    local = False
    backlog = 2000  # a minute of the shortest batches, so that an adaptive cluster sees a reason to grow

    def __init__(self, scheduler: Any) -> None:
        """`scheduler` is an address or a distributed.Client, which is left open."""
        try:
            import distributed
        except ImportError:
            raise missing_extra("--scheduler", "distributed", "cluster") from None
        self._dask, self._scheduler = distributed, scheduler
        address = scheduler if isinstance(scheduler, str) else "the client's address"
        self._name = f"the Dask scheduler at {printable(address)}"
        self._job: Any = None
        """The task that holds the experiment and its networks on the cluster. Every batch depends on it."""
        self._submitted: dict[str, Any] = {}
        """Dask's futures that are being awaited, by key, oldest first."""
        self._threads = 0
        self._paused: dict[str, Any] = {}
        """The scheduler's description of each worker that it has paused, by address."""
        self._stalled_since: dict[str, float] = {}
        """For each of those that runs no task whose end could free memory."""
        self._may_submit = asyncio.Event()

    def start(self, experiment: Experiment, networks: Networks, control: Control) -> None:
        check_generated_networks(experiment)
        self._experiment = Experiment(experiment.given, experiment.cases, experiment.games)  # without its caches
        self._networks, self._control = networks, control
        self._client = self._connect() if isinstance(self._scheduler, str) else self._scheduler
        self._heard_at = self._moved_at = time.monotonic()
        self._watching = self._spawn(self._watch)
        self._checking = self._spawn(self._check_cluster)

    def submit(self, batch: Batch) -> Future[BatchResult]:
        return self._spawn(self._compute, batch)

    def status(self) -> Availability:
        silent, still = time.monotonic() - self._heard_at, time.monotonic() - self._moved_at
        if self._client.status != "running" or silent > _SILENCE_SECONDS:
            raise self._lost()
        if self._watching.done():
            self._watching.result()  # raises what ended it
        if silent > _NOTE_SECONDS:
            words = f"Waiting for {self._name}, which does not answer. After {_SILENCE_SECONDS} s the run ends."
            return Availability(self._threads, "waiting for the scheduler", words)
        if not self._threads:
            advice = "Its jobs may still be queued. If none were asked for, start workers, or call scale() or adapt()."
            cause = "Dask has paused them for lack of memory." if self._paused else f"{self._name} has none. {advice}"
            words = f"Waiting for workers: {cause}" if still > _NOTE_SECONDS else ""
            return Availability(0, "waiting for workers", words)
        words = (
            "Waiting for the Dask workers, which have finished no batch for a minute. Batches may be long, or the "
            "workers busy with other tasks. Dask drops a frozen worker after its worker-ttl, five minutes by default."
        )
        return Availability(self._threads, "", words if still > _LONG_BATCH_SECONDS else "")

    def stop(self) -> None:
        with suppress(Exception):  # it may not have started, or have lost its scheduler
            self._watching.cancel()
            self._checking.cancel()
            self._client.loop.add_callback(setattr, self, "_job", None)  # after any batch that is about to need it
            if self._client is not self._scheduler:
                self._client.close(timeout=0.5)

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

    def _lost(self, cause: str = "was lost") -> RunError:
        return RunError(f"{self._name} {cause}. Check that it runs, then try again.")

    def _spawn(self, work: Callable[..., Awaitable[T]], *arguments: Any) -> Future[T]:
        """Any failure that has no message of its own comes from a request that the scheduler did not answer."""

        async def explained() -> T:
            try:
                return await work(*arguments)
            except (InputError, RunError, MemoryError):
                raise
            except Exception as error:
                raise self._lost() from error

        if self._client.status != "running":
            raise self._lost()
        return asyncio.run_coroutine_threadsafe(explained(), self._client.loop.asyncio_loop)

    async def _compute(self, batch: Batch) -> BatchResult:
        await asyncio.shield(asyncio.wrap_future(self._checking))
        result: BatchResult = await self._result_of(lambda: (remote.run_batch, self._held_job(), batch))
        self._moved_at = time.monotonic()
        return result

    def _held_job(self) -> Any:
        if self._job is None or self._job.status in ("error", "cancelled"):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                inputs = remote.build(), self._experiment, self._networks
                self._job = self._client.submit(remote.hold, *inputs, pure=False)
        return self._job

    async def _result_of(self, task: Callable[[], tuple[Any, ...]]) -> Any:
        """Submits a function with its arguments, and does so again if it is withdrawn or its workers die."""
        deaths = 0
        while deaths < _MOST_DEATHS:
            await self._may_submit.wait()
            future = self._client.submit(*task(), pure=False, fifo_timeout=0)
            self._submitted[future.key] = future
            try:
                return await future
            except self._dask.KilledWorker as error:
                deaths += error.allowed_failures + 1
                await asyncio.sleep(2 * _POLL_SECONDS)  # the other workers of a job that was killed may be dying too
            except Exception as error:
                if future.status == "error" and not isinstance(error, InputError | RunError | MemoryError):
                    await self._check_workers()
                    raise RunError(f"a Dask worker failed: {printable(error)}. See its log.") from None
                if not future.cancelled():
                    raise
            finally:
                self._submitted.pop(future.key).release()
        await self._check_workers()
        raise RunError(
            f"{deaths} Dask workers died under the same batch. Give each worker more memory or a longer wall time, "
            "or lower n or degree. If neither is short, see the workers' logs."
        )

    async def _check_cluster(self) -> None:
        """A task that cannot be unpickled breaks whoever gets it, so none of ours is sent before this has passed."""
        try:
            remote.check(self._name, await self._client.run_on_scheduler(remote.source), remote.source())
        except (ImportError, AttributeError) as error:
            raise _lacks_ngtui(self._name, error) from None
        except ValueError:
            pass  # the site does not let clients call it
        # An adaptive cluster starts a worker for any task, and keeps its last worker while that holds a result.
        held = self._client.submit(int, pure=False)
        try:
            await self._result_of(lambda: (int,))
            await self._check_workers()
        finally:
            held.release()

    async def _check_workers(self) -> None:
        for address, answer in (await self._client.run(remote.build, on_error="return")).items():
            worker = f"the Dask worker at {printable(address)}"
            if isinstance(answer, str):
                remote.check(worker, answer, remote.build())
            elif "ModuleNotFoundError" in repr(answer) or "ImportError" in repr(answer):  # Dask may send only text
                raise _lacks_ngtui(worker, answer)

    async def _watch(self) -> None:
        """Counts the threads, and withdraws the tasks that would otherwise wait for ever or run during a pause."""
        while True:
            with suppress(OSError):  # `status` decides when the silence has been too long
                workers = (await self._client.scheduler.identity())["workers"]
                self._heard_at = time.monotonic()
                self._threads = sum(each["nthreads"] for each in workers.values() if each["status"] == "running")
                self._paused = {address: each for address, each in workers.items() if each["status"] == "paused"}
                withdrawn = await self._stranded(len(workers))
                if self._control.paused:
                    self._may_submit.clear()
                    self._moved_at = time.monotonic()
                    withdrawn += list(self._submitted.values())[2 * self._threads :]
                else:
                    self._may_submit.set()
                if withdrawn:
                    await self._client.cancel(withdrawn)
            await asyncio.sleep(_POLL_SECONDS)

    async def _stranded(self, workers: int) -> list[Any]:
        """Our tasks on stalled workers. Raises RunError if all workers have stalled."""
        now = time.monotonic()
        self._stalled_since = {
            address: self._stalled_since.get(address, now)
            for address, worker in self._paused.items()
            if not worker["metrics"]["task_counts"].get("executing")
        }
        stalled = [address for address, since in self._stalled_since.items() if now - since > _NOTE_SECONDS]
        if not stalled:
            return []
        worker = self._paused[stalled[0]]
        trouble = f"Dask has paused the worker at {printable(stalled[0])} for lack of memory"
        remedy = "Raise each worker's --memory-limit, or memory= in dask-jobqueue."
        if len(stalled) == workers and now - max(self._stalled_since.values()) > _STALL_SECONDS:
            memory = f"{size_text(worker['metrics']['memory'])} of its {size_text(worker['memory_limit'])}"
            raise RunError(f"no Dask worker can go on. {trouble}: it uses {memory} even while idle. {remedy}")
        self._networks.note([Note(f"{trouble}, so its batches go to other workers. {remedy}")])
        held = {key for keys in (await self._client.processing(stalled)).values() for key in keys}
        return [future for future in (self._job, *self._submitted.values()) if future and future.key in held]


def _lacks_ngtui(who: str, error: object) -> InputError:
    return InputError(
        f"{who} has no ngtui, or another version ({printable(error)}). "
        f"Start it from an environment with {remote.source()}: the scheduler and every worker need it."
    )
