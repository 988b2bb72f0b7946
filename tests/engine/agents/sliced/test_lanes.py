"""Packing and counting rows of lanes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.compiled.parts import run
from engine.models.agents.partition import Partition
from engine.models.agents.sliced import counting, lanes


@given(st.integers(1, 900), st.integers(0, 99), st.sampled_from([0.02, 0.5, 1.0]), st.sampled_from([1, 64, 65, 256]))
def test_lanes_are_counted_and_unpacked_exactly(rows, seed, density, width):
    random = np.random.default_rng(seed)
    bits, chosen = random.random((2, rows, width)) < density, random.permutation(width)[:50]
    packed = lanes.pack(*bits)
    assert np.array_equal(counting.count(packed)[lanes.places_in_counts(width)], bits.sum(axis=1))
    assert np.array_equal(lanes.unpacked(lanes.halves(packed), chosen).swapaxes(0, 1), bits[..., chosen])


@given(st.integers(1, 700), st.integers(1, 9), st.lists(st.sampled_from([1, 3, 2**40]), min_size=1, max_size=12))
def test_a_tally_gives_the_weighted_counts_of_each_class(rows, classes, weights):
    random, width = np.random.default_rng(rows), 64 if rows % 2 else 256
    of_agent = np.unique(random.integers(classes, size=rows), return_inverse=True)[1]
    packed, partition = lanes.rows(rows, width), Partition(np.unique(of_agent), of_agent)
    tally, expected = counting.Tally(packed, partition), np.zeros((len(partition.sizes), 2, width))
    for weight in weights:
        bits = random.random((2, rows, width)) < random.choice([0.3, 1.0])
        packed[:] = lanes.pack(*bits)
        np.add.at(expected, of_agent, weight * bits.swapaxes(0, 1))
        for index, size in enumerate(partition.sizes.tolist()):
            run(tally.add, size, weight, index)
    run(tally.settle)
    assert np.array_equal(tally.totals[:, lanes.places_in_counts(width)], expected)
