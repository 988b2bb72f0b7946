"""Games as plain tuples, and their mean field integrated by SciPy. It shares no code with the engine."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

LISTS = ("meetings", "alone", "field_a", "field_b")


@dataclass(frozen=True)
class PlainGame:
    """A line is (states before, states after, chance), with states as indices."""

    sides: tuple
    meetings: tuple
    alone: tuple = ()
    field_a: tuple = ()
    field_b: tuple = ()

    def as_tables(self):
        def spelt(states):
            return " + ".join(f"s{state}" for state in states)

        lists = {key: [f"{spelt(a)} -> {spelt(b)} : {p!r}" for a, b, p in getattr(self, key)] for key in LISTS}
        return {"states": {f"s{state}": side for state, side in enumerate(self.sides)}, **lists}

    def generator(self, key):
        """The matrix G of a list of lines about one agent."""
        matrix = np.zeros((len(self.sides),) * 2)
        for (old,), (new,), chance in getattr(self, key):
            matrix[old, old] -= chance
            matrix[new, old] += chance
        return matrix

    def by_side(self, densities):
        return [densities[..., np.array(self.sides) == side].sum(axis=-1) for side in ("A", "B", "AB")]


def random_game(seed, states, most_lines=4):
    """Any agent may end up in any state, so each index of a table is put to the test."""
    random = np.random.default_rng(seed)
    sides = random.permutation(["A", "B", *random.choice(["A", "B", "AB"], states - 2)]).tolist()

    def lines(agents, most):
        found = []
        for before in np.ndindex(*[states] * agents):
            chances = random.dirichlet(np.ones(random.integers(most_lines + 1) + 1))[1:] * most
            found += [(before, tuple(random.integers(states, size=agents).tolist()), float(p)) for p in chances]
        return (*found,) or (((0,) * agents, (1,) * agents, 0.25),)

    return PlainGame(tuple(sides), lines(2, 1), lines(1, 0.4), lines(1, 0.5), lines(1, 0.5))


def mirrored(game):
    """A game with twice the states, in which each has a mirror image, listed in the opposite order."""
    count, swap = len(game.sides), {"A": "B", "B": "A", "AB": "AB"}
    sides = ("A", *("AB" if side == "AB" else "A" for side in game.sides[1:]))
    image = [count, *range(2 * count - 1, count, -1)]
    image += [image.index(state) for state in range(count, 2 * count)]

    def crossed(lines):
        """The last agent is taken from the other half of the states, which joins the halves."""
        return tuple(((*a[:-1], image[a[-1]]), b, p) for a, b, p in lines)

    def images(lines):
        return tuple((tuple(image[s] for s in a), tuple(image[s] for s in b), p) for a, b, p in lines)

    meetings, field_a = game.meetings + crossed(game.meetings), crossed(game.field_a)
    every = (*sides, *(swap[sides[image[state]]] for state in range(count, 2 * count)))
    alone = game.alone + images(game.alone)
    return PlainGame(every, meetings + images(meetings), alone, field_a, images(field_a))


def message(game, scheme, a_speaks, b_speaks):
    by_a, by_b, one = (
        a_speaks * game.generator("field_a"),
        b_speaks * game.generator("field_b"),
        np.eye(len(game.sides)),
    )
    if scheme == "sequential":
        return ((one + by_a) @ (one + by_b) + (one + by_b) @ (one + by_a)) / 2
    maps = {"explicit": lambda g: one + g, "implicit": lambda g: np.linalg.inv(one - g), "smooth": expm}
    return maps[scheme](by_a + by_b)


def trajectory(game, samples, start, times_a=(), times_b=(), scheme="explicit", committed=(0, 0), steady=(0, 0)):
    """The density of each state at the sample times, and its integral. `start` is by side, or else by state."""
    count, firsts = len(game.sides), [game.sides.index(side) for side in "AB"]
    fixed, free = np.zeros(count), np.array(start, float)
    fixed[firsts] = committed
    if isinstance(start, tuple):
        free = np.zeros(count)
        free[firsts] = start
        free[game.sides.index("AB") if "AB" in game.sides else 0] += 1 - sum(start)
        free *= 1 - sum(committed)
    linear = game.generator("alone") + steady[0] * game.generator("field_a") + steady[1] * game.generator("field_b")

    def rates(_, state):
        x, everyone = state[:count], state[:count] + fixed
        change = linear @ x
        for (speaker, listener), (said, heard), chance in game.meetings:
            for old, new, partner in ((speaker, said, listener), (listener, heard, speaker)):
                change[old] -= chance * x[old] * everyone[partner]
                change[new] += chance * x[old] * everyone[partner]
        return np.append(change, everyone)

    samples, times_a, times_b = (set(map(Fraction, times)) for times in (samples, times_a, times_b))
    state, now, rows = np.append(free, np.zeros(count)), 0, []
    for time in sorted(time for time in samples | times_a | times_b if time <= max(samples)):
        if time > now:
            state = solve_ivp(rates, (0, float(time - now)), state, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]
        state[:count] = message(game, scheme, time in times_a, time in times_b) @ state[:count]
        if time in samples:
            rows.append(state + np.append(fixed, np.zeros(count)))
        now = time
    return np.array(rows)[:, :count], np.array(rows)[:, count:]
