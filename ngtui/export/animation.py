"""A run as a GIF: the agents beside the densities or the counts of words, on which a mark moves with the time."""

import json
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from engine import __version__
from engine.basics.arrays import Floats
from engine.basics.control import Control
from engine.basics.text import printable
from engine.game.sides import AB, A, B
from engine.measures.quantities import WORD_COUNTS
from engine.measures.sides import lacks_a
from engine.scan.recorded import recorded_parameters
from ngtui.drawing.agents.states import OTHER_NAME
from ngtui.drawing.colours import for_matplotlib
from ngtui.export.agent_panels import FILLS, committed_keys, draw_agent_panel
from ngtui.export.printing.paper import ignoring_missing_glyphs
from ngtui.export.scene import Scene
from ngtui.live.snapshot import AgentSnapshot
from ngtui.live.trace import Trace

FRAMES = 101
_MILLISECONDS, _LAST_MILLISECONDS = 100, 2000
_INCHES, _DOTS_PER_INCH = (10.4, 5.0), 100
_CURVES = ((0, "A", "a", A), (2, "undecided", "ab", AB), (1, "B", "b", B))
"""The row of a recording, its name, the colour of its line, and its state."""
_PALETTE_SAMPLES = 5


def write_gif(scene: Scene, path: Path, announce: Callable[[str], None]) -> list[str]:
    """Returns the warnings about its network."""
    trace = Trace(scene.point, Control(), announce, scene.networks)
    times, snapshots = play(trace, announce)
    with ignoring_missing_glyphs():
        first, *others = _with_one_palette(list(_frames(scene, trace, times, snapshots, announce)))
    durations = [_MILLISECONDS] * len(others) + [_LAST_MILLISECONDS]
    first.save(path, "GIF", save_all=True, append_images=others, duration=durations, loop=0, comment=_provenance(scene))
    return trace.networks.notes


def play(trace: Trace, announce: Callable[[str], None]) -> tuple[Floats, list[AgentSnapshot]]:
    """Evenly spaced times, and the agents at each. As in the explorer, the transient is left out."""
    times, snapshots = np.linspace(trace.length - trace.showing, trace.length, FRAMES), []
    for time in times.tolist():
        announce(f"playing {time / trace.length:.0%}")
        trace.extend(time, forget_before=times[0])
        snapshots.append(trace.snapshot())
    return times, snapshots


def _frames(
    scene: Scene, trace: Trace, times: Floats, snapshots: list[AgentSnapshot], announce: Callable[[str], None]
) -> Iterator[Image.Image]:
    page = Figure(figsize=_INCHES, dpi=_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(page)
    page.suptitle(textwrap.shorten(printable(scene.title), 110, placeholder="…"), parse_math=False)
    one_by_one = not scene.as_bands and (snapshots[0].diagram or snapshots[0].lattice is not None)
    left = page.add_axes((0.01, 0.06, 0.53, 0.85) if one_by_one else (0.2, 0.17, 0.32, 0.68))
    right = page.add_axes((0.61, 0.17, 0.37, 0.68))
    update = draw_agent_panel(left, snapshots[0], scene.as_bands)
    keys = _draw_words(right, trace, bool(one_by_one)) if trace.point.has_many_names else _draw_densities(right, trace)
    right.set(xlim=times[[0, -1]], xlabel="t in sweeps")
    right.grid(alpha=0.2)
    keys += committed_keys(snapshots[0], scene.as_bands)
    page.legend(handles=keys, loc="lower right", ncols=6, frameon=False, fontsize="small")
    mark = right.axvline(times[0], color="black", linewidth=1)
    clock = right.text(0, 1.02, "", transform=right.transAxes, family="monospace", size="small")
    for artist in (*update(snapshots[0]), mark, clock):
        artist.set_animated(True)
    canvas.draw()  # type: ignore[no-untyped-call]
    background = canvas.copy_from_bbox(page.bbox)  # type: ignore[no-untyped-call]
    decimals = max(int(np.ceil(-np.log10(times[1] - times[0]))), 0)
    for index, (time, snapshot) in enumerate(zip(times.tolist(), snapshots, strict=True)):
        announce(f"drawing {index / len(times):.0%}")
        canvas.restore_region(background)  # type: ignore[no-untyped-call]
        mark.set_xdata([time, time])
        clock.set_text(f"{_counts(trace, time, snapshot)}   t = {time:.{decimals}f}")
        for artist in (*update(snapshot), mark, clock):
            page.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]


def _counts(trace: Trace, time: float, snapshot: AgentSnapshot) -> str:
    n_a, n_ab, n_b = snapshot.everyone.densities
    if not snapshot.has_many_names:
        return f"A {n_a:4.0%}  AB {n_ab:4.0%}  B {n_b:4.0%}"
    return f"{np.interp(time, trace.recording.times, trace.recording.word_counts[1]):6,.0f} distinct words"


def _draw_words(axes: Axes, trace: Trace, by_name: bool) -> list[Artist]:
    """Returns the keys of the legend: those of the curves, and those of the agents' colours."""
    recording, keys = trace.recording, list[Artist]()
    for quantity, counts, style in zip(WORD_COUNTS, recording.word_counts, ("-", "--"), strict=False):
        keys += axes.semilogy(recording.times, counts, style, color="black", linewidth=1.2, label=quantity.label)
    labels = {} if lacks_a(trace.point) else {A: "A"}
    labels |= {AB: "several names"} if by_name else {AB: "undecided", B: OTHER_NAME}
    return keys + [Patch(color=FILLS[state], label=label) for state, label in labels.items()]


def _draw_densities(axes: Axes, trace: Trace) -> list[Artist]:
    """Returns the keys of the legend."""
    recording, keys = trace.recording, list[Artist]()
    for row, name, role, state in _CURVES:
        ink = for_matplotlib(role)
        axes.plot(recording.times, recording.densities[row], color=ink, linewidth=1.2)
        keys.append(Line2D([], [], color=ink, marker="o", markerfacecolor=FILLS[state], markersize=8, label=name))
    axes.set(ylim=(-0.02, 1.02), ylabel="share")
    axes.set_title(str(trace.verdict()), size="medium", loc="left", pad=20)
    return keys


def _with_one_palette(frames: list[Image.Image]) -> list[Image.Image]:
    """With one palette for all frames, what does not move keeps its colours, does not flicker, and is stored once."""
    samples = [np.asarray(frame) for frame in frames[:: len(frames) // _PALETTE_SAMPLES]]
    palette = Image.fromarray(np.vstack(samples)).quantize(255, Image.Quantize.FASTOCTREE)
    shades = np.array(palette.getpalette(), np.uint8).reshape(-1, 3)
    shades[shades.min(axis=1) >= 248] = 255  # quantizing has mixed the white background with the edges of letters
    palette.putpalette(shades.tobytes())
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]


def _provenance(scene: Scene) -> str:
    """All that is needed to repeat the run. Files go by their names, as the animation may be handed to others."""
    point = scene.point.with_files({path: Path(path).name for path in scene.point.files})
    return json.dumps({"version": __version__, "title": scene.title, "parameters": recorded_parameters(point)})
