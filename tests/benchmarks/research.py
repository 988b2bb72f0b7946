"""The jobs on which research spends its time, and what some options cost or gain in them."""

import re
import time
import warnings
from functools import partial

import networkx as nx
import numpy as np

import ngtui
from ngtui.presets import library
from tests.benchmarks.measuring import Row, ratios_row, seconds, side_by_side

_COST = {"method": "agents", "measure": "cost"}
_EQUILIBRIUM = {"method": "agents", "measure": "equilibrium", "transient": 200}
_MANY_RUNS = {"runs": 256, "replicas": 150}
_PAPER = {
    "Figs. 2 to 5": r"fig[2-5]\w?",
    "Fig. 6": r"fig6\w",
    "Figs. 7 to 12": r"fig([7-9]|1\d)[a-h]?",
    "SM2 to SM10": r"sm(\d|10)",
    "SM11 to SM19": r"sm1[1-9]",
    "Table III": r"table3",
}


def _run(settings):
    with warnings.catch_warnings(action="ignore"):
        return ngtui.run(**{"workers": 1} | settings)


def _price_of_precision(name, settings):
    """Time × squared standard error, which does not depend on the number of replicas."""
    _run(settings | {"replicas": 4})  # compiles
    started = time.perf_counter()
    error = _run(settings).values[f"{name}_err"]
    return (time.perf_counter() - started) * np.nanmean(error**2)


def one_point():
    points = {
        "t_consensus": ({"measure": "consensus", "n": 2000, "alpha": 0, "n_a0": 0.5}, 3000),
        "q_abs": ({"measure": "fluctuations", "n": 400, "fields": 2, "alpha": 0.5, "phi": 0.5, "transient": 200}, 600),
    }
    gains = []
    for name, (point, replicas) in points.items():
        many, single = (
            _price_of_precision(name, {"method": "agents"} | point | sampling)
            for sampling in (_MANY_RUNS, {"replicas": replicas})
        )
        gains.append(f"{point['measure']} {single / many:.0f}×")
    yield Row("gain from `runs=256` over `runs=1`", ", ".join(gains))


def short_studies():
    studies = {
        "2000 replicas of a cost at N = 500": (_COST | {"n": 500, "alpha": 0.3, "replicas": 2000}, 9),
        "`critical-line`": ({"source": "critical-line"}, 2),
    }
    for work, (settings, rounds) in studies.items():
        (taken,) = side_by_side(partial(_run, settings), rounds=rounds)
        yield Row(work, f"{taken:.3g} s")


def _slowdowns(work, pairs, rounds=3):
    ratios = {}
    for name, (settings, change) in pairs.items():
        changed, plain = side_by_side(partial(_run, settings | change), partial(_run, settings), rounds=rounds)
        ratios[name] = changed / plain
    return ratios_row(work, ratios)


def own_noise():
    maps = {
        "sm14": {"source": "sm14", "tau": 2},
        "sm5": {"source": "sm5", "alpha": 0.3, "n": 4000},
        "Fig. 6": {"source": "fig6d", "case": "ER 10", "runs": 1},
        "`start` with two fields": {"source": "start", "fields": 2} | _EQUILIBRIUM,
    }
    pairs = {name: (each | {"replicas": 1, "noise": "shared"}, {"noise": "own"}) for name, each in maps.items()}
    yield _slowdowns("relative time of a map with `noise=own`, over `noise=shared`", pairs)


def settling():
    plain = _EQUILIBRIUM | {"network": "er", "n": 2000, "nu": "0.1:1:8", "replicas": 8}
    maps = {
        "A has won": {"alpha": "0.5:0.9:32", "nu": "0.5:1:8"},
        "two weak fields": {"fields": 2, "alpha": "0.01:0.05:32"},
        "across the critical line": {"alpha": "0:1:32:centred"},
    }
    pairs = {name: (plain | axes, {"transient": "auto"}) for name, axes in maps.items()}
    yield _slowdowns("relative time of a map with `transient=auto`, over `transient=200`", pairs)


def thresholds():
    search = {"measure": "threshold", "nu": "0.1:1:100"}
    searches = {"100 frequencies up to ν = 1": search, "ν = 100": search | {"nu": 100}}
    pairs = {name: (each | {"max_messages": 10000}, {"max_messages": "auto"}) for name, each in searches.items()}
    yield _slowdowns(
        "relative time of mean-field thresholds with `max_messages=auto`, over `max_messages=10000`", pairs
    )


def classes():
    plain = _EQUILIBRIUM | {"noise": "shared", "n": 2000, "alpha": "0:1:32:centred", "replicas": 8}
    maps = {"(α, φ)": {"fields": 2, "phi": "0:1:8:centred"}, "(α, ν)": {"nu": "0.1:1:8"}}
    for by, network in (("degree", "ba"), ("group", "sbm")):
        pairs = {name: (plain | axes | {"network": network}, {"by": by}) for name, axes in maps.items()}
        yield _slowdowns(f"relative time of a map with `by={by}`", pairs, rounds=9)


def weights():
    pairs, random = {}, np.random.default_rng(1)
    for nodes in (2000, 100_000):
        matrix = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(nodes, 5, seed=1), dtype=float)
        matrix.data = random.exponential(size=matrix.nnz)
        run = {"method": "agents", "network": matrix + matrix.T, "fields": 2, "t_max": 3e8 / nodes, "samples": 11}
        pairs[f"one run (N = {nodes:,})"] = run, {"weights": True}
        pairs[f"scan (N = {nodes:,})"] = run | {"alpha": "0:1:256", "t_max": 1e8 / nodes}, {"weights": True}
    yield _slowdowns("relative time with `weights=true`", pairs)


def whole_paper():
    """Every figure and table of the paper, at full size on two threads."""
    total = 0
    for group, pattern in _PAPER.items():
        taken = 0
        for name in filter(re.compile(pattern).fullmatch, library.bundled()):
            _run({"source": name, "n": 100, "replicas": 2, "max_messages": 300, "quick": True})  # compiles
            taken += seconds(partial(_run, {"source": name, "workers": 2}))
        total += taken
        yield Row(group, f"{taken:.0f} s")
    yield Row("the whole paper", f"{total:.0f} s")


def formulas():
    scan = {"alpha": "0.01:1:1000", "samples": 1000, "t_max": 20}
    texts = {"slope": "slope(log(n_a), log(alpha))", "crossing": "crossing(lead, alpha)", "peak": "peak(n_ab, t)"}
    works = {
        "a formula on 10⁶ cells, over the time to compute them: mean field": scan,
        "the same with 4 replicas of 100 agents, including the errors": scan
        | {"method": "agents", "n": 100, "replicas": 4},
    }
    for work, settings in works.items():
        calculations = [partial(result.calc, text) for result in [_run(settings)] for text in texts.values()]
        with warnings.catch_warnings(action="ignore"):
            whole, *each = side_by_side(partial(_run, settings), *calculations)
        times = (f"{name} {took / whole:.2f} ({took:.2f} s)" for name, took in zip(texts, each, strict=True))
        yield Row(work, ", ".join(times))
