"""Folders that releases wrote, each beside what that release gave for it. Never regenerate them."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.store import manifest
from ngtui import scans
from ngtui.presets import library
from tests.support.summaries import findings_of

pytestmark = pytest.mark.filterwarnings("ignore:.*left empty")

RELEASED = Path(__file__).parent / "released"
LAST = RELEASED / "22120c7"
EXPECTED = sorted(file for file in RELEASED.rglob("*.json") if file.name != manifest.NAME)


def copied(name):
    return Path(shutil.copytree(LAST / name, name))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("file", EXPECTED, ids=lambda file: str(file.relative_to(RELEASED)))
def test_a_folder_opens_with_all_its_numbers_and_its_own_settings(file, cli):
    folder, expected = Path(shutil.copytree(file.with_suffix(""), "old")), json.loads(file.read_text())
    before = contents(folder)
    assert [cli("export", folder, f"new.{format}")[0] for format in ("json", "svg")] == [0, 0]
    found = json.loads(Path("new.json").read_text())
    assert found["axes"] == expected.get("axes", found["axes"])
    for name, values in expected["values"].items():
        mean, ending = name.removesuffix("_err"), "_err" if name.endswith("_err") else ""
        assert found["values"].get(f"{mean}_finished{ending}", found["values"][name]) == values, name
    settings = {name: value for name, value in expected.get("parameters", {}).items() if name != "cases"}
    assert found["parameters"].items() >= settings.items()
    assert (found["changed"], found["complete"]) == ({}, expected.get("complete", True))
    assert cli("run", folder)[0] == (0 if found["complete"] else 2)
    assert contents(folder) == before


def test_the_values_of_old_replicas_are_there_for_the_errors_of_formulas():
    found = scans.stored(library.load(LAST / "capped"))
    np.testing.assert_allclose(found.replicas["success"].mean(axis=-1), found.values["success"])


def test_old_means_that_left_out_runs_are_no_longer_the_answer():
    found = ngtui.run(copied("capped")).values
    assert np.isnan(found["messages"]).tolist() == [True, True, True, False]
    assert found["messages_finished"][2] < found["messages_bound"][2] < 100


@pytest.mark.parametrize("name", ["two-fields", "threshold", "threshold-of-a-lost-lead", "threshold-by-cases"])
def test_the_stated_settings_give_the_old_mean_field_again(name):
    old = ngtui.run(copied(name))
    first, again = next(iter(old.values)), ngtui.run(**old.parameters)
    np.testing.assert_allclose(again.values[first].flat[:3], old.values[first].flat[:3], rtol=2e-4)


def test_cells_that_were_played_one_by_one_are_not_said_to_share_their_noise():
    stated = ngtui.run(copied("format-4")).parameters
    assert (stated["game"], stated["noise"], stated["independent"]) == ("moderates", "own", True)


def test_a_sentence_names_the_old_goal_and_the_old_cap():
    (sentence,) = findings_of(copied("threshold-of-a-lost-lead"))
    assert "0.69003" in sentence and "A overtakes B within 10,000 messages" in sentence


@pytest.mark.parametrize(("name", "more"), [("unfinished", []), ("capped", ["replicas=13"])])
def test_going_on_is_refused_with_a_command_that_starts_anew(name, more, cli):
    before = contents(folder := copied(name))
    status, _, message = cli("run", folder, *more)
    assert status == 2 and contents(folder) == before
    assert cli(*shlex.split(message.partition("To start it anew, use ngtui")[2]))[0] == 0
    anew = ngtui.run(f"{name}-new")
    assert anew.parameters["replicas"] == (13 if more else 12) and anew.parameters["noise"] == "shared"
    with pytest.raises(ngtui.InputError, match=rf"ngtui\.run\(.*out='.*{name}-new'\)"):
        ngtui.run(folder, **dict(word.split("=") for word in more))


def test_an_unfinished_folder_opens_with_what_it_holds(cli):
    status, _, message = cli("calc", folder := copied("unfinished"), "mean(success)")
    assert status == 0 and "another version of ngtui left the folder unfinished" in message
    assert scans.stored(library.load(folder)).started.all()


def test_a_command_does_not_take_an_old_folder_for_its_own_result():
    with pytest.raises(ngtui.InputError, match="another version"):
        ngtui.run(measure="threshold", nu=[0.05, 0.5, 1000], max_messages=10_000, out=copied("threshold"))


def test_an_edited_engine_computes_an_automatic_folder_again(cli, monkeypatch):
    words = "run", "method=agents", "n=20", "samples=3"
    assert "saved in" in cli(*words, "replicas=2")[2] and "Read from" in cli(*words, "replicas=2")[2]
    (folder,) = scans.runs_folder().iterdir()
    stored = json.loads((folder / manifest.NAME).read_text()) | {"source": "0" * 16}
    (folder / manifest.NAME).write_text(json.dumps(stored))
    folder.rename(folder.with_name(f"old-{manifest.Manifest.read(folder).digest()}"))
    monkeypatch.delattr("engine.store.folder.Reader.new_batches")  # nor are its replicas lent to a larger scan
    assert all("saved in" in cli(*words, f"replicas={count}")[2] for count in (3, 2))
