import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from engine.basics.compiling import ONCE

# As in the command: BLAS threads only spin, and frequent collections scan numba's objects again and again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000, 20, 100)
# The tests start many processes, and each would compile the Python source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What has been imported by now lives to the end, so the collector need not look at it again."""
    gc.freeze()


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on the names of tests, and bytes may hold a time stamp, as gzip's do."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """Each test has its own presets, runs and working folder. Compiled kernels are shared."""
    from engine.compiled.cache_files import cache_folder  # it imports NumPy, which must follow the setting for BLAS

    if (kernels := cache_folder()) and kernels.parent.name == "ngtui":
        monkeypatch.setenv("XDG_CACHE_HOME", str(kernels.parents[1]))
    for kind in ("CONFIG", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / kind.lower()))
    for name in [name for name in os.environ if name.startswith(("SLURM_", "LC_")) or name in ("NO_COLOR", "COLUMNS")]:
        monkeypatch.delenv(name)
    # The other cores run other tests, and threads that share tiny runs mostly wait for each other.
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("NGTUI_NO_COMPILE_AHEAD", "1")
    monkeypatch.setenv("LANG", "C.UTF-8")
    monkeypatch.setenv("TERM", "xterm-256color")
    (tmp_path / "cwd").mkdir()
    monkeypatch.chdir(tmp_path / "cwd")


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and returns its status, output and errors."""
    from ngtui.cli.main import dispatch
    from ngtui.cli.output import COMPILING_NOTES

    def run(*arguments):
        capsys.readouterr()
        status = dispatch([str(argument) for argument in arguments])
        printed, errors = capsys.readouterr()
        return status, printed, errors.replace(COMPILING_NOTES[ONCE] + "\n", "")  # it depends on the order of tests

    return run
