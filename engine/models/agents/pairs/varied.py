"""Pairs for the variants of the game, mixed with the hearings of steady fields.

Each slot of a block is a hearing with a fixed probability, and otherwise an interaction. So the two come in random
order, as they would if each had a Poisson clock.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import Seed, fill
from engine.compiled.simd import wide_product
from engine.experiment.cells import Cells
from engine.game.messages import CHANCE_BITS
from engine.game.rule import PAPER, UPDATES
from engine.models.agents.kernel_choice import has_own_noise
from engine.models.agents.pairs.uniform import BLOCK, COIN, LISTENER, SILENT, SPEAKER, draw_speakers
from engine.models.agents.pairs.weighted import speaker_first
from engine.networks.alias import choose
from engine.networks.graph import Graph

ACCEPTANCE, BYSTANDER = 3, 4
"""Further rows of a block: a draw of CHANCE_BITS bits that decides whether a slot has its effect, and a uniformly
chosen agent, who hears the field or is sampled for time averages."""
HEARS_A, HEARS_B = SILENT + 1, SILENT + 2
"""Further values of the coin. Speaker and listener are then the same agent."""
COINS = HEARS_B + 1
NEVER_ACCEPTED = 1 << CHANCE_BITS
"""A draw that is below no limit."""

_SELECTIONS = ("speaker", "listener", "link")
_BY_LISTENER, _BY_LINK = 1, 2
_WHOLE_WORD = 2.0**63


class _Links(NamedTuple):
    """For `selection=link`; otherwise there are no speakers."""

    speakers: Array
    listeners: Array
    table: Array
    """An alias table over them, or empty where all are equally likely."""


@with_methods
class VariedPairs(NamedTuple):
    plain: Any
    """Draws someone uniformly, and then a partner. For `selection=listener` it is given the reversed graph."""
    selection: int
    links: _Links
    exposure: Array
    """(field, agent), or empty if everyone's is 1."""
    hearing_below: Array
    """A slot is a hearing of field A if 63 random bits fall below the first, and of B if only below the second."""
    drawn: Array
    clock: Integers
    """As in `UniformPairs`. Hearings do not advance it."""
    cursor: Integers
    """The next slot."""

    def next_stretch(self, step: int, until: int) -> tuple[int, int]:
        """A stretch ends right after interaction number `until` − 1. The hearings that follow belong to the next."""
        if self.cursor[0] == BLOCK:
            _draw_block(self)
        first, last = self.cursor[0], BLOCK
        if self.clock[BLOCK] - self.clock[first] >= until - step:
            last = first + until - step
            while self.clock[last] - self.clock[first] < until - step:
                last += 1
        self.cursor[0] = last
        return first, last - first

    def is_interaction(self, slot: int) -> bool:
        return bool(self.drawn[COIN, slot] <= SILENT)


def is_papers_game(cells: Cells, graph: Graph) -> bool:
    """Whether the kernels' faster form for the paper's game applies."""
    setup = cells.setup
    plain_rule = UPDATES[setup["update"]] == PAPER and bool((cells["agreement"] == 1).all())
    return plain_rule and has_plain_pairs(cells, graph)


def has_plain_pairs(cells: Cells, graph: Graph) -> bool:
    """Whether every slot is an interaction, whose speaker is drawn first. On a complete graph all selections agree."""
    return cells.setup["timing"] == "pulsed" and (cells.setup["selection"] == "speaker" or graph.is_complete)


def hearings(cells: Cells) -> tuple[Floats, Floats]:
    """Of steady fields: each one's hearings per interaction, and the probabilities that they act, as in `Cells.rates`.

    Hearings that could move nobody are left out, and the probabilities raised to match. A search keeps them, so that
    its random numbers do not depend on the effectiveness, and so do lanes with their own noise.
    """
    if cells.setup["timing"] == "pulsed":
        return np.zeros(2), np.zeros_like(cells.rates)
    frequency = frequencies(cells)
    keeps_all = cells.setup.solved or (cells.size > 1 and has_own_noise(cells.setup))
    rates = (frequency if keeps_all else cells.strengths * frequency).max(axis=0)
    return rates, cells.rates * frequency.repeat(2, axis=1) / np.maximum(rates, 1e-300).repeat(2)


def frequencies(cells: Cells) -> Floats:
    """(cell, field). That of an absent field B is 0."""
    return np.asarray(1 / np.column_stack([cells["tau_a"], cells["tau_b"]]) * [1, cells.setup["fields"] == 2])


def varied_pairs(cells: Cells, graph: Graph, seed: Seed, exposure: Floats | None) -> VariedPairs:
    selection = 0 if graph.is_complete else _SELECTIONS.index(cells.setup["selection"])
    plain = speaker_first(graph.reversed if selection == _BY_LISTENER else graph, seed, rows=BYSTANDER + 1)
    links = _Links(np.empty(0, np.uint32), graph.neighbours, np.empty((0, 3), np.uint32))
    if selection == _BY_LINK:
        links = _Links(graph.speakers, graph.neighbours, links.table if graph.weights is None else graph.link_table)
    rates = hearings(cells)[0]
    hearing_below = (rates.cumsum() / (1 + rates.sum()) * _WHOLE_WORD).astype(np.uint64)
    exposure = np.empty((2, 0)) if exposure is None else exposure
    clock, cursor = np.arange(BLOCK + 1), np.full(1, BLOCK)
    return VariedPairs(plain, selection, links, exposure, hearing_below, plain.drawn, clock, cursor)


@inlined
def _draw_links(pairs: VariedPairs) -> None:
    drawn, words, links = pairs.drawn, pairs.plain.words, pairs.links
    draw_speakers(pairs.plain.stream, len(links.speakers), words, drawn)  # here they are the numbers of links
    for slot in range(BLOCK if len(links.table) else 0):
        drawn[SPEAKER, slot] = choose(links.table, np.uint64(drawn[SPEAKER, slot]), words[slot])
    for slot in range(BLOCK):
        link = drawn[SPEAKER, slot]
        drawn[SPEAKER, slot], drawn[LISTENER, slot] = links.speakers[link], links.listeners[link]


@inner
def _draw_block(pairs: VariedPairs) -> None:
    drawn, words, steady = pairs.drawn, pairs.plain.words, pairs.hearing_below[1] > 0
    if len(pairs.links.speakers):
        _draw_links(pairs)
    else:
        pairs.plain.draw()
    for slot in range(BLOCK if pairs.selection == _BY_LISTENER else 0):
        drawn[SPEAKER, slot], drawn[LISTENER, slot] = drawn[LISTENER, slot], drawn[SPEAKER, slot]
    fill(pairs.plain.stream, words, np.int64(BLOCK * (1 + steady)))  # type: ignore[arg-type]
    for slot in range(BLOCK):
        agent, rest = wide_product(words[slot], pairs.plain.nodes)
        drawn[BYSTANDER, slot], drawn[ACCEPTANCE, slot] = agent, rest >> np.uint64(64 - CHANCE_BITS)
    if steady:
        _add_hearings(pairs, words[BLOCK:])
    pairs.cursor[0] = 0


@inlined
def _add_hearings(pairs: VariedPairs, words: Array) -> None:
    drawn, below_a, below_b = pairs.drawn, pairs.hearing_below[0], pairs.hearing_below[1]
    speakers, listeners, coins, bystanders = drawn[SPEAKER], drawn[LISTENER], drawn[COIN], drawn[BYSTANDER]
    for slot in range(BLOCK):
        word, agent = words[slot] >> np.uint64(1), bystanders[slot]
        speaker, listener, coin = speakers[slot], listeners[slot], coins[slot]
        hears = word < below_b
        speakers[slot], listeners[slot] = agent if hears else speaker, agent if hears else listener
        coins[slot] = np.uint32(HEARS_B - (word < below_a)) if hears else coin
    for slot in range(BLOCK if pairs.exposure.shape[1] else 0):
        if coins[slot] > SILENT:  # dividing the draw by the exposure is the same as multiplying the limit by it
            exposure = pairs.exposure[coins[slot] - HEARS_A, bystanders[slot]]
            drawn[ACCEPTANCE, slot] = min((drawn[ACCEPTANCE, slot] + 0.5) / exposure, NEVER_ACCEPTED)
    interactions = 0
    for slot in range(BLOCK):
        interactions += coins[slot] <= SILENT
        pairs.clock[slot + 1] = interactions
