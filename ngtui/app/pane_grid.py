"""Where the three panes go, for a size of terminal and a kind of result."""

from dataclasses import dataclass
from typing import Literal

ScanKind = Literal["none", "brief", "curves", "map"]
"""What the scan pane shows. A brief result is a few lines of numbers."""

SMALLEST = (60, 18)
_TALL_FROM = 36
_BRIEF_ROWS = 9
_MAP_MARGINS = 13
"""Columns that a map needs for its tick labels and its colour bar."""


@dataclass(frozen=True)
class PaneGrid:
    """A grid that the parameters, the scan and the densities fill in that order. Sizes are in Textual's units."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]
    spans: tuple[int, int, int]
    """How many rows of the grid each pane takes."""


ONE_PANE = PaneGrid(("1fr",), ("1fr",), (1, 1, 1))


def size_classes(width: int, height: int) -> dict[str, bool]:
    """The stylesheet's classes for a screen. A tall one has room for the preset's description above the panes."""
    return {"tall": height >= _TALL_FROM, "cramped": width < SMALLEST[0] or height < SMALLEST[1]}


def arrange(width: int, height: int, scan: ScanKind) -> PaneGrid:
    """A map needs rows most, so it gets the whole height unless the terminal is narrow and tall."""
    side = min(max(width // 4, 30), 40, width * 9 // 20)
    if scan == "none":
        return PaneGrid((f"{side}", "1fr"), ("1fr",), (1, 1, 1))
    if scan == "brief":
        return PaneGrid((f"{side}", "1fr"), (f"{_BRIEF_ROWS}", "1fr"), (2, 1, 1))
    # A character is twice as tall as it is wide.
    square_map = 2 * (height - 7) + _MAP_MARGINS
    if (scan == "curves" and height >= _TALL_FROM) or square_map > 1.25 * (width - side):
        return PaneGrid((f"{side}", "1fr"), ("11fr", "9fr"), (2, 1, 1))
    if width - side - square_map >= 55:
        return PaneGrid((f"{side}", f"{square_map + 8}", "1fr"), ("1fr",), (1, 1, 1))
    left = min(max(width * 3 // 10, 35), 60, width * 9 // 20)
    parameters = min(max((height - 2) // 2, 8), 20)
    return PaneGrid((f"{left}", "1fr"), (f"{parameters}", "1fr"), (1, 2, 1))
