"""The single-run kernel, for one run of any game on any graph.

Each agent is one byte, and an interaction is one look-up. The game is data here, so a new one compiles nothing.
"""
