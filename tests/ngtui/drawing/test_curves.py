"""Lines and stacked bands: nothing takes another's colour, and nothing is lost."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngtui.drawing.agents.stacks import draw_stack
from ngtui.drawing.colours import colour
from ngtui.drawing.draw import draw
from ngtui.drawing.plots import curve_glyphs
from ngtui.drawing.strokes import BRAILLE
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Curve, Plot

UNIT = Scale("", 0, 1)
X = np.linspace(0, 1, 40)
ROLES = ("a", "ab", "b")
COLOURED = [
    TerminalStyle(),
    TerminalStyle(colours=256),
    TerminalStyle(colours=16),
    TerminalStyle(colours=256, light=True),
]


def glyphs_of(curves, style, size=(30, 8)):
    found = curve_glyphs(Plot("", UNIT, UNIT, curves), *size, style)
    return {(column, row): (glyph, ink) for column, row, glyph, ink in found}


@settings(max_examples=40)
@given(
    st.integers(0, 10**6),
    st.floats(0, 0.5),
    st.sampled_from([*COLOURED, TerminalStyle(colours=0), TerminalStyle(ascii=True)]),
)
def test_a_character_shows_only_what_its_own_curve_would_show_alone(seed, spread, style):
    random = np.random.default_rng(seed)
    curves = [Curve("", X, 0.5 + spread * random.uniform(-1, 1, len(X)), role) for role in ROLES]
    together, alone = glyphs_of(curves, style), [glyphs_of([curve], style) for curve in curves]
    assert together.keys() == set().union(*alone)
    assert all(any(own.get(place) == character for own in alone) for place, character in together.items())


@pytest.mark.parametrize("slope", [0, 0.27, 1])
@pytest.mark.parametrize("count", [2, 3])
def test_curves_that_coincide_take_turns(slope, count):
    style = TerminalStyle(colours=256)
    shown = glyphs_of([Curve("", X, 0.5 + slope * (X - 0.5), role) for role in ROLES[:count]], style)
    for role in ROLES[:count]:
        columns = sorted({column for (column, _), (_, ink) in shown.items() if ink == colour(role, style)})
        assert np.diff([-1, *columns, 30]).max() <= count


def test_braille_dots_stand_where_the_numbers_say():
    corner = Curve("", np.array([0.0, 0.01]), np.array([0.0, 0.01]), "a")
    assert [glyph for glyph, _ in glyphs_of([corner], TerminalStyle()).values()] == [BRAILLE[0x40]]


def eighths_by_colour(canvas, column):
    left, top, _, height = canvas.area
    filled = {}
    for row in canvas.rows[top : top + height]:
        glyph, (front, back, reverse) = row[left + column]
        front, back = (back, front) if reverse else (front, back)
        lower = " ▁▂▃▄▅▆▇".index(glyph)
        filled[front] = filled.get(front, 0) + lower
        filled[back] = filled.get(back, 0) + 8 - lower
    return filled


@settings(max_examples=150)
@given(st.floats(0, 1), st.floats(0, 1), st.integers(6, 30), st.sampled_from(COLOURED))
def test_each_band_is_as_thick_as_its_density(first, second, height, style):
    densities = np.diff([0, *sorted((first, second)), 1])
    bands = [Curve(role, X, np.full(len(X), y), role) for role, y in zip(ROLES, densities, strict=True)]
    canvas = draw_stack(bands, Plot("", UNIT, UNIT, []), 40, height, style)
    filled, levels = eighths_by_colour(canvas, 5), 8 * canvas.area[3]
    for role, density in zip(ROLES, densities, strict=True):
        drawn = filled.get(colour(f"{role}_fill", style), 0)
        # Only where the undecided lie within one character must a neighbour give way, by under half a row.
        assert abs(drawn - density * levels) <= (1 if densities[1] * levels >= 8 else 4)
        assert drawn > 0 or role != "ab" or density * levels <= 1


def test_a_spike_between_columns_counts_in_the_stack():
    times = np.linspace(0, 1, 3501)
    n_a = np.where((times > 0.5) & (times < 0.51), 1.0, 0.0)
    bands = [Curve("", times, y, role) for role, y in zip(ROLES, (n_a, 0 * n_a, 1 - n_a), strict=True)]
    canvas = draw_stack(bands, Plot("", UNIT, UNIT, []), 40, 23, TerminalStyle())
    _, _, width, height = canvas.area
    area = sum(eighths_by_colour(canvas, column).get(colour("a_fill", TerminalStyle()), 0) for column in range(width))
    assert area / (8 * width * height) == pytest.approx(0.01, abs=0.001)


@pytest.mark.parametrize("style", [TerminalStyle(), TerminalStyle(ascii=True)])
def test_a_lone_bar_among_thousands_is_drawn_at_its_place_and_height(style):
    heights = np.zeros(5000)
    heights[1275] = 0.48
    canvas = draw(Bars("", UNIT, UNIT, np.linspace(0, 1, 5001), heights), 50, 13, style)
    left, top, width, height = canvas.area
    inked = {(x, y) for y in range(height) for x in range(width) if canvas.rows[top + y][left + x][0] != " "}
    assert inked == {(int(0.255 * width), y) for y in range(height // 2, height)}


@pytest.mark.parametrize("style", [TerminalStyle(), TerminalStyle(ascii=True)])
@pytest.mark.parametrize("joined", [False, True])
def test_an_error_bar_reaches_to_each_of_its_own_ends(style, joined):
    point = Curve("", np.array([0.5]), np.array([0.45]), "a", error=np.array([[0.1], [0.4]]), joined=joined)
    assert sorted(9 - row for _, row in glyphs_of([point], style, (11, 10))) == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("place", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_point_in_a_corner_keeps_the_two_arms_that_are_inside(place):
    point = Curve("", *np.array(place, float)[:, None], "a", points=True)
    assert sum(BRAILLE.index(glyph).bit_count() for glyph, _ in glyphs_of([point], TerminalStyle()).values()) == 3
