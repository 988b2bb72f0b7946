"""Speed of games that are written as files."""

from itertools import permutations

import numpy as np
from scipy.integrate import solve_ivp

import ngtui
from engine.compiled.randomness import Seed
from engine.networks.generators import erdos_renyi
from tests.benchmarks.baseline import textbook_moderates
from tests.benchmarks.compiling import waits
from tests.benchmarks.measuring import Row, ratios_row, side_by_side, speedup
from tests.support.game_equations import random_game

_AGENTS, _SWEEPS = 16000, 1000
_RUN = {"method": "agents", "n": _AGENTS, "fields": 2, "phi": 0.25, "t_max": _SWEEPS, "samples": 201, "workers": 1}
_RULES = {"`stubbornness=0.3`": (0.3, 0.0), "`stubbornness=0.3 moderation=0.1`": (0.3, 0.1)}


def game_runs():
    graph = erdos_renyi(_AGENTS, 10, Seed(1))
    links, start = (
        (graph.offsets.astype(np.int64), graph.neighbours.astype(np.int32)),
        np.arange(_AGENTS, dtype=np.int8) % 2,
    )
    for words, (stubbornness, moderation) in _RULES.items():
        game = {"game": "moderates", "stubbornness": stubbornness, "moderation": moderation}
        ours, theirs = side_by_side(
            lambda game=game: ngtui.run(**_RUN, network="er", **game),
            lambda rule=(stubbornness, moderation): textbook_moderates(
                *links, start.copy(), _SWEEPS, 2 * _AGENTS, _AGENTS // 2, 0.3, *rule
            ),
            rounds=7,
        )
        per_interaction = 1e9 / (_AGENTS * _SWEEPS)
        work = f"one run of `moderates` with {words}, against its textbook loop"
        yield speedup(work, ours * per_interaction, theirs * per_interaction)


def _opinions(states):
    """A listener takes one step towards the speaker, on a scale from A to B."""
    steps = [(one, other, other + np.sign(one - other)) for one, other in permutations(range(states), 2)]
    return {
        "states": {str(state): "A" if 2 * state < states else "B" for state in range(states)},
        "meetings": [f"{one} + {old} -> {one} + {new} : {0.7 if new < old else 0.6}" for one, old, new in steps],
        "alone": [f"{state} -> {state + 1} : 0.03" for state in range(states - 1)],
        "field_a": [f"{state + 1} -> {state} : alpha_b" for state in range(states - 1)],
    }


_GAMES = {
    "`moderates`": {"game": "moderates"},
    "the same with `stubbornness=0.3 moderation=0.1`": {"game": "moderates", "stubbornness": 0.3, "moderation": 0.1},
    "`voter`": {"game": "voter"},
    "`bilingual`": {"game": "bilingual"},
    "4 opinions on a scale": {"game": _opinions(4)},
    "8 opinions on a scale": {"game": _opinions(8)},
    "4 states, with a random chance in every line": {"game": random_game(1, 4).as_tables()},
    "8 states, with a random chance in every line": {"game": random_game(1, 8, 2).as_tables()},
    "`names=3`": {"names": 3},
    "`names=4`": {"names": 4},
}


def game_scans():
    common = {"method": "agents", "n": 2000, "network": "er", "measure": "equilibrium", "transient": 200, "workers": 1}
    grid = {"alpha": "0.1:1:32", "tau": "1:3:16"}
    scans = {"map": grid, "with shared noise": grid | {"noise": "shared"}, "`runs=256`": {"runs": 256}}
    scans["one run"] = {"n": 16000, "replicas": 1}
    for words, game in _GAMES.items():
        ratios = {}
        for name, scan in scans.items():
            works = (lambda each=common | scan | rule: ngtui.run(**each) for rule in (game, {}))
            its, papers = side_by_side(*works, rounds=11)
            ratios[name] = its / papers
        yield ratios_row(f"relative time of {words}", ratios)


def new_games():
    scan = {"method": "agents", "n": 200, "measure": "cost", "max_messages": 9, "alpha": "0.1:1:32", "tau": "1:3:16"}
    _, *later = waits([scan, *(scan | game for game in _GAMES.values() if "game" in game)])
    measured = f"at most {max(later):.2f} s, median {np.median(later):.2f} s"
    yield Row("wait for the first map of one of those games, once the paper's is compiled", measured)


def _moderates(_, state):
    """With stubbornness 0.3 and moderation 0.1. The last entry integrates n_A."""
    a, b = state[:2]
    u = 1 - a - b
    return [a * (0.7 * u - b - 0.1), b * (0.7 * u - a - 0.1), a]


def _period(state, alpha, tau):
    """The state just after a message of field A, and just before the next."""
    a, b, area = state
    after = [a + alpha * (1 - a - b), b * (1 - alpha), area]
    return after, solve_ivp(_moderates, (0, tau), after, "DOP853", rtol=1e-8, atol=1e-8).y[:, -1]


def game_maps():
    """As `mean_field_maps`. SciPy gets the equations of the game written out by hand."""
    settings = {"game": "moderates", "stubbornness": 0.3, "moderation": 0.1, "workers": 1}
    settings |= {"nu": "0.1:1:100", "alpha": "0.01:1:100"}
    picks, averaged = np.random.default_rng(1).integers(0, 100, (60, 2)), {"measure": "equilibrium", "transient": 200}
    result, errors = ngtui.run(**settings, **averaged), []
    cells = [(result.axes["alpha"][j], 1 / result.axes["nu"][i]) for i, j in picks]

    def scipy_cost(alpha, tau):
        state = np.array([0.0, 1.0, 0.0])
        for _ in range(10000):
            after, following = _period(state, alpha, tau)
            if max(after[0] - after[1], following[0] - following[1]) >= 0 or abs(following - state)[:2].max() < 1e-8:
                return
            state = following

    def scipy_averages():
        for (i, j), (alpha, tau) in zip(picks[:10], cells, strict=False):
            states = [np.array([0.0, 1.0, 0.0])]
            for _ in range(int(200 / tau) + 10):
                states.append(_period(states[-1], alpha, tau)[1])
            errors.append(abs((states[-1][2] - states[-11][2]) / (10 * tau) - result.values["n_a"][i, j]))

    ours, theirs = side_by_side(lambda: ngtui.run(**settings, measure="cost"), lambda: [scipy_cost(*c) for c in cells])
    yield speedup("mean-field map of the cost, against SciPy", ours / 10**4 * 1e6, theirs / 60 * 1e6, "µs a cell")
    ours, theirs = side_by_side(lambda: ngtui.run(**settings, **averaged), scipy_averages)
    yield speedup(
        "mean-field map of the equilibrium, against SciPy", ours / 10**4 * 1e6, theirs / 10 * 1e6, "µs a cell"
    )
    yield Row("largest difference from SciPy in that map", f"{max(errors):.0e}")


def mean_fields():
    scan, ratios = {"nu": "0.1:1:64", "alpha": "0.01:1:64", "workers": 1}, {}
    for measure in ("cost", "equilibrium", "orbits"):
        works = (
            lambda game=game, measure=measure: ngtui.run(**scan, game=game, measure=measure)
            for game in ("moderates", "naming")
        )
        moderates, naming = side_by_side(*works, rounds=9)
        ratios[measure] = moderates / naming
    yield ratios_row("time of a mean-field map of `moderates`, over that of the paper's game", ratios)
