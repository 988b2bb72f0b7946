"""The threshold, which `measure` declares.

`goals` says what a run must reach, and `search_range` which values are tried. `bisection` finds where the outcome of
one run changes, and `changes` turns that into the values of a cell.
"""
