"""Figures as characters, for the explorer and the command line alike."""
