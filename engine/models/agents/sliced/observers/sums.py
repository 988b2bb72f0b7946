"""Observers that count agents, or sum the counts over time."""

from typing import NamedTuple

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import aligned_zeros, load, store
from engine.models.agents.sliced.counting import Tally
from engine.models.agents.sliced.observers.base import SPEAKERS, STEPS, Observer


def name_counts(notebooks: Array) -> Observer:
    """Counts who knows each name, and only when it is asked."""
    tally = Tally(notebooks)
    return Observer(tally.totals[0], bind(_count_afresh, tally.add, tally.settle, tally.totals[0], len(notebooks)))


@inlined
def _count_afresh(add: Part, settle: Part, totals: Floats, rows: int) -> None:
    for index in range(len(totals)):
        totals[index] = 0
    call(add, rows, 1)
    call(settle, 0, 1)


@inlined
def _settle_one(settle: Part) -> None:
    call(settle, 0, 1)


def name_count_sums(log: Array, agents: int) -> Observer:
    """Estimates the sums, over interactions, of the agents who know each name.

    For each interaction the rule logs a uniformly chosen agent, usually the speaker. N times that agent's bit is an
    unbiased estimate of the number.
    """
    tally = Tally(log)
    add_speakers = bind(_add_speakers, tally.add, agents)
    return Observer(tally.totals[0], bind(_settle_one, tally.settle), SPEAKERS, after_interactions=add_speakers)


@inlined
def _add_speakers(add: Part, agents: int, _first: int, count: int) -> None:
    call(add, count, agents)


class _LeadSums(NamedTuple):
    log: Array
    clock: Integers
    sums: Floats
    known: Floats
    """The agents who knew the name when the kernel was called."""
    steps: Floats
    """The steps taken towards it since."""
    picked: Array
    """Room for some of the log's rows."""
    count_known: Part
    add_picked: Part
    add_steps: Part
    settle_steps: Part


def lead_sums(notebooks: Array, log: Array, clock: Integers) -> Observer:
    """Sums the lead exactly over interactions, as the difference of one sum for each half of the row."""
    counter, picked = name_counts(notebooks), aligned_zeros(log.shape, log.dtype)
    sums, steps = Tally(picked), Tally(log)
    numbers = sums.totals[0], counter.reading, steps.totals[0]
    lead = _LeadSums(log, clock, *numbers, picked, counter.observe, sums.add, steps.add, steps.settle)
    return Observer(
        sums.totals[0],
        bind(_settle_one, sums.settle),
        STEPS,
        begin=bind(_recount, lead),
        after_interactions=bind(_sum_stretch, lead),
        after_hearings=bind(_add_steps, steps.add),
    )


@inlined
def _recount(lead: _LeadSums) -> None:
    call(lead.count_known)
    call(lead.settle_steps, 0, 1)
    for index in range(len(lead.steps)):
        lead.steps[index] = 0


@inlined
def _add_steps(add: Part, count: int) -> None:
    call(add, count, 1)


@inlined
def _sum_stretch(lead: _LeadSums, first: int, count: int) -> None:
    """A step counts once for each later interaction of the stretch. That number is applied bit by bit."""
    clock = lead.clock[first:]
    interactions, place = clock[count] - clock[0], 1
    call(lead.settle_steps, 0, 1)
    for index in range(len(lead.sums)):
        lead.sums[index] += (lead.known[index] + lead.steps[index]) * interactions
    while place <= interactions:
        picked = 0
        for slot in range(count):
            if (clock[count] - clock[slot + 1]) & place:
                store(lead.picked, picked, load(lead.log, 2 * slot))
                store(lead.picked, picked + 1, load(lead.log, 2 * slot + 1))
                picked += 2
        call(lead.add_picked, picked, place)
        place *= 2
    call(lead.add_steps, 2 * count, 1)
