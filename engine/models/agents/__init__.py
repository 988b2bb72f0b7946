"""Agents on a network: three exact kernels behind one driver."""
