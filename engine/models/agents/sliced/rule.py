"""Generates the code that plays a stretch of slots, and that which delivers a pulse, in all lanes at once.

The code depends on a *form*: which outcomes can happen, and which of their limits are equal. The chances themselves
reach it only through the coins.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from itertools import chain, product
from typing import Any, NamedTuple

from llvmlite import ir

from engine.compiled.generated import Code, Value
from engine.models.agents.meetings import block
from engine.models.agents.sliced.logic import Encoding, Lines, Logic, Plane, about
from engine.models.agents.sliced.words import FAILURES, HOLDERS, WordsForm, WordsWriter

GOLDEN_RATIO = 0x61C8864680B583EB
"""Its inverse square, as a fraction of 2⁶⁴."""

NO_LOG, SAMPLES, STEPS = range(3)
"""What is logged for an observer: nothing, the side of one sampled agent for each interaction, or all steps.
A *step* changes the lead by one, and sets a bit in the half of the side that gains. The *log* is a list of rows that
are counted after a stretch, which is far cheaper than one by one."""


class AgentsForm(NamedTuple):
    """The arguments `sides`, `numbers` and `committed` hold planes by agent."""

    encoding: Encoding
    plane_bytes: int
    has_committed: bool

    def step_rows(self, lines: Lines) -> list[int]:
        """For each agent of some lines: the most steps that it takes at once."""
        leads = [a - b for a, b in map(self.encoding.side, range(len(self.encoding.sides)))]
        steps = [
            [abs(leads[new] - leads[old]) for old, new in zip(before, after, strict=True)]
            for before, alternatives in lines
            for _, after in alternatives
        ]
        return list(map(max, zip(*steps, strict=True)))


class DiceForm(NamedTuple):
    """Of the `dice.Dice` whose arguments begin with `name`."""

    name: str
    plane_bytes: int
    """If fewer than those of the agents, they are repeated."""
    has_entries: bool


class StretchForm(NamedTuple):
    agents: AgentsForm
    meetings: Lines
    alone: Lines
    hearings: tuple[Lines, ...]
    """By field, if they are steady."""
    dice: DiceForm
    lone_dice: DiceForm
    audiences: tuple[DiceForm, ...]
    log: int
    words: WordsForm | None
    fetches_ahead: bool

    @property
    def step_rows(self) -> int:
        """Those that each slot logs."""
        lists = self.meetings, self.alone, *self.hearings
        meetings, alone, *hearings = (sum(self.agents.step_rows(each)) for each in lists)
        return max(1, meetings + alone, *hearings)


class PulseForm(NamedTuple):
    agents: AgentsForm
    lines: Lines
    dice: DiceForm
    """With entries, the argument `hits` lists the agents that they belong to."""
    audience: DiceForm | None
    exposure: DiceForm | None
    order: DiceForm | None
    logs_steps: bool
    words: WordsForm | None


class AgentWriter:
    """Writes what happens to some agents, within one branch of the code."""

    def __init__(self, code: Code, form: AgentsForm) -> None:
        self.code, self.form, self.logic = code, form, Logic(code.builder)
        self._in_memory = ir.VectorType(ir.IntType(64), form.plane_bytes // 8)
        self._kind = ir.VectorType(ir.IntType(64), max(self._in_memory.count, 2))
        """A narrow plane is doubled, as operations on vectors take more operands at once than those on words."""
        self.steps: list[tuple[Plane, Plane]] = []
        self._changes: list[tuple[list[Plane], list[Plane], list[Plane]]] = []
        """For each agent: the bits of its state before, as the lines would have them, and as they are now."""

    def address(self, name: str, index: Value | int, planes: int = 1, plane: int = 0) -> Value:
        """In an argument that has so many planes for each index."""
        size, code = self.form.plane_bytes, self.code
        return code.offset(code.offset(code.arguments[name], index, planes * size), plane, size)

    def load(self, name: str, index: Value | int, planes: int = 1) -> list[Plane]:
        return [
            self._plane_at(self.address(name, index, planes, plane), self.form.plane_bytes) for plane in range(planes)
        ]

    def _plane_at(self, address: Value, size: int) -> Value:
        if size <= 8:
            return self.everywhere(self.code.load(address, ir.IntType(8 * size)))
        return self.code.load(address, self._kind)

    def store(self, name: str, index: Value, planes: Sequence[Plane]) -> None:
        values = list(map(self._value, planes))
        if self._kind != self._in_memory:
            values = [self.code.picked(*values[at : at + 2]) for at in range(0, len(values), 2)]
        for place, value in enumerate(values):
            self.code.store(
                self.code.offset(self.address(name, index, len(planes)), place, 8 * self._kind.count), value
            )

    def everywhere(self, value: Value) -> Plane:
        return self.code.repeated(value, self._kind)

    def coins(self, dice: DiceForm, trial: Value) -> Callable[[int], Plane]:
        code, arguments = self.code, self.code.arguments
        if dice.has_entries:
            entry = code.number(arguments[f"{dice.name}_entries"], trial, bits=32)
            trial = code.builder.lshr(entry, arguments[f"{dice.name}_shift"])
        first = code.offset(arguments[f"{dice.name}_planes"], trial, dice.plane_bytes)

        @cache
        def coin(number: int) -> Plane:
            return self._plane_at(code.offset(first, number, arguments[f"{dice.name}_stride"]), dice.plane_bytes)

        return coin

    def apply(self, lines: Lines, agents: Sequence[Value], coin: Callable[[int], Plane], gate: Plane = True) -> None:
        """Change the agents in the lanes of `gate`, and note their steps. A committed agent stays as it is."""
        encoding, logic = self.form.encoding, self.logic
        states, planes = range(len(encoding.sides)), encoding.number_bits
        sides = [self.load("sides", agent, 2) for agent in agents]
        codes = [self.load("numbers", agent, planes) for agent in agents] if planes else sides
        table: dict[Any, Any] = {each: ((None, each),) for each in product(states, repeat=len(agents))} | dict(lines)
        code_of = {before: sum(map(encoding.code, before), ()) for before in table}
        side_bits = [{encoding.code(state): ((None, encoding.side(state)[bit]),) for state in states} for bit in (0, 1)]
        for role, (agent, steps) in enumerate(zip(agents, self.form.step_rows(lines), strict=False)):
            if all(after[role] == before[role] for before, alternatives in lines for _, after in alternatives):
                continue
            free = logic.without(gate, self.load("committed", agent)[0]) if self.form.has_committed else gate
            wanted = []
            for bit in range(len(codes[role])):
                is_set = partial(_has_bit, encoding, role, bit)
                cases = {code_of[before]: about(alternatives, is_set) for before, alternatives in table.items()}
                wanted.append(logic.look_up(cases, [*chain(*codes)], coin))
            new = list(map(partial(logic.choose, free), wanted, codes[role]))
            self._changes.append((codes[role], wanted, new))
            if planes:
                self.store("numbers", agent, new)
                new = [logic.look_up(cases, new, coin) for cases in side_bits]
            self.store("sides", agent, new)
            self._note_steps(sides[role], new, steps)

    def _note_steps(self, old: list[Plane], new: list[Plane], rows: int) -> None:
        """Gaining one name is a step towards it, and so is losing the other. Only from side to side are there both."""
        logic = self.logic
        gains = logic.without(new[0], old[0]), logic.without(new[1], old[1])
        losses = logic.without(old[1], new[1]), logic.without(old[0], new[0])
        if rows == 2:
            self.steps += [gains, losses]
        elif rows == 1:
            self.steps.append((logic.either(gains[0], losses[0]), logic.either(gains[1], losses[1])))

    def count_words(self, form: WordsForm, has_met: bool) -> WordsWriter:
        """With a few names, each bit of a state is a name. A meeting fails if the listener has a name to learn."""
        words, without = WordsWriter(self.code, form), self.logic.without
        for name in range(form.names):
            gains = [self._value(without(new[name], old[name])) for old, _, new in self._changes]
            words.add(
                HOLDERS + name, gains, [self._value(without(old[name], new[name])) for old, _, new in self._changes]
            )
        if has_met:
            old, wanted, _ = self._changes[-1]
            words.add(FAILURES, [reduce(self.logic.either, map(without, wanted, old))])
        return words

    def _value(self, plane: Plane) -> Value:
        return self.everywhere(self.code.word(-plane)) if isinstance(plane, bool) else plane

    def log_steps(self, first_row: Value, index: Value, rows: int) -> None:
        for row, planes in enumerate([*self.steps, *[(False, False)] * rows][:rows]):
            self.store("log", self.code.offset(self.code.offset(first_row, index, rows), row), planes)


def _has_bit(encoding: Encoding, role: int, bit: int, states: tuple[int, ...]) -> bool:
    return encoding.code(states[role])[bit]


def write_stretch(code: Code, form: StretchForm) -> None:
    """The part (first slot, count, first interaction)."""
    first, count, step = code.numbers
    clock = partial(code.number, code.arguments["clock"])
    start_of_block = code.builder.sub(step, clock(first))
    with code.loop(count) as index:
        slot = code.offset(first, index)

        def drawn(row: int, ahead: int = 0) -> Value:
            start = code.offset(code.arguments["drawn"], row, 4 * block.PADDED)
            return code.number(start, code.offset(slot, ahead), bits=32)

        for row in (block.SPEAKER, block.LISTENER, *([block.BYSTANDER] if form.alone else [])):
            if form.fetches_ahead:
                _fetch(AgentWriter(code, form.agents), drawn(row, block.AHEAD))
        interaction = code.offset(start_of_block, clock(slot))
        if form.fetches_ahead and form.log == SAMPLES:
            ahead = _sampled_agent(code, code.offset(interaction, block.AHEAD))
            code.prefetch(AgentWriter(code, form.agents).address("sides", ahead, 2))
        for kind in code.cases(drawn(block.KIND), block.HEARS_A + len(form.hearings)):
            writer = AgentWriter(code, form.agents)
            if form.log == SAMPLES:
                sampled = writer.load("sides", _sampled_agent(code, interaction), 2)
                writer.store("log", index, sampled if kind < block.HEARS_A else [False, False])
            if kind == block.MEETING:
                writer.apply(
                    form.meetings, [drawn(block.SPEAKER), drawn(block.LISTENER)], writer.coins(form.dice, slot)
                )
            if kind < block.HEARS_A:
                writer.apply(form.alone, [drawn(block.BYSTANDER)], writer.coins(form.lone_dice, slot))
            else:
                field, agent = kind - block.HEARS_A, drawn(block.LISTENER)
                # A draw with its top bit set says that the agent misses the message.
                missed = code.builder.ashr(code.builder.shl(drawn(block.DRAW), code.word(32)), code.word(63))
                gate = writer.logic.without(writer.load("is_on", field)[0], writer.everywhere(missed))
                if form.audiences:
                    gate = writer.logic.both(gate, writer.coins(form.audiences[field], agent)(0))
                writer.apply(form.hearings[field], [agent], writer.coins(form.dice, slot), gate)
            if form.log == STEPS:
                writer.log_steps(code.word(0), index, form.step_rows)
            if form.words:
                played = code.builder.sub(clock(code.offset(slot, 1)), clock(first))
                writer.count_words(form.words, kind == block.MEETING).note(played, kind < block.HEARS_A)


def _sampled_agent(code: Code, interaction: Value) -> Value:
    """Steps of the golden ratio, from a random start, visit all agents about equally often. So a sampled average is
    unbiased, and has too little noise to hide a slow drift."""
    turn = code.offset(code.arguments["first_sample"], interaction, GOLDEN_RATIO)
    leading_digits = code.builder.lshr(turn, code.word(24))
    return code.builder.lshr(code.builder.mul(leading_digits, code.arguments["agents"]), code.word(40))


def _fetch(writer: AgentWriter, agent: Value) -> None:
    counts = {"sides": 2, "numbers": writer.form.encoding.number_bits, "committed": int(writer.form.has_committed)}
    for name, planes in counts.items():
        for plane in range(0, planes, 2):
            writer.code.prefetch(writer.address(name, agent, planes, plane))


def write_pulse(code: Code, form: PulseForm) -> None:
    """The part (first agent, count, first row of the log).

    It acts in the lanes of the plane `hearing`. With `order`, that is only where the order's coin is set, and elsewhere
    it acts in those of `otherwise`.
    """
    start, count, logged = code.numbers
    first_trial = code.offset(code.number(code.arguments["skipped"], 0), start, code.arguments["keeps_draws"])
    writer = AgentWriter(code, form.agents)
    (hearing,), (otherwise,), logic = writer.load("hearing", 0), writer.load("otherwise", 0), writer.logic
    with code.loop(count) as index:
        trial = code.offset(first_trial, index)
        agent = code.offset(start, code.number(code.arguments["hits"], trial, 32) if form.dice.has_entries else index)
        gate = logic.choose(writer.coins(form.order, index)(0), hearing, otherwise) if form.order else hearing
        for dice, entry in ((form.audience, agent), (form.exposure, index)):
            gate = logic.both(gate, writer.coins(dice, entry)(0)) if dice else gate
        writer.apply(form.lines, [agent], writer.coins(form.dice, trial), gate)
        if form.logs_steps:
            writer.log_steps(logged, index, len(writer.steps))
        if form.words:
            writer.count_words(form.words, has_met=False)
