"""Counting the agents of one run, and following their counts from slot to slot through the logged gains."""

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.game.sides import A, B
from engine.models.agents.loop import DONE, GO_ON, Counter, Observer
from engine.models.agents.partition import Partition
from engine.models.agents.population import Passage, finish
from engine.models.agents.single.codes import gains_in


def new_counter(kinds: int, classes: int = 1) -> Counter:
    return Counter(np.zeros((classes, kinds)), np.arange(kinds)[:, None])


def side_counter(states: Array, kinds: int = 2) -> Counter:
    counter = new_counter(kinds)
    return counter._replace(add=bind(_add_sides, states, counter.totals[0]))


def class_counter(states: Array, partition: Partition) -> Counter:
    counter = new_counter(2, len(partition.sizes))
    members = partition.in_order, partition.starts, partition.sizes
    return counter._replace(add=bind(_add_classes, states, *members, counter.totals))


def state_counter(states: Array, state_of: Integers, kinds: int) -> Counter:
    counter = new_counter(kinds)
    return counter._replace(add=bind(_add_states, states, state_of, counter.totals[0]))


@inlined
def _add_sides(states: Array, totals: Floats, weight: int) -> None:
    for start in range(0, len(states), 1 << 14):
        part = states[start : start + (1 << 14)]
        know_a = know_b = np.uint16(0)  # narrow sums fill a vector with more agents
        for agent in range(len(part)):
            know_a, know_b = np.uint16(know_a + (part[agent] & A)), np.uint16(know_b + (part[agent] & B))
        totals[0] += weight * know_a
        totals[1] += weight * (know_b // B)


@inlined
def _add_classes(
    states: Array, in_order: Integers, starts: Integers, sizes: Integers, totals: Floats, weight: int
) -> None:
    for index in range(len(sizes)):
        know_a = know_b = 0
        for place in range(np.uint64(starts[index]), np.uint64(starts[index] + sizes[index])):
            state = states[np.uint64(in_order[place])]
            know_a, know_b = know_a + (state & A), know_b + (state & B)
        totals[index, 0] += weight * know_a
        totals[index, 1] += weight * (know_b // B)


@inlined
def _add_states(states: Array, state_of: Integers, totals: Floats, weight: int) -> None:
    for agent in range(len(states)):
        totals[np.uint64(state_of[states[agent]])] += weight


def summing(count: Part, known: Floats, gains: Array, clock: Integers, totals: Floats) -> tuple[Observer, Counter]:
    """Sums exactly, over interactions, the agents who know each name. `count` puts those in `known` afresh."""
    sums = new_counter(2)._replace(totals=totals)
    return Observer(count, bind(_sum_stretch, known, sums.totals[0], gains, clock), count), sums


@inlined
def _sum_stretch(known: Floats, sums: Floats, gains: Array, clock: Integers, first: int, count: int) -> None:
    """A change counts once for each later interaction of the stretch."""
    end, gains, after = clock[first + count], gains[first:], clock[first + 1 :]
    gained_a = gained_b = sum_a = sum_b = np.int32(0)
    for slot in range(count):
        (gain_a, gain_b), later = gains_in(gains[slot]), np.int32(end - after[slot])
        gained_a, gained_b = np.int32(gained_a + gain_a), np.int32(gained_b + gain_b)
        sum_a, sum_b = np.int32(sum_a + gain_a * later), np.int32(sum_b + gain_b * later)
    sums[0] += known[0] * (end - clock[first]) + sum_a
    sums[1] += known[1] * (end - clock[first]) + sum_b
    known[0] += gained_a
    known[1] += gained_b


def watching(
    count: Part, known: Floats, gains: Array, clock: Integers, last_event: Floats, passage: Passage
) -> Observer:
    after_interactions = bind(_watch_stretch, known, gains, clock, last_event, passage)
    return Observer(count, after_interactions, bind(_watch_message, count, known, last_event, passage))


@inlined
def _watch_stretch(
    known: Floats,
    gains: Array,
    clock: Integers,
    last_event: Floats,
    passage: Passage,
    first: int,
    count: int,
    step: int,
) -> int:
    lead, gains = np.int64(known[0] - known[1]), gains[first:]
    rises = falls = np.int32(0)
    for slot in range(count):
        gain_a, gain_b = gains_in(gains[slot])
        change = np.int32(gain_a - gain_b)
        rises, falls = np.int32(rises + max(change, np.int32(0))), np.int32(falls + min(change, np.int32(0)))
    known[0] += rises + falls  # only the difference is kept up
    may_pass = lead + rises >= passage.upper or lead + falls <= passage.lower
    for slot in range(count if may_pass and passage.running[0] else 0):
        gain_a, gain_b = gains_in(gains[slot])
        lead += gain_a - gain_b
        if not passage.lower < lead < passage.upper:
            finish(passage, 0, step + clock[first + slot + 1] - clock[first], last_event[0], lead >= passage.upper)
            break
    return DONE if passage.stops and not passage.running[0] else GO_ON


@inlined
def _watch_message(count: Part, known: Floats, last_event: Floats, passage: Passage, step: int) -> None:
    call(count)
    lead = known[0] - known[1]
    if passage.running[0] and not passage.lower < lead < passage.upper:
        finish(passage, 0, step, last_event[0], lead >= passage.upper)
