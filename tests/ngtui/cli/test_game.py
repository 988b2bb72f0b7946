"""ngtui game, and games in summaries, figures and exports."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tomli
import tomli_w

import ngtui
from engine.experiment.games.library import bundled, bundled_file
from engine.experiment.games.reading import read_tables
from engine.experiment.parameters import GAMES
from ngtui.presets import library
from ngtui.presets.preset import Preset
from ngtui.wording.game_equations import right_hand_sides
from tests.support.disguise import disguised
from tests.support.game_equations import random_game

ODD = {
    "title": "[bold]=1+1 $x$ \x1b[31m",
    "states": {"[red]": "A", "=cmd": "B", "$a$ b": "AB", "it's": "A"},
    "meetings": ["[red] + =cmd -> it's + $a$ b : p", "it's + $a$ b -> [red] + it's"],
    "field_a": ["=cmd -> [red] : alpha_b"],
    "parameters": {"p": {"default": 0.5, "meaning": "[/]\x1b[2J"}},
}
FORMULAS = {
    "states": ["A", "B", "AB"],
    "meetings": [
        "A + B -> AB + A : p * (1 - q) / 3",
        "B + A -> B + B : q / (1 + p)",
        "AB + AB -> A + B : -(p - 1)**2 + 1",
    ],
    "alone": ["AB -> A : 0.1 * exp(-p / q)", "A -> AB : (1 - p - q) * 0.5"],
    "parameters": {"p": 0.3, "q": 0.2},
}


def test_the_page_has_the_rule_and_its_equations(cli):
    status, page, _ = cli("game", "moderates")
    assert status == 0
    assert re.search(r"A +AB +A, A +1 - stubbornness", page)
    assert "dn_A/dt  = (1 − stubbornness) n_A n_AB − n_A n_B − moderation n_A" in page
    assert "Δn_AB = alpha_b n_B − alpha_ab n_AB" in page
    assert "dn_A/dt = (2 prestige − 1) n_A n_B + flip n_B − flip n_A" in cli("game", "voter")[1]
    assert cli("game", "bilingual", "--ascii")[1].isascii()
    assert all(name in cli("game")[1] for name in GAMES)


@pytest.mark.parametrize(
    "tables", [*(bundled(name).to_plain() for name in GAMES), random_game(2, 4).as_tables(), FORMULAS]
)
def test_the_printed_equations_are_those_that_are_integrated(tables):
    game = read_tables(tables, "game")
    values = {name: 0.3 + 0.1 * index for index, name in enumerate(game.parameters)}
    step, start = 1e-4, {"n_a0": 0.3} | ({"n_b0": 0.5} if "AB" in game.sides else {})
    density = ngtui.run(game=tables, fields=0, **start, **values, by="state", t_max=0.5, samples=5001).values["density"]
    names = {f"n_{name}": value for name, value in zip(game.states, density[-2], strict=True)}
    for terms, rate in zip(
        right_hand_sides(game, ("meetings", "alone")), (density[-1] - density[-3]) / 2 / step, strict=True
    ):
        text = re.sub(r"\[(\w+)\]", r"n_\1", " ".join(terms)).replace("−", "-").replace("²", "**2")
        text = re.sub(r"(?<=[\w)]) (?=[\w(])", " * ", text)
        assert eval(text, {"exp": np.exp, "agreement": 1, **values, **names}) == pytest.approx(rate, abs=1e-7)


@pytest.mark.parametrize("name", GAMES)
def test_a_bundled_game_can_be_copied(name, cli):
    Path(f"{name}.toml").write_text(cli("game", name, "--toml")[1])
    assert Path(f"{name}.toml").read_text() == bundled_file(name).read_text()
    assert cli("game", f"{name}.toml")[1] == cli("game", name)[1]
    assert f"For your own file, write game={name}.toml" in cli("run", f"game={name}")[2]
    assert f"Play it with game={name}.toml" in cli("run", f"{name}.toml")[2]
    assert f"{name}.toml" not in [entry.source for entry in library.listing()]


def test_exports_and_folders_hold_the_game_and_no_path(cli, tmp_path):
    Path("mine.toml").write_text(tomli_w.dumps(FORMULAS))
    expected = json.loads(cli("run", "game=mine.toml", "p=0:0.5:3", "measure=equilibrium", "--out=out", "--json")[1])
    Path("mine.toml").unlink()
    assert [cli("export", "out", f"x.{end}")[0] for end in ("json", "csv", "npz", "svg")] == [0] * 4
    record, rows = json.loads(Path("x.json").read_text()), list(csv.DictReader(Path("x.csv").read_text().splitlines()))
    held = [record["games"], json.loads(rows[0]["games"]), json.loads(str(np.load("x.npz")["metadata"]))["games"]]
    held.append({"mine.toml": tomli.loads(cli("game", "out", "--toml")[1])})
    assert all(read_tables(games["mine.toml"], "") == read_tables(FORMULAS, "") for games in held)
    assert ngtui.run(**record["parameters"]).values["n_a"].tolist() == expected["values"]["n_a"]
    assert (rows[2]["game"], rows[2]["q"]) == ("mine.toml", "0.2")
    assert "exp(-p / q)" in Path("x.svg").read_text()
    assert not any(str(tmp_path) in Path(f"x.{end}").read_text() for end in ("json", "csv", "svg"))


def test_a_saved_preset_follows_the_file_and_keeps_a_game_that_has_none():
    Path("mine.toml").write_text(tomli_w.dumps(FORMULAS))
    preset = (
        Preset().override({"game": ["mine.toml", "voter", ODD], "q": "0.1:0.4:3", "fields": 0}).with_view({"x": "q"})
    )
    assert list(tomli.loads(preset.to_toml())["games"]) == ["bold]=1+1 $x$ ?[31m"]
    Path("mine.toml").unlink()
    Path("saved.toml").write_text(preset.to_toml())
    again = Preset.read(Path("saved.toml"))
    assert (again.experiment, again.view.x) == (preset.experiment, "q")
    assert again.override({"game": "voter"}).view.x is None


@pytest.mark.parametrize(
    "words",
    [
        "",
        "method=agents n=50 replicas=3 each_replica=true samples=5",
        "alpha=[0.1,0.5] p=0:1:9 samples=13",
        "measure=equilibrium",
        "measure=equilibrium p=0:1:9 method=agents n=50 replicas=2 transient=2",
        "measure=equilibrium p=0:1:4 tau=1:3:9 view.show=density",
        "measure=equilibrium p=0:1:9 view.show=[lead,density(state='=cmd')*2]",
    ],
)
def test_results_by_state_are_drawn_and_names_stay_text(words, cli):
    Path("odd.toml").write_text(tomli_w.dumps(ODD))
    settings = ["game=odd.toml", "by=state", *words.split()]
    status, printed, _ = cli("run", *settings, "--out=out")
    assert (status, "\x1b" in printed, "cmd" in printed) == (0, False, True)
    assert [cli("export", "out", f"x.{end}")[0] for end in ("csv", "svg", "nc")] == [0, 0, 0]
    assert "'=cmd" in {row["state"] for row in csv.DictReader(Path("x.csv").read_text().splitlines())}
    assert "[bold]=1+1 $x$ ?[31m" in cli("game", "odd.toml")[1]


def test_many_states_get_a_row_each_and_formulas_can_pick_one(cli):
    result = ngtui.run(game=random_game(1, 9).as_tables(), by="state", samples=9, out="out")
    assert "The largest densities at t = 60 are" in cli("run", "out")[1]
    assert result.calc("density(state=s3)").values["value"].tolist() == result.values["density"][:, 3].tolist()
    assert result.calc("9 * mean(density, state) - n_a").values["value"] == pytest.approx(1 - result.values["n_a"])
    assert list(result.calc("lead").axes) == ["t"]


def test_the_papers_theory_is_left_out_with_the_reason(cli):
    words = ["run", "measure=cost", "nu=0.1:1:9", "alpha=0.1:1:9", "view.overlays=theory"]
    assert "theory" in cli(*words)[1]
    _, printed, warnings = cli(*words, "game=moderates")
    assert "theory" not in printed
    assert "holds only for the naming game" in warnings
    Path("copy.toml").write_text(tomli_w.dumps(disguised()))
    assert cli(*words, "game=copy.toml")[1].count("theory") == cli(*words)[1].count("theory")


@pytest.mark.parametrize("by", ["none", "state"])
@pytest.mark.parametrize("measure", ["series", "equilibrium"])
def test_densities_that_diverge_get_no_verdict_and_no_figures(measure, by, cli):
    game = {"states": ["A", "B", "AB"], "meetings": ["AB + AB -> A + B"], "field_a": "AB -> A", "field_b": "AB -> B"}
    Path("mine.toml").write_text(tomli_w.dumps(game))
    status, out, _ = cli(
        "run", "game=mine.toml", "fields=2", "scheme=explicit", "n_a0=0", "n_b0=0", f"measure={measure}", f"by={by}"
    )
    assert status == 0
    assert out.endswith("The densities left the simplex and diverged.\n")


def test_a_game_is_printed_as_utf_8_in_an_ascii_locale():
    variables = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = subprocess.check_output([sys.executable, "-m", "ngtui", "game", "bilingual", "--toml"], env=variables)
    assert printed == bundled_file("bilingual").read_bytes()
