"""Draws one snapshot of a scan, and writes its captions."""

from dataclasses import dataclass

from engine.measures.base import TIME
from engine.measures.states import DENSITY
from engine.scan.result import Snapshot
from ngtui.app.scan.map_panel import ClickTarget, MapPanel
from ngtui.app.scan.options import DisplayOptions
from ngtui.drawing.canvas import Area, Canvas
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import finished
from ngtui.figures.inner_axes.state_figures import without_states
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.layout import PART, Cursor, Layout
from ngtui.figures.page import Page
from ngtui.figures.parts import MOST_CURVES, parts_of
from ngtui.figures.reductions import Reductions
from ngtui.figures.shapes import Figure, Map, Plot, Shares, Sheet, note_of, page_of, remarks_of
from ngtui.figures.sheets import formula_at, of_table
from ngtui.figures.slices import place_of, positions
from ngtui.presets.preset import Preset
from ngtui.presets.view_formulas import is_formula
from ngtui.wording.summary import advice, as_sentence, capitalised, who_is_convinced
from ngtui.wording.under_cursor import finding, leaders_briefly

_FORM_NAMES = {"means": "means", "histogram": "next histogram", "survival": "survival curve"}


@dataclass(frozen=True)
class RenderedScan:
    preset: Preset
    canvas: Canvas
    title: str
    page: str
    """Which part of the result it shows, if it is not the whole."""
    place: str
    findings: list[str]
    """What is under the cursor, from the longest wording to the shortest."""
    remark: str
    advice: str
    is_table: bool
    targets: list[ClickTarget]
    panel: MapPanel | None
    """None unless the picture is a map."""
    part: tuple[int, int] = (0, 1)
    """The index of the part of the population that is shown, and the number of parts that have a page."""


def _click_targets(figure: Figure, page: Page, area: Area) -> list[ClickTarget]:
    if not (axis := page.layout.x) or not isinstance(figure, Plot | Map):
        return []
    places = page.family().positions if isinstance(figure, Plot) else positions(page.snapshot, axis, cells=True)[1]
    return [ClickTarget(area, axis, None, {}, {axis: figure.x.share(places)})]


def _first_of(remarks: list[str]) -> str:
    """The pane has room for one warning only."""
    more = f" ngtui run lists {len(remarks) - 1} more." if len(remarks) > 1 else ""
    return f"Warning: {remarks[0]}{more}" if remarks else ""


class ScanPicture:
    def __init__(self, preset: Preset, snapshot: Snapshot, style: TerminalStyle) -> None:
        self.preset, self._snapshot, self.style = preset, snapshot, style
        self._layout = Layout.of(snapshot.experiment, preset.view)
        self._reductions = Reductions(snapshot, preset.view)
        self._has_table = of_table(preset, snapshot) is not None
        self._panel: MapPanel | None = None

    def draw(self, cursor: Cursor, options: DisplayOptions, width: int, height: int) -> RenderedScan:
        layout, snapshot, plain = self._layout, self._snapshot, self._reductions.plain
        index = options.quantity % (len(layout.views) + self._has_table) - self._has_table
        name, form = layout.views[max(index, 0)]
        parts = parts_of(plain) if index >= 0 and (layout.y or form != "means") else None
        part = (parts.index_at(cursor), len(parts)) if parts else (0, 1)
        cursor = cursor | {PART: part[0]} if parts else {axis: at for axis, at in cursor.items() if axis != PART}
        page = Page(self.preset, plain, cursor, name, options.overlays, True, form)
        panel = None
        figure = of_table(self.preset, snapshot, cursor) if index < 0 else self._reductions.own_figure(page)
        if not figure and layout.x and layout.y:
            panel = self._panel
            if not panel or panel.made_for != (options, (width, height)) or not panel.shows(cursor):
                self._panel = panel = MapPanel(page, self._reductions, options, (width, height), self.style)
            canvas, figure, targets = panel.draw(cursor)
        else:
            figure = finished(figure or page.figure(), page, self._reductions)
            canvas = draw(figure, width, height, self.style)
            targets = _click_targets(figure, page, canvas.area) if form == "means" else []
        title = in_characters(self.preset.view.title or "")
        title = title or (figure.title if is_formula(name) else capitalised(figure.title))
        which = (page_of(figure) + (self._page_number(cursor, *part) if index >= 0 else "")).strip()
        which = " · ".join(filter(None, [which, "preview" if self.preset.preview else ""]))
        elsewhere = (*layout.pages, *layout.removed_axes, PART)
        place = place_of(snapshot, cursor, tuple(axis for axis in cursor if axis not in elsewhere))
        found = self._finding(page, bool(parts)) if place and layout.x != TIME else []
        if not any(found) and not parts and index >= 0 and parts_of(plain):
            found = [leaders_briefly(snapshot.averaged, cursor)]
        if index < 0 and isinstance(figure, Sheet) and figure.cursor is not None:
            place, found = f"row {figure.cursor + 1} of {len(figure.rows)}", ["w shows the scan behind it"]
        remark = (
            f"{'a density' if snapshot.experiment.games else 'n_AB'} < 0 in places" if snapshot.left_simplex else ""
        )
        if form != "means" and index >= 0:
            remark = remark or f"w: {_FORM_NAMES[layout.views[(index + 1) % len(layout.views)][1]]}"
        remarks = remarks_of([figure]) if snapshot.complete else []
        words = note_of(figure) or _first_of(remarks) or self._advice(cursor)
        if isinstance(figure, Shares) and len(figure.labels) <= MOST_CURVES and snapshot.complete:  # there is room
            found, words = [], as_sentence(who_is_convinced(snapshot.averaged, cursor))
        return RenderedScan(
            self.preset, canvas, title, which, place, found, remark, words, index < 0, targets, panel, part
        )

    def _finding(self, page: Page, of_part: bool) -> list[str]:
        if not is_formula(page.name):
            name = "lead" if page.name == DENSITY.name else page.name  # there is no room for every state
            return finding(without_states(self._snapshot.averaged), name, page.cursor, page.snapshot, of_part)
        snapshot = page.narrowed().snapshot if of_part else page.snapshot
        return [] if snapshot.inner_axes else [formula_at(snapshot, page.name, page.cursor)]

    def _page_number(self, cursor: Cursor, part: int, parts: int) -> str:
        before, count = 0, 1
        for name in self._layout.pages:
            length = len(self._snapshot.axes[name])
            before, count = before * length + cursor[name], count * length
        before, count = before * parts + part, count * parts
        return f" ({before + 1}/{count})" if count > 1 else ""

    def _advice(self, cursor: Cursor) -> str:
        is_due = self._snapshot.complete and not self._layout.removed_axes
        text = advice(without_states(self._snapshot.averaged), self._layout, cursor) if is_due else ""
        return text and as_sentence(text)
