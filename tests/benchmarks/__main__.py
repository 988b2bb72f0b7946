"""Prints the table of docs/performance.md. Name some benchmarks to run only those."""

import os
import sys
import tempfile

from tests.benchmarks import against_release, kernels, research, resources, screen

with tempfile.TemporaryDirectory() as state:
    os.environ["XDG_STATE_HOME"] = state
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    print("| work | measured | target | met |\n| --- | --- | --- | --- |")
    for benchmark in (
        each for part in (kernels, against_release, screen, resources, research) for each in part.BENCHMARKS
    ):
        for row in benchmark() if benchmark.__name__ in sys.argv or len(sys.argv) == 1 else ():
            met = "" if row.met is None else "yes" if row.met else "**no**"
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
