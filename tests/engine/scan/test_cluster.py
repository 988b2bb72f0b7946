"""Against a real scheduler and real workers, on loopback."""

import itertools
import json
import shutil
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import engine
import ngtui
from ngtui import scans
from ngtui.presets import library
from tests.support.dask import Dask, wait_until
from tests.support.terminal import NGTUI

distributed = pytest.importorskip("distributed")

SCAN = {"method": "agents", "measure": "equilibrium", "network": "edges.txt", "alpha": "0:1:9", "replicas": 20}
WORDS = [f"{name}={value}" for name, value in SCAN.items()]


def add_hanging_worker(dask):
    """It computes three batches, and never finishes the next. So a scan is under way for as long as a test likes."""

    def hang_after_three():
        from engine.scan import remote

        compute, computed = remote.compute, itertools.count()

        def compute_or_hang(*batch):
            if next(computed) == 3:
                (folder / "hanging").touch()
                threading.Event().wait()
            return compute(*batch)

        remote.compute = compute_or_hang

    (worker,), folder = dask.add_workers(1), dask.folder
    with distributed.Client(dask.address) as client:
        client.run(hang_after_three)
    return worker


def start_run(dask):
    command = [*NGTUI, "run", *WORDS, "--json", "--out=out", "--scheduler", dask.address]
    dask.processes.append(run := subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
    wait_until(lambda: list(Path("out").glob("*.batches")) or run.poll() is not None)
    return run


@pytest.fixture
def dask(tmp_path):
    # The workers run elsewhere, and are sent the network rather than its path.
    nx.write_edgelist(nx.barabasi_albert_graph(3000, 3, seed=1), "edges.txt", data=False)
    with Dask(tmp_path) as cluster:
        yield cluster


def test_workers_are_sent_the_game_itself(dask):
    dask.add_workers(1, {"PYTHONPATH": str(Path(engine.__file__).parents[1])})  # a new Python, as on a real cluster
    game = {"states": ["A", "B"], "meetings": ["A + B -> A + A : p"], "parameters": {"p": 0.1}}
    settings = {"game": [game, "voter"], "method": ["agents", "meanfield"], "p": [0.2, 0.5], "fields": 0, "n_a0": 0.1}
    there, here = (ngtui.run(**settings, t_max=5, by="state", scheduler=each).values for each in (dask.address, None))
    np.testing.assert_equal(there, here)
    assert there["n_a"][0, 1, :, -1] == pytest.approx(1 / (1 + 9 * np.exp([-1, -2.5])))


def test_a_lost_worker_costs_only_its_batches(dask):
    victim, run = add_hanging_worker(dask), start_run(dask)
    wait_until((dask.folder / "hanging").exists)
    dask.add_workers(1)
    assert run.poll() is None
    victim.kill()
    output, errors = run.communicate(timeout=120)
    assert run.returncode == 0, errors
    local = ngtui.run(**SCAN).values
    assert json.loads(output)["values"]["n_a"] == local["n_a"].tolist()

    with distributed.Client(dask.address) as client, distributed.get_task_stream(client) as stream:
        small = SCAN | {"replicas": 9, "each_replica": True}
        np.testing.assert_equal(ngtui.run(**small, scheduler=client).values, ngtui.run(**small).values)
        assert client.status == "running"
    assert sum("hold" in str(task["key"]) for task in stream.data) == 1 < len(stream.data)

    for divided in ({"by": "node"}, {"by": "degree", "network": "ba", "n": 200}):
        settings = SCAN | {"replicas": 5, "transient": 3, "periods": 1} | divided
        there, here = ngtui.run(**settings, scheduler=dask.address), ngtui.run(**settings)
        np.testing.assert_equal((there.axes, there.values), (here.axes, here.values))


def test_a_lost_scheduler_leaves_a_folder_that_resumes(dask):
    add_hanging_worker(dask)
    run = start_run(dask)
    dask.scheduler.kill()
    _, errors = run.communicate(timeout=120)
    assert run.returncode == 1
    assert "was lost" in errors
    assert "Traceback" not in errors
    np.testing.assert_equal(ngtui.run("out").values, ngtui.run(**SCAN).values)


def test_ctrl_c_saves_and_leaves_no_task_behind(dask):
    add_hanging_worker(dask)
    run = start_run(dask)
    run.send_signal(signal.SIGINT)
    _, errors = run.communicate(timeout=120)
    assert run.returncode == 128 + signal.SIGINT
    assert "Resume with: ngtui run out" in errors and "Traceback" not in errors
    assert scans.stored(library.load("out")).started.all()
    with distributed.Client(dask.address) as client:
        wait_until(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))


def test_a_link_that_breaks_at_any_request_is_blamed_on_the_scheduler(dask):
    """Each kind of request has its own connection, and may fail before the client knows that anything is lost."""

    def hang_up_on(request, dask_scheduler):
        dask_scheduler.handlers[request] = lambda comm, **_: comm.abort()

    dask.add_workers(1)
    for request in ("gather", "broadcast", "run_function"):  # last first, as each stays broken
        with distributed.Client(dask.address) as client:
            client.run_on_scheduler(hang_up_on, request)
        with pytest.raises(ngtui.RunError, match="the Dask scheduler at"):
            ngtui.run(alpha=[0.1, 0.2], scheduler=dask.address)


@pytest.mark.parametrize("tasks", [0, 1, 2], ids=["asking for a worker", "sending the networks", "sending a batch"])
def test_a_client_that_closes_before_a_task_is_sent_is_reported(dask, monkeypatch, tasks):
    dask.add_workers(1)
    with distributed.Client(dask.address) as client:
        submit, sent = client.submit, itertools.count()

        def close_then_submit(*task, **options):
            if next(sent) == tasks:
                client.status = "closed"  # `close` would wait for the very thread that submits
            return submit(*task, **options)

        monkeypatch.setattr(client, "submit", close_then_submit)
        with pytest.raises(ngtui.RunError, match="was lost"):
            ngtui.run(alpha=[0.1, 0.2], scheduler=client)
        client.status = "running"


def test_a_client_that_is_closed_during_a_scan_is_reported_without_a_traceback(dask, caplog):
    add_hanging_worker(dask)
    with ThreadPoolExecutor(1) as background:
        with distributed.Client(dask.address) as client:
            running = background.submit(ngtui.run, **SCAN, scheduler=client, out="out")
            wait_until(lambda: list(Path("out").glob("*.batches")) or running.done())
        with pytest.raises(ngtui.RunError, match="was lost"):
            running.result(timeout=90)
    assert "Traceback" not in caplog.text


def test_a_batch_that_fails_is_blamed_on_the_worker(dask):
    def break_batches():
        from engine.scan import remote

        def compute(*_):
            raise ConnectionError("no licence")

        remote.compute = compute

    dask.add_workers(1)
    with distributed.Client(dask.address) as client:
        client.run(break_batches)
    with pytest.raises(ngtui.RunError, match="a Dask worker failed: no licence"):
        ngtui.run(alpha=[0.1, 0.2], scheduler=dask.address)


def test_another_version_is_refused(dask, tmp_path):
    other = shutil.copytree(Path(engine.__file__).parent, tmp_path / "other/engine")
    (other / "__init__.py").write_text('__version__ = "0.0.1"')
    dask.add_workers(1, {"PYTHONPATH": str(other.parent)})
    with pytest.raises(ngtui.InputError, match=r"version mismatch.*0\.0\.1"):
        ngtui.run(**SCAN, scheduler=dask.address)


def test_an_unreachable_scheduler_is_reported(cli, monkeypatch):
    monkeypatch.setattr("engine.scan.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        status, _, errors = cli(
            "run", "alpha=[0.1,0.2]", "--out=out", f"--scheduler=tcp://127.0.0.1:{ours.getsockname()[1]}"
        )
    assert status == 1
    assert "cannot be reached" in errors
    assert cli("run", "out")[0] == 0
