"""Reading files, beside the released commit. Each reading has a process of its own."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from tests.benchmarks import released
from tests.benchmarks.measuring import Row

_PROBE = """
import json, re, sys, time
from pathlib import Path
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
def load(settings):
    Networks().load(Experiment().override({"method": "agents"} | settings), lambda stage: None)
warm_up, settings = json.loads(sys.argv[1])
load(warm_up)
started = time.perf_counter()
load(settings)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
print(json.dumps([time.perf_counter() - started, peak]))
"""
_COMMAND = "import sys; from ngtui.cli.main import main; sys.exit(main())"


def _python(is_released, code, *arguments, **variables):
    source = released.source_of(is_released)
    env = os.environ | {"PYTHONPATH": source, **variables}
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=source, env=env, capture_output=True, check=True
    )


def _compared(folder, settings, rounds=3):
    """The median seconds and peak megabytes of the present code, and of the released."""
    (small := Path(folder, "small.txt")).write_text("1 2 1\n2 3 2\n3 1 1\n")
    probe = json.dumps([{"network": str(small), "weights": True}, settings])
    found = [[json.loads(_python(side, _PROBE, probe).stdout) for side in (False, True)] for _ in range(rounds)]
    return np.median(found, axis=0)


def ten_million_links():
    random, rows = np.random.default_rng(1), 10**7
    pairs = pd.DataFrame(random.integers(0, rows // 5, (rows, 2)), columns=["source", "target"])
    bare = {"header": False, "sep": "\t"}
    times = pd.DataFrame({"t": 1_300_000_000 + 20 * (np.arange(rows) // 5)})
    kinds = {
        "numbers": (lambda: pairs, bare, {}),
        "short names": (lambda: "u" + pairs.astype(str), {}, {}),
        "names of 29 letters": (lambda: "first.last" + pairs.astype(str) + "@example.org", {}, {}),
        "with weights": (lambda: pairs.assign(weight=random.random(rows).round(4)), {}, {"weights": True}),
        "contacts of 500 people, in five columns": (lambda: times.join(pairs % 500).assign(a="NUR", b="MED"), bare, {}),
    }
    with tempfile.TemporaryDirectory() as folder:
        for kind, (table, style, options) in kinds.items():
            table().to_csv(path := f"{folder}/links.txt", index=False, **style)
            (seconds, peak), (old_seconds, old_peak) = _compared(folder, {"network": path} | options)
            ratios = (
                f"time {seconds / old_seconds:.2f}× ({seconds:.1f} s), memory {peak / old_peak:.2f}× ({peak:.0f} MB)"
            )
            yield Row(f"ten million links, {kind}", ratios)


def _matrix(path, entries, random):
    names = [f"p{node}" for node in range(round(entries**0.5))]
    linked = np.triu(random.random((len(names), len(names))) < 10 / len(names), 1)
    pd.DataFrame((linked | linked.T).astype(int), names, names).to_csv(path)
    return {"network": path}


def _workbook(path, links, random):
    table = pd.DataFrame(random.integers(0, links // 5, (links, 2)), columns=["source", "target"])
    table.to_excel(f"{path}.xlsx", index=False)
    return {"network": f"{path}.xlsx"}


def _graphml(path, links, random):
    nx.write_graphml(nx.Graph(random.integers(0, links // 5, (links, 2)).tolist()), path)
    return {"network": path}


def _people(path, people, random):
    names = np.array([f"p{node}" for node in range(people)])
    pd.DataFrame({"from": names, "to": np.roll(names, 1)}).to_csv(path, index=False)
    traits = {"state": list("AB"), "group": list("xyz"), "exposure_a": np.arange(101) / 100, "age": range(18, 80)}
    table = {"node": random.permutation(names)} | {title: random.choice(each, people) for title, each in traits.items()}
    pd.DataFrame(table).to_csv(f"{path}.csv", index=False)
    return {"network": path, "nodes": f"{path}.csv"}


def other_files():
    kinds = {
        "a matrix of 10⁶ and 10⁷ entries": (_matrix, 10**6),
        "a workbook of 30,000 and 300,000 links": (_workbook, 30_000),
        "GraphML of 10⁵ and 10⁶ links": (_graphml, 10**5),
        "a table of 10⁵ and 10⁶ people, with their ring": (_people, 10**5),
    }
    with tempfile.TemporaryDirectory() as folder:
        for kind, (write, size) in kinds.items():
            sizes = (write(f"{folder}/file", each, np.random.default_rng(1)) for each in (size, 10 * size))
            seconds = [_compared(folder, settings)[:, 0] for settings in sizes]
            yield Row(kind, " and ".join(f"{ours / old:.2f}× ({ours:.2f} s)" for ours, old in seconds))


def small_file():
    def seconds(is_released, path, cache):
        started = time.perf_counter()
        _python(is_released, _COMMAND, "network", path, NUMBA_CACHE_DIR=cache)
        return time.perf_counter() - started

    found = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as cache:
            Path(path := f"{cache}/friends.csv").write_text("source,target\nAnn,Bob\nBob,Eva\n")
            found.append([seconds(side, path, cache) for _ in ("cold", "warm") for side in (False, True)])
    cold, old_cold, warm, old_warm = map(statistics.median, zip(*found, strict=True))
    measured = f"{cold / old_cold:.2f}× ({cold:.1f} s) the first time, then {warm / old_warm:.2f}× ({warm:.1f} s)"
    yield Row("`ngtui network` on a small file, as a whole process", measured)
