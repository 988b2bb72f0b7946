"""The error of a formula is the spread that it has over seeds."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.scan import batch
from ngtui import scans
from ngtui.formulas.answer import calculate
from ngtui.presets import library

SEEDS = 200
SERIES = {"method": "agents", "n": 200, "alpha": "0.2:0.6:9", "t_max": 6, "samples": 4}
RELEASED = Path(__file__).parents[2] / "engine/store/released"


@pytest.fixture(scope="module", params=["shared", "own"])
def repeated(request):
    return ngtui.run(**SERIES | {"n": 400}, seed=range(1, SEEDS + 1), replicas=5, noise=request.param)._snapshot


def ratio_to_the_spread(values, errors):
    return np.sqrt(np.mean(errors**2)) / np.std(values, ddof=1)


@pytest.mark.parametrize(
    ("formula", "method"),
    [
        ("n_a(t=6, alpha=0.4) - n_a(t=6, alpha=0.35)", "jackknife"),
        ("mean(n_a(t=6), alpha)", "jackknife"),
        ("slope(n_a(t=6), alpha)", "jackknife"),
        ("intercept(log(n_a(t=6)), log(alpha))", "jackknife"),
        ("slope(n_a(alpha=0.4), t)", "jackknife"),
        ("crossing(lead(t=6), alpha)", "bootstrap"),
        ("peak(n_ab(t=6), alpha)", "bootstrap"),
        ("slope(where(n_a(t=6) > 0.1, n_a(t=6)), alpha)", "bootstrap"),
        ("max(n_ab(t=6), alpha)", "bootstrap"),
        ("log(n_a(t=6, alpha=0.4))", "spread"),
    ],
)
def test_the_error_matches_the_spread_over_seeds(repeated, formula, method):
    answer = calculate(formula, repeated)
    assert method in answer.method
    # The logarithm of the ratio has a standard error of 1/√(2 × seeds), and a little more for heavy tails.
    assert abs(np.log(ratio_to_the_spread(answer.value, answer.error))) < 5 / np.sqrt(2 * SEEDS)


def test_independent_cells_would_be_far_off_with_shared_noise(repeated):
    n_a, errors = (repeated.values[name][:, :, -1] for name in ("n_a", "n_a_err"))
    as_if_independent = ratio_to_the_spread(n_a.mean(axis=0), np.sqrt((errors**2).sum(axis=0)) / len(n_a))
    assert (as_if_independent < 0.6) == (repeated.experiment["noise"] == "shared")


def test_cases_with_few_and_many_replicas():
    cases = {"few": {"replicas": 3, "alpha": 0.3}, "many": {"replicas": 12, "alpha": 0.35}}
    result = ngtui.run(method="agents", n=100, t_max=4, samples=2, seed=range(1, SEEDS + 1), cases=cases)
    answer = calculate("n_a(t=4, case=few) - n_a(t=4, case=many)", result._snapshot)
    assert abs(np.log(ratio_to_the_spread(answer.value, answer.error))) < 5 / np.sqrt(2 * SEEDS)


def test_the_jackknife_is_the_textbook_one():
    each = ngtui.run(**SERIES, replicas=9, each_replica=True)
    n_a, n_b = (each.values[name][:, -1] for name in ("n_a", "n_b"))
    left_out = [(np.delete(n_a, i, 1).mean(1) / np.delete(n_b, i, 1).mean(1)).mean() for i in range(9)]
    for result in (each, ngtui.run(**SERIES, replicas=9)):
        answer = calculate("mean(n_a(t=6) / n_b(t=6))", result._snapshot)
        assert answer.error == pytest.approx(np.sqrt(8 * np.var(left_out)))
    assert calculate("lead(t=6)", each._snapshot).error == pytest.approx(stats.sem(n_a - n_b, axis=1))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("messages", {"measure": "cost", "alpha": [0.5, 0.7], "runs": [1, 5]}),
        ("n_a", {"t_max": 3, "samples": 3, "network": "ba", "degree": 4, "by": "degree"}),
        ("n_a", {"t_max": 3, "samples": 3, "method": ["meanfield", "agents"]}),
        ("n_b", {"t_max": 3, "samples": 3, "n_a0": [0.2, 0.7], "n_b0": [0.2, 0.7]}),
    ],
    ids=["runs", "classes that some replicas lack", "with exact cells", "with impossible cells"],
)
@pytest.mark.filterwarnings("ignore:1 cell is left empty", "ignore:runs give the cells")
def test_resampling_a_plain_value_gives_its_listed_error(name, settings):
    result = ngtui.run(**{"method": "agents", "n": 60, "replicas": 7} | settings)
    answer = calculate(f"{name} + 0 * {'t_star' if name == 'messages' else 'n_ab'}", result._snapshot)
    assert "jackknife" in answer.method
    np.testing.assert_allclose(answer.error, result.values[f"{name}_err"], atol=1e-12)


def test_a_grown_folder_has_the_errors_of_a_fresh_run():
    ngtui.run(**SERIES, replicas=5, out="grown")
    ngtui.run("grown", replicas=11)
    grown, fresh = (
        calculate("crossing(lead(t=6), alpha)", each._snapshot)
        for each in (ngtui.run("grown"), ngtui.run(**SERIES, replicas=11))
    )
    assert grown.error == fresh.error > 0


def test_without_the_replicas_values_there_is_no_error_but_a_remedy(monkeypatch):
    formula, whole = "slope(log(n_a(t=6)), alpha)", ngtui.run(**SERIES, replicas=16)._snapshot
    monkeypatch.setattr(batch, "_MOST_VALUES_IN_LONG_BATCHES", 0)
    lacking = ngtui.run(**SERIES, replicas=16)._snapshot
    answer = calculate(formula, lacking)
    assert answer.value == calculate(formula, whole).value
    assert np.isnan(answer.error)
    assert "Add each_replica=true" in answer.remarks[-1]
    assert calculate("2 * n_a", lacking).error == pytest.approx(2 * lacking.values["n_a_err"])
    remedied = ngtui.run(**SERIES, replicas=16, each_replica=True)._snapshot
    assert calculate(formula, remedied).error == calculate(formula, whole).error


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("manifest", sorted(RELEASED.rglob("ngtui.json")), ids=lambda path: path.parent.name)
def test_a_released_folder_gets_the_right_error_or_none(manifest, cli):
    shutil.copytree(RELEASED, "released")
    folder = Path("released") / manifest.parent.relative_to(RELEASED)
    snapshot = scans.stored(library.load(folder))
    values = snapshot.averaged.values
    first = next(iter(values))
    answer = calculate(f"{first} + 0 * mean({first})", snapshot)
    assert (np.isnan(answer.error) | np.isclose(answer.error, values.get(f"{first}_err", np.nan))).all()
    assert cli("calc", folder, f"mean({first})")[0] == 0


@pytest.mark.parametrize(
    ("settings", "formula", "reason"),
    [
        ({"replicas": 1}, "mean(n_a)", "only one replica"),
        ({"replicas": 6, "each_replica": True}, "max(n_a(t=6, alpha=0.4), replica)", "over the axis replica"),
        ({"replicas": 6}, "peak(n_a(t=6), alpha)", "of the resamples"),
        ({"replicas": [1, 6]}, "mean(n_a)", "rests on a value that has none"),
        ({"replicas": 6}, "n_a(t=6, alpha=crossing(lead(t=6), alpha))", "of the resamples"),
    ],
)
def test_no_error_is_given_rather_than_a_wrong_one(settings, formula, reason):
    answer = calculate(formula, ngtui.run(**SERIES | settings)._snapshot)
    assert np.isfinite(answer.value)
    assert np.isnan(answer.error)
    assert reason in answer.remarks[-1]
