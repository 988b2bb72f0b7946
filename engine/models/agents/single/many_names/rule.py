"""What an interaction and a message do to inventories, and what is counted on the way."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import draw, fill
from engine.compiled.simd import prefetch, wide_product
from engine.game.messages import CHANCE_BITS
from engine.game.rule import AB, COMMITTED, A, B
from engine.models.agents.events import A_SPEAKS, B_SPEAKS
from engine.models.agents.pairs.uniform import AHEAD, BLOCK, COIN, LISTENER, SILENT, SPEAKER
from engine.models.agents.pairs.varied import ACCEPTANCE, HEARS_A
from engine.models.agents.single.many_names.inventories import (
    NAME_B,
    Inventories,
    holds,
    keep_only,
    learn,
    name_at,
    prefetch_for_learning,
)

WORDS, DISTINCT, SUCCESS_RATE, READINGS = range(2, 6)
"""What an observation reads after the two counts of every kernel, and how many numbers that makes."""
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


def _changes() -> Integers:
    """(name, code), as for two names. A code holds the sides of speaker and listener before a slot, and then after."""
    sides = np.arange(256) >> np.array([[6], [4], [2], [0]])
    return np.array([[-1, -1, 1, 1] @ (sides & name > 0) for name in (A, B)])


CHANGES = _changes()


@with_methods
class NamesTable(NamedTuple):
    """Takes the place of the table of outcomes."""

    inventories: Inventories
    history: Array
    changes: Integers
    limits: Integers
    """As in `VariedTable`."""
    inventable: int
    """The number of names that a speaker invents one of, or 0 if each invents a new one."""
    listener_forgets: bool
    speaker_forgets: bool
    stream: Array
    draws: Array
    """A random word for each slot of the block. It picks the name that is said, and decides on `agreement`."""

    def play_slots(self, states: Array, drawn: Array, codes: Array, first: int, last: int) -> None:
        _play_slots(self, states, drawn, codes, first, last)

    def add_readings(self, readings: Floats) -> None:
        totals, history = self.inventories.totals[0], self.history[0]
        readings[WORDS], readings[DISTINCT] = totals["words"], totals["distinct"]
        readings[SUCCESS_RATE] = history["successes"] / history["spoken"] if history["spoken"] else np.nan
        history["spoken"] = history["successes"] = 0


@with_methods
class NamesPulses(NamedTuple):
    limits: Integers
    """(field, effect)."""
    exposure: Floats
    """(field, agent), or empty if everyone's is 1."""
    random: Array

    def send(self, states: Array, table: Any, kind: int) -> None:
        _broadcast(self, table, states, kind)


@inner
def _play_slots(table: NamesTable, states: Array, drawn: Array, codes: Array, first: int, last: int) -> None:
    history, is_large = table.history[0], table.inventories.totals[0]["end"] > _CACHED
    if first == 0:
        fill(table.stream, table.draws, np.int64(BLOCK))  # type: ignore[arg-type]
        for slot in range(BLOCK if is_large else 0):
            prefetch(table.inventories.places, drawn[SPEAKER, slot])
            prefetch(table.inventories.places, drawn[LISTENER, slot])
        for slot in range(AHEAD if is_large else 0):
            prefetch(table.inventories.pool, _place_of_name(table, drawn, slot))
        for slot in range(AHEAD // 2 if is_large else 0):
            _prefetch_listener(table, drawn, slot)
    for slot in range(first, last):
        if is_large:
            prefetch(table.inventories.pool, _place_of_name(table, drawn, slot + AHEAD))
            _prefetch_listener(table, drawn, slot + AHEAD // 2)
        speaker, listener, coin = drawn[SPEAKER, slot], drawn[LISTENER, slot], drawn[COIN, slot]
        if coin <= SILENT:
            before = (states[speaker] & AB) << 6 | (states[listener] & AB) << 4
            if coin != SILENT:
                _interact(table, states, speaker, listener, table.draws[slot])
            codes[slot] = before | (states[speaker] & AB) << 2 | states[listener] & AB
            history["step"] += 1
            _note_peaks(table)
        else:
            before, chance, limits = (states[listener] & AB) << 4, drawn[ACCEPTANCE, slot], table.limits[coin]
            _hear(
                table.inventories, states, listener, np.uint32(coin - HEARS_A), chance < limits[0], chance < limits[1]
            )
            codes[slot] = before | states[listener] & AB
        _note_consensus(table, states)


@inlined
def _place_of_name(table: NamesTable, drawn: Array, slot: int) -> Any:
    """Where in the pool the name is that a later speaker will say, unless its inventory changes first."""
    place = table.inventories.places[drawn[SPEAKER, slot]]
    return np.uint64(place["start"]) + wide_product(table.draws[slot], place["count"])[0]


@inlined
def _prefetch_listener(table: NamesTable, drawn: Array, slot: int) -> None:
    name = table.inventories.pool[_place_of_name(table, drawn, slot)]
    prefetch_for_learning(table.inventories, drawn[LISTENER, slot], name)


@inlined
def _interact(table: NamesTable, states: Array, speaker: Any, listener: Any, word: np.uint64) -> None:
    inventories, history, count = table.inventories, table.history[0], table.inventories.places[speaker]["count"]
    index, rest = wide_product(word, np.uint32(count or table.inventable or 1))
    if count:
        name = name_at(inventories, speaker, index)
    else:  # no inventory becomes empty again, so an agent invents once at most, and its number can serve as the name
        name = np.uint32(index) if table.inventable else np.uint32(NAME_B + 1 + speaker)
        learn(inventories, states, speaker, name)
    history["spoken"] += 1
    if not holds(inventories, listener, name):
        if not states[listener] & COMMITTED:
            learn(inventories, states, listener, name)
        return
    history["successes"] += 1
    if np.int64(rest >> np.uint64(64 - CHANCE_BITS)) < table.limits[0, 0]:
        if table.listener_forgets:
            keep_only(inventories, states, listener, name)
        if table.speaker_forgets:
            keep_only(inventories, states, speaker, name)


@inner
def _hear(inventories: Inventories, states: Array, agent: Any, name: Any, learns: bool, forgets: bool) -> None:
    """A message teaches its name to an agent that lacks it, or makes one that holds it drop the others."""
    if not (learns or forgets) or states[agent] & COMMITTED:
        return
    if holds(inventories, agent, name):
        if forgets:
            keep_only(inventories, states, agent, name)
    elif learns:
        learn(inventories, states, agent, name)


@inner
def _broadcast(media: NamesPulses, table: NamesTable, states: Array, kind: int) -> None:
    """Each agent gets half a random word for each field. Two messages at once reach it in random order."""
    is_silent = not (media.limits[0, 0] | media.limits[0, 1] | media.limits[1, 0] | media.limits[1, 1])
    for agent in range(np.uint32(0 if is_silent else len(states))):
        word = draw(media.random)
        for turn in range(2):
            field = (turn + np.int64(word & np.uint64(1))) & 1 if kind == A_SPEAKS | B_SPEAKS else turn
            if kind & A_SPEAKS << field:
                chance = float(np.uint32(word >> np.uint64(32 * field)) >> 1) + 0.5
                exposure = media.exposure[field, agent] if media.exposure.shape[1] else 1.0
                learns, forgets = chance < exposure * media.limits[field, 0], chance < exposure * media.limits[field, 1]
                _hear(table.inventories, states, np.uint32(agent), np.uint32(field), learns, forgets)
    _note_consensus(table, states)


@inlined
def _note_peaks(table: NamesTable) -> None:
    totals, history = table.inventories.totals[0], table.history[0]
    if history["agreed_at"] < 0:
        if totals["words"] > history["peak_words"]:
            history["peak_words"], history["peak_step"] = totals["words"], history["step"]
        history["peak_distinct"] = max(history["peak_distinct"], totals["distinct"])


@inlined
def _note_consensus(table: NamesTable, states: Array) -> None:
    totals, history = table.inventories.totals[0], table.history[0]
    if totals["distinct"] == 1 and totals["words"] == len(states) and history["agreed_at"] < 0:
        if history["step"] == 0:  # the peaks are those after an interaction, unless there has been none
            _note_peaks(table)
        history["agreed_at"], history["winner"] = history["step"], states[0] & AB
