import csv
import json
from pathlib import Path

import numpy as np
import pytest
import xarray
from scipy import stats

from engine.measures.cost import MESSAGES
from ngtui.app.scan.drawing import DisplayOptions, ScanPicture
from ngtui.drawing.style import TerminalStyle
from ngtui.export.files import export
from ngtui.figures.build import panels
from ngtui.figures.inner_axes.distributions import histogram, survival_curve
from ngtui.figures.layout import Layout, first_cursor
from ngtui.figures.reductions import with_reductions
from ngtui.figures.shapes import Bars, Map, Plot
from ngtui.formulas.answer import evaluate
from ngtui.wording.sample import Sample
from ngtui.wording.summary import sentences
from tests.support.explorer import exploring, until
from tests.support.summaries import computed

EACH = {"method": "agents", "n": 30, "replicas": 12, "each_replica": True}
COST = EACH | {"measure": "cost", "max_messages": 10}


def sample(finished, capped=0, never=0, cap=60.0):
    return Sample(MESSAGES, np.sort(np.array(finished, dtype=float)), capped, never, cap)


@pytest.mark.parametrize("seed", range(20))
def test_survival_and_quantiles_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    finished = random.integers(1, 30, random.integers(1, 60)).astype(float)
    capped, never = random.integers(0, 30, 2).tolist()
    ours = sample(finished, capped, never, cap=29.0)
    theirs = stats.ecdf(stats.CensoredData(finished, right=np.repeat([29.0, 1e9], [capped, never])))
    steps = survival_curve(ours).curves[0]
    np.testing.assert_allclose(steps.y[::2], theirs.sf.evaluate(steps.x[::2]), atol=1e-12)
    for share in (0.1, 0.25, 0.5, 0.75, 0.9):
        reached = theirs.cdf.quantiles[theirs.cdf.probabilities >= share - 1e-9]
        assert ours.quantile(share) == (reached[0] if len(reached) else None)


def test_unfinished_runs_stay_in_the_curve_and_out_of_the_bars():
    runs = sample([3, 4, 5, 6], capped=4, never=2)
    assert runs.quantiles_in_words() == (
        "Median beyond the cap. Quantiles: 10% at 3, 25% at 5; 75% beyond the cap; 90% never reached. "
        "Of 10 runs, 4 capped and 2 can never finish."
    )
    curve, bars = survival_curve(runs).curves[0], histogram(runs)
    assert (curve.x[-1], curve.y[-1]) == (60, pytest.approx(0.6))
    assert bars.heights.sum() == 4
    assert "4 capped before A won, and 2 where A never overtakes" in bars.note


@pytest.mark.parametrize(
    "values", [[], [0], [7, 7], [0.25], [1, 2, 5000], [0.01, 0.5, 900.1], np.arange(97) / 30, np.arange(1, 200) ** 0.5]
)
def test_every_finished_run_is_in_one_bar(values):
    bars = histogram(sample(values, capped=1))
    assert bars.heights.sum() == len(values)
    assert (np.diff(bars.edges) > 0).all()
    assert np.isfinite(survival_curve(sample(values, capped=1)).x.share(60))


def test_evenly_spread_values_give_even_bars():
    assert len(set(histogram(sample(np.arange(97) / 30)).heights[:-1])) == 1


def test_the_figures_are_of_the_cell_under_the_cursor():
    preset, snapshot = computed(**COST, alpha=[0.2, 0.3, 0.7])
    for index, messages in enumerate(snapshot.values["messages"]):
        bars, survival, _ = panels(preset, snapshot, cursor={"alpha": index})
        assert bars.heights.sum() == np.isfinite(messages).sum()
        assert survival.curves[0].y[-1] == pytest.approx(np.isnan(messages).mean())


@pytest.mark.parametrize(
    ("settings", "kinds"),
    [
        (COST, [Bars, Plot]),
        (COST | {"alpha": "0.1:0.5:3", "tau": "1:2:3"}, [Bars, Plot, Map]),
        (COST | {"method": ["meanfield", "agents"], "stop_after": 1}, [Bars, Plot, Plot]),
        (EACH | {"samples": 4, "t_max": 3}, [Bars, Plot]),
        (EACH | {"measure": "equilibrium", "transient": 3, "alpha": [0.2, 0.6]}, [Bars, Plot]),
        (EACH | {"measure": "threshold", "max_messages": 5}, [Bars]),
    ],
)
def test_every_view_is_drawn_and_the_words_are_those_of_the_plain_run(settings, kinds):
    preset, snapshot = computed(**settings)
    assert [type(figure) for figure in panels(preset, snapshot)] == kinds
    assert sentences(preset, snapshot) == sentences(*computed(**settings | {"each_replica": False}))
    picture, cursor = ScanPicture(preset, snapshot, TerminalStyle()), first_cursor(preset.experiment, preset.view)
    for index, (_, form) in enumerate(Layout.of(preset.experiment, preset.view).views):
        title = picture.draw(cursor, DisplayOptions(index), 44, 16).title
        assert title.startswith(form.capitalize()) == (form != "means")


@pytest.mark.parametrize("inner", ["replica", "group"])
def test_every_export_has_the_inner_axes(inner):
    settings = EACH | {"measure": "equilibrium", "transient": 30, "alpha": [0.2, 0.6]}
    by_group = {"each_replica": False, "network": "sbm", "by": "group"}
    preset, snapshot = computed(**settings | (by_group if inner == "group" else {}))
    for format in ("csv", "json", "npz", "nc", "png"):
        export(preset, snapshot, Path(f"result.{format}"), overwrite=False)
    n_a = snapshot.values["n_a"]
    rows = list(csv.DictReader(Path("result.csv").read_text().splitlines()))
    assert [float(row["n_a"]) for row in rows] == n_a.ravel().tolist()
    assert rows[0][inner] == {"replica": "0", "group": "1"}[inner]
    assert list(json.loads(Path("result.json").read_text())["axes"]) == ["alpha", inner]
    np.testing.assert_equal(np.load("result.npz")["n_a"], n_a)
    with xarray.open_dataset("result.nc") as dataset:
        assert dataset["n_a"].dims == ("alpha", inner)
    weighted = n_a * snapshot.values["settled"].reshape(len(n_a), -1) * snapshot.axes["alpha"][:, None]
    assert evaluate("mean(n_a * settled * alpha)", snapshot) == pytest.approx(weighted.mean())
    assert weighted.mean() > 0
    of_everyone = [curve for curve in panels(preset, snapshot)[-1].curves if curve.quantity == "n_a"][-1]
    np.testing.assert_allclose(of_everyone.y, n_a.mean(axis=-1))


def test_a_formula_names_both_the_replicas_and_their_error():
    _, snapshot = computed(**COST, alpha=0.7)
    messages, both = snapshot.values["messages"], with_reductions(snapshot)
    assert evaluate("max(messages, replica)", both) == messages.max()
    assert evaluate("messages_err", both) == pytest.approx(stats.sem(messages))


async def test_w_goes_through_the_histogram_the_survival_curve_and_the_means():
    async with exploring(**COST, alpha=[0.2, 0.7]) as (app, pilot):
        await until(app, "Histogram · α = 0.7")
        await pilot.press("w")
        await until(app, "Quantiles")
        await pilot.press("w")
        await until(app, "Messages needed")
