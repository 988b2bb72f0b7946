"""Counts, for every bit of a row at once, in how many rows it is set.

The counts grow as *bit planes*: plane k is a row that holds binary place k of every count.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call, run
from engine.compiled.simd import WORDS, Vector, aligned_zeros, load, store, word_bits
from engine.models.agents.partition import Partition

LOG_ROWS = 2304
"""The most that are logged before they are counted: two for each agent whom one roll of a pulse reaches, and a few."""
PLANES = 9
"""Enough for 511 rows."""
_FITS_IN_A_BYTE = 248
"""Rows, in whole trees of adders."""
_IN_ORDER = np.zeros(0, np.int64)


class _Rows(NamedTuple):
    rows: Array
    order: Integers
    is_reordered: bool


@inlined
def _at(rows: _Rows, place: int) -> Vector:
    return load(rows.rows, rows.order[np.uint64(place)] if rows.is_reordered else place)


def plane_counter(rows: Array, planes: Array, depth: int, order: Integers | None = None) -> Part:
    """The part (first row, count, first plane) adds the counts in those rows to `depth` planes, a multiple of 3."""
    carries = _Rows(aligned_zeros((2**depth // 8, WORDS), rows.dtype), _IN_ORDER, False)
    source = carries._replace(rows=rows) if order is None else _Rows(rows, order, True)
    return bind(_count_in_planes, source, planes, depth, carries)


class _Pending(NamedTuple):
    """For each list of totals, the counts that are still in planes."""

    planes: Array
    rows: Integers
    weights: Integers


class Tally:
    """Weighted sums of counts in the rows of one array. Turning planes into numbers is slow, so it is put off."""

    def __init__(self, rows: Array, partition: Partition | None = None, lists: int = 1) -> None:
        """There is one list of totals for the rows of each class, or else some `lists` for all rows."""
        order, starts = (partition.in_order, partition.starts) if partition else (None, np.zeros(lists, np.int64))
        lists = len(starts)
        self.totals: Floats = aligned_zeros((lists, 8 * WORDS * rows.itemsize), np.float64)
        """See `lanes.places_in_counts`."""
        pending = _Pending(aligned_zeros((lists * PLANES, WORDS), rows.dtype), *np.zeros((2, lists), np.int64))
        settle = bind(_settle, pending, pending.planes.view(np.uint8).reshape(lists, -1), self.totals)
        self.settle = bind(_settle_all, settle, lists)
        """The part that brings the totals up to date."""
        count_in_planes = plane_counter(rows, pending.planes, PLANES, order)
        self.add = bind(_add, pending.rows, pending.weights, count_in_planes, settle, starts)
        """The part (count, weight, list) adds the counts in the list's first rows, times the weight."""


def count(rows: Array) -> Integers:
    """How often each bit is set: see `lanes.places_in_counts`."""
    tally = Tally(rows)
    run(tally.add, len(rows), 1)
    run(tally.settle)
    return np.asarray(tally.totals[0], np.int64)


@inlined
def _settle_all(settle: Part, lists: int) -> None:
    call(settle, 0, lists)


@inlined
def add_bits(first: Vector, second: Vector, third: Vector) -> tuple[Vector, Vector]:
    """A full adder in every bit: the sum and the carry."""
    odd = first ^ second
    return odd ^ third, (first & second) | (odd & third)


@inlined
def _count_in_planes(
    rows: _Rows, planes: Array, depth: int, carries: _Rows, first: int, count: int, first_plane: int
) -> None:
    """Three planes at a time. What the rows carry over from them is counted in the next three."""
    count = _count_to_eight(rows, first, count, planes, first_plane, carries.rows)
    for plane in range(first_plane + 3, first_plane + depth, 3):
        count = _count_to_eight(carries, 0, count, planes, plane, carries.rows)


@inlined
def _count_to_eight(rows: _Rows, first: int, count: int, planes: Array, plane: int, carries: Array) -> int:
    """A tree of adders takes eight rows at a time, and carries one over. Returns the number of those."""
    p0, p1, p2, trees = load(planes, plane), load(planes, plane + 1), load(planes, plane + 2), count >> 3
    for tree in range(trees):
        row = first + 8 * tree
        p0, two = add_bits(p0, _at(rows, row), _at(rows, row + 1))
        p0, other_two = add_bits(p0, _at(rows, row + 2), _at(rows, row + 3))
        p1, four = add_bits(p1, two, other_two)
        p0, two = add_bits(p0, _at(rows, row + 4), _at(rows, row + 5))
        p0, other_two = add_bits(p0, _at(rows, row + 6), _at(rows, row + 7))
        p1, other_four = add_bits(p1, two, other_two)
        p2, eight = add_bits(p2, four, other_four)
        store(carries, tree, eight)
    eight = p0 & 0  # the few rows that are left can carry over only once
    for row in range(first + 8 * trees, first + count):
        one = _at(rows, row)
        p0, two = p0 ^ one, p0 & one
        p1, four = p1 ^ two, p1 & two
        p2, eight = p2 ^ four, eight | (p2 & four)
    store(carries, trees, eight)
    store(planes, plane, p0)
    store(planes, plane + 1, p1)
    store(planes, plane + 2, p2)
    return trees + 1


@inlined
def _add(
    rows: Integers, weights: Integers, count_in_planes: Part, settle: Part, starts: Integers,
    count: int, weight: int, index: int,
) -> None:  # fmt: skip
    first, beyond = starts[index], starts[index] + count
    while first < beyond:
        if rows[index] == _FITS_IN_A_BYTE or weights[index] != weight:
            call(settle, index, index + 1)
        now = min(_FITS_IN_A_BYTE - rows[index], beyond - first)
        call(count_in_planes, first, now, index * PLANES)
        first, rows[index], weights[index] = first + now, rows[index] + now, weight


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
        for place in range(WORDS * word_bits(planes)):
            totals[place] += weight * counts[place]
        for place in range(8):
            store(planes, place, load(planes, place) & 0)
        pending.rows[index] = 0
