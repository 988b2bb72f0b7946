"""Which terminals are sent which queries, and what is concluded from the replies."""

import random
import re
from itertools import product

import pytest

from ngtui.drawing.style import TerminalStyle
from ngtui.terminal import queries, tmux
from ngtui.terminal.channel import TerminalChannel
from ngtui.terminal.queries import PROTOCOLS, NoImage, colours_of, graphics_of
from ngtui.terminal.replies import ESCAPE_KEY, ReplyParser
from tests.support import answers as of

FULL = 1 << 24
KITTY, OLD_KITTY = tmux.Client(terminal="kitty(0.35.2)"), tmux.Client(terminal="kitty(0.26.5)")
ITERM2, SIXEL = tmux.Client(terminal="iTerm2 3.5.4"), tmux.Client("sixel", "sized", "XTerm(379)")


@pytest.fixture(autouse=True)
def over_ssh(monkeypatch):
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("COLORTERM", "TMUX"):
        monkeypatch.delenv(name, raising=False)


def run_query(query, terminal, *arguments):
    """What the query concludes or raises, and all that it sent."""
    sent = []

    def ask(queries):
        sent.append(asked := queries + of.DA1)
        return "".join(terminal[each] for each in sorted(terminal, key=asked.find) if each in asked)

    try:
        return query(ask, *arguments), "".join(sent)
    except NoImage as obstacle:
        return str(obstacle), "".join(sent)


def in_tmux(monkeypatch, *clients, passthrough=True):
    monkeypatch.setattr(tmux, "pane", lambda: tmux.Pane(clients, passthrough, in_view=True))
    monkeypatch.setattr(queries, "reported_character_size", {"sized": (8, 16)}.get)


def colours(terminal, style=None):
    return run_query(colours_of, terminal, style or TerminalStyle(colours=256))


@pytest.mark.parametrize("name", ["XTERM", "KITTY", "GNOME", "XTERM_256", "MACOS", "PUTTY", "SCREEN", "TMUX", "SILENT"])
def test_full_colour_only_on_evidence(name):
    style, _ = colours(getattr(of, name))
    assert style == TerminalStyle(colours=FULL if name in ("XTERM", "KITTY", "GNOME") else 256, light=name == "MACOS")


@pytest.mark.parametrize(("features", "expected"), [("256,RGB", FULL), ("256", 256)])
def test_in_tmux_every_attached_terminal_counts(monkeypatch, features, expected):
    in_tmux(monkeypatch, tmux.Client("RGB"), tmux.Client(features))
    assert colours(of.TMUX | {of.SGR: of.XTERM[of.SGR]})[0].colours == expected


@pytest.mark.parametrize("name", ["MACOS", "PUTTY", "SCREEN", "VT102", "SILENT"])
def test_no_control_string_goes_to_a_terminal_that_might_print_it(name):
    sent = colours(getattr(of, name))[1] + run_query(graphics_of, getattr(of, name))[1]
    assert set(re.findall(r"\x1b[^\x1b]*", sent)) <= {of.DA1, of.DA2, "\x1b]11;?", "\x1b\\"}
    assert ("]11" in sent) == (name in ("MACOS", "PUTTY"))


@pytest.mark.parametrize("term", ["linux", "vt100", "dumb", "ansi", ""])
def test_plain_terminals_are_asked_nothing(monkeypatch, term):
    monkeypatch.setenv("TERM", term)
    assert TerminalChannel(pytest.fail).ask(of.DA2) == ""


def test_what_the_user_has_set_stands(monkeypatch):
    assert colours(of.XTERM, TerminalStyle(colours=0)) == (TerminalStyle(colours=0), "")
    monkeypatch.setenv("COLORTERM", "256")
    assert colours(of.XTERM, TerminalStyle(colours=256, light=True)) == (TerminalStyle(colours=256, light=True), "")


@pytest.mark.parametrize(("name", "protocol"), [("KITTY", "kitty"), ("ITERM2", "iterm2"), ("VT340", "sixel")])
def test_the_protocol_is_found(name, protocol):
    assert run_query(graphics_of, getattr(of, name))[0].protocol == protocol


def test_sixel_limits_are_read():
    graphics, _ = run_query(graphics_of, of.VT340)
    assert (graphics.character_size, graphics.colours, graphics.largest) == ((6, 13), 16, (1000, 1000))


def tmux_of(version):
    return of.TMUX | {of.VERSION: f"\x1bP>|tmux {version}\x1b\\" if version else ""}


@pytest.mark.parametrize(
    ("server", "clients", "choice", "expected"),
    [
        (of.TMUX, [KITTY, tmux.Client(terminal="ghostty 1.1")], "auto", "kitty"),
        (tmux_of("next-3.10"), [KITTY], "auto", "kitty"),
        (tmux_of("master"), [KITTY], "auto", "kitty"),
        (of.TMUX_WITH_SIXEL, [SIXEL, SIXEL], "auto", "sixel"),
        (of.TMUX_WITH_SIXEL, [KITTY], "auto", "kitty"),
        (of.TMUX, None, "kitty", "kitty"),
        (tmux_of("3.2a"), [KITTY], "auto", "before 3.3"),
        (tmux_of("next-3.2"), [KITTY], "kitty", "before 3.3"),
        (tmux_of(""), None, "kitty", "before 3.3"),
        (of.TMUX, [SIXEL], "sixel", "cannot keep an image on this terminal"),
        (of.TMUX_WITH_SIXEL, [ITERM2], "iterm2", "cannot keep an image on this terminal"),
        (of.TMUX, [OLD_KITTY], "auto", "cannot keep an image on this terminal"),
        (of.TMUX_WITH_SIXEL, [KITTY, SIXEL], "auto", "one of the attached terminals"),
        (of.TMUX_WITH_SIXEL, [tmux.Client("sixel", "unsized")], "auto", "size in pixels"),
        (of.TMUX_WITH_SIXEL, None, "sixel", "after ssh or srun"),
        (of.TMUX, [], "auto", "No terminal is attached"),
    ],
)
def test_under_tmux_only_images_that_it_keeps_are_sent(monkeypatch, server, clients, choice, expected):
    if clients is not None:
        in_tmux(monkeypatch, *clients)
    found, sent = run_query(graphics_of, server, choice)
    if expected in PROTOCOLS:
        assert (found.protocol, found.through_tmux) == (expected, expected == "kitty")
    else:
        assert expected in found and len(found) < 100
    assert "tmux;" not in sent + colours(server)[1], "every attached terminal would answer"


def test_every_obstacle_has_its_remedy(monkeypatch):
    def obstacle(terminal, choice="auto"):
        return run_query(graphics_of, terminal, choice)[0]

    assert "--images" in obstacle(of.GNOME)
    assert "outside it" in obstacle(of.SCREEN) == obstacle(of.SCREEN, "sixel")
    in_tmux(monkeypatch, KITTY, passthrough=False)
    assert "allow-passthrough on" in obstacle(of.TMUX)


def test_a_named_protocol_is_used_whatever_the_terminal_says():
    for terminal, protocol in product((of.SILENT, of.KITTY, of.ITERM2), PROTOCOLS):
        assert run_query(graphics_of, terminal, protocol)[0].protocol == protocol
    assert run_query(graphics_of, of.KITTY, "none")[1] == ""


@pytest.mark.parametrize("seed", range(20))
def test_replies_and_keys_are_told_apart_wherever_reads_cut_them(seed):
    chance = random.Random(seed)
    replies = [*of.VT340.values(), *of.KITTY.values(), *of.MACOS.values(), *of.XTERM_256.values()]
    keys = ["q", "P", "c", "τ", "\x1b", "\x1b[A", "\x1b[4~", "\x1b[6;5~", "\x1b[<0;3;4M", "\x1b[?2026;2$y", "\x1bOP"]
    parts = [chance.choice(chance.choice([replies, keys])) for _ in range(200)] + ["q"]
    data, parser, heard, typed = "".join(parts).encode(), ReplyParser(), [], b""
    while data:
        cut = chance.randint(1, 9)
        for piece in (data[:cut], b""):
            found, others = parser.feed(piece, 0.0, 0.5)
            heard, typed = heard + found, typed + others
        data = data[cut:]
    assert heard == [part for part in parts if part in replies]
    assert typed.decode() == "".join(part for part in parts if part in keys)


@pytest.mark.parametrize("ending", ["\x1b\\", "\x07", "\x1b"])
def test_a_reply_may_end_in_any_of_the_ways_that_terminals_have(ending):
    replies = ["\x1b]11;rgb:ffff/ffff/ffff" + ending, of.URXVT[of.DA1]]
    data = "".join(replies).encode()
    for cut in range(len(data)):
        parser = ReplyParser()
        (first, early_keys), (second, late_keys) = parser.feed(data[:cut], 0.0, 0.5), parser.feed(data[cut:], 0.2, 0.5)
        assert (first + second, early_keys + late_keys) == (replies, b"")


def test_the_escape_key_is_only_delayed():
    parser = ReplyParser()
    assert parser.feed(b"\x1b", 0.0, 0.5) == parser.feed(b"", 0.4, 0.5) == ([], b"")
    assert parser.feed(b"", 0.6, 0.5) == ([], ESCAPE_KEY)
    parser.feed(b"\x1b", 1.0, 0.5)
    assert parser.feed(b"q", 1.3, 0.5) == ([], ESCAPE_KEY + b"q")


def test_a_reply_that_stalls_is_never_keys():
    parser = ReplyParser()
    assert (
        parser.feed(b"\x1bP1$r0;48", 0.0, 0.1) == parser.feed(b"", 3.0, 0.1) == parser.feed(b"", 60.0, 0.1) == ([], b"")
    )
    assert parser.feed(b"q", 61.0, 0.1) == ([], b"q")
