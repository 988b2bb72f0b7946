"""A short list of warm-ups, in a cache of its own that starts with the kernels of the other tests."""

import shutil
from unittest.mock import patch

import psutil

import ngtui
from engine.compiled import cache_files
from ngtui.precompile.warmups import WARMUPS

SHORT = {"series": "samples=2", "cost": "measure=cost", "map": "measure=cost tau=[1,2]"}


def own_cache(tmp_path, monkeypatch):
    ngtui.run(measure="cost")
    shared, root = cache_files.cache_folder(), tmp_path / "cache"
    folder = root / "ngtui" / shared.name
    folder.mkdir(parents=True)
    for name in cache_files.kernels_used & {file.name for file in shared.iterdir()}:
        shutil.copy(shared / name, folder)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(root))
    return folder


def shortened(warmups=SHORT):
    return patch.dict(WARMUPS, warmups, clear=True)


def compiling_children(pid=None):
    return [child for child in psutil.Process(pid).children() if "ngtui.precompile.child" in _command_of(child)]


def _command_of(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
