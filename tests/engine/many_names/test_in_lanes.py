"""A few names as a table in the bit-sliced kernel, against exact chains and against the kernel with inventories."""

import itertools

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.models.agents import run
from tests.support.markov import periodic
from tests.support.names_chain import NamesChain
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

AGENTS = {"method": "agents", "each_replica": True, "workers": 1}
RATES = {"alpha_b": 0.3, "alpha_ab": 0.6, "gamma_a": 0.4, "gamma_ab": 0.2}


@pytest.mark.parametrize(
    "rule", [{}, {"agreement": 0.6, "update": "listener"}, {"timing": "steady", "update": "speaker"}], ids=str
)
def test_words_and_consensus_follow_the_exact_chain(rule, monkeypatch):
    monkeypatch.delattr(run, "ManyNamesRun")
    times, steady = (periodic("0.5", until=9), periodic("1", until=9)), ()
    if "timing" in rule:
        times, steady = ((), ()), [(2, 0, 999), (1, 0, 999)]
    arcs = [(*pair, 1) for pair in itertools.permutations(range(4), 2)]
    of_the_chain = {name: value for name, value in rule.items() if name != "timing"}
    chain = NamesChain(
        "ABC", arcs, ("B", "", "", ""), (0,), [*RATES.values()], times, [[1] * 4] * 2, steady, **of_the_chain
    )
    settings = AGENTS | RATES | rule | {"names": 3, "n": 4, "fields": 2, "tau_b": 1, "tau_a": [0.5, 0.7]}
    settings |= {"committed_b": 0.25, "replicas": 500}
    values = {name: each[0] for name, each in ngtui.run(**settings, t_max=3.5, samples=3).values.items()}
    for sample in (1, 2):
        counts = [4 * values["n_a"], 4 * values["n_b"], values["words"], values["distinct"]]
        found = np.rint([each[sample] for each in counts]).astype(int).T.tolist()
        assert fit(map(tuple, found), chain.counts_at(7 * sample)) > SIGNIFICANCE
        assert_mean(values["success_rate"][sample], chain.mean_success(7 * sample - 7, 7 * sample))
    times = ngtui.run(**settings, measure="consensus", max_sweeps=6).values["t_consensus"][0].tolist()
    assert (
        fit([None if np.isnan(time) else (round(4 * time), "B") for time in times], chain.consensus(24)) > SIGNIFICANCE
    )


@pytest.mark.parametrize("names", [3, 4])
def test_peaks_and_winners_are_those_of_the_kernel_with_inventories(names):
    settings = AGENTS | {
        "measure": "consensus",
        "names": names,
        "n": 40,
        "network": "er",
        "degree": 12,
        "replicas": 300,
    }
    in_lanes, alone = (
        ngtui.run(**settings, alpha=alpha, seed=seed).values for seed, alpha in enumerate(([0.03, 0], 0.03))
    )
    for name in ("t_consensus", "wins_a", "peak_words", "t_peak", "peak_distinct"):
        assert stats.ks_2samp(in_lanes[name][0], alone[name], method="asymp").pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("n", "lanes"), [(30, 3), (30, 70), (11_000, 3)])
def test_the_peaks_are_those_of_a_series_with_a_sample_after_every_interaction(n, lanes):
    settings = {"method": "agents", "names": 3, "n": n, "fields": 0, "n_a0": f"0:0.2:{lanes}"}
    sweeps = 8 if n > 30 else 60
    peaks = ngtui.run(**settings, measure="consensus", max_sweeps=sweeps).values
    series = ngtui.run(**settings, t_max=sweeps, samples=n * sweeps + 1).values
    words, distinct = series["words"], series["distinct"]
    agreed = (words == n) & (distinct == 1)
    expected = words.max(1), words.argmax(1) / n, distinct.max(1), np.where(agreed.any(1), agreed.argmax(1) / n, np.nan)
    np.testing.assert_equal(
        [peaks[name] for name in ("peak_words", "t_peak", "peak_distinct", "t_consensus")], expected
    )


def test_a_consensus_before_anyone_speaks():
    found = ngtui.run(method="agents", names=3, n=50, alpha=[1, 0.1], measure="consensus").values
    assert [found[name][0] for name in ("t_consensus", "wins_a", "peak_words", "peak_distinct")] == [0, 1, 50, 1]
