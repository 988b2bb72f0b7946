"""Asking the terminal what it can do, and sending it images."""
