"""One legend under all the panels of a picture, or one within axes that the user owns."""

import math
from collections.abc import Collection
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import AbstractPathEffect, withStroke

from ngtui.drawing.colours import for_matplotlib
from ngtui.export.printing.lettering import SMALL_POINTS, width_of, wrapped
from ngtui.export.printing.strokes import GUIDE_WIDTH, Stroke
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.view.compare.placing import THIS_RESULT

HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.0, foreground="white")]
"""Keeps a line visible over any colour of a map."""
_SAMPLE, _PAD, _GAP = 2.8, 0.5, 1.3
"""The length of a sample, and the space after it and between columns, in units of the font's size."""
_EM = SMALL_POINTS / 72


class Swatch(NamedTuple):
    fill: str | tuple[float, float, float]
    hatch: str = ""


class LegendEntry(NamedTuple):
    label: str
    look: Stroke | Swatch

    def sample(self) -> Artist:
        label = "\u200b" * self.label.startswith("_") + self.label  # matplotlib leaves out labels that start with _
        if isinstance(self.look, Stroke):
            return self.look.line(label=label)
        fill, hatch = self.look
        return Rectangle((1, 1), 0, 0, facecolor=fill, edgecolor="#555555", hatch=hatch, linewidth=0.4, label=label)


def letter(index: int) -> str:
    return chr(ord("a") + index)


def merged(by_panel: list[list[LegendEntry]]) -> list[LegendEntry]:
    """Each entry once. It names its panels if another panel uses its sample or its words for something else."""
    entries, found = list(dict.fromkeys(entry for panel in by_panel for entry in panel)), []
    for entry in entries:
        others = [other for panel in by_panel if entry not in panel for other in panel]
        if any(other.label == entry.label or other.look == entry.look for other in others):
            letters = ", ".join(letter(index) for index, panel in enumerate(by_panel) if entry in panel)
            entry = entry._replace(label=f"({letters}) {entry.label}")
        found.append(entry)
    return found


def named(entries: list[LegendEntry], label: str, compared: Collection[str]) -> list[LegendEntry]:
    """Puts the label before the entries of the result's own curves. Those in ink hold for any result."""

    def text(entry: LegendEntry) -> str:
        if entry.label in (THIS_RESULT, "computed"):
            return label
        is_compared = any(f"{entry.label},".startswith(f"{as_math_text(name)},") for name in compared)
        return entry.label if is_compared or entry.look[0] == for_matplotlib("ink") else f"{label}: {entry.label}"

    return [entry._replace(label=text(entry)) for entry in entries]


def _columns(widths: list[float], inches: float) -> int:
    """As few columns as give the fewest rows that fit. matplotlib fills the first columns first."""
    for rows in range(1, len(widths)):
        columns = math.ceil(len(widths) / rows)
        short, longer = divmod(len(widths), columns)
        starts = [column * short + min(column, longer) for column in range(columns + 1)]
        text = sum(max(widths[starts[column] : starts[column + 1]]) for column in range(columns))
        if text + (columns * (_SAMPLE + _PAD + _GAP) - _GAP) * _EM <= inches:
            return columns
    return 1


def add_below(page: Figure, entries: list[LegendEntry]) -> float:
    """Returns its height in inches."""
    if not entries:
        return 0.0
    inches = page.get_figwidth() - 0.12
    room = inches - (_SAMPLE + _PAD) * _EM
    entries = [entry._replace(label=wrapped(entry.label, room, SMALL_POINTS)) for entry in entries]
    legend = page.legend(
        handles=[entry.sample() for entry in entries],
        loc="outside lower center",
        ncols=_columns([width_of(entry.label, SMALL_POINTS) for entry in entries], inches),
        frameon=False,
        fontsize=SMALL_POINTS,
        handlelength=_SAMPLE,
        handletextpad=_PAD,
        columnspacing=_GAP,
        labelspacing=0.35,
        borderpad=0.1,
        borderaxespad=0.4,
    )
    return legend.get_window_extent().height / page.dpi + 0.08


def _appearance(sample: Artist) -> list[str]:
    """A line such as the theory is listed once, although it has another colour on a map than in a plot."""
    if isinstance(sample, Line2D) and sample.get_linewidth() == GUIDE_WIDTH and not sample.get_marker():
        return [str(sample.get_label())]
    getters = (getattr(sample, f"get_{name}", str) for name in ("label", "color", "marker", "linestyle", "hatch"))
    return [str(get()) for get in getters]


def add_within(axes: Axes, entries: list[LegendEntry]) -> None:
    """The samples are added to the axes without data, so that a later call of `axes.legend` finds them too."""
    if not entries:
        return
    known = list(map(_appearance, axes.get_legend_handles_labels()[0]))
    for sample in (entry.sample() for entry in entries):
        if _appearance(sample) not in known:
            axes.add_artist(sample).set_in_layout(False)
    samples, labels = axes.get_legend_handles_labels()
    if old := axes.get_legend():
        kept = zip(old.legend_handles, (text.get_text() for text in old.get_texts()), strict=False)
        for own, label in reversed([(own, label) for own, label in kept if label not in labels]):
            samples, labels = [own, *samples], [label, *labels]  # type: ignore[list-item]
    axes.legend(samples, labels, handlelength=_SAMPLE)
