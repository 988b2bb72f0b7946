"""The characters that show a map's cells: quadrant blocks in colour, or a ramp of glyphs where colours are too few."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from ngtui.drawing.canvas import Character, coloured
from ngtui.drawing.colours import Colour, colour, steps
from ngtui.drawing.maps.sampling import chosen_cells, nearest_finished, thin_features
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Map, Status

QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
"""The index of a glyph has a bit for each filled quarter: top left, top right, bottom left, bottom right."""
_PAIRS = np.array(list(combinations(range(4), 2)))
_SHARP = 0.2
"""A character whose two colours are further apart than this share of the scale holds an edge."""
_THIN_WEIGHT = 8
"""How much more a thin feature counts than another pixel, when a character must give up a colour."""
_STATUS_ROLES = {Status.NEVER: "never", Status.CAPPED: "capped", Status.ABSENT: "paper", Status.PENDING: "paper"}
_STATUS_GLYPHS = {Status.PENDING: "?", Status.NEVER: ".", Status.CAPPED: "/", Status.ABSENT: " "}
_STATUS_GLYPHS |= {Status.LOWER_BOUND: "^", Status.UPPER_BOUND: "v", Status.PARTIAL: "~", Status.UNSETTLED: "+"}
_BOUND_HATCHES = {Status.PARTIAL: "╳", Status.UNSETTLED: "┼", Status.UPPER_BOUND: "╲", Status.LOWER_BOUND: "╱"}
_NAMED_RAMPS = {False: ("magenta", "blue", "cyan", "green", "yellow"), True: ("blue", "cyan", None, "yellow", "red")}
_HATCH = (108, 108, 108)
"""An entry of the 256-colour palette."""


@dataclass(frozen=True)
class Shading:
    """A map in characters. Each field is indexed by row, from the top, and by column."""

    characters: list[list[Character]]
    thin: Flags
    """Whether a character shows a narrow stripe or a single cell, which an overlay would hide."""
    sharp: Flags
    """Whether a character shows an edge between very different colours."""


def shade(figure: Map, width: int, height: int, style: TerminalStyle) -> Shading:
    pending = figure.statuses[::-1] == Status.PENDING
    # A pending cell takes the colour of a finished one nearby, under a hatching, so that the map's shape shows early.
    nearest = nearest_finished(~pending)
    shares = np.nan_to_num(figure.scale.share(figure.values[::-1])).clip(0, 1).take(nearest)
    statuses = figure.statuses[::-1].take(nearest)
    # The cost rises towards the cells in which A never wins, so for resampling those count as the top of the scale.
    shares[(statuses == Status.NEVER) | (statuses == Status.CAPPED)] = 1
    side = 2 if style.paints else 1
    shown = chosen_cells(shares, statuses, side * height, side * width)
    return _shading(shares.take(shown), statuses.take(shown), pending.take(shown), figure.diverging, style)


def sample_of(status: Status, style: TerminalStyle) -> list[Character]:
    """Two characters for the legend."""
    shape = (2, 4) if style.paints else (1, 2)
    statuses = np.full(shape, status)
    return _shading(np.full(shape, 0.8), statuses, statuses == Status.PENDING, False, style).characters[0]


def bar_of(figure: Map, height: int, style: TerminalStyle) -> list[Character]:
    """The colour bar from the top down. A scale of named values shows only their colours."""
    side = 2 if style.paints else 1
    shares = (1 - (np.arange(side * height) + 0.5) / (side * height))[:, None].repeat(side, axis=1)
    if count := len(figure.scale.names):
        shares = (np.floor(shares * count) + 0.5) / count
    statuses = np.full(shares.shape, Status.VALUE)
    return [row[0] for row in _shading(shares, statuses, statuses != Status.VALUE, figure.diverging, style).characters]


def _shading(shares: Floats, statuses: Array, pending: Flags, diverging: bool, style: TerminalStyle) -> Shading:
    thin = thin_features(shares, statuses)
    if style.paints:
        return _in_blocks(shares, statuses, pending, thin, diverging, style)
    characters = _in_glyphs(shares, np.where(pending, Status.PENDING, statuses), diverging, style)
    return Shading(characters, thin, np.zeros_like(thin))


def _step(shares: Floats, count: int) -> Array:
    return np.asarray(np.minimum(shares * count, count - 1), dtype=int)


def _quarters(pixels: Array) -> Array:
    """By row and column of characters, and then the four pixels of each, in the order of QUADRANTS' bits."""
    return np.stack([pixels[::2, ::2], pixels[::2, 1::2], pixels[1::2, ::2], pixels[1::2, 1::2]], axis=-1)


def _in_blocks(
    shares: Floats, statuses: Array, pending: Flags, thin: Flags, diverging: bool, style: TerminalStyle
) -> Shading:
    palette: list[Colour] = list(steps(diverging, style))
    ramp_length = len(palette)
    entries = _step(shares, ramp_length)
    for status, role in _STATUS_ROLES.items():
        entries[statuses == status] = len(palette)
        palette.append(colour(role, style))
    # Steps of the ramp are as far apart as their values, and a status is further from everything.
    numbers = np.arange(len(palette))
    distance = abs(numbers[:, None] - numbers) / ramp_length
    distance[(np.maximum(numbers[:, None], numbers) >= ramp_length) & (distance > 0)] = 1.5

    thin, statuses = _quarters(thin), _quarters(statuses)
    front, back, bits = _two_colours(_quarters(entries), np.where(thin, _THIN_WEIGHT, 1), distance)
    sharp, holds_thin = distance[front, back] > _SHARP, thin.any(axis=-1) & (bits != 0)
    hatches = [((statuses == status).any(axis=-1) & ~sharp, glyph) for status, glyph in _BOUND_HATCHES.items()]
    hatches.append(((statuses == Status.CAPPED).all(axis=-1), "╱"))
    hatches.append((_quarters(pending).all(axis=-1) & ~sharp, "░"))

    glyphs = np.array(list(QUADRANTS))[bits]
    palette += [None, _HATCH]
    front[bits == 0] = len(palette) - 2
    for covered, glyph in hatches:
        front[covered], glyphs[covered] = len(palette) - 1, glyph
    characters: list[list[Character]] = [
        [(glyph, (palette[ink], palette[paper], False)) for glyph, ink, paper in zip(*row, strict=True)]
        for row in zip(glyphs.tolist(), front.tolist(), back.tolist(), strict=True)
    ]
    return Shading(characters, holds_thin, sharp)


def _two_colours(entries: Array, weights: Array, distance: Floats) -> tuple[Array, Array, Array]:
    """The two of each character's four colours that show it best, and the bits of the quarters in the first.

    The second, which is the background, covers at least half, so that a glyph can be put over it.
    """
    errors = distance[entries[..., :, None], entries[..., None, :]] ** 2 * weights[..., None, :]
    best = np.minimum(errors[..., _PAIRS[:, 0], :], errors[..., _PAIRS[:, 1], :]).sum(axis=-1).argmin(axis=-1)
    pair = np.take_along_axis(entries, _PAIRS[best], axis=-1)
    front, back = pair.max(axis=-1), pair.min(axis=-1)
    in_front = distance[entries, front[..., None]] < distance[entries, back[..., None]]
    swap = in_front.sum(axis=-1) > 2
    bits = (in_front ^ swap[..., None]) @ (1, 2, 4, 8)
    return np.where(swap, back, front), np.where(swap, front, back), bits


def _in_glyphs(shares: Floats, statuses: Array, diverging: bool, style: TerminalStyle) -> list[list[Character]]:
    if diverging:
        glyphs = "BBb-=+aAA" if style.ascii or not style.colours else "█▓▒░·░▒▓█"
    else:
        glyphs = ":-=+o*%#@" if style.ascii else "▁▂▃▄▅▆▇█" if not style.colours else "░▒▒▓▓██"
    hues: tuple[Colour, ...] = _NAMED_RAMPS[diverging] if style.colours else (None,)
    faint = colour("faint", style)
    special: dict[int, Character] = {status: coloured(glyph, faint)[0] for status, glyph in _STATUS_GLYPHS.items()}
    return [
        [special.get(status) or (glyphs[step], (hues[hue], None, False)) for step, hue, status in row]
        for row in np.dstack([_step(shares, len(glyphs)), _step(shares, len(hues)), statuses]).tolist()
    ]
