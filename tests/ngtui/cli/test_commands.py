import json
import os
import subprocess
from pathlib import Path

import pytest

import ngtui
from ngtui.presets import library
from tests.support.terminal import NGTUI


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_what_is_public():
    assert sorted(ngtui.__all__) == ["InputError", "Result", "RunError", "__version__", "run"]


def test_json_has_the_fixed_shape(cli):
    record = strict(cli("run", "Measure=Cost", "τ=[1,", "3.3]", "alpha", "=", "0.3:0.4:3", "--json")[1])
    assert record["axes"] == {"tau": [1, 3.3], "alpha": [0.3, 0.35, 0.4]}
    assert [row[0] for row in record["values"]["messages"]] == [6, None]
    assert record["parameters"]["max_messages"] == 10000
    assert strict(cli("run", "measure=cost", "--json")[1])["values"]["messages"] == 12
    series = strict(cli("run", "method=agents", "replicas=2", "t_max=2", "samples=3", "--json")[1])
    assert series["axes"] == {"t": [0, 1, 2]}
    assert list(series["values"]) == ["n_a", "n_a_err", "n_b", "n_b_err", "n_ab", "n_ab_err"]


def test_without_a_terminal_it_runs(cli):
    status, output, _ = cli("tau=2.2")
    assert status == 0
    assert "A overtakes after 15 messages, t = 30.8" in output


def test_a_scan_finds_its_own_folder_again(cli):
    assert "saved in" in cli("run", "fig2")[2]
    assert "Read from" in cli("run", "fig2")[2]
    assert [entry.title for entry in library.recent_runs()] == ["Campaigns in time"]


def test_a_setting_without_effect_is_pointed_out(cli):
    assert "method=agents" in cli("run", "network=er", "--json")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run fig33a", "Did you mean fig3a?"),
        ("run gone.toml", "no file"),
        ("run alpah=1", "Did you mean alpha"),
        ("run tau=2,5", "[2,5]"),
        ("run tau=1 tau=2", "twice"),
        ("run --jsno", "Did you mean --json?"),
        ("run --tau=2", "tau=VALUE"),
        ("run fig2 tau 2", "name=value"),
        ("run --workers 0", "workers"),
        ("run method=agents network=gone.csv", "no file"),
        ("run .", "not a result folder"),
        ("export fig2", "missing"),
        ("runs --remove", "missing"),
        ("game voter naming", "too many"),
        ("calc fig2 n_a view.x=tau", "no view"),
        ("help alpah", "Did you mean alpha?"),
        ("verify tau=2", "no parameters"),
        ("export fig2 a.xls", "extension"),
        ("export fig2 no/a.csv", "folder"),
        ("presest", "presets"),
        ("network gone", "no file"),
        ("network .", "regular file"),
        ("verify start", "nothing to verify"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, words, message):
    status, output, errors = cli(*words.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_presets_include_the_users_files_even_broken_ones(cli):
    Path("mine.toml").write_text('title = "Mine"\n[parameters]\n')
    Path("broken.toml").write_text("[parameters]\ntau =\n")
    Path("pyproject.toml").write_text("[project]\n")
    listed = {entry["name"]: entry for entry in strict(cli("presets", "--json")[1])}
    assert listed.keys() - library.bundled().keys() == {"mine", "broken"}
    assert "line 2" in listed["broken"]["description"]
    assert cli("presets", "--ascii")[1].isascii()


def test_network(cli):
    Path("a.csv").write_text("from,to\n[red]a\x1b[2J,b\nb,c\nc,b\nd,e\n")
    summary = strict(cli("network", "a.csv", "--json")[1])
    assert [summary[name] for name in ("nodes", "edges", "components")] == [5, 3, 2]
    assert strict(cli("network", "a.csv", "largest_component=true", "--json")[1])["nodes"] == 3
    assert "[red]a?[2J" in cli("network", "a.csv")[1]
    assert strict(cli("network", "karate", "--json")[1])["edges"] == 78


def test_many_processes_start_on_a_cold_cache_and_without_a_home(tmp_path):
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "NUMBA_"))}
    variables |= {"HOME": "/dev/null/home", "TMPDIR": str(tmp_path)}

    def launch(words):
        pipe = subprocess.PIPE
        return subprocess.Popen([*NGTUI, *words.split(), "--json"], env=variables, stdout=pipe, stderr=pipe, text=True)

    def count_links(processes):
        """Growing this graph takes the kernels that compile soonest."""
        started = [launch("network ba n=50") for _ in range(processes)]
        return {strict(process.communicate(timeout=180)[0])["edges"] for process in started}

    assert count_links(3) == {225}
    cached = list(tmp_path.glob("ngtui-*/**/*.kernel"))
    assert cached
    for file in cached:
        file.write_bytes(b"damaged")
    assert count_links(1) == {225}
    output, errors = launch("run method=analytic measure=equilibrium tau=[1,2]").communicate(timeout=180)
    assert strict(output)["complete"]
    assert "not saved" in errors
