"""Pajek. networkx's reader needs every vertex listed, and knows neither lists of neighbours nor arcs beside edges."""

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.listing import Listing, weight_of
from engine.networks.readers.numbered import content, from_one, integers, star
from engine.networks.source import Source
from engine.networks.tables.sniff import split


def read(source: Source) -> Listing:
    section, nodes, first_mode, row, annotated = "", 0, 0, 0, 0
    labels: dict[int, str] = {}
    links, weights, arcs, remarks = [np.empty((0, 2), np.uint32)], list[float](), list[bool](), []
    for number, line in content(source):
        words, place = split(line, " "), f"line {number}"
        if not words:
            continue
        if line.lstrip().startswith("*"):
            if len(links) > 1 and words[0].lower() in ("*network", "*vertices"):
                remarks.append(f"only the first network was read; another starts at {place}, {quoted(line)}.")
                break
            if len(links) > 1 and not words[0].lower().startswith(("*arcs", "*edges", "*matrix")):
                remarks.append(f"only the first network was read, and nothing from {place}, {quoted(line)}, on.")
                break
            section, row = words[0].lower(), 0
            if section == "*vertices":
                nodes = int(integers(number, line, words[1:2], 1, "the number of vertices")[0])
                first_mode = int(words[2]) if words[2:] and words[2].isdecimal() else 0
        elif section == "*vertices" and len(words) > 1:
            if words[0].isdecimal() and 1 <= int(words[0]) <= nodes:
                labels[int(words[0]) - 1] = words[1]
        elif section == "*matrix":  # in a two-mode matrix, the columns are numbered after the rows
            values, row = np.array(words, dtype=float), row + 1
            present = np.flatnonzero(values)
            ends = from_one(np.append(row, present + 1 + first_mode * (len(values) < nodes)), nodes, place)
            links.append(star(ends[0], ends[1:]))
            weights += values[present].tolist()
            arcs += [False] * len(present)
            annotated += int((values[present] != 1).sum())
        elif section.startswith(("*arcs", "*edges")):
            listed = section.endswith("list")
            numbers = integers(number, line, words if listed else words[:2], 2 - listed, "vertex numbers")
            ends, weighted = from_one(numbers, nodes, place), not listed and len(words) > 2
            styled = len(words) > 3 and words[2].isalpha() and len(words[2]) < 3  # as in: 1 2 c Blue
            links.append(star(ends[0], ends[1:]))
            weights += [weight_of(words[2]) if weighted and not styled else 1.0] * (len(ends) - 1)
            arcs += [section.startswith("*arcs")] * (len(ends) - 1)
            annotated += weighted
    if not nodes:
        raise InputError("it has no line such as '*Vertices 34'. Add one at the top, with the number of nodes.")
    return Listing(
        nodes,
        np.concatenate(links),
        weights=np.array(weights),
        directed=np.array(arcs, dtype=bool),
        attributes={"label": labels},
        mirrored=section == "*matrix" and not first_mode,
        annotated=annotated,
        remarks=tuple(remarks),
    )
