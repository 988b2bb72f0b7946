"""Observers of the bit-sliced kernel. Another way of counting or of stopping is another observer."""
