"""The observer that finds, for each lane, the exact interaction or message at which the lead reaches a boundary.

A step is one agent going from B to AB or from AB to A, or the reverse, so it changes the lead by one. Steps are logged
and counted a stretch at a time. Only a lane that has taken enough to reach a boundary is replayed one by one.

A lane's *room* is the number of steps that it can take without reaching a boundary: in A's half of a row towards the
upper one, and in B's half towards the lower. It is kept in bit planes (see `counting.py`), the last for the sign.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import any_bit, load, store, swap_halves
from engine.models.agents.population import NO_BOUNDARY, PassageState
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.counting import PLANES, add_bits, plane_counter
from engine.models.agents.sliced.lanes import A_HALF, B_HALF
from engine.models.agents.sliced.observers.base import DONE, FROZEN, GO_ON, LOG_ROWS, STEPS, Moment, Observer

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
    recipients: Array
    clock: Integers
    last_event: Floats
    passage: PassageState


class BoundaryWatch:
    def __init__(self, notebooks: Array, log: Array, clock: Integers, now: Moment, passage: PassageState) -> None:
        self._agents, self._width, self._passage = len(notebooks), len(passage.running), passage
        self._upper, lower = np.clip([passage.upper, passage.lower], -self._agents - 1, self._agents + 1).tolist()
        depth = max((2 * self._agents + LOG_ROWS + 2).bit_length(), PLANES) + 1
        self._planes, self._steps, self._marks = (lanes.rows(count, self._width) for count in (depth, depth, 2))
        self._at_tie = self._as_planes(self._upper - 1, -lower - 1)
        self._count_notebooks, self._count_log = plane_counter(notebooks, self._steps), plane_counter(log, self._steps)
        planes, marks, steps, heard = map(
            lanes.as_bytes, (self._planes, self._marks, log, now.recipients.reshape(2, -1))
        )
        self._examine = bind(_examine, _Lanes(planes, marks, steps, heard, clock, now.last_event, passage))

    def observer(self, stops: bool, skips: bool) -> Observer:
        """`stops` lets the kernel return once all lanes have finished, and `skips` skip ahead while nobody knows A."""
        # With one boundary only, a lane that is this far from it has nobody left who knows A.
        frozen = self._as_planes(self._upper - 1 + self._agents, 0)[: None if skips and not self._has_lower else 0]
        status = np.zeros(1, np.int64)
        take_steps = bind(_take_steps, self._planes, self._steps, self._marks, frozen, int(stops), status)
        words = lanes.as_words(self._planes), lanes.as_words(self._at_tie)
        return Observer(
            logs=STEPS,
            begin=bind(_begin, *words, self._count_notebooks, take_steps, self._agents),
            after_interactions=bind(_after_interactions, self._count_log, take_steps, self._examine),
            after_hearings=bind(_after_hearings, self._count_log, take_steps),
            after_message=bind(_after_message, status, self._examine),
        )

    def follow(self, running: Flags) -> None:
        self._marks[_WATCHED] = lanes.pack(running[None], running[None] & self._has_lower)

    @property
    def _has_lower(self) -> bool:
        return self._passage.lower != -NO_BOUNDARY

    def _as_planes(self, in_a_half: int, in_b_half: int) -> Array:
        """The same two numbers in every lane."""
        bits = np.array([in_a_half, in_b_half])[:, None, None] >> np.arange(len(self._planes))[:, None] & 1
        return lanes.pack(*bits.repeat(self._width, axis=2))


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
def _begin(planes: Array, at_tie: Array, count_notebooks: Part, take_steps: Part, agents: int) -> None:
    """The lead is the number who know A minus the number who know B, so notebooks count as steps away from a tie."""
    for word in range(len(planes)):
        planes[word] = at_tie[word]
    for first in range(0, agents, LOG_ROWS):
        call(count_notebooks, first, min(LOG_ROWS, agents - first))
        call(take_steps)


@inlined
def _after_interactions(count_log: Part, take_steps: Part, examine: Part, first: int, count: int, step: int) -> int:
    call(count_log, 0, 2 * count)
    status: int = call(take_steps)
    if status == _SOME_ARE_NEAR:
        call(examine, first, count, step)
        status = call(take_steps)  # there are none, but some lanes may have finished
    return status


@inlined
def _after_hearings(count_log: Part, take_steps: Part, count: int) -> None:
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
                    has_heard = (rows.recipients[0, A_HALF, byte] | rows.recipients[1, A_HALF, byte]) >> bit & 1
                    reached, at_upper = step if has_heard and (room_up < 0 or room_down < 0) else -1, room_up < 0
                else:
                    slots, at_upper = _replay(rows.log, byte, bit, count, room_up, room_down)
                    reached = step + rows.clock[first + slots] - rows.clock[first] if slots else -1
                if reached >= 0:
                    rows.passage.finish(bit * size + byte, reached, rows.last_event[0], at_upper)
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
def _replay(log: Array, byte: int, bit: int, count: int, room_up: int, room_down: int) -> tuple[int, bool]:
    """Undo a lane's steps. Returns after how many slots it was first on a boundary, or 0, and whether on the upper."""
    slots, at_upper = 0, False
    for slot in range(count, 0, -1):
        if room_up < 0 or room_down < 0:
            slots, at_upper = slot, room_up < 0
        speaker, listener = np.uint64(2 * slot - 2), np.uint64(2 * slot - 1)
        towards_a = (log[speaker, A_HALF, byte] >> bit & 1) + (log[listener, A_HALF, byte] >> bit & 1)
        towards_b = (log[speaker, B_HALF, byte] >> bit & 1) + (log[listener, B_HALF, byte] >> bit & 1)
        room_up, room_down = room_up + towards_a - towards_b, room_down - towards_a + towards_b
    return slots, at_upper
