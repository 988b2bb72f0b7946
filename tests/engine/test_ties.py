"""A tie gives what the same numbers give when they are written out."""

import ast
import csv
import gc
import math
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.basics import syntax
from engine.basics.errors import InputError
from engine.basics.expression import Expression, written
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.parameters import PARAMETERS
from engine.experiment.values import parse, spell
from engine.measures.threshold.goals import proved_direction
from engine.measures.threshold.search_range import SearchRange
from ngtui.app.session import Session
from ngtui.presets import library
from ngtui.presets.preset import Preset

AGENTS = {"method": "agents", "t_max": 4, "samples": 3}


def cells_of(*layers):
    experiment = Experiment()
    for layer in layers:
        experiment = experiment.override(layer)
    return Cells.over(experiment.setup, experiment.axes)


@pytest.mark.parametrize(
    ("settings", "name", "expected"),
    [
        ({"alpha": "0.11/nu", "nu": [0.5, 1]}, "alpha_ab", [0.22, 0.11]),
        ({"alpha": "0.11/nu"}, "alpha_b", [0.22]),
        ({"alpha": "0.11/ν", "tau": [1, 4]}, "alpha_b", [0.11, 0.44]),
        ({"alpha": "0.11/nu", "tau_a": 3}, "alpha_b", [0.33]),
        ({"fields": 2, "tau_b": "tau_a+0.05", "nu": [0.5, 1]}, "tau_b", [2.05, 1.05]),
        ({"fields": 2, "tau_b": "tau+0.05"}, "tau_b", [2.05]),
        ({"fields": 2, "nu_b": "0.5*nu_a", "phi": "alpha", "tau_a": [1, 2]}, "t_del", [0.6, 1.2]),
        ({"fields": 2, "t_del": 1, "tau": 4, "alpha": "phi"}, "gamma_a", [0.25]),
        ({"alpha_b": "alpha/2", "alpha_ab": "2*alpha"}, "alpha_ab", [0.6]),
        (
            {"committed_a": "alpha/10", "alpha": "nu**2", "nu": "1/agreement/4", "agreement": 0.5},
            "committed_a",
            [0.025],
        ),
        ({"committed_a": "alpha/10", "fields": 0}, "committed_a", [0]),
        ({"committed_a": "10/n", "n": 200}, "committed_a", [0.05]),
        ({"committed_a": "10/n", "method": "agents", "network": "lattice"}, "committed_a", [10 / 32**2]),
        ({"n_a0": "alpha", "alpha": [0.1, 0.4]}, "n_b0", [0.9, 0.6]),
        ({"game": "voter", "n_a0": [0.1, 0.4], "n_b0": "1-n_a0"}, "n_b0", [0.9, 0.6]),
        ({"game": "moderates", "moderation": "1-stubbornness", "stubbornness": 0.2}, "moderation", [0.8]),
        ({"measure": "cost", "max_messages": "10/tau", "tau": [3, 6]}, "max_messages", [3, 2]),
        ({"alpha": "min(1, 0.11/nu) * (nu < 1)", "nu": [0.05, 0.5, 2]}, "alpha_b", [1, 0.22, 0]),
    ],
)
def test_a_tie_has_the_value_of_its_formula(settings, name, expected):
    assert cells_of(settings)[name] == pytest.approx(expected)


def test_a_part_that_is_tied_to_a_shorthand_keeps_the_shorthand_of_an_earlier_layer():
    assert cells_of({"tau": 5}, {"tau_a": "2*tau"})["tau_a"] == [10]
    assert cells_of({"alpha": 0.1}, {"beta": "2*alpha"})["alpha_b"] == [0.2]


def test_the_variants_of_later_seeds_are_those_that_resolving_them_gives():
    tables = {"n": [50, 100], "seed": [3, 1], "method": "agents", "committed_a": "10/n", "fields": [1, 2]}
    cases = {"same": {}, "one seed": {"seed": 7}, "one size": {"n": 20, "alpha": "nu"}}
    for chosen in ({}, {"case": "one size"}):
        experiment = Experiment.from_plain({"parameters": tables | chosen, "cases": cases})
        assert experiment.variants == [experiment.at(at).setup for at in experiment.points(experiment.variant_axes)]


def test_what_a_measure_replaces_does_not_move_a_tie():
    cells = cells_of({"n_a0": [0.2, 0.4], "committed_a": "n_a0/2"}).with_values(n_a0=0.5).take(np.array([1]))
    assert (cells["n_a0"], cells["committed_a"]) == ([0.5], [0.2])


@pytest.mark.parametrize(
    ("text", "value"),
    [("1/3", 1 / 3), ("sqrt(2)/2", math.sqrt(2) / 2), ("2**-3", 0.125), ("1e-3", 0.001), ("1 − 0.75", 0.25)],
)
def test_a_formula_without_names_is_a_number(text, value):
    assert parse(PARAMETERS["alpha"], text) == parse(PARAMETERS["rewire"], f"[{text}]").values[0] == value


@pytest.mark.parametrize("text", ["2*alpha_b", "2 * Alpha-B", "α_B*2", "alpha_b/0.5", "4*alpha_b/2", "2e0*alpha_b"])
def test_every_earlier_spelling_of_a_tie_is_read(text):
    assert cells_of({"alpha_b": 0.2, "alpha_ab": text})["alpha_ab"] == [0.4]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpha": "tau/9", "tau": "1/agreement", "agreement": "alpha"}, "alpha=tau/9, tau=1/agreement and agreement="),
        ({"committed_a": "alpha", "alpha": "nu", "tau": "1/alpha_b"}, "the ties alpha=nu and tau=1/alpha_b are circ"),
        ({"tau": "2*nu"}, "the tie tau=2*nu is circular"),
        ({"n_a0": "1-n_b0"}, "the tie n_a0=1-n_b0 is circular"),
        ({"alpha": "0.11/nu", "nu": "0.05:1:5"}, "alpha=0.11/nu is 2.2 at nu=0.05, outside 0 to 1. Narrow nu"),
        ({"alpha": "tau*agreement", "tau": "1:2:99", "agreement": "0:1:99"}, "is 2 at agreement=1, tau=2"),
        ({"alpha": "sqrt(2-tau)", "tau": [1.5, 3]}, "has no value at tau=3"),
        ({"alpha": "sqrt(2-tau)*agreement", "tau": "1:3:99", "agreement": "0:1:99"}, "has no value at"),
        ({"committed_a": "10/n", "n": [100, 5]}, "committed_a=10/n is 2, outside 0 to 1. Change n"),
        ({"committed_a": "10/n", "method": "agents", "network": "karate"}, "the network decides how many"),
        ({"committed_a": "10/n", "method": "agents", "network": "er", "largest_component": True}, "network decides"),
        ({"alpha": "1/degree", "method": "agents"}, "which network=complete does not have"),
        ({"alpha": "1/t_stop"}, "uses t_stop, which has no number"),
        (
            {"alpha": "0.11/nu", "fields": 2, "tau_b": 3},
            "nu has no single value, as tau and tau_b differ. Use tau_a or tau_b",
        ),
        ({"alpha": "0.11/mu"}, "'mu' is not a number, and no parameter either"),
        ({"alpha": "2*timing"}, "timing is not a number"),
        ({"alpha": "nu^2"}, "A power is written **"),
        ({"alpha": "[0.1/nu,0.2/nu]"}, "holds no ties"),
        ({"alpha": "1/seed", "seed": [1, 2]}, "cannot use the seed"),
        ({"degree": "n/10"}, "degree: it cannot follow n"),
        ({"measure": "threshold", "solve": "tau", "alpha": "2+tau"}, "holds for no tau that is searched"),
        ({"measure": "threshold", "solve": "tau", "alpha": "abs(log(tau))-1"}, "only in 2 separate stretches of tau"),
        ({"game": "moderates", "moderation": "tau"}, "moderation=tau is 2, outside"),
    ],
)
def test_a_tie_that_cannot_hold_is_refused(settings, words):
    with pytest.raises(InputError) as refusal:
        Experiment().override(settings)
    assert words in str(refusal.value)


FORMS = ["{}+{}", "{}-({})", "({})*({})", "({})/({})", "({})**({})", "min({},{})", "-({})<({})", "({}) and not {}"]
FORMULAS = st.recursive(
    st.sampled_from(["tau", "nu", "n", "0.5", "3", "0", "1e-7"]),
    lambda part: st.builds(str.format, st.sampled_from(FORMS), part, part),
    max_leaves=8,
)


@given(FORMULAS)
def test_a_formula_is_written_as_it_is_read_and_has_one_value_in_a_cell_and_in_a_scan(text):
    try:
        formula = Expression.read(text, str)
    except InputError:
        return
    assert Expression.read(written(formula.tree), str).tree == formula.tree
    point = {"tau": 2.0, "nu": 0.5, "n": 30.0}
    in_scan = formula.at({name: np.array([value]) for name, value in point.items()})
    np.testing.assert_allclose(in_scan, formula.at(point), rtol=1e-9)


@given(FORMULAS)
def test_any_tie_is_refused_or_gives_calc_and_the_cells_the_same_values(text):
    try:
        result = ngtui.run(alpha=text, tau=[0.5, 2], t_max=1, samples=2)
    except InputError as refusal:
        assert str(refusal).isprintable()
        return
    experiment = result._snapshot.experiment
    assert parse(PARAMETERS["alpha"], spell(experiment["alpha"])) == experiment["alpha"]
    assert result.calc("alpha + 0 * tau").values["value"] == pytest.approx(
        Cells.over(experiment.setup, ["tau"])["alpha_b"]
    )


def test_ten_committed_agents_are_ten_at_every_size():
    result = ngtui.run(**AGENTS, fields=0, network=["complete", "lattice"], n=[50, 200], committed_a="10/n")
    sizes = np.array([[50, 200], [49, 196]])
    assert result.values["n_a"][..., 0] * sizes == pytest.approx(10)
    assert result.calc("committed_a").values["value"] * sizes == pytest.approx(10)


def test_the_mean_field_follows_n_and_records_it(cli):
    tied = ngtui.run(committed_a="10/n")
    assert tied.parameters["n"] == 1000
    np.testing.assert_equal(tied.values, ngtui.run(committed_a=0.01).values)
    status, printed, errors = cli("run", "committed_a=10/n", "n=200")
    assert (status, errors, "formulas use N = 200" in printed) == (0, "", True)


def test_ties_survive_files_cases_folders_and_their_record(cli):
    Path("study.toml").write_text("""
        [parameters]
        measure = "equilibrium"
        fields = 2
        alpha = "0.11 / nu_a"
        nu = [0.2, 0.5]
        [cases]
        slower = { tau_b = "tau_a + 0.05" }
        stubborn = { committed_a = "10 / n" }
    """)
    result = ngtui.run("study.toml", out="out")
    for row, nu in zip(result.values["n_a"], (0.2, 0.5), strict=True):
        common = {"measure": "equilibrium", "fields": 2, "alpha": 0.11 / nu, "nu": nu}
        expected = [
            ngtui.run(**common, **case).values["n_a"] for case in ({"tau_b": 1 / nu + 0.05}, {"committed_a": 0.01})
        ]
        assert row == pytest.approx(np.array(expected), abs=1e-9)
    Path("saved.toml").write_text(library.load("study.toml").to_toml())
    for again in (ngtui.run("out"), ngtui.run("saved.toml"), ngtui.run(**result.parameters)):
        np.testing.assert_equal(again.values, result.values)
    assert result.calc("tau_b").values["value"] == pytest.approx(np.array([[5.05, 5], [2.05, 2]]))
    assert cli("export", "out", "out.csv")[0] == 0
    assert len(list(csv.DictReader(Path("out.csv").read_text().splitlines()))) == 4


def test_the_explorer_edits_a_tie_and_a_nudge_unties_it():
    session = Session(Preset(), Preset())
    session.edit({"alpha": "0.11/nu"})
    session.nudge("tau", 10)
    assert Cells(session.point.setup)["alpha_b"] == pytest.approx([0.33])
    session.nudge("alpha", 1)
    assert session.experiment["alpha"] == pytest.approx(0.34)


@pytest.mark.parametrize(
    ("settings", "written_out"),
    [
        ({"solve": "nu", "alpha": "0.11/nu"}, lambda nu: {"nu": nu, "alpha": 0.11 / nu}),
        ({"solve": "tau", "alpha": "0.11/nu"}, lambda tau: {"tau": tau, "alpha": 0.11 * tau}),
        ({"solve": "alpha_b", "alpha_ab": "0.6-alpha_b"}, lambda b: {"alpha_b": b, "alpha_ab": 0.6 - b}),
        ({"solve": "alpha", "tau": "1/alpha**2"}, lambda alpha: {"alpha": alpha, "tau": 1 / alpha**2}),
    ],
)
def test_a_tie_follows_the_solved_parameter(settings, written_out):
    found = ngtui.run(measure="threshold", **settings).values
    wins = [
        float(ngtui.run(measure="cost", **written_out(float(found["critical"]) * factor)).values["success"])
        for factor in (0.999, 1.001)
    ]
    assert wins == [1 - found["reached_above"], found["reached_above"]]


@pytest.mark.filterwarnings("error")
def test_a_share_that_has_no_room_has_no_threshold():
    search = {"measure": "threshold", "method": "agents", "n": 30, "max_messages": 2, "alpha": 0.05}
    assert ngtui.run(**search, solve="n_a0", n_b0=[0.5, 1]).values["success"].tolist() == [1, 0]


def test_each_cell_is_searched_as_far_as_its_ties_hold():
    search = {"measure": "threshold", "agreement": [0.2, 0.5]}
    periods = SearchRange.of(cells_of(search | {"solve": "nu", "alpha": "agreement/nu"}))
    assert (periods.bottom, periods.top) == (pytest.approx([0.2, 0.5]), pytest.approx([1000, 1000]))
    shares = SearchRange.of(cells_of(search | {"solve": "committed_a", "committed_b": "agreement*committed_a"}))
    assert (shares.bottom, shares.top) == (pytest.approx([0, 0]), pytest.approx([1 / 1.2, 1 / 1.5]))


@pytest.mark.parametrize(
    ("tie", "direction"), [("2*alpha_b", 1), ("alpha_b/2", 1), ("1-alpha_b", 0), ("-2*alpha_b+1", 0)]
)
def test_agents_assume_a_direction_only_if_the_ties_rise_too(tie, direction):
    search = {"measure": "threshold", "method": "agents", "solve": "alpha_b", "alpha_ab": tie}
    assert proved_direction(Experiment().override(search).setup) == direction


def test_formulas_can_be_read_in_several_threads_at_once():
    """The explorer does so. A collection of garbage can hand over to another thread in the middle of a formula."""

    def read_at(depth):
        return read_at(depth - 1) if depth else ast.dump(syntax.parse("+".join("1" * 40)))

    def hand_over(*_):
        time.sleep(1e-5)

    usual = gc.get_threshold()
    gc.set_threshold(5, 10**6)
    gc.callbacks.append(hand_over)
    try:
        with ThreadPoolExecutor(4) as threads:
            trees = set(threads.map(read_at, [*range(30)] * 10))
    finally:
        gc.callbacks.remove(hand_over)
        gc.set_threshold(*usual)
    assert trees == {read_at(0)}
