"""The explorer compiles ahead, and keeps out of the user's way."""

import os
import sys

import pytest

from engine.compiled import cache_files
from engine.experiment import Experiment
from ngtui.cli import arguments, explore
from ngtui.precompile import process
from ngtui.precompile.warmups import missing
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
    begun = []

    def recorded(names, folder, priority, run=process.run_warmups):
        assert priority == "idle"
        run((begun.append(name) or name for name in names), folder)

    monkeypatch.setattr(process, "run_warmups", recorded)
    return begun


def test_it_waits_for_the_user_does_the_likeliest_first_and_ends(folder, started):
    def is_busy():
        """At the first look before each warm-up."""
        looks.append(len(started))
        return looks.count(len(started)) == 1

    looks, current = [], Experiment().override({"measure": "cost", "tau": [3, 4]})
    process.compile_when_idle(is_busy, lambda: current)
    assert (started, looks) == (["map", "cost", "series"], [0, 0, 1, 1, 2, 2, 3, 3])
    assert (missing(folder), compiling_children()) == ([], [])
    process.compile_when_idle(lambda: False, Experiment)
    assert len(started) == len(SHORT)


@pytest.mark.parametrize(
    ("name", "value"), [("engine.compiled.cache_files.cache_folder", None), ("engine.basics.allowance.memory", 5e8)]
)
def test_nothing_starts_without_a_cache_or_spare_memory(folder, started, name, value, monkeypatch):
    monkeypatch.setattr(name, lambda: value)
    process.compile_when_idle(lambda: False, Experiment)
    assert started == []


def test_it_gives_up_silently_after_a_failure(folder, started, capfd):
    with shortened({"nonsense": "method=agents network=absent.csv"} | SHORT):
        process.compile_when_idle(lambda: False, Experiment)
    assert (started, compiling_children(), *capfd.readouterr()) == (["nonsense"], [], "", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has SCHED_IDLE")
def test_the_explorer_starts_one_process_at_the_lowest_priority_which_dies_with_it(folder):
    with Terminal("measure=cost", env={"NGTUI_NO_COMPILE_AHEAD": None}) as terminal:
        terminal.wait_until(lambda: compiling_children(terminal.process.pid))
        (child,) = compiling_children(terminal.process.pid)
        terminal.wait_until(lambda: os.sched_getscheduler(child.pid) == os.SCHED_IDLE)
        assert child.nice() == 19
        terminal.process.kill()
        wait_until(lambda: has_ended(child))


@pytest.mark.parametrize(
    ("flags", "variable", "expected"),
    [([], "", True), ([], "0", True), ([], "1", False), (["--no-compile-ahead"], "", False)],
)
def test_a_flag_or_a_variable_switches_it_off(flags, variable, expected, monkeypatch):
    monkeypatch.setenv("NGTUI_NO_COMPILE_AHEAD", variable)
    assert explore.compiles_ahead(arguments.parse(flags)) == expected
