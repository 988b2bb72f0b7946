"""One legend beside all the panels of a picture, or one that belongs to a panel."""

import math
from collections.abc import Collection
from string import ascii_lowercase
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ngtui.drawing.colours import for_matplotlib
from ngtui.export.printing.lettering import fit
from ngtui.export.printing.strokes import FAMILY_COLOURS, Stroke
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.view.compare.placing import THIS_RESULT

_SAMPLE = 2.8
"""The length of a line's sample in units of the font's size: enough for a whole pattern of dashes."""
_AROUND_AXES: dict[str, dict[str, Any]] = {
    "auto": {"loc": "best"},
    "right": {"loc": "center left", "bbox_to_anchor": (1, 0.5)},
    "below": {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4, "ncols": 2},
}


class Swatch(NamedTuple):
    colour: str | tuple[float, float, float]
    hatch: str = ""


class LegendEntry(NamedTuple):
    label: str
    look: Stroke | Swatch

    def sample(self) -> Artist:
        label = f"\u200b{self.label}" if self.label.startswith("_") else self.label  # or matplotlib would leave it out
        if isinstance(self.look, Stroke):
            return self.look.line(label=label)
        fill, hatch = self.look
        return Rectangle((1, 1), 0, 0, facecolor=fill, edgecolor="#555555", hatch=hatch, linewidth=0.4, label=label)


def merged(by_panel: list[list[LegendEntry]]) -> list[LegendEntry]:
    """Each entry once. It names its panels if another panel uses its sample or its words for something else."""
    found = []
    for entry in dict.fromkeys(entry for panel in by_panel for entry in panel):
        others = [other for panel in by_panel if entry not in panel for other in panel]
        if any(other.label == entry.label or other.look == entry.look for other in others):
            letters = ", ".join(ascii_lowercase[index] for index, panel in enumerate(by_panel) if entry in panel)
            entry = LegendEntry(f"({letters}) {entry.label}", entry.look)
        found.append(entry)
    return found


def named(entry: LegendEntry, label: str, compared: Collection[str]) -> LegendEntry:
    """Puts the label before an entry of the result's own curves. One in ink holds for any result."""
    if entry.label in (THIS_RESULT, "computed"):
        return LegendEntry(label, entry.look)
    is_compared = any(f"{entry.label},".startswith(f"{as_math_text(name)},") for name in compared)
    is_general = is_compared or entry.look.colour == for_matplotlib("ink")
    return entry if is_general else LegendEntry(f"{label}: {entry.label}", entry.look)


def add_to_page(page: Figure, entries: list[LegendEntry], on_the_right: bool) -> None:
    """On the right it is one column. Below, it has the fewest rows that fit the page."""
    samples = [entry.sample() for entry in entries]
    place: Any = "outside right center" if on_the_right else "outside lower center"
    share, rows = (0.4, [len(samples)]) if on_the_right else (0.97, list(range(1, len(samples) + 1)))
    for columns in dict.fromkeys(math.ceil(len(samples) / each) for each in rows):
        legend = page.legend(handles=samples, loc=place, ncols=columns, handlelength=_SAMPLE, frameon=False)
        if columns == 1:
            for text in legend.get_texts():
                fit(text, share * page.get_figwidth() - 0.35)
        elif legend.get_window_extent().width > share * page.bbox.width:
            legend.remove()
        else:
            break


def add_to_axes(axes: Axes, entries: list[LegendEntry], place: str) -> None:
    """The samples are added to the axes without data, so that a later call of `axes.legend` finds them too."""
    known = axes.get_legend_handles_labels()[1]
    for entry in entries:
        if entry.label not in known or entry.look.colour in FAMILY_COLOURS:  # the theory, say, is listed once
            axes.add_artist(entry.sample()).set_in_layout(False)
    samples, labels = axes.get_legend_handles_labels()
    old = axes.get_legend()
    listed = zip(old.legend_handles, (text.get_text() for text in old.get_texts()), strict=False) if old else ()
    keys = [*(key for key in listed if key[1] not in labels), *zip(samples, labels, strict=True)]
    if entries and place != "none":
        where = _AROUND_AXES.get(place, {"loc": place.replace("-", " ")})
        axes.legend(*zip(*keys, strict=True), handlelength=_SAMPLE, **where)
