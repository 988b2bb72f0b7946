"""The density pane's other views of a run: its path in the (n_A, n_B) triangle, and its agents."""

from typing import TYPE_CHECKING

import numpy as np

from ngtui.app.densities.playback import PlaybackFrame
from ngtui.app.densities.time_view import Pin
from ngtui.drawing.agents.bands import draw_bands
from ngtui.drawing.agents.diagrams import draw_diagram, has_room
from ngtui.drawing.agents.lattice import draw_lattice
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Plot
from ngtui.live.snapshot import AgentSnapshot

if TYPE_CHECKING:
    from engine.models.meanfield.basins import Portrait


def _portrait_curves(portrait: "Portrait") -> list[Curve]:
    """Each orbit is a loop, with a mark where it is just before a message of field A."""
    curves = [Curve("" if i else "border", line[0], line[1], "ink", 1) for i, line in enumerate(portrait.borders)]
    for name, loops, role in (("stable", portrait.stable, "b"), ("unstable", portrait.unstable, "ink")):
        for index, (n_a, n_b) in enumerate(loops):
            curves += [Curve("", n_a, n_b, role), Curve("" if index else name, n_a[:1], n_b[:1], role, points=True)]
    return curves


def draw_triangle(
    frame: PlaybackFrame, portrait: "Portrait | None", pins: list[Pin], width: int, height: int, style: TerminalStyle
) -> Canvas:
    n_a, n_b, _ = frame.recording.densities
    curves = [Curve("", np.array([0.0, 1.0]), np.array([1.0, 0.0]), "faint")]
    curves.append(Curve("tie", np.array([0.0, 0.5]), np.array([0.0, 0.5]), "faint", 2))
    curves += _portrait_curves(portrait) if portrait else []
    curves += [Curve(name, pin.densities[0], pin.densities[1], str(3 + i), 1) for i, (name, pin) in enumerate(pins)]
    if frame.mean_field:
        curves.append(Curve("mean field", frame.mean_field.densities[0], frame.mean_field.densities[1], "ink", 2))
    curves += [Curve("path", n_a, n_b, "a"), Curve("now", n_a[-1:], n_b[-1:], "cusp", points=True)]
    return draw(Plot("", Scale("n_A", 0, 1), Scale("n_B", 0, 1), curves), width, height, style)


def draw_agents(
    snapshot: AgentSnapshot, as_bands: bool, width: int, height: int, style: TerminalStyle
) -> tuple[Canvas, bool]:
    """Draw the agents singly if they fit, and otherwise as bands. Also returns whether they were drawn singly."""
    if snapshot.lattice is not None and not as_bands:
        return draw_lattice(snapshot.lattice, width, height, style, snapshot.has_many_names), True
    if snapshot.diagram and snapshot.states is not None and has_room(snapshot.diagram, width, height) and not as_bands:
        return draw_diagram(snapshot.diagram, snapshot.states, width, height, style, snapshot.has_many_names), True
    canvas = draw_bands(snapshot, width, height, style)
    if snapshot.diagram and not as_bands and canvas.area[3] < height:
        canvas.write(0, canvas.area[3], "The graph needs more room: try f.", colour("faint", style))
    return canvas, False
