"""Figures for the axes within a cell: classes of agents, states, orbits and replicas. `reductions` picks among them."""
