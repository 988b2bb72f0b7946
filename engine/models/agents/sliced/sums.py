"""Observers that sum the counts of agents over time."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import aligned_zeros, load, store, wide_product
from engine.models.agents.loop import Counter, Observer
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.counting import Tally
from engine.models.agents.sliced.rule import GOLDEN_RATIO

_ROUGH_SAMPLES_PER_SWEEP = 2000


def _counter_of(tally: Tally, width: int) -> Counter:
    return Counter(tally.totals, lanes.places_in_counts(width), settle=tally.settle)


class SampledSums:
    """The bit of a sampled agent, times N, estimates the number who know a name."""

    def __init__(self, log: Array, agents: int, width: int) -> None:
        self._log, self._tally = log, Tally(log)
        self.counter = _counter_of(self._tally, width)
        self.logged = Observer(after_interactions=bind(_add_samples, self._tally.add, agents))
        """For a rule that logs one at each interaction."""

    def rough(self, sides: Array, clock: Integers) -> Observer:
        """Samples after each stretch, and in a large population only for some of its interactions."""
        spacing = min(max(len(sides) // _ROUGH_SAMPLES_PER_SWEEP, 1), 8)
        return Observer(after_interactions=bind(_sample_roughly, sides, clock, spacing, self._log, self._tally.add))


@inlined
def _sample_roughly(
    sides: Array, clock: Integers, spacing: int, log: Array, add: Part, first: int, count: int, step: int
) -> None:
    taken, due = step // spacing, (step + clock[first + count] - clock[first]) // spacing
    for sample in range(taken, due):
        store(
            log, sample - taken, load(sides, wide_product(np.uint64(sample) * np.uint64(GOLDEN_RATIO), len(sides))[0])
        )
    call(add, due - taken, len(sides) * spacing)


@inlined
def _add_samples(add: Part, agents: int, _first: int, count: int) -> None:
    call(add, count, agents)


class _LeadSums(NamedTuple):
    log: Array
    step_rows: int
    clock: Integers
    sums: Floats
    known: Floats
    """Those who knew the name when the kernel was called, and the steps taken towards it since."""
    picked: Array
    """Room for some of the log's rows."""
    add_picked: Part
    add_steps: Part
    settle_steps: Part


def lead_sums(sides: Array, log: Array, step_rows: int, clock: Integers, width: int) -> tuple[Part, Observer, Counter]:
    """Sums the lead exactly, as the difference of one sum for each half of the row. The part counts a pulse's steps."""
    picked = aligned_zeros(log.shape, log.dtype)
    sums, steps, agents = Tally(picked), Tally(log), Tally(sides)
    lead = _LeadSums(log, step_rows, clock, sums.totals[0], steps.totals[0], picked, sums.add, steps.add, steps.settle)
    begin = bind(_recount, lead, agents.totals[0], agents.add, agents.settle, len(sides))
    return bind(_add_steps, steps.add), Observer(begin, bind(_sum_stretch, lead)), _counter_of(sums, width)


@inlined
def _recount(lead: _LeadSums, counts: Floats, add: Part, settle: Part, agents: int) -> None:
    call(add, agents, 1)
    call(settle)
    call(lead.settle_steps)
    for index in range(len(counts)):
        lead.known[index], counts[index] = counts[index], 0


@inlined
def _add_steps(add: Part, count: int) -> None:
    call(add, count, 1)


@inlined
def _sum_stretch(lead: _LeadSums, first: int, count: int) -> None:
    """A step counts once for each later interaction of the stretch. That number is applied bit by bit."""
    clock = lead.clock[first:]
    interactions, place = clock[count] - clock[0], 1
    call(lead.settle_steps)
    for index in range(len(lead.sums)):
        lead.sums[index] += lead.known[index] * interactions
    while place <= interactions:
        picked = 0
        for row in range(lead.step_rows):
            for slot in range(count):
                if (clock[count] - clock[slot + 1]) & place:
                    store(lead.picked, picked, load(lead.log, lead.step_rows * slot + row))
                    picked += 1
        call(lead.add_picked, picked, place)
        place *= 2
    call(lead.add_steps, lead.step_rows * count, 1)
