"""Games as data: each is a `game.Game`.

`library` finds the game that a user names, `reading` checks its file, and `naming` generates the naming game's table.
`checks` tests the chances over a whole scan, and `symmetry` tells whether the two sides are mirror images.
"""
