"""Games as data. Any game but the built-in `naming` is a `game.Game`, and is called a *general* game in the code.

`library` finds the game that a user names, and `reading` checks its file. `chances` evaluates the formulas in its
lines, `checks` tests them over a whole scan, and `symmetry` tells whether the two sides are mirror images.
"""
