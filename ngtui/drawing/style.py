"""What the terminal can show."""

import os
import re
import sys
import unicodedata
from dataclasses import dataclass
from functools import cache

_PLAIN_TERMINALS = ("dumb", "vt52", "vt100", "vt102", "vt220", "ansi")
_NO_UNICODE_FONT = (*_PLAIN_TERMINALS, "linux")
_SPELT = {"α": "alpha", "β": "beta", "γ": "gamma", "τ": "tau", "ν": "nu", "φ": "phi", "±": "+/-", "→": "->"}
_SPELT |= {"≥": ">=", "≤": "<=", "½": "1/2", "…": "...", "←": "<-", "∞": "inf", "≈": "~", "²": "^2", "Δ": "change of "}
_ALIKE = {"─━═╌−–—▔▁‾": "-", "│┃║▏▕▎▊▌▐┊": "|", "·⋯…": ".", "×✗": "x", "╱": "/", "▸▶→⟩≥": ">", "←⟨≤": "<"}
_ALIKE |= {"▲▴↑": "^", "▼▾↓ν": "v", "●•": "*", "░": ":", "α": "a", "β": "b", "γ": "g", "τ": "t", "φ": "f", "±": "~"}
_SUBSTITUTES = {glyph: plain for glyphs, plain in _ALIKE.items() for glyph in glyphs}


@dataclass(frozen=True)
class TerminalStyle:
    ascii: bool = False
    colours: int = 1 << 24
    """0, 16, 256, or 2²⁴ for true colour."""
    light: bool = False

    @staticmethod
    def detect(ascii: bool = False, light: bool = False) -> "TerminalStyle":
        terminal = os.environ.get("TERM", "")
        # Python quietly switches the C locale to UTF-8, so the variables tell more than the stream does.
        locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "C")
        coerced = locale == "C.UTF-8" and sys.flags.utf8_mode and os.environ.get("LANG") in ("C", "POSIX")
        unicode = "utf" in locale.lower() and "utf" in (sys.stdout.encoding or "").lower() and not coerced
        if os.environ.get("NO_COLOR") or terminal in _PLAIN_TERMINALS[:-1]:
            colours = 0
        elif os.environ.get("COLORTERM", "").lower() in ("truecolor", "24bit"):
            colours = 1 << 24
        else:
            colours = 256 if re.search("256|kitty|alacritty|direct|foot|ghostty|wezterm", terminal) else 16
        light |= os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")
        return TerminalStyle(ascii or not unicode or terminal in _NO_UNICODE_FONT, colours, light)

    @property
    def in_colour(self) -> bool:
        """Whether curves and bars can be told apart by colour. If not, they are drawn with letters."""
        return bool(self.colours) and not self.ascii

    @property
    def paints(self) -> bool:
        """Whether a map's values can be shown by colour alone, with four pixels to a character."""
        return self.colours >= 256 and not self.ascii

    @property
    def may_have_more_colours(self) -> bool:
        """Whether the number of colours is a guess from TERM, which the terminal itself could correct."""
        return self.colours in (16, 256) and not os.environ.get("COLORTERM")

    @property
    def colour_system(self) -> str | None:
        return {0: None, 16: "standard", 256: "256"}.get(self.colours, "truecolor")

    @property
    def cut_mark(self) -> str:
        """An ellipsis that is one column wide, even in ASCII."""
        return "~" if self.ascii else "…"

    def text(self, text: str) -> str:
        """The text in characters that this terminal can show. In ASCII it may grow longer, as α becomes alpha."""
        return seven_bit("".join(_SPELT.get(glyph, glyph) for glyph in text)) if self.ascii else text


def seven_bit(text: str) -> str:
    """The text in ASCII, with a look-alike for each other character, so that it keeps its width."""
    return text if text.isascii() else "".join(map(_substitute, text))


@cache
def _substitute(glyph: str) -> str:
    if glyph.isascii() or glyph in _SUBSTITUTES:
        return _SUBSTITUTES.get(glyph, glyph)
    if unicodedata.combining(glyph):
        return ""
    if "\u2500" <= glyph <= "\u259f":
        return "+" if glyph < "\u2580" else "#"
    base = unicodedata.normalize("NFKD", glyph)[0]
    return (base if base.isascii() else "?") * (2 if unicodedata.east_asian_width(glyph) in "WF" else 1)
