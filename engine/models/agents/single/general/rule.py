"""Turns the chances of a game's lines in one cell into the arrays of `outcomes` and `media`."""

from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import bind
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, LISTS, Game
from engine.game.messages import CHANCE_BITS, as_limits
from engine.models.agents.classes import ClassSums
from engine.models.agents.pairs.varied import ACCEPTANCE, frequencies, has_plain_pairs, hearings, varied_pairs
from engine.models.agents.pairs.weighted import speaker_first
from engine.models.agents.single.general.layout import codes_of
from engine.models.agents.single.general.media import GeneralMedia, scratch_arrays
from engine.models.agents.single.general.outcomes import CHANGES, IN_THE_LIST, GeneralTable, block_array
from engine.networks.graph import Graph

_MOST_BIN_BITS, _ENTRY_BITS = 7, 18
"""A game with many states gets fewer bins, so that its table has no more than 2¹⁸ entries for meetings."""
_ABOVE_EVERY_DRAW = 0xFFFFFFFF


class GeneralRule:
    """A general game in one cell."""

    def __init__(self, game: Game, cell: Cells) -> None:
        self._game, self._cell, self._codes = game, cell, codes_of(game)
        self._chances = {key: cell.chances[key][0] for key in LISTS}
        stride, is_steady = self._codes.stride, cell.setup["timing"] == "steady"
        self._shift = CHANCE_BITS - min(_MOST_BIN_BITS, _ENTRY_BITS - (stride**2 - 1).bit_length())
        self._lists = [np.empty(0, np.uint32)]
        meetings = self._entries_of("meetings", stride**2)
        self._steady, self._pulsed = np.empty((0, len(meetings)), np.uint32), np.empty((0, 5), np.int64)
        if is_steady:  # hearings that could move nobody are left out, so the others act with a higher chance
            factors = frequencies(cell)[0] / np.maximum(hearings(cell)[0], 1e-300)
            pairs = zip(FIELDS, factors, strict=True)
            self._steady = np.stack([self._entries_of(key, stride**2, factor) for key, factor in pairs])
        else:
            self._pulsed = self._pulsed_lines()
        # A search draws for moves that cannot happen too, so that its trials share all their random numbers.
        moves_alone = bool(game.lines["alone"] and (cell.setup.solved or self._chances["alone"].any()))
        alone = [self._entries_of("alone", stride)] if moves_alone else []
        self._entries = np.concatenate([meetings, np.zeros_like(self._steady).ravel(), *alone])
        offsets = len(meetings), (len(meetings) + self._steady.size) * moves_alone
        self._numbers: Any = tuple(map(np.uint32, (stride, self._shift, *offsets)))
        self._listed = np.concatenate(self._lists)
        self.passes = 1 + len(self._pulsed) // 2
        """Roughly the cost of a message, relative to one of the built-in game."""

    def _limits(self, key: str, factor: float = 1.0) -> Integers:
        """By line: its chance, and those of its rivals before it, added up."""
        chances = self._chances[key].tolist()
        totals = [0.0] * len(chances)
        for rivals in self._codes.rivals[key].values():
            total = 0.0
            for index in rivals:
                total = totals[index] = total + chances[index]
        return as_limits(np.minimum(np.array(totals) * factor, 1))

    def _entries_of(self, key: str, per_bin: int, factor: float = 1.0) -> Array:
        """A list's part of the table. Its outcomes are appended to the list that is searched."""
        places, lines, words = self._codes.outcomes[key]
        limits = np.append(self._limits(key, factor), _ABOVE_EVERY_DRAW)[lines]
        starts = np.arange(0, 1 << CHANCE_BITS, 1 << self._shift)[:, None]
        # With the place as its leading digits, one sorted array serves the searches of all sets of rivals.
        keys, used = places << 32 | limits, np.unique(places)
        first, last = (np.searchsorted(keys, used << 32 | at, "right") for at in (starts, starts + starts[1] - 1))
        entries = np.zeros((len(starts) + 1, per_bin), np.uint32)
        entries[:-1, used] = np.where(first == last, words[first], IN_THE_LIST + 2 * first + sum(map(len, self._lists)))
        self._lists.append(np.column_stack([limits, words]).astype(np.uint32).ravel())
        return entries.ravel()

    def _pulsed_lines(self) -> Integers:
        rows, codes = [], self._codes.bytes
        for field, key in enumerate(FIELDS):
            limits = self._limits(key).tolist()
            for (old,), rivals in self._codes.rivals[key].items():
                for index, low in zip(rivals, [0, *(limits[each] for each in rivals)], strict=False):
                    new, width = self._game.lines[key][index].after[0], limits[index] - low
                    rows += [(field, codes[old], codes[new], low, width)] * bool(width)
        return np.array(rows, np.int64).reshape(-1, 5)

    def parts(self, graph: Graph, seed: Seed, exposure: Floats | None) -> tuple[Any, GeneralTable, GeneralMedia]:
        """The pairs, the table and the media of one run."""
        cell, is_plain = self._cell, bool(has_plain_pairs(self._cell, graph))
        pairs = speaker_first(graph, seed, ACCEPTANCE + 1) if is_plain else varied_pairs(cell, graph, seed, exposure)
        entries = self._entries.copy() if len(self._steady) else self._entries  # the run switches its fields there
        draws: Any = is_plain, seed.stream(Purpose.ACCEPTANCE), block_array()
        table = GeneralTable(entries, self._listed, CHANGES, *self._numbers, *draws)
        exposure = np.empty((2, 0)) if exposure is None else np.ascontiguousarray(exposure)
        media = GeneralMedia(self._pulsed, self._steady, exposure, seed.stream(Purpose.MESSAGES), *scratch_arrays())
        return pairs, table, media

    def state_sums(self, states: Array) -> ClassSums:
        sums, state_of = np.zeros(len(self._game.states)), np.zeros(256, np.int64)
        state_of[list(self._codes.state_of)] = list(self._codes.state_of.values())
        add = bind(_add_states, states, state_of, sums)
        return ClassSums(add, lambda lanes: sums[None, :, None][..., lanes])

    def stays_with_b(self, states: Array, messages_remain: Flags) -> bool:
        """Whether no chain of lines leads from these agents to a state of another side."""
        reached = {self._codes.state_of[byte] for byte in np.flatnonzero(np.bincount(states)).tolist()}
        keys = [key for key, acts in zip(LISTS, (True, True, *messages_remain), strict=True) if acts]
        lines = [self._game.lines[key][index] for key in keys for index in np.flatnonzero(self._chances[key])]
        while all(self._game.sides[state] == "B" for state in reached):
            new = {state for line in lines if reached.issuperset(line.before) for state in line.after}
            if new <= reached:
                return True
            reached |= new
        return False


@inlined
def _add_states(states: Array, state_of: Integers, sums: Floats, size: int, weight: int, index: int) -> None:
    for agent in range(size):
        sums[np.uint64(state_of[states[agent]])] += weight
