"""What the explorer and a scan's progress say while a kernel is compiled."""

import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from engine.basics import compiling
from engine.basics.compiling import ONCE, UNCACHED, compilation
from engine.scan import runner, threads
from ngtui.live.trace import Trace
from tests.support.explorer import exploring, screen_text, until


@contextmanager
def held_up(monkeypatch, owner, name):
    """Calls of a function wait until the block ends."""
    go, function = threading.Event(), getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **more: go.wait() and function(*arguments, **more))
    try:
        yield
    finally:
        go.set()


@contextmanager
def a_compilation(cached=True):
    compilation.begin(cached)
    try:
        yield
    finally:
        compilation.end()


@pytest.mark.parametrize(("cached", "stage"), [(True, ONCE), (False, UNCACHED)])
async def test_both_panes_say_so_after_an_edit_and_only_while_it_lasts(cached, stage, monkeypatch):
    async with exploring(size=(80, 24), measure="cost", alpha="0.3:0.9:4", tau="1:2:4") as (app, _):
        await until(app, lambda: app.job.ended.done() and not app.is_busy())
        with held_up(monkeypatch, threads, "compute"), held_up(monkeypatch, Trace, "extend"):
            app.attempt(lambda: app.session.edit({"update": "listener"}))
            assert app.is_busy()
            with a_compilation(cached):
                await until(app, lambda: screen_text(app).count(f"{stage}…") == 2)
            await until(app, lambda: "compiling" not in screen_text(app))
        await until(app, lambda: app.job.complete and "Densities ·" not in screen_text(app))


async def test_densities_that_play_on_do_not_mention_a_compilation():
    async with exploring(size=(80, 24), measure="cost", alpha="0.3:0.9:4", tau="1:2:4") as (app, pilot):
        app.density.playback.update(paused=True)
        await until(app, lambda: app.job.ended.done() and not app.is_busy() and "A wins" in screen_text(app))
        with a_compilation():
            app.density._poll_compilation()
            app.scan._show_heading()
            await pilot.pause()
            assert "compiling" not in screen_text(app)
            assert app.is_busy()


def test_a_compilation_in_the_middle_of_a_scan_leaves_the_estimate_alone(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    for module in (runner, compiling):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(runner, "compilation", fresh := compiling.Compilation())
    meter, result = runner._ProgressMeter(100, 0, 0, local=True), SimpleNamespace(runs=0, total_runs=100)

    def after_a_batch(seconds):
        clock.now, result.runs = clock.now + seconds, result.runs + 1
        meter.add(SimpleNamespace(seconds=1.0))
        return meter.read(result, threads.Availability(1), False)

    assert [after_a_batch(1).seconds_left for _ in range(3)] == [99, 98, 97]
    fresh.begin(will_be_cached=True)
    assert after_a_batch(20).seconds_left == 96  # from another thread
    clock.now += 10
    fresh.end()
    assert (progress := after_a_batch(1)).seconds_left == 95
    assert progress.runs_per_second < 2
