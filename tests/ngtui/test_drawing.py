import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngtui.drawing.draw import draw
from ngtui.drawing.look import Look
from ngtui.drawing.strokes import dots
from ngtui.figures.ruler import Ruler
from ngtui.figures.shapes import BOUND_STATES, Curve, Map, Plot, State

LOOKS = [Look(), Look(colours=256), Look(colours=16), Look(colours=0), Look(ascii=True), Look(light=True)]
UNIT = Ruler("x", 0, 1)


def map_of(states):
    values = np.where(np.isin(states, (State.VALUE, *BOUND_STATES.values())), 0.5, np.nan)
    return Map(
        "", UNIT, UNIT, values, states, UNIT, lines=[Curve("theory", np.array([0, 0.1]), np.array([0, 0.1]), "theory")]
    )


@pytest.mark.parametrize("look", LOOKS)
def test_every_state_of_a_cell_looks_different(look):
    assert len({draw(map_of(np.full((4, 4), state)), 40, 12, look).rows[4][20] for state in State}) == len(State)


@pytest.mark.parametrize("look", LOOKS)
def test_curves_are_where_the_axes_say_and_can_be_told_apart(look):
    curves = [Curve(role, np.array([0.0, 1]), np.full(2, level), role) for role, level in (("a", 0.99), ("b", 0.01))]
    canvas = draw(Plot("", UNIT, UNIT, curves), 50, 14, look)
    left, top, width, height = canvas.area
    upper, lower = canvas.rows[top][left + width - 1], canvas.rows[top + height - 1][left]
    assert " " not in (upper[0], lower[0])
    assert upper[1] != lower[1] if look.colours else upper[0] != lower[0]


@settings(max_examples=80)
@given(st.integers(1, 90), st.integers(1, 30), st.integers(1, 9), st.integers(1, 9), st.sampled_from(LOOKS))
def test_any_size_can_be_drawn(width, height, rows, columns, look):
    states = np.random.default_rng(rows).integers(0, len(State), (rows, columns))
    curve = Curve("c", np.linspace(0, 1, columns), np.where(states[0] > 3, np.nan, 0.5), "0", 1, np.ones(columns), True)
    for figure in (map_of(states), Plot("", UNIT, UNIT, [curve], cursor=1.0)):
        canvas = draw(figure, width, height, look)
        assert [len(row) for row in canvas.rows] == [width] * height
        assert str(canvas).isascii() or not look.ascii


def test_thinning_keeps_a_spike():
    y = np.zeros(100_000)
    y[54_321] = 1
    found = dots(np.linspace(0, 1, len(y)), y, 100, 40)
    assert set(found[found[:, 1] > 0, 0]) == {54}
    assert len(found) == 100 + 39


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.integers(3, 12), st.booleans())
def test_ticks_are_few_distinct_and_inside(start, length, most, log):
    start = abs(start) + 1e-3 if log else start
    ruler = Ruler("", start, start + max(length, abs(start) / 1e4), log)
    ticks = ruler.ticks(most)
    assert 1 <= len(ticks) == len({text for _, text in ticks}) <= most
    assert all(-0.01 < ruler.share(value) < 1.01 for value, _ in ticks)


@pytest.mark.parametrize(
    ("variables", "look"),
    [
        ({"COLORTERM": "truecolor"}, Look()),
        ({}, Look(colours=256)),
        ({"TERM": "xterm"}, Look(colours=16)),
        ({"NO_COLOR": "1"}, Look(colours=0)),
        ({"LC_ALL": "C"}, Look(True, 256)),
        ({"TERM": "vt100"}, Look(True, 0)),
        ({"LANG": "en_US.ISO-8859-1"}, Look(True, 256)),
        ({"COLORFGBG": "0;15"}, Look(False, 256, True)),
    ],
)
def test_the_terminal_is_recognised(monkeypatch, variables, look):
    for name, value in ({"COLORTERM": "", "COLORFGBG": ""} | variables).items():
        monkeypatch.setenv(name, value)
    assert Look.detect() == look
