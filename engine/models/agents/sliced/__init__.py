"""The bit-sliced kernel, in which one drawn pair advances up to 256 runs at once.

An agent's state is a few bits, each of which is kept for all lanes in a *plane* (see `lanes`). `rule` generates, from
the game's table, the bitwise operations that take such planes through an interaction or a message. Chance enters as
further planes, which `dice` fills, and `noise` says which random numbers the lanes share.
"""
