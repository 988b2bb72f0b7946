"""Bernoulli trials in which each lane has its own probability and its own random number.

The number is never formed. It is compared with the probability one binary place at a time, each of which takes one
random bit for every lane. A place settles half of the remaining lanes, so about a dozen settle them all.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.parts import Part, bind
from engine.compiled.randomness import Purpose, Seed, advance, fill, read_state, write_state
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, load, store
from engine.game.messages import CHANCE_BITS, as_limits
from engine.models.agents.sliced.lanes import pack, rows

_USUAL_PLACES = 12
"""Up to here, going on costs less than asking whether any lane is left."""


def trials(limits: Integers, stream: Array, outcomes: Array) -> Part:
    """The part (event, first row, count) fills those rows of `outcomes`, each with an independent trial of the event.

    `limits` are (event, half of the row, lane). Narrow rows are filled four at a time.
    """
    digits = limits[:, None] >> np.arange(CHANCE_BITS, -1, -1)[:, None, None] & 1
    packed = pack(*digits.reshape(-1, *limits.shape[1:]).swapaxes(0, 1)).view(np.uint64)
    places = np.tile(packed, WORDS // packed.shape[1]).reshape(len(limits), CHANCE_BITS + 1, WORDS)
    tables = aligned_zeros((len(limits), CHANCE_BITS + 1, 2, WORDS), np.uint64)
    tables[:, :, 0], tables[:, :, 1] = ~places, places
    tables[:, :-1, 1] ^= places[:, 1:]
    depths = (digits.any(axis=(2, 3)) * np.arange(CHANCE_BITS + 1)).max(axis=1)
    return bind(_decide, tables, depths, stream, outcomes.view(np.uint64))


@inlined
def _decide(tables: Array, depths: Integers, stream: Array, rows: Array, event: int, first: int, count: int) -> None:
    """The event happens if the chance has a 1 at the first place where the two differ. Place 0 is that of the units.

    So `digit` follows the chance's digits for as long as a lane is unsettled. For each place, the table has the digit's
    complement, and whether the next digit differs.
    """
    table, depth, outcomes, state = tables[event], depths[event], rows[first:], read_state(stream)
    for index in range((count * rows.shape[1] + WORDS - 1) // WORDS):
        unsettled = load(table, 0)
        digit = ~unsettled ^ (unsettled & load(table, 1))
        for place in range(1, depth + 1):
            if place > _USUAL_PLACES and not any_bit(unsettled):
                break
            drawn, state = advance(state)
            unsettled = unsettled & (drawn ^ load(table, 2 * place))
            digit = digit ^ (unsettled & load(table, 2 * place + 1))
        store(outcomes, index, digit)
    write_state(stream, state)


@with_methods
class FullExposure(NamedTuple):
    stream: Array
    """Unused."""

    def thin(self, field: int, agent: int, outcomes: Array, row: int) -> None:
        """Keep each lane of a row with a chance that is the agent's exposure to the field."""


@with_methods
class Exposure(NamedTuple):
    limits: Integers
    """(field, agent)."""
    stream: Array
    bits: Array
    """Room for a random row at each of _USUAL_PLACES places."""

    def thin(self, field: int, agent: int, outcomes: Array, row: int) -> None:
        if self.limits[field, agent] < 1 << CHANCE_BITS:
            _thin(self, self.limits[field, agent], outcomes, row)


@inner
def _thin(exposure: Exposure, limit: int, outcomes: Array, row: int) -> None:
    unsettled, words = load(outcomes, row), exposure.bits.view(np.uint64)
    kept, place = unsettled & 0, 0
    while limit & ((1 << CHANCE_BITS - place) - 1) and any_bit(unsettled):
        if place % _USUAL_PLACES == 0:
            fill(exposure.stream, words, len(words))
        drawn = load(exposure.bits, place % _USUAL_PLACES)
        place += 1
        chance = (drawn & 0) | -(limit >> CHANCE_BITS - place & 1)
        kept, unsettled = kept | (unsettled & chance & ~drawn), unsettled & ~(chance ^ drawn)
    store(outcomes, row, kept)


def exposure_in_lanes(exposure: Floats | None, width: int, seed: Seed) -> Any:
    if exposure is None:
        return FullExposure(np.empty(0, np.uint64))
    return Exposure(as_limits(exposure), seed.stream(Purpose.EXTRA_BITS), rows(_USUAL_PLACES, width).reshape(-1))
