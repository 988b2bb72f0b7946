"""A bare word means the command or the bundled preset of that name, and a path means the user's file."""

import json
from pathlib import Path

import pytest

import ngtui
from ngtui.cli.commands import COMMANDS
from ngtui.presets import library

MINE = 'title = "Mine"\n[parameters]\ntau = 1.7\n'


@pytest.mark.parametrize("name", [name for name in COMMANDS if name])
def test_a_folder_with_the_name_of_a_command_is_given_as_a_path(name, cli):
    ngtui.run(tau=1.7, out=name)
    assert f"See ngtui {name} --help" in cli(name, "--ascii=1")[2]
    assert json.loads(cli(f"./{name}", "--json")[1])["parameters"]["tau"] == 1.7


@pytest.mark.parametrize("name", ["fig2", "fig9s"])
@pytest.mark.parametrize("is_saved_preset", [False, True])
def test_a_file_with_the_name_of_a_bundled_preset_is_listed_by_its_path(name, is_saved_preset):
    folder = library.own_folder() if is_saved_preset else Path()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.toml").write_text(MINE)
    assert library.load(name).title != "Mine"
    (listed,) = (entry for entry in library.listing() if entry.origin == "yours")
    assert library.load(listed.source).title == "Mine"
