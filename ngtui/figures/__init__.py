"""What to draw for a result, independent of whether a terminal or matplotlib draws it."""
