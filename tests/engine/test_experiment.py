import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.parameters import PARAMETERS, find
from engine.experiment.values import Range, parse, plain, spell
from tests.support.cells import cells_of


def layered(*sources):
    experiment = Experiment()
    for source in sources:
        experiment = experiment.override(source)
    return experiment


def test_within_a_source_the_specific_name_wins():
    cell = cells_of(fields=2, gamma_ab=0.1, alpha=0.5, beta=0.7)
    assert [cell[name][0] for name in ("alpha_b", "alpha_ab", "gamma_a", "gamma_ab")] == [0.7, 0.7, 0.5, 0.1]
    cells = cells_of(fields=2, tau_a=3, nu=0.25, phi=0.5)
    assert [cells[name][0] for name in ("tau_a", "tau_b", "t_del")] == [3, 4, 2]


def test_a_later_source_wins_even_with_a_shorthand():
    cells = Cells(layered({"alpha_b": 0.1, "nu_a": 0.5}, {"alpha": 0.9, "tau": 7}).setup)
    assert [cells["alpha_b"][0], cells["tau_a"][0]] == [0.9, 7]
    assert list(layered({"nu": [1, 2], "alpha": [0, 1]}, {"tau": [3, 4]}).axes) == ["tau", "alpha"]


def test_a_case_beats_its_file_but_not_the_command_line():
    experiment = Experiment.from_plain({"parameters": {"tau": 1}, "cases": {"slow": {"nu": 0.1}, "same": {}}})
    assert [Cells(variant)["tau_a"][0] for variant in experiment.variants] == [10, 1]
    assert [Cells(variant)["tau_a"][0] for variant in experiment.override({"tau": 3}).variants] == [3, 3]


@pytest.mark.parametrize("spelling", ["alpha_b", "ALPHA_B", "alpha-b", "Alpha B", "α_B", "αB"])
def test_names_as_people_write_them(spelling):
    assert find(spelling).name == "alpha_b"


@pytest.mark.parametrize(
    ("name", "raw", "value"),
    [
        ("n", "1.6e4", 16000),
        ("n", 1.6e4, 16000),
        ("alpha", '"0.3"', 0.3),
        ("tau", " 1/4 ", 0.25),
        ("method", "Agents", "agents"),
        ("method", "mean-field", "meanfield"),
        ("solve", "τ", "tau"),
        ("independent", "YES", True),
        ("transient", "auto", None),
        ("seed", "9007199254740993", 9007199254740993),
        ("times_a", "[3, 1]", (1, 3)),
        ("alpha", np.float32(0.5), 0.5),
    ],
)
def test_values_as_people_write_them(name, raw, value):
    assert parse(PARAMETERS[name], raw) == value


def test_axes():
    axes = layered(
        {"alpha": "0.1:0.9:5", "tau": "1:100:3:log", "n_b0": {"from": 0, "to": 1, "steps": 2, "centered": True}}
    ).axes
    assert [axis.values for axis in axes.values()] == [(0.1, 0.3, 0.5, 0.7, 0.9), (1, 10, 100), (0.25, 0.75)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpah": 1}, "Did you mean alpha?"),
        ({"alpha": 1.5}, "from 0 to 1"),
        ({"alpha": "nan"}, "finite"),
        ({"tau": float("inf")}, "finite"),
        ({"alpha": True}, "not a number"),
        ({"tau": "2,5"}, "2.5 for one value, or [2,5]"),
        ({"n": "16,000"}, "16000"),
        ({"n": 10.5}, "whole number"),
        ({"tau": 2, "nu": 0.5}, "nu and tau"),
        ({"fields": 2, "phi": 0.1, "t_del": 1}, "t_del and phi"),
        ({"alpha_b": 0.1, "beta_b": 0.2}, "same thing"),
        ({"gamma": 0.2}, "fields=2"),
        ({"n_a0": 0.7, "n_b0": 0.7}, "add up to 1.4"),
        ({"method": "agent"}, "Did you mean agents?"),
        ({"method": "analytic"}, "measure=equilibrium"),
        ({"measure": ["cost", "series"]}, "cannot be an axis"),
        ({"measure": "threshold", "alpha": [0.1, 0.2]}, "solved for"),
        ({"alpha": "0:1"}, "from:to:steps"),
        ({"alpha": "0:1:0.1"}, "counts the values"),
        ({"alpha": "0:1:5:log"}, "logarithmic"),
        ({"alpha": []}, "empty"),
        ({"alpha_b": "0:1:5", "alpha_ab": "2*alpha_b"}, "Narrow alpha_b"),
        ({"method": "agents", "network": "ba", "degree": 5}, "even"),
        ({"method": "agents", "network": "er", "n": 5}, "Lower degree"),
        ({"tau": 1e-12}, "out of range"),
        ({"tau": 1e-6, "t_max": 1e6}, "messages"),
        ({"alpha": "0:1:1000", "tau": "1:2:1000", "n_b0": "0:1:1000"}, "1,000,000,000 cells"),
    ],
)
def test_bad_input_names_the_cause_and_the_remedy(settings, words):
    with pytest.raises(InputError) as refusal:
        layered(settings)
    assert words in str(refusal.value)


raw_values = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.text(max_size=12)
    | st.text("0123456789:,.[]*/-e aτ", max_size=12),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["from", "to", "steps", "log", "x"]), inner)
    ),
    max_leaves=5,
)


@pytest.mark.parametrize("name", ["alpha", "n", "network", "times_a", "solve", "independent", "columns", "case"])
@given(raw=raw_values)
def test_any_value_is_accepted_or_refused_cleanly(name, raw):
    try:
        assert json.dumps(layered({name: raw}).to_plain(), allow_nan=False)
    except InputError as refusal:
        assert str(refusal).isprintable()


@given(st.floats(0.001, 1), st.floats(0.001, 1), st.integers(1, 99), st.booleans(), st.booleans())
def test_values_survive_being_written_and_read(start, stop, steps, log, centred):
    for value in (start, Range(start, stop, steps if start != stop else 1, log, centred)):
        assert parse(PARAMETERS["alpha"], spell(value)) == parse(PARAMETERS["alpha"], plain(value)) == value


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"nu": 0.3, "alpha_b": 0.5},
        {"fields": 2, "t_del": 1, "beta": [0.1, 0.2]},
        {"measure": "threshold", "solve": "nu"},
        {"method": "agents", "network": "ws", "n_a0": 0.2},
        {"measure": "threshold", "alpha_ab": 0.1},
        {"fields": [1, 2]},
        {"measure": "threshold", "solve": "n_a0"},
        {"measure": "threshold", "fields": 2, "solve": "nu"},
        {"measure": "threshold", "fields": 2},
    ],
)
def test_resolved_parameters_repeat_the_run(settings):
    first = ngtui.run(**settings)
    np.testing.assert_equal(ngtui.run(**first.parameters).values, first.values)
