"""The agents in an animation, through matplotlib: a graph, a lattice or bands.

Each draws what stays the same, and returns a function that updates the rest for a frame and lists its artists.
"""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import Bbox

from engine.basics.arrays import Floats
from engine.basics.text import shortened
from engine.game.sides import COMMITTED, A
from ngtui.drawing.agents.states import role_of
from ngtui.drawing.colours import for_matplotlib
from ngtui.live.class_counts import IN_A_BAND
from ngtui.live.diagram import Diagram
from ngtui.live.name_colours import COLOURS, FIRST_COLOUR
from ngtui.live.snapshot import AgentSnapshot

Update = Callable[[AgentSnapshot], Sequence[Artist]]

_MOST_BANDS, _MOST_NAMES, _LONGEST_NAME = 13, 80, 20
_CODES = np.arange(FIRST_COLOUR + COLOURS)
FILLS: Floats = np.array([for_matplotlib(role_of(code, for_area=True)) for code in _CODES.tolist()])
"""The colour of each state, and of each code of `name_colours`."""
_IS_COMMITTED = (_CODES > COMMITTED) & (_CODES < FIRST_COLOUR)
_SHADES = FILLS * np.where(_IS_COMMITTED, 0.55, 1)[:, None]
"""Where the committed cannot have a shape of their own, they are darker."""
_BESIDE = ((0, 1, "center", "bottom"), (1, 0, "left", "center"), (-1, 0, "right", "center"), (0, -1, "center", "top"))
"""Where a name may stand: steps across and up, and how it is aligned there."""


def draw_agent_panel(axes: Axes, first: AgentSnapshot, as_bands: bool) -> Update:
    if first.lattice is not None and not as_bands:
        return _lattice(axes, first)
    return _graph(axes, first) if first.diagram and not as_bands else _bands(axes, first)


def committed_keys(first: AgentSnapshot, as_bands: bool) -> list[Artist]:
    """For the legend."""
    present = [state for state in first.everyone.present if state & COMMITTED]
    if present and first.diagram and not as_bands:
        return [Line2D([], [], color="black", linestyle="", marker="D", mfc="white", label="committed")]
    return [Patch(color=_SHADES[state], label=f"committed to {'A' if state & A else 'B'}") for state in present]


def _lattice(axes: Axes, first: AgentSnapshot) -> Update:
    image = axes.imshow(_SHADES[first.lattice], interpolation="nearest")
    axes.set_axis_off()

    def update(snapshot: AgentSnapshot) -> Sequence[Artist]:
        image.set_data(_SHADES[snapshot.lattice])
        return [image]

    return update


def _graph(axes: Axes, first: AgentSnapshot) -> Update:
    assert first.diagram and first.states is not None
    diagram, committed = first.diagram, _IS_COMMITTED[first.states]
    places, links = diagram.places, diagram.links
    axes.set(xlim=(-0.08, 1.08), ylim=(1.06, -0.08))
    axes.set_axis_off()
    opacity = float(np.clip(8 / np.sqrt(len(links) + 1), 0.06, 0.5))
    axes.add_collection(LineCollection(list(places[links]), colors="#6b727f", linewidths=0.6, alpha=opacity))
    degrees = np.bincount(links.ravel(), minlength=len(places)) + 1
    areas = np.clip(5000 / len(places), 26, 120) * np.sqrt(degrees / degrees.mean())
    x, y = places.T
    kinds = [
        (which, axes.scatter(x[which], y[which], areas[which], marker=marker, edgecolors=edge, linewidths=width))
        for which, marker, edge, width in ((~committed, "o", "#55585f", 0.4), (committed, "D", "black", 1.0))
    ]
    _write_names(axes, diagram, np.sqrt(areas) / 2)

    def update(snapshot: AgentSnapshot) -> Sequence[Artist]:
        for which, nodes in kinds:
            nodes.set_facecolor(FILLS[snapshot.states][which].tolist())
        return [nodes for _, nodes in kinds]

    return update


def _write_names(axes: Axes, diagram: Diagram, radii: Floats) -> None:
    """Names groups and then hubs, wherever a name covers no node and no other name. Radii are in points."""
    centres, reach = axes.transData.transform(diagram.places), radii * axes.figure.dpi / 72
    taken = [Bbox([centre - radius, centre + radius]) for centre, radius in zip(centres, reach, strict=True)]

    def write(name: str, place: Floats, gap: float, size: float, weight: str) -> None:
        name = shortened(name, _LONGEST_NAME)
        for across, up, sideways, upright in _BESIDE:
            offset = across * gap, up * gap
            text = axes.annotate(name, tuple(place), offset, textcoords="offset points", parse_math=False)
            text.set(ha=sideways, va=upright, size=size, weight=weight)
            box = text.get_window_extent().padded(0.5)
            if not box.count_overlaps(taken) and axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1:
                text.set_path_effects([withStroke(linewidth=2, foreground="white")])
                taken.append(box)
                return
            text.remove()

    for name, members in diagram.groups.items():
        spread = diagram.places[members]
        write(name, np.array([np.median(spread[:, 0]), spread[:, 1].min()]), radii.max() + 5, 11, "bold")
    for node in diagram.hubs_first[:_MOST_NAMES] if diagram.names else ():
        write(diagram.names[node], diagram.places[node], radii[node] + 1.5, 7.5, "normal")


def _bands(axes: Axes, first: AgentSnapshot) -> Update:
    bands = first.bands(_MOST_BANDS)
    rows = np.arange(len(bands), dtype=float)
    if len(bands) > 1:
        rows[-1] += 0.4  # a gap before everyone's bar
    names = [shortened(band.name, _LONGEST_NAME) + (f" ({band.size:,})" if band.size else "") for band in bands]
    axes.set_yticks(rows, names, parse_math=False, size="small")
    margin = max(0.6, (4 - len(bands)) / 2)
    axes.set(xlim=(0, 1), ylim=(rows[-1] + margin, -margin), xlabel="share")
    axes.set_ylabel(f"{first.counter.title} (agents)" if first.counter else "")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right", "left"]].set_visible(False)
    parts = [axes.barh(rows, 0, color=_SHADES[state]) for state in IN_A_BAND]

    def update(snapshot: AgentSnapshot) -> Sequence[Artist]:
        for row, band in enumerate(snapshot.bands(_MOST_BANDS)):
            for bars, share, end in zip(parts, band.shares, band.shares.cumsum(), strict=True):
                bars[row].set(x=end - share, width=share, visible=bool(share))
        return [bar for bars in parts for bar in bars]

    return update
