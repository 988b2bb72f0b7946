"""The mean field as the paper writes it, in (n_A, n_B), integrated by SciPy."""

from fractions import Fraction

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm


def rates(_, state, p, q):
    """With committed shares p and q, from the table of interactions. The last two entries integrate the first two."""
    a, b = state[:2]
    u = 1 - a - b
    gain_a = u * (a + u / 2) + u * (a + u) / 2 - (a - p) * (b + u / 2)
    gain_b = u * (b + u / 2) + u * (b + u) / 2 - (b - q) * (a + u / 2)
    return [gain_a, gain_b, a, b]


def varied_rates(_, state, p, q, agreement, update, drip):
    """The same for the variants of the game. `drip` is effectiveness × frequency, as the four effects of `message`."""
    a, b = state[:2]
    u = 1 - a - b
    gains = []
    for own, other, pinned, convinces, rival_doubts in ((a, b, p, drip[1], drip[2]), (b, a, q, drip[3], drip[0])):
        settles = (update != "speaker") * u * (own + u / 2) + (update != "listener") * u * (own + u) / 2
        gains.append(agreement * settles + convinces * u - (own - pinned) * (other + u / 2 + rival_doubts))
    return [*gains, a, b]


def message(scheme, effect, a_speaks, b_speaks):
    beta_b, beta_ab, gamma_a, gamma_ab = effect
    by_a = a_speaks * np.array([[0, beta_ab, 0], [0, -beta_ab, beta_b], [0, 0, -beta_b]])
    by_b = b_speaks * np.array([[-gamma_a, 0, 0], [gamma_a, -gamma_ab, 0], [0, gamma_ab, 0]])
    one = np.eye(3)
    if scheme == "sequential":
        return ((one + by_a) @ (one + by_b) + (one + by_b) @ (one + by_a)) / 2
    return {"explicit": lambda g: one + g, "implicit": lambda g: np.linalg.inv(one - g), "smooth": expm}[scheme](
        by_a + by_b
    )


def orbit(samples, effect, times_a, times_b=(), start=(0, 1), scheme="explicit", committed=(0, 0), tolerance=1e-11):
    """Rows of n_A, n_B and their integrals, at the sample times. All times are exact numbers."""
    samples, times_a, times_b = (set(map(Fraction, times)) for times in (samples, times_a, times_b))
    p, q = committed
    state, now, rows = np.array([p + (1 - p - q) * start[0], q + (1 - p - q) * start[1], 0, 0]), 0, []
    last = max(samples)
    for time in sorted(time for time in samples | times_a | times_b if time <= last):
        if time > now:
            span = (0, float(time - now))
            state = solve_ivp(rates, span, state, "DOP853", args=committed, rtol=tolerance, atol=tolerance).y[:, -1]
        if time in times_a or time in times_b:
            free = [state[0] - p, 1 - state[0] - state[1], state[1] - q]
            state[:2] = (message(scheme, effect, time in times_a, time in times_b) @ free)[::2] + committed
        if time in samples:
            rows.append(state.copy())
        now = time
    return np.array(rows)
