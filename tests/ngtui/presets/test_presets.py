import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngtui
from engine.basics.errors import InputError
from ngtui.app.file_dialogs import save_preset
from ngtui.app.session import Session
from ngtui.cli.arguments import parse
from ngtui.cli.sources import chosen_preset
from ngtui.drawing.canvas import BLANK
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import panels
from ngtui.presets import library
from ngtui.presets.preset import Preset
from ngtui.wording.summary import sentences
from tests.support.settings import small

CLEAN = 'title = "Café"\n\n[parameters]\nmeasure = "cost"\nalpha_b = 0.3\nn = 16000\nindependent = true\ntau = [1, 2]\n'


def read(content):
    Path("mine.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Preset.read(Path("mine.toml"))


def test_every_figure_of_the_paper_has_a_preset():
    letters = {3: "ab", 4: "abcde", 6: "abcdefgh", 9: "abs", 10: "abcd"}
    figures = [f"{number}{letter}" for number in range(2, 13) for letter in letters.get(number, [""])]
    expected = [f"fig{figure}" for figure in figures] + [f"sm{number}" for number in range(2, 20)] + ["table3"]
    assert list(library.bundled())[: len(expected)] == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", library.bundled())
def test_every_preset_runs_small_draws_and_is_reproduced(name):
    original = library.load(name)
    assert original.title
    assert original.description
    assert read(original.to_toml()).experiment == original.experiment.override({}) == original.experiment
    result = ngtui.run(name, **(changes := small(original.experiment)))
    preset, snapshot = result._preset, result._snapshot

    again = ngtui.run(**json.loads(json.dumps(result.parameters)))
    assert (list(again.axes), list(again.values)) == (list(result.axes), list(result.values))
    np.testing.assert_equal((again.axes, again.values), (result.axes, result.values))

    # The numbers depend on nothing but the experiment, so the explorer's file and command need not be run.
    (session := Session(original, original)).edit(changes)
    saved = library.load(save_preset(session.state, "saved.toml", overwrite=True))
    typed = chosen_preset(parse(shlex.split(session.preset.command(original))[1:]))[1]
    for experiment in (saved.override({}).experiment, typed.experiment):
        assert (experiment, list(experiment.axes)) == (preset.experiment, list(preset.experiment.axes))

    setup, *findings = sentences(preset, snapshot)
    assert "N = " in setup and findings and not re.search(r"\bnan\b|not computed", " ".join(findings))
    for figure in panels(preset, snapshot):
        assert str(draw(figure, 60, 12, TerminalStyle(ascii=True))).isascii()
        canvas = draw(figure, 100, 30, TerminalStyle())
        left, top, width, height = canvas.area
        assert any(set(row[left : left + width]) != {BLANK} for row in canvas.rows[top : top + height])


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("[parameters]", "[Parameters]")
        .replace("title", "TITLE")
        .replace('"cost"', '"Cost"')
        .replace("true", "TRUE"),
        CLEAN.replace("16000", "1.6e4").replace("0.3", '"0.3"'),
        CLEAN.replace("alpha_b", "alpha-b"),
        CLEAN.replace("alpha_b", "α_B").replace("tau", "τ"),
        CLEAN.replace(" = ", "\xa0= ").replace('"cost"', "“cost”"),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(content):
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[1, 2]", "2,5", ["line 8", "2.5", "[2,5]"]),
        ('"cost"', "cost", ["line 4", 'measure = "cost"']),
        ("alpha_b", "alpha_x", ["line 5", "Did you mean alpha"]),
        ("0.3", "3", ["line 5", "out of range"]),
        ("0.3", "nan", ["line 5", "finite"]),
        ("0.3", "", ["line 5", "missing"]),
        ("[parameters]", "[paramters]", ["Did you mean parameters?"]),
        ("[parameters]\n", "", ["line 3", "belongs under [parameters]"]),
        ("[1, 2]", "{ from = 1, to = 2, step = 3 }", ["line 8", "Did you mean steps?"]),
        ("[1, 2]", "[1, 2]\nTAU = 3", ["twice"]),
        ("[1, 2]", "[1, 2]\n[view]\nshwo = 1", ["line 10", "Did you mean show?"]),
        ("title", "format = 2\nnew = 1\ntitle", ["newer ngtui"]),
    ],
)
def test_mistakes_are_named_with_their_line(old, new, words):
    with pytest.raises(InputError, match=r"mine\.toml") as refusal:
        read(CLEAN.replace(old, new))
    assert all(word in str(refusal.value) for word in words), refusal.value


@settings(max_examples=400)
@given(st.data())
def test_any_slip_in_a_file_is_accepted_or_refused_cleanly(data):
    text = library.bundled()[data.draw(st.sampled_from(["fig2", "fig9b", "table3"]))].read_text()
    start = data.draw(st.integers(0, len(text)))
    slip = data.draw(st.text('[]{}=",.\n\x1b0a τ', max_size=3))
    try:
        preset = read(text[:start] + slip + text[start + data.draw(st.integers(0, 9)) :])
    except InputError as refusal:
        assert str(refusal).isprintable()
    else:
        assert (preset.heading + preset.description).isprintable()


def test_a_network_is_found_beside_its_file():
    Path("study").mkdir()
    Path("study/edges.txt").write_text("1 2\n2 3\n")
    Path("study/run.toml").write_text('[parameters]\nmethod = "agents"\nnetwork = "edges.txt"\n')
    assert set(ngtui.run("study/run.toml").values["n_a"] * 3) <= {0, 1, 2, 3}


@pytest.mark.parametrize(
    "edits", [{}, {"tau": 3}, {"alpha": "0:1:7", "stop_after": 4}, {"measure": "threshold"}, {"network": "a $(b); c"}]
)
def test_the_command_reproduces_the_state(edits):
    original = library.load("fig3a")
    edited = original.override(edits)
    arguments = parse(shlex.split(edited.command(original))[1:])
    assert library.load(arguments.names[0]).override(arguments.settings).experiment == edited.experiment


def test_a_preview_is_smaller_and_says_so():
    quick = library.load("sm14").quick()
    assert quick.experiment.size * quick.experiment["replicas"] < 9600 * 8 / 20
    assert quick.heading.endswith("(preview)")


def test_the_planner_agrees_with_the_threshold(cli):
    poll = {"n_a0": 0.25, "n_b0": 0.65, "alpha": 0.15, "max_messages": 30}
    slowest = ngtui.run(measure="threshold", solve="nu", **poll).values["critical"]
    status, output, _ = cli("run", "planner", "replicas=20", "n=300")
    assert status == 0
    assert f"meanfield: the slowest campaign that wins has ν = {np.ceil(slowest * 100) / 100:g}" in output
    assert "95% interval" in output


def test_the_burst_wins_and_the_drip_does_not():
    times = library.load("burst").experiment["times_a"]
    drip, burst = times[: len(times) // 2], times[len(times) // 2 :]
    assert [ngtui.run("burst", measure="cost", times_a=half).values["success"] for half in (drip, burst)] == [0, 1]


def test_two_encodings_in_one_file_are_pointed_out():
    mixed = 'title = "Größe '.encode() + 'café"\n[parameters]\n'.encode("cp1252") + "τ = 3".encode()
    with pytest.raises(InputError, match="partly UTF-8, but line 1 is not"):
        read(mixed)
