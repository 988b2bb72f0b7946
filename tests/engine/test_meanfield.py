from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import ngtui
from tests.support.markov import periodic
from tests.support.scipy_model import orbit, rates

SCHEMES = ["explicit", "implicit", "smooth", "sequential"]
share = st.floats(0, 1)
tenths = st.integers(3, 80).map(lambda count: Fraction(count, 10))


def values(**parameters):
    return ngtui.run(**parameters).values


@pytest.mark.filterwarnings("ignore:scheme=explicit left")
@settings(max_examples=60)
@given(
    st.sampled_from(SCHEMES),
    st.tuples(share, share, share, share),
    tenths,
    tenths,
    st.sampled_from([0, 0.5, 3]),
    share,
    share,
    st.sampled_from([(0, 0), (0.1, 0), (0.2, 0.3)]),
)
def test_series_agree_with_scipy(scheme, effect, tau_a, tau_b, delay, a, rest, committed):
    names = dict(
        zip(("beta_b", "beta_ab", "gamma_a", "gamma_ab", "committed_a", "committed_b"), effect + committed, strict=True)
    )
    start = (a, (1 - a) * rest)
    ours = values(
        fields=2,
        scheme=scheme,
        tau_a=tau_a,
        tau_b=tau_b,
        t_del=delay,
        n_a0=start[0],
        n_b0=start[1],
        t_max=12,
        samples=25,
        **names,
    )
    theirs = orbit(periodic("0.5", until=12), effect, periodic(tau_a), periodic(tau_b, delay), start, scheme, committed)
    assert abs(np.column_stack([ours["n_a"], ours["n_b"]]) - theirs[:, :2]).max() < 1e-7


def test_the_reference_equations_are_the_papers():
    a, b = 0.2, 0.5
    assert rates(0, [a, b], 0, 0)[:2] == pytest.approx([1 - a - 2 * b + b * b, 1 - b - 2 * a + a * a])


def test_the_papers_euler_steps_agree():
    a, b, step = 0.0, 1.0, 5e-4
    for tick in range(20_000):
        kick = 0.3 * (tick % 3200 == 0)
        a, b = a + step * (1 - a - 2 * b + b * b) + kick * (1 - a - b), b + step * (1 - b - 2 * a + a * a) - kick * b
    assert values(tau=1.6, t_max=10)["n_a"][-1] == pytest.approx(a, abs=1e-3)


def test_averages_agree_with_scipy():
    ours = values(measure="equilibrium", fields=2, tau=2, phi=0.3, alpha=0.5, transient=7, periods=3)
    early, late = orbit([7, 13], [0.5] * 4, periodic("2"), periodic("2", "0.6"), (0.5, 0.5))
    assert [ours["n_a"], ours["n_b"]] == pytest.approx((late - early)[2:] / 6, abs=1e-8)
    assert not ours["settled"]


def test_costs_count_the_tipping_message():
    cost = values(measure="cost", scheme=["explicit", "implicit"], tau=[1.0, 1.6, 2.2, 3.3])
    np.testing.assert_equal(cost["messages"], [[6, 8, 15, np.nan], [6, 9, 16, np.nan]])
    assert cost["t_star"][0, 2] == pytest.approx(30.8)
    assert not cost["capped"].any()


def test_never_is_told_from_not_yet():
    assert values(measure="cost", tau=2.549, max_messages=100)["capped"] == 1
    assert values(measure="cost", tau=2.549)["messages"] > 100
    assert values(measure="cost", tau=2.551)["capped"] == values(measure="cost", alpha_b=0)["capped"] == 0
    np.testing.assert_equal(values(measure="cost", tau=2.2, max_messages=[14, 15])["messages"], [np.nan, 15])
    assert values(measure="cost", n_a0=0.5, n_b0=0.4)["messages"] == 0


@pytest.mark.parametrize(
    ("parameters", "expected", "tolerance"),
    [
        ({"solve": "tau", "scheme": SCHEMES[:3]}, [2.5495, 2.5115, 2.5939], 1e-4),
        ({"nu": [1, 0.5, 0.25, 0.1]}, [0.1233, 0.2403, 0.4408, 0.7974], 1e-4),
        ({"solve": "committed_a", "alpha": 0}, 0.09789, 1e-5),
        ({"fields": 2, "solve": "nu", "scheme": ["explicit", "sequential"]}, [0.7387, 0.9269], 1e-4),
        ({"fields": 2, "solve": "beta", "scheme": ["explicit", "sequential"]}, [0.4078, 0.6346], 1e-4),
        ({"fields": 2, "solve": "phi", "alpha": 0.9}, 0.5, 1e-5),
        ({"solve": "n_a0", "alpha": 0}, 0.5, 1e-5),
        ({"solve": "alpha_b", "alpha_ab": "1*alpha_b"}, 0.2403, 1e-4),
        ({"n_a0": 0.6}, 0, 0),
    ],
)
def test_thresholds(parameters, expected, tolerance):
    assert values(measure="threshold", **parameters)["critical"] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("parameters", "n_a", "n_b"),
    [
        ({}, 0.37237, 0.37237),
        ({"tau_a": 1, "tau_b": 1.1}, 0.56459, 0.18434),
        ({"tau": 4, "t_del": 0.8}, 0.01243, 0.91182),
    ],
)
def test_equilibria(parameters, n_a, n_b):
    means = values(measure="equilibrium", fields=2, scheme="explicit", **parameters)
    assert [means["n_a"], means["n_b"], means["settled"]] == pytest.approx([n_a, n_b, 1], abs=1e-5)


def test_the_slower_field_wins_inside_a_stripe():
    assert values(measure="equilibrium", fields=2, scheme="explicit", tau_a=1.5, tau_b=[1.55, 1.6])[
        "n_a"
    ] == pytest.approx([0.122, 0.723], abs=1e-3)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_unstable_tie_stays_exact(scheme):
    series = values(fields=2, scheme=scheme, alpha="0.01:0.5:9", t_max=2000)
    assert np.array_equal(series["n_a"], series["n_b"])


def test_a_tiny_lead_is_not_taken_for_a_settled_tie():
    assert values(measure="equilibrium", fields=2, alpha=0.1, n_a0=0.5, n_b0=0.5 - 1e-12)["n_a"] > 0.8


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("game", ["naming", "moderates"])
def test_a_lead_that_dies_away_keeps_its_sign(game, scheme):
    """Strong fields shrink it far below rounding error. When they stop, it grows again."""
    settings = {"game": game, "scheme": scheme, "fields": 2, "alpha": "0.4:0.5:9", "tau": 0.5, "stop_after": 400}
    found = values(measure="equilibrium", n_a0=[0.3, 0.4, 0.5], n_b0=0.4, **settings)
    assert np.round(found["n_a"] - found["n_b"]).T.tolist() == [[-1, 0, 1]] * 9


def test_coinciding_messages_do_not_drift_apart():
    series = values(fields=2, tau_a=1.0, tau_b=1.1, t_max=110_000, samples=10_001)
    assert np.ptp(series["n_a"][100:]) < 1e-8


def test_periods_in_no_simple_ratio_are_averaged_over_beats():
    settings = {"measure": "equilibrium", "fields": 2, "tau_a": 1.3, "tau_b": 1.3 * np.pi / 3}
    means = values(**settings)
    assert means["settled"]
    assert means["n_a"] == pytest.approx(values(**settings, transient=500, periods=20_000)["n_a"], abs=2e-3)


def test_leaving_the_simplex_is_reported_and_not_clipped():
    with pytest.warns(UserWarning, match="left the simplex"):
        assert values(fields=2, scheme="explicit", alpha=0.9, n_a0=0, n_b0=0)["n_ab"][0] == pytest.approx(-0.8)


@given(share, share, share, share)
def test_by_default_coinciding_messages_keep_every_density_between_0_and_1(beta, gamma, n_a0, rest):
    found = values(fields=2, beta=beta, gamma=gamma, n_a0=n_a0, n_b0=rest * (1 - n_a0), t_max=4, samples=3)
    assert all(0 <= density.min() <= density.max() <= 1 for density in found.values())


def test_a_tie_that_only_swings_between_decided_and_undecided_has_not_split():
    """Strong explicit messages overshoot, and make the undecided share unstable."""
    found = values(measure="threshold", fields=2, solve="nu", alpha=[0.7, 0.8, 0.9], scheme="explicit")
    assert found["changes"].tolist() == [1, 1, 1]


def test_by_default_a_tie_splits_where_that_of_agents_does():
    assert values(measure="threshold", fields=2)["critical"] == pytest.approx(0.6346, abs=1e-4)


def test_committed_agents_overtake_between_messages():
    def level(_, state, *committed):
        return state[0] - state[1]

    exact = solve_ivp(
        rates, (0, 99), [0.15, 0.85, 0, 0], args=(0.15, 0), events=level, rtol=1e-11, atol=1e-11
    ).t_events[0][0]
    assert values(measure="cost", alpha=0, committed_a=0.15)["t_star"] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("method", ["meanfield", "agents"])
def test_three_ways_to_say_the_same_campaign(method):
    ways = [{"times_a": [6, 0, 2, 4]}, {"stop_after": 4}, {"t_stop": 6}, {"t_stop": 7.9}]
    first, *others = (values(method=method, **way)["n_b"] for way in ways)
    assert all(np.array_equal(first, other) for other in others)
    assert not np.array_equal(first, values(method=method, stop_after=5)["n_b"])


def test_a_campaign_that_stops_too_early_is_forgotten():
    assert values(measure="equilibrium", tau=2.2, stop_after=[14, 15])["n_a"] == pytest.approx([0, 1], abs=1e-6)
    np.testing.assert_equal(values(measure="cost", tau=2.2, stop_after=[14, 15])["messages"], [np.nan, 15])
