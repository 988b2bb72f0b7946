"""The layout of a block of slots."""

BLOCK = 240
"""Its slots. They are used in turn, so a run does not depend on where it is observed."""
AHEAD = 16
"""Spare slots after a block, so that a kernel may look this far ahead without checking."""
PADDED = BLOCK + AHEAD
"""The length of a row. It is a power of two, so a loop over it is vectorised with no remainder."""

SPEAKER, LISTENER, KIND, DRAW, BYSTANDER, LONE_DRAW, ROWS = range(7)
"""The rows. DRAW decides the slot's outcome: see `game/table.py`. The bystander is a uniformly chosen agent, who moves
alone after the interaction as LONE_DRAW decides."""

MEETING, SILENT, HEARS_A, HEARS_B = range(4)
"""The kinds of slot. SILENT is an interaction whose speaker has no neighbour. The last two are no interactions, but
hearings of a steady field by one agent, who stands as both speaker and listener."""
