"""The parameter pane: its rows without a screen, then its keys and clicks in the explorer."""

import random
import re
from contextlib import suppress
from functools import cache

import pytest
from rich.cells import cell_len

from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.declaration import GROUPS
from engine.experiment.parameters import PARAMETERS, Parameter
from engine.experiment.values import Range
from ngtui.app.parameters.folds import FoldState, PaneRow, ParameterTree
from ngtui.app.parameters.rows import RowFormatter, share_of_range, slider
from ngtui.app.parameters.summaries import setup_summary
from ngtui.app.session import Session
from ngtui.drawing.style import TerminalStyle
from ngtui.presets import library
from tests.support.explorer import exploring, screen_text, until

NETWORK_WORDS = {"er": ("er", "ER"), "ba": ("ba", "BA"), "ws": ("ws", "WS"), "sbm": ("sbm", "SBM")}

loaded = cache(library.load)


def session_of(source=None, **settings):
    preset = loaded(source)
    return Session(preset, preset.override(settings))


def written(session, width, height, style=None, folds=None):
    """The text of each row in a pane of this size, which has a heading and a margin on each side."""
    folds = folds or FoldState(session.experiment, height - 1)
    formatter = RowFormatter(folds, session.point, session.state.cursor, width - 2, style or TerminalStyle())
    return {row: "".join(text for text, _ in formatter.line(row)) for row in folds.rows()}


def words(lines, group, name=None):
    texts = [text for row, text in lines.items() if row.group == group and name in (None, row.name)]
    return " ".join(" ".join(texts).replace(",", " ").replace("[", " ").replace("]", " ").split()) + " "


@pytest.fixture
def twenty_more(monkeypatch):
    for index in range(20):
        kind = {"kind": "choice", "choices": ("this", "that"), "default": "this"} if index % 2 else {"default": 0.5}
        made_up = Parameter(f"made_up_{index}", "", "Made up.", group=GROUPS[index % 6], **kind)
        if made_up.group in ("network", "field B"):
            needs = {"method": ("agents",)} if made_up.group == "network" else {"fields": (2,)}
            made_up = Parameter(made_up.name, "", "Made up.", group=made_up.group, needs=needs, **kind)
        monkeypatch.setitem(PARAMETERS, made_up.name, made_up)


@pytest.mark.parametrize(("width", "height"), [(35, 11), (29, 21)])
@pytest.mark.parametrize("crowded", [False, True])
@pytest.mark.parametrize("style", [TerminalStyle(), TerminalStyle(ascii=True)], ids=["unicode", "ascii"])
def test_every_preset_shows_its_axes_model_and_network_at_80x24(width, height, crowded, style, request):
    if crowded:
        request.getfixturevalue("twenty_more")
    for source in library.bundled():
        session = session_of(source)
        if (session.layout.y or (session.layout.x in session.experiment.axes and session.layout.pages)) and width == 29:
            continue  # a map has the wider pane, and so has a curve with pages
        experiment = session.experiment
        folds = FoldState(experiment, height - 1)
        folds.reveal(session.layout.steered[0] or "method")
        for case in range(len(experiment.cases) or 1):
            session.place({"case": case} if "case" in experiment.axes else {})
            lines, point = written(session, width, height, style, folds), session.point
            assert len(folds.rows()) < height, source
            assert all(cell_len(text) <= width - 2 for text in lines.values()), source
            assert not style.ascii or "".join(lines.values()).isascii(), source
            for name, axis in experiment.axes.items():
                text = words(lines, experiment.parameters[name].group, name)
                if isinstance(axis, Range):
                    assert f" {axis.start:g}:{axis.stop:g}:{axis.steps}" in text, source
                elif name in ("case", "game"):
                    assert f" {axis.values[case]} " in text, source
                else:
                    assert all(f" {v if isinstance(v, str) else format(v, 'g')} " in text for v in axis.values), source
            model, network = words(lines, "model").replace("mean field", "meanfield"), words(lines, "network")
            assert f" {point['method']} " in model, source
            assert f" {point['measure']} " in model, source
            if point["method"] == "agents":
                assert any(f" {w} " in network for w in NETWORK_WORDS.get(point["network"], [point["network"]])), source
                sizes = {point["n"], round(point["n"] ** 0.5) ** 2 if point["network"] == "lattice" else point["n"]}
                sizes = {34} if point["network"] == "karate" else sizes
                assert "n" in experiment.axes or any(f" {n} " in network for n in sizes), source  # axes: see above


def test_the_smallest_pane_still_shows_every_axis():
    for source in library.bundled():
        session = session_of(source)
        rows = FoldState(session.experiment, 6).rows()
        assert len(rows) <= 6, source
        assert set(session.experiment.axes) <= {row.name for row in rows}, source


@pytest.mark.usefixtures("twenty_more")
@pytest.mark.parametrize("source", ["fig2", "sm14", "table3", "critical-line"])
def test_unfolding_reaches_exactly_the_parameters_that_apply_each_in_its_group(source):
    experiment = library.load(source).experiment
    folds = FoldState(experiment, 10)
    for group in GROUPS:
        folds.set_open(group, True)
    for name in [row.name for row in folds.rows() if row.name]:
        if not folds.is_unfolded(name):
            folds.toggle_aliases(name)
    reached = [(row.name, row.group) for row in folds.rows() if row.name]
    assert sorted(reached) == sorted((n, p.group) for n, p in PARAMETERS.items() if experiment.applies(n))


@pytest.mark.parametrize(
    ("settings", "family", "spelling"),
    [
        ({}, "alpha", ["alpha"]),
        ({"nu": 0.5}, "tau", ["nu"]),
        ({"alpha_b": 0.1}, "alpha", ["alpha_b", "alpha_ab"]),
        ({"alpha": 0.2, "beta_b": 0.1}, "alpha", ["alpha", "beta_b"]),
        ({"fields": 2, "gamma": 0.1}, "alpha", ["beta"]),
        ({"fields": 2, "nu_b": 0.1}, "tau", ["tau_a"]),
        ({"fields": 2, "t_del": 0.1}, "phi", ["t_del"]),
        ({"measure": "threshold", "solve": "nu"}, "tau", ["nu"]),
    ],
)
def test_aliases_fold_into_the_spelling_in_use(settings, family, spelling):
    tree = ParameterTree(Experiment().override(settings))
    assert tree.spelling(tree.family_of[family]) == spelling


def test_a_shorthand_says_when_it_sets_both_fields():
    shared = written(session_of("sm14"), 47, 42)
    assert "A+B" in words(shared, "field A", "alpha")
    assert "as field A" in words(shared, "field B", "gamma")
    apart = written(session_of("fig11", beta=0.1), 47, 42)
    assert "A+B" not in words(apart, "field A", "alpha")
    assert " 0.3 " in words(apart, "field B", "gamma")
    assert "A+B" not in "".join(written(session_of("fig2"), 47, 42).values())


def test_folded_groups_are_summed_up():
    lines = written(session_of("sm14"), 35, 11)
    assert lines[PaneRow("group", "network")] == "▸ Network  ER, N 16000, ⟨k⟩ 10"
    assert lines[PaneRow("group", "start")] == "▸ Start    half A, half B"
    assert written(session_of("fig3a"), 35, 11)[PaneRow("group", "start")] == "▸ Start    all B"
    assert setup_summary(session_of("sm14").point) == ["agents", "equilibrium", "ER ⟨k⟩ 10", "N 16000"]
    assert setup_summary(session_of("fig3a").point) == ["mean field", "cost", "explicit"]
    assert setup_summary(session_of("fig6g").point)[2:] == ["lattice", "N 196"]


def test_more_room_shows_more():
    counts = [sum(bool(row.name) for row in FoldState(session_of("sm14").experiment, h).rows()) for h in (10, 19, 41)]
    assert counts[0] < counts[1] < counts[2]


def test_sliders_rise_with_the_value_and_stay_within_their_ends():
    for parameter in filter(lambda each: each.numeric, PARAMETERS.values()):
        values = sorted({parameter.low, parameter.default or parameter.low, parameter.high})
        shares = [share_of_range(parameter, value) for value in values]
        assert shares == sorted(shares), parameter.name
        assert (shares[0], shares[-1]) == (0, 1), parameter.name
    assert share_of_range(PARAMETERS["alpha"], 0.25) == 0.25
    assert share_of_range(PARAMETERS["n"], 1000) == pytest.approx(0.4)
    assert "".join(text for text, _ in slider(1 / 3, 7, "", TerminalStyle(ascii=True))) == "--o----"


@pytest.mark.parametrize("source", ["start", "sm14", "fig11", "table3", "planner"])
def test_nudging_a_number_moves_no_row(source):
    session, chance = session_of(source), random.Random(1)
    folds = FoldState(session.experiment, 20)
    places = lambda: [(row.kind, folds.tree.family_of.get(row.name)) for row in folds.rows()]  # noqa: E731
    before = places()
    for _ in range(15):
        row = chance.choice([r for r in folds.rows() if r.name not in ("", "fields") and PARAMETERS[r.name].numeric])
        with suppress(InputError):  # a table's mean-field case refuses what only agents can do
            session.nudge(row.name, chance.choice([-1, 1]))
        folds.follow(session.experiment, row)
        assert places() == before


async def set_by_name(app, pilot, text):
    await pilot.press("=")
    app.parameters.entry.value = text
    await pilot.press("enter")


async def test_keys_fold_unfold_and_reveal():
    async with exploring("triangle", size=(80, 24)) as (app, pilot):
        pane = app.parameters
        assert pane.current == "tau"
        await pilot.press("7")
        await until(app, "+ tau 7 ")
        await pilot.press("escape", "l", "down")
        assert pane.current == "nu"
        await pilot.press("l")
        assert pane.current == "tau"
        assert "nu_a" not in screen_text(app)
        await pilot.press("down", "down")
        assert pane.row == PaneRow("group", "start")
        await pilot.press("right")
        await until(app, "committed_b")
        await pilot.press("enter")
        await until(app, lambda: "committed_b" not in screen_text(app).replace(pane.help.content.plain, ""))
        await set_by_name(app, pilot, "committed_a=0.05")
        assert pane.row == PaneRow("parameter", "start", "committed_a")
        await pilot.press("right")
        assert app.session.experiment["committed_a"] == 0.06
        await set_by_name(app, pilot, "n=50")
        await until(app, "n has no effect here")


async def test_a_long_complaint_folds_nothing():
    async with exploring("triangle", size=(80, 24)) as (app, pilot):
        pane = app.parameters
        before, height = screen_text(app).splitlines()[2:16], pane.rows.size.height
        pane.show_error(ValueError("Far too long. " * 15))
        await until(app, lambda: pane.rows.size.height < height)
        await pilot.pause()
        assert [line[:29] for line in screen_text(app).splitlines()[2:16]] == [line[:29] for line in before]


async def test_the_mouse_opens_groups_and_aliases():
    async with exploring("triangle", size=(80, 24)) as (app, pilot):

        async def click(text, x):
            y = next(y for y, line in enumerate(screen_text(app).splitlines()) if text in line[:29])
            await pilot.click(offset=(x, y))

        await click("Start", 5)
        await until(app, "committed_b")
        await click("+ alpha", 1)
        await until(app, "beta_ab")


@pytest.mark.parametrize("colours", [0, 16, 256])
async def test_the_chosen_row_stands_out_and_its_help_takes_one_line(colours):
    async with exploring("triangle", size=(80, 24), style=TerminalStyle(colours=colours)) as (app, pilot):
        rows = app.parameters.rows
        await pilot.press("home")
        first, second = (next(iter(rows.render_line(y))).style for y in (0, 1))
        assert first.reverse if colours < 256 else first.bgcolor != second.bgcolor
        assert not second.reverse
        await pilot.press("down", "down")
        assert app.parameters.help.content.plain.startswith("measure ")
        assert app.parameters.help.size.height == 1
        heading = app.parameters.query_one(".heading")
        focused = heading.rich_style
        await pilot.press("tab")
        assert heading.rich_style != focused
        assert next(iter(rows.render_line(2))).style == next(iter(rows.render_line(1))).style


def test_every_help_fits_one_line_of_a_small_screen():
    assert [name for name, each in PARAMETERS.items() if cell_len(f"{name}  {each.help}") > 78] == []


async def test_the_path_of_a_table_can_be_typed(tmp_path):
    (tmp_path / "people.csv").write_text("node,state\n0,A\n")
    async with exploring(method="agents", network="karate") as (app, pilot):
        await pilot.press(*"=nodes=../people.csv", "enter")
        await until(app, lambda: app.session.point["nodes"])
        await until(app, lambda: "lists 1 of 34 nodes" in " ".join(map(str, app.density.frame.notes)))


async def test_the_row_of_noise_shows_what_is_played():
    scan = {"method": "agents", "measure": "cost", "n": 30, "max_messages": 5, "runs": 2, "alpha": "0.1:1:15"}
    async with exploring(size=(160, 60), noise="shared", **scan) as (app, pilot):
        await until(app, lambda: re.search("noise +own, with runs", screen_text(app)))
        await set_by_name(app, pilot, "alpha=0.1:1:16")
        await until(app, lambda: re.search("noise +shared", screen_text(app)))
