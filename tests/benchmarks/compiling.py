"""The waits for the compiler, each measured in a fresh process with a cache of its own."""

import json
import os
import statistics
import subprocess
import sys
import tempfile

from tests.benchmarks.measuring import Row, seconds
from tests.benchmarks.released import ROOT

_AGENTS = {"method": "agents", "n": 500, "replicas": 1}
_GRID = {"alpha": "0.05:0.95:16", "nu": "0.1:1:8"}
_COST = _AGENTS | _GRID | {"network": "er", "measure": "cost", "max_messages": 50}
_EQUILIBRIUM = _AGENTS | _GRID | {"network": "er", "measure": "equilibrium", "transient": 20}
_OPTIONS = {"fields": 2, "committed_a": 0.05, "update": "listener", "selection": "link", "timing": "steady"}
_OPTIONS |= {"audience_a": 0.5, "by": "degree"}
FIRST_PROBES = [
    _GRID | {"measure": "cost"},
    {"measure": "series"},
    {"measure": "orbits"},
    *(_AGENTS | {"network": network} for network in ("complete", "er", "ba")),
    _COST,
    _COST | {"noise": "own"},
    _EQUILIBRIUM,
    *(_EQUILIBRIUM | {name: value} for name, value in _OPTIONS.items()),
    _AGENTS | {"measure": "consensus", "n": 200},
    _AGENTS | {"measure": "threshold", "max_messages": 50},
]
"""What a new user might try, one after the other."""
_FIRST_RUNS = {
    "mean field": {},
    "one run": _AGENTS,
    "equilibrium map": _EQUILIBRIUM,
    "cost map": _COST,
    "huge complete graph": {"method": "agents", "n": 1e6, "t_max": 1},
}
_WAITS = """
import json, sys, time, numba, ngtui
def seconds(settings):
    started = time.perf_counter()
    ngtui.run(**settings, workers=1)
    return time.perf_counter() - started
print(json.dumps([seconds(settings) - seconds(settings) for settings in json.loads(sys.argv[1])]))
"""
_TEXTBOOK = """
import time, numpy as np
from tests.benchmarks.baseline import textbook_run
started = time.perf_counter()
textbook_run(np.arange(3), np.array([1, 0], np.int32), np.zeros(2, np.int8), 1, 4, 1, 0.3, 2)
print(time.perf_counter() - started)
"""


def _python(*arguments, cache):
    env = os.environ | {"NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-W", "ignore", *arguments]
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, check=True).stdout


def waits(probes, cache=None):
    """By how much each run takes longer the first time than the second. By default the cache is empty."""
    with tempfile.TemporaryDirectory() as empty:
        return json.loads(_python("-c", _WAITS, json.dumps(probes), cache=cache or empty))


def _textbook():
    with tempfile.TemporaryDirectory() as empty:
        return float(_python("-c", _TEXTBOOK, cache=empty))


def compile_times():
    textbook, firsts = [_textbook()], {}
    for name, settings in _FIRST_RUNS.items():
        firsts[name] = waits([settings])[0]
        textbook.append(_textbook())
    probes, unit = waits(FIRST_PROBES), statistics.median(textbook)
    yield Row("the textbook loop", f"1× ({unit:.2f} s)")
    for name, wait in (firsts | {"all 18 first probes": sum(probes), "the longest of them": max(probes)}).items():
        yield Row(name, f"{wait / unit:.1f}× ({wait:.1f} s)")
    with tempfile.TemporaryDirectory() as cache:
        ahead = seconds(lambda: _python("-m", "ngtui", "compile", "--workers", "2", cache=cache))
        yield Row("`ngtui compile` on two cores", f"{ahead / unit:.0f}× ({ahead:.0f} s)")
        longest = max(waits(FIRST_PROBES, cache))
        yield Row("the longest of the 18 after that", f"{longest / unit:.1f}× ({longest:.2f} s)")
