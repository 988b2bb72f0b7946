"""Every kernel against the exact chain: whole distributions, not just means."""

import itertools
from functools import cache, partial

import numpy as np
import pytest

from engine.measures import MEASURES
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.run import Agents
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.graph import Graph
from tests.support.cells import cells_of, cost_of
from tests.support.markov import AB, ZEALOT_A, ZEALOT_B, A, B, Chain, periodic
from tests.support.replicas import counts_at, observe_replicas
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

REPLICAS = 2000
KITE = ((0, 1), (0, 2), (0, 3), (1, 2), (3, 4))
"""Degrees 3, 2, 2, 2, 1, and node 5 has none."""
EVERYONE = tuple(itertools.combinations(range(6), 2))
KERNELS = {
    "single": (SingleRun, KITE, 1),
    "sliced": (SlicedRuns, KITE, 80),
    "single, complete": (SingleRun, EVERYONE, 1),
    "counted": (CountedRun, EVERYONE, 1),
}

# Rates, periods of A and B, delay of B, start. The fields of the first coincide at t = 0, 1.5, 3 and so on.
CELLS = [
    ((0.45, 0.7, 0.3, 0.55), "0.5", "0.75", "0", (A, B, B, B, B, AB)),
    ((0.2, 0.1, 0.6, 0.9), "1", "1", "0.5", (B, B, B, B, B, B)),
    ((1.0, 0.0, 0.35, 1.0), "0.1", "0.3", "0.2", (A, A, B, B, B, AB)),
    ((0.45, 0.7, 0.3, 0.55), "1.5", "0.75", "0", (ZEALOT_A, ZEALOT_B, B, B, B, AB)),
]


@cache
def chain_of(cell, edges):
    rates, tau_a, tau_b, delay, start = cell
    return Chain(edges, start, rates, periodic(tau_a, until=4), periodic(tau_b, delay, until=4))


def outcomes(observe, kernel, edges, width, replicas=REPLICAS, **more):
    """Yields each of CELLS, and what `observe` finds in its replicas. The sliced kernel spreads them over its lanes."""
    graph = Graph.complete(6) if edges is EVERYONE else Graph.from_edges(6, np.array(edges))
    for group in [CELLS * (width // 4)] if kernel is SlicedRuns else [[cell] for cell in CELLS]:
        rates, tau_a, tau_b, delay, starts = zip(*group, strict=True)
        columns = dict(
            zip(("beta_b", "beta_ab", "gamma_a", "gamma_ab"), map(list, zip(*rates, strict=True)), strict=True)
        )
        columns |= {"tau_a": list(tau_a), "tau_b": list(tau_b), "t_del": list(delay)}
        free = [[state for state in start if "!" not in state] for start in starts]
        for side, plain, zealot in (("a", A, ZEALOT_A), ("b", B, ZEALOT_B)):
            columns[f"n_{side}0"] = [states.count(plain) / len(states) for states in free]
            columns[f"committed_{side}"] = [start.count(zealot) / 6 for start in starts]
        columns["max_messages"] = [int(3.1 / float(tau)) + 1 for tau in tau_a]
        cells = cells_of(method="agents", fields=2, **columns, **more)
        lanes = [0, 33, width - 14, width - 1] if kernel is SlicedRuns else [0]
        found = observe_replicas(observe, cells, graph, kernel, seed=7, replicas=replicas)
        yield from ((group[lane], found[lane]) for lane in lanes)


@pytest.mark.parametrize(("kernel", "edges", "width"), KERNELS.values(), ids=KERNELS)
def test_counts_follow_the_exact_distribution(kernel, edges, width):
    for cell, found in outcomes(partial(counts_at, [0.0, 1.5, 2.0]), kernel, edges, width):
        for counts, step in zip(zip(*found, strict=True), (0, 9, 12), strict=True):
            assert fit(counts, chain_of(cell, edges).counts_at(step)) > SIGNIFICANCE, (cell, step)


def steps_and_messages(run):
    cost = cost_of(run)
    return zip((cost["t_star"] * 6).tolist(), cost["messages"].tolist(), strict=True)


@pytest.mark.parametrize(("kernel", "edges", "width"), KERNELS.values(), ids=KERNELS)
def test_first_passage_follows_the_exact_distribution(kernel, edges, width):
    for cell, found in outcomes(steps_and_messages, kernel, edges, width):
        passages = [(round(step), int(sent)) if step < 18.5 else None for step, sent in found]
        assert fit(passages, chain_of(cell, edges).first_passage(18)) > SIGNIFICANCE, cell


@pytest.mark.parametrize("observe", [partial(counts_at, [0.0, 1.5, 2.0]), steps_and_messages], ids=["counts", "cost"])
def test_narrow_rows_take_the_very_paths_of_wide_ones(observe):
    np.testing.assert_equal(*(list(outcomes(observe, SlicedRuns, KITE, width, replicas=200)) for width in (64, 80)))


def test_first_passage_is_exact_across_a_move_to_narrow_rows(monkeypatch):
    """The lanes move once two of the four cells have finished, so the moment depends on outcomes, as in real runs."""
    monkeypatch.setattr("engine.models.agents.run._SWEEPS_WORTH_NARROWING", 0)
    monkeypatch.setattr(SlicedRuns, "work_per_call", lambda run: (0.4 if run.lanes > 64 else 10, 100))
    monkeypatch.setattr("engine.models.agents.sliced.population.WORTH_NARROWING", 0)
    moves, continued = [], Agents._continued_by
    monkeypatch.setattr(Agents, "_continued_by", lambda run, narrow: moves.append(run.time) or continued(run, narrow))
    test_first_passage_follows_the_exact_distribution(SlicedRuns, KITE, 128)
    assert len(moves) > REPLICAS / 2 and len(set(moves)) > 3


@pytest.mark.parametrize("kernel", [SingleRun, SlicedRuns])
def test_time_averages_are_unbiased(kernel):
    def means(run):
        found = MEASURES["equilibrium"].take(run.cells, lambda _: run)
        return np.column_stack([found["n_a"], found["n_b"]])

    windows = 9, 12  # in interactions, for the first two cells
    for steps, (cell, found) in zip(windows, outcomes(means, kernel, KITE, 80, transient=1, periods=2), strict=False):
        for samples, exact in zip(np.transpose(found), chain_of(cell, KITE).mean_densities(6, 6 + steps), strict=True):
            assert_mean(samples, exact)


def test_the_comparison_can_tell_a_wrong_model():
    (rates, tau_a, tau_b, _, start), found = next(outcomes(partial(counts_at, [1.5]), SingleRun, KITE, 1))
    always_b_last = Chain(KITE, start, rates, periodic(tau_a), periodic(tau_b, "0.001"))
    assert 0 < fit([counts for (counts,) in found], always_b_last.counts_at(9)) < SIGNIFICANCE
