"""The initial state of every agent, and the audiences of the fields."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.errors import InputError, suggest
from engine.basics.text import printable, quoted
from engine.basics.words import shown
from engine.compiled.randomness import Purpose, Seed
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.experiment.parameters import letters
from engine.game.sides import AB, COMMITTED, STATES, A, B
from engine.game.start import SHARES, head_counts
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP, NO_STATE

_STATES = np.array(STATES, np.uint8)
_RANKINGS = {"random": 0, "hubs": -1, "leaves": 1}
"""The sign with which a target sorts agents by `Graph.hub_ranks`."""


def initial_conditions(cells: Cells, graph: Graph) -> Iterator[tuple[Flags, Callable[[Graph, Seed], Array]]]:
    """Each distinct initial condition among the cells: which cells have it, and a function that draws the agents'
    states. That function serves any replica whose graph has this size and these node attributes."""
    on_hubs, given = cells.setup.placement == "hubs", given_states(cells.setup, graph)
    rest = AB if "AB" in cells.setup.game.sides else B
    named = cells.setup.by == "node" or cells.setup.runs > 1
    keys = head_counts(cells, graph.nodes) if given is None else np.column_stack([cells[name] for name in SHARES])
    for key in map(np.array, dict.fromkeys(map(tuple, keys.tolist()))):
        assign = partial(assign_states, key, on_hubs, named)
        if given is not None:
            assign = partial(_complete_states, given, key, on_hubs, rest)
        yield (keys == key).all(axis=1), assign


def assign_states(counts: Integers, on_hubs: bool, named: bool, graph: Graph, seed: Seed) -> Array:
    """Place one cell's `head_counts` on the nodes. `named` says that results or shared pairs tell nodes apart."""
    in_order = _STATES.repeat(counts)
    # Agents that nothing tells apart need no shuffling.
    alike = graph.is_complete and graph.attributes.groups is None and graph.attributes.exposure is None and not named
    if alike or counts.max() == graph.nodes:
        return in_order
    random = seed.generator(Purpose.PLACEMENT)
    order = random.permutation(graph.nodes)
    if on_hubs and (committed := counts[:2].sum()):
        order = _hubs_first(order, committed, graph, random)
    states = np.empty(graph.nodes, np.uint8)
    states[order] = in_order
    return states


def _hubs_first(order: Integers, count: int, graph: Graph, random: np.random.Generator) -> Integers:
    """Ties stay in random order, and the two sides share the hubs at random."""
    order = order[np.argsort(-graph.hub_ranks[order], kind="stable")]
    random.shuffle(order[:count])
    random.shuffle(order[count:])
    return order


def given_states(setup: Setup, graph: Graph) -> Array | None:
    """The states that node attributes or else `start=groups` fix, and NO_STATE for the other agents."""
    stated = graph.attributes.states
    if stated is not None and "AB" not in setup.game.sides and (stated == AB).any():
        raise InputError(
            f"{quoted(graph.attributes.name_of(int(np.argmax(stated == AB))))} is given the state AB, but "
            f"game={shown(setup['game'])} has no undecided state. Give A or B, or leave it blank."
        )
    if setup.start != "groups":
        return stated
    groups = groups_of(graph, "start=groups")
    sides = np.where(groups == NO_GROUP, NO_STATE, np.where(groups % 2, B, A)).astype(np.uint8)
    return sides if stated is None else np.where(stated == NO_STATE, sides, stated)


def _complete_states(given: Array, shares: Floats, on_hubs: bool, rest: int, graph: Graph, seed: Seed) -> Array:
    """Fill in `given`. Committed shares are of all agents, on top of those given; starting shares are of the rest."""
    random, states = seed.generator(Purpose.PLACEMENT), given.copy()
    order = random.permutation(np.flatnonzero(given & COMMITTED == 0))
    for_a, for_b = np.rint(shares[:2] * graph.nodes).astype(int)
    order = _hubs_first(order, for_a + for_b, graph, random) if on_hubs else order
    states[order[:for_a]], states[order[for_a : for_a + for_b]] = A | COMMITTED, B | COMMITTED
    order = order[states[order] == NO_STATE]
    in_a, in_b = np.rint(shares[2:] * len(order)).astype(int)
    states[order[:in_a]], states[order[in_a : in_a + in_b]], states[order[in_a + in_b :]] = A, B, rest
    return states


def groups_of(graph: Graph, purpose: str) -> Array:
    if graph.attributes.groups is None:
        remedy = "Use network=sbm, nodes=FILE with a column group, or group=ATTRIBUTE."
        raise InputError(f"{purpose} needs groups. {remedy}")
    return graph.attributes.groups


def has_audiences(cells: Cells) -> bool:
    """Whether some agents are out of a field's reach."""
    return any(
        (cells[f"audience_{side}"] < 1).any() or cells.setup[f"target_{side}"] not in _RANKINGS
        for side in cells.setup.sides
    )


def audiences(cells: Cells, graph: Graph, seed: Seed) -> tuple[Integers, Integers]:
    """Ranks as (field, agent), and the audiences' sizes as (field, cell). A field reaches the ranks below its size."""
    random = seed.generator(Purpose.AUDIENCE)
    ranks, sizes = np.full((2, graph.nodes), graph.nodes), np.zeros((2, cells.size), np.int64)
    for field, side in enumerate(cells.setup.sides):
        order, (eligible, priority) = random.permutation(graph.nodes), priorities(cells.setup, graph, side)
        order = order[eligible[order]]
        order = order if priority is None else order[np.argsort(priority[order], kind="stable")]
        ranks[field, order] = np.arange(len(order))
        sizes[field] = np.minimum(np.rint(cells[f"audience_{side}"] * graph.nodes), len(order))
    return ranks, sizes


def priorities(setup: Setup, graph: Graph, side: str) -> tuple[Flags, Integers | None]:
    """Who can be in a field's audience and, unless all are equal, a number for each: the lowest come first."""
    target = setup[f"target_{side}"]
    if target not in _RANKINGS:
        return _members(graph, f"target_{side}", target), None
    return np.ones(graph.nodes, dtype=bool), _RANKINGS[target] * graph.hub_ranks if _RANKINGS[target] else None


def _members(graph: Graph, parameter: str, target: str) -> Flags:
    names, wanted = graph.attributes.group_names, target.removeprefix("group:").strip()
    alike = [name for name in names if name == wanted] or [name for name in names if letters(name) == letters(wanted)]
    if len(alike) != 1:
        known = f"the groups are {printable(', '.join(names[:12]))}" if names else "the network has no groups"
        otherwise = f"Give {', '.join(_RANKINGS)} or a group; {known}."
        remedy = suggest(wanted, [*_RANKINGS, *map(printable, names)], otherwise)
        raise InputError(f"{parameter}: there is no group {quoted(wanted)}. {remedy}")
    return np.asarray(groups_of(graph, parameter) == names.index(alike[0]))
