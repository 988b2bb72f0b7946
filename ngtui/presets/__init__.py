"""Experiment files: reading, writing and finding them."""
