"""What was read from a network file."""

from typing import Any

import numpy as np

from ngtui.figures.ruler import Ruler
from ngtui.figures.shapes import Curve, Plot
from ngtui.words import number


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


def degree_plot(summary: dict[str, Any]) -> Plot:
    """On logarithmic scales if there are hubs."""
    degree, nodes = (np.array(summary["degree_distribution"][key], dtype=float) for key in ("degree", "nodes"))
    log = bool(degree.max() > 6 * summary["degrees"]["mean"])
    degree, nodes = degree[degree >= log], nodes[degree >= log]
    x, y = Ruler.around("degree", degree, log, 0.03), Ruler.around("nodes", np.append(nodes, 0.7 * log), log)
    stems = np.column_stack([np.full(len(nodes), y.start), nodes, nodes * np.nan]).ravel()
    return Plot("degree distribution", x, y, [Curve("", degree.repeat(3), stems, "b")])
