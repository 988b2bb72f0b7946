"""A table of text as a picture."""

import re

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from engine.experiment import Experiment
from engine.experiment.parameters import PARAMETERS
from engine.measures import measure_of
from ngtui.export.printing.lettering import SMALL_POINTS, height_of, width_of
from ngtui.figures.labels.symbols import as_math_text, quantity_label, short_label
from ngtui.figures.shapes import Sheet

_BETWEEN_NUMBERS = re.compile(r"(?<=\.\d{3}) ")
_GAP, _LEADING = 0.12, 0.04
"""Between columns and between rows, in inches."""


class PrintedSheet:
    def __init__(self, sheet: Sheet, experiment: Experiment) -> None:
        measure, self._has_header = measure_of(experiment), bool(sheet.header)
        if sheet.header:
            header = [short_label(title) if title in PARAMETERS else as_math_text(title) for title in sheet.header]
            self._rows = [
                header,
                *([as_math_text(_BETWEEN_NUMBERS.sub("   ", item)) for item in row] for row in sheet.rows),
            ]
        else:
            quantities = (measure.quantity(each.name, experiment) for each in measure.quantities)
            labels = {each.title: quantity_label(each) for each in quantities}
            self._rows = [[labels.get(item) or as_math_text(item) for item in row] for row in sheet.rows] or [[""]]
        columns = zip(*self._rows, strict=True)
        self._widths = [max(width_of(item, SMALL_POINTS) for item in column) + _GAP for column in columns]
        self._heights = [max(height_of(item, SMALL_POINTS) for item in row) + _LEADING for row in self._rows]
        self.width, self.height = sum(self._widths), sum(self._heights)

    def draw(self, axes: Axes) -> None:
        axes.set_axis_off()
        table = axes.table(self._rows, cellLoc="center" if self._has_header else "left", bbox=Bbox.unit())
        table.auto_set_font_size(False)
        for (row, column), cell in table.get_celld().items():
            cell.set(width=self._widths[column], height=self._heights[row], linewidth=0.6)
            cell.PAD = 0.02
            is_ruled_below = row == len(self._rows) - 1 or (row == 0 and self._has_header)
            cell.visible_edges = "T" * (row == 0) + "B" * is_ruled_below
