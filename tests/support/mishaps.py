"""Networks that bring trouble to the Dask worker that asks them for a graph."""

import os
import signal
import time

import psutil

from engine.networks.catalogue import Networks


class Crashing(Networks):
    def graph(self, setup, seed):
        os.kill(os.getpid(), signal.SIGKILL)


class Growing(Networks):
    def graph(self, setup, seed):
        self.ballast = b"x" * 400_000_000
        time.sleep(90)


class Preempted(Networks):
    """Kills the whole worker from under the batch, if it is one of the doomed."""

    def __init__(self, doomed):
        super().__init__()
        self.doomed = doomed

    def graph(self, setup, seed):
        for pid in {os.getpid(), os.getppid()} & set(self.doomed):
            psutil.Process(pid).kill()
            time.sleep(90)
        return super().graph(setup, seed)
