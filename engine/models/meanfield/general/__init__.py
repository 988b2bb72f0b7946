"""The mean field of a general game, whose variables are the densities of the uncommitted agents in each state.

`equations` derives quadratic equations from the game's lines, and `flow` takes Taylor steps of any such equations.
In these variables an empty state stays exactly empty until something fills it, even where that is unstable.
"""
