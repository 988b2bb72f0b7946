"""Rows of bits, one bit to a lane: packing and unpacking them.

A *row* is one vector: 256 lanes in 64 bytes or, in a *narrow* row, 64 lanes in 16 bytes. Its first half has a bit per
lane about A, its second half the same about B. Within a half of h bytes, lane ℓ is bit ℓ // h of byte ℓ % h, the order
in which `counting.Tally` produces its counts.
"""

from functools import cache
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined
from engine.compiled.simd import WORDS, Vector, aligned_zeros, first_half

NARROW = 64
"""The most lanes in a row of 16 bytes."""
A_HALF, B_HALF = range(2)
_BIT_VALUES = 1 << np.arange(8, dtype=np.uint64)


def rows(count: int, lanes: int) -> Array:
    """Empty rows with room for that many lanes."""
    return aligned_zeros((count, WORDS), np.uint16 if lanes <= NARROW else np.uint64)


def as_words(packed: Array) -> Array:
    """The same memory as a flat array of 64-bit words, for code that is the same for both widths."""
    return packed.reshape(-1).view(np.uint64)


def as_bytes(packed: Array) -> Array:
    """The same memory as (row, half, byte)."""
    return packed.view(np.uint8).reshape(len(packed), 2, -1)


def pack(about_a: Any, about_b: Any = None) -> Array:
    """Rows from a boolean array of shape (rows, lanes in use) for each half, or from one for both halves."""
    packed, width = rows(*about_a.shape), about_a.shape[1]
    half = packed.itemsize * WORDS // 2
    bits = np.zeros((len(packed), 2, 8 * half), dtype=bool)
    bits[:, 0, :width], bits[:, 1, :width] = about_a, about_a if about_b is None else about_b
    by_bit = bits.view(np.uint64).reshape(-1, 8, half // 8)  # a word holds one bit of eight bytes
    as_words(packed)[:] = (_BIT_VALUES @ by_bit).ravel()
    return packed


@cache
def own_halves(lanes: int) -> Array:
    """Two rows: one that is full in A's half, and one in B's. They are cached, so do not write to them."""
    return pack(*np.eye(2, dtype=bool)[..., None].repeat(lanes, axis=2))


def unpack(packed: Array, lanes: Array) -> Array:
    """The bits of some lanes: (half, row, lane)."""
    halves = as_bytes(packed)
    shifts, places = np.divmod(lanes, halves.shape[2])
    return np.stack([halves[:, half, places] >> shifts.astype(np.uint8) & 1 for half in range(2)])


def by_lane(totals: Array, lanes: int) -> Array:
    """Counts in the order of `counting.Tally`, as (..., half, lane)."""
    *leading, size = totals.shape
    return totals.reshape(*leading, 8, 2, size // 16).swapaxes(-2, -3).reshape(*leading, 2, size // 2)[..., :lanes]


@inlined
def own_half(like: Array, half: int) -> Vector:
    """A row of the same width that is full in one half."""
    return first_half(like) ^ -half
