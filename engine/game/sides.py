"""An agent's side, as two bits. In the paper's game they say which names it knows. A third bit marks the committed."""

KNOWS_A, KNOWS_B, COMMITTED = 1, 2, 4
A, B, AB = KNOWS_A, KNOWS_B, KNOWS_A | KNOWS_B
BITS_OF_SIDE = {"A": A, "B": B, "AB": AB}
STATES = (A | COMMITTED, B | COMMITTED, A, B, AB)
"""Those in which an agent can start. Head counts come in this order."""
