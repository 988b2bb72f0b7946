import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ngtui
from ngtui import scans
from ngtui.presets import library

RING, LINE = "1 2\n2 3\n3 4\n4 1\n", "1 2\n2 3\n3 4\n"
SMALL = {"method": "agents", "measure": "cost", "replicas": 3}


def put(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def unfinished_and_moved(*source, **settings):
    """Leaves the folder in new/results/out, and nothing in old."""
    values = ngtui.run(*source, **SMALL, **settings, out="old/results/out").values
    next(Path("old/results/out").glob("*.batches")).unlink()
    shutil.move("old/results", Path("new/results"))
    shutil.rmtree("old")
    return values


@pytest.fixture
def expected():
    put("old/data/ring.txt", RING)
    Path("old/results").mkdir()
    return unfinished_and_moved(network="old/results/../data/ring.txt")


@pytest.mark.parametrize("place", ["new/results/out", "new/results", "new/data", "."])
def test_the_network_is_found_by_its_content_among_namesakes(expected, place):
    for other in ("old/data", "new/results/out", "new/results", "new/data", "."):
        put(f"{other}/ring.txt", RING if other == place else LINE)
    np.testing.assert_equal(ngtui.run("new/results/out").values, expected)
    assert scans.stored(library.load("new/results/out")).complete


def test_other_content_is_never_taken_and_the_advice_works(expected):
    put("new/results/ring.txt", LINE)
    with pytest.raises(ngtui.InputError, match="network=FILE"):
        ngtui.run("new/results/out")
    ngtui.run("new/results/out", network="new/results/ring.txt")
    assert not list(Path("new/results/out").glob("*.batches"))
    put("far/renamed.txt", RING)
    np.testing.assert_equal(ngtui.run("new/results/out", network="far/renamed.txt").values, expected)
    assert scans.stored(library.load("new/results/out")).complete
    assert ngtui.run("new/results/out", replicas=4).parameters["network"] == str(Path("far/renamed.txt").absolute())


@pytest.mark.parametrize(
    "table", ['[parameters]\nnetwork=["a/g.txt", "b/g.txt"]', '[cases]\na={network="a/g.txt"}\nb={network="b/g.txt"}']
)
def test_files_on_axes_and_in_cases_are_found_and_exported_without_directories(table, cli, tmp_path):
    for root in ("old", "new"):
        put(f"{root}/a/g.txt", RING)
        put(f"{root}/b/g.txt", LINE)
    put("old/both.toml", table)
    expected = unfinished_and_moved("old/both.toml")
    np.testing.assert_equal(ngtui.run("new/results/out").values, expected)
    for format in ("csv", "json", "npz", "nc", "svg", "png", "pdf"):
        assert cli("export", "new/results/out", f"result.{format}")[0] == 0
        content = Path(f"result.{format}").read_bytes()
        if format == "npz":
            content = str(dict(np.load("result.npz"))).encode()
        assert tmp_path.name.encode() not in content
        assert b"g.txt (2)" in content.replace(b"\\", b"")


def test_printed_parameters_run_again_from_anywhere_but_notes_on_folders_are_not_exported(cli, monkeypatch, tmp_path):
    put("data/ring.txt", RING)
    words = [f"{name}={value}" for name, value in SMALL.items()]
    printed = json.loads(cli("run", *words, "network=data/ring.txt", "--json")[1])
    put("blocked", "")
    monkeypatch.setenv("XDG_STATE_HOME", str(Path("blocked").absolute()))
    assert "not saved" in cli("export", "start", "result.json", *words, "alpha=[0.2,0.3]", "n=20")[2]
    assert tmp_path.name not in Path("result.json").read_text()
    monkeypatch.chdir(tmp_path)
    assert ngtui.run(**printed["parameters"]).values["t_star"] == printed["values"]["t_star"]


@pytest.mark.parametrize("first", [1, 2**31, 2**53 - 1, 2**53, 2**63 - 2])
def test_netcdf_keeps_seeds_distinct(first, cli):
    import xarray

    ngtui.run(**SMALL, n=10, seed=[first, first + 1], out="out")
    assert cli("export", "out", "result.nc")[0] == 0
    assert [int(seed) for seed in xarray.load_dataset("result.nc")["seed"].values] == [first, first + 1]
