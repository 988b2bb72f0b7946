"""Compiles the common kernels before they are needed, in other processes."""
