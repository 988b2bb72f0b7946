"""Maps with their axes, legend and colour bar: one, or several pages that share them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len, set_cell_size

from ngtui.drawing.canvas import Area, Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.frame import Frame, axis_name, draw_y_axis, width_of_labels, x_ticks, y_ticks
from ngtui.drawing.legend import Key, draw_keys, length_of, wrapped
from ngtui.drawing.maps.lines import draw_overlays, overlay_keys
from ngtui.drawing.maps.shading import bar_of, pixels_across, sample_of, shade
from ngtui.drawing.style import TerminalStyle
from ngtui.drawing.ticks import good_height
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import STATUS_NAMES, Map, Status
from ngtui.formatting import tight

_NARROWEST, _WIDEST, _WIDEST_FOR_CELLS = 1.5, 3, 4
"""A frame's columns per row. With 2 it is square, and it exceeds _WIDEST only to show more of the cells."""
_GAP = 2
_BAR_WIDTH = 2
_ENDS = ("A leads", "B leads")


class MapLayout(NamedTuple):
    """Where the parts of a drawing of maps go."""

    areas: list[Area]
    """The area inside the axes of each page."""
    legend: list[list[Key]]
    """By row. The first is above the maps, and the others are below."""
    width: int
    height: int
    """The size of all that is drawn, which may be less than the room."""


def draw_map(figure: Map, width: int, height: int, style: TerminalStyle) -> Canvas:
    canvas = Canvas(width, height)
    draw_maps(canvas, [figure], arrange([figure], width, height, style), style)
    return canvas


def arrange(pages: Sequence[Map], width: int, height: int, style: TerminalStyle) -> MapLayout:
    """Finds the grid of pages that gives the largest frames. The legend stands between the titles if it fits there."""
    keys, titles = _keys(pages, style), cell_len(style.text(pages[0].y.title + _bar_title(pages[0]))) + 3 * _GAP

    def largest(legend: list[list[Key]]) -> MapLayout:
        grids = (_grid(pages, across, legend, width, height, style) for across in range(len(pages), 0, -1))
        return max(grids, key=lambda grid: grid.areas[0][2] * grid.areas[0][3])

    keys = [Key(sample, style.text(label), short) for sample, label, short in keys]
    if length_of(keys) + titles <= (layout := largest([keys])).width or not keys:
        return layout
    return largest([[], *wrapped(keys, width, width, (height - 3) // 2, style)])


def _grid(
    pages: Sequence[Map], across: int, legend: list[list[Key]], width: int, height: int, style: TerminalStyle
) -> MapLayout:
    """The layout with so many pages side by side."""
    figure, down, title_rows = pages[0], math.ceil(len(pages) / across), int(len(pages) > 1)
    rows = min((height - 1 - len(legend)) // down - 1 - title_rows, int(width / across / _NARROWEST))
    for most in range(max(rows, 1), 0, -1):  # the margins depend on the ticks, and those on the height
        tall = good_height(figure.y, most)
        left = width_of_labels(figure.y, tall, style) + 1
        right = 2 + _BAR_WIDTH + width_of_labels(figure.scale, good_height(figure.scale, tall), style)
        right = max(right, 1 + len(_ENDS[0])) if figure.diverging else right
        widest = min(max(_WIDEST * most, math.ceil(figure.statuses.shape[1] / 2)), _WIDEST_FOR_CELLS * tall)
        wide = max(min((width - left - right + _GAP) // across - _GAP, widest), 1)
        if wide >= _NARROWEST * tall:
            break
    step, pitch = wide + _GAP, tall + 1 + title_rows
    areas = [(left + n % across * step, 1 + title_rows + n // across * pitch, wide, tall) for n in range(len(pages))]
    return MapLayout(areas, legend, left + across * step - _GAP + right, down * pitch + 1 + len(legend))


def share_shown(figure: Map, area: Area, style: TerminalStyle) -> float:
    """The share of a map's cells that get a pixel of their own."""
    side, (rows, columns) = pixels_across(style), figure.statuses.shape
    return float(min(side * area[2] / columns, 1) * min(side * area[3] / rows, 1))


def draw_maps(canvas: Canvas, pages: Sequence[Map], layout: MapLayout, style: TerminalStyle) -> None:
    """The pages share their axes and their scale."""
    frames = [Frame(canvas, *area) for area in layout.areas]
    canvas.area, first = layout.areas[0], frames[0]
    for page, frame in zip(pages, frames, strict=True):
        cells, keep = shade(page, frame.width, frame.height, style)
        canvas.paste(cells, frame.left, frame.top)
        draw_overlays(frame, page, cells, keep, style)
        if frame.left == first.left:
            draw_y_axis(frame, page.y, style)
        _draw_x_axis(frame, page.x, style)
        if len(pages) > 1:
            draw_page_title(frame, page, False, style)
    figure, end = pages[0], max(frame.left for frame in frames) + first.width
    title_at = _draw_bar(Frame(canvas, end + 1, first.top, _BAR_WIDTH, first.height), figure, layout.width, style)
    after_label = canvas.write(0, 0, axis_name(figure.y, title_at - 1, style))
    x_name, below = axis_name(figure.x, canvas.width, style), frames[-1].top + first.height + 1
    canvas.write(max((first.left + end - cell_len(x_name)) // 2, 0), below, x_name)
    above, *beneath = layout.legend
    draw_keys(canvas, (after_label + title_at - length_of(above)) // 2, 0, above)
    for row, keys in enumerate(beneath, below + 1):
        draw_keys(canvas, min(first.left, max(canvas.width - length_of(keys), 0)), row, keys)


def draw_page_title(frame: Frame, page: Map, chosen: bool, style: TerminalStyle) -> None:
    text = style.text(f"▸ {page.page}" if chosen else page.page)
    if cell_len(text) > frame.width:
        text = tight(text)
    text = set_cell_size(" " * ((frame.width - cell_len(text)) // 2) + text, frame.width)
    frame.canvas.write(frame.left, frame.top - 1, text, None if chosen else colour("faint", style), reverse=chosen)


def _draw_x_axis(frame: Frame, scale: Scale, style: TerminalStyle) -> None:
    """The numbers are written into the axis line itself, which saves a row."""
    row, faint, free = frame.top + frame.height, colour("faint", style), frame.left
    frame.canvas.write(frame.left, row, style.text("─" * frame.width), faint)
    for column, text in x_ticks(frame, scale, max(3, (frame.width + 4) // 7), style):
        start = min(max(column - cell_len(text) // 2, frame.left), frame.left + frame.width - cell_len(text))
        if start >= free:  # the spaces keep the line from reading as a minus sign
            free = frame.canvas.write(start - 1, row, f" {text} ", faint)


def _bar_title(figure: Map) -> str:
    return _ENDS[0] if figure.diverging else figure.scale.label


def _draw_bar(bar: Frame, figure: Map, right_edge: int, style: TerminalStyle) -> int:
    """Draws the colour bar, and returns the column at which its title starts."""
    canvas, title = bar.canvas, style.text(_bar_title(figure))
    # The rows that the ticks leave over continue the colours of the two ends.
    used = good_height(figure.scale, bar.height)
    spare = (bar.height - used + 1) // 2
    rows = (np.arange(pixels_across(style) * bar.height) + 0.5) / pixels_across(style)
    canvas.paste(bar_of(figure, 1 - (rows - spare) / used, bar.width, style), bar.left, bar.top)
    for row, text in y_ticks(figure.scale, used, style).items():
        canvas.write(bar.left + bar.width + 1, bar.top + spare + row, text, colour("faint", style))
    if figure.diverging:
        canvas.write(bar.left, bar.top - 1, title, colour("a", style))
        canvas.write(bar.left, bar.top + bar.height, _ENDS[1], colour("b", style))
        return bar.left
    start = max(min(bar.left, right_edge - cell_len(title)), cell_len(style.text(figure.y.label)) + 1)
    canvas.write(start, 0, title)
    return start


def _keys(pages: Sequence[Map], style: TerminalStyle) -> list[Key]:
    keys = {}
    for status, name in (STATUS_NAMES | pages[0].status_names).items():
        if any((page.statuses == status).any() for page in pages):
            keys[name] = Key([], f"blank: {name}") if status == Status.ABSENT else Key(sample_of(status, style), name)
    keys |= {key.label: key for page in pages for key in overlay_keys(page, style)}
    return [] if pages[0].legend_place == "none" else list(keys.values())
