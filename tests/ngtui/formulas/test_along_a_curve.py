"""Lines, crossings and peaks, against NumPy's fits and polynomial roots."""

import numpy as np
import pytest

import ngtui
from ngtui.formulas.answer import calculate
from ngtui.formulas.curves import crossings_of, line_through, peaks_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as the interpreter does
CONSENSUS = {"method": "agents", "measure": "consensus", "fields": 0, "n_a0": 0.5, "n": [40, 20, 160, 80]}


@pytest.fixture(scope="module")
def grid():
    return ngtui.run(measure="cost", alpha=[0.5, 0.1, 0.2, 0.9, 0.3, 0.7, 0.6], tau=[1, 2, 4])._snapshot


def curves_with_gaps(seed):
    generator = np.random.default_rng(seed)
    x, y = np.sort(generator.uniform(size=12)), generator.normal(size=(200, 12))
    y[generator.uniform(size=y.shape) < 0.3] = np.nan
    return x, y, [(x[np.isfinite(row)], row[np.isfinite(row)]) for row in y]


def test_lines_are_those_of_polyfit():
    x, y, _ = curves_with_gaps(1)
    errors = np.random.default_rng(2).uniform(0.1, 1, y.shape)
    line = line_through(y, x, errors**-2)
    for row, error, *ours in zip(y, errors, line.slope[:, 0], line.intercept[:, 0], strict=True):
        used = np.isfinite(row)
        assert ours == pytest.approx(np.polyfit(x[used], row[used], 1, w=1 / error[used]))


def test_crossings_are_the_roots_of_the_straight_pieces():
    x, y, rows = curves_with_gaps(3)
    found = crossings_of(y, np.broadcast_to(x, y.shape))
    for index, (at, row) in enumerate(rows):
        pieces = [slice(i, i + 2) for i in range(len(row) - 1) if row[i] * row[i + 1] < 0]
        roots = [np.roots(np.polyfit(at[piece], row[piece], 1))[0] for piece in pieces]
        assert found.places[found.curves == index] == pytest.approx(roots)
        assert np.isclose(found.clearest[index], roots).any() if roots else np.isnan(found.clearest[index])


def test_peaks_are_the_tops_of_parabolas():
    x, y, rows = curves_with_gaps(4)
    found = peaks_of(y, x)
    for index, (at, row) in enumerate(rows):
        top = row.argmax()
        is_inside, near = 0 < top < len(row) - 1, slice(top - 1, top + 2)
        vertex = np.roots(np.polyder(np.polyfit(at[near], row[near], 2)))[0] if is_inside else at[top]
        assert (found.place[index, 0], found.is_at_an_end[index, 0]) == (pytest.approx(vertex), not is_inside)


@pytest.mark.parametrize(
    ("formula", "value", "warning"),
    [
        ("slope(log(3 * alpha**1.5), log(alpha))", 1.5, ""),
        ("intercept(2 + 5 / alpha, 1 / alpha)", 2, ""),
        ("slope(where(alpha < 0.4, abs(alpha - 0.5)), alpha)", -1, ""),
        ("slope(alpha * tau, alpha * tau**2, alpha)", [1, 0.5, 0.25], ""),
        ("slope(where(alpha < 0.4, alpha**2), alpha)", 0.4, "fits where(alpha < 0.4, alpha**2) badly"),
        ("slope(where(alpha > 0.8, alpha), alpha)", np.nan, "too few values"),
        ("slope(log(alpha - 0.1), log(alpha - 0.1))", 1, "no finite value at α = 0.1"),
        ("crossing(alpha * tau - 0.8, alpha)", [0.8, 0.4, 0.2], ""),
        ("crossing(alpha * tau - 1, alpha)", [np.nan, 0.5, 0.25], "never changes sign along alpha at τ = 1"),
        ("crossing((alpha > 0.65) - (alpha < 0.25), alpha)", (0.3 + 0.5 + 0.6) / 3, ""),
        ("crossing(abs(alpha - 0.5), alpha)", np.nan, "never"),
        ("crossing(alpha - 0.6 + 0.5 * (alpha == 0.2), alpha)", 0.6, "several times: at alpha = 0.1833, 0.225 and 0.6"),
        ("exp(crossing(log(alpha / 0.4), log(alpha)))", 0.4, ""),
        ("peak(-(alpha - 0.37)**2, alpha)", 0.37, ""),
        ("peak(where(alpha != 0.3, -(alpha - 0.37)**2), alpha)", 0.37, ""),
        ("peak(alpha, alpha)", 0.9, "at an end of the range"),
        ("peak(alpha > 0.4, alpha)", 0.55, "largest in several places"),
        ("alpha(alpha=0.44)", 0.5, "the nearest is used: 0.5"),
    ],
)
def test_the_answer_and_what_is_said_about_it(grid, formula, value, warning):
    answer = calculate(formula, grid)
    assert answer.value == pytest.approx(value, nan_ok=True)
    assert warning in " ".join(answer.remarks) if warning else not answer.remarks
    assert np.isnan(answer.error).all()


def test_a_line_is_weighted_by_the_errors():
    result = ngtui.run(**CONSENSUS, replicas=20)
    n, time, error = result.axes["n"], result.values["t_consensus"], result.values["t_consensus_err"]
    ours = [calculate(f"{name}(log(t_consensus), log(n))", result._snapshot).value for name in ("slope", "intercept")]
    assert ours == pytest.approx(np.polyfit(np.log(n), np.log(time), 1, w=time / error))


@pytest.mark.parametrize("function", ["slope", "intercept", "crossing", "peak"])
def test_a_difference_across_the_curves_puts_them_at_its_midpoints(function):
    result = ngtui.run(**CONSENSUS | {"n_a0": [0.2, 0.3, 0.4]}, replicas=6)
    answer = calculate(f"{function}(t_consensus - 9, n + 0 * diff(n_a0, n_a0), n)", result._snapshot)
    assert answer.axes["n_a0"] == pytest.approx([0.25, 0.35])
    assert answer.value.shape == answer.error.shape == (2,)


def test_lower_bounds_are_skipped_with_a_warning():
    result = ngtui.run(**CONSENSUS, replicas=20, max_sweeps=25)
    whole = result.values["capped"] == 0
    assert 2 <= whole.sum() < 4
    n, time, error = result.axes["n"][whole], *(result.values[f"t_consensus{end}"][whole] for end in ("", "_err"))
    answer = calculate("slope(t_consensus, log(n))", result._snapshot)
    assert answer.value == pytest.approx(np.polyfit(np.log(n), time, 1, w=1 / error)[0])
    assert f"only a lower bound at N = {result.axes['n'][~whole][0]}" in answer.remarks[0]
    assert calculate("slope(where(capped == 0, t_consensus), log(n))", result._snapshot).remarks == ()


def test_a_bad_fit_is_told_from_noise():
    """Each seed is a line of its own. The time is about straight in ln N, but not in N."""
    result = ngtui.run(**CONSENSUS | {"n": [100, 200, 400, 800]}, seed=range(1, 6), replicas=12, runs=32)
    assert calculate("slope(t_consensus, log(n))", result._snapshot).remarks == ()
    assert "standard errors" in calculate("slope(t_consensus, n)", result._snapshot).remarks[0]


@pytest.mark.parametrize(
    "formula",
    ["{}", "not {}", "{} and n > 0", "{} or n < 0", "where({}, n)", "mean({}, replica)", "2 * log(t_consensus) < 9"],
)
def test_a_condition_on_a_skipped_bound_has_no_value(formula):
    result = ngtui.run(**CONSENSUS, replicas=20, max_sweeps=25, each_replica=True)
    answer = calculate(formula.format("t_consensus < 100"), result._snapshot)
    assert np.isnan(answer.value).tolist() == result.values["capped"].any(axis=-1).tolist()


def test_a_mean_over_classes_says_how_to_weight_them():
    settings = {"method": "agents", "network": "ba", "n": 200, "t_max": 4, "samples": 2, "replicas": 1}
    by_degree = ngtui.run(**settings, by="degree")._snapshot
    assert "counts each degree once" in calculate("mean(n_a, degree)", by_degree).remarks[0]
    weighted = calculate("mean(agents * n_a, degree) / mean(agents, degree)", by_degree, with_error=False)
    assert (weighted.value, weighted.remarks) == (pytest.approx(ngtui.run(**settings).values["n_a"]), ())
