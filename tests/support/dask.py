"""A real scheduler and real workers, on loopback."""

import json
import os
import subprocess
import sys
import time


def wait_until(condition, seconds=90, pause=0.02):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause)


class Dask:
    def __init__(self, folder, env=None):
        self.folder, self.processes, file = folder, [], folder / "dask.json"
        self.scheduler = self._start("scheduler", "--port=0", f"--scheduler-file={file}", env=env)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *words, env=None, python=sys.executable):
        loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command, env = [python, "-m", "dask", *words, *loopback], os.environ | (env or {})
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=env, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_workers(self, count, env=None, options=("--nthreads=1", "--no-nanny"), python=sys.executable):
        from distributed import Client

        with Client(self.address) as client:
            before = set(client.nthreads())
            workers = [self._start("worker", self.address, *options, env=env, python=python) for _ in range(count)]
            wait_until(lambda: len(set(client.nthreads()) - before) == count)
        return workers

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()
