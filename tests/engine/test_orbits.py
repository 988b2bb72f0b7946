"""Periodic orbits, against reference values and a search with SciPy that shares no code with the engine."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import fsolve

from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.measures import MEASURES, measure_of
from engine.models import model_of
from engine.models.meanfield.basins import portrait
from engine.scan.bounds import empty_cell_notes
from ngtui.figures.inner_axes.orbit_figures import links
from tests.support.cells import cells_of


def take(measure="orbits", **settings):
    lists = {name: np.asarray(value).tolist() for name, value in settings.items()}
    cells = cells_of(measure=measure, **lists)
    return measure_of(cells.setup).take(cells, model_of(cells.setup).run_factory(cells.setup, None, Seed(1), Control()))


def counts(values):
    return np.isfinite(values["stable"]).sum(axis=1).tolist()


def scipy_period(state, beta, gamma, p, q, scheme, events):
    """`events` holds who speaks and the wait after it. The state is (n_A, n_B), with the committed."""

    def drift(_, n):
        a, b, u = n[0] - p, n[1] - q, 1 - n[0] - n[1]
        return [u * a + u * u + 1.5 * p * u - a * n[1], u * b + u * u + 1.5 * q * u - b * n[0]]

    fields = {"a": beta * np.array([[0, 1, 0], [0, -1, 1], [0, 0, -1]])}
    fields["b"] = gamma * np.array([[-1, 0, 0], [1, -1, 0], [0, 1, 0]])
    for who, wait in events:
        change = sum(fields[name] for name in who)
        jump = {"explicit": np.eye(3) + change, "implicit": np.linalg.inv(np.eye(3) - change), "smooth": expm(change)}
        a, _, b = jump[scheme] @ [state[0] - p, 1 - sum(state), state[1] - q]
        state = solve_ivp(drift, (0, wait), [a + p, b + q], "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    return state


def test_reference_orbits():
    found = take(alpha=0.3, tau=3.3)
    assert counts(found) == [3]
    assert found["n_a_before"][0, :3] == pytest.approx([0.011493, 0.165971, 1], abs=1e-6)
    assert found["n_b_before"][0, :3] == pytest.approx([0.946126, 0.641039, 0], abs=1e-6)
    assert found["multiplier"][0, :3] == pytest.approx([0.46731, 1.61183, 0.02582], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "below", "above", "expected", "settings"),
    [
        ("tau", 2.5494, 2.5496, [1, 3], {}),
        ("tau", 2.5114, 2.5116, [1, 3], {"scheme": "implicit"}),
        ("nu", 0.7386, 0.7388, [3, 1], {"fields": 2, "scheme": "explicit"}),
        ("nu", 0.9268, 0.9270, [3, 1], {"fields": 2, "scheme": "sequential"}),
        ("committed_a", 0.09788, 0.09790, [3, 1], {"alpha": 0}),
        ("committed_a", 0.07179, 0.07181, [3, 1], {"alpha": 0, "update": "listener"}),
        ("agreement", 0.333, 0.334, [3, 3], {"alpha": 0}),
        ("alpha", 0.123744, 0.123746, [3, 1], {"tau": 1, "timing": "steady"}),
        ("alpha", 0.26119, 0.26121, [3, 1], {"tau": 1, "timing": "steady", "fields": 2}),
    ],
)
def test_stable_orbits_appear_at_the_known_thresholds(name, below, above, expected, settings):
    found = take(**{"alpha": 0.3, **settings, name: [below, above]})
    assert counts(found) == expected
    assert np.ptp(np.nansum(found["stable"], axis=1)) == 1


@pytest.mark.parametrize(
    ("settings", "ends"),
    [
        ({}, (2.5, 2.6)),
        ({"fields": 2, "phi": 0.5}, (0.5, 3)),
        ({"game": "moderates", "moderation": 0.05}, (0.5, 5)),
        ({"game": "bilingual", "prestige": 0.45, "committed_a": 0.01}, (0.5, 9)),
        ({"game": "bilingual", "fields": 2}, (0.5, 5)),
    ],
)
def test_orbits_are_told_apart_until_they_merge(settings, ends):
    """Where a pair is missed, the last one that is found has a multiplier well above 1."""
    for _ in range(5):
        periods = np.linspace(*ends, 33)
        found = take(alpha=0.3, tau=periods, **settings)
        first = counts(found).index(3)
        assert counts(found) == [1] * first + [3] * (33 - first)
        ends = periods[first - 1 : first + 1]
    assert 1 < found["multiplier"][first, 1] < (1 + 1e-6 if "fields" in settings else 1.001)


def test_a_tie_is_exact():
    found = take(fields=2, alpha=0.3, tau=2, scheme="explicit")
    assert found["n_a"][0, 1] == found["n_b"][0, 1] == pytest.approx(0.37237, abs=1e-5)


@pytest.mark.parametrize("scheme", ["implicit", "smooth", "sequential"])
@pytest.mark.parametrize("game", ["naming", "moderates", "bilingual"])
def test_equal_fields_always_have_an_exactly_tied_orbit(game, scheme):
    alpha, tau = np.random.default_rng(1).uniform([0.01, 0.2], [1, 20], (300, 2)).T
    found = take(game=game, scheme=scheme, fields=2, alpha=alpha, tau=tau)
    assert ((found["n_a"] == found["n_b"]) & (found["n_a_before"] == found["n_b_before"])).any(axis=1).all()


def test_a_steady_multiplier_is_over_one_period():
    assert take(timing="steady", alpha=0, tau=3)["multiplier"][0, 1] == pytest.approx(np.exp(3 * (5**0.5 - 2)))


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "smooth"])
def test_scipy_finds_the_same_orbits(scheme):
    random = np.random.default_rng(len(scheme) + ord(scheme[0]))
    beta, gamma, p, q, tau = random.uniform([0.05, 0.05, 0, 0, 1], [0.25, 0.25, 0.04, 0.04, 2])
    timing, events = {"tau_a": 2 * tau, "tau_b": tau}, [("ab", tau), ("b", tau)]
    if scheme != "explicit":
        timing, events = timing | {"t_del": 3.25 * tau}, [("a", tau / 4), ("b", tau), ("b", 0.75 * tau)]
    found = take(fields=2, beta=beta, gamma=gamma, committed_a=p, committed_b=q, scheme=scheme, **timing)

    def miss(state):
        return scipy_period(np.clip(state, 0, 1), beta, gamma, p, q, scheme, events) - state

    roots = [fsolve(miss, [0.85 * share, 0.85 * (1 - share)], full_output=True) for share in np.linspace(0, 1, 8)]
    roots = [root for root, _, flag, _ in roots if flag == 1 and root.min() > 0 and root.sum() < 1]
    ours = np.column_stack([found["n_a_before"][0], found["n_b_before"][0]])[: counts(found)[0]]
    distances = abs(ours[:, None] - np.array(roots)).max(axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-7
    for state, multiplier in zip(ours, found["multiplier"][0], strict=False):
        slopes = np.array([miss(state + step) - miss(state - step) for step in 1e-5 * np.eye(2)]) / 2e-5 + np.eye(2)
        assert abs(np.linalg.eigvals(slopes)).max() == pytest.approx(multiplier, abs=1e-4)


@pytest.mark.parametrize("timing", ["pulsed", "steady"])
@pytest.mark.parametrize("update", ["both", "listener"])
def test_stability_alternates_and_runs_end_on_a_stable_orbit(timing, update):
    random = np.random.default_rng(5)
    settings = {name: random.uniform(0.01, 0.5, 200) for name in ("alpha_b", "alpha_ab", "gamma_a", "gamma_ab")}
    settings |= {"tau_a": random.integers(1, 6, 200), "tau_b": random.integers(1, 6, 200)}
    settings |= {"agreement": random.uniform(0.3, 1, 200), "committed_a": random.uniform(0, 0.05, 200)}
    settings |= {"fields": 2, "timing": timing, "update": update}
    found, settled = take(**settings), take("equilibrium", **settings)
    assert set(counts(found)) == {1, 3}
    assert ((found["stable"] == [1, 0, 1, 0, 1]) | np.isnan(found["stable"])).all()
    gaps = np.where(found["stable"] == 1, abs(found["n_a"] - settled["n_a"][:, None]), 1)
    assert gaps.min(axis=1).max() < 1e-6


def test_a_long_common_period_keeps_its_unstable_orbit():
    found = take(fields=2, alpha=0.2, tau_a=2.0, tau_b=[2.1, 2.2, 2.5])
    assert counts(found) == [3, 3, 3]
    found = take(alpha=[0.3, 0.97, 0.94], tau=[20, 33, 51])
    assert counts(found) == [3, 3, 3]
    assert counts(take(alpha=np.linspace(0.1, 0.9, 9), tau=90)) == [3] * 9
    saddle = found["n_a_before"][0, 1], found["n_b_before"][0, 1]
    assert scipy_period(saddle, 0.3, 0, 0, 0, "explicit", [("a", 20)]) == pytest.approx(saddle, abs=1e-6)


def test_cells_without_an_answer_are_empty_and_say_why():
    found = take(fields=2, tau_a=2.0, tau_b=[2 * 2**0.5, 3.0])
    assert found["omitted"][:, 0].tolist() == [1, 0]
    assert counts(found)[0] == 0
    assert "no common" in next(empty_cell_notes(MEASURES["orbits"], found))


def test_a_wholly_committed_population_has_one_orbit():
    found = take(committed_a=0.4, committed_b=0.6)
    assert counts(found) == [1]
    assert found["n_a"][0, 0] == pytest.approx(0.4)


@pytest.mark.parametrize("settings", [{"t_stop": 5}, {"stop_after": 3}, {"times_a": [1.0, 2.0]}])
def test_settings_without_orbits_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Experiment({}).override({"measure": "orbits", **settings})


def test_without_a_drift_of_the_lead_only_a_field_isolates_the_orbits():
    found = take(update="speaker", alpha=[0, 0.3])
    assert (found["omitted"][:, 0].tolist(), counts(found)) == ([2, 0], [0, 1])
    assert found["n_a"][1, 0] == 1


@pytest.mark.parametrize(("game", "tau"), [("naming", 3.3), ("moderates", 3.3), ("bilingual", 7)])
def test_the_border_parts_the_basins(game, tau):
    (border,) = portrait(cells_of(game=game, alpha=0.3, tau=tau), Control()).borders
    n_a, n_b = border[:, border.min(axis=0) > 0.01]
    assert len(n_a) > 20
    for shift in (-1e-4, 1e-4):
        ends = take("equilibrium", game=game, alpha=0.3, tau=tau, n_a0=n_a + shift, n_b0=n_b - shift)
        assert ((ends["n_a"] > 0.5) == (shift > 0)).all()


def test_branches_join_at_a_fold_and_at_a_fork():
    stable = np.array([[1, np.nan, np.nan], [1, 0, 1]])
    fold, fork = [[1, np.nan, np.nan], [-0.7, -0.6, 1]], [[0, np.nan, np.nan], [-0.1, 0, 0.1]]
    assert set(links(np.array(fold), stable)) == {((0, 0), (1, 2)), ((1, 0), (1, 1))}
    assert set(links(np.array(fork), stable)) == {((0, 0), (1, place)) for place in range(3)}
