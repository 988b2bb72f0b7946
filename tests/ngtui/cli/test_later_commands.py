"""A command added after the first release never hides a user's source of the same name."""

import pytest

from ngtui.cli import arguments
from ngtui.presets import library

RELEASED = ("", "run", "presets", "verify", "export", "network")


@pytest.fixture(params=[name for name in arguments._COMMANDS if name not in RELEASED])
def name(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return request.param


@pytest.mark.parametrize("kind", ["file", "toml", "folder", "preset"])
def test_the_users_source_opens(name, kind, tmp_path):
    assert arguments.parse([name]).command == name
    library.own_folder().mkdir(parents=True)
    path = (library.own_folder() if kind == "preset" else tmp_path) / (name + ".toml" * (kind in ("toml", "preset")))
    path.mkdir() if kind == "folder" else path.write_text("[parameters]\ntau = 2\n")
    for words in ([name], [name, "tau=3"], ["--workers", "2", name, "tau", "=", "3"], ["--json", name, "--quick"]):
        parsed = arguments.parse(words)
        assert (parsed.command, parsed.names) == ("", [name])
    parsed = arguments.parse([name, name])
    assert (parsed.command, parsed.names) == (name, [name])


@pytest.mark.parametrize("word", RELEASED[1:])
def test_the_first_commands_stay_commands(word, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / word).mkdir()
    assert arguments.parse([word]).command == word
