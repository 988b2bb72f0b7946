"""A small network in characters: a glyph for each node, faint dots for links, and names where there is room."""

from functools import lru_cache, partial

import numpy as np
from rich.cells import cell_len

from engine.basics.arrays import Array, Flags, Integers
from engine.basics.text import shortened
from engine.game.sides import AB, COMMITTED, A, B
from ngtui.drawing.agents.states import LETTERS, name_keys, role_of, state_keys, state_labels
from ngtui.drawing.canvas import Canvas, Character, coloured
from ngtui.drawing.colours import colour
from ngtui.drawing.legend import draw_keys, length_of
from ngtui.drawing.strokes import BRAILLE, SOLID, stroke
from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import first_fitting
from ngtui.live.diagram import Diagram
from ngtui.live.name_colours import EMPTY

_IN_COLOUR = {A: "●", B: "●", AB: "○", A | COMMITTED: "◆", B | COMMITTED: "◆", EMPTY: "+"}
_WITHOUT_COLOUR = _IN_COLOUR | {B: "○", AB: "?", B | COMMITTED: "◇"}
_IN_ASCII = {AB: "?", EMPTY: "+"}
"""The glyphs of nodes, where they are not the states' letters."""
_LEAST_CHARACTERS_PER_NODE = 4
_LINK_COVERAGE = {False: 0.24, True: 0.3}
"""The share of all dots that links may cover, in braille and in ASCII. With more, no link could be followed."""
_NAME_COVERAGE = 0.16
"""The share of all characters that names may cover."""
_LONGEST_NAME, _MOST_GROUP_NAMES = 18, 12

_Label = tuple[int, int, int, str]
"""Node, column, row and text."""


def has_room(diagram: Diagram, width: int, height: int) -> bool:
    return height > 4 and width * (height - 1) >= _LEAST_CHARACTERS_PER_NODE * len(diagram.places)


def draw_diagram(
    diagram: Diagram, states: Array, width: int, height: int, style: TerminalStyle, by_name: bool = False
) -> Canvas:
    (background, positions, labels, links), known = _background(diagram, width, height - 1, style), states.tolist()
    canvas, sample = Canvas(width, height), partial(_node, style=style)
    canvas.paste(background.rows, 0, 1)
    for (column, row), state in zip(positions, known, strict=True):
        canvas.rows[1 + row][column] = sample(state)
    for node, column, row, text in labels:
        canvas.write(column, 1 + row, text, colour(role_of(known[node]), style))
    keys = name_keys(sample, set(known)) if by_name else state_keys(sample, known, state_labels(False, width >= 40))
    draw_keys(canvas, 0, 0, keys)
    if links < len(diagram.links):
        notes = (f"{links:,} of {len(diagram.links):,} links", "some links", "")
        note = first_fitting(notes, width - length_of(keys) - 2)
        canvas.write(width - len(note), 0, note, colour("faint", style))
    return canvas


def _node(state: int, style: TerminalStyle) -> Character:
    glyphs = _IN_ASCII if style.ascii else _IN_COLOUR if style.colours else _WITHOUT_COLOUR
    return glyphs.get(state, "●" if style.paints else LETTERS[state]), (colour(role_of(state), style), None, False)


@lru_cache(maxsize=4)
def _background(
    diagram: Diagram, width: int, height: int, style: TerminalStyle
) -> tuple[Canvas, list[list[int]], list[_Label], int]:
    """What stays the same while a run plays: links and groups, the nodes' places and names, and the count of links."""
    canvas, positions = Canvas(width, height), _positions(diagram, width, height)
    links = _draw_links(canvas, positions[diagram.links], style)
    taken = np.zeros((height, width), bool)
    taken[positions[:, 1], positions[:, 0]] = True
    if len(diagram.groups) <= _MOST_GROUP_NAMES:
        for name, members in diagram.groups.items():
            _name_group(canvas, taken, f"[{_short(name, style)}]", positions[members])
    return canvas, positions.tolist(), _labels(diagram, positions, taken, style), links


def _short(name: str, style: TerminalStyle) -> str:
    return style.text(shortened(name, _LONGEST_NAME))


def _positions(diagram: Diagram, width: int, height: int) -> Integers:
    """Each node takes the free character nearest to its place. Every other column stays empty."""
    across = min(width, 4 * height)  # wider still, a network is hard to recognise
    rows, columns = (grid.ravel() for grid in np.mgrid[:height, :width:2])
    wanted = diagram.places * (across - 3, height - 1) + ((width - across) / 2 + 1, 0)
    positions, occupied = np.empty((len(wanted), 2), np.int64), np.zeros(len(rows))
    for node in diagram.hubs_first.tolist():
        # A character is twice as tall as it is wide.
        best = ((columns - wanted[node, 0]) ** 2 + (2 * (rows - wanted[node, 1])) ** 2 + occupied).argmin()
        positions[node], occupied[best] = (columns[best], rows[best]), np.inf
    return positions


def _draw_links(canvas: Canvas, ends: Integers, style: TerminalStyle) -> int:
    """`ends` is (link, end, column or row). Returns how many were drawn."""
    size, fine = (canvas.width, canvas.height), (1, 1) if style.ascii else (2, 4)
    lengths = (abs(ends[:, 0] - ends[:, 1]) * fine).max(axis=1)
    ends = ends[lengths.cumsum() <= _LINK_COVERAGE[style.ascii] * np.prod([size, fine])]
    x, y = np.append((ends + 0.5) / size, np.full((len(ends), 1, 2), np.nan), axis=1).reshape(-1, 2).T
    # Without colour, only gaps can make a link fainter than a node.
    patterns = stroke(x, 1 - y, size, not style.ascii, SOLID if style.colours or style.ascii else (1, 4))
    # Blanks take the links' colour too: each change of colour is some thirty bytes to send.
    characters = coloured(" " + ("." * 255 if style.ascii else "".join(BRAILLE[1:])), colour("link", style))
    canvas.rows = [[characters[pattern] for pattern in row] for row in patterns.tolist()]
    return len(ends)


def _is_free(taken: Flags, left: int, row: int, length: int) -> bool:
    return 0 <= left <= taken.shape[1] - length and not taken[row, max(left - 1, 0) : left + length + 1].any()


def _name_group(canvas: Canvas, taken: Flags, text: str, positions: Integers) -> None:
    """Writes the name in the free space nearest to the top of the group, or to its bottom if the group lies low."""
    length, (middle, level) = cell_len(text), np.median(positions, axis=0)
    level = np.percentile(positions[:, 1], 100 if level > 0.6 * canvas.height else 0)
    rows, lefts = (grid.ravel() for grid in np.mgrid[: canvas.height, : canvas.width])
    for index in np.argsort((lefts + length / 2 - middle) ** 2 + (2 * (rows - level)) ** 2, kind="stable")[:200]:
        if _is_free(taken, left := int(lefts[index]), row := int(rows[index]), length):
            canvas.write(left, row, text)
            taken[row, left : left + length] = True
            return


def _labels(diagram: Diagram, positions: Integers, taken: Flags, style: TerminalStyle) -> list[_Label]:
    """Hubs are named first. A name stands one space from its own node, and further from any other on its row."""
    labels, budget = [], _NAME_COVERAGE * taken.size
    for node in diagram.hubs_first.tolist() if diagram.names else ():
        (column, row), name = positions[node].tolist(), _short(diagram.names[node], style)
        length = cell_len(name) + 1
        taken[row, column] = False
        sides = [(column + 1, f" {name}"), (column - length, f"{name} ")]
        for left, text in sides if 2 * column >= taken.shape[1] else sides[::-1]:
            beyond = left + length + 1 if left > column else left - 2
            is_clear = not taken[row, max(beyond, 0) : beyond + 1].any()
            if length <= budget and _is_free(taken, left, row, length) and is_clear:
                labels.append((node, left, row, text))
                taken[row, left : left + length], budget = True, budget - length
                break
        taken[row, column] = True
    return labels
