"""A table of text as a picture."""

import re

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from engine.experiment import Experiment
from ngtui.export.printing.lettering import width_of
from ngtui.export.tables import typeset_rows
from ngtui.figures.shapes import Sheet

_BETWEEN_NUMBERS = re.compile(r"(?<=\.\d{3}) (?!±)")
_GAP, _LINE, _LEADING = 0.12, 0.125, 0.04
"""In inches: between columns, a line of text, and between rows."""


class PrintedSheet:
    def __init__(self, sheet: Sheet, experiment: Experiment) -> None:
        self._rows = [[_BETWEEN_NUMBERS.sub("   ", item) for item in row] for row in typeset_rows(sheet, experiment)]
        self._has_header, columns = bool(sheet.header), zip(*self._rows, strict=True)
        self._widths = [width_of("\n".join(column), FontProperties()) + _GAP for column in columns]
        self._heights = [_LINE * max(item.count("\n") + 1 for item in row) + _LEADING for row in self._rows]
        self.width, self.height = sum(self._widths), sum(self._heights)

    def draw(self, axes: Axes) -> None:
        axes.set_axis_off()
        table = axes.table(self._rows, cellLoc="center" if self._has_header else "left", bbox=Bbox.unit())
        table.auto_set_font_size(False)
        for (row, column), cell in table.get_celld().items():
            cell.set(width=self._widths[column], height=self._heights[row], linewidth=0.6)
            cell.PAD = 0.02
            is_ruled_below = row == len(self._rows) - 1 or (row == 0 and self._has_header)
            cell.visible_edges = ("T" if row == 0 else "") + ("B" if is_ruled_below else "")
