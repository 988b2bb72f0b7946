"""The summary of a network that `ngtui network` and the explorer show: its facts, and its degree distribution."""

from collections.abc import Iterator
from dataclasses import replace
from textwrap import wrap
from typing import Any

import numpy as np

from engine.basics.text import printable, quoted
from engine.basics.words import number
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars

_GROUPS = 12
_TITLE, _NAME = 12, 40
"""The width of the column of titles, and the most characters that are shown of a name."""


def _spread(values: dict[str, float]) -> str:
    return f"mean {number(values['mean'])}, from {number(values['min'])} to {number(values['max'])}"


def _link(link: dict[str, Any], directed: bool) -> str:
    weight = "" if link["weight"] is None else f", weight {number(link['weight'])}"
    return f"{quoted(link['source'], _NAME)} {'→' if directed else '—'} {quoted(link['target'], _NAME)}{weight}"


def _hub(hub: dict[str, Any]) -> str:
    if "strength" in hub:
        return f"{hub['name']} (strength {number(hub['strength'])})"
    return f"{hub['name']} ({hub['degree']:,})"


def _attributes(node: dict[str, Any]) -> str:
    found = [] if node["group"] is None else [f"group {quoted(node['group'], _NAME)}"]
    if node["state"]:
        found.append(f"{'committed to' if node['committed'] else 'state'} {node['state']}")
    found += [f"{title} {number(node[title])}" for title in ("exposure_a", "exposure_b") if node[title] != 1]
    return f": {', '.join(found)}" if found else ""


def _side_by_side(items: list[str], room: int) -> list[str]:
    lines = items[:1]
    for item in items[1:]:
        lines[-1:] = [both] if len(both := f"{lines[-1]};  {item}") <= room else [lines[-1], item]
    return lines


def _first_rows(summary: dict[str, Any], room: int) -> Iterator[tuple[str, str]]:
    """The first links and nodes. Names are in quotation marks, which shows where one was split wrongly."""
    links = [_link(link, summary["directed"]) for link in summary["first_links"]]
    nodes = [quoted(node["name"], _NAME) + _attributes(node) for node in summary["first_people"]]
    for title, items in (("first links", links), ("first nodes", nodes)):
        yield from (("" if place else title, line) for place, line in enumerate(_side_by_side(items, room)))


def facts(summary: dict[str, Any], width: int | None) -> list[str]:
    """The lines of a two-column list of titles and texts. The texts are wrapped if a width is given."""
    lines, room = [], max((width or 80) - _TITLE, 20)
    notes = [("note", note) for note in summary["notes"]]
    for title, text in (*_counts(summary), *_first_rows(summary, room), *notes):
        parts = wrap(text, room, break_on_hyphens=False) if width else [text]
        lines += [f"{'' if place else title:{_TITLE}}{part}" for place, part in enumerate(parts)]
    return lines


def _counts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    degrees = summary["degrees"]
    sizes = [f"{printable(name)} ({size:,})" for name, size in summary["groups"].items()]
    isolated = f" ({summary['isolated']:,} isolated)" if summary["isolated"] else ""
    directed, both_ways = (", directed", ", in and out together") if summary["directed"] else ("", "")
    counts = {
        "format": summary["format"],
        "nodes": f"{summary['nodes']:,}{isolated}",
        "edges": f"{summary['edges']:,}{directed}",
        "weights": _spread(summary["weights"]) if summary["weights"] else "",
        "degree": f"mean {number(degrees['mean'])}, from {degrees['min']:,} to {degrees['max']:,}{both_ways}",
        "components": f"{summary['components']:,}, the largest with {summary['largest_component']:,} nodes",
        "hubs": ", ".join(map(_hub, summary["hubs"])),
        "groups": ", ".join(sizes[:_GROUPS]) + (f" and {len(sizes) - _GROUPS:,} more" if sizes[_GROUPS:] else ""),
    }
    return [(title, text) for title, text in counts.items() if text]


def degree_plot(summary: dict[str, Any]) -> Bars:
    """On logarithmic scales if there are hubs."""
    degree, nodes = (np.array(summary["degree_distribution"][key], dtype=float) for key in ("degree", "nodes"))
    log = bool(degree.max() > 6 * summary["degrees"]["mean"])
    degree, nodes = degree[degree >= log], nodes[degree >= log]
    every = np.arange(degree.min(), degree.max() + 1) if len(degree) else np.zeros(1)
    heights = np.zeros(len(every))
    heights[(degree - every[0]).astype(int)] = nodes
    edges = np.append(every, every[-1] + 1) - 0.5
    x, y = Scale.around("degree", edges, log), Scale.around("nodes", np.append(nodes, 0.7 if log else 0), log)
    return Bars("degree distribution", replace(x, whole=True), replace(y, whole=True), edges, heights)
