"""Who meets whom. The single-run and the bit-sliced kernel are both handed a `source.Meetings`.

Meetings are drawn a *block* at a time, so that their memory accesses overlap. Each has a *slot* in the block, and a
kernel plays a *stretch* of slots, up to its next event. `uniform` and `weighted` draw the pairs on a graph.
"""
