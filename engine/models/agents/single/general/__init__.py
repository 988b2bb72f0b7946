"""What the single-run kernel needs to play a general game. The game is data here, so a new one compiles nothing.

An agent is still one byte, whose last two bits are its side, as in the built-in game. The other bits number the states
of that side. The first states and the committed keep the built-in codes, so starting and counting need no change.
"""
