"""What was read from a network file."""

from typing import Any

import numpy as np

from engine.basics.text import printable
from engine.basics.words import number
from ngtui.figures.ruler import Ruler
from ngtui.figures.shapes import Bars

_GROUPS = 12


def _spread(values: dict[str, float]) -> str:
    return f"mean {number(values['mean'])}, from {number(values['min'])} to {number(values['max'])}"


def facts(summary: dict[str, Any]) -> list[str]:
    degrees = summary["degrees"]
    hubs = ", ".join(f"{hub['name']} ({hub['degree']:,})" for hub in summary["hubs"])
    sizes = [f"{printable(name)} ({size:,})" for name, size in summary["groups"].items()]
    groups = ", ".join(sizes[:_GROUPS]) + f" and {len(sizes) - _GROUPS:,} more" * (len(sizes) > _GROUPS)
    return [
        f"format      {summary['format']}",
        f"nodes       {summary['nodes']:,}" + f" ({summary['isolated']:,} isolated)" * bool(summary["isolated"]),
        f"edges       {summary['edges']:,}" + ", directed" * summary["directed"],
        *([f"weights     {_spread(summary['weights'])}"] if summary["weights"] else []),
        f"degree      mean {number(degrees['mean'])}, from {degrees['min']:,} to {degrees['max']:,}"
        + ", in and out together" * summary["directed"],
        f"components  {summary['components']:,}, the largest with {summary['largest_component']:,} nodes",
        *[f"hubs        {hubs}"] * bool(hubs),
        *[f"groups      {groups}"] * bool(groups),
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
