"""The states of the agents in all lanes, and counting them."""

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import aligned_zeros
from engine.experiment.games.game import Game
from engine.game.sides import BITS_OF_SIDE
from engine.models.agents.loop import Counter
from engine.models.agents.partition import Partition
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.counting import Tally
from engine.models.agents.sliced.dice import AT_ONCE, Dice
from engine.models.agents.sliced.logic import Encoding
from engine.models.agents.sliced.rule import AgentsForm


class SlicedAgents:
    def __init__(self, game: Game, width: int, sides: Array, committed: Array | None, audiences: list[Dice]) -> None:
        """`sides` are rows, and each agent starts in the first state of its side. `committed` are planes."""
        self.count, self._width, self.sides, self.audiences = len(sides), width, sides, audiences
        encoding, planes = Encoding(tuple(BITS_OF_SIDE[side] for side in game.sides)), lanes.halves(sides)
        self.form = AgentsForm(encoding, planes.shape[2], committed is not None)
        self.committed = aligned_zeros((self.count * self.form.has_committed, planes.shape[2]), np.uint8)
        self.committed[:] = 0 if committed is None else committed
        self.numbers = aligned_zeros((self.count, encoding.number_bits, planes.shape[2]), np.uint8)
        """The planes of each agent's state, if its side does not tell that."""
        know_a, know_b = planes[:, lanes.A_HALF], planes[:, lanes.B_HALF]
        for side in set(game.sides) if encoding.number_bits else ():
            members = {"A": know_a & ~know_b, "B": know_b & ~know_a, "AB": know_a & know_b}[side]
            self.numbers[:, np.array(encoding.code(game.first_state(side)))] |= members[:, None]
        self.is_on = np.zeros((2, planes.shape[2]), np.uint8)
        """By steady field: the lanes in which it is on."""

    @property
    def arguments(self) -> dict[str, int | Array]:
        """For the generated code."""
        return {"sides": self.sides, "numbers": self.numbers, "committed": self.committed, "is_on": self.is_on}

    def has_committed(self) -> Flags:
        """(side, lane)."""
        on_sides = lanes.halves(self.sides)[: len(self.committed)] & self.committed[:, None]
        return lanes.unpacked(np.bitwise_or.reduce(on_sides, axis=0), np.arange(self._width))

    def selection(self, game: Game, chosen: Integers) -> "SlicedAgents":
        """A copy with some of the lanes."""
        sides = lanes.rows(self.count, len(chosen))
        lanes.halves(sides)[:] = lanes.selected(lanes.halves(self.sides), chosen)
        committed = lanes.selected(self.committed, chosen) if self.form.has_committed else None
        audiences = [each._replace(planes=lanes.selected(each.planes, chosen)) for each in self.audiences]
        copy = SlicedAgents(game, len(chosen), sides, committed, audiences)
        copy.numbers[:], copy.is_on[:] = lanes.selected(self.numbers, chosen), lanes.selected(self.is_on, chosen)
        return copy

    def side_counter(self, partition: Partition | None) -> Counter:
        tally = Tally(self.sides, partition)
        sizes = partition.sizes if partition else np.array([self.count])
        return Counter(
            tally.totals, lanes.places_in_counts(self._width), bind(_add_all, tally.add, sizes), tally.settle
        )

    def state_counter(self) -> Counter:
        """Each row that is counted marks the agents in two states."""
        encoding, marks = self.form.encoding, lanes.rows(AT_ONCE, self._width)
        states = np.arange(len(encoding.sides) + len(encoding.sides) % 2)
        tally = Tally(marks, lists=len(states) // 2)
        places = states[::2, None, None] // 2 * tally.totals.shape[1] + lanes.places_in_counts(self._width)
        words = self.numbers.view(np.uint64), lanes.halves(marks).view(np.uint64)
        add = bind(_add_states, *words, len(states) // 2, tally.add)
        return Counter(
            tally.totals.reshape(1, -1), places.reshape(len(states), -1)[: len(encoding.sides)], add, tally.settle
        )


@inlined
def _add_all(add: Part, sizes: Integers, weight: int) -> None:
    for index in range(len(sizes)):
        call(add, sizes[index], weight, index)


@inlined
def _add_states(numbers: Array, marks: Array, pairs: int, add: Part, weight: int) -> None:
    for start in range(0, len(numbers), AT_ONCE):
        count = min(AT_ONCE, len(numbers) - start)
        for pair in range(pairs):
            for index in range(count):
                for word in range(numbers.shape[2]):
                    alike = ~np.uint64(0)
                    for place in range(1, numbers.shape[1]):
                        alike &= numbers[start + index, place, word] ^ np.uint64((pair >> place - 1 & 1) - 1)
                    is_odd = numbers[start + index, 0, word]
                    marks[index, 0, word], marks[index, 1, word] = alike & ~is_odd, alike & is_odd
            call(add, count, weight, pair)
