"""Lanes that draw for themselves: each is an exact run, and none follows another."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.compiled import parts
from engine.compiled.randomness import Purpose, Seed
from engine.game import sides as rule
from engine.game.table import as_limits
from engine.models.agents.sliced import dice, lanes
from engine.models.agents.sliced.own_initial_condition import own_audiences, own_initial_states
from engine.models.observables import DENSITIES, ByClass
from engine.networks.generators import barabasi_albert
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_STATE, NodeAttributes
from tests.support.cells import cells_of, initial_states
from tests.support.markov import AB, A, B, Chain, periodic
from tests.support.replicas import agents
from tests.support.statistics import SIGNIFICANCE, fit


def assert_binomial(hits, trials, chance):
    hits, chance = np.broadcast_arrays(np.asarray(hits, int), chance)
    tails = np.minimum(stats.binom.cdf(hits, trials, chance), stats.binom.sf(hits - 1, trials, chance))
    assert tails.min() > SIGNIFICANCE / hits.size


@pytest.mark.parametrize("width", [64, 256])
def test_each_lane_has_its_own_limits_and_one_draw_for_all_of_them(width):
    wanted = np.sort(np.random.default_rng(1).random((3, width)), axis=0)
    wanted[:, :6] = [0, 1, 0.5, 0.5, 2e-4, 1 - 2e-4]
    rolled = dice.own_dice(as_limits(wanted), Seed(1).stream(Purpose.COINS), capacity=40_000)
    parts.run(rolled.roll, 0, 40_000)
    bits = lanes.unpacked(rolled.planes, np.arange(width))
    assert (bits[1:] >= bits[:-1]).all()
    assert_binomial(bits.sum(axis=1), 40_000, wanted)
    assert_binomial((bits[..., 2:] & bits[..., 1:-1]).sum(axis=1), 40_000, wanted[:, 2:] * wanted[:, 1:-1])


def test_lanes_that_share_their_last_digits_are_exact_and_hardly_correlated():
    random, blocks = np.random.default_rng(1), 400
    wanted = np.sort(random.random((3, 256)), axis=0)
    wanted[:, :7] = [0, 1, 0.5, 0.5 + 2**-9, 1e-3, 1e-3, 1 - 1e-3]
    draws, bits = np.zeros(dice.AT_ONCE, np.uint32), []
    rolled = dice.nearly_own_dice(as_limits(wanted), draws, Seed(1).stream(Purpose.COINS))
    for _ in range(blocks):
        draws[:] = random.integers(2**31, size=len(draws))
        parts.run(rolled.roll, 0, len(draws))
        bits.append(lanes.unpacked(rolled.planes[:, : len(draws)], np.arange(256)))
    bits, trials = np.concatenate(bits, axis=1), blocks * len(draws)
    assert (bits[1:] >= bits[:-1]).all()
    assert_binomial(bits.sum(axis=1), trials, wanted)
    # Of 256 equal intervals, one holds the limit. Only if both draws fall into theirs do the shared digits matter.
    first, second = wanted[:, 2:] * 256 % 1, wanted[:, 1:-1] * 256 % 1
    both = wanted[:, 2:] * wanted[:, 1:-1] + (np.minimum(first, second) - first * second) / 256**2
    assert_binomial((bits[..., 2:] & bits[..., 1:-1]).sum(axis=1), trials, both)


def states_in(sides, committed, width):
    (knows_a, knows_b) = lanes.unpacked(lanes.halves(sides), np.arange(width)).swapaxes(0, 1)
    stubborn = lanes.unpacked(committed, np.arange(width))
    return (knows_a * rule.A + knows_b * rule.B + stubborn * rule.COMMITTED).T


@settings(max_examples=25)
@given(st.tuples(*[st.floats(0, 0.5)] * 4), st.sampled_from(["random", "hubs"]), st.sampled_from([3, 200]))
def test_own_starts_have_the_head_counts_of_a_single_run(shares, placement, width):
    graph = barabasi_albert(61, 2, Seed(1))
    cell = cells_of(
        method="agents",
        placement=placement,
        **dict(zip(("committed_a", "committed_b", "n_a0", "n_b0"), shares, strict=True)),
    )
    single = initial_states(cell, graph, Seed(1))
    for states in states_in(*own_initial_states(cell.for_runs(width), graph, Seed(1)), width):
        assert Counter(states.tolist()) == Counter(single.tolist())
        if placement == "hubs":
            assert sorted(graph.degrees[states > rule.AB]) == sorted(graph.degrees[single > rule.AB])


def test_all_placements_are_equally_likely_and_node_attributes_are_kept():
    attributes = NodeAttributes(states=np.array([rule.B | rule.COMMITTED, *[NO_STATE] * 4], np.uint8))
    graph, cells = (
        replace(Graph.complete(5), attributes=attributes),
        cells_of(method="agents", n_a0=0.25, n_b0=0.5).for_runs(256),
    )
    found = np.concatenate([states_in(*own_initial_states(cells, graph, Seed(seed)), 256) for seed in range(20)])
    placements = {
        (attributes.states[0], *rest): 1 / 12 for rest in itertools.permutations([rule.A, rule.B, rule.B, rule.AB])
    }
    assert fit(map(tuple, found.tolist()), placements) > SIGNIFICANCE


def test_each_lane_has_an_audience_of_its_own():
    graph = barabasi_albert(100, 2, Seed(1))
    cells = cells_of(method="agents", fields=2, audience_a=0.3, audience_b=0.2, target_b="leaves").for_runs(256)
    anyone, leaves = lanes.unpacked(np.array(own_audiences(cells, graph, Seed(1))), np.arange(256))
    assert (anyone.sum(axis=0) == 30).all()
    assert_binomial(anyone.sum(axis=1), 256, 0.3)
    least = graph.degrees == graph.degrees.min()
    assert_binomial(leaves.sum(axis=1), 256, least * 20 / least.sum())


@pytest.mark.parametrize("rates", [(0.3, 0.3, 0.6, 0.6), (0.3, 0.8, 0.6, 0.1)], ids=["paired", "unequal"])
@pytest.mark.parametrize("taus", [[1.0] * 256, [1.0, 0.5] * 128], ids=["one timetable", "two"])
def test_on_one_sequence_of_pairs_lanes_are_independent(rates, taus):
    """Nobody speaks on a graph without links, so all agents and lanes are independent copies of one chain."""
    named = dict(zip(("beta_b", "beta_ab", "gamma_a", "gamma_ab"), rates, strict=True))
    cells = cells_of(method="agents", fields=2, noise="own", n_a0=0, n_b0=1, tau_a=taus, tau_b=1, **named)
    run = agents(cells, Graph.from_edges(333, np.empty((0, 2))), Seed(2))
    found = run.observe(ByClass("node"), np.array([2.1]))
    states = np.where(found["n_a"], A, np.where(found["n_b"], B, AB))[:, 0]
    for lane in range(2):
        exact = Chain((), (B,), rates, periodic(str(taus[lane]), until=2), periodic("1", until=2)).states_at(2)
        twice = {(one[0], other[0]): exact[one] * exact[other] for one in exact for other in exact}
        own = states[lane::2]
        assert fit(zip(own[::2].ravel(), own[1::2].ravel(), strict=True), twice) > SIGNIFICANCE
        assert fit(zip(own[:, :-1:2].ravel(), own[:, 1::2].ravel(), strict=True), twice) > SIGNIFICANCE


def test_undecided_speakers_toss_a_coin_in_each_lane():
    cells = cells_of(method="agents", runs=256, alpha=0, n_a0=0, n_b0=0).for_runs(256)
    for seed in range(5):
        found = agents(cells, Graph.complete(2), Seed(seed)).observe(DENSITIES, np.array([0.5]))
        assert ((found["n_a"] == 1) ^ (found["n_b"] == 1)).all()
        assert_binomial(found["n_a"].sum(), 256, 0.5)


@pytest.mark.parametrize("noise", ["shared", "own"])
@pytest.mark.parametrize("periods", [[1, 1], [1, 2]])
def test_each_of_many_agents_hears_coinciding_messages_in_an_order_of_its_own(noise, periods):
    n, of_a, of_b = 30_000, np.array([[1, 0, 0], [0, 0.7, 0.3], [0.6, 0, 0.4]]), np.eye(3)
    of_b[0], of_b[2] = [0.1, 0, 0.9], [0, 0.5, 0.5]
    chances = {"beta_b": 0.3, "beta_ab": 0.6, "gamma_a": 0.9, "gamma_ab": 0.5}
    cells = cells_of(method="agents", fields=2, n_a0=0, n_b0=0, noise=noise, tau_a=periods, **chances)
    found = agents(cells, Graph.complete(n), Seed(1)).observe(DENSITIES, np.zeros(1))
    shares = np.hstack([found[name] for name in ("n_a", "n_b", "n_ab")])
    assert_binomial(np.rint(n * shares), n, (of_a @ of_b + of_b @ of_a)[2] / 2)


@pytest.mark.parametrize("noise", ["shared", "own"])
@pytest.mark.parametrize("width", [3, 200])
@pytest.mark.parametrize("fields", [1, 2])
def test_a_message_that_needs_no_coin_moves_everyone(noise, width, fields):
    delayed = {"phi": 0.5} if fields == 2 else {}
    cells = cells_of(method="agents", fields=fields, alpha=1, n_a0=0, n_b0=1, noise=noise, tau=[2] * width, **delayed)
    assert (agents(cells, Graph.complete(3000), Seed(1)).observe(DENSITIES, np.zeros(1))["n_ab"] == 1).all()
