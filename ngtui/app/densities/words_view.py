"""The three classic curves of a run with many names: total words, distinct words and success rate."""

from itertools import pairwise

import numpy as np

from engine.basics.arrays import Floats
from engine.measures.quantities import WORD_COUNTS
from ngtui.app.densities.playback import PlaybackFrame
from ngtui.app.densities.time_view import Pin, message_marks, within
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.plots import draw_plot
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Plot, legend_entry
from ngtui.live.time_window import TimeWindow
from ngtui.live.trace import Recording

_COLOURS = ("2", "3", "4")
"""None of them is that of A or of B."""
_SHORT_LABELS = ("words", "distinct", "success")
_SUCCESS_RATE = 2
_AXIS_ROWS, _LEAST_ROWS, _ROWS_FOR_TITLES = 2, 5, 14
_MARGIN = 9
"""Columns for the y axes. All panels leave the same, so that their times line up."""


def columns_for_time(width: int) -> int:
    return max(width - _MARGIN - 1, 1)


def draw_words(
    frame: PlaybackFrame, window: TimeWindow, pins: list[Pin], size: tuple[int, int], style: TerminalStyle
) -> Canvas:
    """One panel above the other, on one time axis. In a low pane, a name and a value replace each y axis."""
    width, height = size
    canvas, run, columns = Canvas(width, height), frame.timeline, columns_for_time(width)
    if width < 2 * _MARGIN or height < _LEAST_ROWS:
        return canvas
    time = Scale("t in sweeps" if width >= 90 else "t", *window.edges(run, run.length))
    cursor, has_titles = window.time(run, run.length), height >= _ROWS_FOR_TITLES
    edges = np.linspace(0, height - _AXIS_ROWS, len(WORD_COUNTS) + 1).round().astype(int).tolist()
    for row, (top, bottom) in enumerate(pairwise(edges)):
        pinned = [
            Curve(name, *_curve(pin, row, time, columns), "ink", dashes=1 + index)
            for index, (name, pin) in enumerate(pins)
            if len(pin.word_counts)
        ]
        curve = Curve("", *_curve(frame.recording, row, time, columns), _COLOURS[row])
        value = np.interp(run.now if cursor is None else cursor, curve.x, curve.y) if len(curve.x) else np.nan
        amount = "" if np.isnan(value) else f"{value:.2f}" if row == _SUCCESS_RATE else f"{value:,.0f}"
        legend = [legend_entry(f"{WORD_COUNTS[row].label} {amount}", curve.colour), *(pinned if row == 0 else [])]
        marks = message_marks(frame, time, columns, labelled=has_titles) if row == _SUCCESS_RATE else []
        plot = Plot("", time, _scale(frame, row, pinned), [*pinned, curve], legend if has_titles else [], marks, cursor)
        # Each panel is pasted over the time axis of the one above it.
        panel = draw_plot(plot, width, bottom - top + _AXIS_ROWS + (not has_titles), style, (_MARGIN, 0, columns, 0))
        canvas.paste(panel.rows[not has_titles :], 0, top)
        for line, text in zip(range(top, bottom), (_SHORT_LABELS[row], amount, "", ""), strict=False):
            if not has_titles:
                canvas.write(0, line, text.ljust(_MARGIN - 1) + style.text("│"), colour(curve.colour, style))
    canvas.area = (_MARGIN, 0, columns, height)
    return canvas


def _scale(frame: PlaybackFrame, row: int, pinned: list[Curve]) -> Scale:
    """The top is rounded up to two digits, so that it does not change in every frame while a curve grows."""
    if row == _SUCCESS_RATE:
        return Scale("", 0, 1)
    known = [each.word_counts[row] for each in (frame.recording, frame.whole_run) if each]
    highest = max(int(np.concatenate([*known, *(curve.y for curve in pinned)]).max()), 1)
    step = 10 ** max(len(str(highest)) - 2, 0)
    return Scale("", 0, -(-highest // step) * step, whole=True)


def _curve(recording: Recording, row: int, time: Scale, columns: int) -> tuple[Floats, Floats]:
    """The success rate is averaged over each column, as its samples may be of very few interactions."""
    times, values = recording.times, recording.word_counts[row]
    if row != _SUCCESS_RATE:
        return within(times, values, time)
    column = np.ceil(time.share(times) * columns).astype(int) - 1
    used = (column >= 0) & (column < columns) & np.isfinite(values)
    spans, column = np.diff(times, prepend=times[0])[used], column[used]
    total, of_times, of_values = (np.bincount(column, spans * each) for each in (1, times[used], values[used]))
    return of_times[total > 0] / total[total > 0], of_values[total > 0] / total[total > 0]
