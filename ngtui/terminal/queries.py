"""The queries that we send to a terminal, and what its replies mean.

Some terminals print a query that they do not know. So the first round only identifies the terminal, which is safe on
all of them, and the second is chosen to suit it.
"""

import fcntl
import math
import os
import re
import struct
import termios
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec

from engine.basics.errors import missing_extra
from ngtui.drawing.style import TerminalStyle
from ngtui.terminal import tmux
from ngtui.terminal.channel import END_MARK, Ask

PROTOCOLS = ("kitty", "iterm2", "sixel")
_MODEL, _VERSION, _BACKGROUND, _CHARACTER_SIZE = "\x1b[>c", "\x1b[>q", "\x1b]11;?\x1b\\", "\x1b[16t"
_RGB = "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\"
_KITTY = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"
# xterm starts with the VT340's 16 colours, and gives more on request.
_SIXEL_LIMITS = "\x1b[?1;3;256S\x1b[?1;1;0S\x1b[?2;1;0S"
_HAS_FULL_COLOUR = r"P[01]\$r[\d;]*48[:;]2[:;](\d*[:;])?1[:;]2[:;]3m|P1\+r(524742|5463)"
"""The replies to `_RGB` of a terminal that kept the colour, or that names the capability."""


class NoImage(Exception):
    """Says why no image can be shown, and what to do about it."""


@dataclass(frozen=True)
class Graphics:
    """How to send an image."""

    protocol: str
    through_tmux: bool = False
    """Whether Kitty's protocol must be passed through tmux."""
    character_size: tuple[int, ...] = ()
    """The width and height of a character in pixels, if they are known."""
    colours: int = 256
    largest: tuple[int, ...] = (4096, 4096)
    max_bytes: float = math.inf


class _Identity:
    def __init__(self, ask: Ask) -> None:
        replies = ask(_MODEL)
        level, *features = "".join(END_MARK.findall(replies)).split(";")
        self.model = "".join(re.findall(r"\x1b\[>([\d;]*)c", replies))
        self.answers, self.has_sixel = bool(replies), "4" in features
        self.is_tmux, self.is_screen = self.model.startswith("84;"), self.model.startswith("83;")
        self.reads_strings = level in ("61", "62", "63", "64", "65")
        """From the VT220 on, unknown control strings are skipped. macOS Terminal, PuTTY and screen claim less."""


def colours_of(ask: Ask, style: TerminalStyle, depth: bool = True, background: bool = True) -> TerminalStyle:
    """`style`, corrected by the terminal's replies. `depth` and `background` say which of the two to ask about."""
    depth, background = depth and style.may_have_more_colours, background and bool(style.colours) and not style.light
    if not depth and not background:
        return style
    terminal = _Identity(ask)
    queries = _RGB if depth and terminal.reads_strings else ""
    # GNU screen forwards this query to the outer terminal, so the reply would come after the end of the round.
    if background and terminal.model and not terminal.is_screen:
        queries += _BACKGROUND
    replies = ask(queries) if queries else ""
    if depth and _has_full_colour(terminal, replies):
        style = replace(style, colours=1 << 24)
    if found := re.search(r"\]11;rgba?:([\da-f]{1,4})/([\da-f]{1,4})/([\da-f]{1,4})", replies, re.IGNORECASE):
        red, green, blue = (int(part, 16) / (16 ** len(part) - 1) for part in found.groups())
        style = replace(style, light=0.3 * red + 0.59 * green + 0.11 * blue > 0.5)
    return style


def _has_full_colour(terminal: _Identity, replies: str) -> bool:
    if terminal.is_tmux:  # tmux accepts any colour, but rounds it unless the outer terminal is known to have RGB
        return bool((pane := tmux.pane()) and pane.all_clients_have("RGB"))
    # VTE (GNOME Terminal) and xterm.js (VS Code) have full colour, but can be recognised only by their model numbers.
    known = re.fullmatch(r"6[15];\d{4};1|0;276;0", terminal.model)
    known = known or re.search("kitty|alacritty|direct|foot|ghostty|wezterm", os.environ.get("TERM", ""))
    return terminal.answers and not terminal.is_screen and bool(known or re.search(_HAS_FULL_COLOUR, replies))


def _numbers(pattern: str, replies: str) -> tuple[int, ...]:
    """The numbers in the last reply that matches the pattern, provided that all are positive."""
    found = [tuple(map(int, match.groups())) for match in re.finditer(pattern, replies)]
    return found[-1] if found and all(found[-1]) else ()


def reported_character_size(device: str) -> tuple[int, ...]:
    """A character's width and height in pixels, as a device such as /dev/pts/3 has them. SSH may not pass them on."""
    with suppress(OSError), os.fdopen(os.open(device, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK), "wb") as opened:
        rows, columns, width, height = struct.unpack("4H", fcntl.ioctl(opened, termios.TIOCGWINSZ, bytes(8)))
        if 0 < columns <= width and 0 < rows <= height and (width, height) != (640, 480):  # Windows' ssh makes that up
            return width // columns, height // rows
    return ()


def graphics_of(ask: Ask, choice: str = "auto") -> Graphics:
    """`choice` is auto, none, or the protocol to use whatever the terminal says. Raises NoImage."""
    if choice == "none":
        raise NoImage("Images are turned off by --images none.")
    if not find_spec("matplotlib"):
        raise NoImage(missing_extra("An image", "matplotlib", "plot"))
    terminal, replies = _Identity(ask), ""
    if terminal.is_tmux:
        return _graphics_in_tmux(ask(_VERSION), terminal.has_sixel, choice)
    if terminal.is_screen:
        raise NoImage("GNU screen does not pass images on. Run ngtui outside it.")
    if terminal.reads_strings:
        replies = ask(_VERSION + _KITTY + _CHARACTER_SIZE + (_SIXEL_LIMITS if terminal.has_sixel else ""))
    size = _numbers(r"\[6;(\d+);(\d+)t", replies)[::-1]
    if choice == "iterm2" or (choice == "auto" and re.search(r">\|(iTerm2|WezTerm|mintty)", replies)):
        return Graphics("iterm2", character_size=size)
    if choice == "kitty" or (choice == "auto" and "_Gi=31;OK" in replies):
        return Graphics("kitty", character_size=size)
    if choice == "sixel" or terminal.has_sixel:
        (colours,) = _numbers(r"\[\?1;0;(\d+)S", replies) or (256,)
        largest = _numbers(r"\[\?2;0;(\d+);(\d+)S", replies) or Graphics.largest
        return Graphics("sixel", character_size=size, colours=min(max(colours, 2), 256), largest=largest)
    why = "cannot show images" if terminal.answers else "has not said that it can show images"
    raise NoImage(f"This terminal {why}. If it can, name its protocol with --images.")


def _graphics_in_tmux(version: str, has_sixel: bool, choice: str) -> Graphics:
    """Only two kinds of image survive a change of window: sixel that tmux draws itself, and Kitty's placeholders."""
    if not re.search(r"\|tmux (?!(next-)?([0-2]\.|3\.[0-2](?!\d)))", version):
        raise NoImage("tmux before 3.3 cuts images short. Run ngtui outside it.")
    if not (pane := tmux.pane()):
        if choice == "kitty":  # but not sixel, which is printed as text if it takes five seconds to reach tmux
            return Graphics("kitty", through_tmux=True)
        raise NoImage("ngtui cannot reach this tmux, as after ssh or srun. Run it outside tmux.")
    if not pane.clients:
        raise NoImage("No terminal is attached to tmux.")
    if has_sixel and (choice == "sixel" or (choice == "auto" and pane.all_clients_have("sixel"))):
        if all(reported_character_size(client.device) for client in pane.clients):
            return Graphics("sixel", max_bytes=tmux.LONGEST_SEQUENCE)
        raise NoImage("tmux is not told this terminal's size in pixels. Run ngtui outside it.")
    if choice == "kitty" or (choice == "auto" and all(_has_placeholders(client.terminal) for client in pane.clients)):
        if pane.passthrough:
            return Graphics("kitty", through_tmux=True)
        raise NoImage("tmux holds images back. Allow them with: tmux set -g allow-passthrough on")
    which = "one of the attached terminals" if len(pane.clients) > 1 else "this terminal"
    raise NoImage(f"This tmux cannot keep an image on {which}. Run ngtui outside it.")


def _has_placeholders(terminal: str) -> bool:
    kitty = re.match(r"kitty\((\d+)\.(\d+)", terminal)
    return (int(kitty[1]), int(kitty[2])) >= (0, 28) if kitty else terminal.startswith("ghostty")
