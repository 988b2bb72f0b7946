"""The observer that finds, for each lane, the exact interaction or message at which the lead reaches a boundary.

The rule logs steps (see `rule.py`), which are counted a stretch at a time. Only a lane that has taken enough to reach a
boundary is replayed one by one.

A lane's *room* is the number of steps that it can take without reaching a boundary: in A's half of a row towards the
upper one, and in B's half towards the lower. It is kept in bit planes (see `counting.py`), the last for the sign.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import any_bit, load, store, swap_halves
from engine.models.agents.loop import DONE, FROZEN, GO_ON, Moment, Observer
from engine.models.agents.population import NO_BOUNDARY, Passage, finish
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.counting import LOG_ROWS, add_bits, plane_counter
from engine.models.agents.sliced.lanes import A_HALF, B_HALF

_COUNTING_DEPTH = 12
"""Enough planes for a whole log."""
_WATCHED, _NEAR = range(2)
"""Two rows of marks, set in a boundary's half: the running lanes, and those whose last steps may have reached it."""
_SOME_ARE_NEAR = -1
_AFTER_MESSAGE = -1
"""In place of the first slot of a stretch."""


class _Lanes(NamedTuple):
    """What it takes to examine lanes one by one. Rows are given as (row, half, byte), which suits both widths."""

    planes: Array
    marks: Array
    log: Array
    step_rows: int
    """Those of the log for each slot."""
    recipients: Array
    """(field, byte)."""
    clock: Integers
    last_event: Floats
    passage: Passage


class BoundaryWatch:
    def __init__(
        self, sides: Array, log: Array, step_rows: int, clock: Integers, now: Moment, passage: Passage, skips: bool
    ) -> None:
        """`skips` lets the kernel skip ahead while everyone is on side B in all the lanes that run."""
        agents, width, has_lower = len(sides), len(passage.running), passage.lower != -NO_BOUNDARY
        upper, lower = np.clip([passage.upper, passage.lower], -agents - 1, agents + 1).tolist()
        depth = max((2 * agents + LOG_ROWS + 2).bit_length(), _COUNTING_DEPTH) + 1
        planes, steps, marks = (lanes.rows(count, width) for count in (depth, depth, 2))

        def in_every_lane(in_a_half: int, in_b_half: int) -> Array:
            bits = np.array([in_a_half, in_b_half])[:, None, None] >> np.arange(depth)[:, None] & 1
            return lanes.pack(*bits.repeat(width, axis=2))

        # With one boundary only, a lane that is this far from it has nobody left who knows A.
        frozen = in_every_lane(upper - 1 + agents, 0)[: None if skips and not has_lower else 0]
        status = np.zeros(1, np.int64)
        take_steps = bind(_take_steps, planes, steps, marks, frozen, passage.stops, status)
        count_sides, count_log = (plane_counter(rows, steps, _COUNTING_DEPTH) for rows in (sides, log))
        as_bytes = lanes.halves(planes), lanes.halves(marks), lanes.halves(log)
        one_by_one = _Lanes(*as_bytes, step_rows, now.recipients.view(np.uint8), clock, now.last_event, passage)
        words, examine = map(lanes.as_words, (planes, in_every_lane(upper - 1, -lower - 1))), bind(_examine, one_by_one)
        self.observer = Observer(
            begin=bind(_begin, one_by_one, *words, count_sides, take_steps, agents),
            after_interactions=bind(_after_interactions, step_rows, count_log, take_steps, examine),
            after_message=bind(_after_message, status, examine),
        )
        self.count_hearings = bind(_count_hearings, count_log, take_steps)


@inlined
def _take_steps(planes: Array, counted: Array, marks: Array, frozen: Array, stops: int, status: Integers) -> int:
    """Steps towards a boundary use up room, and steps towards the other make room. The counts are reset to zero.

    Returns _SOME_ARE_NEAR, or else what the observer may say after a stretch, and leaves that in `status` too.
    """
    watched = load(marks, _WATCHED)
    least = carry = differs = watched & 0
    no_borrow = ~carry
    for place in range(len(planes)):
        steps = load(counted, place)
        least, no_borrow = add_bits(load(planes, place), ~steps, no_borrow)
        room, carry = add_bits(least, swap_halves(steps), carry)
        store(planes, place, room)
        store(counted, place, steps & 0)
        if len(frozen):
            differs = differs | (room ^ load(frozen, place))
    store(marks, _NEAR, least & watched)  # the sign of the room, had all steps towards the boundary come first
    if any_bit(least & watched):
        status[0] = _SOME_ARE_NEAR
    elif stops and not any_bit(watched):
        status[0] = DONE
    else:
        status[0] = FROZEN if len(frozen) and not any_bit(differs & watched) else GO_ON
    return status[0]  # type: ignore[no-any-return]


@inlined
def _begin(rows: _Lanes, planes: Array, at_tie: Array, count_sides: Part, take_steps: Part, agents: int) -> None:
    """The lead is the number who know A minus the number who know B, so sides count as steps away from a tie."""
    watched, size = rows.marks[_WATCHED], rows.marks.shape[2]
    for byte in range(size):
        running = 0
        for lane in range(byte, len(rows.passage.running), size):
            running |= rows.passage.running[lane] << lane // size
        watched[A_HALF, byte], watched[B_HALF, byte] = running, running * (rows.passage.lower != -NO_BOUNDARY)
    for word in range(len(planes)):
        planes[word] = at_tie[word]
    for first in range(0, agents, LOG_ROWS):
        call(count_sides, first, min(LOG_ROWS, agents - first))
        call(take_steps)


@inlined
def _after_interactions(
    step_rows: int, count_log: Part, take_steps: Part, examine: Part, first: int, count: int, step: int
) -> int:
    call(count_log, 0, step_rows * count)
    status: int = call(take_steps)
    if status == _SOME_ARE_NEAR:
        call(examine, first, count, step)
        status = call(take_steps)  # there are none, but some lanes may have finished
    return status


@inlined
def _count_hearings(count_log: Part, take_steps: Part, count: int) -> None:
    call(count_log, 0, count)
    call(take_steps)


@inlined
def _after_message(status: Integers, examine: Part, step: int) -> None:
    if status[0] == _SOME_ARE_NEAR:
        call(examine, _AFTER_MESSAGE, 0, step)


@inlined
def _examine(rows: _Lanes, first: int, count: int, step: int) -> None:
    """Finish those of the lanes near a boundary that reached it in the last stretch, or with the last message."""
    size = rows.marks.shape[2]
    for byte in range(size):
        near = rows.marks[_NEAR, A_HALF, byte] | rows.marks[_NEAR, B_HALF, byte]
        for bit in range(8 if near else 0):
            if near >> bit & 1:
                room_up, room_down = _room(rows, A_HALF, byte, bit), _room(rows, B_HALF, byte, bit)
                if first == _AFTER_MESSAGE:
                    # A lane that starts on a boundary must wait for a message of its own, not for another lane's.
                    has_heard = (rows.recipients[0, byte] | rows.recipients[1, byte]) >> bit & 1
                    reached, at_upper = step if has_heard and (room_up < 0 or room_down < 0) else -1, room_up < 0
                else:
                    slots, at_upper = _replay(rows, byte, bit, count, room_up, room_down)
                    reached = step + rows.clock[first + slots] - rows.clock[first] if slots else -1
                if reached >= 0:
                    finish(rows.passage, bit * size + byte, reached, rows.last_event[0], at_upper)
                    rows.marks[_WATCHED, A_HALF, byte] &= ~(1 << bit)
                    rows.marks[_WATCHED, B_HALF, byte] &= ~(1 << bit)


@inlined
def _room(rows: _Lanes, half: int, byte: int, bit: int) -> int:
    """Of one lane, as a number."""
    room, depth = 0, len(rows.planes)
    for place in range(depth):
        room |= np.int64(rows.planes[place, half, byte] >> bit & 1) << place  # type: ignore[assignment]
    sign = room >> depth - 1
    return room - (sign << depth) if rows.marks[_WATCHED, half, byte] >> bit & 1 else NO_BOUNDARY


@inlined
def _replay(rows: _Lanes, byte: int, bit: int, count: int, room_up: int, room_down: int) -> tuple[int, bool]:
    """Undo a lane's steps. Returns after how many slots it was first on a boundary, or 0, and whether on the upper."""
    slots, at_upper = 0, False
    for slot in range(count, 0, -1):
        if room_up < 0 or room_down < 0:
            slots, at_upper = slot, room_up < 0
        for row in range(np.uint64(rows.step_rows * (slot - 1)), np.uint64(rows.step_rows * slot)):
            gain = np.int64(rows.log[row, A_HALF, byte] >> bit & 1) - np.int64(rows.log[row, B_HALF, byte] >> bit & 1)
            room_up, room_down = room_up + gain, room_down - gain  # type: ignore[assignment]
    return slots, at_upper
