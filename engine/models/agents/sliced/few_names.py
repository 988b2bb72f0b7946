"""Lanes that play the naming game with a few names as a table, and keep its counts of words."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engine.basics.arrays import Array, Floats, Integers, Values
from engine.compiled.generated import generate
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import aligned_zeros
from engine.experiment.games.game import Game
from engine.experiment.games.naming import naming_game
from engine.models.agents.loop import DONE, GO_ON, Counter, Observer, Rule
from engine.models.agents.meetings.block import KIND, MEETING
from engine.models.agents.population import Passage, finish
from engine.models.agents.sliced import lanes, words
from engine.models.agents.sliced.population import SlicedRuns
from engine.models.agents.sliced.words import WordsForm, write_note
from engine.models.observables import DENSITIES, ByState, Observable

_PEAK_STEP, _FAILURES, _SPOKEN = range(3)


class _Held(NamedTuple):
    counts: Array
    """The rows of `words.py`."""
    bits: Integers
    """By lane: its element in those rows."""
    totals: Floats
    """By lane: the interaction of the peak, and the failures and meetings since the last observation."""


class FewNamesRuns(SlicedRuns):
    def _game(self) -> Game:
        return naming_game(self.cells.setup.update, int(self.cells.setup.names))

    @cached_property
    def _words(self) -> _Held:
        names, width = int(self.cells.setup.names), 8 * lanes.plane_bytes(self.lanes)
        counts = aligned_zeros((words.HOLDERS + names, width), np.int16 if names * self.agents < 2**15 else np.int32)
        bits, holds = np.argsort(lanes.lanes_by_bit(width))[: self.lanes], np.arange(2**names) >> np.c_[:names] & 1
        counts[words.IS_OPEN, bits], counts[words.HOLDERS :, bits] = 1, holds @ self.counts(ByState(()))[0]
        return _Held(counts, bits, np.zeros((3, self.lanes)))

    def _playing(self, observable: Observable, watches: bool) -> tuple[Rule, Observer]:
        if not observable.further and not (watches and self.passage.lower == -self.agents):
            return super()._playing(observable, watches)
        counts = self._words.counts
        form = WordsForm(len(counts) - words.HOLDERS, counts.shape[1], 8 * counts.itemsize)
        collect = bind(_collect, self._words, self._meetings.drawn[KIND], self._now.last_event, self.passage)
        after_message = bind(_after_message, generate(write_note, form, words=counts, agents=self.agents), collect)
        return self._rule(words=(form, counts)), Observer(after_interactions=collect, after_message=after_message)

    def _counter(self, observable: Observable) -> Counter:
        if not observable.further:
            return super()._counter(observable)
        (count, sides), found = self._counting(DENSITIES), np.zeros((2 + len(observable.further), self.lanes))
        read = bind(_read, self._words, count, sides.totals[0], np.ascontiguousarray(sides.places), found)
        return Counter(found.reshape(1, -1), np.arange(found.size).reshape(found.shape), read)

    def peaks(self) -> Values:
        counts, bits, totals = self._words
        peak, distinct = counts[[words.PEAK, words.PEAK_DISTINCT]][:, bits].astype(float)
        return {"peak_words": peak, "t_peak": totals[_PEAK_STEP] / self.agents, "peak_distinct": distinct}

    def narrowed(self) -> tuple[Self, Integers] | None:
        return None if self.passage.lower == -self.agents else super().narrowed()  # the peaks would stay behind


@inlined
def _collect(held: _Held, kinds: Array, last_event: Floats, passage: Passage, first: int, count: int, step: int) -> int:
    """Takes what a stretch has noted out of the short numbers."""
    counts, totals, spoken, some_run = held.counts, held.totals, 0, False
    for slot in range(first, first + count):
        spoken += kinds[slot] == MEETING
    for lane, bit in enumerate(held.bits):
        totals[_FAILURES, lane] += counts[words.FAILURES, bit]
        totals[_SPOKEN, lane] += spoken
        if counts[words.ROSE_AT, bit]:
            totals[_PEAK_STEP, lane] = step + counts[words.ROSE_AT, bit] - 1
        if counts[words.AGREED_AT, bit] and passage.running[lane]:
            finish(passage, lane, step + counts[words.AGREED_AT, bit] - 1, last_event[0], counts[words.ON_A, bit] > 0)
        counts[words.FAILURES, bit] = counts[words.ROSE_AT, bit] = counts[words.AGREED_AT, bit] = 0
        some_run |= passage.running[lane]
    return DONE if passage.stops and not some_run else GO_ON


@inlined
def _after_message(note: Part, collect: Part, step: int) -> None:
    call(note, step)
    call(collect, 0, 0, step)


@inlined
def _read(held: _Held, count_sides: Part, sides: Floats, places: Integers, found: Floats) -> None:
    call(count_sides)
    for lane, bit in enumerate(held.bits):
        found[0, lane], found[1, lane] = sides[places[0, lane]], sides[places[1, lane]]
        for holders in held.counts[words.HOLDERS :, bit]:
            found[2, lane] += holders
            found[3, lane] += holders > 0
        found[4, lane] = 1 - held.totals[_FAILURES, lane] / held.totals[_SPOKEN, lane]
        held.totals[_FAILURES, lane] = held.totals[_SPOKEN, lane] = 0
