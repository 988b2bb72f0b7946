"""The keys of a view: in a file, on the command line and in Python."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import ngtui
from engine.experiment import Experiment
from ngtui.app.scan.drawing import DisplayOptions, ScanPicture
from ngtui.cli import arguments
from ngtui.drawing.style import TerminalStyle
from ngtui.export.printing.lettering import first_mistake
from ngtui.figures.build import panels
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.typeset import typeset
from ngtui.figures.shapes import Status
from ngtui.presets import library
from ngtui.presets.preset import Preset
from ngtui.presets.view import KINDS, View
from tests.support.folders import saved_bytes

EVERY_KEY = {
    "x": ("(alpha - 0.5) * sqrt(n)", "(alpha - 0.5) * sqrt(n)"),
    "y": ("τ", "tau"),
    "lines": ("n,seed", ["n", "seed"]),
    "show": ("[n_A, mean(n_a, t)]", ["n_a", "mean(n_a, t)"]),
    "overlays": ("none", []),
    "crossover": ("n", "n"),
    "cursor": ("{alpha=0.3, case='a, b'}", {"alpha": 0.3, "case": "a, b"}),
    "hide_consensus": ("true", True),
    "live": ("bands", "bands"),
    "fit": ("yes", True),
    "compare": ("a.csv,runs/b", ["a.csv", "runs/b"]),
    "title": ("", ""),
    "xlabel": (r"$\tau$, [a=b]", r"$\tau$, [a=b]"),
    "ylabel": ("none", "none"),
    "xscale": ("LOG", "log"),
    "yscale": ("linear", "linear"),
    "xlim": ("0.1,auto", [0.1, "auto"]),
    "ylim": ("[-1, 1]", [-1, 1]),
    "legend": ("Lower_Left", "lower-left"),
    "size": ("254x127mm", [10, 5]),
}
CONSENSUS = {"method": "agents", "measure": "consensus", "fields": 0, "n_a0": 0.5, "n": [25, 50, 100, 200]}


@pytest.fixture(scope="module")
def times():
    return ngtui.run(**CONSENSUS, update=["both", "listener"], replicas=12)


@pytest.fixture(scope="module")
def costs():
    return ngtui.run(measure="cost", nu="0.1:1:10", alpha="0.1:0.9:9")


def figures(result, **view):
    return panels(result._preset.with_view(view), result._snapshot)


@pytest.mark.parametrize("key", KINDS)
def test_a_key_means_the_same_on_the_command_line_in_a_file_and_once_saved(key):
    typed, in_a_file = EVERY_KEY[key]
    view = View().override(arguments.parse(["run", f"view.{key}={typed}", "fig2"]).view)
    assert view == View.read({key: in_a_file}) != View()
    assert view.override(arguments.parse([f"view.{key}=auto"]).view) == View()
    settings = {
        "method": "agents",
        "alpha": [0.1, 0.2],
        "n": [10, 20],
        "measure": "series" if key == "show" else "cost",
    }
    Path("saved.toml").write_text(Preset(experiment=Experiment().override(settings), view=view).to_toml())
    assert library.load("saved.toml").view == view


def test_changing_the_view_computes_nothing(cli, monkeypatch):
    scan = ["method=agents", "measure=cost", "n=100", "alpha=0.5:0.9:5", "replicas=6"]
    cli("run", *scan)
    (folder,) = library.run_folders()
    size = saved_bytes(folder)
    monkeypatch.setattr("engine.scan.runner.Scan._compute", None)
    for source in (scan, [folder]):
        status, printed, _ = cli("run", *source, "view.xscale=log", "view.fit=true", "view.show=messages*alpha**2")
        assert (status, "slope" in printed, "±" in printed.partition("slope")[2][:12]) == (0, True, True)
    assert (library.run_folders(), saved_bytes(folder)) == ([folder], size)


@pytest.mark.parametrize(
    ("word", "remedy"),
    [
        ("view.xscal=log", "Did you mean xscale?"),
        ("view.xscale=logarithmic", "Use linear, log"),
        ("view.xlim=3", "two ends"),
        ("view.size=86,60", "add a unit"),
        ("view.x=tau", "Use alpha, or a formula"),
        ("view.x=2*tau", "Let it depend on alpha"),
        ("view.show=binder", "Use messages"),
        ("view.show=mesages", "Did you mean messages?"),
        ("view.show=diff(messages, alpha)", "ngtui calc lists them"),
        ("view.xlabel=$\tau$", "single ones"),
        ("view.lines=n", "Use alpha"),
        ("view.compare=missing.csv", "Check the path"),
        (r"view.xlabel=$\alfa$", "Correct it"),
    ],
)
def test_a_key_that_cannot_be_followed_is_refused_before_computing(cli, word, remedy):
    status, _, message = cli("export", "fig3a", "out.png", "nu=0.5", word)
    assert (status, remedy in message, library.run_folders()) == (2, True, [])


def test_a_collapse_puts_each_curve_at_its_own_x():
    result = ngtui.run(method="agents", measure="cost", n=[50, 200], alpha="0.5:0.9:9", replicas=5)
    (plot,) = figures(result, x="(alpha - 0.6) * sqrt(n)", show="messages / log(n)")
    assert len(plot.curves) == 2
    for curve in plot.curves:
        row, n = curve.place["n"], result.axes["n"][curve.place["n"]]
        assert curve.x == pytest.approx((result.axes["alpha"] - 0.6) * np.sqrt(n))
        assert curve.y == pytest.approx(result.values["messages"][row] / np.log(n))
        assert curve.error == pytest.approx(result.values["messages_err"][row] / np.log(n))


@pytest.mark.parametrize("sign", ["-{}", "(-{})", "−{}", "-({})"])
def test_a_minus_sign_is_no_part_of_a_name(times, sign):
    (plot,) = figures(times, x=sign.format("n"), show=sign.format("t_consensus"))
    assert all((curve.x < 0).all() and (curve.y < 0).all() for curve in plot.curves)


@pytest.mark.parametrize("view", [{}, {"xlim": [10, 500]}, {"xscale": "linear"}, {"yscale": "linear", "fit": True}])
def test_error_bars_stay_within_the_picture(view):
    (plot,) = figures(ngtui.run(**CONSENSUS | {"n": [50, 52, 54]}, replicas=3), **view)
    (data,) = (curve for curve in plot.curves if curve.error is not None)
    assert plot.y.covers(np.append(data.y - data.error, data.y + data.error)).all()


def test_a_formula_that_removes_an_axis_is_drawn_against_the_others(costs):
    formula = "min(where(success == 1, alpha), alpha)"
    (plot,) = figures(costs, show=formula)
    assert (plot.x.label, plot.page) == ("ν", "")
    np.testing.assert_array_equal(plot.curves[0].y, costs.calc(formula).values["value"])


@pytest.mark.filterwarnings("ignore:a straight line fits")
@pytest.mark.parametrize(
    ("view", "y", "x"),
    [
        ({"xscale": "log", "yscale": "log"}, "log(t_consensus)", "log(n)"),
        ({"xscale": "log", "yscale": "linear"}, "t_consensus", "log(n)"),
        ({"x": "1/n", "yscale": "log"}, "log(t_consensus)", "1/n"),
        ({"yscale": "linear", "xlim": [40, 300]}, "where(n > 40, t_consensus)", "log(n)"),
    ],
)
def test_a_fit_is_straight_in_the_scales_of_the_plot(times, view, y, x):
    (plot,) = figures(times, fit=True, **view)
    slopes, intercepts = (times.calc(f"{name}({y}, {x})").values for name in ("slope", "intercept"))
    lines = [curve for curve in plot.curves if curve.dashes]
    assert [key.label.partition(": slope")[0] for key in plot.legend] == ["both", "listener"]
    for index, line in enumerate(lines):
        across, up = np.log(line.x) if plot.x.log else line.x, np.log(line.y) if plot.y.log else line.y
        assert up == pytest.approx(intercepts["value"][index] + slopes["value"][index] * across)
        assert float(plot.legend[index].label.partition("± ")[2].split()[0]) == pytest.approx(
            slopes["value_err"][index], rel=0.05
        )


def test_fits_whose_curves_share_a_colour_are_listed_one_by_one():
    scan = ngtui.run(measure="cost", alpha="0.5:0.9:7", tau=[1, 2], n_a0=[0, 0.1])
    (plot,) = figures(scan, fit=True)
    members = [key.label.partition(": slope")[0] for key in plot.legend if "slope" in key.label]
    assert len(set(members)) == len(members) == 4


def test_what_a_view_cannot_do_is_said(costs, times):
    assert "view.lines" in figures(costs, fit=True)[0].remarks[0]
    assert "0 or below" in figures(times, x="n - 50", xscale="log")[0].remarks[0]
    assert "beyond all the data" in figures(times, ylim=[1e6, None])[0].remarks[0]


@pytest.mark.parametrize("view", [{"xlim": [0.3, 1.5]}, {"xscale": "log", "ylim": [0.8, 0.2]}])
def test_a_map_keeps_each_value_at_its_place(costs, view):
    (figure,) = figures(costs, **view)
    for column, nu in enumerate(costs.axes["nu"]):
        for row, alpha in enumerate(costs.axes["alpha"]):
            shares = np.array([figure.y.share(alpha), figure.x.share(nu)])
            if ((shares > 0) & (shares < 1)).all():
                drawn = figure.values[tuple((shares * figure.values.shape).astype(int))]
                np.testing.assert_equal(drawn, costs.values["messages"][column, row])
    assert (figure.statuses[:, -1] == Status.ABSENT).all() == ("xlim" in view)


def test_the_screen_follows_limits_and_labels_and_so_do_clicks(costs):
    preset = costs._preset.with_view({"xlim": [0.45, 1.05], "xlabel": r"rate $\nu_0$", "title": r"Cost at $\tau^2$"})
    picture = ScanPicture(preset, costs._snapshot, TerminalStyle(colours=256))
    inside, outside = (picture.draw({"nu": at, "alpha": 4}, DisplayOptions(), 60, 20) for at in (7, 1))
    assert ("rate ν₀" in str(inside.canvas), inside.title) == (True, "Cost at τ²")
    assert ("+" in str(inside.canvas), "+" in str(outside.canvas)) == (True, False)
    assert inside.targets[0].shares["nu"] == pytest.approx((costs.axes["nu"] - 0.45) / 0.6)


def test_a_label_goes_when_its_axis_shows_something_else(times):
    labelled = times._preset.with_view({"xlabel": "size", "ylabel": "time", "ylim": [0, 40]})
    assert labelled.override({"replicas": 3, "update": "both"}).view == labelled.view
    assert labelled.override({"measure": "cost"}).view == View(xlabel="size")
    assert labelled.with_view({"x": "1/n"}).view == View(x="1/n", ylabel="time", ylim=(0, 40))
    first, second = figures(times, show=["t_consensus", "wins_a"], ylabel="time")
    assert (first.y.label, second.y.label) == ("time", "chance of consensus on A")


def test_a_formula_that_an_edit_has_spoilt_is_a_warning_and_is_not_saved(times):
    preset = times._preset.with_view({"show": "log(binder)"})
    assert "has no 'binder'" in panels(preset, times._snapshot)[0].remarks[0]
    Path("saved.toml").write_text(preset.to_toml())
    assert library.load("saved.toml").view == View()


def test_plot_draws_into_the_users_axes(times):
    page = Figure()
    left, right = page.subplots(1, 2)
    assert times.plot(ax=right, xlabel="size", yscale="linear") is page
    assert (len(left.lines), right.get_xlabel(), right.get_yscale()) == (0, "size", "linear")
    drawn = [list(line.get_ydata()) for line in right.lines]
    assert all(curve in drawn for curve in times.values["t_consensus"].T.tolist())


@pytest.mark.parametrize(
    ("formula", "label"),
    [
        ("(alpha - 0.497) * sqrt(N)", "(α − 0.497) √N"),
        ("1 - (tau - 2)", "1 − (τ − 2)"),
        ("1 / (tau * alpha)", "1/(τ α)"),
        ("1 / tau * alpha", "1/τ × α"),
        ("(1 + 1 / tau) * 2", "(1 + 1/τ) × 2"),
        ("1 / (1 + tau) * alpha", "1/(1 + τ) × α"),
        ("where(n > 1e9, (-tau)**2)", "(−τ)²"),
        ("binder(case='$x_{')", "U(case = x)"),
    ],
)
def test_the_label_of_a_formula_says_what_it_computes(formula, label):
    assert first_mistake(typeset(formula)) is None
    assert in_characters(typeset(formula)) == label


@pytest.mark.parametrize(("x", "across"), [("n", [30, 60]), ("1/n", [1 / 30, 1 / 60])])
def test_a_compared_folder_follows_the_formulas_of_the_view(x, across):
    fixed = {name: value for name, value in CONSENSUS.items() if name != "n"} | {"replicas": 6}
    other = ngtui.run(**fixed, cases={"c": {"n": 30}, "d": {"n": 60}}, out="other")
    ours = ngtui.run(**fixed, cases={"a": {"n": 20}, "b": {"n": 80}})
    (plot,) = figures(ours, x=x, show="t_consensus / n", compare="other")
    (compared,) = (curve for curve in plot.curves if curve.dashes)
    assert (compared.x, plot.remarks) == (pytest.approx(across), ())
    assert compared.y == pytest.approx(other.values["t_consensus"] / [30, 60])
