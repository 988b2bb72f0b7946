"""The remedy in a message can be followed as it stands."""

import shlex
from pathlib import Path

import pytest

import ngtui
from engine.store.lock import FolderBusy, Lock
from ngtui import scans
from ngtui.cli import arguments
from ngtui.cli.output import Output
from ngtui.presets import library

SCAN = {"measure": "cost", "tau": [1, 2]}


@pytest.mark.parametrize("folder", ["my results", "fig2", "-x"])
def test_the_command_that_resumes_has_the_same_folder_and_resources(cli, monkeypatch, folder):
    def lost(_, scan):
        scan.run()
        raise ngtui.RunError("the scheduler was lost.")

    prepare = scans.prepare
    monkeypatch.setattr(scans, "prepare", lambda experiment, _, writer: prepare(experiment, scans.Resources(), writer))
    monkeypatch.setattr(Output, "follow", lost)
    errors = cli("run", "measure=cost", "tau=[1,2]", f"--out={folder}", "--scheduler=tcp://node:1", "--workers=3")[2]
    again = arguments.parse(shlex.split(errors.partition("Resume with: ngtui ")[2].splitlines()[0]))
    assert (again.scheduler, again.workers) == ("tcp://node:1", 3)
    assert library.load(again.names[0]).folder == Path(folder).resolve()


def test_errors_in_python_name_keywords_and_not_options(request):
    ngtui.run(**SCAN, out="a--out")
    with pytest.raises(ngtui.InputError, match=r"a--out .* out=DIR") as refusal:
        ngtui.run(**SCAN, alpha=0.5, out="a--out")
    assert " --" not in str(refusal.value)
    Path("busy").mkdir()
    request.addfinalizer(Lock(Path("busy")).release)
    with pytest.raises(FolderBusy, match="out=DIR"):
        ngtui.run(**SCAN, out="busy")
