"""The jobs on which research spends its time, beside the released commit or beside the plain way to do them."""

import re
import warnings

import networkx as nx
import numpy as np

import ngtui
from ngtui.presets import library
from tests.benchmarks import released
from tests.benchmarks.measuring import Row, side_by_side, speedup

_COST = {"method": "agents", "measure": "cost"}
_IN_LANES = {"runs": 256, "replicas": 150}
_PAPER = {
    "Figs. 2 to 5": r"fig[2-5]\w?",
    "Fig. 6": r"fig6\w",
    "Figs. 7 to 12": r"fig([7-9]|1\d)\w?",
    "SM2 to SM10": r"sm(\d|10)",
    "SM11 to SM19": r"sm1[1-9]",
    "Table III": r"table3",
}


def _gain(name, ours, theirs):
    """How much sooner the same standard error is reached. Each side is a server and its settings."""
    costs = []
    for run, settings in (ours, theirs):
        run(settings | {"replicas": 4})
        seconds, errors = run(settings)
        costs.append(seconds * errors[f"{name}_err"])
    return costs[1] / costs[0]


def _gains(work, gains, target):
    return Row(
        work,
        ", ".join(f"{name} {gain:.0f}×" for name, gain in gains.items()),
        f"{target}×",
        min(gains.values()) >= target,
    )


def one_point():
    points = {"complete graph, N = 2000": {"n": 2000, "alpha": 0.25}}
    for path in sorted(released.ROOT.parent.glob("*/*/facebook_combined.txt*"))[:1]:
        points["facebook_combined"] = {"network": str(path), "alpha": 0.2}
    others = {
        "t_consensus": ({"measure": "consensus", "n": 2000, "alpha": 0, "n_a0": 0.5}, 3000),
        "q_abs": ({"measure": "fluctuations", "n": 400, "fields": 2, "alpha": 0.5, "phi": 0.5}, 600),
    }
    with released.both() as (ours, theirs):
        gains = {
            name: _gain("messages", (ours, _COST | point | _IN_LANES), (theirs, _COST | point | {"replicas": 3000}))
            for name, point in points.items()
        }
        yield _gains("cost at one point with `runs=256`, against the release", gains, 10)
        gains = {
            each["measure"]: _gain(
                name, (ours, _COST | each | _IN_LANES), (ours, _COST | each | {"replicas": replicas})
            )
            for name, (each, replicas) in others.items()
        }
        yield _gains("the same for other measures, against `runs=1`", gains, 10)


def same_numbers_sooner():
    works = {
        "2000 replicas at N = 500, against the release": (_COST | {"n": 500, "alpha": 0.3, "replicas": 2000}, 9),
        "`critical-line`, against the release": ({"source": "critical-line"}, 2),
    }
    with released.both() as sides:
        for work, (settings, rounds) in works.items():
            yield speedup(work, *released.times(sides, settings, rounds), 3, "s")


def _slowdowns(work, pairs, limit):
    ratios = {}
    for name, (settings, change) in pairs.items():
        runs = (lambda each=each: ngtui.run(**each, workers=1) for each in (settings | change, settings))
        with warnings.catch_warnings(action="ignore"):
            changed, plain = side_by_side(*runs, rounds=3)
        ratios[name] = changed / plain
    return Row(
        work,
        ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items()),
        str(limit),
        max(ratios.values()) <= limit,
    )


def own_noise():
    maps = {
        "sm14": {"source": "sm14", "tau": 2},
        "sm5": {"source": "sm5", "alpha": 0.3, "n": 4000},
        "Fig. 6": {"source": "fig6d", "case": "ER 10", "runs": 1},
        "`start` with two fields": {"source": "start", "method": "agents", "fields": 2, "measure": "equilibrium"},
    }
    pairs = {name: (each | {"replicas": 1, "noise": "shared"}, {"noise": "own"}) for name, each in maps.items()}
    yield _slowdowns("time of a map with `noise=own` over shared noise", pairs, 3)


def weights():
    pairs, random = {}, np.random.default_rng(1)
    for nodes in (2000, 100_000):
        matrix = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(nodes, 5, seed=1), dtype=float)
        matrix.data = random.exponential(size=matrix.nnz)
        run = {"method": "agents", "network": matrix + matrix.T, "fields": 2, "t_max": 3e8 / nodes, "samples": 11}
        pairs[f"one run of {nodes:,}"] = run, {"weights": True}
        pairs[f"lanes of {nodes:,}"] = run | {"alpha": "0:1:256", "t_max": 1e8 / nodes}, {"weights": True}
    yield _slowdowns("time with `weights=true` over the same links without", pairs, 1.5)


def whole_paper():
    """Every preset of the paper that the release has too, at full size on two threads.

    The release's Fig. 6 spends a quarter of an hour on its replicas, so a part of them is run and the rest inferred.
    """
    seconds, errors = {group: [0.0, 0.0] for group in _PAPER}, [{}, {}]
    with released.both() as sides:
        for group, pattern in _PAPER.items():
            for name in filter(re.compile(pattern).fullmatch, library.bundled()):
                for side, run in enumerate(sides if released.has_preset(name) else ()):
                    run({"source": name, "n": 100, "replicas": 2, "max_messages": 300, "quick": True})  # compiles
                    part = 4 if side and group == "Fig. 6" else 1
                    taken, found = run({"source": name, "workers": 2} | ({"replicas": 100 // part} if part > 1 else {}))
                    seconds[group][side] += taken * part
                    errors[side][name] = {value: square / part for value, square in found.items()}
    yield speedup("Fig. 6 on two threads, against the release", *seconds["Fig. 6"], 3, "s")
    ours, theirs = (sum(each["success_err"] for name, each in side.items() if "fig6" in name) for side in errors)
    yield Row(
        "its standard error of `success` over the release's", f"{(ours / theirs) ** 0.5:.2f}", "1", ours <= theirs
    )
    yield speedup(
        "the whole paper on two threads, against the release", *map(sum, zip(*seconds.values(), strict=True)), 2, "s"
    )
    yield Row(
        "its parts", ", ".join(f"{group} {ours:.0f} s ({theirs:.0f})" for group, (ours, theirs) in seconds.items())
    )


BENCHMARKS = [one_point, same_numbers_sooner, own_noise, weights, whole_paper]
