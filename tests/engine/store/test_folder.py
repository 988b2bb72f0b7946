import json
import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ngtui
from engine.store import lock, records
from engine.store.folder import Writer
from ngtui import scans
from ngtui.presets import library
from tests.support.folders import saved_bytes
from tests.support.terminal import NGTUI

SMALL = {"method": "agents", "measure": "equilibrium", "n": 50, "alpha": "0:1:300", "replicas": 4}
SMALL |= {"transient": 200, "noise": "shared"}
LONG = SMALL | {"n": 4000, "replicas": 90}
OUT = Path("out")


def start(settings, *more, **options):
    words = [f"{name}={value}" for name, value in settings.items()]
    return subprocess.Popen(
        [*NGTUI, "run", *words, "--json", "--out=out", *more],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def wait_for(pattern, process):
    while not list(OUT.glob(pattern)):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


def contents():
    return {path.name: path.read_bytes() for path in OUT.iterdir()}


def test_a_finished_folder_is_read_and_not_touched(monkeypatch):
    first, before = ngtui.run(**SMALL, out=OUT), contents()
    monkeypatch.setattr("engine.scan.threads.compute", None)
    for again in (ngtui.run(OUT), ngtui.run(**SMALL, seed=1, out=OUT)):
        np.testing.assert_equal(again.values, first.values)
    assert contents() == before


def test_kill_9_at_random_moments_changes_no_number():
    """The kills follow the run's own steps, so that they fall among its saves on a machine of any speed."""
    moments, kills, sizes_left = random.Random(1), 0, set()
    for landmark in [lambda: set(OUT.glob(lock.PATTERN)), lambda: saved_bytes(OUT)] * 7:
        before = landmark()
        with start(LONG, "--workers=1") as process:
            while process.poll() is None and landmark() == before:
                time.sleep(0.002)
            time.sleep(0.6 * moments.random() ** 3)
            process.kill()
            kills += process.wait() == -signal.SIGKILL
            assert "damaged" not in process.stderr.read()
        sizes_left.add(saved_bytes(OUT))
    assert kills >= 5
    assert len(sizes_left) >= 5
    np.testing.assert_equal(ngtui.run(**LONG, out=OUT).values, ngtui.run(**LONG).values)
    assert len(contents()) < 25


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1])
def test_a_signal_saves_and_ends(number):
    with start(
        LONG | {"replicas": 100_000}, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    ) as process:
        wait_for("*.batches", process)
        process.send_signal(number)
        output, errors = process.communicate(timeout=20)
    assert (process.returncode, output) == (128 + number, "")
    assert "Resume with: ngtui run out" in errors
    assert not list(OUT.glob(lock.PATTERN))
    assert scans.stored(library.load(OUT)).started.any()


def test_a_second_writer_is_refused():
    endless = LONG | {"replicas": 100_000}
    with start(endless) as process:
        wait_for("*.batches", process)
        try:
            with pytest.raises(ngtui.InputError, match=f"being written by process {process.pid}"):
                ngtui.run(**endless, out=OUT)
        finally:
            process.kill()


def test_a_writer_on_another_node_is_judged_by_its_heartbeat(monkeypatch):
    monkeypatch.setattr(lock, "WATCH", 0.3)
    OUT.mkdir()
    theirs = OUT / "writer-3.lock"
    theirs.write_text(json.dumps({"machine": "node7 x", "pid": 1, "started": 0}))
    # The clock stands still, and the other writer's heart beats while we sleep.
    clock = SimpleNamespace(time=time.time, monotonic=lambda: 0, sleep=lambda _: os.utime(theirs, (0, time.time() + 5)))
    with monkeypatch.context() as alive, pytest.raises(lock.FolderBusy, match="node7"):
        alive.setattr(lock, "time", clock)
        lock.Lock(OUT)
    assert lock.Lock(OUT).held
    assert not theirs.exists()


@pytest.mark.parametrize("harm", ["flip", "cut", "empty", "zeros"])
def test_damage_is_recomputed_with_a_warning(harm):
    whole = ngtui.run(**SMALL, out=OUT).values
    (file,) = OUT.glob("*.batches")
    data = file.read_bytes()
    count = len(records.decode(data)[0])
    harmed = {"flip": data[:500] + b"\xff\xfe" + data[502:], "cut": data[:-9], "empty": b"", "zeros": bytes(len(data))}[
        harm
    ]
    file.write_bytes(harmed)
    assert len(records.decode(harmed)[0]) == (count - 1 if harm in ("flip", "cut") else 0)
    with pytest.warns(UserWarning, match="damaged"):
        np.testing.assert_equal(ngtui.run(OUT).values, whole)
    assert scans.stored(library.load(OUT)).complete
    assert not any(records.decode(file.read_bytes())[1] for file in OUT.glob("*.batches"))


def edit_manifest(**changes):
    (OUT / "ngtui.json").write_text(json.dumps(json.loads((OUT / "ngtui.json").read_text()) | changes))


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (lambda: None, {"seed": 2}, "different experiment: seed"),
        (lambda: edit_manifest(format=6), {}, "newer ngtui"),
        (lambda: (OUT / "ngtui.json").write_text("{"), {}, "damaged"),
        (lambda: (OUT / "ngtui.json").rename(OUT / "thesis.tex"), {}, "other files"),
        (lambda: edit_manifest(source="0" * 16), {}, "another version"),
        (lambda: Path("ring.txt").write_text("1 2\n2 3\n"), {}, "network file has changed"),
    ],
)
def test_a_folder_that_is_not_ours_is_refused_untouched(change, settings, words):
    Path("ring.txt").write_text("1 2\n2 3\n3 1\n")
    experiment = {"method": "agents", "network": "ring.txt", "replicas": 3, "out": OUT}
    ngtui.run(**experiment)
    change()
    before = contents()
    with pytest.raises(ngtui.InputError, match=words):
        ngtui.run(**experiment, **settings)
    assert contents() == before


def test_results_outlive_their_network_file():
    Path("ring.txt").write_text("1 2\n2 3\n3 1\n")
    first = ngtui.run(method="agents", network="ring.txt", out=OUT)
    Path("ring.txt").rename("moved.txt")
    np.testing.assert_equal(ngtui.run(OUT).values, first.values)
    np.testing.assert_equal(ngtui.run(method="agents", network="moved.txt", out=OUT).values, first.values)


def test_a_full_disk_stops_clearly_and_resumes():
    settings = LONG | {"replicas": 60}
    ngtui.run(**SMALL)  # so that no kernel has to be written to the cache under the limit
    with start(settings, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))) as process:
        _, errors = process.communicate(timeout=90)
    assert process.returncode == 1
    assert "is full" in errors
    assert "Traceback" not in errors
    np.testing.assert_equal(ngtui.run(OUT).values, ngtui.run(**settings).values)


def test_the_number_of_files_grows_slowly(monkeypatch):
    monkeypatch.setattr("engine.store.folder._SAVE_EVERY", 0)
    monkeypatch.setattr("engine.store.folder._SMALLEST_FULL_FILE", 1000)
    saves = []
    monkeypatch.setattr(Writer, "add", lambda self, outcome, add=Writer.add: saves.append(add(self, outcome)))
    ngtui.run(method="agents", n=10, samples=9, seed="1:400:400", out=OUT)
    assert len(saves) == 400
    assert len(contents()) < 30
