"""What to ask a terminal, and what its replies mean.

Some terminals print a question that they do not know. So the first round asks only who is there, which any of them
understands, and the second is chosen to suit. Each round ends with the primary device attributes, which all answer.
"""

import os
import re
from dataclasses import dataclass, replace
from importlib.util import find_spec

from engine.basics.errors import missing_extra
from ngtui.drawing.look import Look
from ngtui.terminal import tmux
from ngtui.terminal.line import END_MARK, Talk

PROTOCOLS = ("kitty", "iterm2", "sixel")
_ATTRIBUTES, _MODEL, _VERSION, _BACKGROUND = "\x1b[c", "\x1b[>c", "\x1b[>q", "\x1b]11;?\x1b\\"
_RGB = "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\"
_KITTY = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"
_CELL_SIZE = "\x1b[16t"
# xterm starts with the VT340's 16 colours, and gives more on request.
_SIXEL_LIMITS = "\x1b[?1;3;256S\x1b[?1;1;0S\x1b[?2;1;0S"
_NAMED_FULL_COLOUR = "kitty|alacritty|direct|foot|ghostty|wezterm"
_OTHER_TERMINALS = "kitty, Ghostty, WezTerm, iTerm2, foot, Konsole, Windows Terminal and xterm -ti vt340 can."


@dataclass(frozen=True)
class Graphics:
    """How to send an image; or, with no protocol, the `obstacle` and its remedy."""

    protocol: str = ""
    obstacle: str = ""
    through_tmux: bool = False
    cell: tuple[int, int] | None = None
    """The width and height of a character in pixels."""
    colours: int = 256
    largest: tuple[int, int] = (4096, 4096)


@dataclass(frozen=True)
class _Identity:
    attributes: tuple[str, ...] = ()
    model: str = ""

    @property
    def is_tmux(self) -> bool:
        return self.model.startswith("84;")

    @property
    def is_screen(self) -> bool:
        return self.model.startswith("83;")

    @property
    def reads_strings(self) -> bool:
        """From the VT220 on, unknown control strings are skipped. macOS Terminal, PuTTY and screen claim less."""
        return bool(self.attributes) and self.attributes[0] in ("61", "62", "63", "64", "65")

    @property
    def has_sixel(self) -> bool:
        return "4" in self.attributes[1:]


def _may_ask() -> bool:
    return not re.match(r"$|dumb|unknown|vt(52|1\d\d|220)|ansi|linux|cons|sun", os.environ.get("TERM", ""))


def _identify(through_tmux: bool = False) -> Talk[_Identity]:
    if not _may_ask():
        return _Identity()
    replies = yield tmux.passing(_MODEL + _ATTRIBUTES) if through_tmux else _MODEL + _ATTRIBUTES
    attributes, model = END_MARK.search(replies), re.search(r"\x1b\[>([\d;]*)c", replies)
    return _Identity(tuple(attributes[1].split(";")) if attributes else (), model[1] if model else "")


def _numbers(pattern: str, replies: str) -> tuple[int, ...]:
    """Those of the last such reply, if all are positive."""
    found = [tuple(map(int, match.groups())) for match in re.finditer(pattern, replies)]
    return found[-1] if found and all(found[-1]) else ()


def about_colours(look: Look, depth: bool, background: bool) -> Talk[Look]:
    """`look`, corrected by what the terminal says of its colour `depth` and its `background`."""
    depth, background = depth and look.may_have_more_colours, background and bool(look.colours) and not look.light
    if not depth and not background:
        return look
    who = yield from _identify()
    questions = _RGB * (depth and who.reads_strings)
    # screen hands this question on, so that the reply would come after the end mark.
    questions += _BACKGROUND * (background and bool(who.model) and not who.is_screen)
    replies = (yield questions + _ATTRIBUTES) if questions else ""
    if depth and _has_full_colour(who, replies):
        look = replace(look, colours=1 << 24)
    if found := re.search(r"\]11;rgba?:([\da-f]{1,4})/([\da-f]{1,4})/([\da-f]{1,4})", replies, re.IGNORECASE):
        red, green, blue = (int(part, 16) / (16 ** len(part) - 1) for part in found.groups())
        look = replace(look, light=0.3 * red + 0.59 * green + 0.11 * blue > 0.5)
    return look


def _has_full_colour(who: _Identity, replies: str) -> bool:
    if who.is_tmux:  # it accepts any colour, and rounds it unless it knows that the outer terminal need not
        client = tmux.client()
        return bool(client and "RGB" in client.features)
    if who.is_screen or not who.attributes:
        return False
    kept_the_colour = re.search(r"P[01]\$r[\d;]*48[:;]2[:;](\d*[:;])?1[:;]2[:;]3m", replies)
    has_the_capability = re.search(r"P1\+r(524742|5463)", replies)
    # VTE (GNOME Terminal) and xterm.js (VS Code) have full colour, but tell only their names.
    known = re.fullmatch(r"6[15];\d{4};1|0;276;0", who.model) or re.search(_NAMED_FULL_COLOUR, os.environ["TERM"])
    return bool(kept_the_colour or has_the_capability or known)


def about_images(choice: str = "auto") -> Talk[Graphics]:
    """`choice` is auto, none, or the protocol to use whatever the terminal says."""
    if choice == "none":
        return Graphics(obstacle="Images are turned off by --images none.")
    if not find_spec("matplotlib"):
        return Graphics(obstacle=str(missing_extra("An image", "matplotlib", "plot")))
    forced = choice if choice in PROTOCOLS else ""
    who = yield from _identify()
    if who.is_tmux:
        return (yield from _images_in_tmux(who, forced))
    if who.is_screen and not forced:
        return Graphics(obstacle="GNU screen does not pass images on. Run ngtui outside it, or in tmux.")
    return (yield from _images_of(who, forced, through_tmux=False))


def _images_in_tmux(who: _Identity, forced: str) -> Talk[Graphics]:
    client = tmux.client()
    own_sixel = who.has_sixel and (not client or "sixel" in client.features)
    if own_sixel and forced in ("", "sixel") and client:
        return Graphics("sixel")
    outer, obstacle = _Identity(), "tmux holds images back. Allow them with: tmux set -g allow-passthrough on"
    if client and client.passthrough and not client.active:
        obstacle = "tmux lets only its active pane ask for images. Stay in this pane, or name a protocol with --images."
    elif not client or client.passthrough:
        outer = yield from _identify(through_tmux=True)
    if outer.attributes or (forced and (not client or client.passthrough)):
        return (yield from _images_of(outer, forced, through_tmux=True))
    return Graphics(obstacle=obstacle)


def _images_of(who: _Identity, forced: str, through_tmux: bool) -> Talk[Graphics]:
    replies = ""
    if who.reads_strings:
        questions = _VERSION + _KITTY + _CELL_SIZE + _SIXEL_LIMITS * who.has_sixel + _ATTRIBUTES
        replies = yield tmux.passing(questions) if through_tmux else questions
    kitty = "_Gi=31;OK" in replies
    # Under tmux, Kitty's images hang on placeholder characters, which few terminals know.
    placeholders = "ghostty" in replies or _numbers(r"kitty\(\d+\.(\d+)", replies) >= (28,) or "kitty(1" in replies
    offered = {
        "iterm2": bool(re.search(r">\|(iTerm2|WezTerm|mintty)", replies)),
        "kitty": kitty and (placeholders or not through_tmux),
        "sixel": who.has_sixel,
    }
    if not (protocol := forced or next((name for name, works in offered.items() if works), "")):
        if kitty:
            return Graphics(obstacle="This terminal shows images only outside tmux. kitty from 0.28 on does both.")
        why = "cannot show images" if who.attributes else "does not say that it can show images"
        return Graphics(obstacle=f"This terminal {why}; {_OTHER_TERMINALS} If yours can, name its way with --images.")
    graphics = Graphics(protocol, through_tmux=through_tmux)
    if cell := _numbers(r"\[6;(\d+);(\d+)t", replies):
        graphics = replace(graphics, cell=(cell[1], cell[0]))
    if protocol == "sixel" and (colours := _numbers(r"\[\?1;0;(\d+)S", replies)):
        graphics = replace(graphics, colours=min(max(colours[0], 2), 256))
    if protocol == "sixel" and (largest := _numbers(r"\[\?2;0;(\d+);(\d+)S", replies)):
        graphics = replace(graphics, largest=(largest[0], largest[1]))
    return graphics
