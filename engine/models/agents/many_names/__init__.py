"""The game with more than two names, on the single-run kernel.

Each agent has an inventory of names. Its byte among the kernel's states holds only its side: A if it holds just A, B if
it holds exactly one other name, and AB otherwise. So densities, classes and first passages are found as with two names.
"""
