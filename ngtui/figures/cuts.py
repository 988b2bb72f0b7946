"""A cut through a map, as a curve."""

from dataclasses import replace

import numpy as np

from ngtui.figures.shapes import Curve, Map, Plot, State, Ticks, with_bounds_apart


def cut_through(figure: Map, column: int, row: int, upwards: bool, where: str) -> Plot:
    """The row or column of a cell, with a cursor at that cell. `where` names the row or column, as in α = 0.3."""
    line = np.s_[:, column] if upwards else np.s_[row, :]
    along, values, states = figure.y if upwards else figure.x, figure.values[line], figure.states[line]
    at = along.value((np.arange(len(values)) + 0.5) / len(values))
    known = states != State.PENDING
    curves = with_bounds_apart(
        Curve("", at[known], values[known], "ink", points=bool(known.sum() <= 12)), states[known]
    )
    if figure.diverging:
        curves.insert(0, Curve("", at[[0, -1]], np.zeros(2), "faint", dashes=2))
    capped = states == State.CAPPED
    marks = Ticks("never", at[states == State.NEVER], "ink", "×"), Ticks("capped", at[capped], "cusp", "╱")
    # The map's own scale, which holds still as the cursor moves.
    scale = replace(figure.scale, label=f"Cut at {where}: {figure.scale.label}")
    cursor = float(at[row if upwards else column])
    return Plot(scale.label, along, scale, curves, marks=[mark for mark in marks if len(mark.x)], cursor=cursor)
