"""Puts the parts of the bit-sliced kernel together."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.generated import generate
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Part, bind, call
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, Game
from engine.game.table import Table
from engine.models.agents.events import Events
from engine.models.agents.initial_condition import has_audiences
from engine.models.agents.kernel_choice import has_own_noise
from engine.models.agents.loop import Counter, LoopedPopulation, Observer, Rule
from engine.models.agents.meetings.block import DRAW, LONE_DRAW
from engine.models.agents.meetings.source import exposures_on, meetings_on
from engine.models.agents.partition import partition_of
from engine.models.agents.population import Reading
from engine.models.agents.sliced import lanes, sums
from engine.models.agents.sliced.agents import SlicedAgents
from engine.models.agents.sliced.counting import LOG_ROWS
from engine.models.agents.sliced.first_passage import BoundaryWatch
from engine.models.agents.sliced.logic import with_coins
from engine.models.agents.sliced.noise import OwnNoise, SharedNoise
from engine.models.agents.sliced.pulses import Pulses, switch
from engine.models.agents.sliced.rule import NO_LOG, SAMPLES, STEPS, StretchForm, write_stretch
from engine.models.agents.sliced.words import WordsForm
from engine.models.observables import LEAD, ByClass, ByState, Observable
from engine.networks.graph import Graph

WORTH_NARROWING = 500_000
"""Interactions. A run that has lasted this long will repay the setting up of narrow planes."""
_NARROWED_UP_TO = 1 << 15
_CACHED_AGENTS = 4096
"""Fewer agents than this stay in the processor's cache, and fetching them ahead only costs time."""


class SlicedRuns(LoopedPopulation):
    """Up to 256 runs on one graph and one sequence of meetings, each with its own initial condition and chances."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, agents: SlicedAgents | None = None) -> None:
        super().__init__(cells, graph, seed, lanes.plane_bytes(cells.size) // 8)
        setup, noise = cells.setup, self._choose_noise()
        self.table = table = Table(cells, self._game(), keeps_idle=bool(setup.solved) or not noise.is_shared)
        audiences = noise.audiences() if has_audiences(cells) and not agents else []
        self._agents = agents or SlicedAgents(table.game, self.lanes, *noise.initial_states(), audiences)
        self._meetings = meetings_on(graph, setup.selection, table, exposures_on(graph), seed)
        self._pulses = None if setup.timing == "steady" else Pulses(self._agents, table, noise)
        heard = () if self._pulses else FIELDS[: len(setup.sides)]
        (limits, (meetings, *hearings)), (lone_limits, (alone,)) = (
            with_coins(table, *keys, any_order=not noise.is_shared) for keys in (("meetings", *heard), ("alone",))
        )
        self._streams = seed.stream(Purpose.COINS), seed.stream(Purpose.LONE_COINS)
        self._dice = {
            "dice": noise.slot_dice(limits, self._meetings.drawn[DRAW], self._streams[0]),
            "lone": noise.slot_dice(lone_limits, self._meetings.drawn[LONE_DRAW], self._streams[1]),
        } | dict(zip(heard, self._agents.audiences, strict=False))
        dice, lone_dice, *reach = (each.form(name) for name, each in self._dice.items())
        lines = meetings, alone, tuple(hearings)
        far = self.agents >= _CACHED_AGENTS
        self._form = StretchForm(self._agents.form, *lines, dice, lone_dice, tuple(reach), NO_LOG, None, far)
        self._log, self._noise = lanes.rows(LOG_ROWS, self.lanes), noise

    def _game(self) -> Game:
        return self.cells.setup.game

    def _choose_noise(self) -> SharedNoise:
        return (OwnNoise if has_own_noise(self.cells.setup) else SharedNoise)(self.cells, self.graph, self.seed)

    @property
    def committed(self) -> Flags:
        return self._agents.has_committed()

    def _rule(self, log: int = NO_LOG, count_log: Part = NOTHING, words: tuple[WordsForm, Array] | None = None) -> Rule:
        """`count_log` is called with the number of rows of steps that a pulse has logged."""
        words_form, counts = words or (None, self._log)
        observed: dict[str, int | Array] = self._agents.arguments | {"log": self._log, "words": counts}
        arguments = observed | {"drawn": self._meetings.drawn}
        first_sample = int(self.seed.stream(Purpose.OBSERVATIONS)[0] >> 1) * 2 - 2**63
        arguments |= {"clock": self._meetings.clock, "agents": self.agents, "first_sample": first_sample}
        for name, dice in self._dice.items():
            arguments |= dice.arguments(name)
        play = generate(write_stretch, self._form._replace(log=log, words=words_form), **arguments)
        roll, recipients = bind(_roll_both, self._dice["dice"].roll, self._dice["lone"].roll), self._now.recipients
        if self._pulses:
            return Rule(roll, play, self._pulses.broadcast(recipients, observed, count_log, words_form))
        return Rule(roll, play, bind(switch, recipients, self._agents.is_on.view(np.uint64)))

    def _counter(self, observable: Observable) -> Counter:
        if isinstance(observable, ByState):
            return self._agents.state_counter()
        partition = partition_of(self.graph, observable.by) if isinstance(observable, ByClass) else None
        return self._agents.side_counter(partition)

    @cached_property
    def _samples(self) -> sums.SampledSums:
        return sums.SampledSums(self._log, self.agents, self.lanes)

    def _summing(self, observable: Observable, is_rough: bool) -> tuple[Rule, Observer, Counter]:
        if observable != LEAD:
            observer = (
                self._samples.rough(self._agents.sides, self._meetings.clock) if is_rough else self._samples.logged
            )
            return self._rule(NO_LOG if is_rough else SAMPLES), observer, self._samples.counter
        rows, clock = self._form.step_rows, self._meetings.clock
        count_log, observer, counter = sums.lead_sums(self._agents.sides, self._log, rows, clock, self.lanes)
        return self._rule(STEPS, count_log), observer, counter

    def _playing(self, observable: Observable, watches: bool) -> tuple[Rule, Observer]:
        if not watches:
            return self._rule(), Observer()
        # Once all lanes are on side B, a pass can skip ahead. Later meetings then depend on all its lanes.
        skips = self.table.is_still_with_b and bool(self._pulses) and not self._noise.replays
        log = self._log, self._form.step_rows, self._meetings.clock
        watch = BoundaryWatch(self._agents.sides, *log, self._now, self.passage, skips)
        return self._rule(STEPS, watch.count_hearings), watch.observer

    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        if self._pulses and self.passage.running.any():
            self._pulses.restrict_to(self.wanted)
        return super()._play(events, observable, reading)

    def copy(self, seed: Seed, chosen: Integers | None = None) -> Self:
        chosen = np.arange(self.lanes) if chosen is None else chosen
        return type(self)(self.cells.take(chosen), self.graph, seed, self._agents.selection(self.table.game, chosen))

    def _may_narrow(self) -> bool:
        return self.lanes > lanes.NARROW and self.agents <= _NARROWED_UP_TO and self.step >= WORTH_NARROWING

    def narrowed(self) -> tuple[Self, Integers] | None:
        running = np.flatnonzero(self.passage.running)
        if not self._may_narrow() or len(running) > lanes.NARROW:
            return None
        return self.copy(replace(self.seed, branch=self.seed.branch + 1), running), running

    def next_pruning(self, time: float) -> float:
        is_cheap = self._noise.is_shared and not self._noise.replays
        return super().next_pruning(time) if is_cheap else time * 2 + 3e5 / self.agents

    def work_per_call(self) -> tuple[float, int]:
        slowness = 1 + len(self._form.meetings) // 16 + len(self._dice["dice"].planes) // 8
        return 2e6 / self.agents / (1 + self.table.hearings.sum()) / slowness, 1 + 5_000_000 // self.agents


@inlined
def _roll_both(dice: Part, lone_dice: Part, first: int, count: int) -> None:
    call(dice, first, count)
    call(lone_dice, first, count)
