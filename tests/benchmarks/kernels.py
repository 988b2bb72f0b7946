"""Speed of the engine. Our times are those of `ngtui.run`, so graphs, messages and measuring all count."""

import json
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np

import ngtui
from engine.compiled.randomness import Seed
from engine.game.timetable import Timetable
from engine.networks.generators import erdos_renyi
from tests.benchmarks.baseline import textbook_run
from tests.benchmarks.measuring import Row, ratios_row, side_by_side, speedup
from tests.support.cells import cells_of
from tests.support.markov import periodic
from tests.support.scipy_model import orbit

PEERS = Path(__file__).parents[2] / ".venv-peers/bin/python"


def baseline(n, sweeps, degree=10, fields=2, alpha=0.3):
    """The textbook loop, which is handed its graph for free."""
    graph = erdos_renyi(n, degree, Seed(1))
    offsets, neighbours = graph.offsets.astype(np.int64), graph.neighbours.astype(np.int32)
    start = (np.arange(n) % 2 if fields == 2 else np.ones(n)).astype(np.int8)
    return lambda: textbook_run(offsets, neighbours, start.copy(), sweeps, 2 * n, n // 2, alpha, fields)


def against_baseline(work, run, interactions, reference, reference_interactions, rounds=5):
    ours, theirs = side_by_side(run, reference, rounds=rounds)
    return speedup(work, ours / interactions * 1e9, theirs / reference_interactions * 1e9)


def single_runs():
    for n, sweeps in ((16000, 200), (10**6, 60)):
        settings = {"method": "agents", "network": "er", "n": n, "fields": 2, "phi": 0.25, "t_max": sweeps}
        brief = min(sweeps, 10**7 // n)
        yield against_baseline(
            f"one run, ER 10, N = {n:,}, {sweeps} sweeps",
            lambda settings=settings: ngtui.run(**settings, samples=201, workers=1),
            n * sweeps,
            baseline(n, brief),
            n * brief,
            rounds=15 if n < 10**6 else 3,
        )


def equilibrium_scans():
    reference = baseline(16000, 200), 16000 * 200
    yield against_baseline(
        "equilibrium over (α, φ): sm14 at τ = 2",
        lambda: ngtui.run("sm14", tau=2, replicas=1, noise="shared", workers=1),
        50 * 64 * 220 * 16000,
        *reference,
    )
    nu_a, nu_b = (grid.ravel().tolist() for grid in np.meshgrid(*[np.linspace(0.5, 1, 51)] * 2))
    windows = Timetable.of(cells_of(fields=2, nu_a=nu_a, nu_b=nu_b)).windows(np.full(len(nu_a), 10.0))[0]
    yield against_baseline(
        "equilibrium over (ν_A, ν_B): sm5 at α = 0.3",
        lambda: ngtui.run("sm5", alpha=0.3, replicas=1, workers=1),
        (200 + windows).sum() * 16000,
        *reference,
    )


def cost_scans():
    """Only interactions that a cell needs are counted: those up to its victory, or to the cap."""
    for case in ("ER 4", "ER 10", "CG"):

        def run(case=case):
            return ngtui.run("fig6d", case=case, replicas=1, runs=1, noise="shared", workers=1)

        result = run()
        sweeps = np.where(result.values["success"], result.values["t_star"], 10000 / result.axes["nu"][:, None]).sum()
        reference = baseline(500, 8000, degree=4 if case == "ER 4" else 10, fields=1, alpha=0.1)
        yield against_baseline(f"cost, Fig. 6, N = 500, {case}", run, sweeps * 500, reference, 500 * 8000, rounds=3)


def peer(name):
    if not PEERS.exists():
        return None
    done = subprocess.run([PEERS, Path(__file__).with_name("peers.py"), name], capture_output=True, text=True)
    return json.loads(done.stdout.splitlines()[-1]) if done.returncode == 0 else None


def complete_graph():
    def run():
        ngtui.run(method="agents", n=1e8, fields=2, phi=0.25, t_max=20, samples=21, workers=1)

    (ours,) = side_by_side(run)
    peers = {"ppsim": peer("ppsim_protocol"), "batss": peer("batss_reactions"), "SPoNet": peer("sponet_voter")}
    found = {name: time for name, time in peers.items() if time}
    if rivals := [time for name, time in found.items() if name != "SPoNet"]:
        yield speedup("complete graph, N = 10⁸, against the faster of ppsim and batss", ours / 2, min(rivals))
        yield Row(
            "their time per interaction or event", ", ".join(f"{name} {time:.0f} ns" for name, time in found.items())
        )
    else:
        yield Row("complete graph, N = 10⁸", f"{ours / 2:.3g} ns; the peers are not installed")


def mean_field_maps():
    """SciPy gets a sample of the cells, at the tolerance that gives 1e-6, and stops as soon as each is decided."""
    random = np.random.default_rng(1)
    result = ngtui.run("fig3a")
    picks = random.integers(0, 100, (60, 2))

    def scipy_cost(nu, alpha):
        state, tau = (0.0, 1.0), Fraction(1 / nu)
        for _ in range(10000):
            after, before_next = orbit([0, tau], (alpha, alpha, 0, 0), [0], start=state, tolerance=1e-8)[:, :2]
            if after[0] >= after[1] or abs(before_next - state).max() < 1e-8:
                return
            state = before_next

    cells = [(result.axes["nu"][i], result.axes["alpha"][j]) for i, j in picks]
    ours, theirs = side_by_side(
        lambda: ngtui.run("fig3a", workers=1), lambda: [scipy_cost(*c) for c in cells], rounds=15
    )
    yield speedup("mean-field map, Fig. 3a, against SciPy", ours / 10**4 * 1e6, theirs / len(cells) * 1e6, "µs a cell")

    settings = {"tau": 2, "transient": 400}
    result, errors = ngtui.run("sm11", **settings), []

    def scipy_averages():
        for i, j in picks[:4]:
            delay, effect = Fraction(2 * result.axes["phi"][i]), [result.axes["alpha"][j]] * 4
            times = periodic(2, until=420), periodic(2, delay, until=420)
            early, late = orbit([400, 420], effect, *times, start=(0.5, 0.5), tolerance=1e-8)
            errors.append(abs((late - early)[2] / 20 - result.values["n_a"][i, j]))

    ours, theirs = side_by_side(lambda: ngtui.run("sm11", **settings, workers=1), scipy_averages, rounds=3)
    yield speedup("mean-field map, SM11 at τ = 2, against SciPy", ours / 10**4 * 1e6, theirs / 4 * 1e6, "µs a cell")
    yield Row("largest difference from SciPy in that map", f"{max(errors):.0e}")


def variants():
    """Each variant's time over that of the paper's game, in each kernel that has it."""
    game = {"fields": 2, "phi": 0.25, "measure": "equilibrium", "transient": 100, "workers": 1}
    agents = game | {"method": "agents", "network": "er", "n": 16000}
    kernels = {
        "one run": agents,
        "scan": agents | {"alpha": "0:1:256"},
        "huge complete graph": game | {"method": "agents", "n": 1e7, "transient": 10, "periods": 1},
        "mean field": game | {"alpha": "0:1:2000"},
    }
    changes = {"agreement": 0.6, "update": "listener", "selection": "link", "timing": "steady"}
    for name, value in changes.items():
        ratios = {}
        for kernel, settings in kernels.items():
            if (kernel, name) != ("huge complete graph", "timing"):
                works = (lambda each=each: ngtui.run(**each) for each in (settings | {name: value}, settings))
                varied, plain = side_by_side(*works)
                ratios[kernel] = varied / plain
        yield ratios_row(f"relative time with `{name}={value}`", ratios)


def threads():
    two, one = side_by_side(
        *(lambda n=n: ngtui.run("sm14", tau=2, replicas=4, noise="shared", workers=n) for n in (2, 1))
    )
    yield speedup("two threads against one, sm14", two, one, "s")
