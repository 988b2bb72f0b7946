"""Colours that stay apart for colour-blind eyes, shared by the terminal and by exported pictures.

Rounding a smooth colour map to the nearest of 256 colours gives uneven bands. So for terminals with 256 colours, each
colour is chosen by its number in xterm's palette.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from rich.color import Color, blend_rgb, parse_rgb_hex

from ngtui.drawing.style import TerminalStyle

RGB = tuple[int, int, int]
Colour = RGB | str | None
"""RGB, the name of one of the terminal's own colours, or the default."""
BLACK, WHITE = (0, 0, 0), (255, 255, 255)
ON_PAPER = TerminalStyle(light=True)
"""The style whose colours exported files use."""


class _Shades(NamedTuple):
    """One role's colour in each kind of terminal: on a dark background, then on a light one."""

    full: tuple[str, str]
    palette: tuple[int, int]
    named: tuple[str | None, str | None] = (None, None)


# The hues are those of Okabe and Ito. Numbered roles are the members of a family of curves.
_ROLES = {
    "a": _Shades(("f5a53c", "c2570a"), (214, 166), ("yellow", "yellow")),
    "b": _Shades(("4aa8f0", "0868ac"), (39, 25), ("bright_blue", "blue")),
    "ab": _Shades(("b4b6bb", "75777c"), (249, 243), ("white", "bright_black")),
    "a_fill": _Shades(("ee9433", "ee9433"), (208, 208), ("yellow", "yellow")),
    "b_fill": _Shades(("3583d0", "3583d0"), (32, 32), ("bright_blue", "blue")),
    "ab_fill": _Shades(("55585f", "cfd0d3"), (240, 252), ("white", "white")),
    "2": _Shades(("5fc79c", "2f8a62"), (78, 29), ("green", "green")),
    "3": _Shades(("d98cb8", "b0508c"), (175, 132), ("magenta", "magenta")),
    "4": _Shades(("f0e442", "8a7d00"), (227, 100), ("cyan", "cyan")),
    "5": _Shades(("f0705a", "9e1b1b"), (203, 88), ("red", "red")),
    "ink": _Shades(("e4e6ea", "1b1e24"), (254, 234)),
    "faint": _Shades(("858b98", "6b727f"), (245, 242)),
    "paper": _Shades(("14161b", "fbfaf7"), (233, 231)),
    "rule": _Shades(("33363e", "c9cbd0"), (237, 251)),
    "link": _Shades(("4d525c", "b4b7bd"), (239, 249), ("bright_black", "white")),
    "selection": _Shades(("2b3a52", "dfe6f0"), (237, 253)),
    "never": _Shades(("383a3e", "b9babd"), (237, 250)),
    "capped": _Shades(("a9abb0", "919397"), (249, 239)),
    "theory": _Shades(("ffffff", "000000"), (231, 16)),
    "cusp": _Shades(("ff6b6b", "d1182b"), (203, 160), ("red", "red")),
    # Lines over a sequential map, in hues that the map does not have.
    "line0": _Shades(("ff5d5d", "ff5d5d"), (196, 196), ("magenta", "magenta")),
    "line1": _Shades(("ff9f1c", "ff9f1c"), (208, 208), ("cyan", "cyan")),
    "line2": _Shades(("ff7ae0", "ff7ae0"), (213, 201), ("red", "red")),
    "line3": _Shades(("7ad7ff", "38b6f0"), (153, 81), ("yellow", "yellow")),
}
_FAMILY = ("a", "b", "2", "3", "4", "5")
_MAP_LINES = 4
_NAMES = (78, 175, 227, 99, 160, 44, 28, 224, 126, 142, 183, 30, 157, 201, 210, 153)
"""Entries of xterm's palette for the roles name0, name1 and so on. None is close to the colours of A, B and AB."""
_NAMES_IN_16 = ("green", "magenta", "cyan", "red", "bright_green", "bright_magenta", "bright_cyan", "bright_red")

_VIRIDIS = "440154 48186a 472d7b 424086 3b528b 33638d 2c728e 26828e 21918c 1fa088 28ae80 3fbc73 5ec962 84d44b addc30"
_VIRIDIS += " d8e219 fde725"
"""The sequential ramp of van der Walt and Smith, at even steps. Exported maps have it too."""
_BLUE_TO_ORANGE = "0b4f9c 3f7bc0 82a9d6 bbd0e8 ececea f2c9a0 e99a52 c46a1c 8c3e04"
"""From B to A, with matching lightness on the two sides."""
DIVERGING_IN_PRINT = ("#08265c", "#2458a6", "#83858b", "#e3933a", "#ffd08a")
"""From B to A with rising lightness, so that the two sides differ in grey too."""
_SMOOTH_STEPS = 48
"""Enough for a smooth look, and few enough that neighbours often share a colour, which saves bytes."""

_VIRIDIS_IN_256 = (54, 55, 24, 30, 36, 77, 184, 226)
"""The hues of viridis, each lighter than the last for colour-blind eyes too."""
# More entries would fit each side's range of lightness, but only by swerving to teal, lavender or olive.
_BLUES, _TIE, _ORANGES = (25, 26, 33, 75, 153), (255, 254), (223, 215, 208, 166, 130)


def _entry(number: int) -> RGB:
    """An entry of xterm's palette."""
    return Color.from_ansi(number).get_truecolor()


# Rich takes the greys to be 255/25 apart, not 10, and so sends each of the pale ones as the next darker entry.
_PALE_GREYS = {_entry(number): round((number - 231) * 255 / 25) for number in range(247, 256)}


def for_rich(shade: RGB) -> RGB:
    """What to give Rich or Textual so that an entry of the palette reaches the terminal as that very entry."""
    level = _PALE_GREYS.get(shade)
    return (level, level, level) if level else shade


def _shades(role: str) -> _Shades:
    if role.startswith("name"):
        entry, named = _NAMES[int(role[4:])], _NAMES_IN_16[int(role[4:]) % len(_NAMES_IN_16)]
        code = bytes(_entry(entry)).hex()
        return _Shades((code, code), (entry, entry), (named, named))
    if role.startswith("line"):
        role = f"line{int(role[4:]) % _MAP_LINES}"
    return _ROLES[_FAMILY[int(role) % len(_FAMILY)] if role.isdigit() else role]


@cache
def colour(role: str, style: TerminalStyle) -> Colour:
    shades = _shades(role)
    if style.colours > 256:
        return parse_rgb_hex(shades.full[style.light])
    if style.colours == 256:
        return _entry(shades.palette[style.light])
    return shades.named[style.light] if style.colours else None


def line_colour(role: str, style: TerminalStyle) -> Colour:
    """A line in ink has the colour of plain text, as only that is sure to show on the terminal's own background."""
    return None if role in ("ink", "theory") else colour(role, style)


def for_matplotlib(role: str) -> tuple[float, float, float]:
    """A role's colour on white paper, with channels from 0 to 1."""
    return parse_rgb_hex(_shades(role).full[ON_PAPER.light]).normalized


def contrasting(back: Colour) -> Colour:
    """Black or white, whichever is easier to read on this background."""
    if not isinstance(back, tuple):
        return "black" if back else None
    return BLACK if 0.3 * back[0] + 0.6 * back[1] + 0.1 * back[2] > 135 else WHITE


@cache
def steps(diverging: bool, style: TerminalStyle) -> tuple[RGB, ...]:
    """The colours of a map, from low to high. A diverging one runs from B's blue through a tie to A's orange."""
    if style.colours <= 256:
        return tuple(map(_entry, (*_BLUES, _TIE[style.light], *_ORANGES) if diverging else _VIRIDIS_IN_256))
    anchors = list(map(parse_rgb_hex, (_BLUE_TO_ORANGE if diverging else _VIRIDIS).split()))
    between = _SMOOTH_STEPS // (len(anchors) - 1)
    return *(blend_rgb(*pair, step / between) for pair in pairwise(anchors) for step in range(between)), anchors[-1]
