"""Colours that stay apart for colour-blind eyes, shared by the terminal and by exported pictures."""

from typing import Any

from ngtui.drawing.look import Look

Colour = tuple[int, int, int] | str | None
"""RGB, the name of one of the terminal's own colours, or the default."""

SEQUENTIAL: tuple[str, ...] = ("440154", "48186a", "472d7b", "424086", "3b528b", "33638d", "2c728e", "26828e", "21918c")
SEQUENTIAL += ("1fa088", "28ae80", "3fbc73", "5ec962", "84d44b", "addc30", "d8e219", "fde725")
"""Viridis (van der Walt and Smith) at even steps."""
DIVERGING = ("0b4f9c", "3f7bc0", "82a9d6", "c0d2e6", "eeeeea", "f2cfa6", "e9a35c", "cf7120", "9c4604")
"""From B's blue to A's orange, with matching lightness on the two sides."""

# After Okabe and Ito: for a dark background, for a light one, and from the terminal's sixteen.
_ROLES = {
    "a": ("f5a53c", "c2570a", "yellow"),
    "b": ("56b4e9", "0868ac", "blue"),
    "ab": ("7fb69c", "3f8a68", "green"),
    "3": ("d98cb8", "b0508c", "magenta"),
    "4": ("f0e442", "8a7d00", "cyan"),
    "5": ("f0705a", "9e1b1b", "red"),
    "ink": ("e4e6ea", "1b1e24", None),
    "faint": ("858b98", "737a87", None),
    "paper": ("14161b", "fbfaf7", None),
    "never": ("33363e", "c9cbd0", None),
    "capped": ("a9adb6", "ffffff", None),
    "theory": ("ffffff", "000000", None),
    "cusp": ("ff6b6b", "d1182b", "red"),
}
_FAMILY = ("a", "b", "ab", "3", "4", "5")
_MAP_LINES = ("ff5d5d", "ff9f1c", "ff7ae0", "7ad7ff")
"""None of them occurs in viridis."""


def rgb(code: str) -> tuple[int, int, int]:
    return int(code[:2], 16), int(code[2:4], 16), int(code[4:], 16)


def colour(role: str, look: Look) -> Colour:
    if role.startswith("line"):
        index = int(role[4:]) % len(_MAP_LINES)
        return rgb(_MAP_LINES[index]) if look.colours >= 256 else colour(str(index + 3), look)
    dark, light, named = _ROLES[_FAMILY[int(role) % len(_FAMILY)] if role.isdigit() else role]
    if look.colours >= 256:
        return rgb(str(light if look.light else dark))
    return (named if look.light or named != "blue" else "bright_blue") if look.colours else None


def ramp(shares: Any, diverging: bool) -> Any:
    """RGB along a new last dimension, for shares from 0 to 1."""
    import numpy as np

    anchors = np.array([rgb(code) for code in (DIVERGING if diverging else SEQUENTIAL)])
    places = np.linspace(0, 1, len(anchors))
    return np.stack([np.interp(shares, places, channel) for channel in anchors.T], axis=-1).round().astype(int)
