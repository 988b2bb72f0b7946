"""Whether a writer is alive does not depend on what the clock says."""

import itertools
import json
import os
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from engine.store import lock


def with_clock(monkeypatch, step, sleep):
    ticks = itertools.count()
    clock = SimpleNamespace(time=lambda: time.time() + step, monotonic=lambda: next(ticks) / 10, sleep=sleep)
    monkeypatch.setattr(lock, "time", clock)


@pytest.mark.parametrize("step", [-3600, 3600])
def test_a_writer_on_this_machine_outlives_a_step_of_the_clock_even_if_it_is_suspended(monkeypatch, request, step):
    monkeypatch.setattr(lock, "HEARTBEAT", 1e6)
    request.addfinalizer(lock.Lock(Path.cwd()).release)
    booted, created = psutil.boot_time(), psutil.Process().create_time()
    monkeypatch.setattr(psutil, "boot_time", lambda: booted + step)  # Linux works out both from the present time
    monkeypatch.setattr(psutil.Process, "create_time", lambda *_, **__: created + step)
    with_clock(monkeypatch, step, sleep=lambda _: None)
    assert f"process {os.getpid()}" in lock.writer_of(Path.cwd())
    with pytest.raises(lock.FolderBusy):
        lock.Lock(Path.cwd())


@pytest.mark.parametrize("step", [-3600, 3600])
@pytest.mark.parametrize("patience", [0, lock.WATCH])
@pytest.mark.parametrize("is_alive", [True, False])
def test_only_its_heartbeat_tells_about_a_writer_on_another_machine(monkeypatch, step, patience, is_alive):
    def sleep(_):
        if is_alive:
            os.utime(theirs, (0, theirs.stat().st_mtime + 1))

    theirs = Path.cwd() / "writer-1.lock"
    theirs.write_text(json.dumps({"machine": "node7 x", "pid": 1, "started": 0}))
    with_clock(monkeypatch, step, sleep)
    assert lock.writer_of(Path.cwd(), patience) == ("process 1 on node7" if is_alive else None)
