"""`view.compare`: other result folders and files of points, drawn over a figure."""

import re
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.measures.bounds import Bound
from ngtui import scans
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import panels
from ngtui.figures.view.compare import check_comparisons, table
from ngtui.presets import library
from tests.support.summaries import computed

COST = {"measure": "cost", "alpha": "0.4:0.8:7"}
MAP = {"measure": "cost", "alpha": "0.1:1:10", "tau": "1:8:8"}
RELEASED = Path(__file__).parents[2] / "engine" / "store" / "released"


def figures(settings, *paths, **view):
    preset, snapshot = computed(**settings)
    return panels(preset.with_view({"compare": list(map(str, paths))} | view), snapshot)


def figure(settings, *paths, **view):
    (only,) = figures(settings, *paths, **view)
    return only


def file(content, name="paper.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def folder(name, **settings):
    return ngtui.run(out=name, **settings).values


def curves_of(plot, name):
    return [curve for curve in plot.curves if curve.label.startswith(name)]


def legend(plot):
    return [(key.label, key.colour, key.dashes) for key in plot.legend]


def refusal(settings, path, **view):
    preset, _ = computed(**settings)
    with pytest.raises(InputError, match=f"^compare: .*{re.escape(str(path))}: ") as error:
        check_comparisons(preset.with_view({"compare": path} | view).view, preset.experiment)
    return str(error.value)


def test_a_folder_is_drawn_on_its_own_grid_with_its_errors_and_the_scales_widen():
    values = folder("other", measure="cost", method="agents", n=50, replicas=4, alpha=[0.9, 0.6, 0.95], tau=1)
    before = {path: path.stat().st_mtime_ns for path in Path("other").iterdir()}
    plot = figure(COST, "other", show=["t_star"])
    (curve,) = curves_of(plot, "other")
    assert curve.x.tolist() == [0.6, 0.9, 0.95]
    np.testing.assert_equal([curve.y, curve.error], [values[name][[1, 0, 2]] for name in ("t_star", "t_star_err")])
    assert legend(plot) == [("this result", "a", 0), ("other", "2", 2)]
    assert plot.x.stop > 0.95 > 0.4 > plot.x.start
    assert plot.y.start < curve.y.min()
    assert (plot.remarks, curve.place) == ((), None)
    assert before == {path: path.stat().st_mtime_ns for path in Path("other").iterdir()}


def test_a_folder_keeps_its_bounds():
    folder("other", measure="cost", method="agents", n=50, replicas=4, alpha=[0.05, 0.9], max_messages=10)
    (bound,) = [curve for curve in curves_of(figure(COST, "other"), "other") if curve.bound]
    assert (bound.bound, bound.x.tolist(), bound.y.tolist()) == (Bound.LOWER, [0.05], [10])


def test_frequencies_are_drawn_against_periods():
    values = folder("other", measure="cost", alpha=0.6, nu=[0.5, 1])
    (curve,) = curves_of(figure({"measure": "cost", "alpha": 0.6, "tau": "1:3:7"}, "other"), "other")
    assert (curve.x.tolist(), curve.y.tolist()) == ([2, 1], values["messages"].tolist())


def test_members_of_a_family_keep_our_colours_and_each_folder_has_its_own_dashes():
    folder("one", **COST, nu=[0.5, 1, 2])
    folder("two", **COST, tau=2)
    plot = figure(COST | {"tau": [1, 2]}, "one", "two")
    assert legend(plot)[2:] == [("one", "ink", 2), ("one, τ = 0.5", "2", 2), ("two", "1", 3)]
    assert [curve.colour for curve in curves_of(plot, "one")] == ["1", "0", "2"]


def test_each_page_takes_the_equal_value_or_says_which_it_takes():
    values = folder("other", **COST, tau=[1, 2.5, 5])
    equal, nearest = figures(COST | {"tau": [1, 2]}, "other", lines=[])
    assert [plot.legend[-1].label for plot in (equal, nearest)] == ["other", "other, τ = 2.5"]
    np.testing.assert_equal([plot.curves[-1].y for plot in (equal, nearest)], values["messages"].T[:2])


def test_a_long_further_axis_is_cut_at_our_value_and_the_legend_says_so():
    values = folder("other", **MAP)
    plot = figure(COST | {"tau": 3}, "other")
    assert plot.legend[-1].label == "other, τ = 3"
    np.testing.assert_equal(plot.curves[-1].y, values["messages"][:, 2])


def test_time_series_keep_the_colours_of_the_densities():
    values = folder("other", alpha=0.5, t_max=40)
    plot = figure({"alpha": 0.3, "t_max": 20}, "other")
    assert [label for label, *_ in legend(plot)] == ["n_A", "n_B", "n_AB", "other"]
    for curve, colour in zip(curves_of(plot, "other"), ("a", "b", "ab"), strict=True):
        assert (curve.colour, curve.dashes) == (colour, 2)
        np.testing.assert_equal(curve.y, values[f"n_{colour}"])
    assert plot.x.stop >= 40


@pytest.mark.parametrize("path", ["other", "other.csv"])
@pytest.mark.parametrize(("solve", "axis"), [("tau", "alpha"), ("nu", "alpha"), ("alpha", "tau"), ("alpha", "nu")])
def test_a_threshold_is_the_same_line_over_a_map_however_it_was_found(cli, solve, axis, path):
    folder("other", measure="threshold", method="analytic", solve=solve, **{axis: "0.3:0.6:3"})
    assert cli("export", "other", "other.csv")[0] == 0
    line = figure(MAP, path).lines[-1]
    again = ngtui.run(measure="threshold", method="analytic", solve="tau", alpha=line.x.tolist())
    np.testing.assert_allclose(line.y, again.values["critical"], rtol=1e-6)
    assert (line.label, line.joined, line.points) == ("other", path == "other", path != "other")


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3", "format-3-by"])
def test_a_released_folder_is_drawn_over_itself(name):
    preset = library.from_folder(RELEASED / name)
    plot = panels(preset.with_view({"compare": {"old": str(RELEASED / name)}}), scans.stored(preset))[-1]
    assert curves_of(plot, "old")
    assert plot.remarks == ()


def test_an_unfinished_folder_is_drawn_with_a_remark():
    folder("other", **COST)
    manifest = Path("other/ngtui.json")
    figure(COST, "other")
    next(Path("other").glob("*.batches")).unlink()
    unfinished, empty = figure(COST, "other").remarks
    assert "is unfinished" in unfinished
    assert "no value of messages" in empty
    manifest.write_text("{")
    assert "ngtui.json is damaged" in figure(COST, "other").remarks[0]


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        (COST, {"measure": "cost", "tau": "1:2:3"}, "it runs along tau, but the figure needs values along alpha"),
        (COST, {"alpha": [0.4, 0.5]}, "measure=series, without messages"),
        (MAP, COST, "takes a folder with measure=threshold and solve=tau or alpha"),
        ({"measure": "cost"}, COST, "no axis to draw it along"),
    ],
)
def test_a_folder_of_something_else_is_refused(ours, theirs, cause):
    folder("other", **theirs)
    assert cause in refusal(ours, "other")


@pytest.mark.parametrize(
    "content",
    [
        "0.5,12\n0.75,4.5\n",
        "0.5, 12\r\n0.75, 4.5",
        "0,5; 12\n0,75; 4,5\n",
        "\ufeffeffectiveness;cost\r\n0,5;12\r\n;\r\n0,6;#N/A\r\n0,75;4,5\r\n",
        "x\ty\n0.5\t12\n0.6\t\n0.75\t4.5\n".encode("utf-16"),
        "# Smith 2010, figure 3\n#messages alpha\n  12   0.5 # the first\n\n\n 4.5e0  .75\n",
        "Figure 3\n\nmessages (mean),source,α\n12,Smith,0.5\nNA,Smith,0.6\n4.5,Jones,0.75\n",
        ",y,x\n0,12,0.5\n1,4.5,0.75\n",
        "Figure 3, Smith\nmessages,alpha\ncount,share\n12,0.5\n4.5,0.75\n",
        "source,x,y\nSmith,0.5,12\n#Smith,0.6,9\nJones,0.75,4.5\n",
        "messages,strength\n12,0.5\n4.5,0.75\n",
    ],
)
def test_points_are_read_as_people_save_them(content):
    plot = figure(COST, file(content))
    (points,) = curves_of(plot, "paper")
    known = np.isfinite(points.y)
    assert (points.x[known].tolist(), points.y[known].tolist()) == ([0.5, 0.75], [12, 4.5])
    assert (points.colour, points.joined, points.points, points.error, plot.remarks) == ("ink", False, True, None, ())


@pytest.mark.parametrize("titles", ["x,y,error", "alpha,messages,messages_err", "a,b,dy"])
def test_a_titled_column_is_the_error(titles):
    plot = figure(COST, file(f"{titles}\n0.5,200,100\n"))
    assert plot.curves[-1].error.tolist() == [100]
    assert plot.y.stop > 300


@pytest.mark.parametrize(
    "titles",
    [
        "alpha,messages,lower,upper",
        "x,y,ci_low,ci_high",
        "a,b,Lower bound,Upper bound",
        "α,messages,messages_low,messages_high",
    ],
)
def test_two_titled_columns_are_the_ends_of_unequal_error_bars(titles):
    plot = figure(COST, file(f"{titles}\n0.5,12,10,1700\n0.6,7,6.5,10\n0.7,5,,\n"))
    np.testing.assert_allclose(plot.curves[-1].error_ends, [[10, 6.5, np.nan], [1700, 10, np.nan]])
    assert (plot.y.stop > 1700, plot.remarks) == (True, ())


def test_the_ends_of_a_bar_change_places_when_frequencies_become_periods():
    thresholds = {"measure": "threshold", "method": "analytic", "solve": "tau", "alpha": "0.3:0.6:3"}
    points = figure(thresholds, file("alpha,nu,lower,upper\n0.4,0.5,0.4,1\n")).curves[-1]
    np.testing.assert_allclose([points.y, *points.error_ends], [[2], [1], [2.5]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it has no points"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("0.5,12,3\n", "line 1: it is not clear which columns are alpha and messages"),
        ("tau,messages\n1,2\n", "it has 'tau', but no column titled alpha"),
        ("alpha,t_consensus\n1,2\n", "it has 't_consensus', but no column titled messages"),
        ("0.5;1,234\n0.6;800\n", "line 1: .* could mean 1234 or 1.234"),
        ("0,5;800\n0,6;1.234\n", "line 2: .* could mean 1234 or 1,234"),
        ("x,y\n0.5,1,234\n0.6,800\n", "line 2: .* more columns than the 2 titles"),
        ("0.5,l2\n0.6,8\n", "line 1: .* 'l2' in place of a number"),
        ("x,y,err\n0.5,12,-1\n", "line 2: .* negative error"),
        ("x,y,lower,upper\n0.5,12,10,17\n0.6,12,2,5\n", "line 3: .* lies outside its error bar"),
        ("x,y,upper\n0.5,12,17\n", "only one end"),
        ("Set 1,,Set 2,\nX,Y,X,Y\n1,2,3,4\n", "both stand for alpha"),
    ],
)
def test_an_unclear_file_is_refused_beforehand_and_is_a_remark_afterwards(content, cause):
    assert re.search(cause, refusal(COST, file(content)))
    plot = figure(COST, "paper.csv")
    assert re.search(cause, plot.remarks[0])
    assert not curves_of(plot, "paper")


def test_a_file_is_read_again_when_it_changes_and_missed_when_it_goes():
    assert [figure(COST, file(f"0.5,{y}\n")).curves[-1].y[0] for y in (3, 14)] == [3, 14]
    Path("paper.csv").unlink()
    assert "No such file" in refusal(COST, "paper.csv")
    assert "paper.csv: not drawn" in figure(COST, "paper.csv").remarks[0]


def test_a_source_that_has_not_changed_is_not_read_again(monkeypatch):
    folder("other", **COST)
    first = figure(COST, "other", file("0.5,3\n"))
    monkeypatch.delattr(library, "from_folder")
    monkeypatch.delattr(table, "read_columns")
    assert legend(figure(COST, "other", "paper.csv")) == legend(first)
    assert len(legend(first)) == 3


def test_our_own_export_gives_each_panel_its_column_and_each_member_its_colour(cli):
    settings = {"measure": "cost", "method": "agents", "alpha": "0.7:0.9:7", "n": [30, 50], "replicas": 3}
    folder("other", **settings)
    assert cli("export", "other", "paper.csv")[0] == 0
    for plot in figures(settings, "paper.csv", show=["messages", "t_star"]):
        ours = {curve.colour: curve for curve in plot.curves if curve.joined}
        assert [points.colour for points in curves_of(plot, "paper")] == ["0", "1"]
        for points in curves_of(plot, "paper"):
            np.testing.assert_equal([points.y, points.error], [ours[points.colour].y, ours[points.colour].error])
        assert legend(plot)[2:] == [("paper", "ink", 0)]


def test_untitled_points_belong_to_the_first_quantity_and_a_second_file_has_another_colour():
    first, second = figures(COST, file("0.5,3\n"), file("0.6,4\n", "$b$.csv"), show=["t_star", "messages"])
    assert legend(first)[1:] == [("paper", "ink", 0), ("$b$", "2", 0)]
    assert not curves_of(second, "paper")
    assert "taken to be of t_star" in second.remarks[0]


def test_points_that_a_scale_cannot_show_are_remarked_on():
    assert "1 point cannot be shown" in figure(COST, file("0.5,0\n0.6,3\n")).remarks[0]
    assert figure(COST, "paper.csv", yscale="linear").remarks == ()
    assert "outside the map" in figure(MAP, file("5,0.5\n")).remarks[0]


def test_values_are_not_drawn_over_a_map():
    assert "values of t_star cannot be drawn" in refusal(MAP, file("alpha,tau,t_star\n0.5,2,7\n"))


def test_points_go_to_their_names_on_an_axis_of_names_and_between_the_cells_of_an_uneven_map():
    named = figure({"measure": "cost", "update": ["both", "listener"]}, file("update,messages\nlistener,3\nboth,4\n"))
    assert named.curves[-1].x.tolist() == [1, 0]
    uneven = figure(MAP | {"tau": [1, 2, 4, 10]}, file("0.5,3\n"), x="alpha", y="tau")
    assert uneven.lines[-1].y.tolist() == [1.5]


@pytest.mark.parametrize("settings", [COST, MAP])
def test_the_terminal_draws_every_point_and_joins_none(settings):
    heights = (2, 3.5, 5, 6.5, 8) if settings is MAP else (3, 10, 30, 100, 300)
    drawn = figure(settings, file("".join(f"0.6,{y}\n" for y in heights)))
    canvas = draw(drawn, 80, 24, TerminalStyle())
    assert sum(glyph == "●" for row in canvas.rows for glyph, _ in row) == len(heights) + 1  # one is in the legend


TIMES = {"method": "agents", "measure": "consensus", "fields": 0, "n_a0": 0.5, "replicas": 10}
SIZES = TIMES | {"n": [20, 40, 80]}
BY_DEGREE = {"method": "agents", "measure": "equilibrium", "network": "ba", "n": 60, "by": "degree"}


@pytest.mark.parametrize(
    ("theirs", "view", "warning"),
    [
        ({"n": [30, 60]}, {"show": "t_consensus / t_consensus(n=20)"}, "nearest is used: 30"),
        ({"n": [30, 60]}, {"x": "n / t_consensus(n=20)"}, "nearest is used: 30"),
        ({"max_sweeps": 1}, {"show": "t_consensus / log(n)"}, "is only a lower bound"),
    ],
)
def test_the_warnings_about_a_formula_name_the_folder_that_they_concern(theirs, view, warning):
    folder("other", **SIZES | theirs)
    (remark,) = [each for each in figure(SIZES, "other", **view).remarks if warning in each]
    assert re.match("compare: .*other: ", remark)


@pytest.mark.parametrize("formula", ["max(n_a, alpha)", "n_a(alpha=0.3)"])
@pytest.mark.parametrize("alphas", ["0.1:0.3:3", "0.1:0.3:9"])
def test_an_axis_that_the_formula_removes_gives_neither_curves_nor_words(formula, alphas):
    scan = {"measure": "equilibrium", "alpha": alphas, "tau": [1, 2, 3]}
    folder("other", **scan)
    ours, theirs = figure(scan, "other", show=formula).curves
    assert theirs.label == "other"
    np.testing.assert_allclose([theirs.x, theirs.y], [ours.x, ours.y])
    beside_a_value = figures(scan, "other", show=["n_a", formula], x="alpha", lines=["tau"])[1]
    assert "does not depend on alpha" in beside_a_value.remarks[-1]


@pytest.mark.parametrize(
    ("ours", "theirs", "view"),
    [
        (SIZES, SIZES | {"max_sweeps": 1}, {}),
        (SIZES | {"update": ["both", "listener"]}, SIZES | {"max_sweeps": 1}, {}),
        (BY_DEGREE, BY_DEGREE, {"show": "n_a"}),
    ],
)
def test_both_results_are_in_the_legend(ours, theirs, view):
    folder("other", **theirs)
    plot = figure(ours, "other", **view)
    visible = [curve for curve in plot.curves if curve.shows_within(plot.x, plot.y)]
    listed = {key.colour: key.label for key in plot.legend if key.label and key.stands_for(visible)}
    assert set(listed) == {curve.colour for curve in visible}
    assert len(listed) > 1 and list(listed.values())[-1].startswith("other")


@pytest.mark.parametrize("source", ["other", "paper.csv"])
@pytest.mark.parametrize("view", [{}, {"show": ["2 * messages"]}, {"x": "1 / alpha"}])
def test_a_comparison_changes_neither_the_fits_nor_their_warnings(source, view):
    folder("other", **COST, tau=2)
    file("0.5,30\n0.7,10\n")
    alone, compared = (figure(COST, *paths, fit=True, **view) for paths in ([], [source]))
    assert curves_of(compared, source.removesuffix(".csv"))
    (slope,) = (key.label.removeprefix("computed: ") for key in alone.legend if "slope" in key.label)
    assert [key.label.endswith(slope) for key in compared.legend if "slope" in key.label] == [True]
    assert compared.remarks == alone.remarks
