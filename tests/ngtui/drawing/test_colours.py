"""The colours, judged in Lab for normal and colour-blind eyes."""

from itertools import combinations

import numpy as np
import pytest
from rich.color import Color, ColorSystem
from textual.color import Color as ThemeColour

from ngtui.app.appearance import theme_for
from ngtui.drawing.colours import _ROLES, colour, for_rich, steps
from ngtui.drawing.style import TerminalStyle
from tests.support.colour_science import EYES, XTERM, distance, lab, lightness_chroma_hue

PALETTE_STYLES = [TerminalStyle(colours=256, light=light) for light in (False, True)]
STYLES = [*PALETTE_STYLES, TerminalStyle(), TerminalStyle(light=True)]
every_style = pytest.mark.parametrize("style", STYLES, ids=["256-dark", "256-light", "full-dark", "full-light"])
palette_styles = pytest.mark.parametrize("style", PALETTE_STYLES, ids=["dark", "light"])


def sides(style):
    """B's and A's, each from its dark end to the tie."""
    both = steps(True, style)
    middle = len(both) // 2
    return both[: middle + 1], both[middle:][::-1]


def least_distance(one, others):
    return min(distance(one, others, eye).min() for eye in EYES)


def received(rgb):
    """What an xterm with 256 colours shows when Rich is given this."""
    return XTERM[Color.from_rgb(*rgb).downgrade(ColorSystem.EIGHT_BIT).number]


def test_the_judge_knows_published_values():
    assert lab((255, 0, 0)) == pytest.approx([53.24, 80.09, 67.2], abs=0.05)
    assert lab((0, 0, 255)) == pytest.approx([32.3, 79.19, -107.86], abs=0.05)
    red, green = (200, 90, 60), (125, 135, 55)
    assert distance(red, green, "deuteranopia") < 10 < 50 < distance(red, green)


@every_style
@pytest.mark.parametrize("eye", EYES)
def test_lightness_rises_at_every_step(style, eye):
    for ramp in (steps(False, style), *sides(style)):
        assert np.diff(lab(ramp, eye)[:, 0]).min() > (0.9 if style.colours == 256 else 0)


@every_style
def test_the_diverging_ramp_runs_from_the_hue_of_b_through_grey_to_the_hue_of_a(style):
    assert len(steps(True, style)) % 2 == 1
    for side, role in zip(sides(style), "ba", strict=True):
        _, chroma, hue = lightness_chroma_hue(side)
        assert chroma[-1] < 3
        assert np.ptp(hue[chroma > 5]) < 40
        assert abs(np.median(hue[:-1]) - lightness_chroma_hue(colour(role, style))[2]) < 20


@palette_styles
def test_palette_ramps_are_steady_and_their_steps_can_be_seen(style):
    for diverging in (False, True):
        ramp = steps(diverging, style)
        assert len(ramp) >= 8
        assert min(least_distance(one, other) for one, other in combinations(ramp, 2)) > 5
        assert abs(np.diff(lab(ramp)[:, 0])).max() < 15


@pytest.mark.parametrize("diverging", [False, True])
def test_full_colour_ramps_are_smooth(diverging):
    ramp = steps(diverging, TerminalStyle())
    assert distance(ramp[1:], ramp[:-1]).max() < 7


def test_the_full_sequential_ramp_is_viridis():
    colormaps = pytest.importorskip("matplotlib").colormaps
    ramp = np.array(steps(False, TerminalStyle()))
    assert abs(ramp - colormaps["viridis"](np.linspace(0, 1, len(ramp)))[:, :3] * 255).max() < 10


def test_each_step_of_the_palette_has_the_hue_and_lightness_of_that_part_of_viridis():
    coarse, smooth = steps(False, PALETTE_STYLES[0]), np.array(steps(False, TerminalStyle()))
    middles = smooth[((np.arange(len(coarse)) + 0.5) * len(smooth) / len(coarse)).astype(int)]
    lightness, _, hue = abs(np.subtract(lightness_chroma_hue(coarse), lightness_chroma_hue(middles)))
    assert lightness.max() < 12 and hue.max() < 30


@palette_styles
def test_no_eye_takes_a_lead_of_a_for_one_of_b(style):
    blues, oranges = (side[:-1] for side in sides(style))
    assert min(least_distance(blue, oranges) for blue in blues) > 25


@palette_styles
def test_cells_without_a_value_differ_from_every_step(style):
    shades = {role: colour(role, style) for role in ("never", "capped", "paper")}
    for role, shade in shades.items():
        assert least_distance(shade, steps(False, style) + steps(True, style)) > 9, role
    assert min(least_distance(*pair) for pair in combinations(shades.values(), 2)) > 12


@palette_styles
def test_lines_stand_out_from_the_map_and_from_each_other(style):
    lines = [colour(f"line{index}", style) for index in range(4)]
    for line in lines:
        assert distance(line, steps(False, style)).min() > 35
        assert least_distance(line, steps(False, style)) > 12
        assert least_distance(line, [colour("paper", style), colour("theory", style)]) > 25
    assert min(least_distance(*pair) for pair in combinations(lines, 2)) > 12


@every_style
@pytest.mark.parametrize("roles", [("a", "ab", "b"), ("a_fill", "ab_fill", "b_fill")])
def test_the_three_densities_are_told_apart(style, roles):
    shades = [colour(role, style) for role in roles]
    assert lightness_chroma_hue(shades[1])[1] < 6
    assert min(least_distance(*pair) for pair in combinations(shades, 2)) > 25
    assert least_distance(colour("paper", style), shades) > 14
    assert len({colour(role, TerminalStyle(colours=16, light=style.light)) for role in roles} - {None}) == 3


@every_style
def test_text_is_readable_on_the_page_and_on_a_selected_row(style):
    for front, least in (("ink", 60), ("faint", 30), ("a", 30)):
        for back in ("paper", "selection"):
            assert abs(lab(colour(front, style))[0] - lab(colour(back, style))[0]) > least, (front, back)


def test_every_entry_that_is_grey_or_in_use_reaches_the_terminal_as_itself():
    used = {colour(role, style) for role in _ROLES for style in PALETTE_STYLES}
    used |= {step for style in PALETTE_STYLES for diverging in (False, True) for step in steps(diverging, style)}
    for shade in used | {XTERM[number] for number in range(232, 256)}:
        assert received(for_rich(shade)) == shade


@palette_styles
def test_the_theme_reaches_the_terminal_in_the_colours_of_the_plots(style):
    theme = theme_for(style)
    codes = {"ink": theme.foreground, "paper": theme.background, "a": theme.accent, "selection": theme.panel}
    for role, code in (codes | {role: theme.variables[role] for role in ("faint", "rule")}).items():
        assert received(ThemeColour.parse(code).rgb) == colour(role, style)
