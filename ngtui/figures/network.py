"""What was read from a network file."""

from typing import Any

import numpy as np

from engine.basics.words import number
from ngtui.figures.ruler import Ruler
from ngtui.figures.shapes import Bars


def facts(summary: dict[str, Any]) -> list[str]:
    degrees = summary["degrees"]
    hubs = ", ".join(f"{hub['name']} ({hub['degree']:,})" for hub in summary["hubs"])
    return [
        f"format      {summary['format']}",
        f"nodes       {summary['nodes']:,}" + f" ({summary['isolated']:,} isolated)" * bool(summary["isolated"]),
        f"edges       {summary['edges']:,}",
        f"degree      mean {number(degrees['mean'])}, from {degrees['min']:,} to {degrees['max']:,}",
        f"components  {summary['components']:,}, the largest with {summary['largest_component']:,} nodes",
        *[f"hubs        {hubs}"] * bool(hubs),
        *(f"note        {note}" for note in summary["notes"]),
    ]


def degree_plot(summary: dict[str, Any]) -> Bars:
    """On logarithmic scales if there are hubs."""
    degree, nodes = (np.array(summary["degree_distribution"][key], dtype=float) for key in ("degree", "nodes"))
    log = bool(degree.max() > 6 * summary["degrees"]["mean"])
    degree, nodes = degree[degree >= log], nodes[degree >= log]
    every = np.arange(degree.min(), degree.max() + 1) if len(degree) else np.zeros(1)
    heights = np.zeros(len(every))
    heights[(degree - every[0]).astype(int)] = nodes
    edges = np.append(every, every[-1] + 1) - 0.5
    x, y = Ruler.around("degree", edges, log), Ruler.around("nodes", np.append(nodes, 0.7 * log), log)
    return Bars("degree distribution", x, y, edges, heights)
