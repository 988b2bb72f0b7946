"""The bit-sliced kernel, in which one drawn pair advances up to 256 runs at once.

An agent's *notebook*, the paper's word for the names it knows, is one row of `lanes`: a bit for "knows A" in every
lane, then one for "knows B". The rule is a few bitwise operations on two such rows.

`loop` keeps the order of events, and calls parts from `rules/`, `messages/` and `observers/` to do the work.
`population.SlicedRuns` chooses them, for lanes that share all their random numbers. In `own_runs` the lanes share only
the pairs, and in `coupled_runs` each of several runs shares its own numbers among its cells.
"""
