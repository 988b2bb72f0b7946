"""The peak memory of runs and scans, each in a process of its own."""

import json
import subprocess
import sys

from tests.benchmarks.measuring import Row

_PROBE = """
import json, re, sys, time, ngtui
from pathlib import Path
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
run, warm_up, settings = ngtui.run, *json.loads(sys.argv[1])
if warm_up:
    run(**warm_up, workers=1)
before, started = peak(), time.perf_counter()
run(**settings, workers=1)
print(json.dumps([peak(), peak() - before, time.perf_counter() - started]))
"""


def probe(settings, warm_up=None):
    """Peak megabytes, those that the run added, and its seconds."""
    command = [sys.executable, "-W", "ignore", "-c", _PROBE, json.dumps([warm_up, settings])]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def memory():
    agents = {"method": "agents", "network": "er", "fields": 2, "t_max": 2, "samples": 11}
    small, large = (probe(agents | {"n": n}, agents)[0] for n in (1e6, 1e7))
    yield Row("peak memory, N = 10⁶ to 10⁷", f"{large / small:.1f}× ({small:.0f} to {large:.0f} MB)")
    cost = {"measure": "cost", "nu": "0.1:1:1000"}
    small, large = (probe(cost | {"alpha": f"0:1:{steps}"}, cost)[0] for steps in (100, 1000))
    yield Row("peak memory, 10⁵ to 10⁶ cells", f"{large / small:.1f}× ({small:.0f} to {large:.0f} MB)")
    for name, base, key, sizes in (
        ("10³ to 10⁴ sweeps", agents | {"n": 16000}, "t_max", (1e3, 1e4)),
        ("complete graph, N = 10⁸ to 10⁹", agents | {"network": "complete", "n": 1e6}, "n", (1e8, 1e9)),
    ):
        small, large = (probe(base | {key: size}, base)[0] for size in sizes)
        yield Row(f"peak memory, {name}", f"{small:.0f} to {large:.0f} MB")
