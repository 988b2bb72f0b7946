"""The mean-field equations, integrated from message to message.

`equations` derives them from the rule, `flow` takes Taylor steps in sixteen *lanes* at once, and `jumps` applies
messages. On these, `trajectories` follows cells through time, and `period_map` gives the map whose fixed points
`orbits` finds. All that is for the built-in game, in two variables. `general/` has a variable for each state of any
other game, and shares `trajectories`.
"""
