"""Keys that arrive in one burst act as they would one by one."""

import asyncio
import string

import pytest
from textual import events

from ngtui.app import file_dialogs
from ngtui.app.driver import TolerantParser
from ngtui.presets import library
from tests.support.explorer import exploring, until

ESCAPE, RIGHT, HOME = "\x1b[27u", "\x1b[C", "\x1b[H"


async def burst(app, text):
    """All keys are in the app's queue before it handles the first."""
    for event in TolerantParser().feed(text):
        app.post_message(event)
    handled = asyncio.Event()
    app.call_later(handled.set)
    await handled.wait()


async def test_no_dialog_lets_keys_through_to_the_panes():
    async with exploring(method="agents", network="karate") as (app, _):
        before = app.session.state
        for key in ("s", "e", "/", "c", "i", "G", "?", "\x10"):
            await burst(app, f"{key}a5{RIGHT}\x10")
            assert (app.session.state, len(app.screen_stack)) == (before, 2), key
            await burst(app, ESCAPE)
            assert len(app.screen_stack) == 1, key


@pytest.mark.parametrize("key", "=s/?")
async def test_ctrl_c_quits_from_any_field_and_dialog(key):
    async with exploring() as (app, _):
        await burst(app, key)
        app.post_message(events.Key("ctrl+c", None))
        await until(app, lambda: app.return_code == 130)


async def test_a_name_is_typed_and_corrected_and_the_next_keys_reach_the_panes():
    async with exploring(tau=3) as (app, _):
        await burst(app, f"{RIGHT}sampx\x7fle{HOME}ex\r\r=tau=4\r")
        assert library.load("example").experiment["tau"] == pytest.approx(3.1)
        assert app.session.experiment["tau"] == 4


async def test_every_character_can_be_typed_into_every_field():
    text = string.punctuation + " " + string.ascii_letters
    async with exploring(tau=3) as (app, _):
        for key in "=se/":
            await burst(app, key + text + HOME)
            assert app.focused.value == text, key
            await burst(app, ESCAPE)


async def test_a_pasted_name_goes_to_the_dialog_that_was_just_opened():
    async with exploring(tau=3) as (app, _):
        app.post_message(events.Key("s", "s"))
        app.post_message(events.Paste("pasted"))
        await burst(app, "\r")
        assert library.load("pasted").experiment["tau"] == 3


async def test_a_command_finds_the_scan_of_the_edit_just_before_it(monkeypatch):
    async with exploring(tau=3, t_max=1, samples=2) as (app, _):
        scanned = []
        monkeypatch.setattr(file_dialogs, "present_result", lambda app: scanned.append(app.job.preset.experiment))
        await burst(app, "=alpha=[0.1,0.3]\re")
        assert [list(each.axes) for each in scanned] == [["alpha"]]
