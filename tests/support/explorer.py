"""The explorer in this process, driven by Textual's pilot."""

import asyncio
import time
from contextlib import asynccontextmanager
from unittest.mock import patch

import pytest
from textual import events

from ngtui import scans
from ngtui.app.explorer import Explorer
from ngtui.app.session import Session
from ngtui.drawing.style import TerminalStyle
from ngtui.presets import library


def screen_text(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def until(app, condition):
    """`condition` is a function, or words on the screen."""
    for _ in range(1200):
        if condition() if callable(condition) else condition in screen_text(app):
            return
        await asyncio.sleep(0.05)
    pytest.fail(f"never saw {condition!r} in\n{screen_text(app)}")


async def paste(pilot, text):
    """Much quicker than pressing each key, after which the pilot waits for the processor to be idle."""
    pilot.app.post_message(events.Paste(text))
    await pilot.pause()


@asynccontextmanager
async def exploring(source=None, size=(100, 30), style=None, **settings):
    original = library.load(source)
    app = Explorer(Session(original, original.override(settings)), style or TerminalStyle(), scans.Resources(1))
    app.density.playback.frame_seconds = 0.25  # frames are most of a test's work, and a key brings its own at once
    # After each key the pilot waits for the process to be idle, which it never is during a scan. Ask the event loop.
    with patch("textual._wait.process_time", time.thread_time):
        async with app.run_test(size=size, notifications=True) as pilot:
            await until(app, lambda: app.density.frame)
            yield app, pilot
