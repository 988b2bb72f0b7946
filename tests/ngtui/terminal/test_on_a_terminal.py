"""The real program, on terminals that answer early, late, in pieces or never."""

import os
import select
import sys
import termios
import tty

import pytest

from tests.support import answers as of
from tests.support.images import DECODERS, from_kitty
from tests.support.terminal import Terminal

OVER_SSH = {"COLORTERM": None, "TMUX": None, "COLORFGBG": None}
SMALL_MAP = ("measure=equilibrium", "alpha=0.2:0.8:4", "phi=0:1:4", "fields=2", "--workers", "1")
FULL_COLOUR = b"8;2;"
# Shift, control, AltGr, caps lock, and shift with control held, in Kitty's keyboard protocol.
LONE_MODIFIERS = ("\x1b[57441;2u", "\x1b[57442;5u", "\x1b[57453u", "\x1b[57358;65u", "\x1b[57447;6u")
# With a longer wait, so that a busy machine cannot make a late reply too late.
PATIENT = [sys.executable, "-c", "import ngtui.terminal.channel as c; c.LONGEST_WAIT *= 15; import ngtui.__main__"]


@pytest.fixture
def terminal(tmp_path):
    def start(*arguments, env=None, **options):
        homes = {"XDG_STATE_HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
        return Terminal(*arguments, env=OVER_SSH | homes | (env or {}), cwd=tmp_path, **options)

    return start


def left_for_the_shell(screen):
    assert termios.tcgetattr(screen.slave) == screen.settings_before
    tty.setraw(screen.slave, termios.TCSANOW)
    return os.read(screen.slave, 4096) if select.select([screen.slave], [], [], 0)[0] else b""


def test_a_late_yes_in_pieces_upgrades_the_whole_explorer(terminal):
    with terminal("tau=2", answers=of.XTERM) as late, terminal("tau=2", env={"COLORTERM": "truecolor"}) as born:
        late.withheld = ""
        late.wait_for("q quit")
        assert FULL_COLOUR not in late.received
        late.wait_until(lambda: of.XTERM[of.DA1] in late.withheld)
        replies, late.withheld = late.withheld, None
        late.press("?", *replies, gap=0)
        late.wait_for("esc closes")
        late.press("escape")
        late.wait_until(lambda: "esc closes" not in late.text)
        born.wait_for("q quit")
        late.wait_until(lambda: late.screen.buffer[23][79].bg == born.screen.buffer[23][79].bg)
        before = len(late.received)
        late.resize((90, 30))
        late.wait_until(lambda: "q quit" in late.screen.display[29])
        assert b"8;5;" not in late.received[before:]
        late.press("q")
        assert late.wait_for_exit() == 0
        assert left_for_the_shell(late) == b""


@pytest.mark.parametrize("answers", [of.XTERM, of.SILENT], ids=["late", "never"])
def test_quitting_leaves_no_reply_for_the_shell(terminal, answers):
    with terminal("tau=2", answers=answers) as screen:
        screen.withheld = ""
        screen.wait_for("q quit")  # the first frame does not wait for them
        screen.press("q", screen.withheld, gap=0.2)
        assert screen.wait_for_exit() == 0
        assert left_for_the_shell(screen) == b""
        assert b"379" not in screen.received.partition(b"\x1b[?1049l")[2]


@pytest.mark.parametrize("words", ["run tau=2", "show tau=2", "tau=2 --slow-link"])
def test_replies_that_take_seconds_do_not_reach_the_shell(terminal, words):
    with terminal(*words.split(), command=PATIENT, answers=of.XTERM | {"\x1b[?2026$p": "\x1b[?2026;2$y"}) as screen:
        screen.withheld = ""
        screen.wait_until(lambda: screen.withheld)
        if words.startswith("run"):
            screen.wait_for("A overtakes")  # the result does not wait for them
        else:
            screen.press("" if words.startswith("show") else "q", gap=2.5)
        replies, screen.withheld = screen.withheld, None
        screen.press(replies)
        assert screen.wait_for_exit() == 0
        assert left_for_the_shell(screen) == b""


@pytest.mark.parametrize("colorterm", [None, "truecolor"])
def test_a_slow_link_stays_at_256_colours(terminal, colorterm):
    with terminal("tau=2", "--slow-link", answers=of.XTERM, env={"COLORTERM": colorterm}) as screen:
        screen.wait_for("q quit")
        screen.press("q")
        assert screen.wait_for_exit() == 0
        assert of.DA2.encode() not in screen.received and FULL_COLOUR not in screen.received


def test_run_takes_its_colours_from_the_terminal(terminal):
    white = of.XTERM | {of.BACKGROUND: of.URXVT[of.BACKGROUND]}
    with (
        terminal("run", "tau=2", answers=white) as asked,
        terminal("run", "tau=2", "--light", env={"COLORTERM": "truecolor"}) as told,
    ):
        assert asked.wait_for_exit() == told.wait_for_exit() == 0
        assert asked.screen.buffer == told.screen.buffer
        assert left_for_the_shell(asked) == b""


def test_run_leaves_keys_typed_ahead_to_the_shell(terminal):
    with terminal("run", "tau=2", answers=of.XTERM) as screen:
        os.write(screen.master, b"ls\nmake")
        assert screen.wait_for_exit() == 0
        assert left_for_the_shell(screen) == b"ls\nmake"


def test_show_draws_an_image_that_fits(terminal):
    """The terminal does not say how large a character is, so the size that the kernel has is used: 10 by 22 pixels."""
    with terminal("show", *SMALL_MAP, answers=of.VT340 | {"\x1b[16t": ""}, size=(80, 24, 800, 528)) as screen:
        assert screen.wait_for_exit() == 0
        height, width, _ = DECODERS["sixel"](screen.received.decode(errors="replace")).shape
        assert 17 * 22 < height <= 19 * 22 and 50 * 10 < width <= 80 * 10
        assert "Of 16 cells" in screen.text
        assert left_for_the_shell(screen) == b""


def test_show_says_why_it_draws_in_characters(terminal):
    with terminal("show", "tau=2", answers=of.SCREEN) as screen:
        assert screen.wait_for_exit() == 0
        assert "Drawn in characters. GNU screen" in screen.text and b"\x1bP" not in screen.received


def test_the_key_shows_the_present_state_and_any_key_returns(terminal):
    def picture(key):
        start = len(screen.received)
        screen.press("g")
        screen.wait_until(lambda: b"m=0;" in screen.received[start:] and screen.received.endswith(b"\x1b\\"))
        screen.press(*LONE_MODIFIERS)
        assert screen.text.strip() == "Any key returns."
        pixels = from_kitty(screen.received[start:].decode(errors="replace"))  # a read may end mid-character
        screen.press(key)
        screen.wait_for("q quit")
        assert b"a=d" in screen.received[start:]
        return pixels

    with terminal(*SMALL_MAP, answers=of.KITTY) as screen:
        screen.wait_for("leads by")
        first = picture("q")
        screen.press("left")
        assert (picture("ctrl+p") != first).any()


def test_the_key_falls_back_to_characters(terminal):
    with terminal("tau=2", answers=of.GNOME) as screen:
        screen.wait_for("Parameters")
        screen.press("g")
        screen.wait_for("cannot show images")
        screen.wait_until(lambda: "Parameters" not in screen.text)
