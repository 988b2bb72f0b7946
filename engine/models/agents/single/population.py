"""The loop of the single-run kernel, and its messages."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined, inner, kernel, with_methods
from engine.compiled.parts import NOTHING, Part, bind, call, is_something
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import aligned_zeros
from engine.experiment.cells import Cells
from engine.game.messages import as_limits, hear
from engine.game.rule import A, B
from engine.models.agents.classes import ClassSums, Partition
from engine.models.agents.events import A_SPEAKS, B_SPEAKS, OBSERVE, Events
from engine.models.agents.initial_condition import audiences, has_audiences, initial_conditions
from engine.models.agents.pairs.uniform import BLOCK
from engine.models.agents.pairs.varied import HEARS_A, hearings, is_papers_game, varied_pairs
from engine.models.agents.pairs.weighted import speaker_first
from engine.models.agents.population import PassageState, Population, Summing
from engine.models.agents.single.general.layout import AS_IN_THE_PAPER
from engine.models.agents.single.general.rule import GeneralRule
from engine.models.agents.single.rule import paper_table, varied_table
from engine.networks.graph import Graph

_AGENTS_AT_ONCE = 1024
_NAMES = np.array([[[A]], [[B]]], np.uint8)


@with_methods
class _Pulses(NamedTuple):
    limits: Integers
    """The four effectivenesses, in the order of `Cells.rates`."""
    stream: Array
    words: Array

    def send(self, states: Array, table: Any, kind: int) -> None:
        _broadcast(states, self, kind)


@with_methods
class _UnevenPulses(NamedTuple):
    pulses: _Pulses
    exposure: Floats
    """(field, agent)."""

    def send(self, states: Array, table: Any, kind: int) -> None:
        _broadcast_unevenly(states, self.pulses, self.exposure, kind)


@with_methods
class Switches(NamedTuple):
    """Steady fields are heard between interactions, so their events only switch them on or off."""

    limits_when_on: Integers

    def send(self, states: Array, table: Any, kind: int) -> None:
        for field in range(2):
            for effect in range(2 if kind & A_SPEAKS << field else 0):
                table.limits[HEARS_A + field, effect] ^= self.limits_when_on[field, effect]


class Run(NamedTuple):
    """The whole state of one run. These are the first arguments of `_play`."""

    states: Array
    codes: Array
    sums: Floats
    pairs: Any
    table: Any
    media: Any


class RunBuilder:
    """Sets up runs of one cell. What does not depend on a replica's graph and seed is computed once."""

    def __init__(self, cell: Cells, graph: Graph) -> None:
        ((_, self._assign),) = initial_conditions(cell, graph)
        self.cell, self._has_audiences, self._is_papers = cell, has_audiences(cell), is_papers_game(cell, graph)
        self.general = None if cell.setup.plays_naming_game else GeneralRule(cell.setup.game, cell)
        self._limits, self._words = as_limits(cell.rates[0]), aligned_zeros((_AGENTS_AT_ONCE,), np.uint64)
        self.slots_per_interaction = 1 + hearings(cell)[0].sum()

    def build(self, graph: Graph, seed: Seed) -> Run:
        states, exposure = self._assign(graph, seed), graph.attributes.exposure
        if self._has_audiences:
            exposure = np.less(*audiences(self.cell, graph, seed)) * (1.0 if exposure is None else exposure)
        return Run(states, np.zeros(BLOCK, np.uint16), np.zeros(2), *self.parts(states, graph, seed, exposure))

    def parts(self, states: Array, graph: Graph, seed: Seed, exposure: Floats | None) -> tuple[Any, Any, Any]:
        """The pairs, the table and the media of a run that starts in these states."""
        if self.general:
            return self.general.parts(graph, seed, exposure)
        pulses: Any = _Pulses(self._limits, seed.stream(Purpose.MESSAGES), self._words)
        pulses = pulses if exposure is None else _UnevenPulses(pulses, exposure)
        if self._is_papers:
            return speaker_first(graph, seed), paper_table(), pulses
        table, limits_when_on = varied_table(self.cell)
        media = Switches(limits_when_on) if self.cell.setup["timing"] == "steady" else pulses
        return varied_pairs(self.cell, graph, seed, exposure), table, media


class SingleRun(Population):
    """One run, or one for each of several `replicas` of a cell whose graphs are equally large. Each replica draws the
    numbers that it would draw alone, but they share the overhead of Python."""

    builder = RunBuilder

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, replicas: Sequence[tuple[Graph, Seed]] = ()) -> None:
        super().__init__(cells, graph, seed)
        self._builder = self.builder(cells.take(np.zeros(1, int)) if replicas else cells, graph)
        self._runs = [self._builder.build(*replica) for replica in replicas or [(graph, seed)]]
        self._note_committed(self.wanted, self.states)

    @property
    def states(self) -> Array:
        """Of the first run, as `game/rule.py` codes them. The states of a general game go by their sides."""
        states = self._runs[0].states
        return AS_IN_THE_PAPER[states] if self._builder.general else states

    def _play(self, events: Events, summing: Summing) -> Floats:
        readings = np.zeros((events.observations, self.readings, self.lanes))
        count_classes = self.count_classes if summing == Summing.CLASSES else NOTHING
        is_summing = summing in (Summing.NAME_COUNTS, Summing.LEAD)
        progress = self.step, self._last_event, self.stops_at_boundary, is_summing, count_classes
        for lane in np.flatnonzero(self.wanted).tolist():
            _play(*self._runs[lane], lane, self.passage, events, *progress, readings)
        return readings

    def name_counts(self) -> Integers:
        if len(self._runs) == 1:
            return np.array([[np.count_nonzero(self._runs[0].states & name)] for name in (A, B)])
        return np.asarray(np.count_nonzero(np.array([run.states for run in self._runs]) & _NAMES, axis=2))

    def class_sums(self, partition: Partition) -> ClassSums:
        sums = np.zeros((len(partition.sizes), 2))
        add = bind(_add_class, self._runs[0].states, partition.in_order, partition.starts, sums)
        return ClassSums(add, lambda lanes: sums[..., None][..., lanes])

    def state_sums(self) -> ClassSums:
        assert self._builder.general
        return self._builder.general.state_sums(self._runs[0].states)

    def is_lost_for_a(self, lanes: Flags, messages_remain: Flags) -> Flags:
        lost = super().is_lost_for_a(lanes, messages_remain)
        if general := self._builder.general:
            for lane in np.flatnonzero(lost).tolist():
                lost[lane] = general.stays_with_b(self._runs[lane].states, messages_remain[lane])
        return lost

    def work_per_call(self) -> tuple[float, int]:
        passes = self._builder.general.passes if self._builder.general else 1
        return 2e6 / self.agents / self._builder.slots_per_interaction, 1 + 10_000_000 // (self.agents * passes)


@kernel
def _play(
    states: Array,
    codes: Array,
    sums: Floats,
    pairs: Any,
    table: Any,
    media: Any,
    lane: int,
    passage: PassageState,
    events: Events,
    step: int,
    last_event: float,
    stops_at_boundary: bool,
    summing: bool,
    count_classes: Part,
    readings: Floats,
) -> None:
    """Follow the events from interaction number `step`; `last_event` is the time of the event before them."""
    know_a, know_b = _count(states) if summing or passage.running[lane] else (0, 0)
    observations = 0
    for event in range(len(events.steps)):
        while step < events.steps[event]:
            if stops_at_boundary and not passage.running[lane]:
                return
            first, count = pairs.next_stretch(step, events.steps[event])
            table.play_slots(states, pairs.drawn, codes, first, first + count)
            block_start = step - pairs.clock[first]
            if summing or passage.running[lane]:
                sum_a = sum_b = 0
                for slot in range(np.uint64(first), np.uint64(first + count)):
                    counts, code = pairs.is_interaction(slot), codes[slot]
                    sum_a, sum_b = sum_a + know_a * counts, sum_b + know_b * counts
                    know_a, know_b = know_a + table.changes[0, code], know_b + table.changes[1, code]
                    if _is_at_boundary(passage, lane, know_a - know_b):
                        reached = block_start + pairs.clock[1:][slot]
                        passage.finish(lane, reached, last_event, know_a - know_b >= passage.upper)
                sums[0] += sum_a * summing
                sums[1] += sum_b * summing
            step = block_start + pairs.clock[first + count]
        last_event = events.times[event]
        if events.kinds[event] == OBSERVE and is_something(count_classes):
            call(count_classes)
        elif events.kinds[event] == OBSERVE:
            now_a, now_b = (sums[0], sums[1]) if summing else _count(states)
            readings[observations, 0, lane], readings[observations, 1, lane] = now_a, now_b
            table.add_readings(readings[observations, :, lane])
            observations += 1
        elif events.kinds[event]:
            media.send(states, table, events.kinds[event])
            if summing or passage.running[lane]:
                know_a, know_b = _count(states)
                if _is_at_boundary(passage, lane, know_a - know_b):
                    passage.finish(lane, step, last_event, know_a - know_b >= passage.upper)


@inlined
def _is_at_boundary(passage: PassageState, lane: int, lead: int) -> bool:
    return (lead >= passage.upper or lead <= passage.lower) and bool(passage.running[lane])


@inner
def _count(states: Array) -> tuple[int, int]:
    """How many agents know A, and B."""
    know_a = know_b = 0
    for start in range(0, len(states), 1 << 14):
        part = states[start : start + (1 << 14)]
        part_a = part_b = np.uint16(0)  # narrow sums fill a vector with more agents
        for agent in range(len(part)):
            part_a, part_b = np.uint16(part_a + (part[agent] & A)), np.uint16(part_b + (part[agent] & B))
        know_a, know_b = know_a + np.int64(part_a), know_b + np.int64(part_b) // B  # type: ignore[assignment]
    return know_a, know_b


@inlined
def _add_class(
    states: Array, in_order: Integers, starts: Integers, sums: Floats, size: int, weight: int, index: int
) -> None:
    know_a = know_b = 0
    for place in range(np.uint64(starts[index]), np.uint64(starts[index] + size)):
        state = states[np.uint64(in_order[place])]
        know_a, know_b = know_a + (state & A), know_b + (state & B)
    sums[index, 0] += weight * know_a
    sums[index, 1] += weight * (know_b // B)


@inner
def _broadcast(states: Array, media: _Pulses, kind: int) -> None:
    """Deliver a message, or two at once, to every agent.

    An agent gets half a random word for each: 31 bits to compare with the effectiveness, and one for their order.
    """
    limits, stream, words = media
    halves = words.view(np.uint32)
    for start in range(0, len(states), _AGENTS_AT_ONCE):
        part = states[start : start + _AGENTS_AT_ONCE]
        size = len(part)
        if kind != A_SPEAKS | B_SPEAKS:
            name, offset = (A, 0) if kind == A_SPEAKS else (B, 2)
            learn, forget = np.uint32(limits[offset]), np.uint32(limits[offset + 1])
            fill(stream, words, (size + 1) // 2)
            for agent in range(size):
                draw = np.uint32(halves[agent] >> 1)
                part[agent] = hear(part[agent], np.uint8(name), draw < learn, draw < forget)  # type: ignore[arg-type]
            continue
        fill(stream, words, size)
        second_halves = halves[size:]
        alpha_b, alpha_ab = np.uint32(limits[0]), np.uint32(limits[1])
        gamma_a, gamma_ab = np.uint32(limits[2]), np.uint32(limits[3])
        for agent in range(size):
            draw_a, draw_b = np.uint32(halves[agent] >> 1), np.uint32(second_halves[agent] >> 1)
            a_first = (halves[agent] & 1) == 1
            state = hear(part[agent], A, a_first & (draw_a < alpha_b), a_first & (draw_a < alpha_ab))
            state = hear(state, B, draw_b < gamma_a, draw_b < gamma_ab)  # type: ignore[arg-type]
            part[agent] = hear(state, A, ~a_first & (draw_a < alpha_b), ~a_first & (draw_a < alpha_ab))


@inner
def _broadcast_unevenly(states: Array, media: _Pulses, exposure: Floats, kind: int) -> None:
    """As `_broadcast`, with limits scaled by exposure. Three passes: A for a random half, B, and A for the rest."""
    halves = media.words.view(np.uint32)
    for start in range(0, len(states), _AGENTS_AT_ONCE):
        part = states[start : start + _AGENTS_AT_ONCE]
        fill(media.stream, media.words, len(part))
        for turn in range(3):
            field = turn % 2
            name, draws, exposed = np.uint8(B if field else A), halves[field * len(part) :], exposure[field, start:]
            learn, forget = float(media.limits[2 * field]), float(media.limits[2 * field + 1])
            for agent in range(len(part) if kind & A_SPEAKS << field else 0):
                has_turn = (field == 1) | ((halves[agent] & 1) == turn // 2)
                draw, scale = float(np.int32(draws[agent] >> 1)) + 0.5, exposed[agent] * has_turn
                part[agent] = hear(part[agent], name, draw < learn * scale, draw < forget * scale)  # type: ignore[arg-type]
