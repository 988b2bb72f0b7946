"""The states of an agent, and the rule of the game as a table of chances. Every model follows from this table."""

from typing import NamedTuple

KNOWS_A, KNOWS_B, COMMITTED = 1, 2, 4
"""The bits of an agent's state."""
A, B, AB = KNOWS_A, KNOWS_B, KNOWS_A | KNOWS_B
STATES = (A | COMMITTED, B | COMMITTED, A, B, AB)
"""Every state that an agent can be in. Counts and densities "by state" come in this order."""


class Reaction(NamedTuple):
    """What the two agents do once a name has been said."""

    listener_learns: bool
    """If the name is new to it."""
    listener_forgets: bool
    speaker_forgets: bool
    """The other name, if the listener knew the one that was said. That is called a success."""


PAPER = Reaction(listener_learns=True, listener_forgets=True, speaker_forgets=True)
"""The paper's Fig. 1."""
UPDATES = {"both": PAPER, "listener": Reaction(True, True, False), "speaker": Reaction(True, False, True)}
"""By the value of `update`: the reaction with chance `agreement`."""
ONLY_LEARNING = Reaction(True, False, False)
"""The reaction otherwise."""
NOTHING = Reaction(False, False, False)


def hear(state: int, name: int, reaction: Reaction) -> int:
    """The new state of a listener. A committed one never changes."""
    if state & COMMITTED:
        return state
    if state & name:
        return name if reaction.listener_forgets else state
    return AB if reaction.listener_learns else state


def meet(speaker: int, listener: int, prefers_a: bool, reaction: Reaction = PAPER) -> tuple[int, int]:
    """The new states of speaker and listener. `prefers_a` is the fair coin that an undecided speaker tosses."""
    name = (A if prefers_a else B) if speaker == AB else speaker & AB
    forgets = speaker == AB and listener & name and reaction.speaker_forgets
    return name if forgets else speaker, hear(listener, name, reaction)


class Row(NamedTuple):
    speaker: int
    listener: int
    prefers_a: bool
    chance: float
    new_speaker: int
    new_listener: int


def table(reaction: Reaction = PAPER) -> list[Row]:
    """Everything that can happen when two agents meet. For each pair of states the chances add up to one."""
    return [
        Row(speaker, listener, prefers_a, 0.5, *meet(speaker, listener, prefers_a, reaction))
        for speaker in STATES
        for listener in STATES
        for prefers_a in (False, True)
    ]


def lead_of(state: int) -> int:
    """What one agent adds to the number in A minus the number in B."""
    return bool(state & KNOWS_A) - bool(state & KNOWS_B)
