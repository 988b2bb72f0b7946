"""`runs`: the same means as without them, and errors and intervals that cover as often as they claim."""

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.basics.statistics import student
from engine.scan.moments import of_replicas
from engine.scan.runs import interval, of_runs, pooled
from tests.support.cells import cells_of

CONSENSUS = {"method": "agents", "measure": "consensus", "n": 100, "alpha": 0, "n_a0": 0.55, "n_b0": 0.45}
EXACT = {"t_consensus": 15.3118, "wins_a": 0.76018}
"""From the Markov chain of the counts on the complete graph."""


def assert_covers(hits, least=0.95):
    assert stats.binom.cdf(np.sum(hits), np.size(hits), least) > 1e-3


def test_errors_and_intervals_cover_the_exact_values():
    seeds, replicas = 150, 6
    found = ngtui.run(**CONSENSUS, runs=100, replicas=replicas, seed=list(range(seeds))).values
    for name, exact in EXACT.items():
        misses = (found[name] - exact) / found[f"{name}_err"]
        assert stats.kstest(misses, stats.t(replicas - 1).cdf).pvalue > 1e-3
    assert_covers((found["wins_a_low"] <= EXACT["wins_a"]) & (EXACT["wins_a"] <= found["wins_a_high"]))
    assert np.median(found["wins_a_high"] - found["wins_a_low"]) < 0.15


@pytest.mark.parametrize(("replicas", "runs"), [(1, 256), (2, 256), (5, 16), (10, 256), (40, 8)])
@pytest.mark.parametrize(("chance", "correlation"), [(0.5, 0.002), (0.5, 0.3), (0.9, 0.07), (0.02, 0.01), (0.01, 0.2)])
def test_intervals_cover_however_alike_the_runs_of_a_replica_are(replicas, runs, chance, correlation):
    random, scale = np.random.default_rng(1), 1 / correlation - 1
    shares = random.binomial(runs, random.beta(chance * scale, (1 - chance) * scale, (replicas, 4000))) / runs
    error = shares.std(axis=0, ddof=1) / np.sqrt(replicas) if replicas > 1 else np.zeros(4000)
    low, high = interval(shares.mean(axis=0), error, np.full(4000, replicas), np.full(4000, runs))
    assert ((low <= chance) & (chance <= high)).mean() > 0.93


def test_students_quantiles():
    freedom = np.arange(1, 300)
    assert student(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-3)


def test_a_mean_over_the_winners_counts_each_winner_once():
    """Graphs on which few runs win are those on which they win late."""
    random, setup = np.random.default_rng(1), cells_of(method="agents", measure="cost", runs=32).setup
    chance = random.uniform(0.05, 1, (30, 1, 2000))
    messages = np.where(random.random((30, 32, 2000)) < chance, random.exponential(1 / chance, (30, 32, 2000)), np.nan)
    replicas = [of_runs({"messages": each}, setup) for each in messages]
    moments = {name: of_replicas(np.stack([each[name] for each in replicas])) for name in replicas[0]}
    mean, error = pooled("messages", moments)
    assert mean == pytest.approx(np.nanmean(messages, axis=(0, 1)))
    assert np.sqrt((error**2).mean()) == pytest.approx(mean.std(), rel=0.06)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"measure": "cost", "network": "er", "degree": 4, "alpha": 0.13, "max_messages": 40}, "messages_finished"),
        ({"measure": "cost", "alpha": "0.15:0.45:16", "max_messages": 40}, "success"),
        ({"measure": "threshold", "max_messages": 20, "network": "ba", "degree": 4}, "critical"),
        ({"measure": "threshold", "solve": "n_a0", "alpha": 0.1, "max_messages": 5}, "critical"),
        ({"measure": "series", "t_max": 6, "samples": 3, "tau": [1, 3]}, "n_a"),
        ({"measure": "fluctuations", "fields": 2, "phi": 0.5, "periods": 30, "transient": 10}, "q_abs"),
    ],
    ids=lambda each: each["measure"] if isinstance(each, dict) else each,
)
def test_runs_measure_what_replicas_do(settings, name):
    settings = {"method": "agents", "n": 50} | settings
    plain, several = ngtui.run(**settings, replicas=120).values, ngtui.run(**settings, replicas=25, runs=9).values
    assert plain.keys() == several.keys()
    error = np.hypot(plain[f"{name}_err"], several[f"{name}_err"])
    assert (abs(plain[name] - several[name]) <= 4 * error + 1e-12).all()


def test_runs_as_an_axis_beyond_the_lanes_and_in_a_folder(tmp_path):
    settings = CONSENSUS | {"runs": [1, 300]}
    ngtui.run(**settings, replicas=3, out=tmp_path / "runs")
    grown, fresh = ngtui.run(tmp_path / "runs", replicas=7).values, ngtui.run(**settings, replicas=7).values
    for name in fresh:
        np.testing.assert_array_equal(grown[name], fresh[name])
    assert fresh["t_consensus"][0] == ngtui.run(**CONSENSUS, replicas=7).values["t_consensus"]
    assert fresh["t_consensus_err"][1] < fresh["t_consensus_err"][0] / 3
