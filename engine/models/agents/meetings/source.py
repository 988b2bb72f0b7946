"""A source of meetings: the pairs of a graph, with their draws, mixed with the hearings of steady fields.

Each slot is a hearing with a fixed probability, and otherwise an interaction. So the two come in random order, as they
would if each had a Poisson clock.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Part, bind, call
from engine.compiled.randomness import Purpose, Seed, fill, fill_draws
from engine.compiled.simd import aligned_zeros
from engine.game.table import CERTAIN, CHANCE_BITS, Table
from engine.models.agents.meetings.block import (
    BLOCK,
    BYSTANDER,
    DRAW,
    HEARS_A,
    HEARS_B,
    KIND,
    LISTENER,
    LONE_DRAW,
    MEETING,
    PADDED,
    ROWS,
    SILENT,
    SPEAKER,
)
from engine.models.agents.meetings.uniform import draw_pairs, draw_uniformly
from engine.models.agents.meetings.weighted import draw_links, draw_weighted_pairs
from engine.networks.graph import Graph

NO_EXPOSURES = np.empty((2, 0))
"""In place of the exposures as (field, agent), where everyone's is 1."""
_NO_WEIGHTS = np.empty((0, 3), np.uint32)
_EVERY_SLOT = np.arange(BLOCK + 1)


class Meetings(NamedTuple):
    drawn: Array
    """The present block: (row, slot)."""
    clock: Integers
    """The number of interactions in the block before each slot, and in all."""
    cursor: Integers
    """One number: the next slot."""
    stream: Array
    words: Array
    """Room for two random words to a slot."""
    draw_pairs: Part
    draw_the_rest: Part

    def memory(self) -> list[Array]:
        """The arrays that decide which meetings come next."""
        return [self.drawn, self.clock, self.cursor, self.stream]


def exposures_on(graph: Graph) -> Floats:
    """(field, agent), or NO_EXPOSURES."""
    given = graph.attributes.exposure
    return NO_EXPOSURES if given is None else np.ascontiguousarray(given)


def meetings_on(graph: Graph, selection: str, table: Table, exposure: Floats, seed: Seed) -> Meetings:
    selection = "speaker" if graph.is_complete else selection  # there they all agree
    stream, words = seed.stream(Purpose.PAIRS), np.empty(2 * BLOCK, np.uint64)
    drawn, clock = aligned_zeros((ROWS, PADDED), np.uint32), _EVERY_SLOT.copy()
    extras = NOTHING
    if selection != "speaker" or table.moves_alone or table.hearings.any():
        hearing_below = (table.hearings.cumsum() / (1 + table.hearings.sum()) * 2.0**63).astype(np.uint64)
        swaps = int(selection == "listener")
        extras = bind(_add_bystanders, graph.nodes, swaps, hearing_below, exposure, clock, stream, words, drawn)
    pairs = pairs_on(graph, selection, stream, words, drawn)
    return Meetings(drawn, clock, np.full(1, BLOCK), stream, words, pairs, extras)


def pairs_on(graph: Graph, selection: str, *block: Array) -> Part:
    """The part that draws a block's pairs, with the stream, the words and the rows of a `Meetings`."""
    graph = graph.reversed if selection == "listener" and not graph.is_complete else graph
    if selection == "link" and not graph.is_complete and len(graph.speakers):
        table = _NO_WEIGHTS if graph.weights is None else graph.link_table
        return bind(draw_links, graph.speakers, graph.neighbours, table, *block)
    if graph.weights is None:
        return bind(draw_pairs, graph.nodes, graph.offsets, graph.neighbours, *block)
    return bind(draw_weighted_pairs, graph.nodes, graph.offsets, *graph.partner_tables, *block)


@inlined
def draw_block(meetings: Meetings) -> None:
    kinds = meetings.drawn[KIND]
    for slot in range(BLOCK):
        kinds[slot] = MEETING
    call(meetings.draw_pairs)
    fill_draws(meetings.stream, meetings.drawn[DRAW], BLOCK)
    call(meetings.draw_the_rest)
    meetings.cursor[0] = 0


@inlined
def next_stretch(meetings: Meetings, interactions: int) -> tuple[int, int]:
    """The first slot and the number of slots. It ends with the block, or right after that many interactions."""
    first, last, clock = meetings.cursor[0], BLOCK, meetings.clock
    if clock[BLOCK] - clock[first] >= interactions:
        last = first + interactions
        while clock[last] - clock[first] < interactions:
            last += 1
    meetings.cursor[0] = last
    return first, last - first


@inlined
def _add_bystanders(
    nodes: int, swaps: int, hearing_below: Array, exposure: Floats, clock: Integers,
    stream: Array, words: Array, drawn: Array,
) -> None:  # fmt: skip
    """A slot is a hearing of A if 63 random bits are below the first of `hearing_below`, else of B if the second."""
    speakers, listeners, kinds, bystanders = drawn[SPEAKER], drawn[LISTENER], drawn[KIND], drawn[BYSTANDER]
    for slot in range(BLOCK if swaps else 0):  # listeners were drawn first, as the speakers of the reversed graph
        speakers[slot], listeners[slot] = listeners[slot], speakers[slot]
    draw_uniformly(stream, nodes, bystanders, words)
    for slot in range(BLOCK):
        drawn[LONE_DRAW, slot] = words[slot] >> np.uint64(64 - CHANCE_BITS)
    below_a, below_b = hearing_below[0], hearing_below[1]
    if below_b == 0:
        return
    fill(stream, words, BLOCK)
    for slot in range(BLOCK):
        word, agent = words[slot] >> np.uint64(1), bystanders[slot]
        speaker, listener, kind = speakers[slot], listeners[slot], kinds[slot]
        hears = word < below_b
        speakers[slot], listeners[slot] = agent if hears else speaker, agent if hears else listener
        kinds[slot] = np.uint32(HEARS_B - (word < below_a)) if hears else kind
    for slot in range(BLOCK if exposure.shape[1] else 0):
        if (
            kinds[slot] > SILENT
            and drawn[LONE_DRAW, slot] >= CERTAIN * exposure[kinds[slot] - HEARS_A, listeners[slot]]
        ):
            drawn[DRAW, slot] = CERTAIN  # the agent misses it
    interactions = 0
    for slot in range(BLOCK):
        interactions += kinds[slot] <= SILENT
        clock[slot + 1] = interactions
