"""The explorer compiles ahead, and keeps out of the user's way."""

import os
import signal
import sys
import threading

import psutil
import pytest

from engine.compiled import cache_files
from engine.experiment import Experiment
from ngtui.background import in_thread
from ngtui.cli import arguments, explore
from ngtui.precompile import receipts, when_idle
from ngtui.precompile.process import CompilingProcess
from tests.support.dask import wait_until
from tests.support.terminal import Terminal
from tests.support.warmups import SHORT, compiling_children, has_ended, own_cache, shortened


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = own_cache(tmp_path, monkeypatch)
    monkeypatch.setattr(cache_files, "cache_folder", lambda: folder)
    monkeypatch.setattr("engine.basics.allowance.memory", lambda: 1e10)
    with shortened():
        yield folder


@pytest.fixture
def started(monkeypatch):
    """The warm-ups that were begun. They get normal priority, as the other tests would starve them."""
    names = []

    class Recorded(CompilingProcess):
        def __init__(self, folder, low_priority):
            assert low_priority
            names.append("process")
            super().__init__(folder)

        def begin(self, name):
            names.append(name)
            super().begin(name)

    monkeypatch.setattr(when_idle, "CompilingProcess", Recorded)
    return names


def test_it_pauses_for_the_user_does_the_likeliest_first_and_ends(folder, started):
    is_idle, current = threading.Event(), Experiment().override({"measure": "cost", "tau": [3, 4]})
    running = in_thread(
        "idle", lambda: when_idle.compile_when_idle(lambda: started and not is_idle.is_set(), lambda: current)
    )
    try:
        wait_until(lambda: [child.status() for child in compiling_children()] == [psutil.STATUS_STOPPED])
        assert started == ["process"]
    finally:
        is_idle.set()
    running.result(120)
    assert started == ["process", "map", "cost", "series"]
    assert (receipts.missing(folder), compiling_children()) == ([], [])
    when_idle.compile_when_idle(lambda: False, Experiment)
    assert len(started) == 1 + len(SHORT)


@pytest.mark.parametrize(
    ("name", "value"), [("engine.compiled.cache_files.cache_folder", None), ("engine.basics.allowance.memory", 5e8)]
)
def test_nothing_starts_without_a_cache_or_spare_memory(folder, started, name, value, monkeypatch):
    monkeypatch.setattr(name, lambda: value)
    when_idle.compile_when_idle(lambda: False, Experiment)
    assert started == []


def test_it_gives_up_silently_after_a_failure(folder, started, capfd):
    with shortened({"nonsense": "method=agents network=absent.csv"} | SHORT):
        when_idle.compile_when_idle(lambda: False, Experiment)
    assert (started, compiling_children(), *capfd.readouterr()) == (["process", "nonsense"], [], "", "")


def test_a_paused_process_dies_with_a_parent_that_is_killed(tmp_path):
    code = f"""
import pathlib, signal
from ngtui.precompile.process import CompilingProcess
signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as under nohup
process = CompilingProcess(pathlib.Path({str(tmp_path)!r}))
process.receive()
process.pause(True)
input()
"""
    with Terminal(command=[sys.executable, "-c", code]) as terminal:
        pid = terminal.process.pid
        terminal.wait_until(lambda: [child.status() for child in compiling_children(pid)] == [psutil.STATUS_STOPPED])
        (child,) = compiling_children(pid)
        terminal.process.send_signal(signal.SIGKILL)
        wait_until(lambda: has_ended(child))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has SCHED_IDLE")
def test_the_explorer_starts_one_process_at_the_lowest_priority(folder):
    with Terminal("measure=cost", env={"NGTUI_NO_COMPILE_AHEAD": None}) as terminal:
        terminal.wait_until(lambda: compiling_children(terminal.process.pid))
        (child,) = compiling_children(terminal.process.pid)
        terminal.wait_until(lambda: os.sched_getscheduler(child.pid) == os.SCHED_IDLE)
        assert child.nice() == 19
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
        wait_until(lambda: has_ended(child))


@pytest.mark.parametrize(
    ("flags", "variable", "expected"),
    [([], "", True), ([], "0", True), ([], "1", False), (["--no-compile-ahead"], "", False)],
)
def test_a_flag_or_a_variable_switches_it_off(flags, variable, expected, monkeypatch):
    monkeypatch.setenv("NGTUI_NO_COMPILE_AHEAD", variable)
    assert explore.compiles_ahead(arguments.parse(flags)) == expected
