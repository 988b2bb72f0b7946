"""Runs the released commit beside the present code, each in a process of its own."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

RELEASE = "22120c7"
ROOT = Path(__file__).parents[2]
_SERVER = """
import json, sys, time, warnings, ngtui
warnings.simplefilter("ignore")
for line in sys.stdin:
    started = time.perf_counter()
    ngtui.run(**json.loads(line))
    print(time.perf_counter() - started, flush=True)
"""


@cache
def _checkout():
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return folder


def source_of(released):
    return _checkout().name if released else str(ROOT)


@contextmanager
def serving(released, **variables):
    """Yields a function that calls `ngtui.run` there, and returns the seconds that it took."""
    source = source_of(released)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"PYTHONPATH": source, **variables}
    with subprocess.Popen([sys.executable, "-c", _SERVER], cwd=source, env=env, **pipes) as process:

        def run(settings):
            print(json.dumps({"workers": 1} | settings), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield run


@contextmanager
def both():
    with ExitStack() as stack:
        yield [stack.enter_context(serving(released)) for released in (False, True)]


def times(sides, settings, rounds):
    """The median seconds of the present and the released code, which take turns after one run to warm up."""
    found = [[run(settings) for run in sides] for _ in range(rounds + 1)]
    return [statistics.median(seconds) for seconds in zip(*found[1:], strict=True)]
