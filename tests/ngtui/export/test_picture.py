"""Pictures for a journal, checked by inspecting matplotlib's objects."""

import io
import re
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image
from scipy.interpolate import RegularGridInterpolator

import ngtui
from engine.basics.errors import InputError
from ngtui.export import picture as module
from ngtui.export.picture import picture, picture_and_remarks
from ngtui.export.printing.maps import with_counts_that_occur
from ngtui.figures.build import table_or_panels
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Plot, Ticks, legend_entry
from ngtui.presets.view import LABELS, LEGEND_PLACES

# matplotlib 3.9 calls pyparsing by old names, and the warning about that is a UserWarning too.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.* deprecated.* use :DeprecationWarning")

COST = {"measure": "cost", "alpha": "0.3:0.9:7", "tau": [1, 1.5, 2]}
X = np.linspace(1, 2, 100)


def drawn(result, axes=None, **view):
    return picture(result._preset.with_view(view), result._snapshot, axes=axes)


def legend_of(page):
    return [text.get_text() for legend in page.legends for text in legend.get_texts()]


@cache
def look(line):
    """All that is left of a line in grey."""
    figure, sample = Figure(), Line2D([0, 1], [0, 1])
    sample.update_from(line)
    figure.add_artist(sample)
    figure.savefig(svg := io.StringIO(), format="svg")
    return (
        line.get_marker(),
        line.get_fillstyle(),
        line.get_linestyle(),
        *re.findall("dasharray: (.*?);", svg.getvalue()),
    )


@pytest.fixture
def of_plots(monkeypatch):
    """Draws plots that are given by their curves."""
    result = ngtui.run(**COST)

    def draw(*panels, view=(), **more):
        plots = [Plot("", Scale("x", 1, 2), Scale("y", 0, 10), curves, **more) for curves in panels]
        monkeypatch.setattr(module, "table_or_panels", lambda *_, **__: plots)
        return drawn(result, **dict(view))

    return draw


@pytest.mark.parametrize(
    ("source", "settings", "millimetres"),
    [
        ("fig2", {}, 178),
        ("fig3a", {}, 86),
        ("fig3b", {}, 86),
        ("fig12", {}, 178),
        ("bifurcation", {}, 86),
        (None, {"measure": "cost"}, 86),
        (None, {"measure": "cost", "alpha": 0.9, "tau": [0.01, 0.1, 1]}, 86),
        (None, {"measure": "equilibrium", "method": "analytic", "alpha": "0.0001:0.0005:9"}, 86),
        (None, {"measure": "cost", "scheme": ["explicit", "implicit", "smooth", "sequential"]}, 86),
    ],
)
def test_text_is_legible_and_fits_a_journals_columns(source, settings, millimetres):
    page = ngtui.run(source, quick=True, **settings).plot()
    assert page.get_figwidth() * 25.4 == pytest.approx(millimetres)
    assert page.has_room()
    assert min(text.get_fontsize() for text in page.findobj(Text) if text.get_text()) >= 7
    for axes in (each for each in page.axes if each.axison):
        labels = [each for each in axes.get_xticklabels(which="both") if each.get_text() and not each.get_rotation()]
        assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(labels))
        assert "_" not in re.sub(r"\$.*?\$", "", axes.get_xlabel() + axes.get_ylabel())


def test_panels_have_letters():
    page = ngtui.run("fig7", quick=True).plot()
    assert [axes.get_title("left") for axes in page.axes] == ["(a) mean field", "(b) closed form", ""]


def test_files_have_the_size_that_is_asked_for_and_truetype_fonts(cli):
    before = matplotlib.rcParams.copy()
    assert [cli("export", "fig11", f"a.{format}", "view.size=3x2")[0] for format in ("png", "pdf")] == [0, 0]
    assert Image.open("a.png").size == (1800, 1200)
    ngtui.run(tau=2).plot().savefig(later := io.BytesIO(), format="pdf")
    assert re.search(rb"MediaBox \[ 0 0 216 144 \]", Path("a.pdf").read_bytes())
    assert all(b"FontFile2" in pdf and b"Type3" not in pdf for pdf in (Path("a.pdf").read_bytes(), later.getvalue()))
    assert matplotlib.rcParams.copy() == before


@pytest.mark.parametrize("words", [["fig3a", "--quick"], ["bifurcation", "tau=3"]])
def test_a_size_that_is_too_small_gets_a_note_of_our_own(cli, words):
    status, _, errors = cli("export", words[0], "a.png", "view.size=1x1", *words[1:])
    assert (status, "size is too small" in errors) == (0, True)


def test_titles():
    ngtui.run(out="my_folder", **COST)
    assert ngtui.run("my_folder").plot().get_suptitle() == ""
    result = ngtui.run("fig3a", quick=True, max_messages=9)
    assert drawn(result).get_suptitle() == "Cost of a campaign (preview)\nchanged: max_messages=9"
    assert drawn(result, title=r"$\tau_c$").get_suptitle() == r"$\tau_c$ (preview)"
    assert drawn(result, title="").get_suptitle() == "(preview)"
    assert drawn(ngtui.run("fig11"), title="").get_suptitle() == ""


def test_an_unfinished_result_says_so_under_any_title():
    result = ngtui.run(**COST)
    unfinished = replace(result._snapshot, complete=False)
    assert picture(result._preset.with_view({"title": "Mine"}), unfinished).get_suptitle() == "Mine (unfinished)"


@pytest.mark.parametrize("command", [["export", "a.pdf"], ["show"]])
@pytest.mark.parametrize(
    ("label", "cause"),
    [(r"in $\tua$", r"\tua is not a command"), ("in $x^{2$", "braces"), ("in $x_1_2$", "double subscript")],
)
def test_a_bad_label_is_refused_before_anything_is_computed(cli, tmp_path, command, label, cause):
    status, _, errors = cli(command[0], "fig3a", *command[1:], f"view.ylabel={label}")
    assert status == 2
    assert all(words in errors for words in ("ylabel in [view]", "character 4", cause, r"\$"))
    assert not list(tmp_path.rglob("ngtui.json"))


def test_a_long_label_with_dollar_signs_is_wrapped_as_text():
    page = drawn(ngtui.run(**COST), title="$_ and $^ " + "more words " * 8 + "$")
    page.savefig(io.BytesIO(), dpi=30)
    assert "\n" in page.get_suptitle() and page.has_room()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tau": [1, 2, 3]},
        {"tau": [1, 1.5, 2, 2.5, 3, 3.5], "scheme": ["explicit", "implicit"]},
        COST,
        {"measure": "threshold", "solve": "alpha", "tau": "1:2:41", "scheme": ["explicit", "implicit"]},
    ],
)
def test_curves_differ_in_grey(settings):
    page = ngtui.run(**settings).plot()
    members = [line for line in page.axes[0].lines if line.get_linewidth() > 1 and line.get_linestyle() != "None"]
    assert len(set(map(look, members))) == len(members) > 1
    samples = [each for each in page.legends[0].legend_handles if each.get_linewidth() > 1]
    coloured = {look(each) for each in samples if max(each.get_color()) > 0.2}
    assert len(coloured) > 1 and coloured <= set(map(look, members))


def test_a_theory_line_differs_from_a_dashed_member(of_plots):
    theory = Curve("theory", X, X, "ink", dashes=1)
    keys = [legend_entry("second", "ink", dashes=1), theory]
    page = of_plots([theory, Curve("", X, 2 * X, "0"), Curve("", X, 3 * X, "0", dashes=1)], legend=keys)
    theory_line, _, second_line = page.axes[0].lines
    assert list(map(look, page.legends[0].legend_handles)) == [look(second_line), look(theory_line)]
    assert look(second_line) != look(theory_line)


def test_fits_and_comparisons(of_plots):
    data = [Curve(f"data {role}", X[::20], X[::20], role, points=True, joined=False) for role in "01"]
    fits = [Curve(f"{role}: slope 3.41 ± 0.05 against ln N" * 3, X, X, role, dashes=1) for role in "01"]
    others = [replace(data[0], label="earlier", dashes=2, joined=True), replace(data[0], label="file", colour="ink")]
    page = of_plots(data + fits + others)
    looks = list(map(look, page.axes[0].lines))
    samples = list(map(look, page.legends[0].legend_handles))
    assert [each[1:] for each in samples] == [each[1:] for each in looks]
    assert [each[0] for each in samples] == list("ososoD")
    assert [each[:3] for each in looks] == [
        ("o", "full", "None"),
        ("s", "full", "None"),
        ("", "full", "--"),
        ("", "full", "--"),
        ("o", "none", "--"),
        ("D", "full", "None"),
    ]
    assert page.has_room()


def test_an_entry_that_holds_for_one_panel_names_it(of_plots):
    page = of_plots(*([Curve("data", X, X, "0"), Curve(f"slope {slope}", X, X, "0", dashes=1)] for slope in (1, 2)))
    assert legend_of(page) == ["data", "(a) slope 1", "(b) slope 2"]


def test_the_legend_lists_only_what_is_drawn(of_plots):
    crossing = Curve("", np.array([0.0, 3.0]), np.array([5.0, 5.0]), "0")
    past_the_corner = Curve("", np.array([0.0, 1.1]), np.array([9.0, 30.0]), "1")
    curves = [crossing, past_the_corner, Curve("", X, X * np.nan, "2"), Curve("", X, X + 20, "0", dashes=1)]
    keys = [*(legend_entry(role, role) for role in "012"), legend_entry("dashed", "ink", 1)]
    marks = [Ticks("inside", np.array([1.5, 7.0]), "ink", "×"), Ticks("outside", np.array([7.0]), "ink", "×")]
    page = of_plots(curves, legend=keys, marks=marks)
    assert legend_of(page) == ["0", "inside"]
    assert list(page.axes[0].lines[-1].get_xdata()) == [1.5]


def test_a_map_lists_only_what_lies_within_its_limits():
    result = ngtui.run("fig3a", quick=True)
    assert legend_of(drawn(result)) == ["A never overtakes", "theory"]
    assert legend_of(drawn(result, xlim=[0.7, 1], ylim=[0.7, 1])) == []


def test_the_sides_of_a_lead_differ_in_grey():
    colours = ngtui.run("stop").plot().axes[0].collections[0].cmap(np.linspace(0, 1, 20))
    assert (np.diff(colours[:, :3] @ [0.3, 0.6, 0.1]) > 0).all()


def test_the_colour_bar_of_a_count_lists_the_counts_that_occur():
    result = ngtui.run("fig9a", quick=True, alpha=[0.1, 0.3])  # the weaker field has one root everywhere
    *panels, bar = drawn(result, x="nu_a", y="nu_b").axes
    counts = np.array([int(text.get_text()) for text in bar.get_yticklabels()])
    shown = [counts[axes.collections[0].get_array().astype(int)].T for axes in panels]
    assert counts.tolist() == [1, 3]
    np.testing.assert_equal(shown, np.moveaxis(result.values["roots"], list(result.axes).index("alpha"), 0))


@pytest.mark.parametrize("alpha", [0.1, 0.3], ids=["one count", "two counts"])
def test_a_cell_without_a_count_is_given_none(alpha):
    result = ngtui.run("fig9a", quick=True, alpha=alpha)
    (whole,) = table_or_panels(result._preset, result._snapshot)
    is_empty = np.eye(*whole.values.shape, dtype=bool)
    figure = replace(whole, values=np.where(is_empty, np.nan, whole.values))
    np.testing.assert_equal(np.isnan(with_counts_that_occur(figure, [figure]).values), is_empty)


def test_a_majority_is_outlined_where_a_density_is_a_half():
    result = ngtui.run("sm11", tau=1, phi="0.01:0.99:30", alpha="0.5:1:30")
    page = drawn(result, show="n_a", overlays=["majority"])
    (edge,) = page.axes[0].lines
    n_a = RegularGridInterpolator(list(result.axes.values()), result.values["n_a"], bounds_error=False)
    assert np.nanmax(abs(n_a(edge.get_xydata()) - 0.5)) < 0.02
    assert legend_of(page) == ["edge of absolute majority"] and len(page.axes[0].collections) == 1


@pytest.mark.parametrize("own_axes", [False, True])
@pytest.mark.parametrize("place", [place for place in LEGEND_PLACES if place != "auto"])
def test_the_legend_is_where_the_view_puts_it(place, own_axes):
    page = drawn(ngtui.run(**COST), Figure(layout="constrained").subplots() if own_axes else None, legend=place)
    page.draw_without_rendering()
    boxes = [each.get_window_extent().transformed(page.axes[0].transAxes.inverted()) for each in page.findobj(Legend)]
    assert len(boxes) == (place != "none")
    for box in boxes:
        corner = f"{'upper' if box.y0 > 0.5 else 'lower'}-{'right' if box.x0 > 0.5 else 'left'}"
        assert place == ("right" if box.x0 >= 1 else "below" if box.y1 <= 0 else corner)


def test_a_legend_inside_is_repeated_only_in_panels_that_need_another(of_plots):
    page = of_plots(*([Curve(label, X, X, "0")] for label in "aab"), view={"legend": "upper-left"})
    assert [bool(axes.get_legend()) for axes in page.axes] == [True, False, True]


def test_error_bars_may_be_unequal(of_plots):
    points = Curve("", X[:1], np.array([5.0]), "0", error=np.array([[1.0], [3.0]]), points=True)
    (bar,) = of_plots([points]).axes[0].collections[0].get_segments()
    assert bar[:, 1].tolist() == [4, 8]


def test_a_users_ticks_stay():
    axes = Figure().subplots()
    axes.set_xticks([0.25, 0.75])
    drawn(ngtui.run(**COST), axes)
    assert axes.get_xticks().tolist() == [0.25, 0.75]


def test_a_users_axes_keep_what_they_have():
    figure = Figure(figsize=(9, 4))
    left, right = figure.subplots(1, 2)
    (own,) = left.plot([0.1, 0.5], [3, 4], label="mine")
    left.set(xlabel="my label", title="my title")
    figure.suptitle("all")
    assert drawn(ngtui.run(**COST), left) is figure
    assert (figure.get_size_inches().tolist(), figure.get_suptitle(), figure.legends) == ([9, 4], "all", [])
    assert (left.get_xlabel(), left.get_title(), left.get_ylabel()) == ("my label", "my title", "messages needed")
    assert left.yaxis.label.get_fontsize() == right.yaxis.label.get_fontsize()
    assert own in left.lines and not right.has_data()
    assert left.get_xlim()[0] < 0.1 and left.get_xlim()[1] > 0.9
    labels = [text.get_text() for text in left.get_legend().get_texts()]
    assert labels == ["mine", r"$\tau$ = 1", r"$\tau$ = 1.5", r"$\tau$ = 2"] == left.get_legend_handles_labels()[1]


def test_two_results_on_one_axes_differ_and_both_fit():
    axes = Figure().subplots()
    for alpha in ("0.3:0.5:3", "0.6:0.9:3"):
        drawn(ngtui.run(measure="cost", alpha=alpha), axes)
    first, second = axes.lines
    assert first.get_color() != second.get_color() and look(first) != look(second)
    assert axes.get_xlim()[0] < 0.3 and axes.get_xlim()[1] > 0.9
    assert axes.get_ylim()[0] < second.get_ydata().min() and axes.get_ylim()[1] > first.get_ydata().max()


def test_several_axes_get_the_first_panels_and_a_map_one_colour_bar():
    figure, result = Figure(), ngtui.run("fig12", quick=True)
    grid = figure.subplots(2, 2)
    for _ in range(2):
        assert drawn(result, grid) is figure
    assert len(figure.axes) == 8 and all(axes.has_data() for axes in grid.flat)


def test_one_axes_gets_the_means_rather_than_a_histogram():
    result = ngtui.run(measure="cost", method="agents", n=50, alpha=[0.6, 0.9], replicas=4, each_replica=True)
    assert drawn(result, Figure().subplots()).axes[0].get_xlabel() == r"effectiveness $\alpha$"


@pytest.mark.parametrize("axes", [Figure(), [], "left", [1, [2]]])
def test_other_things_than_axes_are_refused(axes):
    with pytest.raises(InputError, match="matplotlib Axes"):
        drawn(ngtui.run(), axes)


def test_remarks_reach_the_user(cli):
    result, remark = ngtui.run(), "yscale=log cannot show what lies at 0 or below."
    assert picture_and_remarks(result._preset.with_view({"yscale": "log"}), result._snapshot)[1] == [remark]
    for command in (["export", "burst", "a.svg"], ["show", "burst"], ["show", "burst", "--images=sixel"]):
        assert cli(*command, "view.yscale=log")[2].count(remark) == 1


@pytest.mark.parametrize(("runs", "panels"), [(1, 3), (4, 2), ([1, 4], 2)])
def test_a_histogram_is_printed_once_and_without_advice(runs, panels):
    result = ngtui.run(
        measure="cost", method="agents", n=50, alpha=[0.6, 0.9], replicas=4, each_replica=True, runs=runs, noise="own"
    )
    page = drawn(result, lines=["runs"], cursor={"runs": 4}) if runs == [1, 4] else drawn(result)
    assert len(page.axes) == panels
    assert not any("runs=1" in axes.get_title("left") for axes in page.axes)


@pytest.mark.parametrize("settings", [COST, COST | {"alpha": "0.4:0.9:50"}, {"tau": [1, 2], "t_max": 4}])
def test_a_fitted_line_has_the_marker_of_its_data_in_the_legend_only(settings):
    page = drawn(ngtui.run(**settings), fit=True, overlays=[])
    lines = page.axes[0].lines
    markers = {line.get_color(): line.get_marker() for line in lines if line.get_linestyle() != "--"}
    samples = [each for each in page.legends[0].legend_handles if "slope" in each.get_label()]
    assert {each.get_color(): each.get_marker() for each in samples} == markers
    assert len(set(markers.values())) > 1
    assert [line.get_marker() for line in lines if line.get_linestyle() == "--"] == [""] * len(samples)


def remarks_on(result, axes=None, **view):
    return picture_and_remarks(result._preset.with_view(view), result._snapshot, axes=axes)[1]


@pytest.mark.parametrize(
    "view",
    [
        {"show": "messages(tau=1) / messages(tau=2) + messages(tau=1.5) / messages(tau=2)"},
        {"show": "log(messages / messages(alpha=0.9) + messages(alpha=0.8) / messages)", "x": "alpha", "y": "tau"},
        {"x": "alpha * messages(alpha=0.9) / messages(alpha=0.8) + messages(alpha=0.7) / messages(alpha=0.6)"},
        {"ylabel": r"$\sqrt{" + "a + " * 11 + "b}$"},
    ],
)
def test_a_long_formula_is_broken_or_shrunk_until_it_fits(view):
    result = ngtui.run(**COST)
    page, remarks = picture_and_remarks(result._preset.with_view(view), result._snapshot)
    labels = [axis.label for axes in page.axes for axis in (axes.xaxis, axes.yaxis)]
    assert any("\n" in label.get_text() or label.get_fontsize() < 8 for label in labels if "$" in label.get_text())
    assert min(label.get_fontsize() for label in labels) >= 6
    assert page.has_room() and remarks == []


@pytest.mark.parametrize("text", ["m" * 90, "$" + "a + " * 60 + "b$"])
def test_a_label_that_cannot_fit_is_remarked_on(text):
    across, up = remarks_on(ngtui.run(**COST), xlabel=text, ylabel=text)
    assert "shorter xlabel" in across and "shorter ylabel" in up


@pytest.mark.parametrize(("text", "keys"), [("漢字", LABELS), ("$x_{漢}$ in 字", LABELS), ("Erdős ⟨τ⟩\n$α ≤ 1$", ())])
def test_characters_that_the_font_lacks_are_remarked_on(text, keys):
    remarks = remarks_on(ngtui.run(**COST), **dict.fromkeys(LABELS, text))
    assert [remark.split(",")[0] for remark in remarks] == [f"{key}: the font lacks 漢字" for key in keys]


ONE_CURVE = {"measure": "cost", "alpha": "0.5:0.9:5"}
THRESHOLD = {"measure": "threshold", "solve": "alpha", "tau": "1:3:3"}
COST_MAP = {"measure": "cost", "alpha": "0.1:1:8", "tau": "1:4:8"}


def entries_in(axes):
    return [in_characters(text.get_text()) for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("settings", "entries"),
    [
        (ONE_CURVE, ["τ₁", "two"]),
        (THRESHOLD, ["theory", "τ₁", "two"]),
        ({}, [f"{name}: {density}" for name in ("τ₁", "two") for density in ("n_A", "n_B", "n_AB")]),
        (COST, [f"{name}: τ = {tau}" for name in ("τ₁", "two") for tau in COST["tau"]]),
        ({"measure": "cost", "method": "agents", "n": 50, "replicas": 4, "each_replica": True}, ["τ₁", "two"]),
    ],
)
def test_labels_tell_the_results_in_one_axes_apart(settings, entries):
    axes, result = Figure().subplots(), ngtui.run(**settings)
    for label in (r"$\tau_1$", "two"):
        result.plot(ax=axes, label=label)
    assert sorted(entries_in(axes)) == sorted(entries)


def test_a_label_names_the_fitted_line_but_not_what_is_compared():
    result = ngtui.run(out="other", **ONE_CURVE)
    assert legend_of(result.plot(label="mine", compare="other")) == ["mine", "other"]
    assert [text[:11] for text in legend_of(result.plot(label="mine", fit=True, show="alpha"))] == [
        "mine",
        "mine: slope",
    ]


@pytest.mark.parametrize(("label", "cause"), [(r"$\tua$", "^label: the math text"), (100, "label should be text")])
def test_a_bad_label_for_the_legend_is_refused(label, cause):
    with pytest.raises(InputError, match=cause):
        ngtui.run(**ONE_CURVE).plot(label=label)


@pytest.mark.parametrize(("settings", "label", "cause"), [(COST_MAP, "mine", "not shown"), (COST, "漢", "font lacks")])
def test_a_label_that_cannot_be_shown_is_remarked_on(settings, label, cause):
    with pytest.warns(UserWarning, match=f"^label.* {cause}"):
        ngtui.run(**settings).plot(label=label)


@pytest.mark.parametrize(
    ("first", "first_view", "second", "second_view", "sides"),
    [
        (COST_MAP, {"x": "alpha"}, THRESHOLD, {}, "xy"),
        (COST_MAP, {"x": "tau"}, THRESHOLD, {}, ""),
        (ONE_CURVE, {}, ONE_CURVE, {"show": "t_star"}, "y"),
        (ONE_CURVE, {}, ONE_CURVE, {"show": "t_star", "ylabel": "both"}, ""),
        (ONE_CURVE, {"ylabel": "both"}, ONE_CURVE, {"show": "t_star"}, ""),
        ({}, {}, {}, {"show": "n_a"}, ""),
    ],
)
def test_axes_that_show_something_else_are_remarked_on(first, first_view, second, second_view, sides):
    axes = Figure().subplots()
    drawn(ngtui.run(**first), axes, **first_view)
    remarks = remarks_on(ngtui.run(**second), axes, **second_view)
    assert [remark.split(" is labelled")[0] for remark in remarks] == [f"the {side} axis" for side in sides]
    axes.set(xlabel="mine", ylabel="mine")
    assert remarks_on(ngtui.run(**second), axes, **second_view) == []


def test_the_theory_of_a_map_and_of_a_curve_is_listed_once():
    axes = Figure().subplots()
    drawn(ngtui.run(**COST_MAP), axes, x="tau")
    drawn(ngtui.run(**THRESHOLD), axes)
    assert entries_in(axes).count("theory") == 1


@pytest.mark.parametrize("scale", ["log", "linear"])
@pytest.mark.parametrize("fixed", [None, (2, 50)])
def test_the_limits_cover_a_second_quantity_unless_they_are_fixed(scale, fixed):
    axes, result = Figure().subplots(), ngtui.run(**ONE_CURVE)
    drawn(result, axes, yscale=scale, **{"ylim": fixed} if fixed else {})
    drawn(ngtui.run(**ONE_CURVE | {"measure": "equilibrium", "alpha": "0.02:0.9:5"}), axes, show="n_a")
    (low, high), data = axes.get_ylim(), np.concatenate([line.get_ydata() for line in axes.lines])
    assert (low, high) == fixed if fixed else low < data.min() < data.max() < high


def test_a_compared_folder_of_bounds_has_their_marker_in_the_legend():
    ngtui.run(out="other", method="agents", n=50, replicas=4, measure="cost", alpha=[0.01, 0.02], max_messages=1)
    ours, theirs, bound = drawn(ngtui.run(**ONE_CURVE), compare="other").legends[0].legend_handles
    assert look(theirs) == look(bound) != look(ours) and theirs.get_label() == "other"
