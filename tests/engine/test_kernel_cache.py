import errno
import os
import runpy
import shutil
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from engine.basics import source
from engine.basics.compiling import ONCE, UNCACHED, compilation
from engine.compiled import cache_files, jit
from engine.compiled.cache_files import cache_folder
from engine.compiled.jit import inner, kernel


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
    assert {Path(each.stats.cache_path) for each in kernels} == {cache_folder()}
    assert kernels[0](21) == 42
    assert list(Path(kernels[0].stats.cache_path).glob("double-*.kernel"))
    assert setting == numba.config.CACHE_DIR
    assert not list(Path.cwd().iterdir())


def run_a_kernel(prelude="", **variables):
    """In a process of its own. Returns where the kernel is cached."""
    code = f"""
{prelude}
from engine.compiled.jit import kernel
from tests.engine.test_kernel_cache import double
compiled = kernel(double)
print(compiled(21), compiled.stats.cache_path)
"""
    variables = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), **variables}
    done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True)
    assert done.stdout.startswith("42 "), done.stderr
    assert not list(Path.cwd().iterdir())
    return done.stdout.removeprefix("42 ").strip()


@pytest.mark.parametrize(("numba_folder", "xdg_folder"), [("", ""), (" ", "relative")])
def test_empty_or_relative_variables_put_no_cache_in_the_current_folder(tmp_path, numba_folder, xdg_folder):
    homes = {"HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    cached = Path(run_a_kernel(NUMBA_CACHE_DIR=numba_folder, XDG_CACHE_HOME=xdg_folder, **homes))
    assert cached.is_relative_to(tmp_path)
    assert list(cached.glob("double-*.kernel"))


def test_the_command_ignores_relative_homes(tmp_path):
    homes = {f"XDG_{kind}_HOME": "relative" for kind in ("CACHE", "CONFIG", "STATE")} | {"HOME": str(tmp_path)}
    kernels = {"NUMBA_CACHE_DIR": str(cache_folder().parents[1])}
    command = [sys.executable, "-m", "ngtui", "run", "tau=[1,2]", "measure=cost"]
    subprocess.run(command, env=os.environ | homes | kernels, check=True, capture_output=True)
    assert list(tmp_path.glob(".local/state/ngtui/runs/*"))
    assert not list(Path.cwd().iterdir())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache. Kernels that are declared twice then stand for two processes, as they share only the disk."""
    folder = tmp_path / "kernels"
    folder.mkdir()
    monkeypatch.setattr(jit, "cache_folder", lambda: folder)
    monkeypatch.setattr(cache_files, "write_errors", [])
    return folder


def was_loaded(function, argument, expected):
    compiled = kernel(function)
    assert repr(compiled(argument)) == repr(expected)
    return bool(compiled.stats.cache_hits)


def test_two_signatures_that_are_saved_at_the_same_moment_are_both_kept(folder, monkeypatch):
    rename = Path.replace

    def after_the_other_process(draft, file):
        monkeypatch.setattr(Path, "replace", rename)
        assert not was_loaded(double, 0.25, 0.5)
        return rename(draft, file)

    monkeypatch.setattr(Path, "replace", after_the_other_process)
    assert not was_loaded(double, 21, 42)
    assert was_loaded(double, 21, 42)
    assert was_loaded(double, 0.25, 0.5)


class Pair(NamedTuple):
    values: np.ndarray
    index: int


def pick(pair):
    return pair.values[pair.index]


def test_a_running_process_loads_what_another_has_compiled_since_it_started(tmp_path, monkeypatch):
    folder = tmp_path / "ngtui" / cache_folder().name
    monkeypatch.setattr(jit, "cache_folder", lambda: folder)
    module = "tests.engine.test_kernel_cache"
    running = kernel(pick)
    assert running(Pair(np.arange(3), 1)) == 1
    other = f"from {module} import *; kernel(pick)(Pair(np.ones(3), 1))"
    run_a_kernel(other, NUMBA_CACHE_DIR=str(tmp_path), PYTHONHASHSEED="7")
    assert running(Pair(np.arange(3) / 4, 2)) == 0.5
    assert (len(running.stats.cache_misses), len(running.stats.cache_hits)) == (1, 1)


@pytest.mark.parametrize("damage", ["cut short", "one bit", "another signature"])
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    kernel(double)(0.25)
    (other,) = folder.iterdir()
    kernel(double)(21)
    (file,) = set(folder.iterdir()) - {other}
    flipped = bytearray(file.read_bytes())
    flipped[len(flipped) // 3] ^= 1
    file.write_bytes({"cut short": flipped[:100], "one bit": flipped, "another signature": other.read_bytes()}[damage])
    assert [was_loaded(double, 21, 42) for _ in range(2)] == [False, True]


def test_a_process_that_is_killed_as_it_saves_leaves_no_kernel(folder, monkeypatch):
    def killed(file, content):
        write(file, content[:100])
        raise SystemExit

    write = Path.write_bytes
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "write_bytes", killed)
        kernel(double)(21)
    assert [file.suffix for file in folder.iterdir()] == [".tmp"]
    assert [was_loaded(double, 21, 42) for _ in range(2)] == [False, True]


def test_the_content_of_a_source_counts_but_not_its_place_or_time(folder, tmp_path):
    def is_loaded(name, factor):
        (file := tmp_path / name).write_text(f"def scale(x): return {factor} * x")
        os.utime(file, (len(name), len(name)))
        return was_loaded(runpy.run_path(str(file), run_name="os")["scale"], 1, factor)

    assert [is_loaded("a.py", 2), is_loaded("copy.py", 2), is_loaded("a.py", 3)] == [False, True, False]


def test_closures_over_different_values_are_told_apart(folder):
    def times(factor):
        return lambda x: factor * x

    assert [was_loaded(times(factor), 1, factor) for factor in (2, 3, 2)] == [False, False, True]


@pytest.fixture
def root(tmp_path, monkeypatch):
    """The first place for a cache. The second is in `tmp_path` too."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "second"))
    return tmp_path / "ngtui"


chosen_folder = cache_folder.__wrapped__
"""That of a process which starts now."""


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("llvmlite.binding.get_host_cpu_name", lambda: "another"),
        ("llvmlite.__version__", "0"),
        ("numba.config.OPT", 0),
        ("numba.config.BOUNDSCHECK", 1),
        ("numba.config.LOOP_VECTORIZE", 0),
        ("numba.config.DEBUGINFO_DEFAULT", 1),
    ],
)
def test_another_cpu_or_compiler_has_another_folder(root, monkeypatch, name, value):
    usual = chosen_folder()
    assert chosen_folder() == usual
    monkeypatch.setattr(name, value)
    assert chosen_folder() != usual


def test_an_edit_anywhere_in_the_engine_gives_another_folder(root, tmp_path, monkeypatch):
    usual = chosen_folder()
    copy = shutil.copytree(source._ENGINE, tmp_path / "engine", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(source, "_ENGINE", copy)
    monkeypatch.setattr(cache_files, "source_digest", source.source_digest.__wrapped__)
    assert chosen_folder() == usual
    (copy / "models/meanfield/equations.py").write_text("edited = True")
    assert chosen_folder() != usual


def test_the_folders_are_made_private_and_tightened_if_they_were_opened(root):
    folders = root, chosen_folder()
    assert [stat.S_IMODE(each.stat().st_mode) for each in folders] == [0o700] * 2
    for each in folders:
        each.chmod(0o777)
    assert chosen_folder() == folders[1]
    assert [stat.S_IMODE(each.stat().st_mode) for each in folders] == [0o700] * 2


def test_a_folder_that_stays_open_to_others_is_passed_over(root, tmp_path, monkeypatch):
    chosen_folder().chmod(0o777)
    monkeypatch.setattr(Path, "chmod", lambda *_: None)  # as on a file system without permissions
    assert chosen_folder().is_relative_to(tmp_path / "second")


def test_the_folders_and_files_of_another_user_are_left_alone(root, tmp_path, monkeypatch):
    file = chosen_folder() / "a.kernel"
    cache_files.write(file, b"code")
    assert cache_files.read(file) == b"code"
    root.chmod(0o755)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(os, "getuid", lambda: root.stat().st_uid + 1)
    assert (chosen_folder(), cache_files.read(file), stat.S_IMODE(root.stat().st_mode)) == (None, None, 0o755)


def test_a_kernel_that_others_could_have_changed_is_compiled_again(folder):
    kernel(double)(21)
    (file,) = folder.iterdir()
    file.chmod(0o666)
    assert [was_loaded(double, 21, 42) for _ in range(2)] == [False, True]


def test_only_caches_that_nobody_has_used_for_months_are_removed(root, tmp_path):
    def aged(folder, days):
        folder.mkdir(exist_ok=True)
        (folder / "a.kernel").touch()
        os.utime(folder, (time.time(), time.time() - days * 86400))  # a backup has just read it
        return folder

    ours = aged(chosen_folder(), 200)
    unused, recent, link = (root / f"kernels-{digit * 16}" for digit in "012")
    aged(unused, 100)
    link.symlink_to(aged(tmp_path / "elsewhere", 200))
    os.utime(link, (0, 0), follow_symlinks=False)
    kept = {ours, link, aged(recent, 80), aged(root / "kernels-of-mine", 200)}
    chosen_folder()
    assert {folder for folder in root.iterdir() if (folder / "a.kernel").exists()} == kept
    with pytest.MonkeyPatch.context() as other_version:  # it finds our use on record, though we compiled nothing
        other_version.setattr(cache_files, "source_digest", lambda: "other")
        chosen_folder()
    assert ours.exists()


def test_with_numba_switched_off_the_command_works_and_python_says_what_to_do():
    def python(*words):
        variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
        return subprocess.run([sys.executable, *words], env=variables, capture_output=True, text=True)

    assert "messages" in python("-m", "ngtui", "run", "measure=cost").stdout
    assert "InputError: NUMBA_DISABLE_JIT is set" in python("-c", "import ngtui; ngtui.run()").stderr


def stages_of(function):
    stages = []
    with compilation.watched_by(lambda: stages.append(compilation.stage)):
        kernel(function)(1)
    return stages


_inner_double = inner(double)


def quadruple(number):
    return _inner_double(_inner_double(number))


def test_compiling_is_reported_once_for_a_kernel_and_loading_is_not(folder):
    assert stages_of(quadruple) == [ONCE, ""]
    assert stages_of(quadruple) == []


def test_once_is_not_promised_without_a_folder(monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: None)
    assert stages_of(double) == [UNCACHED, ""]


def test_once_is_not_promised_after_the_disk_has_proved_full(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert [stages_of(double)[0] for _ in range(2)] == [ONCE, UNCACHED]
    assert not list(folder.iterdir())
