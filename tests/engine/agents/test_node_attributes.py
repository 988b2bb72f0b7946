"""Agents with attributes on a small weighted, directed graph, against the exact chain, node by node."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine.compiled.randomness import Seed
from engine.game import sides as rule
from engine.models.observables import DENSITIES, ByClass
from engine.networks.generators import barabasi_albert
from engine.networks.graph import Graph
from engine.networks.node_attributes import NodeAttributes
from tests.support.cells import cells_of
from tests.support.markov import AB, ZEALOT_A, A, B, Chain, periodic
from tests.support.replicas import agents, observe_each
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

ARCS = ((0, 1, 3.0), (0, 2, 0.5), (0, 3, 1.5), (1, 0, 1.0), (1, 2, 4.0), (2, 3, 1.0), (2, 0, 0.2), (4, 3, 2.0))
"""Node 3 speaks to nobody, and nobody to node 4. Degrees: 5, 3, 4, 3, 1. Strengths: 6.2, 8, 5.7, 4.5, 2."""
START = (B, AB, B, B, ZEALOT_A)
EXPOSURE = np.array([[1, 0.5, 0.2, 1, 0.7], [0.3, 1, 0, 0.6, 1]])
RATES = {"beta_b": 0.6, "beta_ab": 1.0, "gamma_a": 0.8, "gamma_ab": 0.3}
BY_DEGREE, BY_STRENGTH, WEST = [1, 0, 1, 0, 0], [1, 1, 0, 0, 0], [0, 1, 1, 1, 0]
"""The two hubs, which field A reaches with audience_a=0.4, and the audience of field B."""
EACH = ByClass("node")
GAMES = [{"selection": selection} for selection in ("speaker", "listener", "link")] + [{"timing": "steady"}]


def graph_of(weighted=True):
    states = np.array([rule.B, rule.AB, rule.B, rule.B, rule.A | rule.COMMITTED], np.uint8)
    attributes = NodeAttributes(None, states, np.array([0, 1, 1, 1, 0]), ("east", "west"), EXPOSURE)
    arcs = np.array(ARCS)
    return replace(
        Graph.from_arcs(5, arcs[:, :2].astype(int), arcs[:, 2] if weighted else None, True),
        attributes=attributes,
    )


def with_groups(graph, groups):
    return replace(graph, attributes=NodeAttributes(groups=groups, group_names=tuple(map(str, range(max(groups) + 1)))))


def outcomes(game, sizes, observe, weighted=True, noise="shared"):
    """Yields the chain for each size of audience, and what `observe` finds in its lane in every replica."""
    cells = cells_of(
        method="agents",
        fields=2,
        tau_a=0.6,
        tau_b=1.2,
        audience_a=sizes,
        target_a="hubs",
        target_b="West",
        noise=noise,
        **RATES,
        **game,
    )
    graph, arcs = graph_of(weighted), [(*arc[:2], arc[2] if weighted else 1) for arc in ARCS]
    found = observe_each(observe, cells, graph, [Seed(3, 0, replica) for replica in range(1200)])
    for lane, size in enumerate(sizes):
        pulses = (
            () if "timing" in game else periodic("0.6", until=4),
            () if "timing" in game else periodic("1.2", until=4),
        )
        more = {"steady": [(1 / 0.6, 0, 99), (1 / 1.2, 0, 99)]} if "timing" in game else game
        hubs = BY_STRENGTH if weighted else BY_DEGREE
        exposure = EXPOSURE * [hubs if size == 0.4 else [1] * 5, WEST]
        chain = Chain((), START, list(RATES.values()), *pulses, arcs=arcs, exposure=exposure, fixed=True, **more)
        yield chain, [each[lane] for each in found]


@pytest.mark.parametrize(
    ("game", "weighted", "sizes", "noise"),
    [
        *itertools.product(GAMES, [True], [[0.4], [0.4, 1.0]], ["shared"]),
        *itertools.product([GAMES[1]], [False], [[0.4], [0.4, 1.0]], ["shared"]),
        *itertools.product([GAMES[0], GAMES[3]], [True], [[0.4, 1.0]], ["own"]),
    ],
    ids=str,
)
def test_everyones_state_has_its_exact_joint_distribution(game, weighted, sizes, noise):
    def states(run):
        found = run.observe(EACH, np.array([2.0]))
        return np.where(found["n_a"], A, np.where(found["n_b"], B, AB))[:, 0].tolist()

    for chain, found in outcomes(game, sizes, states, weighted, noise):
        assert fit([(*each[:4], each[4] + "!") for each in found], chain.states_at(10)) > SIGNIFICANCE


@pytest.mark.parametrize("sizes", [[0.4], [0.4, 1.0]], ids=["single", "sliced"])
def test_means_by_class_are_unbiased(sizes, monkeypatch):
    monkeypatch.setattr("engine.models.agents.run._MOST_SAMPLES", 3)

    def shares_in_a(run):
        window = np.array([[0.4], [2.6]]).repeat(len(sizes), axis=1)
        return run.average(EACH, window, window)[0]["n_a"]

    for chain, found in outcomes(GAMES[0], sizes, shares_in_a):
        for samples, exact in zip(np.transpose(found), chain.mean_share_in_a(2, 13), strict=True):
            assert_mean(samples, exact)


@pytest.mark.parametrize(("lanes", "classes"), list(itertools.product((1, 70), (3, 400))))
def test_classes_add_up_to_the_whole_and_observing_changes_nothing(lanes, classes):
    cells, graph = (
        cells_of(method="agents", alpha=np.linspace(0.3, 1, lanes).tolist()),
        barabasi_albert(400, 2, Seed(1)),
    )
    times, graph = np.array([0.0, 3, 4.5]), with_groups(graph, np.arange(400) % classes)
    parts = agents(cells, graph, Seed(1)).observe(ByClass("group"), times)
    whole = agents(cells, graph, Seed(1)).observe(DENSITIES, times)
    assert parts["n_ab"] @ np.bincount(graph.attributes.groups) / 400 == pytest.approx(whole["n_ab"])


@pytest.mark.parametrize("lanes", [1, 5, 70])
def test_each_cell_averages_its_classes_over_its_own_windows(lanes):
    """With eight agents every interaction is sampled, so the means are exact."""
    random, graph = np.random.default_rng(lanes), with_groups(Graph.complete(8), np.array([0, 1, 1, 2, 2, 2, 1, 2]))
    cells = cells_of(method="agents", fields=2, tau=2.0, phi=0.25, alpha=np.linspace(0.3, 1, lanes).tolist())
    steps = np.sort([random.choice(400, 3, replace=False) for _ in range(lanes)]).T
    in_window, in_blocks = agents(cells, graph, Seed(1)).average(ByClass("group"), steps[[0, 2]] / 8, steps / 8)
    each = agents(cells, graph, Seed(1)).observe(ByClass("group"), np.arange(400) / 8)

    def exact(lane, first, last):
        return np.array([each[name][lane, slice(*steps[[first, last], lane])].mean(axis=0) for name in ("n_b", "n_a")])

    for block, lane in np.ndindex(2, lanes):
        assert np.array([in_window[name][lane] for name in ("n_b", "n_a")]) == pytest.approx(exact(lane, 0, 2))
        assert in_blocks[block, :2, lane] == pytest.approx((1 - exact(lane, block, block + 1)) @ [1, 3, 4] / 8)
