"""The bit-sliced kernel, in which one drawn pair advances up to 256 runs. `loop` says how its parts fit together."""
