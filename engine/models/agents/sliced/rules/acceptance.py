"""In which lanes a slot has its effect. Under `agreement` an interaction may have none, and so may a steady field."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.game.messages import as_limits
from engine.models.agents.pairs.uniform import BLOCK, COIN, LISTENER, SILENT
from engine.models.agents.pairs.varied import ACCEPTANCE, HEARS_B, hearings
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.chances import exposure_in_lanes, trials
from engine.models.agents.sliced.levels import FINE_BITS, UNSETTLED, level_of, nest
from engine.models.agents.sliced.messages.hearing import by_half

_EVENTS = 3
"""The kinds of slot that act only with some probability: an interaction, a hearing of field A, and one of field B."""


class Acceptance(NamedTuple):
    rows: Array
    row_of_slot: Array
    """Which of `rows` has the lanes in which the slot has its effect."""
    decide: Part
    """(first slot, count). It brings both up to date for a stretch."""


def _event_limits(cells: Cells) -> Integers:
    """(event, half of the row, lane). A hearing's own half has the limit for forgetting, the other for learning."""
    return np.array([[as_limits(cells["agreement"])] * 2, *by_half(as_limits(hearings(cells)[1]))[:, ::-1]])


def shared_acceptance(cells: Cells, drawn: Array) -> Acceptance:
    """A slot's one random number decides for all lanes: see `levels`."""
    sorted_limits, level_of_bucket, rows = nest(*_event_limits(cells))
    row_of_slot = np.zeros(BLOCK, np.uint32)
    decide = bind(_find_levels, sorted_limits, level_of_bucket, drawn, row_of_slot)
    return Acceptance(rows.reshape(sorted_limits.size, -1), row_of_slot, decide)


@inlined
def _find_levels(
    sorted_limits: Integers, level_of_bucket: Array, drawn: Array, row_of_slot: Array, first: int, count: int
) -> None:
    for slot in range(np.uint64(first), np.uint64(first + count)):
        event, draw = np.uint64(max(int(drawn[COIN, slot]) - SILENT, 0)), drawn[ACCEPTANCE, slot]
        level = np.int64(level_of_bucket[event, draw >> np.uint32(FINE_BITS)])
        if level == UNSETTLED:
            level = level_of(sorted_limits[event], np.int64(draw))
        row_of_slot[slot] = np.int64(event) * sorted_limits.shape[1] + level


def own_acceptance(cells: Cells, drawn: Array, exposure: Floats | None, seed: Seed) -> Acceptance:
    """Each lane decides for itself: see `chances`. Each event has room for the rows of a whole block."""
    rows, row_of_slot = lanes.rows(_EVENTS * BLOCK, cells.size), np.zeros(BLOCK, np.uint32)
    decide = trials(_event_limits(cells), seed.stream(Purpose.ACCEPTANCE), rows)
    exposed = exposure_in_lanes(exposure, cells.size, seed)
    return Acceptance(rows, row_of_slot, bind(_decide_block, decide, exposed, drawn, rows, row_of_slot))


@inlined
def _decide_block(decide: Part, exposure: Any, drawn: Array, rows: Array, row_of_slot: Array, first_slot: int) -> None:
    if first_slot:
        return
    for event in range(_EVENTS):
        first, count = event * BLOCK, 0
        for slot in range(BLOCK):
            is_one = max(int(drawn[COIN, slot]) - SILENT, 0) == event
            row_of_slot[slot] = first + count if is_one else row_of_slot[slot]
            count += is_one
        call(decide, event, first, count)
    for slot in range(BLOCK):
        if drawn[COIN, slot] > SILENT:
            field, agent = int(drawn[COIN, slot] == HEARS_B), np.int64(drawn[LISTENER, slot])
            exposure.thin(field, agent, rows, row_of_slot[slot])
