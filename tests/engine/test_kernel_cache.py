import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import pytest

from engine.compiled.jit import cache_folder, kernel


def double(number):
    return 2 * number


def test_kernels_declared_by_racing_threads_are_cached_in_our_folder_alone():
    setting, interval = numba.config.CACHE_DIR, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            kernels = list(pool.map(kernel, [double] * 200))
    finally:
        sys.setswitchinterval(interval)
    assert {Path(each.stats.cache_path).parent for each in kernels} == {cache_folder()}
    assert kernels[0](21) == 42
    assert list(Path(kernels[0].stats.cache_path).glob("*double*.nbi"))
    assert setting == numba.config.CACHE_DIR
    assert not list(Path.cwd().iterdir())


def run_a_kernel(prelude="", **variables):
    """In a process of its own. Returns where the kernel is cached."""
    code = f"""
import sys, numba
from numba.core import caching, compiler_lock
numba.njit(lambda: 0)()  # numba's own modules take what they need before it is hidden
{prelude}
from engine.compiled.jit import is_compiling, kernel
from tests.engine.test_kernel_cache import double
compiled = kernel(double)
print(compiled(21), is_compiling(), compiled.stats.cache_path)
"""
    variables = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), **variables}
    done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True)
    assert done.stdout.startswith("42 False "), done.stderr
    assert not list(Path.cwd().iterdir())
    return done.stdout.removeprefix("42 False ").strip()


@pytest.mark.parametrize(
    "change",
    [
        "sys.modules['numba.core.caching'] = sys.modules['numba.core.compiler_lock'] = None",
        "del caching.UserProvidedCacheLocator; lock = compiler_lock.global_compiler_lock; del lock._lock; "
        "lock.acquire = lock.release = lambda: None; lock.is_locked = lambda: True",
        "caching.FunctionCache.__init__ = lambda self, function, something_new: None",
        "caching.UserProvidedCacheLocator.get_cache_path = lambda self: 'elsewhere'",
    ],
)
def test_a_numba_with_other_private_parts_costs_only_the_cache(change):
    assert run_a_kernel(change) == "None"


@pytest.mark.parametrize(("numba_folder", "xdg_folder"), [("", ""), (" ", "relative")])
def test_empty_or_relative_variables_put_no_cache_in_the_current_folder(tmp_path, numba_folder, xdg_folder):
    homes = {"HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    cached = Path(run_a_kernel(NUMBA_CACHE_DIR=numba_folder, XDG_CACHE_HOME=xdg_folder, **homes))
    assert cached.is_relative_to(tmp_path)
    assert list(cached.glob("*double*.nbi"))


def test_the_command_ignores_relative_homes(tmp_path):
    homes = {f"XDG_{kind}_HOME": "relative" for kind in ("CACHE", "CONFIG", "STATE")} | {"HOME": str(tmp_path)}
    kernels = {"NUMBA_CACHE_DIR": str(cache_folder().parents[1])}
    command = [sys.executable, "-m", "ngtui", "run", "tau=[1,2]", "measure=cost"]
    subprocess.run(command, env=os.environ | homes | kernels, check=True, capture_output=True)
    assert list(tmp_path.glob(".local/state/ngtui/runs/*"))
    assert not list(Path.cwd().iterdir())
