"""The variants of the game, consensus and Q in every kernel, against the exact chain on five agents."""

import itertools
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pytest

from engine.measures import MEASURES
from engine.measures.fluctuations import period_means
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.population import SlicedRuns
from engine.models.observables import DENSITIES
from engine.models.run import first_overtaking
from engine.networks.graph import Graph
from tests.support.cells import cells_of
from tests.support.markov import AB, ZEALOT_A, A, B, Chain, periodic
from tests.support.replicas import counts_at, observe_replicas
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

REPLICAS, N = 1000, 5
PAW = ((0, 1), (0, 2), (0, 3), (1, 2))
"""Degrees 3, 2, 2, 1, and node 4 has none."""
EVERYONE = tuple(itertools.combinations(range(N), 2))


@dataclass(frozen=True)
class Lane:
    rates: tuple
    tau_a: str
    tau_b: str
    delay: str
    agreement: float
    start: tuple


LANES = (
    Lane((0.45, 0.7, 0.1, 0.25), "0.6", "1.2", "0.4", 0.6, (A, B, B, B, AB)),
    Lane((0.8, 0.2, 0.3, 0.05), "1", "1", "0", 0.9, (ZEALOT_A, B, B, B, AB)),
)
GAMES = {
    "plain": {},
    "agreement": {"agreement": True},
    "listener": {"update": "listener", "selection": "listener", "agreement": True},
    "speaker, link": {"update": "speaker", "selection": "link"},
    "steady": {"timing": "steady", "update": "listener", "selection": "link", "agreement": True, "t_stop": 2.4},
}
KERNELS = {"single": SingleRun, "sliced": SlicedRuns, "counted": CountedRun, "own": SlicedRuns}
_PAIRS = [pair for pair in itertools.product(GAMES, ("single", "sliced", "counted")) if pair != ("steady", "counted")]
_FOR_CONSENSUS = [pair for pair in _PAIRS if pair[1] == "single" or pair[0] in ("plain", "listener", "steady")]
"""Watching for a consensus does not depend on the rule, and `test_counts` plays every rule in every kernel."""


@cache
def chain_of(lane, game, edges):
    rule = {name: GAMES[game][name] for name in ("update", "selection") if name in GAMES[game]}
    rule["agreement"] = lane.agreement if "agreement" in GAMES[game] else 1
    if "timing" not in GAMES[game]:
        return Chain(
            edges, lane.start, lane.rates, periodic(lane.tau_a, until=5), periodic(lane.tau_b, lane.delay, 5), **rule
        )
    steady = (1 / float(lane.tau_a), 0, 12), (1 / float(lane.tau_b), round(float(lane.delay) * N), 12)
    return Chain(edges, lane.start, lane.rates, (), steady=steady, **rule)


def outcomes(game, kernel, observe, **more):
    """Yields the chain of each lane, and what `observe`, which sees all cells, finds there in every replica."""
    edges = EVERYONE if kernel == "counted" else PAW
    graph = Graph.complete(N) if kernel == "counted" else Graph.from_edges(N, np.array(edges))
    for group in [LANES] if kernel in ("sliced", "own") else [[lane] for lane in LANES]:
        rates = zip(*(lane.rates for lane in group), strict=True)
        columns = dict(zip(("beta_b", "beta_ab", "gamma_a", "gamma_ab"), map(list, rates), strict=True))
        columns |= {
            name: [getattr(lane, own) for lane in group]
            for name, own in (("tau_a",) * 2, ("tau_b",) * 2, ("t_del", "delay"))
        }
        columns["committed_a"] = [lane.start.count(ZEALOT_A) / N for lane in group]
        for name, state in (("n_a0", A), ("n_b0", B)):
            columns[name] = [lane.start.count(state) / (N - lane.start.count(ZEALOT_A)) for lane in group]
        settings = GAMES[game] | {"agreement": [lane.agreement if "agreement" in GAMES[game] else 1 for lane in group]}
        settings["noise"] = "own" if kernel == "own" else "shared"
        cells = cells_of(method="agents", fields=2, **columns, **settings, **more)
        found = observe_replicas(observe, cells, graph, KERNELS[kernel], seed=9, replicas=REPLICAS)
        yield from zip((chain_of(lane, game, edges) for lane in group), found, strict=True)


@pytest.mark.parametrize(("game", "kernel"), [*_PAIRS, ("plain", "own"), ("listener", "own"), ("steady", "own")])
def test_counts(game, kernel):
    for chain, found in outcomes(game, kernel, partial(counts_at, [1.0, 2.8])):
        for sample, step in enumerate((5, 14)):
            assert fit([each[sample] for each in found], chain.counts_at(step)) > SIGNIFICANCE


@pytest.mark.parametrize(("game", "kernel"), [*_FOR_CONSENSUS, ("plain", "own")])
def test_the_moment_of_consensus(game, kernel):
    def consensus(run):
        found = MEASURES["consensus"].take(run.cells, lambda _: run)
        assert (found["wins_a"] + found["wins_b"] + found["capped"] == 1).all()
        ends = zip(found["t_consensus"], found["wins_a"], found["capped"], strict=True)
        return [None if capped else (round(time * N), A if on_a else B) for time, on_a, capped in ends]

    for chain, found in outcomes(game, kernel, consensus, max_sweeps=4.4):
        assert fit(found, chain.consensus(22)) > SIGNIFICANCE


@pytest.mark.parametrize("kernel", ["single", "sliced"])
def test_the_moment_of_overtaking_under_steady_fields(kernel):
    for chain, found in outcomes("steady", kernel, lambda run: first_overtaking(run).time * N, max_messages=9):
        exact = dict.fromkeys(range(16), 0.0)
        for key, chance in chain.first_passage(15).items():
            exact[key and key[0]] = exact.get(key and key[0], 0) + chance
        assert fit([round(step) if step < 15.5 else None for step in found], exact) > SIGNIFICANCE


@pytest.mark.parametrize(("game", "kernel"), list(itertools.product(("plain", "steady"), ("single", "sliced"))))
def test_q_has_its_exact_distribution(game, kernel):
    def second_period(run):
        ones = np.ones(run.cells.size)
        return np.concatenate(list(period_means(run, 0.2 * ones, 1.2 * ones, 2 * ones)))[2] * 6 * N

    for chain, found in outcomes(game, kernel, second_period):
        assert fit(np.rint(found).astype(int).tolist(), chain.summed_lead(7, 13)) > SIGNIFICANCE


@pytest.mark.parametrize(("game", "kernel"), list(itertools.product(("listener", "steady"), ("single", "sliced"))))
def test_averages_are_unbiased_where_speakers_are_not_uniform(game, kernel):
    def means(run):
        window = np.array([[0.6], [2.6]]).repeat(run.cells.size, axis=1)
        found = run.average(DENSITIES, window, window)[0]
        return np.column_stack([found["n_a"], found["n_b"]])

    for chain, found in outcomes(game, kernel, means):
        for samples, exact in zip(np.transpose(found), chain.mean_densities(3, 13), strict=True):
            assert_mean(samples, exact)
