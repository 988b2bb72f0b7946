"""One state of a scan, drawn with its captions."""

from dataclasses import dataclass

from engine.scan.result import Snapshot
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.draw import draw
from ngtui.drawing.look import Look
from ngtui.drawing.maps import with_cursor
from ngtui.figures.build import Page
from ngtui.figures.layout import Cursor, Layout, point_at
from ngtui.figures.sheets import of_table, reading
from ngtui.figures.summary import plan
from ngtui.presets.preset import Preset
from ngtui.words import settings


@dataclass(frozen=True)
class Drawn:
    canvas: Canvas
    title: str
    reading: str
    remark: str
    advice: str
    is_table: bool


class ScanPicture:
    def __init__(self, preset: Preset, snapshot: Snapshot, look: Look) -> None:
        self._preset, self._snapshot, self._look = preset, snapshot, look
        self._layout = Layout.of(snapshot.experiment, preset.view)
        self._has_table = of_table(preset, snapshot) is not None
        self._kept: tuple[object, Canvas, str] | None = None

    def draw(self, cursor: Cursor, choice: int, overlays: bool, width: int, height: int) -> Drawn:
        """`choice` counts round the quantities, after the table if there is one."""
        layout, snapshot = self._layout, self._snapshot
        index = choice % (len(layout.quantities) + self._has_table) - self._has_table
        name, is_map = layout.quantities[max(index, 0)], index >= 0 and layout.x and layout.y
        # Moving over a map changes only the cursor, so the rest is kept.
        key = [cursor[axis] for axis in (layout.pages if is_map else cursor)], index, overlays, width, height
        if not self._kept or self._kept[0] != key:
            table = of_table(self._preset, snapshot, cursor) if index < 0 else None
            figure = table or Page(self._preset, snapshot, cursor, name, overlays, with_cursor=True).figure()
            self._kept = key, draw(figure, width, height, self._look), figure.title
        _, canvas, title = self._kept
        if is_map:
            across, up = (
                (cursor.get(axis, 0) + 0.5) / len(snapshot.axes[axis]) for axis in map(str, (layout.x, layout.y))
            )
            canvas = with_cursor(canvas, across, up, self._look)
        title = title if title.startswith("n_") else title[0].upper() + title[1:]
        title += " · preview" * self._preset.preview
        remark = "n_AB < 0 in places" * any("simplex" in note for note in snapshot.notes)
        return Drawn(canvas, title, self._reading(cursor, name), remark, self._advice(cursor), index < 0)

    def _reading(self, cursor: Cursor, name: str) -> str:
        names = tuple(axis for axis in cursor if axis not in self._layout.pages)
        here = settings(point_at(self._snapshot.experiment, cursor, names))
        if not here or self._layout.x == "t":
            return here
        return f"{here}: {reading(self._snapshot, name, cursor, with_unit=True)}"

    def _advice(self, cursor: Cursor) -> str:
        layout, snapshot = self._layout, self._snapshot
        if layout.x and not layout.y and snapshot.experiment["measure"] == "cost" and snapshot.complete:
            sentence = plan(snapshot, cursor, layout.x)
            return f"{sentence[0].upper()}{sentence[1:]}."
        return ""
