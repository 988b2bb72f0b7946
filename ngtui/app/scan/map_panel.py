"""Lays out a map in the scan pane, with its other pages and a cut through it."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from engine.basics.arrays import Floats
from engine.measures.base import TIME
from ngtui.app.scan.options import Cut, DisplayOptions
from ngtui.drawing.canvas import Area, Canvas
from ngtui.drawing.frame import Frame
from ngtui.drawing.legend import length_of
from ngtui.drawing.maps.lines import draw_cursor
from ngtui.drawing.maps.panels import MapLayout, arrange, draw_maps, draw_page_title, share_shown
from ngtui.drawing.plots import draw_plot
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import finished
from ngtui.figures.cuts import cut_through
from ngtui.figures.layout import PART, Cursor
from ngtui.figures.page import Page
from ngtui.figures.parts import parts_of
from ngtui.figures.reductions import Reductions
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Map
from ngtui.figures.slices import place_of

_MOST_PAGES = 9
_SMALLEST_PAGE = (8, 3)
_CUT_WIDTH, _CUT_HEIGHT, _LEAST_CUT_HEIGHT = 34, 9, 7
_TALLEST_CUT = 20
_READABLE_WIDTH = 20
"""Pages narrower than this, or than half their cells, are side by side only on request."""


@dataclass(frozen=True)
class ClickTarget:
    """A plot that responds to clicks."""

    area: Area
    across: str
    up: str | None
    """The names of its horizontal and vertical axes."""
    page: Cursor
    shares: dict[str, Floats]
    """For each of those axes, where its values lie, as shares of the width or the height."""

    def cursor_at(self, column: int, row: int) -> Cursor | None:
        """The nearest position on the plot's axes. It is empty on the title of a page, and None outside the plot."""
        left, top, width, height = self.area
        if not (left <= column < left + width and top <= row < top + height):
            return {} if self.page and left <= column < left + width and row == top - 1 else None
        clicked = (self.across, (column - left + 0.5) / width), (self.up, 1 - (row - top + 0.5) / height)
        # Unlike argmin, a sort puts NaN last.
        order = {name: abs(self.shares[name] - at).argsort(kind="stable") for name, at in clicked if name}
        return {name: int(indices[0]) for name, indices in order.items() if name != TIME}


def _moved(shares: Floats, old: Scale, new: Scale) -> Floats:
    return shares if old == new else new.share(old.value(shares))


def _place_of_page(page: Page) -> Cursor:
    return {name: page.cursor[name] for name in (*page.layout.pages, PART) if name in page.cursor}


def pages_around(page: Page) -> list[Cursor]:
    """The pages to show beside this one: all of them, or if there are too many, the block that it is in."""
    lengths, here = {name: len(page.snapshot.axes[name]) for name in page.layout.pages}, _place_of_page(page)
    if parts := parts_of(page.snapshot):
        lengths[PART] = len(parts)
    names = list(lengths)
    while len(names) > 1 and math.prod(lengths[name] for name in names) > _MOST_PAGES:
        names = names[1:]
    places = [here | dict(zip(names, at, strict=True)) for at in product(*(range(lengths[name]) for name in names))]
    first = min(places.index(here) // _MOST_PAGES * _MOST_PAGES, max(len(places) - _MOST_PAGES, 0))
    return places[first : first + _MOST_PAGES]


class MapPanel:
    """The maps are drawn once. Only the cursor and the cut are drawn anew as the cursor moves."""

    def __init__(
        self, page: Page, reductions: Reductions, options: DisplayOptions, size: tuple[int, int], style: TerminalStyle
    ) -> None:
        self.made_for, (width, height), cut, side_by_side = (options, size), size, options.cut, options.side_by_side
        self._page, self._reductions, self._style, self._canvas = page, reductions, style, Canvas(width, height)
        self._whole: dict[tuple[int, ...], Map] = {}
        """By page: the map with one entry for each cell, before the view's limits and scales are applied."""
        here = _place_of_page(page)
        self.places, self._maps = [here], [self._map_at(here)]
        places = pages_around(page)
        area = arrange(self._maps * len(places), width, height, style).areas[0]
        self.pages_fit = len(places) > 1 and area[2] >= _SMALLEST_PAGE[0] and area[3] >= _SMALLEST_PAGE[1]
        if side_by_side is None:
            # Crossover lines already bring the other pages into the one map.
            summed_up = page.layout.pages == (page.preset.view.crossover,)
            side_by_side = (
                not summed_up and area[2] >= _READABLE_WIDTH and share_shown(self._maps[0], area, style) > 0.5
            )
        if side_by_side and self.pages_fit:
            self._maps = [self._maps[0] if place == here else self._map_at(place) for place in places]
            self.places = places
        self.cut_fits = width >= 2 * _CUT_WIDTH or height >= 2 * _LEAST_CUT_HEIGHT
        self._arrangement, self._cut_area = self._share_room(cut, width, height)
        self.cut: Cut = (cut or "across") if self._cut_area else "none"
        draw_maps(self._canvas, self._maps, self._arrangement, style)

    def shows(self, cursor: Cursor) -> bool:
        return any(place.items() <= cursor.items() for place in self.places)

    def draw(self, cursor: Cursor) -> tuple[Canvas, Map, list[ClickTarget]]:
        """The picture, the map on the cursor's page, and the plots that respond to clicks."""
        x, y, areas = str(self._page.layout.x), str(self._page.layout.y), self._arrangement.areas
        chosen = next(index for index, place in enumerate(self.places) if place.items() <= cursor.items())
        canvas, figure = self._canvas.copy(), self._maps[chosen]
        canvas.area = areas[chosen]
        frame, whole = Frame(canvas, *canvas.area), self._whole[*self.places[chosen].values()]
        (rows, columns), column, row = whole.statuses.shape, cursor.get(x, 0), cursor[y]
        centres = {x: (np.arange(columns) + 0.5) / columns, y: (np.arange(rows) + 0.5) / rows}
        shares = {x: _moved(centres[x], whole.x, figure.x), y: _moved(centres[y], whole.y, figure.y)}
        if 0 <= shares[x][column] <= 1 and 0 <= shares[y][row] <= 1:
            draw_cursor(frame, shares[x][column], shares[y][row], figure.diverging, self._style)
        if len(self._maps) > 1:
            draw_page_title(frame, figure, True, self._style)
        targets = [ClickTarget(area, x, y, place, shares) for area, place in zip(areas, self.places, strict=True)]
        if self._cut_area:
            left, top, width, height = self._cut_area
            along, fixed = (y, x) if self.cut == "upwards" else (x, y)
            # The cursor has no place in time, so a series is cut upwards at its end.
            column = columns - 1 if x == TIME else column
            where = "the end" if fixed == TIME else place_of(self._page.snapshot, cursor, (fixed,))
            under = areas[0] if left == 0 and len(areas) == 1 and self.cut == "across" else None
            curve = cut_through(whole, column, row, self.cut == "upwards", where)
            plot = draw_plot(curve, width, height, self._style, under)
            canvas.paste(plot.rows, left, top)
            area = (left + plot.area[0], top + plot.area[1], *plot.area[2:])
            targets.append(ClickTarget(area, along, None, {}, centres))
        return canvas, figure, targets

    def _map_at(self, place: Cursor) -> Map:
        page = replace(self._page, cursor=self._page.cursor | place)
        figure = finished(whole := page.figure(), page, self._reductions)
        assert isinstance(whole, Map) and isinstance(figure, Map)
        self._whole[*place.values()] = whole
        return figure

    def _share_room(self, cut: Cut | None, width: int, height: int) -> tuple[MapLayout, Area | None]:
        """Put the cut where it hides the fewest cells. One that was not asked for is added only if it hides few."""

        def visible(arrangement: MapLayout) -> float:
            return share_shown(self._maps[0], arrangement.areas[0], self._style)

        def size(arrangement: MapLayout) -> int:
            return arrangement.areas[0][2] * arrangement.areas[0][3]

        whole = arrange(self._maps, width, height, self._style)
        options: list[tuple[MapLayout, Area]] = []
        if cut != "none" and width >= 2 * _CUT_WIDTH:
            maps = arrange(self._maps, width - max(_CUT_WIDTH, width // 3) - 2, height, self._style)
            left = max(maps.width, *map(length_of, maps.legend)) + 2
            tall = min(height, _TALLEST_CUT)
            options.append((maps, (left, max(maps.height - tall, 0) // 2, width - left, tall)))
        cut_height = _LEAST_CUT_HEIGHT if cut and height < 3 * _CUT_HEIGHT else _CUT_HEIGHT
        if cut != "none" and height >= 2 * cut_height:
            maps = arrange(self._maps, width, height - cut_height, self._style)
            top = maps.height + (height - maps.height > _CUT_HEIGHT)
            options.append((maps, (0, top, width, min(height - top, _TALLEST_CUT))))
        if not cut:
            options = [
                each for each in options if visible(each[0]) >= 0.95 * visible(whole) and each[0].areas[0][3] >= 14
            ]
        return max(options, key=lambda each: (visible(each[0]), size(each[0])), default=(whole, None))
