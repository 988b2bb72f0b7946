"""Interactions in all lanes at once. The variants have their own rule, so that they do not slow the paper's game."""
