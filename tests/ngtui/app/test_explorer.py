"""The explorer, driven by Textual's pilot."""

import asyncio
import inspect
import pkgutil
import random
import re
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from textual import events

from engine.basics.errors import InputError
from ngtui.app import session
from ngtui.app.keys import COMMANDS
from ngtui.drawing.style import TerminalStyle
from ngtui.presets import library
from tests.support.explorer import exploring, paste, screen_text, until
from tests.support.terminal import LONG_SCAN

SLOW = dict(setting.split("=") for setting in LONG_SCAN)
NAMED_KEYS = {"=": "equals_sign", ".": "full_stop", "+": "plus", "-": "minus", "/": "slash", "?": "question_mark"}
NAMED_KEYS |= {"[": "left_square_bracket", "]": "right_square_bracket"}


async def test_nudging_across_the_threshold_and_back():
    async with exploring("fig2", (80, 24)) as (app, pilot):
        await until(app, "A overtakes after 15 messages")
        await pilot.press(*["right"] * 4)
        await until(app, "A never overtakes")
        await pilot.press("u", "shift+right")
        await until(app, lambda: app.session.point["tau"] == 2.51 and "A overtakes" in screen_text(app))
        await pilot.press("R")
        await until(app, "after 15 messages")


async def test_a_bad_value_is_explained_and_the_plot_stays():
    async with exploring() as (app, pilot):
        await pilot.press("2", ",", "5", "enter")
        await until(app, "ambiguous")
        assert "A overtakes after 12 messages" in screen_text(app)
        await pilot.press("backspace", "backspace", ".", "2", "enter")
        await until(app, "after 15 messages")
        await pilot.press("=", *"α=1", "enter")
        await until(app, "after 1 message,")


async def test_one_key_makes_an_axis_and_fixes_it_again():
    async with exploring(measure="cost") as (app, pilot):
        await pilot.press("a")
        await until(app, "never")
        assert list(app.session.experiment.axes) == ["tau"]
        await pilot.press("right", "a")
        assert not app.session.experiment.axes
        assert 2 < app.session.experiment["tau"] < 2.2


async def test_the_cursor_plays_a_cell_and_zoom_rescans():
    async with exploring("start", (160, 48)) as (app, pilot):
        await until(app, "ν = 0.45, α = 0.3: A wins in 16 messages")
        await pilot.press("shift+down")
        await until(app, ": A never overtakes")
        left, top, width, height = app.scan.picture.canvas.area
        await pilot.click(app.scan.picture, offset=(1 + left + width - 1, top))
        await until(app, "ν = 1, α = 1: A wins in 1 message")
        await pilot.press("z")
        assert app.session.experiment.axes["alpha"].start == 0.5
        await until(app, lambda: app.scan.job.complete and app.scan.shown)
        left, top, width, height = app.scan.picture.canvas.area
        await pilot.mouse_down(app.scan.picture, offset=(left + 5, top + 2))
        await pilot.mouse_up(app.scan.picture, offset=(left + width // 3, top + height // 2))
        await until(app, lambda: app.session.experiment.axes["nu"].stop < 0.75)


async def test_a_scan_pauses_cancels_resumes_and_is_replaced():
    async with exploring(**SLOW) as (app, pilot):
        await until(app, "left")
        await pilot.press("space")
        await until(app, "paused at")
        await pilot.press("x")
        await until(app, "stopped at")
        runs = app.scan.job.runs
        await asyncio.sleep(0.1)
        await pilot.press("space")
        await until(app, lambda: app.scan.job.runs > runs)
        stale = app.scan.job
        await pilot.press("n")
        await until(app, stale.ended.done)
        assert app.scan.job.preset.experiment["seed"] == 2


async def test_playback_steps_runs_on_and_forgets():
    async with exploring(method="agents", network="lattice", n=400, t_max=10) as (app, pilot):
        await pilot.press("space")
        await until(app, "paused")
        now = app.density.frame.timeline.now
        await pilot.press(".")
        await until(app, lambda: app.density.frame.timeline.now >= now + 1 - 1e-9)
        await pilot.press("m", "p")
        await until(app, lambda: app.density.frame.mean_field and "mean field" in str(app.density.picture.canvas))
        await until(app, lambda: "τ = " in str(app.density.picture.canvas))  # the pin
        await pilot.press("o", *"+" * 6)
        await until(app, lambda: app.density.frame.timeline.now > 100)
        assert len(app.density.frame.recording.times) < 1500
        assert app.density.frame.recording.times[0] > 80
        await pilot.press("v")
        await until(app, "path")
        await pilot.press("v")
        await until(app, lambda: re.search("[█▀]{2} AB", screen_text(app)))


async def test_search_save_and_export():
    async with exploring() as (app, pilot):
        await pilot.press("/")
        await paste(pilot, "second mover wins speaks first")
        await pilot.press("enter")
        await until(app, "B leads")
        await pilot.press("3", "enter", "s", *"mine", "enter")
        await until(app, "ngtui run fig11 tau=3")
        saved = library.load("mine")
        assert (saved.experiment, saved.description) == (app.session.experiment, "")
        assert saved.choices.startswith("Derived from")
        Path("a.csv").write_text("precious")
        await pilot.press("escape", "e", *"a.csv", "enter")
        await until(app, "That file exists")
        assert Path("a.csv").read_text() == "precious"
        await pilot.press("enter")
        await until(app, "Wrote a.csv")
        assert Path("a.csv").read_text().startswith("t,n_a")


async def test_help_palette_and_small_terminals():
    async with exploring("start", (100, 100)) as (app, pilot):
        await pilot.press("?")
        await until(app, "Tables I and II")
        await pilot.press("escape", "ctrl+p", *"zoom")
        await until(app, "rescan half")
        await pilot.pause(0.3)
        await pilot.press("enter")
        await until(app, "edited")
        await pilot.resize_terminal(40, 10)
        await until(app, "too small")
        await pilot.resize_terminal(80, 24)
        await until(app, lambda: "too small" not in screen_text(app) and app.scan.picture.canvas.width == 44)


async def test_users_words_stay_words():
    Path("[b]x.toml").write_text('title = "[/oops]\\u001b[2J"\ndescription = "[@click=app.quit]x"\n[parameters]\n')
    async with exploring("[b]x.toml", (160, 48)) as (app, pilot):
        await until(app, "[b]x [/oops]?[2J")
        await until(app, "[@click=app.quit]x")
        await pilot.press("i")
        await until(app, lambda: len(app.screen_stack) == 2 and "[/oops]" in screen_text(app))


async def test_every_command_names_a_method_that_takes_its_arguments():
    async with exploring() as (app, _):
        for command in (command for group in COMMANDS.values() for command in group):
            assert inspect.signature(app.resolve(command.action)).bind().args == (), command


def watching_for_faults(faults, all_or_nothing=session.Session.all_or_nothing):
    """The explorer survives an exception in a command by showing it as a refusal, which would hide it from a test."""

    @contextmanager
    def watched(self):
        with all_or_nothing(self):
            try:
                yield
            except Exception as error:
                faults.extend([] if isinstance(error, InputError) else [error])
                raise

    return watched


@pytest.mark.parametrize(("source", "seed"), [("start", 1), ("fig2", 2), ("fig9b", 3), ("table3", 4)])
async def test_any_keys_leave_it_standing(source, seed, monkeypatch):
    monkeypatch.setattr(session.Session, "all_or_nothing", watching_for_faults(faults := []))
    keys = [command.shown_key for group in COMMANDS.values() for command in group if command.shown_key not in "qdse"]
    keys += ["up", "down", "left", "right"] * 5 + ["tab", "escape", "escape", "escape", "enter", "a", "0"]
    async with exploring(source, style=TerminalStyle(ascii=True), n=100, max_messages=30) as (app, pilot):
        for key in random.Random(seed).choices(keys, k=120):
            # The pilot would wait after each key for the scan to leave the processor idle.
            app.post_message(events.Key(NAMED_KEYS.get(key, key), key if len(key) == 1 else None))
            await asyncio.sleep(0.01)
        await pilot.pause()
        assert app.is_running and faults == []
        assert screen_text(app).isascii()


async def test_the_plan_shows_on_a_small_screen():
    async with exploring("planner", (80, 24), replicas=20, n=300) as (app, pilot):
        await until(app, lambda: re.search(r"chance[^$]*of winning[^$]*%\)\.", screen_text(app)))
        await pilot.press("up")
        await until(app, "The slowest campaign that wins has ν = 0.63")


async def test_the_plots_go_on_when_a_closing_dialog_drops_their_callbacks(monkeypatch):
    """Textual queues what is to follow a refresh on the topmost screen, and forgets it when that screen closes."""
    monkeypatch.setattr("ngtui.app.widgets.picture.Picture.call_after_refresh", lambda *_: True)
    async with exploring("fig2", (80, 24)) as (app, pilot):
        await until(app, "A overtakes after 15 messages")
        await pilot.press(*["right"] * 4)
        await until(app, "A never overtakes")


@pytest.mark.parametrize("slower", ["ngtui.app.densities.playback.Playback._play", "ngtui.app.scan.job.ScanJob._work"])
async def test_a_warning_that_both_panes_find_is_shown_once(slower, monkeypatch):
    shown, told, sound = [], threading.Event(), pkgutil.resolve_name(slower)

    def show_notice(app, notice):
        shown.append(str(notice))
        told.set()

    def held_up(*arguments):
        told.wait(60)
        sound(*arguments)

    monkeypatch.setattr(slower, held_up)
    monkeypatch.setattr("ngtui.app.host.Host.show_notice", show_notice)
    async with exploring("karate-factions", replicas=2) as (app, pilot):
        await until(app, lambda: app.scan.job.ended.done() and app.scan.shown and app.density.picture.canvas.width)
        await pilot.pause()
    assert [" ".join(shown).count(words) for words in ("the attribute 'weight'", "2 of 34 nodes")] == [1, 1]
