"""Results by group, degree and node, from `ngtui.run` to folders."""

import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import ngtui
from engine.basics.control import Control
from engine.experiment import Experiment
from engine.models.agents.partition import partition_of
from engine.networks.catalogue import Networks
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP, NodeAttributes
from engine.scan.batch import compute
from engine.scan.plan import Plan
from engine.scan.result import Accumulator
from tests.support.markov import A, B, Chain, periodic

EDGES = ((0, 1), (0, 2), (0, 3), (1, 2), (3, 4))
NAMES = ["hub", "10", "9", "=bridge", "leaf"]
SERIES = {"method": "agents", "t_max": 3, "samples": 4}
EQUILIBRIUM = {"method": "agents", "measure": "equilibrium", "transient": 2, "periods": 2}
RANDOM = SERIES | {"network": "ba", "n": 40, "degree": 4, "by": "degree"}
each_kernel = pytest.mark.parametrize("alphas", [[0.3], [0.3, 0.7]], ids=["single", "sliced"])


def assert_within_errors(result, name, place, exact):
    assert (abs(result.values[name][place] - exact) <= 4 * result.values[f"{name}_err"][place] + 1e-12).all()


@each_kernel
def test_each_node_follows_the_exact_chain(alphas):
    graph = nx.relabel_nodes(nx.Graph(EDGES), dict(enumerate(NAMES)))
    common = {"network": graph, "by": "node", "alpha": alphas, "tau": 1, "n_a0": 0.2, "replicas": 300}
    series, means = ngtui.run(**SERIES, **common), ngtui.run(**EQUILIBRIUM | {"periods": 1}, **common)
    assert list(series.axes) == ["alpha", "t", "node"] and series.axes["node"].tolist() == NAMES
    for cell, alpha in enumerate(alphas):
        chain = Chain(EDGES, (A, B, B, B, B), [alpha, alpha, 0, 0], periodic("1", until=4))
        states = chain.states_at(10)
        for name, state in (("n_a", A), ("n_b", B)):
            assert_within_errors(series, name, (cell, 2), np.array([*states.values()]) @ (np.array([*states]) == state))
        assert_within_errors(means, "n_a", cell, chain.mean_share_in_a(10, 15))


@each_kernel
@pytest.mark.parametrize("by", ["group", "degree", "node"])
def test_classes_weighted_by_size_give_the_plain_run(by, alphas):
    settings = SERIES | {"network": "sbm", "n": 100, "groups": 3, "alpha": alphas, "n_a0": 0.3}
    plain, divided = ngtui.run(**settings).values, ngtui.run(**settings, by=by).values
    sizes = divided.get("agents", np.ones(100))
    assert (sizes.sum(axis=-1) == 100).all()
    for name in ("n_a", "n_b", "n_ab"):
        np.testing.assert_allclose((divided[name] * sizes).sum(axis=-1) / 100, plain[name], atol=1e-12)


@pytest.mark.parametrize("more", [{"replicas": 200}, {"replicas": 40, "runs": 20}], ids=str)
def test_no_node_of_a_complete_graph_is_favoured_at_the_start(more):
    result = ngtui.run(**SERIES, n=6, n_a0=0.5, alpha=0, by="node", **more)
    assert_within_errors(result, "n_a", 0, 0.5)


def test_a_degree_counts_only_in_the_replicas_that_have_it():
    means, each = ngtui.run(**RANDOM, replicas=12), ngtui.run(**RANDOM, replicas=12, each_replica=True)
    assert list(each.axes) == ["t", "degree", "replica"] and (np.diff(means.axes["degree"]) > 0).all()
    assert np.isnan(each.values["n_a"]).any() and not np.isnan(means.values["n_a"]).any()
    np.testing.assert_allclose(means.values["n_a"], np.nanmean(each.values["n_a"], axis=-1))
    sizes = np.nan_to_num(each.values["agents"])
    np.testing.assert_allclose(means.values["agents"], sizes.mean(axis=-1))
    np.testing.assert_allclose(means.values["agents_err"], sizes.std(axis=-1, ddof=1) / 12**0.5, atol=1e-12)
    assert (sizes[0].T @ means.axes["degree"] == 2 * 2 * 38).all()  # every link of every graph, from both ends


@pytest.mark.parametrize("more", [{}, {"by": "node", "network": "er", "degree": 1.5, "largest_component": True}])
def test_the_axis_does_not_depend_on_the_order_of_arrival(more):
    experiment = Experiment().override(RANDOM | more | {"n": [12, 30], "replicas": 9, "each_replica": True})
    plan, snapshots = Plan(experiment, {}), []
    outcomes = [compute(plan.grid, Networks(), batch, Control()) for batch in plan]
    for seed in range(4):
        accumulator = Accumulator(experiment)
        for outcome in random.Random(seed).sample(outcomes, len(outcomes)):
            accumulator.add(outcome)
        snapshots.append(((found := accumulator.snapshot()).axes, found.values, found.averaged.values))
        np.testing.assert_equal(snapshots[-1], snapshots[0])
    labels = list(map(int, found.axes[experiment["by"]]))
    assert labels == sorted(set(labels))


def test_cells_with_impossible_shares_stay_empty():
    with pytest.warns(match="left empty"):
        result = ngtui.run(**RANDOM, n_a0=[0.2, 0.9], n_b0=0.5, replicas=3)
    assert np.isfinite(result.values["n_a"][0]).all()
    assert np.isnan(result.values["n_a"][1]).all() and np.isnan(result.values["agents"][1]).all()


def test_a_folder_grows_to_the_numbers_of_a_fresh_run():
    ngtui.run(**RANDOM, replicas=3, out="kept")
    grown, fresh = ngtui.run("kept", replicas=11), ngtui.run(**RANDOM, replicas=11)
    np.testing.assert_equal((grown.axes, grown.values), (fresh.axes, fresh.values))


def test_a_finished_folder_has_its_names_without_the_network_file():
    Path("edges.txt").write_text("".join(f"{NAMES[a]} {NAMES[b]}\n" for a, b in EDGES))
    first = ngtui.run(**EQUILIBRIUM, network="edges.txt", by="node", replicas=3, out="kept")
    Path("edges.txt").unlink()
    again = ngtui.run("kept")
    assert sorted(again.axes["node"]) == sorted(NAMES)
    np.testing.assert_equal((again.axes, again.values), (first.axes, first.values))


def test_groups_from_a_table_keep_their_names_and_their_own_audience():
    Path("people.csv").write_text("node,group\n0,town\n1,town\n2,town\n3,farm\n")
    settings = {"n": 6, "nodes": "people.csv", "target_a": "farm", "alpha": 1, "by": "group"}
    with pytest.warns(match="people.csv"):
        result = ngtui.run(**SERIES, **settings)
    at_first = {
        name: (result.values["agents"][0, place], result.values["n_b"][0, place])
        for place, name in enumerate(result.axes["group"])
    }
    assert at_first == {"town": (3, 1), "farm": (1, 0), "(no group)": (2, 1)}


def test_namesakes_and_the_ungrouped_are_told_apart():
    attributes = NodeAttributes(
        ["Ann", "Ann", "Ann (2)", "caf\udce9"], None, np.array([2, NO_GROUP, 2, 0]), ("x", "unused", "y")
    )
    graph = Graph(4, np.zeros(5, np.uint32), np.zeros(1, np.uint32), attributes=attributes)
    assert partition_of(graph, "node").labels.tolist() == ["Ann", "Ann (3)", "Ann (2)", "caf?"]
    groups = partition_of(graph, "group")
    assert groups.labels[groups.of_agent].tolist() == ["y", "(no group)", "y", "x"] and len(groups.labels) == 3


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"by": "node", "method": "meanfield"}, "tells agents apart"),
        ({"by": "degree", "measure": "cost"}, "measure=series or equilibrium"),
        ({"by": "degree", "network": "er", "degree": [4, 8]}, "an axis of that name"),
        ({"by": "group", "network": "ba"}, "needs groups"),
        ({"by": "group", "network": "karate"}, "needs groups"),
        ({"by": "node", "n": 1e7, "samples": 1e5}, "use by=degree or by=group"),
        ({"by": "node", "network": nx.path_graph(30_000), "samples": 1e4, "alpha": "0:1:64"}, "30,000 classes"),
        ({"by": ["node", "degree"]}, "by cannot be an axis"),
    ],
)
def test_what_cannot_be_divided_is_refused(settings, reason):
    with pytest.raises(ngtui.InputError, match=reason):
        ngtui.run(**{"method": "agents"} | settings, out="kept")
    assert not list(Path().glob("kept/*.batches"))
