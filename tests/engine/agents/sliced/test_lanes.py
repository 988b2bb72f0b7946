"""Packing and counting rows of lanes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.models.agents.sliced import counting, lanes


@given(st.integers(1, 900), st.integers(0, 99), st.sampled_from([0.02, 0.5, 1.0]), st.sampled_from([1, 64, 65, 256]))
def test_lanes_are_counted_and_unpacked_exactly(rows, seed, density, width):
    random = np.random.default_rng(seed)
    bits, chosen = random.random((2, rows, width)) < density, random.permutation(width)[:50]
    packed = lanes.pack(*bits)
    assert np.array_equal(lanes.by_lane(counting.count(packed), width), bits.sum(axis=1))
    assert np.array_equal(lanes.unpack(packed, chosen), bits[..., chosen])
