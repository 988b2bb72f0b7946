"""The theme for a terminal, and the filter that keeps everything within what it can show."""

from dataclasses import replace
from functools import lru_cache

from rich.color import ColorSystem
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import BUILTIN_THEMES, Theme

from ngtui.drawing.colours import colour, for_rich
from ngtui.drawing.style import TerminalStyle, seven_bit


def theme_for(style: TerminalStyle) -> Theme:
    if style.colours < 256:  # the terminal's own colours, which its user has made readable
        base = BUILTIN_THEMES["ansi-light" if style.light else "ansi-dark"]
        own = {"faint": "ansi_default", "rule": "ansi_default", "block-cursor-text-style": "bold underline"}
        own |= dict.fromkeys(("block-cursor-background", "block-cursor-foreground"), "ansi_default")
        return replace(base, name="ngtui", accent="ansi_cyan", variables=base.variables | own)

    def code(role: str) -> str:
        shade = colour(role, style)
        assert isinstance(shade, tuple)
        return Color(*for_rich(shade)).hex

    variables = {"faint": code("faint"), "rule": code("rule"), "block-cursor-background": code("selection")}
    variables |= {"block-cursor-foreground": code("ink"), "block-cursor-text-style": "none"}
    return Theme(
        "ngtui",
        primary=code("b"),
        accent=code("a"),
        error=code("cusp"),
        foreground=code("ink"),
        background=code("paper"),
        surface=code("paper"),
        panel=code("selection"),
        dark=not style.light,
        variables=variables,
    )


@lru_cache(maxsize=8192)
def _rounded(style: Style, system: ColorSystem) -> Style:
    front, back = (colour and colour.downgrade(system) for colour in (style.color, style.bgcolor))
    return style + Style.from_color(front, back)


class TerminalFilter(LineFilter):
    """Keeps all that Textual draws within the terminal's colours and characters.

    Textual could round the colours itself, but cannot change their number once the terminal has said that it has more.
    """

    def __init__(self, style: TerminalStyle) -> None:
        super().__init__(enabled=style.ascii or style.colours <= 256)
        self._ascii = style.ascii
        systems = {256: ColorSystem.EIGHT_BIT, 1 << 24: ColorSystem.TRUECOLOR}
        self._system = systems.get(style.colours, ColorSystem.STANDARD)

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            Segment(seven_bit(text) if self._ascii else text, style and _rounded(style, self._system))
            for text, style, _ in segments
        ]
