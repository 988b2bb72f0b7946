"""What the loop calls of an observer, and what it shows to one."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.compiled.parts import NOTHING, Part

LOG_ROWS = 480
"""The *log* is a list of rows that are written during a stretch of play and counted after it, which is far cheaper than
one by one. It has two rows for each interaction of a block. Messages are delivered to this many agents at a time."""

NO_LOG, SPEAKERS, STEPS = range(3)
"""What the rule logs for each interaction: nothing, the speaker's old notebook, or the steps of speaker and listener.
A *step* takes an agent one state towards a name, and sets a bit in that name's half."""

GO_ON, FROZEN, DONE = range(3)
"""What an observer says after a stretch. FROZEN means that nothing can change before the next message, so that whole
blocks may be skipped, and DONE that the rest of the events can be left unplayed."""


class Moment(NamedTuple):
    """The latest event, which the loop puts here for its parts."""

    last_event: Floats
    """One number: its time, in sweeps."""
    recipients: Array
    """The words of `Hearers.recipients`."""


class Observer(NamedTuple):
    reading: Floats = np.empty(0)
    """What an observation finds, in the order of `lanes.by_lane`."""
    observe: Part = NOTHING
    """Brings `reading` up to date."""
    logs: int = NO_LOG
    begin: Part = NOTHING
    """At the start of each call of the kernel."""
    after_interactions: Part = NOTHING
    """(first slot, count, the interaction at which the stretch began)."""
    after_hearings: Part = NOTHING
    """(count). The log holds a row of steps for each of that many agents whom a message reached."""
    after_message: Part = NOTHING
    """(interactions so far), once everyone has heard it."""
