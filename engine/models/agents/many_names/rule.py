"""What an interaction and a message do to inventories, and what is counted on the way."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined, inner
from engine.compiled.parts import Part, call
from engine.compiled.randomness import fill
from engine.compiled.simd import prefetch, wide_product
from engine.game.sides import AB, COMMITTED, A, B
from engine.models.agents.loop import DONE, GO_ON
from engine.models.agents.many_names.inventories import (
    NAME_B,
    Inventories,
    holds,
    keep_only,
    learn,
    name_at,
    prefetch_for_learning,
)
from engine.models.agents.meetings.block import AHEAD, BLOCK, DRAW, HEARS_A, KIND, LISTENER, MEETING, SILENT, SPEAKER
from engine.models.agents.population import Passage, finish
from engine.models.agents.single.codes import packed_gains

HISTORY = np.dtype(
    [
        (name, "i8")
        for name in ("step", "spoken", "successes", "peak_words", "peak_step", "peak_distinct", "agreed_at", "winner")
    ]
)
"""The interactions so far. Those in which a name was said, and the successes, since the last observation. The peaks up
to the first consensus. The step of that consensus, which is −1 before it, and the state of the agents in it."""
_CACHED = 1 << 17
"""A pool with fewer entries in use stays in the processor's cache."""


class NamesRule(NamedTuple):
    inventories: Inventories
    history: Array
    agreement: int
    """As a limit."""
    effects: Integers
    """By field, as limits: the chance that it teaches its name, and that it makes an agent drop the others."""
    inventable: int
    """The number of names that a speaker invents one of, or 0 if each invents a new one."""
    listener_forgets: int
    speaker_forgets: int
    stream: Array
    draws: Array
    """A random word for each slot of the block, which picks the name that is said."""


@inlined
def prepare_block(rule: NamesRule, drawn: Array) -> None:
    fill(rule.stream, rule.draws, np.int64(BLOCK))  # type: ignore[arg-type]
    if rule.inventories.totals[0]["end"] > _CACHED:
        for slot in range(BLOCK):
            prefetch(rule.inventories.places, drawn[SPEAKER, slot])
            prefetch(rule.inventories.places, drawn[LISTENER, slot])
        for slot in range(AHEAD):
            prefetch(rule.inventories.pool, _place_of_name(rule, drawn, slot))
        for slot in range(AHEAD // 2):
            _prefetch_listener(rule, drawn, slot)


@inlined
def play_slots(
    rule: NamesRule, states: Array, drawn: Array, is_on: Flags, gains: Array, first: int, count: int
) -> None:
    history, is_large = rule.history[0], rule.inventories.totals[0]["end"] > _CACHED
    for slot in range(first, first + count):
        if is_large:
            prefetch(rule.inventories.pool, _place_of_name(rule, drawn, slot + AHEAD))
            _prefetch_listener(rule, drawn, slot + AHEAD // 2)
        speaker, listener, kind, draw = (
            drawn[SPEAKER, slot],
            drawn[LISTENER, slot],
            drawn[KIND, slot],
            drawn[DRAW, slot],
        )
        before = _knowing(states[speaker]) + _knowing(states[listener])
        if kind == MEETING:
            _interact(rule, states, speaker, listener, rule.draws[slot], draw < rule.agreement)
        elif kind >= HEARS_A and is_on[kind - HEARS_A]:
            _hear(rule, states, listener, np.uint32(kind - HEARS_A), draw)
        # A hearer has been counted twice.
        gains[slot] = (_knowing(states[speaker]) + _knowing(states[listener]) - before) >> (kind >= HEARS_A)
        if kind <= SILENT:
            history["step"] += 1
            _note_peaks(rule)
        _note_consensus(rule, states)


@inlined
def _knowing(state: Any) -> Any:
    return packed_gains(np.int64(state & A), np.int64(state & B) // B)


@inlined
def deliver(rule: NamesRule, states: Array, field: int, draws: Array, start: int, count: int) -> None:
    for index in range(count if rule.effects[field, 0] | rule.effects[field, 1] else 0):
        _hear(rule, states, np.uint32(start + index), np.uint32(field), draws[index])


@inlined
def broadcast(rule: NamesRule, states: Array, send: Part, kind: int) -> None:
    call(send, kind)
    _note_consensus(rule, states)


@inlined
def add_words(rule: NamesRule, add_sides: Part, counts: Floats, weight: int) -> None:
    totals, history = rule.inventories.totals[0], rule.history[0]
    call(add_sides, weight)
    counts[2], counts[3] = totals["words"], totals["distinct"]
    counts[4] = history["successes"] / history["spoken"] if history["spoken"] else np.nan
    history["spoken"] = history["successes"] = 0


@inlined
def watch_for_consensus(histories: Array, last_event: Floats, passage: Passage) -> int:
    """No lead tells it, as everyone may hold one name, but not the same."""
    history = histories[0]
    if history["agreed_at"] >= 0 and passage.running[0]:
        finish(passage, 0, history["agreed_at"], last_event[0], history["winner"] == A)
    return DONE if passage.stops and not passage.running[0] else GO_ON


@inlined
def _place_of_name(rule: NamesRule, drawn: Array, slot: int) -> Any:
    """Where in the pool the name is that a later speaker will say, unless its inventory changes first."""
    place = rule.inventories.places[drawn[SPEAKER, slot]]
    return np.uint64(place["start"]) + wide_product(rule.draws[slot], place["count"])[0]


@inlined
def _prefetch_listener(rule: NamesRule, drawn: Array, slot: int) -> None:
    name = rule.inventories.pool[_place_of_name(rule, drawn, slot)]
    prefetch_for_learning(rule.inventories, drawn[LISTENER, slot], name)


@inlined
def _interact(rule: NamesRule, states: Array, speaker: Any, listener: Any, word: np.uint64, agrees: bool) -> None:
    inventories, history, count = rule.inventories, rule.history[0], rule.inventories.places[speaker]["count"]
    index = wide_product(word, np.uint32(count or rule.inventable or 1))[0]
    if count:
        name = name_at(inventories, speaker, index)
    else:  # no inventory becomes empty again, so an agent invents once at most, and its number can serve as the name
        name = np.uint32(index) if rule.inventable else np.uint32(NAME_B + 1 + speaker)
        learn(inventories, states, speaker, name)
    history["spoken"] += 1
    if not holds(inventories, listener, name):
        if not states[listener] & COMMITTED:
            learn(inventories, states, listener, name)
        return
    history["successes"] += 1
    if agrees:
        if rule.listener_forgets:
            keep_only(inventories, states, listener, name)
        if rule.speaker_forgets:
            keep_only(inventories, states, speaker, name)


@inner
def _hear(rule: NamesRule, states: Array, agent: Any, name: Any, draw: Any) -> None:
    """A message teaches its name to an agent that lacks it, or makes one that holds it drop the others."""
    inventories, learns, forgets = rule.inventories, draw < rule.effects[name, 0], draw < rule.effects[name, 1]
    if not (learns or forgets) or states[agent] & COMMITTED:
        return
    if holds(inventories, agent, name):
        if forgets:
            keep_only(inventories, states, agent, name)
    elif learns:
        learn(inventories, states, agent, name)


@inlined
def _note_peaks(rule: NamesRule) -> None:
    totals, history = rule.inventories.totals[0], rule.history[0]
    if history["agreed_at"] < 0:
        if totals["words"] > history["peak_words"]:
            history["peak_words"], history["peak_step"] = totals["words"], history["step"]
        history["peak_distinct"] = max(history["peak_distinct"], totals["distinct"])


@inlined
def _note_consensus(rule: NamesRule, states: Array) -> None:
    totals, history = rule.inventories.totals[0], rule.history[0]
    if totals["distinct"] == 1 and totals["words"] == len(states) and history["agreed_at"] < 0:
        if history["step"] == 0:  # the peaks are those after an interaction, unless there has been none
            _note_peaks(rule)
        history["agreed_at"], history["winner"] = history["step"], states[0] & AB
