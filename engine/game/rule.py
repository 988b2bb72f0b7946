"""The states of an agent, and the rule of the game."""

KNOWS_A, KNOWS_B, COMMITTED = 1, 2, 4
A, B, AB = KNOWS_A, KNOWS_B, KNOWS_A | KNOWS_B
KINDS = (A | COMMITTED, B | COMMITTED, A, B, AB)
"""The states of an agent."""


def rule(speaker: int, listener: int, prefers_a: bool) -> tuple[int, int]:
    """One interaction (the paper's Fig. 1): the new states of speaker and listener."""
    name = (A if prefers_a else B) if speaker == AB else speaker & AB
    if listener & name:
        return name | speaker & COMMITTED, name | listener & COMMITTED
    return speaker, listener if listener & COMMITTED else AB
