"""The characters that show a map's cells: quadrant blocks in colour, or a ramp of glyphs where colours are too few."""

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
_NAMED_RAMPS = {False: ("blue", "cyan", "green", "yellow"), True: ("blue", "cyan", None, "yellow", "red")}
_HATCH = (108, 108, 108)
"""An entry of the 256-colour palette."""


def shade(figure: Map, width: int, height: int, style: TerminalStyle) -> tuple[list[list[Character]], Flags]:
    """The characters from the top row down, and which of them a line must not cover.

    Those are the characters with a narrow stripe or a single cell, and every other one along a sharp edge.
    """
    pending = figure.statuses[::-1] == Status.PENDING
    # A pending cell takes the colour of a finished one nearby, under a hatching, so that the map's shape shows early.
    nearest = nearest_finished(~pending)
    shares = np.nan_to_num(figure.scale.share(figure.values[::-1])).clip(0, 1).take(nearest)
    statuses = figure.statuses[::-1].take(nearest)
    # The cost rises towards the cells in which A never wins, so for resampling those count as the top of the scale.
    shares[(statuses == Status.NEVER) | (statuses == Status.CAPPED)] = 1
    shown = chosen_cells(shares, statuses, pixels_across(style) * height, pixels_across(style) * width)
    return _shaded(shares.take(shown), statuses.take(shown), pending.take(shown), figure.diverging, style)


def pixels_across(style: TerminalStyle) -> int:
    """A character shows this many pixels across, and as many down."""
    return 2 if style.paints else 1


def sample_of(status: Status, style: TerminalStyle) -> list[Character]:
    """Two characters for the legend."""
    statuses = np.full((pixels_across(style), 2 * pixels_across(style)), status)
    return _shaded(np.full(statuses.shape, 0.8), statuses, statuses == Status.PENDING, False, style)[0][0]


def bar_of(figure: Map, shares: Floats, width: int, style: TerminalStyle) -> list[list[Character]]:
    """A colour bar, given the share of the scale for each row of pixels. Named values show only their own colours."""
    shares = shares.clip(0, 1 - 1e-9)[:, None].repeat(pixels_across(style) * width, axis=1)
    if count := len(figure.scale.names):
        shares = (np.floor(shares * count) + 0.5) / count
    return _shaded(shares, np.full(shares.shape, Status.VALUE), shares < 0, figure.diverging, style)[0]


def _shaded(
    shares: Floats, statuses: Array, pending: Flags, diverging: bool, style: TerminalStyle
) -> tuple[list[list[Character]], Flags]:
    thin = thin_features(shares, statuses)
    if not style.paints:
        return _in_glyphs(shares, np.where(pending, Status.PENDING, statuses), diverging, style), thin
    ramp = steps(diverging, style)
    palette = [*ramp, *(colour(role, style) for role in _STATUS_ROLES.values()), None, _HATCH]
    entries = _step(shares, len(ramp))
    for entry, status in enumerate(_STATUS_ROLES, len(ramp)):
        entries[statuses == status] = entry
    # Steps of the ramp are as far apart as their values, and a status is further from everything.
    numbers = np.arange(len(palette))
    distance = abs(numbers[:, None] - numbers) / len(ramp)
    distance[(np.maximum(numbers[:, None], numbers) >= len(ramp)) & (distance > 0)] = 1.5

    thin, statuses = _quarters(thin), _quarters(statuses)
    front, back, bits = _two_colours(_quarters(entries), np.where(thin, _THIN_WEIGHT, 1), distance)
    glyphs, sharp = np.array(list(QUADRANTS))[bits], distance[front, back] > _SHARP
    front[bits == 0] = palette.index(None)
    hatches = [((statuses == status).any(axis=-1) & ~sharp, glyph) for status, glyph in _BOUND_HATCHES.items()]
    hatches += [((statuses == Status.CAPPED).all(axis=-1), "╱"), (_quarters(pending).all(axis=-1) & ~sharp, "░")]
    for covered, glyph in hatches:
        front[covered], glyphs[covered] = palette.index(_HATCH), glyph
    characters: list[list[Character]] = [
        [(glyph, (palette[ink], palette[paper], False)) for glyph, ink, paper in zip(*row, strict=True)]
        for row in zip(glyphs.tolist(), front.tolist(), back.tolist(), strict=True)
    ]
    return characters, (thin.any(axis=-1) & (bits != 0)) | (sharp & (np.indices(bits.shape).sum(axis=0) % 2 == 0))


def _step(shares: Floats, count: int) -> Array:
    return np.asarray(np.minimum(shares * count, count - 1), dtype=int)


def _quarters(pixels: Array) -> Array:
    """By row and column of characters, and then the four pixels of each, in the order of QUADRANTS' bits."""
    return np.stack([pixels[::2, ::2], pixels[::2, 1::2], pixels[1::2, ::2], pixels[1::2, 1::2]], axis=-1)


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
