"""The observer that finds, for each lane, the exact interaction or message at which the lead reaches a boundary.

A step is one agent going from B to AB or from AB to A, or the reverse, so it changes the lead by one. Steps are logged
and counted a stretch at a time. Only a lane that has taken enough to reach a boundary is replayed one by one.

A lane's *room* is the number of steps that it can take without reaching a boundary: in A's half of a row towards the
upper one, and in B's half towards the lower. It is kept in bit planes (see `counting.py`), the last for the sign.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined, inner
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import Vector, any_bit, load, store, swap_halves
from engine.models.agents.population import NO_BOUNDARY, PassageState
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.counting import PLANES, add_bits, plane_counter
from engine.models.agents.sliced.lanes import A_HALF, B_HALF, bit
from engine.models.agents.sliced.observers.base import DONE, FROZEN, GO_ON, LOG_ROWS, STEPS, Moment, Observer


class _Rooms(NamedTuple):
    planes: Array
    steps: Array
    """As many planes, for the steps that were last counted."""
    watched: Array
    """Two rows. The first has the running lanes, in the halves that have a boundary. The second is for scratch."""


class _Search(NamedTuple):
    rooms: _Rooms
    passage: PassageState
    last_event: Array


class BoundaryWatch:
    """`stops` lets the kernel return once all lanes have finished, and `skips` skip ahead while nobody knows A."""

    def __init__(
        self,
        counter: Observer,
        notebooks: Array,
        log: Array,
        clock: Integers,
        now: Moment,
        passage: PassageState,
        stops: bool,
        skips: bool,
    ) -> None:
        agents, width, self.passage = len(notebooks), len(passage.running), passage
        upper, lower = np.clip([passage.upper, passage.lower], -agents - 1, agents + 1).tolist()
        depth = max((2 * agents + LOG_ROWS + 2).bit_length(), PLANES) + 1
        rooms = self._rooms = _Rooms(*(lanes.rows(count, width) for count in (depth, depth, 2)))
        search, count_log = _Search(rooms, passage, now.last_event), plane_counter(log, rooms.steps)
        at_tie = _as_planes(upper - 1, -lower - 1, depth, width)
        # With one boundary only, a lane that is this far from it has nobody left who knows A.
        frozen = _as_planes(upper - 1 + agents, 0, depth * (skips and passage.lower == -NO_BOUNDARY), width)
        take_steps, replay = bind(_take_steps, rooms), bind(_replay, search, log, clock)
        self.observer = counter._replace(
            logs=STEPS,
            begin=bind(_begin, rooms, at_tie, plane_counter(notebooks, rooms.steps), take_steps, agents),
            after_interactions=bind(_after_interactions, rooms, frozen, stops, count_log, replay, take_steps),
            after_hearings=bind(_after_hearings, count_log, take_steps),
            after_message=bind(_after_message, search, now.recipients.view(log.dtype)),
        )

    def watch(self, running: Flags) -> None:
        self._rooms.watched[:1] = lanes.pack(running[None], running[None] & (self.passage.lower != -NO_BOUNDARY))


def _as_planes(in_a_half: int, in_b_half: int, depth: int, width: int) -> Array:
    """The same two numbers in every lane."""
    planes = lanes.rows(depth, width)
    planes[:] = (np.array([in_a_half, in_b_half]) >> np.arange(depth)[:, None] & 1) @ lanes.own_halves(width).view(
        planes.dtype.str.replace("u", "i")
    )
    return planes


@inlined
def _take_steps(rooms: _Rooms) -> None:
    """Steps towards a boundary use up room, and steps towards the other make room."""
    carry = load(rooms.planes, 0) & 0
    no_borrow = ~carry
    for place in range(len(rooms.planes)):
        steps = load(rooms.steps, place)
        room, no_borrow = add_bits(load(rooms.planes, place), ~steps, no_borrow)
        room, carry = add_bits(room, swap_halves(steps), carry)
        store(rooms.planes, place, room)
        store(rooms.steps, place, steps & 0)


@inlined
def _begin(rooms: _Rooms, at_tie: Array, count_notebooks: Part, take_steps: Part, agents: int) -> None:
    """The lead is the number who know A minus the number who know B, so notebooks count as steps away from a tie."""
    for place in range(len(at_tie)):
        store(rooms.planes, place, load(at_tie, place))
    for first in range(0, agents, LOG_ROWS):
        call(count_notebooks, first, min(LOG_ROWS, agents - first))
        call(take_steps)


@inlined
def _after_hearings(count_log: Part, take_steps: Part, count: int) -> None:
    call(count_log, 0, count)
    call(take_steps)


@inlined
def _after_interactions(
    rooms: _Rooms,
    frozen: Array,
    stops: int,
    count_log: Part,
    replay: Part,
    take_steps: Part,
    first: int,
    count: int,
    step: int,
) -> int:
    call(count_log, 0, 2 * count)
    left = no_borrow = load(rooms.planes, 0) | -1
    for place in range(len(rooms.planes)):
        left, no_borrow = add_bits(load(rooms.planes, place), ~load(rooms.steps, place), no_borrow)
    may_have_reached = left & load(rooms.watched, 0)  # the sign, had all steps towards a boundary come first
    if any_bit(may_have_reached):
        store(rooms.watched, 1, may_have_reached | swap_halves(may_have_reached))
        call(replay, first, count, step)
    call(take_steps)
    watched, differs = load(rooms.watched, 0), left & 0
    if stops and not any_bit(watched):
        return DONE
    for place in range(len(frozen)):
        differs = differs | (load(rooms.planes, place) ^ load(frozen, place))
    return FROZEN if len(frozen) and not any_bit(differs & watched) else GO_ON


@inner
def _room(rooms: _Rooms, lane: int, half: int) -> int:
    """Of one lane, as a number."""
    room = -bit(rooms.planes, len(rooms.planes) - 1, lane, half)
    for place in range(len(rooms.planes) - 2, -1, -1):
        room = 2 * room + bit(rooms.planes, place, lane, half)
    return room if bit(rooms.watched, 0, lane, half) else NO_BOUNDARY


@inner
def _finish(search: _Search, lane: int, step: int, at_upper: bool) -> None:
    search.passage.finish(lane, step, search.last_event[0], at_upper)
    lanes.clear(search.rooms.watched, 0, lane)


@inlined
def _replay(search: _Search, log: Array, clock: Integers, first: int, count: int, step: int) -> None:
    """Follow the stretch step by step in the lanes that may have reached a boundary."""
    for lane in range(len(search.passage.running)):
        if bit(search.rooms.watched, 1, lane, A_HALF):
            room_up, room_down, gained = _room(search.rooms, lane, A_HALF), _room(search.rooms, lane, B_HALF), 0
            for slot in range(count):
                for row in range(2 * slot, 2 * slot + 2):
                    gained += bit(log, row, lane, A_HALF) - bit(log, row, lane, B_HALF)
                if gained > room_up or -gained > room_down:
                    _finish(search, lane, step + clock[first + slot + 1] - clock[first], gained > room_up)
                    break


@inlined
def _after_message(search: _Search, recipients: Array, step: int) -> None:
    """A lane that starts on a boundary must wait for a message of its own, not for another lane's."""
    planes, watched, _ = search.rooms.planes, search.rooms.watched, 0
    reached: Vector = load(planes, len(planes) - 1) & load(watched, 0) & (load(recipients, 0) | load(recipients, 1))
    store(watched, 1, reached)
    for lane in range(len(search.passage.running) if any_bit(reached) else 0):
        if bit(watched, 1, lane, A_HALF) | bit(watched, 1, lane, B_HALF):
            _finish(search, lane, step, bit(watched, 1, lane, A_HALF) == 1)
