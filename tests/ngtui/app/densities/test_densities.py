"""The window in time, the axis, and the keys of the density pane."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.basics.control import Control
from engine.experiment import Experiment
from engine.models.outcomes import Race
from ngtui.app.densities.time_view import fitted_axis
from ngtui.live.time_window import Timeline, TimeWindow
from ngtui.live.trace import Trace
from ngtui.wording.verdicts import verdict_on
from tests.support.cells import cells_of
from tests.support.explorer import exploring, screen_text, until


@given(st.floats(0.05, 20), st.floats(1, 150), st.integers(20, 200), st.booleans(), st.sampled_from([1, 2]))
def test_a_period_is_wide_enough_to_be_seen(period, periods, columns, stacked, fields):
    run = Timeline(period * periods, 0, period * periods, period, fields)
    span = run.usual_span(columns, stacked)
    assert span <= run.length
    assert columns * period / span > (1.99 if stacked else 1.59)


@given(st.floats(5, 95), st.floats(8, 100))
def test_the_window_comes_to_rest_on_the_victory(overtaken_at, span):
    start, stop = TimeWindow().edges(Timeline(100, 0, 100, 1, overtaken_at=overtaken_at), span)
    assert 0 <= start <= overtaken_at <= stop <= 100 + 1e-9


@given(st.lists(st.tuples(st.booleans(), st.floats(-0.9, 0.9)), min_size=1, max_size=30), st.floats(1, 100))
def test_the_cursor_stays_in_sight_and_the_window_in_the_run(actions, now):
    run, window = Timeline(100, 0, now, 1.1), TimeWindow()
    for zoom, amount in actions:
        window = window.zoomed(4**amount, run, 30) if zoom else window.moved(amount, run, 30)
        start, stop = window.edges(run, 30)
        assert 0 <= start < stop <= 100 + 1e-9
        assert window.cursor is None or start <= window.time(run, 30) <= min(stop, now)


def test_the_window_stands_still_between_its_moves():
    run = Timeline(100, 0, 0, 2)
    starts = {TimeWindow().edges(replace(run, now=now), 40)[0] for now in np.linspace(0, 100, 500)}
    assert sorted(starts) == [0, 20, 40, 60]


def test_the_axis_fits_the_data_and_ignores_its_noise():
    random, axes = np.random.default_rng(1), [(0, 0)]
    for _ in range(200):
        axes.append(fitted_axis([0.4 + 0.2 * np.sin(np.arange(50)) + random.normal(0, 0.01, 50)], axes[-1]))
    assert len(set(axes[1:])) <= 2
    assert axes[-1] == (0.1, 0.7)
    assert fitted_axis([np.array([0.31, 0.34])], axes[-1]) == (0.3, 0.35)


@pytest.mark.parametrize(
    ("source", "size", "settings", "stacked"),
    [
        ("fig11", (160, 48), {}, False),
        ("fig11", (160, 48), {"t_del": 0}, True),  # a tie: two of the lines coincide
        ("start", (80, 24), {}, True),
    ],
)
async def test_densities_are_stacked_where_lines_cannot_be_told_apart(source, size, settings, stacked):
    async with exploring(source, size, **settings) as (app, pilot):
        await until(app, "undecided")
        assert ("━━ undecided" not in screen_text(app)) == stacked
        await pilot.press("V")
        await until(app, lambda: ("━━ undecided" in screen_text(app)) == stacked)


async def test_the_time_cursor_reads_the_densities_and_zooms():
    async with exploring("fig11", (120, 30)) as (app, pilot):
        await pilot.press(*"+" * 6)
        await until(app, lambda: app.density.playback.finished and "undecided" in screen_text(app))
        await pilot.press("tab", "left", "shift+left", "left")
        await until(app, lambda: re.search(r"At t = 3\d", screen_text(app)))
        time = app.density.window.cursor
        exact = ngtui.run("fig11", t_max=time, samples=2).values
        await until(app, f"At t = {time:.4g}")
        read = re.search(r"A (0\.\d+) .* undecided (0\.\d+) .* B (0\.\d+)", screen_text(app)).groups()
        assert list(map(float, read)) == pytest.approx([exact[name][-1] for name in ("n_a", "n_ab", "n_b")], abs=6e-4)
        await pilot.press("up", ">")
        await until(app, "whole run")
        assert (app.density.window.span, app.density.window.cursor) == pytest.approx((10, time))
        await pilot.press("escape")
        await until(app, lambda: "At t" not in screen_text(app) and "whole run" not in screen_text(app))


async def test_a_run_that_cannot_be_played_says_why_on_the_help_line():
    Path("empty.csv").touch()
    async with exploring(method="agents") as (app, _):
        app.attempt(lambda: app.session.edit({"network": "empty.csv"}))
        await until(app, lambda: "empty.csv: it has no edges" in app.parameters.error_text)
        app.density._show_frame(app.density.frame)  # as when the last good frame is drawn again
        assert app.density.heading.parts[0].startswith("Cannot play")


async def test_a_share_that_rounds_to_no_agent_brings_a_warning():
    async with exploring(method="agents", network="karate", committed_a=0.01) as (app, _):
        await until(app, "rounds to no agent")


def played(**settings):
    trace = Trace(Experiment().override(settings), Control(), lambda _: None)
    trace.extend(trace.length, 0)
    return trace


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpha": 0, "committed_a": 0.12}, r"A overtakes at t = [\d.]+"),
        ({"alpha": 0, "committed_a": 0.02, "method": "agents"}, r"B still leads at t = \d+"),
        ({"alpha": 0, "n_a0": 0.4, "n_b0": 0.3, "agreement": 0.2}, r"Tied in the end: .*"),
        ({"alpha": 0, "n_a0": 0.7, "method": "agents"}, r"A leads: mean n_A = 1.000.*"),
        ({"timing": "steady", "alpha": 0.5}, r"A overtakes after [\d.]+ hearings each, t = [\d.]+"),
    ],
)
def test_without_pulses_no_message_is_marked_or_counted(settings, words):
    trace = played(**settings)
    assert ("(one run)" in str(trace.verdict())) == trace.point.has_agents
    assert re.fullmatch(words, str(trace.verdict()).replace(" (one run)", ""))
    assert not any(map(len, trace.recording.messages)) and not any(trace.timeline().pulsing)


def test_from_a_level_start_the_verdict_is_about_the_lead():
    forms = played(method="agents", n_a0=0.5, n_b0=0.5).verdict().forms
    assert all(form.startswith("A leads") and "(one run)" in form for form in forms)


def test_a_short_verdict_keeps_its_thousands():
    forms = verdict_on(Race("won", 8123, 16244), cells_of()).forms
    assert forms[0] == "A overtakes after 8,123 messages, t = 16244"
    assert forms[-3:] == ["A overtakes after 8,123 messages", "A wins in 8,123 messages", "A overtakes"]
