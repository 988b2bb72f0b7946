"""The initial states of the agents, and the audiences of the fields."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.compiled.randomness import Seed
from engine.game import sides as rule
from engine.game.sides import COMMITTED
from engine.game.start import head_counts
from engine.models.agents.initial_condition import assign_states, audiences
from engine.networks.generators import barabasi_albert
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP, NO_STATE, NodeAttributes
from tests.support.cells import cells_of, initial_states
from tests.support.statistics import assert_mean


@given(st.integers(2, 500), st.floats(0, 1), st.floats(0, 1), st.floats(0, 0.5))
def test_the_start_has_exact_counts(n, a, rest, committed):
    counts = head_counts(cells_of(n_a0=a, n_b0=(1 - a) * rest, committed_a=committed), n)[0]
    assert counts.sum() == n
    assert counts.min() >= 0
    assert counts[2] == round(a * (n - round(committed * n)))


def test_committed_agents_take_the_hubs():
    graph = barabasi_albert(500, 2, Seed(1))
    pinned = assign_states(np.array([10, 10, 0, 480, 0]), True, False, graph, Seed(1)) & COMMITTED > 0
    assert pinned.sum() == 20
    assert graph.degrees[pinned].min() >= graph.degrees[~pinned].max()


def test_shares_fill_in_what_table_and_groups_leave_open():
    stated = np.array([rule.AB] * 5 + [NO_STATE] * 95, np.uint8)
    attributes = NodeAttributes(None, stated, np.repeat([0, 1, 2, NO_GROUP], [20, 20, 20, 40]), ("x", "y", "z"))
    graph = replace(Graph.complete(100), attributes=attributes)
    states = initial_states(cells_of(method="agents", start="groups", n_a0=0.25, n_b0=0.5), graph, Seed(1))
    assert states[:60].tolist() == np.repeat([rule.AB, rule.A, rule.B, rule.A], [5, 15, 20, 20]).tolist()
    assert np.bincount(states[60:]).tolist() == [0, 10, 20, 10]
    states = initial_states(cells_of(method="agents", start="groups", committed_b=0.3), graph, Seed(1))
    assert (states == rule.B | rule.COMMITTED).sum() == 30


def test_a_random_audience_is_independent_of_the_start_and_leaves_are_the_least_connected():
    graph = barabasi_albert(500, 2, Seed(1))
    cells = cells_of(method="agents", fields=2, audience_a=0.3, audience_b=0.1, target_b="leaves")
    anyone, leaves = np.less(*audiences(cells, graph, Seed(1)))
    assert (anyone.sum(), leaves.sum()) == (150, 50)
    assert graph.degrees[leaves].max() <= graph.degrees[~leaves].min()
    assert_mean(np.flatnonzero(anyone), 249.5)
