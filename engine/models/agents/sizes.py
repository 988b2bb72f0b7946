"""Which kernel plays how many agents."""

LANES = 256
"""How many runs the bit-sliced kernel plays at once."""
COUNTED_FROM = 1 << 18
"""From this size on, counting a complete graph's agents by state beats playing them one by one."""
SLICED_UP_TO = 1 << 24
"""Beyond this, the 64 bytes that an agent takes in the bit-sliced kernel are too much memory."""
COMPLETE_SLICED_UP_TO = 1 << 22
"""On a larger complete graph, counting each cell by itself is faster than slicing."""
