"""The messages of a general game."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import fill
from engine.compiled.simd import WORDS
from engine.models.agents.events import A_SPEAKS, B_SPEAKS
from engine.models.agents.pairs.varied import NEVER_ACCEPTED

AGENTS_AT_ONCE = 1024
FIELD, OLD, NEW, LOW, WIDTH = range(5)
"""The columns of a pulsed field's line. It moves the agents in OLD whose draw is in the WIDTH numbers from LOW."""


@with_methods
class GeneralMedia(NamedTuple):
    pulsed: Integers
    """The lines of both fields, if they send pulses."""
    steady: Array
    """If they are steady: each field's entries in the table of outcomes while it is on. While it is off they are 0."""
    exposure: Floats
    """(field, agent), or empty if everyone's is 1."""
    stream: Array
    words: Array
    draws: Array
    before: Array
    """Room for AGENTS_AT_ONCE draws and states."""

    def send(self, states: Array, table: Any, kind: int) -> None:
        for field in range(len(self.steady)):  # its events switch a steady field on or off
            for entry in range(self.steady.shape[1] if kind & A_SPEAKS << field else 0):
                table.entries[(1 + field) * self.steady.shape[1] + entry] ^= self.steady[field, entry]
        if len(self.pulsed):
            _broadcast(self, states, kind)


@inner
def _broadcast(media: GeneralMedia, states: Array, kind: int) -> None:
    """Two messages at once take three turns: A for a random half of the agents, B, and A for the rest."""
    halves, both = media.words.view(np.uint32), kind == A_SPEAKS | B_SPEAKS
    for start in range(0, len(states), AGENTS_AT_ONCE):
        part = states[start : start + AGENTS_AT_ONCE]
        size, draws = len(part), media.draws
        fill(media.stream, media.words, size if both else (size + 1) // 2)
        for turn in range(3 if both else 1):
            field = turn % 2 if both else int(kind == B_SPEAKS)
            own, by_lot, lot = halves[size * field * both :], both and field == 0, np.uint32(turn // 2)
            for agent in range(size):
                has_turn = (not by_lot) | (own[agent] & np.uint32(1) == lot)
                draws[agent] = np.uint32(own[agent] >> 1) if has_turn else np.uint32(NEVER_ACCEPTED)
            exposure = media.exposure[field, start:]
            for agent in range(size if media.exposure.shape[1] else 0):  # the same as multiplying the chances by it
                draws[agent] = min((draws[agent] + 0.5) / exposure[agent], NEVER_ACCEPTED)
            _apply_lines(media, field, part)


@inlined
def _apply_lines(media: GeneralMedia, field: int, part: Array) -> None:
    """A pass over the agents for each line is vectorised, which a look-up for each agent would not be."""
    before, draws, lines = media.before, media.draws, media.pulsed
    for agent in range(len(part)):
        before[agent] = part[agent]
    for line in range(len(lines)):
        old, new = np.uint8(lines[line, OLD]), np.uint8(lines[line, NEW])
        low, width = np.uint32(lines[line, LOW]), np.uint32(lines[line, WIDTH])
        for agent in range(len(part) if lines[line, FIELD] == field else 0):
            moves = (before[agent] == old) & (np.uint32(draws[agent] - low) < width)
            part[agent] = new if moves else part[agent]


def scratch_arrays() -> tuple[Array, Array, Array]:
    """The last three members of `GeneralMedia`."""
    words = np.empty(AGENTS_AT_ONCE + WORDS, np.uint64)
    return words, np.empty(AGENTS_AT_ONCE, np.uint32), np.empty(AGENTS_AT_ONCE, np.uint8)
