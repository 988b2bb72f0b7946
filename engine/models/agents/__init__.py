"""Agents on a network, played by one of four exact kernels: `single/`, `many_names/`, `sliced/` and `counted/`.

Measures use `run.Agents`. It takes messages and observations from `events`, and passes them to a kernel, which is a
`population.Population`. `kernel_choice` says which kernel plays what, and `meetings/` draws speakers and listeners.

A *lane*, as in SIMD, is one of the runs that a kernel advances together. The *lead* is the number of agents in A minus
the number in B. A *hearing* is one agent receiving one message.
"""
