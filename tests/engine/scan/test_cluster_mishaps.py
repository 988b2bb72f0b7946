"""Workers that are pre-empted, short of memory or differently installed."""

import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import engine
import ngtui
from engine.experiment import Experiment
from engine.scan import cluster, remote
from engine.scan.runner import Scan
from tests.support.dask import Dask, wait_until
from tests.support.mishaps import Crashing, Preempted

distributed = pytest.importorskip("distributed")

ONE_BATCH = {"method": "agents", "measure": "equilibrium", "n": 200, "replicas": 1}


@pytest.fixture
def dask(tmp_path):
    with Dask(tmp_path, {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}) as started:
        yield started


def scan_on(dask, networks=None):
    return Scan(Experiment().override(ONE_BATCH), cluster.Cluster(dask.address), None, networks)


def starting_with(folder, code):
    """The environment of a Python that first runs `code`."""
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": f"{folder}{os.pathsep}{Path(engine.__file__).parents[1]}"}


def test_more_workers_may_be_preempted_under_a_batch_than_dask_allows(dask):
    doomed = dask.add_workers(3)
    scan = scan_on(dask, Preempted([worker.pid for worker in doomed]))
    with ThreadPoolExecutor(1) as background:
        running = background.submit(scan.run)
        try:
            wait_until(lambda: running.done() or all(worker.poll() is not None for worker in doomed))
            dask.add_workers(1)
            running.result(timeout=60)
        finally:
            scan.cancel()
    np.testing.assert_equal(scan.snapshot().values, ngtui.run(**ONE_BATCH).values)


def test_a_batch_that_keeps_killing_workers_ends_the_scan(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_MOST_DEATHS", 4)
    workers = dask.add_workers(5)
    with pytest.raises(ngtui.RunError, match=r"4 Dask workers died under the same batch.*more memory"):
        scan_on(dask, Crashing()).run()
    wait_until(lambda: [worker.poll() for worker in workers].count(-signal.SIGKILL) == 4)


def test_a_worker_of_another_version_that_joins_later_is_refused(dask, tmp_path):
    (first,) = dask.add_workers(1)
    scan = scan_on(dask, Preempted([first.pid]))
    with ThreadPoolExecutor(1) as background:
        running = background.submit(scan.run)
        try:
            first.wait(90)
            dask.add_workers(1, starting_with(tmp_path / "other", "import engine; engine.__version__ = '0.0.1'"))
            with pytest.raises(ngtui.InputError, match=r"version mismatch: the Dask worker at .*0\.0\.1"):
                running.result(timeout=90)
        finally:
            scan.cancel()


def test_a_worker_on_another_python_is_refused(dask, tmp_path):
    other = "import sys, engine.scan.remote as r, types; r.sys = types.SimpleNamespace(version_info=(3, 99))"
    dask.add_workers(1, starting_with(tmp_path / "other", other))
    with pytest.raises(ngtui.InputError, match=r"version mismatch: the Dask worker at .* on Python 3\.99"):
        scan_on(dask).run()


def test_only_names_travel_and_a_small_worker_is_refused(dask, monkeypatch):
    dask.add_workers(1, options=["--nthreads=2", "--no-nanny", "--memory-limit=800MiB"])
    with distributed.Client(dask.address) as client:
        sent = []
        for name in ("run", "run_on_scheduler", "submit"):
            send = getattr(client, name)
            monkeypatch.setattr(
                client, name, lambda *call, send=send, **how: sent.append(call[0]) or send(*call, **how)
            )
        ngtui.run(alpha=[0.1, 0.2], scheduler=client)
        assert sent
        assert [pickle.loads(pickle.dumps(function)) for function in sent] == sent
        with pytest.raises(ngtui.InputError, match=r"one batch needs about 960\.0 MB.*--memory-limit"):
            ngtui.run(method="agents", network="er", n=1e7, replicas=4, scheduler=client)


def test_whoever_lacks_ngtui_is_named(dask, tmp_path):
    without = starting_with(tmp_path / "without", "import sys; sys.modules['engine'] = None")
    dask.add_workers(1, without)
    with pytest.raises(ngtui.InputError, match=r"^the Dask worker at \S+ has no ngtui"):
        scan_on(dask).run()
    with (
        Dask(tmp_path / "without", without) as bare,
        pytest.raises(ngtui.InputError, match=r"^the Dask scheduler.*no ng"),
    ):
        scan_on(bare).run()


def test_batches_wait_for_room_whichever_scan_they_are_of(monkeypatch):
    monkeypatch.setattr("engine.basics.allowance.memory", lambda: 10)
    room, pair, inside = remote.MemoryBudget(), threading.Barrier(2), []

    def batch(number):
        with room.taking(4, float("inf")):
            inside.append(number)
            pair.wait(60)  # two do run at once
            company = len(inside)
            pair.wait(60)
            inside.remove(number)
        return company

    with ThreadPoolExecutor(8) as threads:
        assert set(threads.map(batch, range(8))) == {2}
