"""The messages of the single-run kernel."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call
from engine.compiled.randomness import fill
from engine.experiment.games.game import FIELDS
from engine.game.table import CERTAIN, Table
from engine.models.agents.events import A_SPEAKS, B_SPEAKS
from engine.models.agents.pulses import draw_for_agents
from engine.models.agents.single.codes import codes_of

AGENTS_AT_ONCE = 1024
_OLD, _NEW, _LOW, _WIDTH = range(4)
"""The columns of a move. It moves the agents in _OLD whose draw is among the _WIDTH numbers from _LOW."""


def moves_of(table: Table) -> list[Integers]:
    """For each field: (move, column)."""
    moves, codes = [], codes_of(table.game).bytes
    for key in FIELDS:
        before, after, *_ = table.outcomes[key]
        limits, widths = table.limits[key][:, 0], table.widths[key][:, 0]
        columns = np.array([codes[before[:, 0]], codes[after[:, 0]], limits - widths, widths])
        moves.append(np.ascontiguousarray(columns.T[(columns[_OLD] != columns[_NEW]) & (widths > 0)]))
    return moves


def delivery(moves: Integers, states: Array, draws: Array) -> Part:
    """One field's part for `pulses`."""
    return bind(_deliver, moves, states, np.empty(AGENTS_AT_ONCE, np.uint8), draws)


@inlined
def _deliver(moves: Integers, states: Array, before: Array, draws: Array, start: int, count: int) -> None:
    """A pass over the agents for each move is vectorised, which a look-up for each agent would not be."""
    part = states[start:]
    for agent in range(count):
        before[agent] = part[agent]
    for move in range(len(moves)):
        old, new = np.uint8(moves[move, _OLD]), np.uint8(moves[move, _NEW])
        low, width = np.uint32(moves[move, _LOW]), np.uint32(moves[move, _WIDTH])
        for agent in range(count):
            is_moved = (before[agent] == old) & (np.uint32(draws[agent] - low) < width)
            part[agent] = new if is_moved else part[agent]


class _Medium(NamedTuple):
    deliver: Part
    """(first agent, count) moves them by their draws."""
    stream: Array
    exposure: Floats


def pulses(deliver: list[Part], draws: Array, agents: int, exposure: Floats, streams: list[Array]) -> Part:
    """The part that sends pulses. `streams` has one for each field, and then that which orders coinciding messages."""
    fields = [_Medium(*each) for each in zip(deliver, streams, exposure, strict=False)]
    spare, lots = np.empty(AGENTS_AT_ONCE, np.uint32), np.empty(AGENTS_AT_ONCE // 8, np.uint64)
    return bind(_broadcast, fields[0], fields[-1], agents, draws, spare, streams[-1], lots, lots.view(np.uint8))


@inlined
def _broadcast(
    a: _Medium, b: _Medium, agents: int, draws: Array, later: Array, order: Array, words: Array, lots: Array, kind: int
) -> None:
    """Two messages at once take three turns: A for a random half of the agents, B, and A for the rest."""
    for start in range(0, agents, AGENTS_AT_ONCE):
        count, coincide = min(AGENTS_AT_ONCE, agents - start), kind == A_SPEAKS | B_SPEAKS
        if kind & A_SPEAKS:
            draw_for_agents(a.stream, a.exposure, start, count, draws)
            if coincide:
                fill(order, words, (count + 7) // 8)
            for agent in range(count if coincide else 0):
                draw, never = draws[agent], np.uint32(CERTAIN)
                draws[agent], later[agent] = draw if lots[agent] & 1 else never, never if lots[agent] & 1 else draw
            call(a.deliver, start, count)
        if kind & B_SPEAKS:
            draw_for_agents(b.stream, b.exposure, start, count, draws)
            call(b.deliver, start, count)
        if coincide:
            for agent in range(count):
                draws[agent] = later[agent]
            call(a.deliver, start, count)


@inlined
def switch(is_on: Flags, prepare_block: Part, kind: int) -> None:
    """Steady fields are heard between interactions, so their events only switch them on or off."""
    for field in range(2):
        is_on[field] ^= kind & A_SPEAKS << field != 0
    call(prepare_block)
