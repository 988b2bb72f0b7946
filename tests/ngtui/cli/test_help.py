"""The help fits a small terminal, and leaves out nothing that is declared."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from rich.cells import cell_len

import ngtui
from engine.experiment.parameters import PARAMETERS
from engine.measures import MEASURES
from ngtui.cli import arguments
from ngtui.cli.commands import COMMANDS, FLAGS, TOPICS
from ngtui.export.files import FORMATS
from ngtui.presets import library
from ngtui.presets.view import KINDS, View
from tests.support.terminal import NGTUI


@pytest.fixture
def page(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def printed(*words):
        status, text, _ = cli(*words)
        assert status == 0
        assert max(map(cell_len, text.splitlines())) <= 80, words
        return text

    return printed


def terms(text):
    return set(re.findall(r"^  (\S+)", text, re.M))


def unwrapped(text):
    return " ".join(text.split())


def test_the_overview_fits_one_screen_with_the_prompt(page):
    text = subprocess.check_output([*NGTUI, "--help"], text=True)
    assert text == page("help")
    assert len(text.splitlines()) < 24
    assert terms(text) >= COMMANDS.keys() - {""}
    assert all(topic in text for topic in TOPICS)


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        arguments.parse(["--version"])
    assert capsys.readouterr().out == f"ngtui {ngtui.__version__}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_lists_its_own_options_on_one_screen(command, page, capsys):
    if command:
        with pytest.raises(SystemExit):
            arguments.parse([command, "--help"])
        text = capsys.readouterr().out
        assert page("help", command).startswith(text)
    else:
        text = page("help", "options")
    assert len(text.splitlines()) < 24
    assert terms(text) == {name for name, flag in FLAGS.items() if command in flag.commands}


def test_the_topics_list_all_that_is_declared(page):
    assert terms(page("help", "parameters")) == PARAMETERS.keys()
    assert terms(page("help", "measures")) == MEASURES.keys()
    assert terms(page("help", "view")) == KINDS.keys()
    assert "slope(y, x)" in page("help", "formulas")
    assert all(f".{format}" in page("help", "export") for format in FORMATS)
    assert all(page("help", topic, "--ascii").isascii() for topic in TOPICS)


def test_every_name_is_explained(page):
    for name, parameter in PARAMETERS.items():
        text = unwrapped(page("help", name))
        assert parameter.help in text and parameter.allowed in text
    for name, measure in MEASURES.items():
        assert re.match(rf"measure={name}: [a-z]+ ", text := page("help", name))
        assert terms(text) >= {each.name for each in measure.quantities}
    assert "default 10 needs method=agents; network=er, ba, ws or sbm" in unwrapped(page("help", "⟨k⟩"))
    assert page("help", "xlim") == page("help", "view.xlim")


def test_a_word_with_two_meanings_gets_both_and_a_folder_hides_neither(page):
    Path("start").mkdir()
    Path("alpha").mkdir()
    assert PARAMETERS["start"].help in page("help", "start")
    assert library.load("start").description in unwrapped(page("help", "start"))
    assert PARAMETERS["alpha"].help in page("help", "alpha")


@pytest.mark.parametrize("style", [[], ["--ascii"]])
def test_each_preset_has_one_line(page, style):
    Path("mine.toml").write_text(f'title = "{"幅 " * 60}"\n[parameters]\n')
    listed = [line.split()[0] for line in page("presets", *style).splitlines() if line.startswith(" ")]
    assert sorted(listed) == sorted([*library.bundled(), "mine"])


def test_presets_are_searched_and_described(page, cli):
    found = [entry["name"] for entry in json.loads(cli("presets", "time", "LATTICE", "--json")[1])]
    assert "sm19" in found and "sm18" not in found
    assert terms(page("presets", "time", "LATTICE")) == set(found)
    assert "No preset mentions 'zebra'" in cli("presets", "zebra")[2]
    Path("mine.toml").write_text('description = "[red]Why.\\u001b[2J"\n[parameters]\ntau = [1, 2]\n')
    assert "about [red]Why.?[2J setup mean field axes τ = 1, 2" in unwrapped(page("help", "mine"))


def test_none_is_a_place_of_the_legend_and_not_its_default():
    assert View().override(arguments.parse(["view.legend=none"]).view).legend == "none"
