"""Turns a game's lines, and their chances in one cell, into the arrays of `outcomes` and `media`."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import bind
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, LISTS, Game
from engine.game.messages import as_limits
from engine.game.rule import AB, COMMITTED, A, B
from engine.models.agents.classes import ClassSums
from engine.models.agents.pairs.uniform import BLOCK, PREFERS_A, PREFERS_B, SILENT
from engine.models.agents.pairs.varied import (
    ACCEPTANCE,
    COINS,
    HEARS_A,
    frequencies,
    has_plain_pairs,
    hearings,
    varied_pairs,
)
from engine.models.agents.pairs.weighted import speaker_first
from engine.models.agents.single.general.media import GeneralMedia, scratch_arrays
from engine.models.agents.single.general.outcomes import CHANGE_BASE, CHANGES, LAST_LIMIT, OUTCOME, GeneralTable
from engine.networks.graph import Graph

_SIDE_BITS = {"A": A, "B": B, "AB": AB}
_COMMITTED = (A | COMMITTED, B | COMMITTED)
AS_IN_THE_PAPER = np.array([byte if byte in _COMMITTED else byte & AB for byte in range(256)], np.uint8)
"""By an agent's byte: that of the built-in game's agent of the same side."""


class _Layout:
    """All that does not depend on the chances."""

    def __init__(self, game: Game) -> None:
        ranks = [game.sides[:state].count(side) for state, side in enumerate(game.sides)]
        self.bytes = [
            _SIDE_BITS[side] + COMMITTED * (rank + (rank > 0 and side != "AB"))
            for side, rank in zip(game.sides, ranks, strict=True)
        ]
        """Of a free agent in each state."""
        self.state_of = {byte: state for state, byte in enumerate(self.bytes)}
        self.state_of |= {byte: self.state_of[byte & AB] for byte in _COMMITTED}
        self.rivals = {key: _rivals(game, key) for key in LISTS}
        self._game, self._rows = game, list[tuple[int, int, int, int]]()
        self._lines: dict[str, list[tuple[int, int]]] = {key: [] for key in LISTS}
        size = max(self.state_of) + 1
        self.firsts, self.firsts_alone = np.zeros((COINS, size, size), np.uint32), np.zeros(size, np.uint32)
        for speaker, listener in product(self.state_of, repeat=2):
            self.firsts[[PREFERS_A, PREFERS_B], speaker, listener] = self._add("meetings", speaker, listener)
            self.firsts[SILENT, speaker, listener] = len(self._rows) - 1
        for byte in self.state_of:
            self.firsts_alone[byte] = self._add("alone", byte)
            self.firsts[HEARS_A:, byte, byte] = [self._add(key, byte) for key in FIELDS]
        self.outcomes = np.array(self._rows, OUTCOME)
        self.places = {key: np.array(pairs, np.int64).reshape(-1, 2).T for key, pairs in self._lines.items()}
        """For each list: the indices of outcomes, and those of their lines."""

    def _add(self, key: str, *before: int) -> int:
        """Appends the outcomes for some agents, and returns the index of the first."""
        first = len(self._rows)
        for index in self.rivals[key].get(tuple(self.state_of[byte] for byte in before), ()):
            pairs = zip(before, self._game.lines[key][index].after, strict=True)
            after = [old if old in _COMMITTED else self.bytes[new] for old, new in pairs]
            self._lines[key].append((len(self._rows), index))
            self._rows.append((0, after[0], after[-1], _knowing(after) - _knowing(before)))
        self._rows.append((LAST_LIMIT, before[0], before[-1], 0))
        return first


def _knowing(agents: Iterable[int]) -> int:
    return sum(bool(byte & A) + CHANGE_BASE * bool(byte & B) for byte in agents)


def _rivals(game: Game, key: str) -> dict[tuple[int, ...], list[int]]:
    """The indices of the lines that exclude each other."""
    found: dict[tuple[int, ...], list[int]] = {}
    for index, line in enumerate(game.lines[key]):
        if line.after != line.before:
            found.setdefault(line.before, []).append(index)
    return found


_layout = lru_cache(maxsize=16)(_Layout)


class GeneralRule:
    """A general game in one cell."""

    def __init__(self, game: Game, cell: Cells) -> None:
        self._game, self._cell, self._layout = game, cell, _layout(game)
        self._chances = {key: cell.chances[key][0] for key in LISTS}
        self._outcomes = self._layout.outcomes.copy()
        for key in ("meetings", "alone"):
            outcomes, lines = self._layout.places[key]
            self._outcomes["limit"][outcomes] = self._limits(key)[lines]
        self._pulsed, self._steady = np.empty((0, 5), np.int64), np.empty((0, 3), np.int64)
        if cell.setup["timing"] == "steady":
            self._steady = self._steady_lines()
        else:
            self._pulsed = self._pulsed_lines()
        self.passes = 1 + len(self._pulsed) // 2
        """Roughly the cost of a message, relative to one of the built-in game."""

    def _limits(self, key: str, factor: float = 1.0) -> Integers:
        """By line: its chance, and those of its rivals before it, added up."""
        chances = self._chances[key].tolist()
        totals = [0.0] * len(chances)
        for rivals in self._layout.rivals[key].values():
            total = 0.0
            for index in rivals:
                total = totals[index] = total + chances[index]
        return as_limits(np.minimum(np.array(totals) * factor, 1))

    def _pulsed_lines(self) -> Integers:
        rows, codes = [], self._layout.bytes
        for field, key in enumerate(FIELDS):
            limits = self._limits(key)
            for (old,), rivals in self._layout.rivals[key].items():
                for index, low in zip(rivals, [0, *limits[rivals]], strict=False):
                    new, width = self._game.lines[key][index].after[0], limits[index] - low
                    rows += [(field, codes[old], codes[new], low, width)] * bool(width)
        return np.array(rows, np.int64).reshape(-1, 5)

    def _steady_lines(self) -> Integers:
        """Hearings that could move nobody are left out, so the others act with a higher chance."""
        factors, rows = frequencies(self._cell)[0] / np.maximum(hearings(self._cell)[0], 1e-300), []
        for field, key in enumerate(FIELDS):
            outcomes, lines = self._layout.places[key]
            limits = self._limits(key, factors[field])[lines]
            rows.append(np.column_stack([np.full(len(lines), field), outcomes, limits]))
        return np.concatenate(rows)

    def parts(self, graph: Graph, seed: Seed, exposure: Floats | None) -> tuple[Any, GeneralTable, GeneralMedia]:
        """The pairs, the table and the media of one run."""
        layout, is_plain = self._layout, bool(has_plain_pairs(self._cell, graph))
        pairs = (
            speaker_first(graph, seed, ACCEPTANCE + 1) if is_plain else varied_pairs(self._cell, graph, seed, exposure)
        )
        # A search keeps the draws of moves that cannot happen, so that its trials share all other random numbers.
        moves_alone = len(self._chances["alone"]) > 0 if self._cell.setup.solved else self._chances["alone"].any()
        firsts = layout.firsts, layout.firsts_alone[: None if moves_alone else 0]
        outcomes = self._outcomes.copy() if len(self._steady) else self._outcomes
        draws = seed.stream(Purpose.ACCEPTANCE), np.zeros((2, BLOCK), np.uint32)
        exposure = np.empty((2, 0)) if exposure is None else np.ascontiguousarray(exposure)
        media = GeneralMedia(self._pulsed, self._steady, exposure, seed.stream(Purpose.MESSAGES), *scratch_arrays())
        return pairs, GeneralTable(outcomes, *firsts, CHANGES, is_plain, *draws), media

    def state_sums(self, states: Array) -> ClassSums:
        sums, state_of = np.zeros(len(self._game.states)), np.zeros(256, np.int64)
        state_of[list(self._layout.state_of)] = list(self._layout.state_of.values())
        add = bind(_add_states, states, state_of, sums)
        return ClassSums(add, lambda lanes: sums[None, :, None][..., lanes])

    def stays_with_b(self, states: Array, messages_remain: Flags) -> bool:
        """Whether no chain of lines leads from these agents to a state of another side."""
        reached = {self._layout.state_of[byte] for byte in np.flatnonzero(np.bincount(states)).tolist()}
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
