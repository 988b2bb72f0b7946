"""Planes of bits, one bit to a lane: packing and unpacking them.

A *plane* has 256 lanes in 32 bytes or, if it is *narrow*, 64 lanes in 8 bytes. Within a plane of h bytes, lane ℓ is bit
ℓ // h of byte ℓ % h, the order in which `counting.Tally` produces its counts. A *row* is a vector of two planes: its
first half is about A, and its second about B.
"""

from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.simd import WORDS, aligned_zeros

NARROW = 64
A_HALF, B_HALF = range(2)
_BIT_VALUES = 1 << np.arange(8, dtype=np.uint64)


def plane_bytes(lanes: int) -> int:
    return 8 if lanes <= NARROW else 32


def rows(count: int, lanes: int) -> Array:
    """Empty rows with room for that many lanes."""
    return aligned_zeros((count, WORDS), np.uint16 if lanes <= NARROW else np.uint64)


def as_words(packed: Array) -> Array:
    """The same memory as a flat array of 64-bit words, for code that is the same for both widths."""
    return packed.reshape(-1).view(np.uint64)


def halves(packed: Array) -> Array:
    """The memory of some rows as planes: (row, half, byte)."""
    return packed.view(np.uint8).reshape(len(packed), 2, -1)


def planes(flags: Any) -> Array:
    """From (..., lanes in use) to (..., byte)."""
    *leading, lanes = flags.shape
    size = plane_bytes(lanes)
    bits, packed = np.zeros((*leading, 8 * size), dtype=bool), aligned_zeros((*leading, size), np.uint8)
    bits[..., :lanes] = flags
    by_bit = bits.view(np.uint64).reshape(-1, 8, size // 8)  # a word holds one bit of eight bytes
    as_words(packed)[:] = (_BIT_VALUES @ by_bit).ravel()
    return packed


def pack(about_a: Any, about_b: Any) -> Array:
    """Rows, from flags as (row, lanes in use) for each half."""
    packed = rows(*about_a.shape)
    halves(packed)[:] = planes(np.stack([about_a, about_b], axis=1))
    return packed


def unpacked(packed: Array, lanes: Integers) -> Flags:
    """The bits of some lanes, as (..., lane)."""
    shifts, places = np.divmod(lanes, packed.shape[-1])
    return np.asarray(packed[..., places] >> shifts.astype(np.uint8) & 1, dtype=bool)


def selected(packed: Array, lanes: Integers) -> Array:
    """New planes, with some lanes of those given."""
    return planes(unpacked(packed, lanes))


def places_in_counts(lanes: int) -> Integers:
    """Where `counting.Tally` has its count for each half of a row: (half, lane)."""
    size = plane_bytes(lanes)
    return np.arange(16 * size).reshape(8, 2, size).swapaxes(0, 1).reshape(2, -1)[:, :lanes]


def lanes_by_bit(lanes: int) -> Integers:
    """The lanes of a full plane, in the order of its bits in memory."""
    return np.arange(lanes).reshape(8, -1).T.ravel()
