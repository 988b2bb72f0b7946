"""Counts, for every bit of a row at once, in how many rows it is set.

The counts grow as *bit planes*: plane k is a row that holds binary place k of every count.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call, run
from engine.compiled.simd import WORDS, Vector, aligned_zeros, load, store
from engine.models.agents.sliced.lanes import row_bits

PLANES = 9
"""Enough for 511 rows."""
TALLIED_AT_ONCE = 255
"""Rows. Their counts fit in a byte."""


def plane_counter(rows: Array, planes: Array) -> Part:
    """The part (first row, count, first plane) adds the counts in those rows to PLANES planes."""
    return bind(_count_in_planes, rows, planes, aligned_zeros((2**PLANES // 8, WORDS), rows.dtype))


class _Pending(NamedTuple):
    """For each list of totals, the counts that are still in planes."""

    planes: Array
    rows: Integers
    weights: Integers


class Tally:
    """Weighted sums of counts in the rows of one array. Turning planes into numbers is slow, so it is put off."""

    def __init__(self, rows: Array, lists: int = 1) -> None:
        self.totals: Floats = aligned_zeros((lists, 8 * WORDS * rows.itemsize), np.float64)
        """In the order that `lanes.by_lane` reads."""
        pending = _Pending(aligned_zeros((lists * PLANES, WORDS), rows.dtype), *np.zeros((2, lists), np.int64))
        self.settle = bind(_settle, pending, pending.planes.view(np.uint8).reshape(lists, -1), self.totals)
        """The part (first list, beyond the last) brings those totals up to date."""
        self.add = bind(_add, pending.rows, pending.weights, plane_counter(rows, pending.planes), self.settle)
        """The part (count, weight, list) adds the counts in the first rows, times the weight."""

    def read(self) -> Floats:
        run(self.settle, 0, len(self.totals))
        return self.totals


def count(rows: Array) -> Array:
    """How often each bit is set, in the order that `lanes.by_lane` reads."""
    tally = Tally(rows)
    run(tally.add, len(rows), 1)
    return tally.read()[0].astype(np.int64)


@inlined
def add_bits(first: Vector, second: Vector, third: Vector) -> tuple[Vector, Vector]:
    """A full adder in every bit: the sum and the carry."""
    odd = first ^ second
    return odd ^ third, (first & second) | (odd & third)


@inlined
def _count_in_planes(rows: Array, planes: Array, carries: Array, first: int, count: int, first_plane: int) -> None:
    """A tree of adders puts eight rows at a time into three planes. Its carries are counted in the next three."""
    for plane in range(first_plane, first_plane + PLANES, 3):
        p0, p1, p2, trees = load(planes, plane), load(planes, plane + 1), load(planes, plane + 2), count >> 3
        for tree in range(trees):
            row = first + 8 * tree
            p0, two = add_bits(p0, load(rows, row), load(rows, row + 1))
            p0, other_two = add_bits(p0, load(rows, row + 2), load(rows, row + 3))
            p1, four = add_bits(p1, two, other_two)
            p0, two = add_bits(p0, load(rows, row + 4), load(rows, row + 5))
            p0, other_two = add_bits(p0, load(rows, row + 6), load(rows, row + 7))
            p1, other_four = add_bits(p1, two, other_two)
            p2, eight = add_bits(p2, four, other_four)
            store(carries, tree, eight)
        eight = p0 & 0  # the few rows that are left can carry over only once
        for row in range(first + 8 * trees, first + count):
            one = load(rows, row)
            p0, two = p0 ^ one, p0 & one
            p1, four = p1 ^ two, p1 & two
            p2, eight = p2 ^ four, eight | (p2 & four)
        store(carries, trees, eight)
        store(planes, plane, p0)
        store(planes, plane + 1, p1)
        store(planes, plane + 2, p2)
        rows, first, count = carries, 0, trees + 1


@inlined
def _add(
    rows: Integers, weights: Integers, count_in_planes: Part, settle: Part, count: int, weight: int, index: int
) -> None:
    for first in range(0, count, TALLIED_AT_ONCE):
        now = min(TALLIED_AT_ONCE, count - first)
        if rows[index] + now > TALLIED_AT_ONCE or weights[index] != weight:
            call(settle, index, index + 1)
        call(count_in_planes, first, now, index * PLANES)
        rows[index], weights[index] = rows[index] + now, weight


@inlined
def _settle(pending: _Pending, as_bytes: Array, all_totals: Floats, first: int, beyond: int) -> None:
    for index in range(first, beyond):
        if pending.rows[index] == 0:
            continue
        planes, counts = pending.planes[index * PLANES :], as_bytes[index]
        # Transposing each square of 8 × 8 bits, in three stages, turns eight planes into one byte for each count.
        for shift, mask in ((1, 0x5555555555555555), (2, 0x3333333333333333), (4, 0x0F0F0F0F0F0F0F0F)):
            for place in range(8):
                if not place & shift:
                    low, high = load(planes, place), load(planes, place + shift)
                    moved = ((low >> shift) ^ high) & mask
                    store(planes, place, low ^ (moved << shift))
                    store(planes, place + shift, high ^ moved)
        totals, weight = all_totals[index], float(pending.weights[index])
        for place in range(row_bits(planes)):
            totals[place] += weight * counts[place]
        for place in range(8):
            store(planes, place, load(planes, place) & 0)
        pending.rows[index] = 0
