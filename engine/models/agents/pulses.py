"""The draws that decide what a pulse does to each agent, in a single run and in lanes with shared noise alike."""

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.compiled.jit import inlined
from engine.compiled.randomness import Purpose, fill_draws
from engine.game.table import CERTAIN

STREAMS = (Purpose.MESSAGES, Purpose.MESSAGES_B)
"""By field."""


@inlined
def draw_for_agents(stream: Array, exposure: Floats, start: int, count: int, draws: Array) -> None:
    """`exposure` is by agent, or empty. Dividing a draw by it is the same as multiplying the chances by it."""
    fill_draws(stream, draws, count)
    exposed = exposure[start:]
    for agent in range(count if len(exposure) else 0):
        draws[agent] = np.uint32(min((draws[agent] + 0.5) / exposed[agent], CERTAIN))
