"""The mean field of any game. Its variables are the densities of the free (uncommitted) agents in each state.

`equations` derives quadratic equations from the game's table, `series` expands their solution in time, and `flow` takes
Taylor steps for sixteen cells at once. `jumps` says what messages do. On these, `trajectories` follows cells through
time, for `run` and for `period_map`, whose fixed points `orbits` finds.
"""
