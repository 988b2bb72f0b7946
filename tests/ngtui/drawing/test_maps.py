from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.experiment import Experiment
from engine.scan.plan import Plan
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour, steps
from ngtui.drawing.frame import draw_frame
from ngtui.drawing.maps.panels import draw_map
from ngtui.drawing.maps.sampling import chosen_cells, nearest_finished
from ngtui.drawing.maps.shading import QUADRANTS
from ngtui.drawing.plots import legend_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.curves import family_key
from ngtui.figures.cuts import cut_through
from ngtui.figures.overlays import contour, contour_in_noise
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Map, Status
from tests.support.styles import DARK_STYLES

STYLES = [*DARK_STYLES, TerminalStyle(colours=256, light=True)]
AT_256 = TerminalStyle(colours=256)
UNIT = Scale("x", 0, 1)
SIZES = {"width": st.integers(30, 120), "height": st.integers(10, 44), "style": st.sampled_from(STYLES)}
GRIDS = {"rows": st.integers(8, 300), "columns": st.integers(8, 300)}


def map_of(values, statuses=None, **more):
    statuses = np.zeros(values.shape, int) if statuses is None else statuses
    known = np.isin(statuses, (Status.VALUE, Status.LOWER_BOUND))
    return Map("", UNIT, UNIT, np.where(known, values, np.nan), statuses, UNIT, **more)


def pixels(canvas, style):
    """What the eye sees in the frame, from the bottom row up: colours by quarter, or else whole characters."""
    left, top, width, height = canvas.area
    side = 2 if style.paints else 1
    seen = np.array([[quarters(each, side) for each in row[left : left + width]] for row in canvas.rows[top:][:height]])
    return seen.reshape(height, width, side, side).swapaxes(1, 2).reshape(side * height, side * width)[::-1]


@cache
def quarters(character, side):
    glyph, (front, back, _) = character
    bits = max(QUADRANTS.find(glyph), 0)
    return [hash(front if bits >> bit & 1 else back) for bit in range(4)] if side == 2 else [hash((glyph, front))]


@cache
def appearance(value, style, status=Status.VALUE, diverging=False):
    figure = map_of(np.full((2, 2), value), np.full((2, 2), status), diverging=diverging)
    return pixels(draw_map(figure, 30, 10, style), style)[0, 0]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    direction=st.sampled_from(["across", "up", "rising", "falling"]),
    where=st.floats(0, 0.999),
    bright=st.booleans(),
    diverging=st.booleans(),
    **GRIDS,
    **SIZES,
)
def test_a_stripe_of_one_cell_shows_along_its_whole_length(
    direction, where, bright, diverging, rows, columns, width, height, style
):
    row, column = np.indices((rows, columns))
    along = np.arange(max(rows, columns))
    stripe = {"across": row == int(where * rows), "up": column == int(where * columns)}.get(direction)
    if stripe is None:
        stripe = np.zeros((rows, columns), bool)
        stripe[along * rows // len(along), along * columns // len(along)] = True
        stripe = stripe[::-1] if direction == "falling" else stripe
    slope = 0.15 * (row / rows + column / columns)
    values = np.where(stripe, 1.0, slope) if bright else np.where(stripe, 0.0, 1 - slope)
    seen = pixels(draw_map(map_of(values, diverging=diverging), width, height, style), style)
    shown = seen == appearance(float(bright), style, diverging=diverging)
    assert direction == "up" or shown.any(axis=0).all()
    assert direction == "across" or shown.any(axis=1).all()
    assert shown.mean() < 0.4


@settings(max_examples=80, derandomize=True, deadline=None)
@given(status=st.sampled_from([Status.NEVER, Status.CAPPED]), seed=st.integers(0, 999), **GRIDS, **SIZES)
def test_a_lone_cell_that_is_not_won_shows_in_its_place(status, seed, rows, columns, width, height, style):
    random = np.random.default_rng(seed)
    statuses, row, column = np.zeros((rows, columns), int), random.integers(rows), random.integers(columns)
    statuses[row, column] = status
    seen = pixels(draw_map(map_of(random.random((rows, columns)), statuses), width, height, style), style)
    found = np.argwhere(seen == appearance(0.5, style, status))
    assert len(found)
    away = abs((found + 0.5) / seen.shape - ((row + 0.5) / rows, (column + 0.5) / columns))
    assert (away <= 1 / np.minimum(seen.shape, (rows, columns))).all()


@settings(max_examples=40, derandomize=True)
@given(edge=st.floats(0.3, 0.7), rows=st.integers(60, 300), columns=st.integers(60, 300))
def test_slopes_and_edges_are_not_shifted(edge, rows, columns):
    up, across = np.indices((rows, columns)) / np.array([rows, columns])[:, None, None]
    values = 0.2 * up + 0.3 * across + 0.5 * (across > edge)
    chosen = chosen_cells(values, np.zeros(values.shape, int), 24, 30)
    centres = np.add.outer((np.arange(1, 48, 2) * rows // 48) * columns, np.arange(1, 60, 2) * columns // 60)
    np.testing.assert_array_equal(chosen, centres)


def test_noise_is_neither_amplified_nor_biased():
    values = np.random.default_rng(1).normal(0.5, 0.08, (300, 300))
    shown = values.take(chosen_cells(values, np.zeros(values.shape, int), 40, 60))
    assert abs(shown.mean() - 0.5) < 4 * 0.08 / shown.size**0.5
    assert shown.std() < 1.15 * 0.08


@pytest.mark.parametrize("diverging", [False, True])
@pytest.mark.parametrize("style", [AT_256, TerminalStyle(False, 256, True)])
def test_map_and_bar_use_the_steps_and_nothing_is_blended(style, diverging):
    values = np.linspace(0, 1, 3600).reshape(60, 60)
    canvas = draw_map(map_of(values, diverging=diverging), 43, 19, style)
    left, top, width, height = canvas.area
    ramp = [hash(step) for step in steps(diverging, style)]
    assert set(pixels(canvas, style).ravel()) == set(ramp)
    canvas.area = left + width + 1, top, 1, height
    assert [step for step, _ in groupby(pixels(canvas, style)[:, 0])] == ramp

    statuses = np.random.default_rng(2).integers(0, len(Status), (6, 6)).repeat(10, 0).repeat(10, 1)
    line = Curve("theory", np.array([0.0, 1]), np.array([0.0, 1]), "theory")
    canvas = draw_map(
        map_of(values, statuses, diverging=diverging, lines=[line], region=("r", values > 0.5)), 60, 24, style
    )
    allowed = {
        None,
        *steps(diverging, style),
        *steps(False, style),
        *(colour(r, style) for r in ("never", "capped", "paper")),
    }
    assert {ink[1] for row in canvas.rows for _, ink in row} <= allowed


@pytest.mark.parametrize("style", STYLES)
def test_a_line_does_not_hide_the_stripe_that_it_follows(style):
    values = np.zeros((200, 200))
    values[:, 77] = 1
    line = Curve("tie", np.full(2, 77.5 / 200), np.array([0.0, 1]), "ink")
    seen = pixels(draw_map(map_of(values, lines=[line], region=("r", values > -1)), 60, 24, style), style)
    assert (seen == appearance(1.0, style)).any(axis=1).all()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(**GRIDS, **SIZES)
def test_the_frame_keeps_a_good_shape_and_every_line_its_legend(rows, columns, width, height, style):
    lines = [Curve(f"ER {index}", np.array([0.0, 1]), np.full(2, index / 5), f"line{index}") for index in range(5)]
    canvas = draw_map(map_of(np.zeros((rows, columns)), lines=lines, diverging=True), width, height, style)
    _, _, wide, tall = canvas.area
    assert 0.75 <= wide / (2 * tall) <= (2 if columns > 6 * tall else 1.5)
    assert all(words in str(canvas) for words in ("A leads", "B leads", *(line.label for line in lines)))


@pytest.mark.parametrize(("width", "height"), [(49, 9), (30, 7), (24, 6), (119, 21)])
def test_a_legend_shows_every_entry_or_counts_those_left_out(width, height):
    canvas, values = Canvas(width, height), [f"0.{index}5" for index in range(10)]
    family = [family_key({"alpha": float(value)}, "0", is_first=value == values[0]) for value in values]
    draw_frame(canvas, UNIT, UNIT, legend_keys(family, [], AT_256), AT_256)
    legend = "\n".join(str(canvas).splitlines()[: canvas.area[1]])
    missing = sum(value not in legend for value in values)
    assert f"+{missing} more" in legend if width < 40 else not missing


def test_noise_leaves_no_specks_of_contour():
    field = np.linspace(-1, 1, 50) + np.zeros((64, 1))
    field[:12] = np.where(np.random.default_rng(3).random((12, 50)) < 0.15, -1, 1) * np.sign(field[:12])
    assert np.isnan(contour(field, UNIT, UNIT)[0]).sum() > 20
    x, y = contour_in_noise(field, UNIT, UNIT)
    assert np.isnan(x).sum() == 1
    np.testing.assert_allclose(x[y > 0.25], 0.5)


def test_pending_cells_borrow_from_the_nearest_finished_tile():
    finished = np.zeros((40, 40), bool)
    finished[:8, :8] = finished[4:12, 32:] = True
    nearest = nearest_finished(finished)
    assert finished.take(nearest).all()
    assert nearest[3, 3] == 3 * 40 + 3
    assert nearest[0, 39] == 4 * 40 + 39
    assert (nearest_finished(np.arange(33 * 70).reshape(33, 70) == 69) == 69).all()


@pytest.mark.parametrize("upwards", [False, True])
def test_a_cut_is_the_row_or_column_of_the_cursor(upwards):
    values, statuses = np.arange(20).reshape(4, 5) / 20, np.zeros((4, 5), int)
    statuses[0, 3] = statuses[1, 0] = Status.NEVER
    plot = cut_through(replace(map_of(values, statuses), y=Scale("y", 0, 4)), 3, 1, upwards, "here")
    expected = [np.nan, 0.4, 0.65, 0.9] if upwards else [np.nan, 0.3, 0.35, 0.4, 0.45]
    np.testing.assert_allclose(plot.curves[0].y, expected)
    assert (plot.cursor, *plot.marks[0].x) == pytest.approx((1.5, 0.5) if upwards else (0.7, 0.1))


@pytest.mark.parametrize(
    "axes", [{"nu": "0.1:1:64", "alpha": "0:1:64"}, {"nu_a": "0.1:1:64", "nu_b": "0.1:1:64", "fields": 2}]
)
def test_the_first_quarter_of_a_cost_scan_reaches_every_quarter_of_the_map(axes):
    start = {"n_a0": 0, "n_b0": 1}
    experiment = Experiment().override({"method": "agents", "measure": "cost", "n": 100} | start | axes)
    batches, done = list(Plan(experiment, {})), np.zeros(experiment.shape, bool)
    for batch in batches[: len(batches) // 4]:
        done.flat[batch.cells] = True
    assert done.reshape(2, 32, 2, 32).any(axis=(1, 3)).all()
