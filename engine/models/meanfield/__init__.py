"""The mean-field equations, integrated from message to message."""
