"""Random games through every kernel, against their exact Markov chains and against each other."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.compiled.randomness import Seed
from engine.measures import MEASURES
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.population import SlicedRuns
from engine.models.first_passage import CONSENSUS, OVERTAKING
from engine.models.observables import ByState
from engine.networks.generators import erdos_renyi
from engine.networks.graph import Graph
from engine.networks.node_attributes import NodeAttributes
from tests.support.cells import cells_of, cost_of
from tests.support.game_chain import GameChain
from tests.support.game_equations import PlainGame, random_game
from tests.support.markov import periodic
from tests.support.replicas import agents, counts_at, densities, observe_replicas
from tests.support.statistics import SIGNIFICANCE, fit

N = 5
ARCS = [(*pair, 1.0) for pair in itertools.permutations(range(N), 2)]
START = {"committed_a": 0.2, "n_a0": 0.25, "n_b0": 0.75}
KERNELS = {
    "single": (SingleRun, 1, {}),
    "counted": (CountedRun, 1, {}),
    "shared": (SlicedRuns, 2, {}),
    "own": (SlicedRuns, 70, {"noise": "own"}),
}


def by_state(game):
    return ByState(tuple(game.as_tables()["states"]))


def against_the_chain(game, kernel, observe, timing="pulsed", start=START, **more):
    """The last lane's findings in each replica, and the chain. On the complete graph, who starts where is all one."""
    kernel, lanes, noise = KERNELS[kernel]
    settings = {"fields": 2, "tau_a": [0.4] * (lanes - 1) + [0.6], "tau_b": 1.2, "timing": timing, **start, **noise}
    cells = cells_of(method="agents", game=game.as_tables(), **settings, **more)
    found = observe_replicas(observe, cells, Graph.complete(N), kernel, seed=3, replicas=500)[-1]
    pulses, steady = (periodic("0.6", until=9), periodic("1.2", until=9)), ()
    if timing == "steady":
        pulses, steady = ((), ()), [(1 / 0.6, 0, 999), (1 / 1.2, 0, 999)]
    states, committed = [game.sides.index(side) for side in "AABBB"], (0,) if "committed_a" in start else ()
    return found, GameChain(game, ARCS, states, committed, *pulses, np.ones((2, N)), steady=steady)


@pytest.mark.parametrize(
    ("seed", "kernel", "timing"),
    [
        *((seed, kernel, "pulsed") for seed in (1, 2) for kernel in KERNELS),
        *((3, kernel, "steady") for kernel in KERNELS if kernel != "counted"),
    ],
)
def test_the_states_follow_the_exact_chain(seed, kernel, timing):
    game = random_game(seed, 5 - seed % 3)

    def states(run):
        return map(
            tuple, np.rint(N * densities(run, 1.4, observable=by_state(game))["density"][:, 0]).astype(int).tolist()
        )

    found, chain = against_the_chain(game, kernel, states, timing)
    exact = {}
    for counts, chance in zip(map(tuple, chain.counts.tolist()), chain.states_at(7).values(), strict=True):
        exact[counts] = exact.get(counts, 0) + chance
    assert fit(found, exact) > SIGNIFICANCE


@pytest.mark.parametrize("kernel", KERNELS)
def test_first_passages_follow_the_exact_chain(kernel):
    def consensus(run):
        passage = run.run_to(CONSENSUS, np.full(run.cells.size, 4.0))
        ends = zip(passage.won, passage.time, passage.at_upper, strict=True)
        return [(round(N * time), "A" if on_a else "B") if won else None for won, time, on_a in ends]

    def cost(run):
        ends = zip(*(cost_of(run)[name].tolist() for name in ("t_star",)), strict=True)
        return [round(N * time) if time <= 4 else None for (time,) in ends]

    found, chain = against_the_chain(random_game(31, 3), kernel, consensus, start={"n_a0": 0.4, "n_b0": 0.6})
    assert fit(found, chain.consensus(20)) > SIGNIFICANCE
    found, chain = against_the_chain(random_game(30, 4), kernel, cost, max_messages=12)
    exact = {}
    for passage, chance in chain.first_passage(20).items():
        exact[passage and passage[0]] = exact.get(passage and passage[0], 0) + chance
    assert fit(found, exact) > SIGNIFICANCE


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_copy_goes_on_from_the_same_state_with_other_random_numbers(kernel):
    def copies(run):
        before = counts_at([0.8], run)
        twins = [run.copy(branch) for branch in (1, 2)]
        assert counts_at([0.8], twins[0]) == before
        return [(one[0], other[0]) for one, other in zip(*(counts_at([2.0], twin) for twin in twins), strict=True)]

    found, chain = against_the_chain(random_game(4, 4), kernel, copies)
    assert fit([one for one, _ in found], chain.counts_at(10)) > SIGNIFICANCE
    assert np.mean([one != other for one, other in found]) > 0.5


@pytest.mark.parametrize("seed", range(14))
def test_a_lane_with_shared_noise_takes_the_very_path_of_a_single_run(seed):
    """So the generated rule, its messages and its observers agree with the look-up, through thousands of slots."""
    random, game = np.random.default_rng(seed), random_game(seed, (2, 3, 4, 5, 8, 16, 3)[seed % 7], 2 + seed % 3)
    if seed % 2:  # chances of 0, ½ and 1 take other ways
        rounded = [
            {before: (before, after, round(2 * p) / 2) for before, after, p in lines}
            for lines in vars(game).values()
            if lines is not game.sides
        ]
        game = PlainGame(game.sides, *(tuple(lines.values()) for lines in rounded))
    graph = erdos_renyi(300, 3, Seed(seed))
    graph = replace(graph, attributes=NodeAttributes(exposure=random.random((2, 300)) if seed % 3 == 0 else None))
    settings = {"method": "agents", "game": game.as_tables(), "fields": 2, "tau": 1.1, "phi": 0.3, "committed_b": 0.1}
    settings |= {"timing": ("pulsed", "steady")[seed % 4 == 2], "selection": ("speaker", "listener", "link")[seed % 3]}
    shares = {"n_a0": np.linspace(0, 0.3, (5, 70)[seed % 2]).tolist(), "n_b0": 0.7 if "AB" in game.sides else None}
    shares["audience_a"] = np.linspace(0.5, 0.9, len(shares["n_a0"])).tolist()
    times = np.array([0, 0.55, 3, 7.7])

    def found(lane=None):
        cells = cells_of(**settings, **shares)
        cells = cells if lane is None else cells.take([lane])
        runs = [agents(cells, graph, Seed(seed)) for _ in range(3)]
        passage = runs[0].run_to(OVERTAKING, np.full(cells.size, 8.0))
        return passage.time, runs[1].observe(by_state(game), times)["density"], runs[2].lead_sums(times)[1].T

    together = found()
    for lane in (0, 3):
        np.testing.assert_equal([each[0] for each in found(lane)], [each[lane] for each in together])


@pytest.mark.parametrize("seed", [50, 51])
def test_batches_of_the_counted_kernel_match_single_steps(seed):
    """At this size a batch has some dozens of steps, with their moves alone."""
    game = random_game(seed, 4)
    cells = cells_of(method="agents", game=game.as_tables(), fields=2, committed_b=0.1, tau=0.7)

    def shares(kernel):
        def observe(run):
            return densities(run, 1.0, observable=by_state(game))["density"][:, 0]

        return np.transpose(observe_replicas(observe, cells, Graph.complete(700), kernel, seed, 500)[0])

    for counted, stepped in zip(shares(CountedRun), shares(SingleRun), strict=True):
        assert stats.ks_2samp(counted, stepped).pvalue > SIGNIFICANCE


def test_the_counted_kernel_skips_to_consensus_with_moves_alone():
    cells = cells_of(
        method="agents", game="moderates", moderation=0.012, fields=0, n_a0=0.8, n_b0=0.2, measure="consensus"
    )

    def times(kernel):
        def observe(run):
            return MEASURES["consensus"].take(run.cells, lambda _: run)["t_consensus"]

        return observe_replicas(observe, cells, Graph.complete(300), kernel, 1, 500)[0]

    assert stats.ks_2samp(times(CountedRun), times(SingleRun)).pvalue > SIGNIFICANCE


def test_a_game_in_a_file_is_played_by_a_trillion_agents():
    settings = {"game": random_game(8, 4).as_tables(), "fields": 2, "t_max": 0.002, "samples": 2, "by": "state"}
    counted = ngtui.run(**settings, method="agents", n=1e12).values["density"]
    assert counted == pytest.approx(ngtui.run(**settings).values["density"], abs=3e-6)
