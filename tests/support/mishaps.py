"""Networks that bring trouble to the Dask worker that asks them for a graph."""

import os
import signal

from engine.networks.catalogue import Networks
from tests.support.dask import wait_until


class Crashing(Networks):
    def graph(self, setup, seed):
        os.kill(os.getpid(), signal.SIGKILL)


def run_short_of_memory(dask_worker):
    """Dask's own monitor then pauses the worker."""
    dask_worker.memory_manager.memory_pause_fraction = 1e-6


def has_memory_again(dask_worker):
    dask_worker.memory_manager.memory_pause_fraction = 0.8


class Swelling(Networks):
    """A batch on one of these workers leaves it short of memory, and lasts until a file says that it may end."""

    def __init__(self, doomed, folder):
        super().__init__()
        self.doomed, self.folder = doomed, folder

    def graphs(self, setup, seeds):
        if os.getpid() in self.doomed:
            from distributed import get_worker

            with (self.folder / "started").open("a") as log:
                log.write("a batch\n")
            run_short_of_memory(get_worker())
            wait_until((self.folder / "may-end").exists)
        return super().graphs(setup, seeds)


class Preempted(Networks):
    """Kills the worker from under the batch, if it is one of the doomed."""

    def __init__(self, doomed):
        super().__init__()
        self.doomed = doomed

    def graph(self, setup, seed):
        if os.getpid() in self.doomed:
            os.kill(os.getpid(), signal.SIGKILL)
        return super().graph(setup, seed)
