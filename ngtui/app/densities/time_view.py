"""The densities of a run against time, as lines or stacked."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from ngtui.app.densities.playback import PlaybackFrame
from ngtui.drawing.agents.stacks import draw_stack
from ngtui.drawing.agents.states import OTHER_NAME
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.draw import draw
from ngtui.drawing.plots import BOTH, crowding
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Plot, Ticks
from ngtui.live.time_window import TimeWindow
from ngtui.live.trace import Recording

Pin = tuple[str, Recording]

_BANDS = ((0, "A", "a"), (2, "undecided", "ab"), (1, "B", "b"))
"""Each density's row in a recording, its name and its colour, from the bottom of the stack upwards."""
_FEWEST_ROWS_FOR_LINES = 13
_CROWDED = {False: 0.14, True: 0.09}
"""Stack if lines would share more than this fraction of characters. The limit is lower once stacked, for hysteresis."""
_MARGINS = 5
"""Columns beside the data."""
_OVERVIEW_FROM_ROWS = 14
_NOTHING = np.empty(0)


class DensityView:
    """Keeps its style and its vertical axis from frame to frame, and changes them only when the data require it."""

    def __init__(self) -> None:
        self.stacked, self._is_chosen, self.columns, self._axis = False, False, 1, (0.0, 0.0)
        self._judged: object = None

    def toggle_stacked(self) -> None:
        self.stacked, self._is_chosen = not self.stacked, True

    def draw(
        self, frame: PlaybackFrame, window: TimeWindow, pins: list[Pin], size: tuple[int, int], style: TerminalStyle
    ) -> Canvas:
        (width, height), run = size, frame.timeline
        self.columns = max(width - _MARGINS, 1)
        if not self._is_chosen and self._judged != (judged := (frame.point, size)):
            self.stacked, self._judged = self._lines_are_crowded(frame, height, style), judged
        usual_span = run.usual_span(self.columns, self.stacked)
        time = Scale("t in sweeps" if width >= 90 else "t", *window.edges(run, usual_span))
        cursor = window.time(run, usual_span)
        with_overview = time.stop - time.start < run.length and not run.endless and height >= _OVERVIEW_FROM_ROWS
        bands = _bands(frame.recording, time, cursor, roomy=width >= 60)
        pinned = [
            Curve(name, *within(pin.times, pin.densities[0], time), str(3 + i), dashes=1)
            for i, (name, pin) in enumerate(pins)
        ]
        legend = [Curve("mean field", _NOTHING, _NOTHING, "ink", 1), *pinned] if frame.mean_field else pinned
        marks = message_marks(frame, time, self.columns, labelled=width >= (72 if run.fields == 2 else 50))
        if len(marks) == 2 and width >= 80:
            marks.append(Ticks("both", _NOTHING, "ink", BOTH[style.ascii]))
        limit = _bands(frame.mean_field, time) if frame.mean_field else []
        label = "share" if cursor is None or width >= 60 else ""
        if self.stacked and width >= 20 and height >= 4:
            # Over the bands, the mean field is drawn as the two borders between them.
            borders = [replace(limit[0], dashes=0), replace(limit[2], y=1 - limit[2].y, dashes=0)] if limit else []
            legend = [replace(curve, colour="ink") for curve in legend]
            plot = Plot("", time, Scale(label, 0, 1), pinned + borders, legend, marks, cursor)
            canvas = draw_stack(bands, plot, width, height - with_overview, style)
        else:
            limit = [replace(band, dashes=1) for band in limit]
            ahead = _bands(frame.whole_run, time) if frame.whole_run else []
            self._axis = fitted_axis([curve.y for curve in bands + ahead + limit + pinned], self._axis)
            plot = Plot("", time, Scale(label, *self._axis), pinned + limit + bands, bands + legend, marks, cursor)
            canvas = draw(plot, width, height - with_overview, style)
        if with_overview:
            _add_overview(canvas, frame, time, style)
        return canvas

    def _lines_are_crowded(self, frame: PlaybackFrame, height: int, style: TerminalStyle) -> bool:
        """Decided once for each run, from the whole run if it is known, so that the style stays fixed as it plays."""
        run = frame.timeline
        whole = frame.whole_run or (frame.recording if run.now >= run.length / 2 else None)
        if height < _FEWEST_ROWS_FOR_LINES or not whole:
            return height < _FEWEST_ROWS_FOR_LINES or run.fields == 2
        ended = replace(run, now=float(whole.times[-1]))
        time = Scale("", *TimeWindow().edges(ended, run.usual_span(self.columns, stacked=False)))
        bands = _bands(whole, time)
        # Two densities that have died out lie on each other, but leave nothing to tell apart.
        bands = [replace(band, y=np.where(band.y < 0.03, np.nan, band.y)) for band in bands]
        plot = Plot("", time, Scale("", *fitted_axis([band.y for band in bands], (0, 0))), bands)
        return crowding(plot, self.columns, height - 4, style) > _CROWDED[self.stacked]


def fitted_axis(series: list[np.ndarray], present: tuple[float, float]) -> tuple[float, float]:
    """Round limits around the data. The `present` limits are kept if the data lie within them and fill over half."""
    values = np.concatenate(series)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if present[0] <= low and high <= present[1] and high - low > (present[1] - present[0]) / 2:
        return present
    step = 0.1 if high - low > 0.2 else 0.05
    start, stop = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    if start == stop:
        start, stop = (start - 1, stop) if start > 0 else (start, stop + 1)
    return round(start * step, 2), round(stop * step, 2)


def within(times: np.ndarray, values: np.ndarray, time: Scale) -> tuple[np.ndarray, np.ndarray]:
    """The part of a curve that is inside the window, with the values at its very edges."""
    first, last = max(time.start, times[0]), min(time.stop, times[-1])
    if first > last:
        return _NOTHING, _NOTHING
    inside = np.concatenate([[first], times[(times > first) & (times < last)], [last]])
    return inside, np.interp(inside, times, values)


def _bands(recording: Recording, time: Scale, cursor: float | None = None, roomy: bool = True) -> list[Curve]:
    """The three densities as curves. With a time cursor, each label includes the value at that time."""
    bands = []
    for row, name, role in _BANDS:
        name = OTHER_NAME if role == "b" and len(recording.word_counts) else name
        if cursor is not None:
            value = np.interp(cursor, recording.times, recording.densities[row])
            name = f"{name if roomy else role.upper()} {value:.3f}"
        bands.append(Curve(name, *within(recording.times, recording.densities[row], time), role))
    return bands


def message_marks(frame: PlaybackFrame, time: Scale, columns: int, labelled: bool) -> list[Ticks]:
    """Marks on the time axis for the fields' messages. They are left out if they are too dense to tell apart."""
    sent_a, sent_b = (sent[(sent >= time.start) & (sent <= time.stop)] for sent in frame.recording.messages)
    if frame.timeline.period and frame.timeline.period * columns < 1.5 * (time.stop - time.start):
        return []
    if len(sent_a) + len(sent_b) > columns:
        return []
    names = ("A speaks", "B speaks") if frame.timeline.fields == 2 else ("message", "")
    names = names if labelled else ("", "")
    marks = Ticks(names[0], sent_a, "a", "▴"), Ticks(names[1], sent_b, "b", "▾")
    return list(compress(marks, frame.timeline.pulsing))


def _add_overview(canvas: Canvas, frame: PlaybackFrame, time: Scale, style: TerminalStyle) -> None:
    """A last row for the whole run, coloured by who leads, and thick where the window is."""
    run, recording, faint = frame.timeline, frame.recording, colour("faint", style)
    row = canvas.height
    canvas.rows.append(Canvas(canvas.width, 1).rows[0])
    canvas.height += 1
    left, ending = canvas.write(0, row, "whole run 0 ", faint), f" {run.length:g}"
    columns = canvas.width - left - len(ending)
    canvas.write(left + columns, row, ending, faint)
    moments = (np.arange(columns) + 0.5) * run.length / max(columns, 1)
    leads = np.interp(moments, recording.times, recording.densities[0] - recording.densities[1], right=np.nan)
    for column, (moment, lead) in enumerate(zip(moments.tolist(), leads.tolist(), strict=True)):
        sign = ("━─", "=-")[style.ascii][not time.start <= moment <= time.stop]
        canvas.put(left + column, row, sign, colour("a" if lead > 0 else "b" if lead < 0 else "faint", style))
