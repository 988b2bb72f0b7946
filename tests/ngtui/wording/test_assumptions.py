"""A result says what was simulated, and what was changed in its preset."""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.layers import is_effectiveness
from ngtui import scans
from ngtui.figures.build import panels
from ngtui.presets import library
from tests.support.settings import SETTINGS
from tests.support.summaries import findings_of, summary_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BRIEF = {"t_max": 1, "samples": 2}
AGENTS = BRIEF | {"method": "agents"}


@pytest.mark.parametrize(
    ("parameters", "line"),
    [
        (
            {"measure": "threshold", "solve": "committed_a"},
            "Mean field (N = ∞); one medium (α = 0.3, τ = 2); from all B, committed_a solved for; goal = overtake.",
        ),
        (
            AGENTS | {"network": "lattice", "fields": 2, "nu_b": 0.4, "replicas": 2},
            "Agents on the lattice, N = 1024; "
            "two media (α = 0.3, τ_A = 2, ν_B = 0.4); from half A, half B; 2 replicas.",
        ),
        (
            AGENTS | {"network": "karate", "alpha": 0, "n_a0": 0.25, "update": "listener"},
            "Agents on the karate club, N = 34; update = listener; no media; "
            "start: n_A(0) = 0.25, n_B(0) = 0.75; one run.",
        ),
        (
            AGENTS | {"cases": {"a": {"method": "meanfield"}, "b": {"network": "er", "tau": 3}}, "alpha": "0:1:5"},
            "Mean field (N = ∞), and agents on Erdős–Rényi graphs, N = 1000, ⟨k⟩ = 10; "
            "one medium (α = 0 to 1, τ = 2 or 3); from all B; one run per cell, with own noise.",
        ),
        (
            {"measure": "orbits", "stop_after": "never"},
            "Mean field (N = ∞); one medium (α = 0.3, τ = 2); no fixed start.",
        ),
    ],
)
def test_a_summary_starts_with_what_was_simulated(parameters, line):
    assert summary_of(**parameters)[0] == line


def test_the_line_is_printed_exported_and_knows_n_without_the_network_file(cli):
    Path("ring.txt").write_text("".join(f"{node} {(node + 1) % 17}\n" for node in range(17)))
    printed = cli("run", "method=agents", "network=ring.txt", "replicas=2", "--out=out")[1].splitlines()
    assert printed[-2].startswith("Agents on ring.txt, N = 17; one medium")
    Path("ring.txt").unlink()
    assert json.loads(cli("run", "out", "--json")[1])["setup"].lower() + "." == printed[-2].lower()


def test_cells_that_are_too_large_to_play_together_are_not_said_to_share_noise():
    assert summary_of(**AGENTS, n=10**7, alpha=[0.2, 0.4])[0].endswith("one run per cell.")


def test_n_is_that_of_the_largest_component():
    graph = nx.disjoint_union(nx.path_graph(9), nx.path_graph(4))
    assert "N = 9," in summary_of(**AGENTS, network=graph, largest_component=True)[0]


@settings(max_examples=40)
@given(SETTINGS)
def test_no_fields_give_the_numbers_of_no_effectiveness(parameters):
    parameters = {name: value for name, value in parameters.items() if not is_effectiveness(name)}
    try:
        without = ngtui.run(**parameters | {"fields": 0}, workers=1)
    except InputError:
        assume(False)
    np.testing.assert_equal(without.values, ngtui.run(**parameters | {"fields": 1, "alpha": 0}, workers=1).values)


def test_no_fields_as_a_value_of_an_axis_or_of_a_case():
    tipping = {"measure": "threshold", "solve": "committed_a"}
    cases = {"off": {"fields": 0}, "on": {}}
    for result in (ngtui.run(**tipping, fields=[0, 1]), ngtui.run(**tipping, alpha=0.3, cases=cases)):
        assert result.values["critical"] == pytest.approx([0.09789, 0], abs=1e-5)


@pytest.mark.parametrize(
    "change",
    [{}, {"alpha": [0, 0.1]}, {"alpha_b": 0.2}, {"fields": 2, "gamma": 0.1}, {"measure": "threshold"}, {"tau": 1}],
    ids=str,
)
def test_a_change_to_an_experiment_without_fields_means_what_it_does_with_a_silent_one(change):
    sources = ({"measure": "cost", **off, "n_a0": [0.1, 0.2]} for off in ({"alpha": 0}, {"fields": 0}))
    experiments = (Experiment().override(each).override(change) for each in sources)
    silent, absent = (scans.complete(scans.prepare(each, scans.Resources(1))).values for each in experiments)
    np.testing.assert_equal(absent, silent)


@pytest.mark.parametrize("parameters", [{"alpha": 0.2}, {"measure": "threshold"}, {"gamma": 0.1}])
def test_a_medium_contradicts_no_fields(parameters):
    with pytest.raises(InputError, match="fields="):
        ngtui.run(fields=0, **parameters)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("triangle", {}, ""),
        ("triangle", {"tau": 2.4, "seed": 1}, ""),
        ("triangle", {"nu": 0.5, "n_a0": "0:0.2:3"}, "nu=0.5 n_a0=0:0.2:3"),
        ("stop", {"stop_after": "never"}, "stop_after=never"),
        ("fig3a", {"tau": 2}, "tau=2"),
        ("table3", {"method": "agents"}, "method=agents"),
    ],
)
def test_changes_to_a_preset_are_named(name, change, words):
    preset = library.load(name)
    assert preset.override(change).heading == (f"{preset.title} (changed: {words})" if words else preset.title)
    assert preset.override(change).quick().changed.keys() == preset.override(change).changed.keys()


def test_changes_stay_with_the_result_in_print_in_its_folder_and_in_pictures(cli):
    for printed in (cli("run", "triangle", "tau=3", "--out=out")[1], cli("run", "out")[1]):
        assert printed.startswith("The path in the triangle (changed: tau=3)\nBefore the change: Each message")
    assert json.loads(cli("run", "out", "alpha=0.4", "--json")[1])["changed"] == {"alpha": "0.4", "tau": "3"}
    assert ngtui.run("out").plot().get_suptitle().endswith("changed: tau=3")


def test_a_summary_drops_no_sentence_silently():
    curves = {"measure": "cost", "alpha": "0.1:1:7", "scheme": ["explicit", "implicit", "smooth", "sequential"]}
    Path("curves.toml").write_text('[view]\nx = "alpha"\nlines = ["n_a0"]\n[parameters]\n')
    assert len(findings_of("curves.toml", **curves, n_a0=[0, 0.1, 0.2, 0.3])) == 16
    *listed, last = findings_of("curves.toml", **curves, n_a0="0:0.3:20")
    assert last.startswith(f"{80 - len(listed)} more are not listed")


def test_the_law_of_consensus_time_is_drawn_as_a_straight_line():
    result = ngtui.run("consensus-time", n="100:1600:3:log", replicas=4)
    (plot,) = panels(result._preset, result._snapshot)
    assert (plot.x.log, plot.y.log) == (True, False)


def test_all_but_two_members_of_the_karate_club_lean_to_their_real_leader():
    result, clubs = ngtui.run("karate-factions"), nx.get_node_attributes(nx.karate_club_graph(), "club")
    with_a = dict(zip(map(int, result.axes["node"]), result.values["n_a"] > result.values["n_b"], strict=True))
    assert [node for node, club in clubs.items() if with_a[node] != (club == "Mr. Hi")] == [2, 8]


@pytest.mark.parametrize("file", ["engine.py", "engine/__init__.py"])
@pytest.mark.parametrize("how", [["-c", "import ngtui"], ["-m", "ngtui", "presets"]], ids=["import", "command"])
def test_a_users_own_engine_is_named_and_not_run(file, how):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("print('run')")
    done = subprocess.run([sys.executable, *how], capture_output=True, text=True)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (1, "", how[0] == "-c")
    assert f"{Path(Path(file).parts[0]).resolve()} hides ngtui's own package" in done.stderr
    assert "Rename it" in done.stderr
