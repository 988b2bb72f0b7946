"""The delivery of pulses in all lanes.

Lanes on different timetables use one set of draws. It is replaced when a lane that has used it is due to hear another
message. Where lanes must replay exactly, each timetable is instead a *group* with random numbers of its own.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.generated import generate
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Part, bind, call
from engine.compiled.randomness import Purpose
from engine.experiment.games.game import FIELDS
from engine.game.table import Table
from engine.game.timetable import Timetable
from engine.models.agents.meetings.source import exposures_on
from engine.models.agents.pulses import STREAMS
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.agents import SlicedAgents
from engine.models.agents.sliced.dice import Dice, Pulse, hit_sorter
from engine.models.agents.sliced.logic import with_coins
from engine.models.agents.sliced.noise import SharedNoise
from engine.models.agents.sliced.rule import PulseForm, write_pulse
from engine.models.agents.sliced.words import WordsForm

_ROWS_WORTH_COUNTING = 240


class _Listeners(NamedTuple):
    """Planes, as words."""

    groups: Array
    wanted: Array
    counted: Array
    """The lanes that can use up a set of draws."""
    hearing: Array
    """By field: the lanes that hear it now."""
    heard: Array
    """By field: those that have used its present set of draws."""


class _Sending(NamedTuple):
    roll: Part = NOTHING
    expose: Part = NOTHING
    deliver: Part = NOTHING
    trials: Integers = np.zeros(1, np.int64)
    """What the roll for each chunk of agents has returned. It has one entry if the draws are not kept."""
    step_rows: int = 0
    """Logged for each trial."""


class _FieldDice:
    def __init__(self, number: int, table: Table, noise: SharedNoise, planes: _Listeners, keeps_draws: bool) -> None:
        key, exposure = FIELDS[number], exposures_on(noise.graph)[number]
        limits, (self.lines,) = with_coins(table, key)
        before, after, *_ = table.outcomes[key]
        self.highest = table.limits[key][(before != after)[:, 0]].max(axis=0, initial=0)
        """By lane: the draws from here on move nobody."""
        self.trials = np.zeros(noise.graph.nodes // noise.at_once + 2 if keeps_draws else 1, np.int64)
        streams = np.tile(noise.seed.stream(STREAMS[number]), (len(planes.groups), 1))
        self.pulse = Pulse(
            streams,
            exposure,
            noise.at_once,
            noise.at_once * len(self.trials),
            np.zeros(1, np.int64),
            planes.hearing[number],
            np.zeros_like(self.trials),
        )
        self.dice, self.exposure = noise.pulse_dice(limits, self.pulse), noise.exposure_dice(exposure, number)


class Pulses:
    def __init__(self, agents: SlicedAgents, table: Table, noise: SharedNoise) -> None:
        self._agents, self._noise, clocks = agents, noise, Timetable.of(noise.cells).clocks
        timing = (clocks[:, 0]["period"] + 1j * np.minimum(clocks[:, 0]["count"], 2.0**53)) * noise.replays
        self._timings = np.unique(timing)
        groups = lanes.planes(self._timings[:, None] == timing).view(np.uint64)
        full = np.full((6, groups.shape[1]), ~np.uint64(0))
        self._lanes = _Listeners(groups, full[0], full[1], full[2:4], full[4:])
        differ = (clocks != clocks[0]).any(axis=0) & (not noise.replays)
        fields = range(len(noise.cells.setup.sides))
        self._fields = [_FieldDice(number, table, noise, self._lanes, differ[number]) for number in fields]
        self._order, self._skipped = noise.order_dice() if len(fields) == 2 else None, np.zeros(1, np.int64)
        self._roll_order = self._order.roll if self._order else NOTHING
        if len(fields) == 2 and not self._order:
            of_a = self._fields[0]
            self._roll_order = hit_sorter(of_a.dice, of_a.pulse, noise.seed.stream(Purpose.ORDER), self._skipped)
        self.restrict_to(np.ones(noise.cells.size, dtype=bool))

    def restrict_to(self, wanted: Flags) -> None:
        """This also discards the present draws, at moments that do not depend on them."""
        self._lanes.wanted[:], self._lanes.heard[:] = lanes.planes(wanted).view(np.uint64), ~np.uint64(0)
        # With shared draws, the outcome of an unwanted lane must not decide whether others use those that led to it.
        self._lanes.counted[:] = ~np.uint64(0) if self._noise.is_shared else self._lanes.wanted
        for field in self._fields:
            field.pulse.highest[:] = field.highest[wanted].max(initial=0)

    def resume_from(self, wider: "Pulses") -> None:
        """Each group goes on with its random numbers."""
        for field, earlier in zip(self._fields, wider._fields, strict=True):
            field.pulse.streams[:] = earlier.pulse.streams[np.searchsorted(wider._timings, self._timings)]

    def broadcast(
        self, recipients: Array, arguments: dict[str, int | Array], count_log: Part, words: WordsForm | None
    ) -> Part:
        """Steps are logged if there is a part (rows) that counts the log. `arguments` has the agents and the log."""
        agents, logs, nobody = self._agents, count_log is not NOTHING, np.zeros_like(self._lanes.wanted)

        def sending(number: int, hearing: Array, order: Dice | None = None, is_late: bool = False) -> _Sending:
            if number >= len(self._fields) or not (field := self._fields[number]).lines:
                return _Sending()
            audience, own = agents.audiences[number] if agents.audiences else None, dict(arguments)
            dice = {"dice": field.dice, "audience": audience, "exposure": field.exposure, "order": order}
            for name, each in dice.items():
                own |= each.arguments(name) if each else {}
            _, of_audience, of_exposure, of_order = (each and each.form(name) for name, each in dice.items())
            form = PulseForm(
                agents.form, field.lines, field.dice.form("dice"), of_audience, of_exposure, of_order, logs, words
            )
            own |= {"hits": field.dice.hits, "keeps_draws": int(len(field.trials) > 1)}
            hearing, otherwise = (nobody, hearing) if order and is_late else (hearing, nobody)
            skipped = self._skipped if is_late else nobody
            deliver = generate(write_pulse, form, **own, hearing=hearing, otherwise=otherwise, skipped=skipped)
            step_rows = sum(agents.form.step_rows(field.lines)) if logs else 0
            return _Sending(
                field.dice.roll, field.exposure.roll if field.exposure else NOTHING, deliver, field.trials, step_rows
            )

        (of_a, of_b), early, late = self._lanes.hearing, NOTHING, NOTHING
        if len(self._fields) == 2:
            early, late = (sending(0, of_a, self._order, is_late).deliver for is_late in (False, True))
        turns = _Turns(self._roll_order, early, late, self._skipped)
        return bind(
            _broadcast,
            recipients,
            self._lanes,
            agents.count,
            self._noise.at_once,
            sending(0, of_a),
            sending(1, of_b),
            turns,
            count_log,
        )


class _Turns(NamedTuple):
    """Where messages coincide there are three: A for those who hear it first, B, and A for the rest."""

    roll_order: Part
    """(first agent, trials) returns the trials of the first turn."""
    a_first: Part
    a_last: Part
    skipped: Integers
    """One number: the trials that the last turn leaves out."""


@inlined
def _who_hears(recipients: Array, planes: _Listeners, group: int, field: int, keeps_draws: bool) -> tuple[bool, bool]:
    """Whether any wanted lane of the group hears the field, and whether that takes new draws."""
    hearing = used = np.uint64(0)
    for word in range(len(planes.wanted)):
        due = recipients[field, word] & planes.groups[group, word]
        planes.hearing[field, word] = due & planes.wanted[word]
        hearing, used = (
            hearing | planes.hearing[field, word],
            used | due & planes.counted[word] & planes.heard[field, word],
        )
    for word in range(len(planes.wanted)):
        due = recipients[field, word] & planes.counted[word]
        # If nobody draws the new set now, the old one stays marked as used.
        planes.heard[field, word] = (due if hearing else ~np.uint64(0)) if used else planes.heard[field, word] | due
    return hearing != 0, used != 0 or not keeps_draws


@inlined
def _roll(field: _Sending, draws_anew: bool, chunk: int, start: int, count: int, group: int) -> int:
    chunk = chunk if len(field.trials) > 1 else 0
    if draws_anew:
        field.trials[chunk] = call(field.roll, start, count, group)
    call(field.expose, start, count)
    return field.trials[chunk]  # type: ignore[no-any-return]


@inlined
def _broadcast(
    recipients: Array,
    planes: _Listeners,
    agents: int,
    at_once: int,
    a: _Sending,
    b: _Sending,
    turns: _Turns,
    count_log: Part,
) -> None:
    logged = 0
    for group in range(len(planes.groups)):
        a_speaks, a_draws = _who_hears(recipients, planes, group, 0, len(a.trials) > 1)
        b_speaks, b_draws = _who_hears(recipients, planes, group, 1, len(b.trials) > 1)
        coincide = False
        for word in range(len(planes.wanted)):
            coincide |= planes.hearing[0, word] & planes.hearing[1, word] != 0
        for chunk, start in enumerate(range(0, agents if a_speaks or b_speaks else 0, at_once)):
            count = min(at_once, agents - start)
            of_a = _roll(a, a_draws, chunk, start, count, group) if a_speaks else 0
            of_b = _roll(b, b_draws, chunk, start, count, group) if b_speaks else 0
            early = call(turns.roll_order, start, of_a) if coincide else of_a
            for turn in range(3 if coincide else 2):
                deliver = b.deliver if turn == 1 else turns.a_last if turn else turns.a_first if coincide else a.deliver
                trials = of_b if turn == 1 else of_a - turns.skipped[0] if turn else early
                call(deliver, start, trials, logged)
                logged += trials * (b.step_rows if turn == 1 else a.step_rows)
                if logged >= _ROWS_WORTH_COUNTING:
                    call(count_log, logged)
                    logged = 0
    call(count_log, logged)


@inlined
def switch(recipients: Array, is_on: Array) -> None:
    """Steady fields are heard between interactions, so their events only switch them on or off."""
    for field in range(2):
        for word in range(is_on.shape[1]):
            is_on[field, word] ^= recipients[field, word]
