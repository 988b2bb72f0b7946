import json
import os
import shutil
from pathlib import Path

import pytest

from engine.store import lock
from ngtui.presets import library

WORDS = ("run", "method=agents", "measure=cost", "n=20", "replicas=2", "--json")


@pytest.fixture
def folders(cli):
    for seed in (1, 2):
        cli(*WORDS, f"seed={seed}")
    return library.run_folders()


def listed(cli, *words):
    return {record["name"]: record for record in json.loads(cli("runs", "--json", *words)[1])}


def test_folders_are_listed_with_state_age_and_size(cli, folders):
    whole, begun = folders
    next(begun.glob("*.batches")).unlink()
    os.utime(begun / "ngtui.json", (0, 0))
    records = listed(cli)
    assert [(records[each.name]["state"], records[each.name]["done"]) for each in folders] == [
        ("finished", 1),
        ("unfinished", 0),
    ]
    assert records[whole.name]["bytes"] == sum(len(file.read_bytes()) for file in whole.iterdir())
    assert records[begun.name]["age_seconds"] > 1e9 > records[whole.name]["age_seconds"]
    assert "unfinished 0%" in cli("runs")[1]


def test_only_the_chosen_folder_goes(cli, folders):
    assert cli("runs", folders[0].name)[0] == cli("runs", "--remove")[0] == 2
    assert cli("runs", "--remove", folders[0].name)[0] == 0
    assert list(library.runs_folder().iterdir()) == [folders[1]]
    assert cli("runs", "--remove", folders[1])[0] == 0
    assert "no automatic" in cli("runs")[1]


@pytest.mark.parametrize("obstacle", ["writer", "other host", "own file", "link", "damaged", "elsewhere", "parent"])
def test_nothing_is_removed_if_one_folder_may_not_be(cli, folders, obstacle, tmp_path, request):
    target = folders[1]
    if obstacle == "writer":
        request.addfinalizer(lock.Lock(target).release)
    elif obstacle == "other host":
        (target / "writer-1.lock").write_text(json.dumps({"machine": "node7 x", "pid": 1, "started": 0}))
        assert listed(cli)[target.name]["state"] == "running"
    elif obstacle == "own file":
        (target / "thesis.tex").write_text("")
    elif obstacle == "link":
        target.symlink_to(target.rename(tmp_path / "kept"))
    elif obstacle == "damaged":
        (target / "ngtui.json").write_text("{}")
    else:
        target = shutil.copytree(target, Path("mine", target.name)) if obstacle == "elsewhere" else target / ".."
    before = set(tmp_path.rglob("*"))
    assert cli("runs", "--remove", folders[0].name, target)[0] == 2
    assert set(tmp_path.rglob("*")) == before
