"""Assigns the cells, runs and replicas of a batch to kernels, in the way that costs least."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.basics.arrays import Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.models.agents.kernel_choice import SIDE_BY_SIDE_UP_TO, is_coupled, runs_at_once
from engine.models.agents.partition import partition_of
from engine.models.agents.run import Agents, single_run, start
from engine.models.agents.single.side_by_side import SideBySide
from engine.models.agents.sliced.monotone_coupling import MonotoneCoupling
from engine.models.base import AGENTS_PLAYED, DIRECTED, Demands, Replica, Taker
from engine.networks.catalogue import Networks
from engine.networks.graph import Graph
from engine.networks.size import agents_of, generated_edges, has_known_size, size_varies, solves_for_network


def sample(
    take: Taker, cells: Cells, demands: Demands, networks: Networks, seeds: Sequence[Seed], control: Control
) -> list[Replica]:
    setup = cells.setup
    if solves_for_network(setup):
        return [_replica_on_new_graphs(take, cells, networks, control, seed) for seed in seeds]
    graphs = networks.graphs(setup, seeds)
    alone = cells.size == 1 and setup.runs == 1 and not demands.searches
    alone &= setup.by == "none" and not size_varies(setup)
    if alone and len(seeds) > 1 and agents_of(setup, networks.sizes) + generated_edges(setup) <= SIDE_BY_SIDE_UP_TO:
        return _side_by_side(take, cells, list(graphs), seeds, control)
    # With `map`, a large graph is let go before the next is made.
    return list(map(partial(_replica, take, cells, demands, control), graphs, seeds))


def _details_of(graph: Graph, setup: Setup, runs: int) -> Values:
    """What a result must know about the graph, as far as that does not follow from the parameters."""
    details = {} if has_known_size(setup) else {AGENTS_PLAYED: np.full(runs, float(graph.nodes))}
    if graph.directed:
        details[DIRECTED] = np.ones(runs)
    return details


def _side_by_side(
    take: Taker, cell: Cells, graphs: list[Graph], seeds: Sequence[Seed], control: Control
) -> list[Replica]:
    def start_all(copies: Cells) -> Agents:
        return Agents(SideBySide(copies, single_run(cell), list(zip(graphs, seeds, strict=True))), control)

    values = take(cell.take(np.zeros(len(seeds), int)), start_all)
    values |= _details_of(graphs[0], cell.setup, len(seeds))
    by_replica = zip(*(each[:, None, None] for each in values.values()), strict=True)
    return [Replica(dict(zip(values, replica, strict=True))) for replica in by_replica]


def _replica_on_new_graphs(take: Taker, cells: Cells, networks: Networks, control: Control, seed: Seed) -> Replica:
    """Each trial of a search generates its graph from the replica's seed, so only one graph is held at a time."""

    def start_trial(run: int, tried: Cells) -> Agents:
        return start(tried, networks.graph(tried.setup, seed), replace(seed, run=run), control)

    runs = [take(cells, partial(start_trial, run)) for run in range(cells.setup.runs)]
    return Replica({name: np.stack([run[name] for run in runs]) for name in runs[0]})


def _replica(take: Taker, cells: Cells, demands: Demands, control: Control, graph: Graph, seed: Seed) -> Replica:
    runs, at_once = cells.setup.runs, runs_at_once(cells.setup, graph.nodes, demands)
    run_type = MonotoneCoupling if is_coupled(cells.setup, demands) else start
    parts = []
    for first in range(0, runs, at_once):
        count = min(at_once, runs - first)
        copies = cells.for_runs(count) if runs > 1 else cells
        values = take(copies, partial(run_type, graph=graph, seed=replace(seed, run=first), control=control))
        values |= _details_of(graph, cells.setup, copies.size)
        parts.append({name: each.reshape(count, cells.size, *each.shape[1:]) for name, each in values.items()})
    if len(parts) > 1:
        parts = [{name: np.concatenate([part[name] for part in parts]) for name in parts[0]}]
    return Replica(parts[0], partition_of(graph, by).labels if (by := cells.setup.class_axis) else None)
