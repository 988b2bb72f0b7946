"""Which kernel plays how many agents."""

from engine.experiment import Experiment

LANES = 256
"""How many runs the bit-sliced kernel plays at once."""
COUNTED_FROM = 1 << 18
"""From this size on, counting a complete graph's agents by state beats playing them one by one."""
SLICED_UP_TO = 1 << 24
"""Beyond this, the 64 bytes that an agent takes in the bit-sliced kernel are too much memory."""
COMPLETE_SLICED_UP_TO = 1 << 22
"""On a larger complete graph, counting each cell by itself is faster than slicing."""


def differ(setup: Experiment) -> bool:
    """Whether some setting tells agents apart."""
    return setup.tells_agents_apart


def can_be_counted(setup: Experiment, agents: int) -> bool:
    """Whether it is enough to know how many agents are in each state, and they are enough for that to pay."""
    return (
        not differ(setup) and agents >= COUNTED_FROM and setup["network"] == "complete" and setup["timing"] == "pulsed"
    )
