"""A scan on Dask either moves, or says what it waits for: with no workers, paused ones, or frozen ones."""

import math
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import Cancelled
from engine.experiment import Experiment
from engine.scan import cluster
from engine.scan.runner import Scan
from ngtui.formatting import progress_line
from tests.support.dask import Dask, wait_until
from tests.support.mishaps import Swelling, has_memory_again, run_short_of_memory
from tests.support.terminal import NGTUI

distributed = pytest.importorskip("distributed")

SCAN = {"method": "agents", "measure": "equilibrium", "n": 200, "replicas": 12}
LOOPBACK = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
WITH_A_LIMIT = ("--nthreads=1", "--no-nanny", "--memory-limit=2GB")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "_NOTE_SECONDS", 0.5)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.1)


@pytest.fixture
def dask(tmp_path):
    with Dask(tmp_path) as started:
        yield started


@pytest.fixture
def client(dask):
    with distributed.Client(dask.address, set_as_default=False) as connected:
        yield connected


@contextmanager
def scanning(scheduler, networks=None):
    """The scan must end, with the numbers of a local run, once the block has."""
    scan = Scan(Experiment().override(SCAN), cluster.Cluster(scheduler), None, networks)
    with ThreadPoolExecutor(1) as background:
        running = background.submit(scan.run)
        try:
            yield scan
            running.result(timeout=90)
        finally:
            scan.cancel()
    np.testing.assert_equal(scan.snapshot().values, ngtui.run(**SCAN).values)
    assert not scan.progress.waiting


def statuses(client):
    return sorted(worker["status"] for worker in client.scheduler_info()["workers"].values())


def test_an_adaptive_cluster_grows_from_nothing_and_shrinks_again():
    with distributed.LocalCluster(n_workers=0, processes=False, **LOOPBACK) as local, local.get_client() as client:
        local.adapt(minimum=0, maximum=2, interval="100ms")
        with scanning(client):
            pass
        wait_until(lambda: not local.scheduler.tasks and not local.scheduler.workers)


def test_dask_sees_enough_of_a_long_scan_to_want_more_workers_unless_it_is_paused(dask, client, monkeypatch):
    """Each task is costly to submit, so it has an eighth as many batches, each eight times as long as the shortest."""

    def asked(question):
        return client.run_on_scheduler(lambda dask_scheduler: question(dask_scheduler))

    monkeypatch.setattr(cluster.Cluster, "backlog", cluster.Cluster.backlog // 8)
    dask.add_workers(1)
    scan = Scan(Experiment().override(SCAN | {"n": 80_000, "replicas": 10**6}), cluster.Cluster(client))
    with ThreadPoolExecutor(1) as background:
        running = background.submit(scan.run)
        try:
            for _ in range(2):
                scan.control.pause(False)
                wait_until(lambda: scan.progress.runs > 2 and asked(lambda each: each.adaptive_target()) > 1)
                scan.control.pause(True)
                wait_until(lambda: asked(lambda each: len(each.tasks)) <= 1)
                assert scan.progress.runs < cluster.Cluster.backlog
        finally:
            scan.cancel()
        assert isinstance(running.exception(90), Cancelled)
    wait_until(lambda: not asked(lambda each: len(each.tasks)))  # although the client stays open


def test_a_paused_worker_finishes_the_batch_that_it_has_started_and_others_do_the_rest(dask, client, tmp_path):
    (short,) = dask.add_workers(1, options=WITH_A_LIMIT)
    with scanning(dask.address, Swelling([short.pid], tmp_path)) as scan:
        wait_until(lambda: statuses(client) == ["paused"])
        dask.add_workers(1)
        wait_until(lambda: scan.progress.share)
        (tmp_path / "may-end").touch()
    assert (tmp_path / "started").read_text() == "a batch\n"


@pytest.mark.parametrize("kind", ["int", "hold", "run_batch"])
def test_a_worker_that_is_paused_as_a_task_arrives_does_not_hold_up_the_others(dask, client, kind, monkeypatch):
    def pause_at_the_task(dask_worker):
        start = dask_worker.stream_handlers["compute-task"]

        def pause_first(**task):
            if task["key"].startswith(kind):
                run_short_of_memory(dask_worker)
                dask_worker.status = distributed.Status.paused
            start(**task)

        dask_worker.stream_handlers["compute-task"] = pause_first

    monkeypatch.setattr(cluster, "_STALL_SECONDS", math.inf)
    dask.add_workers(1, options=WITH_A_LIMIT)
    client.run(pause_at_the_task)
    with scanning(dask.address) as scan:
        wait_until(lambda: scan.notes and "paused them for lack of memory" in scan.progress.waiting)
        assert "so its batches go to other workers" in scan.notes[0]
        dask.add_workers(1)


def test_the_batches_of_a_frozen_worker_are_computed_once_dask_has_dropped_it(dask, client, tmp_path):
    (frozen,) = dask.add_workers(1, options=WITH_A_LIMIT)
    (address,) = client.nthreads()
    with scanning(dask.address, Swelling([frozen.pid], tmp_path)):
        wait_until((tmp_path / "started").exists)
        frozen.send_signal(signal.SIGSTOP)
        dask.add_workers(1)
        client.sync(client.scheduler.unregister, address=address, stimulus_id="as after the worker-ttl")


def test_paused_workers_end_the_run_with_a_remedy_and_a_folder_that_resumes(dask, client, cli, monkeypatch):
    monkeypatch.setattr(cluster, "_STALL_SECONDS", 0)
    dask.add_workers(2, options=WITH_A_LIMIT)
    client.run(run_short_of_memory)
    wait_until(lambda: statuses(client) == ["paused"] * 2)
    words = [f"{name}={value}" for name, value in SCAN.items()]
    status, _, errors = cli("run", *words, "--out=out", f"--scheduler={dask.address}")
    assert status == 1
    assert "lack of memory" in errors and "of its 2.0 GB" in errors and "--memory-limit" in errors
    assert "Resume with: ngtui run out" in errors
    client.run(has_memory_again)
    wait_until(lambda: statuses(client) == ["running"] * 2)
    np.testing.assert_equal(ngtui.run("out", scheduler=client).values, ngtui.run(**SCAN).values)


def test_each_thing_that_holds_a_scan_up_is_named(dask, client, tmp_path, monkeypatch):
    def says(words):
        wait_until(lambda: words in scan.progress.waiting)
        return progress_line(scan.progress, 80)

    def someone_elses_task():
        while not (tmp_path / "others-may-end").exists():
            time.sleep(0.05)

    monkeypatch.setattr(cluster, "_LONG_BATCH_SECONDS", 0)
    theirs = client.submit(someone_elses_task, priority=1)
    with scanning(dask.address) as scan:
        assert says("has none") == "waiting for workers…"
        dask.scheduler.send_signal(signal.SIGSTOP)
        assert says(f"{dask.address}, which does not answer") == "waiting for the scheduler…"
        dask.scheduler.send_signal(signal.SIGCONT)
        dask.add_workers(1)
        says("busy with other tasks")
        (tmp_path / "others-may-end").touch()
        theirs.result()


def test_python_and_the_command_line_tell_of_a_wait_while_it_lasts(dask, caplog):
    log, command = Path("log"), [*NGTUI, "run", "alpha=[0.1,0.2]", f"--scheduler={dask.address}"]
    with log.open("w") as errors, ThreadPoolExecutor(1) as background:
        dask.processes.append(run := subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors))
        result = background.submit(ngtui.run, alpha=[0.1, 0.2], scheduler=dask.address)
        try:
            wait_until(lambda: "Waiting for workers" in caplog.text and "Waiting for workers" in log.read_text())
        finally:
            dask.add_workers(1)
        np.testing.assert_equal(result.result(timeout=90).values, ngtui.run(alpha=[0.1, 0.2]).values)
    assert run.wait(90) == 0
    assert caplog.text.count("Waiting for workers") == log.read_text().count("Waiting for workers") == 1
