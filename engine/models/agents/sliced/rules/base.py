"""What the loop calls of a rule, and the playing of a stretch of pairs."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind
from engine.compiled.simd import WORDS, prefetch, store
from engine.models.agents.pairs.uniform import AHEAD, LISTENER, SPEAKER
from engine.models.agents.sliced.observers.base import SPEAKERS, STEPS

_CACHED_AGENTS = 4096
"""Fewer notebooks than this stay in the processor's cache, and fetching them ahead only costs time."""


class RuleParts(NamedTuple):
    toss_coins: Part
    """Called before each block of pairs."""
    decide_acceptance: Part
    """(first slot, count), before each stretch."""
    play_stretch: Part
    """(first slot, count)."""


def stretch_player(rule: Any, notebooks: Array, drawn: Array, log: Array, logs: int) -> Part:
    """`rule` is a `PaperRule` or a `VariedRule`, and `logs` is what the observer wants logged."""
    return bind(_play_stretch, rule, notebooks, drawn, _Log(log, logs == STEPS, int(logs == SPEAKERS)))


class _Log(NamedTuple):
    rows: Array
    has_steps: bool
    has_speakers: int
    """Not a constant, so that the transient and the average of an equilibrium are compiled as one."""


@inlined
def _play_stretch(rule: Any, notebooks: Array, drawn: Array, log: _Log, first: int, count: int) -> None:
    """Each case gets a loop of its own, from which the compiler drops what that case does not need."""
    if len(notebooks) >= _CACHED_AGENTS:
        _follow_rule(rule, notebooks, drawn, log, first, count, True, True)
    elif rule.some_are_silent:
        _follow_rule(rule, notebooks, drawn, log, first, count, False, True)
    else:
        _follow_rule(rule, notebooks, drawn, log, first, count, False, False)


@inlined
def _follow_rule(
    rule: Any, notebooks: Array, drawn: Array, log: _Log, first: int, count: int, far: bool, may_be_silent: bool
) -> None:
    for index in range(count):
        if far:
            prefetch(notebooks, drawn[SPEAKER, np.uint64(first + index + AHEAD)] * WORDS)
            prefetch(notebooks, drawn[LISTENER, np.uint64(first + index + AHEAD)] * WORDS)
        speaker, speaker_steps, listener_steps = rule.interact(notebooks, drawn, first + index, may_be_silent)
        if log.has_steps:
            store(log.rows, 2 * index, speaker_steps)
            store(log.rows, 2 * index + 1, listener_steps)
        elif log.has_speakers:
            store(log.rows, index, speaker)
