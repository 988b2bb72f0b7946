"""Formats with a syntax of their own, one to a module. Plain tables are in `layouts`."""
