"""The variants and the further measures through `ngtui.run`, against SciPy and independent reference values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

import ngtui
from engine.compiled.randomness import Seed
from engine.measures import MEASURES, fluctuations
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.single.population import SingleRun
from engine.networks.generators import erdos_renyi
from engine.networks.graph import Graph
from tests.support.cells import cells_of
from tests.support.replicas import agents, observe_replicas
from tests.support.scipy_model import varied_rates
from tests.support.statistics import SIGNIFICANCE

UPDATES = ["both", "listener", "speaker"]
NO_MEDIA = {"method": "agents", "measure": "consensus", "alpha": 0, "n": 100, "n_a0": 0.5, "n_b0": 0.5}


def test_the_reference_values_of_the_mean_field():
    found = ngtui.run(agreement=[1, 0.6], update=UPDATES, alpha=0, n_a0=0.4, n_b0=0.3, t_max=5, samples=2).values
    assert found["n_a"][..., 1].ravel() == pytest.approx(
        [0.552994, 0.452182, 0.344713, 0.433842, 0.337990, 0.271182], abs=1e-6
    )
    assert found["n_b"][..., 1].ravel() == pytest.approx(
        [0.230446, 0.228265, 0.244713, 0.242674, 0.214492, 0.209234], abs=1e-6
    )
    steady = ngtui.run(timing="steady", t_max=20, samples=2).values
    assert (steady["n_a"][1], steady["n_b"][1]) == pytest.approx((0.211639, 0.559098), abs=1e-6)


@pytest.mark.parametrize(
    ("more", "critical"),
    [
        ({"timing": "steady", "tau": 1}, 0.123745),
        ({"timing": "steady", "tau": 1, "fields": 2}, 0.26120),
        ({"update": "listener", "alpha": 0, "solve": "committed_a"}, 7 - 4 * np.sqrt(3)),
    ],
)
def test_the_reference_thresholds(more, critical):
    assert ngtui.run(measure="threshold", **more).values["critical"] == pytest.approx(critical, abs=1e-5)


@settings(max_examples=25)
@given(st.lists(st.floats(0, 1), min_size=8, max_size=8), st.sampled_from(UPDATES))
def test_steady_fields_that_start_and_stop_follow_scipy(shares, update):
    agreement, p, q, delay, *effect = np.array(shares) * [1, 0.2, 0.2, 3, 1, 1, 1, 1]
    names = dict(zip(("beta_b", "beta_ab", "gamma_a", "gamma_ab"), effect, strict=True))
    game = {"agreement": agreement, "update": update, "committed_a": p, "committed_b": q, "timing": "steady"}
    found = ngtui.run(fields=2, tau_a=0.5, tau_b=2, t_del=delay, t_stop=4, t_max=6, samples=2, **game, **names).values
    state = [p + (1 - p - q) / 2, q + (1 - p - q) / 2, 0, 0]
    for span, on in (((0, delay), [2, 2, 0, 0]), ((delay, 4), [2, 2, 0.5, 0.5]), ((4, 6), [0] * 4)):
        arguments = p, q, agreement, update, np.multiply(effect, on)
        state = solve_ivp(varied_rates, span, state, "DOP853", args=arguments, rtol=1e-11, atol=1e-11).y[:, -1]
    assert (found["n_a"][1], found["n_b"][1]) == pytest.approx(state[:2], abs=1e-7)


@pytest.mark.parametrize("game", [{"timing": "steady"}, {"agreement": 0.7, "update": "listener"}])
def test_a_tie_stays_exact(game):
    found = ngtui.run(measure="equilibrium", fields=2, alpha=0.05, committed_a=0.01, committed_b=0.01, **game).values
    assert found["n_a"] == found["n_b"]


@pytest.mark.parametrize("n", [30_000, 400_000])
@pytest.mark.parametrize("game", [{"timing": "steady"}, {"agreement": 0.7, "update": "listener"}])
def test_many_agents_cost_what_the_mean_field_does(game, n):
    campaign = {"measure": "cost", "alpha": [0.5, 0.7] if n < 10**5 else 0.5, "tau": 1, **game}
    agents, limit = ngtui.run(method="agents", n=n, **campaign).values, ngtui.run(**campaign).values
    assert agents["messages"] == pytest.approx(limit["messages"], abs=20 / np.sqrt(n))


@pytest.mark.parametrize(
    ("more", "time", "wins_a"),
    [
        ({}, 16.2610, 0.5),
        ({"update": "listener"}, 23.2396, 0.5),
        ({"agreement": 0.6}, 26.8091, 0.5),
        ({"n_a0": 0.55, "n_b0": 0.45}, 15.3118, 0.76018),
    ],
)
def test_the_reference_times_to_consensus(more, time, wins_a):
    found = ngtui.run(**NO_MEDIA | more, replicas=1500).values
    assert abs(found["t_consensus"] - time) < 4 * found["t_consensus_err"]
    assert abs(found["wins_a"] - wins_a) < 4 * found["wins_a_err"]


def test_skipping_to_the_next_change_takes_as_long_as_playing_every_interaction():
    cells = cells_of(**NO_MEDIA | {"n_a0": 0.6, "n_b0": 0.4, "agreement": 0.8, "committed_a": 0.002})

    def observe(run):
        return MEASURES["consensus"].take(run.cells, lambda _: run)["t_consensus"]

    def times(kernel):
        return observe_replicas(observe, cells, Graph.complete(2000), kernel, seed=4, replicas=500)[0]

    assert stats.ks_2samp(times(CountedRun), times(SingleRun)).pvalue > SIGNIFICANCE


def test_a_capped_run_is_not_passed_off_as_finished(cli):
    found = ngtui.run(**NO_MEDIA, max_sweeps=[1, 15], replicas=200).values
    assert np.isnan(found["t_consensus"]).all()
    assert found["capped"][0] == 1 > found["capped"][1] > 0
    assert found["t_consensus_finished"][1] < found["t_consensus_bound"][1] < 15
    words = [f"{name}={value}" for name, value in NO_MEDIA.items()]
    assert "of runs were capped at 15 sweeps" in cli("run", *words, "max_sweeps=15", "replicas=20")[1]


def test_the_reference_fluctuations():
    point = {"method": "agents", "measure": "fluctuations", "fields": 2, "n": 400, "phi": 0.5, "periods": 4000}
    for alpha in (0.5, [0.5, 0.6]):  # one run, and lanes
        found = {name: array.flat[0] for name, array in ngtui.run(**point, alpha=alpha, replicas=6).values.items()}
        for name, value in (("q_abs", 0.211), ("susceptibility", 7.05), ("binder", 0.30)):
            assert abs(found[name] - value) < 4 * found[f"{name}_err"] + 0.03 * value


def test_lanes_with_their_own_periods_find_the_q_of_single_runs(monkeypatch):
    """Messages that leave nothing to chance, so that the two kernels take the same path."""
    monkeypatch.setattr(fluctuations, "_OBSERVATIONS_AT_ONCE", 12)
    graph, lanes = (
        erdos_renyi(333, 5, Seed(1)),
        {"tau": [0.7, 1.9, 3.0], "periods": [40, 9, 23], "transient": [3, 0, 8]},
    )

    def measured(**more):
        cells = cells_of(method="agents", measure="fluctuations", fields=2, alpha=1, phi=0.5, **more)
        return MEASURES["fluctuations"].take(cells, lambda cells: agents(cells, graph, Seed(2)))

    together = measured(**lanes)
    for lane in range(3):
        alone = measured(**{name: values[lane] for name, values in lanes.items()})
        assert {name: values[lane] for name, values in together.items()} == pytest.approx(
            {k: v[0] for k, v in alone.items()}
        )


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        ({"method": "analytic", "measure": "equilibrium", "update": "listener"}, "no closed form with update"),
        ({"method": "analytic", "measure": "equilibrium", "agreement": [0.5, 1]}, "no closed form with agreement"),
        ({"measure": "consensus"}, "as its population is infinite.*method=agents"),
        ({"measure": "fluctuations"}, "as its population is infinite.*method=agents"),
        ({"timing": "steady", "times_a": [1, 2]}, "times_a lists pulses"),
        ({"timing": "steady", "method": "agents", "n": 1e10}, "one by one"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(wrong, reason):
    with pytest.raises(ngtui.InputError, match=reason):
        ngtui.run(**wrong)
