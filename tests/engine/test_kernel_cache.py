import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba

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
