"""The page of a picture: its size, its fonts, and how its panels are arranged."""

import logging
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

ONE_COLUMN, TWO_COLUMNS = 86 / 25.4, 178 / 25.4
"""The widths of a journal's figures, in inches."""
_NARROWEST_PANEL = 2.1
_POSTER = 12.0
"""A picture with a side of more inches than this gets half the resolution, to spare memory."""
_COLLAPSED = "constrained_layout not applied"
_STYLING = threading.RLock()
"""The explorer draws in several threads, and each restores the global settings that it found."""
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("font.size", "xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7),
    **dict.fromkeys(("axes.labelsize", "axes.titlesize"), 8),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width", "patch.linewidth"), 0.6),
    **dict.fromkeys(("xtick.minor.width", "ytick.minor.width", "hatch.linewidth"), 0.4),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "axes.labelpad"), 3),
    **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), 2),
    **dict.fromkeys(("legend.handletextpad", "legend.labelspacing", "legend.borderaxespad"), 0.4),
    "legend.columnspacing": 1.3,
    "legend.borderpad": 0.2,
    "legend.handleheight": 1.0,
    "figure.titlesize": 8.5,
    "axes.titlepad": 4.5,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # TrueType, as journals refuse Type 3
    "ps.fonttype": 42,
    "text.usetex": False,
    "text.parse_math": True,
    "savefig.bbox": "standard",
}


@contextmanager
def ignoring_missing_glyphs() -> Iterator[None]:
    """The names of nodes may be in any script, and matplotlib warns about each character that its font lacks."""
    logger = logging.getLogger("matplotlib.mathtext")
    logger.addFilter(is_other := lambda record: "does not have a glyph" not in record.getMessage())
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield
    finally:
        logger.removeFilter(is_other)


@contextmanager
def journal_style() -> Iterator[None]:
    with _STYLING, rc_context(_STYLE), ignoring_missing_glyphs():
        yield


class Paper(Figure):
    """A figure that keeps its style whenever it is saved. matplotlib reads fonts and hatching from global settings."""

    def savefig(self, fname: Any, **options: Any) -> None:
        options.setdefault("dpi", 300 if max(self.get_size_inches()) > _POSTER else 600)
        with journal_style():
            super().savefig(fname, **options)

    def draw(self, renderer: RendererBase) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _COLLAPSED)
            super().draw(renderer)

    def has_room(self) -> bool:
        """Whether the panels fit between their labels, and all text stays on the page."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            if engine := self.get_layout_engine():
                engine.execute(self)
        is_inside = self.bbox_inches.padded(0.02).count_contains(self.get_tightbbox().corners()) == 4
        return is_inside and not any(_COLLAPSED in str(each.message) for each in caught)


def grid(panels: int, width: float, height: float | None) -> tuple[int, int]:
    """The rows and the columns of panels."""
    if height:
        columns = max(range(1, panels + 1), key=lambda n: min(width / n, 1.25 * height / math.ceil(panels / n)))
    else:
        columns = min(2 if panels == 4 else 3, panels, max(int(width / _NARROWEST_PANEL), 1))
    return math.ceil(panels / columns), columns
