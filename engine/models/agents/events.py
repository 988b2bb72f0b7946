"""The event queue: merges the messages of all lanes and the observation times into the list that a kernel follows."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, kernel
from engine.game.timetable import SAME_TIME, Timetable, due
from engine.models.agents.sliced.lanes import planes

_CAPACITY = 1024

A_SPEAKS, B_SPEAKS, OBSERVE = 1, 2, 4
"""The kinds of event. Both fields may speak in one, and kind 0 only ends a call of the kernel."""


class Events(NamedTuple):
    """Events in order of time. A kernel plays the interactions up to each one, and then acts on its kind."""

    steps: Integers
    """How many interactions come before each event."""
    times: Floats
    """In sweeps."""
    kinds: Array
    recipients: Array
    """(event, field, word): a plane of `sliced.lanes`, with the lanes that hear the field."""
    observations: int
    """How many of the events are observations."""


class EventQueue:
    """Hands out the events of a run piece by piece, and remembers which messages have been sent."""

    def __init__(self, timetable: Timetable, agents: int) -> None:
        self._agents, self._listed = agents, timetable.listed
        # Lanes with the same clock hear each message together.
        groups: dict[tuple[int, tuple[float, ...]], list[int]] = {}
        for field in range(2):
            clocks = timetable.events[:, field]
            speaks = np.flatnonzero(clocks["count"])
            for lane, clock in zip(speaks.tolist(), clocks[speaks].tolist(), strict=True):
                groups.setdefault((field, clock), []).append(lane)
        self._groups = list(groups)
        self._fields = np.array([field for field, _ in groups], dtype=np.int64)
        self._clocks = timetable.events[[lanes[0] for lanes in groups.values()], self._fields]
        members = np.zeros((len(groups), len(timetable.events)), dtype=bool)
        for group, lanes in enumerate(groups.values()):
            members[group, lanes] = True
        self._members = planes(members).view(np.uint64)
        self._buffers: list[Array] = [np.empty(_CAPACITY, np.int64), np.empty(_CAPACITY), np.empty(_CAPACITY, np.uint8)]
        self._recipients = np.empty((_CAPACITY, 2, self._members.shape[1]), np.uint64)

    def resume_from(self, wider: "EventQueue") -> None:
        """Skip the messages already sent by a queue that has these lanes, and maybe more."""
        self._clocks["sent"] = wider._clocks["sent"][list(map(wider._groups.index, self._groups))]

    def next(self, until: float, observations: Floats, most: int) -> Events:
        """At most `most` events, up to the last observation or to `until`, whichever comes first."""
        steps, times, kinds = (buffer[:most] for buffer in self._buffers)
        arguments = (self._clocks, self._fields, self._members, self._listed, self._agents, until, observations)
        count, seen = _merge(*arguments, steps, times, kinds, self._recipients)
        return Events(steps[:count], times[:count], kinds[:count], self._recipients, seen)


@inlined
def step_at(time: Any, agents: int) -> Any:
    """round(time × agents), of a number or an array. Exact halves go to the even side whatever rounding error says."""
    exact = np.maximum(time, 0.0) * agents
    miss = exact - (np.floor(exact) + 0.5)
    return np.rint(exact - miss * (np.abs(miss) < np.minimum(exact * (SAME_TIME - 1), 1e-3)))


@kernel
def _merge(
    clocks: Array,
    fields: Integers,
    members: Array,
    listed: Floats,
    agents: int,
    until: float,
    observations: Floats,
    steps: Integers,
    times: Floats,
    kinds: Array,
    recipients: Array,
) -> tuple[int, int]:
    """Fill the last four arrays with events, and return the numbers of events and of observations.

    Each clock serves one of `fields` for the lanes in its row of `members`. At equal times a message comes first.
    """
    count, seen, words = 0, 0, members.shape[1]
    while count < len(steps):
        time, kind = math.inf, 0
        for group in range(len(clocks)):
            time = min(time, due(clocks[group], listed))
        observation = observations[seen] if seen < len(observations) else math.inf
        if time <= min(observation, until) * SAME_TIME:
            for word in range(words):
                recipients[count, 0, word] = recipients[count, 1, word] = 0
            for group in range(len(clocks)):
                if due(clocks[group], listed) <= time * SAME_TIME:
                    clocks[group]["sent"] += 1
                    for word in range(words):
                        recipients[count, fields[group], word] |= members[group, word]
                    kind |= A_SPEAKS << fields[group]
        elif observation <= until:
            time, kind, seen = observation, OBSERVE, seen + 1
        else:
            time = until
        steps[count] = step_at(time, agents)
        times[count], kinds[count] = time, kind
        count += 1
        if kind == 0 or (kind == OBSERVE and seen == len(observations)):
            break
    return count, seen
