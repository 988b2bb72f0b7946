"""Who is asked what, and what is made of the replies."""

import random
import re

import pytest

from ngtui.drawing.look import Look
from ngtui.terminal import tmux
from ngtui.terminal.questions import about_colours, about_images
from ngtui.terminal.replies import Sieve
from tests.support import answers as of

FULL = 1 << 24


@pytest.fixture(autouse=True)
def over_ssh(monkeypatch):
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("COLORTERM", "TMUX"):
        monkeypatch.delenv(name, raising=False)


def hold(talk, terminal, outer=of.SILENT):
    """What the talk learns, and all that it sent."""
    sent, replies = "", None
    try:
        while True:
            questions = talk.send(replies)
            sent, listener = sent + questions, terminal
            if questions.startswith("\x1bPtmux;"):
                questions, listener = questions[7:-2].replace("\x1b\x1b", "\x1b"), outer
            replies = "".join(listener[each] for each in sorted(listener, key=questions.find) if each in questions)
    except StopIteration as end:
        return end.value, sent


def in_tmux(monkeypatch, features=(), passthrough=True, active=True):
    monkeypatch.setattr(tmux, "client", lambda: tmux.Client(features, passthrough, active, (1, 1)))


def colours(terminal, look=None):
    return hold(about_colours(look or Look(colours=256), depth=True, background=True), terminal)


@pytest.mark.parametrize("name", ["XTERM", "KITTY", "GNOME", "XTERM_256", "MACOS", "PUTTY", "SCREEN", "TMUX", "SILENT"])
def test_full_colour_only_on_evidence(name):
    look, _ = colours(getattr(of, name))
    assert look == Look(colours=FULL if name in ("XTERM", "KITTY", "GNOME") else 256, light=name == "MACOS")


@pytest.mark.parametrize(("features", "expected"), [(("256", "RGB"), FULL), (("256",), 256)])
def test_in_tmux_the_outer_terminal_counts(monkeypatch, features, expected):
    in_tmux(monkeypatch, features)
    assert colours(of.TMUX | {of.SGR: of.XTERM[of.SGR]})[0].colours == expected


@pytest.mark.parametrize("name", ["MACOS", "PUTTY", "SCREEN", "VT102", "SILENT"])
def test_no_control_string_goes_to_a_terminal_that_might_print_it(name):
    sent = colours(getattr(of, name))[1] + hold(about_images(), getattr(of, name))[1]
    assert set(re.findall(r"\x1b[^\x1b]*", sent)) <= {of.DA1, of.DA2, "\x1b]11;?", "\x1b\\"}
    assert ("]11" in sent) == (name in ("MACOS", "PUTTY"))


@pytest.mark.parametrize("term", ["linux", "vt100", "dumb", "ansi", ""])
def test_plain_terminals_are_asked_nothing(monkeypatch, term):
    monkeypatch.setenv("TERM", term)
    assert colours(of.XTERM)[1] == hold(about_images(), of.KITTY)[1] == ""


def test_what_the_user_has_set_stands(monkeypatch):
    assert colours(of.XTERM, Look(colours=0)) == (Look(colours=0), "")
    monkeypatch.setenv("COLORTERM", "256")
    assert colours(of.XTERM, Look(colours=256, light=True)) == (Look(colours=256, light=True), "")


@pytest.mark.parametrize(("name", "protocol"), [("KITTY", "kitty"), ("ITERM2", "iterm2"), ("VT340", "sixel")])
def test_the_protocol_is_found_bare_and_through_tmux(monkeypatch, name, protocol):
    bare, _ = hold(about_images(), getattr(of, name))
    beyond_ssh, _ = hold(about_images(), of.TMUX, getattr(of, name))
    in_tmux(monkeypatch)
    assert beyond_ssh == hold(about_images(), of.TMUX, getattr(of, name))[0]
    assert (bare.protocol, bare.through_tmux) == (protocol, False)
    assert (beyond_ssh.protocol, beyond_ssh.through_tmux) == (protocol, True)


def test_sixel_limits_are_read():
    graphics, _ = hold(about_images(), of.VT340)
    assert (graphics.cell, graphics.colours, graphics.largest) == ((6, 13), 16, (1000, 1000))


def test_tmux_draws_sixel_itself_where_it_can(monkeypatch):
    in_tmux(monkeypatch, ("sixel",), passthrough=False)
    graphics, _ = hold(about_images(), of.TMUX | {of.DA1: "\x1b[?1;2;4c"})
    assert (graphics.protocol, graphics.through_tmux) == ("sixel", False)


def test_every_obstacle_has_its_remedy(monkeypatch):
    def obstacle(*terminals):
        graphics, _ = hold(about_images(), *terminals)
        assert not graphics.protocol
        return graphics.obstacle

    assert "--images" in obstacle(of.GNOME)
    assert "outside it" in obstacle(of.SCREEN)
    assert "0.28" in obstacle(of.TMUX, of.KITTY | {of.VERSION: "\x1bP>|kitty(0.26.5)\x1b\\"})
    assert "allow-passthrough on" in obstacle(of.TMUX)
    in_tmux(monkeypatch, passthrough=False)
    assert "allow-passthrough on" in obstacle(of.TMUX, of.KITTY)
    in_tmux(monkeypatch, active=False)  # the replies would be typed into another pane
    assert "active pane" in obstacle(of.TMUX, of.KITTY)


def test_a_named_protocol_is_used_whatever_the_terminal_says():
    assert hold(about_images("iterm2"), of.SILENT)[0].protocol == "iterm2"
    assert hold(about_images("none"), of.KITTY)[1] == ""


@pytest.mark.parametrize("seed", range(20))
def test_replies_and_keys_are_told_apart_wherever_reads_cut_them(seed):
    chance = random.Random(seed)
    replies = [*of.VT340.values(), *of.KITTY.values(), *of.MACOS.values(), *of.XTERM_256.values()]
    keys = ["q", "P", "c", "τ", "\x1b", "\x1b[A", "\x1b[4~", "\x1b[6;5~", "\x1b[<0;3;4M", "\x1b[?2026;2$y", "\x1bOP"]
    parts = [chance.choice(chance.choice([replies, keys])) for _ in range(200)] + ["q"]
    data, sieve, heard, typed = "".join(parts).encode(), Sieve(), [], []
    while data:
        cut = chance.randint(1, 9)
        for piece in (data[:cut], b""):
            found, others = sieve.sift(piece, 0.0, 0.5)
            heard, typed = heard + found, typed + others
        data = data[cut:]
    assert heard == [part for part in parts if part in replies]
    assert b"".join(typed).decode() == "".join(part for part in parts if part in keys)


def test_the_escape_key_is_only_delayed():
    sieve = Sieve()
    assert sieve.sift(b"\x1b", 0.0, 0.5) == sieve.sift(b"", 0.4, 0.5) == ([], [])
    assert sieve.sift(b"", 0.6, 0.5) == ([], [b"\x1b"])
    sieve.sift(b"\x1b", 1.0, 0.5)
    assert sieve.sift(b"q", 1.3, 0.5) == ([], [b"\x1b", b"q"])


def test_a_reply_that_stalls_is_never_keys():
    sieve = Sieve()
    assert sieve.sift(b"\x1bP1$r0;48", 0.0, 0.1) == sieve.sift(b"", 3.0, 0.1) == sieve.sift(b"", 60.0, 0.1) == ([], [])
    assert sieve.sift(b"q", 61.0, 0.1) == ([], [b"q"])
