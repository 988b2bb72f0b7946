"""The real program on a real pseudo-terminal, given bad bytes or made to crash."""

import os
import random
import re
import shutil
import signal
import sys
import termios
from pathlib import Path

import pytest

from engine.store import lock
from ngtui.app.driver import TolerantParser
from tests.support.answers import VT102
from tests.support.folders import saved_bytes
from tests.support.terminal import LONG_SCAN, NGTUI, Terminal

OUT = Path("out")
MODERN = {**VT102, "\x1b[?2048$p": "\x1b[?2048;2$y", "\x1b[?2026$p": "\x1b[?2026;2$y"}
NO_SUCH_KEYS = [b"\x1b[1114112u", b"\x1b[99999999999999999999u", b"\x1b[55296u"]


def modes_left_changed(received):
    last = dict(re.findall(rb"\x1b\[\?(\d+)([hl])", received))
    assert {b"1049", b"1006", b"2026"} <= set(last)
    changed = {mode for mode, state in last.items() if (state == b"h") != (mode in (b"7", b"25"))}
    kitty_keys = re.findall(rb"\x1b\[([<>])\d*u", received)
    return changed | ({b"kitty keys"} if kitty_keys[-1] == b">" else set())


def assert_saved_and_restored(terminal):
    assert modes_left_changed(terminal.received) == set()
    assert termios.tcgetattr(terminal.slave) == terminal.settings_before
    assert saved_bytes(OUT)
    assert not list(OUT.glob(lock.PATTERN))


def sabotaged(target, deed):
    """The explorer in a long scan. Once there is a file called now, the method `target` does `deed` first."""
    code = f"""
import os, pkgutil, time
from ngtui.cli.main import main
owner, name = {target!r}.rsplit(".", 1)
owner = pkgutil.resolve_name(owner)
sound = getattr(owner, name)
def broken(*arguments, **options):
    if os.path.exists("now"):
        os.rename("now", "done")
        {deed}
    return sound(*arguments, **options)
setattr(owner, name, broken)
main()
"""
    return Terminal(*LONG_SCAN, "--workers=1", "--out=out", command=[sys.executable, "-c", code], answers=MODERN)


def strike(terminal):
    terminal.wait_until(lambda: OUT.exists() and saved_bytes(OUT) and "undecided" in terminal.text)
    Path("now").touch()
    terminal.press("right")


@pytest.mark.parametrize(
    "target",
    [
        "ngtui.app.explorer.Explorer.sync",
        "ngtui.terminal.channel.TerminalChannel.read",
        "ngtui.app.scan.drawing.ScanPicture.draw",
        "ngtui.app.widgets.bandwidth.BandwidthLimiter.wait",
        "engine.scan.result.Accumulator.add",
        "ngtui.app.densities.playback.Playback._play",
        "asyncio.base_events.BaseEventLoop._run_once",
    ],
)
def test_a_crash_anywhere_is_reported_with_the_scan_saved_and_the_terminal_restored(target):
    with sabotaged(target, "raise ZeroDivisionError") as terminal:
        strike(terminal)
        assert terminal.wait_for_exit() == 1
        assert b"ZeroDivisionError" in terminal.received.rpartition(b"\x1b[?1049l")[2]
        assert_saved_and_restored(terminal)


def test_the_forced_exit_undoes_every_mode_that_was_set():
    with sabotaged("ngtui.app.explorer.Explorer.sync", "time.sleep(600)") as terminal:
        strike(terminal)
        terminal.wait_until(Path("done").exists)
        assert modes_left_changed(terminal.received) >= {b"1049", b"1006", b"kitty keys"}
        terminal.process.terminate()
        assert terminal.wait_for_exit() == 128 + signal.SIGTERM
        assert_saved_and_restored(terminal)


def test_the_parser_outlives_any_sequence_and_reads_the_next_key():
    chance, parser = random.Random(1), TolerantParser()
    pieces = ["\x1b[", "\x1b[<", "\x1b[48;", "\x1b[?", "0", "1", "99999999", ";", ";", ":", "-", *"uu~MmtR", "$y"]
    for _ in range(5000):
        noise = "\x1b[" + "".join(chance.choices(pieces, k=chance.randrange(9)))
        assert list(parser.feed(noise + "\x1b[A"))[-1].key == "up", repr(noise)


def test_bytes_that_are_not_text_do_no_harm():
    chance = random.Random(1)
    reports = [b"\x1b[MC" + chance.randbytes(2) for _ in range(100)] + [b"\x1b[MCqq"]
    noise = [*reports, *NO_SUCH_KEYS, *(bytes([byte]) for byte in range(128, 256))]
    with Terminal("fig2", answers=MODERN) as terminal:
        terminal.wait_for("after 15 messages")
        os.write(terminal.master, b"".join(chance.sample(noise, len(noise))) + b"=tau=3.25\r")
        terminal.wait_for("A never overtakes")
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
        assert modes_left_changed(terminal.received) == set()


@pytest.mark.parametrize("screen", [False, True])
def test_an_old_style_click_beyond_column_95_moves_the_cursor(screen, tmp_path):
    if screen and not shutil.which("screen"):
        pytest.skip("there is no GNU screen")
    Path("screenrc").write_text("autodetach off\n")
    (tmp_path / "sockets").mkdir(mode=0o700)
    command = ["screen", "-c", "screenrc", "-U", *NGTUI] if screen else NGTUI
    variables = {"SCREENDIR": str(tmp_path / "sockets"), "STY": None}
    scan = ["measure=cost", "alpha=0.1:1:10", "tau=1:2:10"]
    with Terminal(*scan, size=(160, 48), command=command, env=variables) as terminal:
        terminal.wait_for("α = 0.6, τ = 1.56: A wins")
        os.write(terminal.master, b"\xe9\x1b[M\x20\x8e\x2a\x1b[M\x23\x8e\x2a")
        terminal.wait_for("α = 0.7, τ = 1.89", timeout=20)
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
