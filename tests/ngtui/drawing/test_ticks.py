"""The numbers beside plots, maps and colour bars, as a reader finds them on the screen."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ngtui.drawing.agents.stacks import draw_stack
from ngtui.drawing.colours import steps
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Curve, Map, Plot

UNIT = Scale("", 0, 1)
STYLE = TerminalStyle(colours=256)
ENDS = np.array([0.0, 1.0])


@st.composite
def scales(pick):
    start, ratio = 10 ** pick(st.floats(-4, 4)), 10 ** pick(st.floats(0.01, 6))
    ends = pick(st.sampled_from([(start, start * ratio), (0, start), (-start, start), (start * ratio, start), (0, 1)]))
    return Scale("", *ends, log=min(ends) > 0 and pick(st.booleans()))


def labels_beside(canvas):
    """By row of the frame."""
    _, top, _, height = canvas.area
    lines = str(canvas).splitlines()[top : top + height]
    return {row: line.partition("┤")[0].strip() for row, line in enumerate(lines) if "┤" in line}


def flat_map(y, scale=UNIT):
    return Map("", UNIT, y, np.full((2, 2), scale.start), np.zeros((2, 2), int), scale)


def assert_even(labels, least=2):
    assert len(set(labels.values())) == len(labels) >= least
    assert len(set(np.diff(list(labels)))) == 1


@settings(max_examples=150, derandomize=True, deadline=None)
@given(scales(), st.integers(8, 50))
def test_ticks_are_evenly_spaced_and_a_curve_at_their_value_runs_along_their_row(scale, height):
    labels = labels_beside(draw(Plot("", UNIT, scale, []), 30, height, STYLE))
    assert_even(labels)
    curves = [Curve("", ENDS, np.full(2, float(text)), "a") for text in labels.values()]
    canvas = draw(Plot("", UNIT, scale, curves), 30, height, STYLE)
    left, top, _, rows = canvas.area
    assert [row for row in range(rows) if canvas.rows[top + row][left + 3][0] != " "] == list(labels)
    if scale.log and scale.stop > 4 * scale.start:
        assert all(re.fullmatch(r"[1-58]|2\.?5", text.partition("e")[0].strip("0.")) for text in labels.values())
    assert rows >= 0.75 * (height - 3)


@pytest.mark.parametrize("height", range(8, 48, 3))
def test_stacks_maps_and_histograms_have_even_ticks_too(height):
    bands = [Curve("", ENDS, np.full(2, 1 / 3), role) for role in ("a", "ab", "b")]
    counts = Scale("", 0, 7.35, whole=True)
    for canvas in (
        draw_stack(bands, Plot("", UNIT, UNIT, []), 40, height, STYLE),
        draw(flat_map(Scale("", -0.01, 1.01)), 100, height, STYLE),
        draw(Bars("", UNIT, counts, ENDS, np.array([7.0])), 40, height, STYLE),
    ):
        assert_even(labels_beside(canvas), least=3)
    assert all(text.isdigit() for text in labels_beside(canvas).values())


def test_the_ticks_of_a_stack_never_change_its_width():
    """The explorer counts on it, to give each period a whole number of columns. Otherwise false beats appear."""
    bands = [Curve("", ENDS, np.full(2, 1 / 3), role) for role in ("a", "ab", "b")]
    assert {draw_stack(bands, Plot("", UNIT, UNIT, []), 40, height, STYLE).area[2] for height in range(4, 48)} == {35}


@pytest.mark.parametrize("scale", [UNIT, Scale("", 1, 700, log=True), Scale("", 1, 30, log=True, open_ended=True)])
@pytest.mark.parametrize("height", range(9, 48, 5))
def test_a_colour_bar_has_even_ticks_beside_the_colour_of_their_value(scale, height):
    canvas, ramp = draw(flat_map(UNIT, scale), 100, height, TerminalStyle()), steps(False, TerminalStyle())
    left, top, width, rows = canvas.area
    lines = str(canvas).splitlines()[top : top + rows]
    labels = {row: text for row, line in enumerate(lines) if (text := line[left + width + 4 :])}
    assert_even(labels)
    assert (labels[min(labels)] == "≥30") == scale.open_ended
    for row, text in labels.items():
        shown = (ramp.index(canvas.rows[top + row][left + width + 1][1][1]) + 0.5) / len(ramp)
        assert shown == pytest.approx(scale.share(float(text.strip("≥"))), abs=1 / rows + 1 / len(ramp))


@pytest.mark.parametrize("count", [2, 3, 4, 7])
@pytest.mark.parametrize("height", range(18, 44, 5))
def test_each_name_stands_beside_its_own_cells(count, height):
    canvas = draw(flat_map(Scale.named("", tuple(map(str, range(count))))), 100, height, STYLE)
    assert_even(labels := labels_beside(canvas), least=count)
    assert all(int((1 - (row + 0.5) / canvas.area[3]) * count) == int(name) for row, name in labels.items())


def test_a_long_name_is_cut_short_visibly_and_a_long_number_not_at_all():
    names = labels_beside(draw(flat_map(Scale.named("", ("李小龍" * 4, "x" * 30))), 60, 12, STYLE))
    assert [name[-1] for name in names.values()] == ["…", "…"]
    close = Scale("", -1.000021e-9, -1.000001e-9)
    assert all(close.covers(float(text)) for text in labels_beside(draw(flat_map(close), 60, 12, STYLE)).values())


@given(scales(), st.integers(3, 12))
def test_ticks_along_the_bottom_are_few_distinct_and_inside(scale, most):
    ticks = scale.ticks(most)
    assert 1 <= len(ticks) == len({text for _, text in ticks}) <= most
    assert all(-0.05 < scale.share(value) < 1.05 for value, _ in ticks)


def test_a_few_outliers_do_not_stretch_a_colour_scale():
    values = np.append(np.linspace(1, 28, 1000), [900, np.nan])
    scale = Scale.around("", values, log=True).without_outliers(values)
    assert scale.ticks(4)[-1] == (30, "≥30")
    assert not Scale.around("", values[:-2], log=True).without_outliers(values[:-2]).open_ended
