"""The reference values of the presets about communities, from the equations of two large, dense groups."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ngtui.presets import library


def flow(_, state, mixing):
    """The state is n_A and n_B of each group, and then the time integral of n_A in the first."""
    a, b = state[:2], state[2:4]
    both = 1 - a - b

    def partners(share):
        return (share + mixing * share[::-1]) / (1 + mixing)

    def change(own, other):
        hears, hears_other = partners(own + both / 2), partners(other + both / 2)
        return both * (hears + partners(own + both) / 2) - own * hears_other

    return [*change(a, b), *change(b, a), a[0]]


def follow(state, sweeps, mixing):
    return solve_ivp(flow, (0, sweeps), state, args=(mixing,), rtol=1e-8, atol=1e-10).y[:, -1]


def test_groups_stay_apart_up_to_the_stated_mixing():
    stated = library.load("communities").checks[0].paper[0]
    below, above = (follow([1, 0.001, 0, 0.999, 0], 2000, stated + step) for step in (-0.001, 0.001))
    assert below[0] - below[1] > 0.5
    assert abs(above[0] - above[1]) < 1e-3


def echo_chamber(mixing=0.3, alpha=0.6):
    state = np.array([0.0, 0, 1, 1, 0])
    for _ in range(110):
        a1, a2, b1, b2, _ = state
        heard = [a1 + alpha * (1 - a1 - b1), a2 * (1 - alpha), b1 * (1 - alpha), b2 + alpha * (1 - a2 - b2), 0]
        state = follow(heard, 2, mixing)
    return state[-1] / 2


def test_the_stated_share_in_an_echo_chamber():
    assert library.load("echo-chambers").checks[0].paper[0] == pytest.approx(echo_chamber(), abs=1e-4)
