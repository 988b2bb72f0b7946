"""Initial states and audiences that each lane draws for itself, by the rules of `agents/initial_condition.py`.

A *set* of agents has a plane for each: (agent, byte).
"""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import bind, run
from engine.compiled.randomness import Purpose, Seed, fill, scaled
from engine.compiled.simd import WORDS, aligned_zeros, load, load_widened, store, store_cut
from engine.experiment.cells import Cells
from engine.game.sides import COMMITTED, KNOWS_A, KNOWS_B
from engine.models.agents.initial_condition import given_states, priorities
from engine.models.agents.sliced import counting, lanes
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_STATE

_TOP_53_BITS = -1 << 11


@dataclass(frozen=True)
class _Sampler:
    width: int
    stream: Array

    def everywhere(self, agents: Flags) -> Array:
        """The set that has the same agents in every lane."""
        return np.take(
            lanes.planes(np.array([[False], [True]]).repeat(self.width, axis=1)), agents.view(np.uint8), axis=0
        )

    def sizes(self, members: Array) -> Integers:
        return np.asarray(counting.count(self.rows(members, members))[lanes.places_in_counts(self.width)[0]])

    def rows(self, about_a: Array, about_b: Array) -> Array:
        packed = lanes.rows(len(about_a), self.width)
        np.concatenate([about_a, about_b], axis=1, out=packed.view(np.uint8))
        return packed

    def draw(self, among: Array, wanted: Array, priority: Integers | None = None) -> Array:
        """In each lane, `wanted` members of a set: the lowest `priority` first, and among equals at random."""
        chosen = np.zeros_like(among)
        if not wanted.any():
            return chosen
        if (wanted >= self.sizes(among)).all():
            return among
        priority = np.zeros(len(among), np.int64) if priority is None else priority
        order = np.argsort(priority, kind="stable")
        ends = np.append(np.flatnonzero(np.diff(priority[order])) + 1, len(order))
        needed, left, words = aligned_zeros((3, 8 * among.shape[1]), np.uint64)
        needed[: self.width] = wanted
        run(bind(_draw, among, order, ends, needed, left, self.stream, words, chosen))
        return chosen


@inlined
def _draw(
    among: Array,
    order: Integers,
    ends: Integers,
    needed: Array,
    left: Array,
    stream: Array,
    words: Array,
    chosen: Array,
) -> None:
    """Selection sampling: take each candidate with probability needed / left. Equal priorities end at `ends`.

    A vector holds eight lanes: one bit of eight neighbouring bytes of a set.
    """
    vectors, start = among.shape[1] // WORDS, 0
    for end in ends:
        for agent in order[start:end]:
            for vector in range(vectors):
                candidates = load_widened(among, agent * vectors + vector)
                for bit in range(8):
                    store(left, bit * vectors + vector, load(left, bit * vectors + vector) + (candidates >> bit & 1))
        for agent in order[start:end]:
            fill(stream, words, len(words))
            for vector in range(vectors):
                candidates = load_widened(among, agent * vectors + vector)
                taken = candidates & 0
                for bit in range(8):
                    place, is_candidate = bit * vectors + vector, candidates >> bit & 1
                    drawn = scaled(load(words, place) & _TOP_53_BITS, load(left, place))[0]
                    takes = (drawn - load(needed, place)) >> 63 & is_candidate  # the sign says that it is the smaller
                    store(left, place, load(left, place) - is_candidate)
                    store(needed, place, load(needed, place) - takes)
                    taken = taken | takes << bit
                store_cut(chosen, agent * vectors + vector, taken)
        start = end


def own_initial_states(cells: Cells, graph: Graph, seed: Seed) -> tuple[Array, Array]:
    """The rows of the agents' sides, and the set of the committed."""
    sampler, given = _Sampler(cells.size, seed.stream(Purpose.PLACEMENT)), given_states(cells.setup, graph)
    given = np.full(graph.nodes, NO_STATE, np.uint8) if given is None else given
    knows_a, knows_b, is_committed = (sampler.everywhere(given & flag > 0) for flag in (KNOWS_A, KNOWS_B, COMMITTED))
    for_a, for_b = (np.rint(cells[name] * graph.nodes) for name in ("committed_a", "committed_b"))
    hubs_first = -graph.hub_ranks if cells.setup.placement == "hubs" else None
    committed = sampler.draw(sampler.everywhere(given & COMMITTED == 0), for_a + for_b, hubs_first)
    to_a = sampler.draw(committed, for_a)
    rest = sampler.everywhere(given == NO_STATE) & ~committed
    in_a, in_b = np.rint(np.array([cells["n_a0"], cells["n_b0"]]) * sampler.sizes(rest))
    only_a = sampler.draw(rest, in_a)
    only_b = sampler.draw(rest & ~only_a, in_b) if "AB" in cells.setup.game.sides else rest & ~only_a
    knows_a = knows_a & ~committed | to_a | rest & ~only_b
    knows_b = knows_b & ~committed | committed & ~to_a | rest & ~only_a
    return sampler.rows(knows_a, knows_b), is_committed | committed


def own_audiences(cells: Cells, graph: Graph, seed: Seed) -> list[Array]:
    """For each field, the set of those whom it reaches."""
    sampler, reached = _Sampler(cells.size, seed.stream(Purpose.AUDIENCE)), []
    for side in cells.setup.sides:
        eligible, priority = priorities(cells.setup, graph, side)
        sizes = np.rint(cells[f"audience_{side}"] * graph.nodes)
        reached.append(sampler.draw(sampler.everywhere(eligible), sizes, priority))
    return reached
