"""The explorer. Nothing that it imports before its first frame may import numpy or numba."""
