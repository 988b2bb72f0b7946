"""ngtui compile, and what the other commands say while they compile."""

import json
import signal
from argparse import Namespace

import pytest

import ngtui
from engine.basics.compiling import ONCE, UNCACHED, compilation
from engine.compiled import cache_files
from engine.networks import description
from engine.scan import threads
from ngtui.cli.main import dispatch
from ngtui.cli.output import COMPILING_NOTES, Output
from ngtui.precompile import process, warmups
from tests.support.dask import wait_until
from tests.support.terminal import Terminal
from tests.support.warmups import SHORT, compiling_children, has_ended, own_cache, shortened


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = own_cache(tmp_path, monkeypatch)
    monkeypatch.setattr("ngtui.cli.compile.cache_folder", lambda: folder)
    with shortened():
        yield folder


def test_it_fills_the_cache_and_then_has_nothing_to_do(cli, folder, monkeypatch):
    monkeypatch.setattr(process, "_RENEWED_AT", 0)  # so that processes are replaced too
    monkeypatch.setattr("engine.basics.allowance.memory", lambda: 2.5 * process.MEMORY)
    status, printed, errors = cli("compile", "--json", "--workers=8")
    report = json.loads(printed)
    assert (status, report["compiled"], report["workers"], report["folder"]) == (0, list(SHORT), 2, str(folder))
    assert errors == "Compiling for 3 kinds of run on 2 workers.\n"
    assert not compiling_children()
    status, printed, errors = cli("compile")
    assert (status, errors) == (0, "")
    assert all(words in printed for words in ("Nothing to do.", cache_files.cpu_name(), str(folder)))
    for kernel in folder.glob("*advance-*.kernel"):
        kernel.unlink()
    assert warmups.missing(folder) == list(SHORT)


def test_a_failure_is_a_message_that_names_the_warmup(cli, folder):
    with shortened({"nonsense": "tau=-1"}):
        status, _, errors = cli("compile")
    assert status == 1
    assert "ngtui: compiling failed at nonsense: InputError: tau" in errors
    assert not compiling_children()


def test_a_cache_that_cannot_take_a_file_is_reported(cli, folder):
    warmups.receipt(folder, SHORT["series"]).mkdir()
    status, _, errors = cli("compile", "--workers=1")
    assert status == 1
    assert f"{folder} cannot be written" in errors


def test_without_a_folder_it_says_what_to_set(cli, monkeypatch):
    monkeypatch.setattr("ngtui.cli.compile.cache_folder", lambda: None)
    status, _, errors = cli("compile")
    assert status == 1
    assert "Set NUMBA_CACHE_DIR" in errors


def test_ctrl_c_leaves_no_children(tmp_path):
    with Terminal("compile", "--workers=2", env={"NUMBA_CACHE_DIR": str(tmp_path)}) as terminal:
        terminal.wait_for("░ 0% · 0/")
        terminal.wait_until(lambda: len(compiling_children(terminal.process.pid)) == 2)
        children = compiling_children(terminal.process.pid)
        terminal.press("ctrl+c")
        assert terminal.wait_for_exit() == 128 + signal.SIGINT
    wait_until(lambda: all(map(has_ended, children)))


def compiling_before(function, cached):
    def wrapped(*arguments):
        compilation.begin(cached)
        compilation.end()
        return function(*arguments)

    return wrapped


@pytest.mark.parametrize(("cached", "stage"), [(True, ONCE), (False, UNCACHED)])
@pytest.mark.parametrize("words", ["run measure=cost tau=[1,2] update=[both,listener] --workers=1", "network er"])
def test_a_log_is_told_once(words, cached, stage, capsys, monkeypatch):
    ngtui.run(measure="cost")  # so that no real compilation comes first
    monkeypatch.setattr(threads, "compute", compiling_before(threads.compute, cached))
    monkeypatch.setattr(description, "generate", compiling_before(description.generate, cached))
    assert dispatch([*words.split(), "--json"]) == 0
    printed, errors = capsys.readouterr()
    assert json.loads(printed)
    assert [line for line in errors.splitlines() if "ompiling" in line] == [COMPILING_NOTES[stage]]


def test_a_log_is_not_told_about_cached_kernels(capsys):
    for _ in range(2):
        capsys.readouterr()
        assert dispatch(["run", "measure=cost"]) == 0
    assert "ompiling" not in capsys.readouterr().err


def test_a_terminal_shows_compiling_in_place_of_the_stage(monkeypatch):
    output, shown = Output(Namespace(ascii=False, light=False)), []
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr(output, "status", shown.append)
    with output.stages() as announce:
        announce("reading")
        compilation.begin(will_be_cached=True)
        compilation.end()
    assert shown == ["reading", f"{ONCE}…", "reading", ""]
