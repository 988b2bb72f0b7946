"""Messages in lanes that each draw their own random numbers.

Lanes on different timetables use one set of draws, each its own bits of it. The set is replaced when a lane that has
heard it once is due to hear another message.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.randomness import Purpose, Seed, fill_all
from engine.compiled.simd import any_bit, load, load_half, store, swap_halves
from engine.models.agents.sliced.chances import exposure_in_lanes, trials
from engine.models.agents.sliced.lanes import as_words, pack, rows
from engine.models.agents.sliced.messages.hearing import Hearers, by_half
from engine.models.agents.sliced.observers.base import LOG_ROWS

_AGENTS_AT_ONCE = LOG_ROWS // 3
"""An agent may be logged in each of three passes."""

_A_FIRST, _B, _A_LAST, _A_ALONE = range(4)
"""The passes over a chunk of agents."""


class _LaneDraws(NamedTuple):
    """The present set of draws, as the rows that `Hearers.hear` takes."""

    masks: Array
    """First those of field A, then those of field B."""
    paired: bool
    """Whether each field has one effectiveness for both steps. Half a row then serves an agent."""
    first_rows: Integers
    """(field, chunk of agents). A field with one timetable keeps only the present chunk, so its entries are equal."""
    order: Array
    """A random row for each agent of a chunk, which orders coinciding messages."""


class OwnMessages:
    def __init__(self, limits: Integers, clocks: Array, agents: int, exposure: Floats | None, seed: Seed) -> None:
        """`limits` are in the order of `Cells.rates`, and `clocks` those of the lanes' timetable."""
        width, halves, stream = len(limits), by_half(limits), seed.stream(Purpose.MESSAGES)
        paired = bool(exposure is None and (halves[:, 0] == halves[:, 1]).all())
        chunks = np.arange(-(-agents // _AGENTS_AT_ONCE)) * (clocks != clocks[0]).any(axis=0)[:, None]
        chunks[1] += chunks[0, -1] + 1
        size, order = _AGENTS_AT_ONCE >> paired, rows(_AGENTS_AT_ONCE, width)
        self._draws = _LaneDraws(rows(int(chunks[1, -1] + 1) * size, width), paired, chunks * size, order)
        exposed = exposure_in_lanes(exposure, width, seed)
        self._draw_masks = bind(_draw_masks, self._draws, trials(halves, stream, self._draws.masks), exposed)
        self._draw_order = bind(fill_all, stream, as_words(order))
        self._heard_by, self._wanted = pack(np.ones((2, width), dtype=bool)), rows(1, width)
        """For each field the lanes that have heard its present set of draws, and the lanes that are still wanted."""
        self._streams = stream, exposed.stream

    def resume_from(self, wider: "OwnMessages") -> None:
        self._streams[0][:], self._streams[1][:] = wider._streams

    def restrict_to(self, wanted: Flags, limits: Integers) -> None:
        self._wanted[:] = pack(wanted[None])

    def broadcast(self, hearers: Hearers) -> Part:
        steps = self._draw_masks, self._draw_order, bind(_deliver, hearers, self._draws), hearers.after_hearings
        return bind(_broadcast, hearers.recipients, self._heard_by, self._wanted, len(hearers.notebooks), *steps)


@inlined
def _broadcast(
    recipients: Array, heard_by: Array, wanted: Array, agents: int,
    draw_masks: Part, draw_order: Part, deliver: Part, after_hearings: Part,
) -> None:  # fmt: skip
    """Where messages coincide there are three passes: A in the lanes that hear it first, B, and A in the rest."""
    speaking = to_draw = 0
    for field in range(2):
        hearing, heard = load(recipients, field) & load(wanted, 0), load(heard_by, field)
        speaking |= any_bit(hearing) << field
        if any_bit(hearing & heard):
            to_draw, heard = to_draw | 1 << field, heard & 0
        store(heard_by, field, heard | hearing)
    coincide = speaking == 3 and any_bit(load(recipients, 0) & load(recipients, 1))
    for start in range(0, agents if speaking else 0, _AGENTS_AT_ONCE):
        count, logged = min(_AGENTS_AT_ONCE, agents - start), 0
        if coincide:
            call(draw_order)
        for turn in range(3 if coincide else 2):
            if to_draw >> turn & 1:
                call(draw_masks, turn, start, count)
            if speaking >> turn % 2 & 1:
                call(deliver, turn if coincide or turn else _A_ALONE, start, logged)
                logged += count
        call(after_hearings, logged)


@inlined
def _draw_masks(draws: _LaneDraws, decide: Part, exposure: Any, field: int, start: int, count: int) -> None:
    first = draws.first_rows[field, start // _AGENTS_AT_ONCE]
    call(decide, field, first, (count + draws.paired) >> draws.paired)
    for index in range(count):
        exposure.thin(field, start + index, draws.masks, first + index)


@inlined
def _deliver(hearers: Hearers, draws: _LaneDraws, turn: int, start: int, logged: int) -> None:
    """To one chunk of agents. The usual turns get loops of their own, which the compiler makes far shorter."""
    if turn == _A_ALONE:
        _take_turn(hearers, draws, _A_ALONE, start, logged)
    elif turn == _B:
        _take_turn(hearers, draws, _B, start, logged)
    else:
        _take_turn(hearers, draws, turn, start, logged)


@inlined
def _take_turn(hearers: Hearers, draws: _LaneDraws, turn: int, start: int, logged: int) -> None:
    field = int(turn == _B)
    masks, hearing = draws.masks[draws.first_rows[field, start // _AGENTS_AT_ONCE] :], load(hearers.recipients, field)
    for index in range(min(_AGENTS_AT_ONCE, len(hearers.notebooks) - start)):
        moved = (load_half(masks, index) if draws.paired else load(masks, index)) & hearing
        if turn != _A_ALONE and turn != _B:
            bits = load(draws.order, index)
            moved = moved & (bits ^ swap_halves(bits) ^ -(turn == _A_LAST))
        hearers.hear(field, start + index, moved, logged + index)
