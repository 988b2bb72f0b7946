"""The loop of the bit-sliced kernel. It only keeps the order of events, and leaves the work to its parts.

Each part is compiled by itself (see `engine/compiled/parts.py`), so the loop is the same for every game.
"""

from typing import Any, NamedTuple

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined, kernel
from engine.compiled.parts import Part, bind, call
from engine.models.agents.events import OBSERVE, Events
from engine.models.agents.pairs.uniform import BLOCK
from engine.models.agents.sliced.observers.base import DONE, FROZEN, Moment, Observer
from engine.models.agents.sliced.rules.base import RuleParts


class Pairs(NamedTuple):
    find_stretch: Part
    clock: Integers
    """As `next_stretch` and `clock` of `UniformPairs`."""


def bind_pairs(source: Any) -> Pairs:
    return Pairs(bind(_next_stretch, source), source.clock)


@inlined
def _next_stretch(source: Any, step: int, until: int) -> Any:
    first, count = source.next_stretch(step, until)
    return first + BLOCK * count  # a part returns only one number


@kernel
def play(
    pairs: Pairs,
    rule: RuleParts,
    broadcast: Part,
    observer: Observer,
    now: Moment,
    events: Events,
    step: int,
    readings: Floats,
) -> None:
    """Follow the events from interaction number `step`. Each observation fills one row of `readings`."""
    observations = 0
    call(observer.begin)
    for event in range(len(events.steps)):
        while step < events.steps[event]:
            stretch = call(pairs.find_stretch, step, events.steps[event])
            first, count = stretch % BLOCK, stretch // BLOCK
            if first == 0:
                call(rule.toss_coins)
            call(rule.decide_acceptance, first, count)
            call(rule.play_stretch, first, count)
            status = call(observer.after_interactions, first, count, step)
            step += pairs.clock[first + count] - pairs.clock[first]
            if status == DONE:
                return
            if status == FROZEN:
                step += (events.steps[event] - step) // BLOCK * BLOCK
        now.last_event[0] = events.times[event]
        if events.kinds[event] == OBSERVE:
            call(observer.observe)
            for index in range(readings.shape[1]):
                readings[observations, index] = observer.reading[index]
            observations += 1
        elif events.kinds[event]:
            for word in range(len(now.recipients)):
                now.recipients[word] = events.recipients[event, word]
            call(broadcast)
            call(observer.after_message, step)
