"""Many names against exact Markov chains, the game with two names, a plain loop and published values."""

import random
from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import ngtui
from tests.support.markov import periodic
from tests.support.names_chain import NamesChain, plain_consensus
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

pytestmark = pytest.mark.filterwarnings("ignore:the graph")
ARCS = ((0, 1, 3.0), (0, 2, 0.5), (1, 0, 1.0), (1, 2, 4.0), (2, 0, 0.2), (2, 1, 1.0), (2, 3, 1.0), (3, 0, 2.0))
EXPOSURE = [[1, 0.5, 0.2, 0.8], [0.3, 1, 0, 0.6]]
RATES = {"alpha_b": 0.3, "alpha_ab": 0.6, "gamma_a": 0.4, "gamma_ab": 0.2}
GAMES = {
    "three names": {},
    "three names, varied": {"agreement": 0.6, "update": "listener", "selection": "listener"},
    "a committed agent": {"start": ("", "AB", "A", "B"), "committed": (2,), "update": "speaker", "selection": "link"},
    "steady fields": {"timing": "steady", "start": ("", "", "B", ""), "committed": (2,), "agreement": 0.8},
    "unlimited": {"names": "unlimited", "fields": 1, "start": ("", "", "", "B"), "committed": (3,)},
    "unlimited, without media": {"names": "unlimited", "fields": 0, "weights": False},
}


@cache
def game(name):
    """Its settings, and its chain."""
    settings = {"names": 3, "fields": 2, "weights": True} | GAMES[name]
    start, committed = settings.pop("start", ("",) * 4), settings.pop("committed", ())
    rates = dict(list(RATES.items())[: 2 * settings["fields"]])
    times, steady = (periodic("0.5", until=9), periodic("1", until=9)), ()
    if "timing" in settings:
        times, steady = ((), ()), [(2, 0, 999), (1, 0, 999)]
    arcs = [(*arc[:2], arc[2] if settings["weights"] else 1) for arc in ARCS]
    names, all_rates = "ABC" if settings["names"] == 3 else None, [rates.get(rate, 0) for rate in RATES]
    rule = {key: settings[key] for key in settings.keys() & {"agreement", "update", "selection"}}
    chain = NamesChain(names, arcs, start, committed, all_rates, times, EXPOSURE, steady, **rule)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(ARCS)
    people = {
        node: {"state": state, "committed": node in committed, "exposure_a": a, "exposure_b": b}
        for node, (state, a, b) in enumerate(zip(start, *EXPOSURE, strict=True))
    }
    settings |= {"method": "agents", "network": graph, "directed": True, "nodes": people, "tau_a": 0.5, **rates}
    return settings | {"replicas": 3000, "each_replica": True} | ({"tau_b": 1} if len(rates) == 4 else {}), chain


@pytest.mark.parametrize("name", GAMES)
def test_a_series_follows_the_exact_chain(name):
    settings, chain = game(name)
    values = ngtui.run(**settings, t_max=3.5, samples=3).values
    for sample in (1, 2):
        counts = [4 * values["n_a"][sample], 4 * values["n_b"][sample], values["words"][sample]]
        found = np.rint([*counts, values["distinct"][sample]]).astype(int).T.tolist()
        assert fit(map(tuple, found), chain.counts_at(7 * sample)) > SIGNIFICANCE
        assert_mean(values["success_rate"][sample], chain.mean_success(7 * sample - 7, 7 * sample))
    assert np.isnan(values["success_rate"][0]).all()


@pytest.mark.parametrize("name", ["three names", "steady fields", "unlimited, without media"])
def test_consensus_follows_the_exact_chain(name):
    settings, chain = game(name)
    values = ngtui.run(**settings, measure="consensus", max_sweeps=6).values
    ends = zip(values["t_consensus"].tolist(), values["wins_a"].tolist(), strict=True)
    found = [None if np.isnan(time) else (round(4 * time), "A" if won else "B") for time, won in ends]
    assert fit(found, chain.consensus(24)) > SIGNIFICANCE


def test_the_cost_and_the_equilibrium_follow_the_exact_chain():
    settings, chain = game("unlimited")
    values = ngtui.run(**settings, measure="cost", max_messages=12).values
    ends = zip(values["t_star"].tolist(), values["messages"].tolist(), strict=True)
    found = [(round(4 * time), sent) if time <= 4 else None for time, sent in ends]
    assert fit(found, chain.first_passage(16)) > SIGNIFICANCE
    values = ngtui.run(**settings, measure="equilibrium", transient=1, periods=4).values
    for name, expected in zip(("n_a", "n_b"), chain.mean_densities(4, 12), strict=True):
        assert_mean(values[name], expected)


@pytest.mark.parametrize(
    "settings",
    [
        {"fields": 0, "measure": "consensus"},
        {"network": "ba", "degree": 4, "alpha": 0.5, "audience_a": 0.5, "target_a": "hubs", "measure": "cost"},
        {"fields": 2, "timing": "steady", "agreement": 0.7, "committed_a": 0.1, "t_max": 6, "samples": 2},
        {"fields": 2, "network": "lattice", "n": 49, "update": "listener", "t_max": 6, "samples": 2},
    ],
)
def test_with_only_a_and_b_present_it_is_the_game_with_two_names(settings):
    shares = {"n_a0": 0.0, "n_b0": 1.0} if settings.get("measure") == "cost" else {"n_a0": 0.4, "n_b0": 0.6}
    shares |= {"n_a0": 20 / 49, "n_b0": 29 / 49} if "n" in settings else {}
    common = {"method": "agents", "n": 50, "replicas": 1200, "each_replica": True} | shares | settings
    two, many = (ngtui.run(**common, names=names, seed=seed).values for seed, names in enumerate((2, "unlimited")))
    for name in two.keys() & {"t_consensus", "wins_a", "t_star", "messages", "n_a", "n_b"}:
        samples = (np.nan_to_num(np.atleast_2d(each[name])[-1], nan=1e9) for each in (two, many))
        assert stats.ks_2samp(*samples).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("settings", "means", "errors"),
    [
        ({"n": 100}, (24.96, 401.3, 6.33, 49.88), (0.04, 0.2, 0.01, 0.03)),
        ({"n": 1000, "names": 5}, (27.3, 1760.8, 5.20, 5), (0.1, 0.6, 0.04, 0)),
        ({"n": 16000, "replicas": 6}, (165, 675900, 80.5, 7998), (3, 1200, 0.7, 7)),
        ({"n": 50, "network": "ws", "degree": 2, "rewire": 0}, (879, 67.60, 3.57, 23.76), (9, 0.05, 0.04, 0.03)),
    ],
)
def test_the_values_of_an_independent_simulation(settings, means, errors):
    usual = {"method": "agents", "measure": "consensus", "names": "unlimited", "fields": 0, "replicas": 600}
    values = ngtui.run(**usual | settings).values
    for name, mean, error in zip(("t_consensus", "peak_words", "t_peak", "peak_distinct"), means, errors, strict=True):
        assert abs(values[name] - mean) <= 4 * np.hypot(error, values[f"{name}_err"])


def test_a_medium_against_a_plain_loop():
    generator = random.Random(1)
    plain = [plain_consensus(generator, 100, alpha=0.03, period=200) for _ in range(300)]
    settings = {"method": "agents", "measure": "consensus", "names": "unlimited", "n": 100, "alpha": 0.03}
    values = ngtui.run(**settings, tau=2, replicas=300, each_replica=True).values
    for name in plain[0]:
        assert stats.ks_2samp(values[name], [float(run[name]) for run in plain], method="asymp").pvalue > SIGNIFICANCE


def test_each_of_k_names_is_as_likely_to_win():
    values = ngtui.run(method="agents", measure="consensus", names=5, fields=0, n=20, replicas=3000).values
    assert abs(values["wins_a"] - 1 / 5) <= 4 * values["wins_a_err"]
