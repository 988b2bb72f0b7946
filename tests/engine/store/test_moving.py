import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.models.agents.run import Agents
from engine.store.manifest import Manifest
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


@pytest.mark.parametrize("misread", [False, True])
def test_a_folder_from_older_readers_goes_on_only_if_they_made_the_same_graph(misread):
    Path("ring.txt").write_text("".join(f"{node} {(node + 1) % 40}\n" for node in range(40)))
    settings = {"method": "agents", "network": "ring.txt", "alpha": [0.2, 0.4], "samples": 9}
    ngtui.run(**settings, replicas=2, out="out")
    stored = json.loads(Path("out/ngtui.json").read_text())
    del stored["readers"]
    if not misread:
        Path("out/ngtui.json").write_text(json.dumps(stored))
        assert (
            ngtui.run("out", replicas=4).values["n_a"].tolist()
            == ngtui.run(**settings, replicas=4).values["n_a"].tolist()
        )
        return
    Path("ring.txt").write_text("".join(f"{node} {(node + 1) % 50}\n" for node in range(50)))
    stored["networks"] = dict.fromkeys(stored["networks"], hashlib.sha256(Path("ring.txt").read_bytes()).hexdigest())
    Path("out/ngtui.json").write_text(json.dumps(stored))
    with pytest.raises(ngtui.InputError, match=r"ring\.txt was misread"):
        ngtui.run("out", replicas=4)


def test_numbers_that_an_older_version_rounded_differently_are_no_sign_of_a_misread_file(monkeypatch):
    put("ring.txt", RING)
    settings = {"method": "agents", "network": "ring.txt", "measure": "equilibrium", "by": "degree", "transient": 3}
    with monkeypatch.context() as older:
        exact = Agents.mean_name_shares_by
        older.setattr(Agents, "mean_name_shares_by", lambda *given: exact(*given) * (1 - 1e-14))
        ngtui.run(**settings, replicas=2, out="out")
    Path("out/ngtui.json").write_text(json.dumps(json.loads(Path("out/ngtui.json").read_text()) | {"readers": 2}))
    assert ngtui.run("out", replicas=4).values["n_a"] == pytest.approx(ngtui.run(**settings, replicas=4).values["n_a"])


@pytest.mark.parametrize("misread", [False, True])
def test_repeating_a_command_never_brings_back_a_misread_file(cli, misread):
    put("ring.txt", "".join(f"{node} {(node + 1) % 40}\n" for node in range(40)))
    assert cli("run", "method=agents", "network=ring.txt", "alpha=[0.2,0.4]")[0] == 0
    (old,) = scans.runs_folder().iterdir()
    stored = json.loads((old / "ngtui.json").read_text()) | {"readers": 2}
    if misread:  # the folder now claims results for a file with other content
        put("ring.txt", "".join(f"{node} {(node + 1) % 50}\n" for node in range(50)))
        stored["networks"] = {
            key: hashlib.sha256(Path("ring.txt").read_bytes()).hexdigest() for key in stored["networks"]
        }
    (old / "ngtui.json").write_text(json.dumps(stored))
    folder = old.rename(old.with_name(f"old-{Manifest.read(old).digest()}"))
    status, _, errors = cli("run", "method=agents", "network=ring.txt", "alpha=[0.2,0.4]")
    assert (status, "was misread" in errors) == (2 * misread, misread)
    assert cli("run", folder)[0] == 0
