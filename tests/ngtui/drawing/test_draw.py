from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngtui.drawing.draw import draw
from ngtui.drawing.strokes import stroke
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import BOUND_STATUSES, Curve, Map, Plot, Status
from tests.support.styles import DARK_STYLES

STYLES = [*DARK_STYLES, TerminalStyle(light=True)]
UNIT = Scale("x", 0, 1)


def map_of(statuses):
    values = np.where(np.isin(statuses, (Status.VALUE, *BOUND_STATUSES.values())), 0.5, np.nan)
    return Map(
        "",
        UNIT,
        UNIT,
        values,
        statuses,
        UNIT,
        lines=[Curve("theory", np.array([0, 0.1]), np.array([0, 0.1]), "theory")],
    )


@pytest.mark.parametrize("style", STYLES)
def test_every_status_of_a_cell_looks_different(style):
    assert len({draw(map_of(np.full((4, 4), status)), 40, 12, style).rows[4][20] for status in Status}) == len(Status)


@pytest.mark.parametrize("style", STYLES)
def test_curves_are_where_the_axes_say_and_can_be_told_apart(style):
    curves = [Curve(role, np.array([0.0, 1]), np.full(2, level), role) for role, level in (("a", 0.99), ("b", 0.01))]
    canvas = draw(Plot("", UNIT, UNIT, curves), 50, 14, style)
    left, top, width, height = canvas.area
    upper, lower = canvas.rows[top][left + width - 1], canvas.rows[top + height - 1][left]
    assert " " not in (upper[0], lower[0])
    assert upper[1] != lower[1] if style.colours else upper[0] != lower[0]


@settings(max_examples=50)
@given(st.integers(1, 90), st.integers(1, 30), st.integers(1, 9), st.integers(1, 9), st.sampled_from(STYLES))
def test_any_size_can_be_drawn(width, height, rows, columns, style):
    statuses = np.random.default_rng(rows).integers(0, len(Status), (rows, columns))
    curve = Curve(
        "c", np.linspace(0, 1, columns), np.where(statuses[0] > 3, np.nan, 0.5), "0", 1, np.ones(columns), True
    )
    for figure in (map_of(statuses), Plot("", UNIT, UNIT, [curve], cursor=1.0)):
        canvas = draw(figure, width, height, style)
        assert [len(row) for row in canvas.rows] == [width] * height
        assert str(canvas).isascii() or not style.ascii


def test_thinning_keeps_a_spike():
    y = np.zeros(100_000)
    y[54_321] = 1
    found = stroke(np.linspace(0, 1, len(y)), y, (100, 40), in_braille=False) > 0
    assert found[-1].all() and found[:, 54].all()
    assert found.sum() == 100 + 39


def test_a_view_can_hide_the_legend():
    figure = map_of(np.full((4, 4), Status.NEVER))
    plot = Plot("", UNIT, UNIT, [replace(figure.lines[0], colour="a")])
    for each in (figure, plot):
        for place in ("auto", "none"):
            assert ("theory" in str(draw(replace(each, legend_place=place), 60, 16, STYLES[0]))) == (place != "none")


@pytest.mark.parametrize(
    ("variables", "style"),
    [
        ({"COLORTERM": "truecolor"}, TerminalStyle()),
        ({}, TerminalStyle(colours=256)),
        ({"TERM": "xterm"}, TerminalStyle(colours=16)),
        ({"NO_COLOR": "1"}, TerminalStyle(colours=0)),
        ({"LC_ALL": "C"}, TerminalStyle(True, 256)),
        ({"TERM": "vt100"}, TerminalStyle(True, 0)),
        ({"LANG": "en_US.ISO-8859-1"}, TerminalStyle(True, 256)),
        ({"COLORFGBG": "0;15"}, TerminalStyle(False, 256, True)),
    ],
)
def test_the_terminal_is_recognised(monkeypatch, variables, style):
    for name, value in ({"COLORTERM": "", "COLORFGBG": ""} | variables).items():
        monkeypatch.setenv(name, value)
    assert TerminalStyle.detect() == style
