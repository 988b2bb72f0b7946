"""A real scheduler and real workers, on loopback.

Importing Dask and numba costs seconds, so the processes are forked from a server that has done so once.
"""

import atexit
import json
import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import time
from functools import cache

import psutil

_PRELOADED = [
    *("pytest", "dask.cli", "distributed.cli.dask_scheduler", "distributed.cli.dask_worker"),
    *("engine.scan.remote", "engine.models.agents.batches", "engine.models.meanfield.run"),
]


def wait_until(condition, seconds=90, pause=0.05):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause)


@cache
def _fork_server():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    first = context.Process(target=signal.pause)
    first.start()
    server = psutil.Process(first.pid).parent()
    first.kill()
    first.join()
    atexit.register(server.wait)  # only then does `time make test` count its children
    atexit.register(server.kill)
    return context


def _run_dask(words, folder, env):
    import dask

    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    os.environ.clear()
    os.environ.update(env)
    dask.config.refresh()
    sys.argv = ["dask", *words]
    runpy.run_module("dask", run_name="__main__")


class _Forked:
    """The command `dask`, with the methods of a Popen that the tests use."""

    def __init__(self, words, folder, env):
        self._process = _fork_server().Process(target=_run_dask, args=(words, folder, env))
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=90):
        self._process.join(timeout)
        assert self.poll() is not None
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


class Dask:
    """A process that is given its own PYTHONPATH in `env` is not forked, but starts a new Python."""

    def __init__(self, folder, env=None):
        self.folder, self.processes, file = folder, [], folder / "dask.json"
        self.scheduler = self._start("scheduler", "--port=0", f"--scheduler-file={file}", env=env or {})
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *words, env):
        words += "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
        if "PYTHONPATH" in env:
            command = [sys.executable, "-m", "dask", *words]
            process = subprocess.Popen(command, cwd=self.folder, env=os.environ | env, stderr=subprocess.DEVNULL)
        else:
            process = _Forked(words, self.folder, os.environ | env)
        self.processes.append(process)
        return process

    def add_workers(self, count, env=None, options=("--nthreads=1", "--no-nanny")):
        from distributed import Client

        with Client(self.address) as client:
            before = set(client.nthreads())
            workers = [self._start("worker", self.address, *options, env=env or {}) for _ in range(count)]
            wait_until(lambda: len(set(client.nthreads()) - before) == count)
        return workers

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()
