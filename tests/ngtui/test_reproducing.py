"""Whatever a result records about its parameters gives that result again, and is true of every cell."""

import csv
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from PIL import Image

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.values import Range
from engine.scan.recorded import recorded_parameters
from ngtui.presets.preset import Preset
from tests.support.settings import CASES, SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_same(again, first):
    assert (list(again.axes), list(again.values)) == (list(first.axes), list(first.values))
    np.testing.assert_equal((again.axes, again.values), (first.axes, first.values))


def assert_reproduces(result):
    again = ngtui.run(**json.loads(json.dumps(result.parameters)))
    assert_same(again, result)
    return again


def rows_of(result):
    result.save("result.csv", overwrite=True)
    return list(csv.DictReader(Path("result.csv").read_text().splitlines()))


@settings(max_examples=80)
@given(SETTINGS, CASES, st.data())
def test_random_settings_are_reproduced(parameters, cases, data):
    if cases and data.draw(st.booleans()):
        parameters = parameters | {"case": data.draw(st.sampled_from(list(cases)))}
    try:
        result = ngtui.run(**parameters, cases=cases, workers=1)
    except InputError:
        assume(False)
    assert_reproduces(result)


@settings(max_examples=400)
@given(SETTINGS, CASES, SETTINGS)
def test_every_cell_used_the_values_that_are_recorded_and_saved(parameters, cases, edit):
    """Nothing is computed, so this can try many more settings."""
    try:
        experiment = Experiment().override(parameters, cases=cases).override(dict(list(edit.items())[-2:]))
    except InputError:
        assume(False)
    Path("saved.toml").write_text(Preset(experiment=experiment).to_toml())
    saved = Preset.read(Path("saved.toml")).override({}).experiment
    assert (saved, list(saved.axes)) == (experiment, list(experiment.axes))
    record = recorded_parameters(experiment)
    again = Experiment().override({name: record[name] for name in record if name != "cases"}, cases=record.get("cases"))
    assert list(again.axes) == list(experiment.axes)
    for point in experiment.points(experiment.axes):
        first, second = experiment.at(point), again.at(point)
        solution = {first.solved: 0.25} if first.solved else {}
        used, used_again = (Cells(each.setup).with_values(**solution) for each in (first, second))
        for name in ("alpha_b", "alpha_ab", "gamma_a", "gamma_ab", "tau_a", "committed_a", "transient", "stop_after"):
            if first.applies(name):
                np.testing.assert_equal(used_again[name], used[name], name)
                if isinstance(record.get(name), float) and first["fields"]:
                    assert record[name] == used[name][0], name
        assert first["method"] == second["method"] == record.get("method", first["method"]) or "method" in point


@pytest.mark.parametrize(
    "parameters",
    [
        {"measure": "threshold", "solve": "n_a0", "alpha": 0.05},
        {"measure": "threshold", "solve": "n_b0", "alpha": 0.05, "n_a0": 0.2},
        {"measure": "threshold", "solve": "nu", "fields": 2},
        {"measure": "threshold", "alpha_ab": 0.1},
    ],
)
def test_a_threshold_is_reproduced(parameters):
    result = ngtui.run(**parameters)
    assert np.isfinite(result.values["critical"])
    assert result.parameters["solve"] not in result.parameters
    assert_reproduces(result)


def test_a_part_of_the_solved_parameter_stays_fixed_in_a_file_and_through_edits():
    Path("held.toml").write_text('[parameters]\nmeasure = "threshold"\nalpha_ab = 0.1\n')
    assert_same(ngtui.run("held.toml", tau=1), ngtui.run(measure="threshold", alpha_ab=0.1, tau=1))


def test_a_cases_value_of_the_solved_parameter_has_no_effect():
    result = ngtui.run(measure="threshold", alpha_ab=0.1, cases={"plain": {}, "given": {"alpha": 0.7}})
    assert len(set(assert_reproduces(result).values["critical"])) == 1


def test_the_axes_keep_their_order():
    result = ngtui.run(method="agents", measure="cost", n=30, tau=Range(1, 2, 3), alpha=[0.4, 0.9], replicas=2)
    assert list(assert_reproduces(result).axes) == ["tau", "alpha"]


def test_no_export_states_a_value_that_a_case_replaced():
    cases = {"weak": {"alpha": 0.4}, "strong": {"alpha": 0.6, "method": "agents", "seed": 7}}
    result = ngtui.run(measure="cost", n=40, cases=cases)
    assert [result.save(f"result.{kind}") for kind in ("json", "npz", "nc", "png")] == [None] * 4
    with np.load("result.npz") as arrays, xarray.open_dataset("result.nc") as dataset:
        texts = Path("result.json").read_text(), str(arrays["metadata"]), Image.open("result.png").info["Description"]
        records = [json.loads(text)["parameters"] for text in texts] + [json.loads(dataset.attrs["parameters"])]
        assert json.loads(dataset.attrs["seed"]) == {"weak": None, "strong": 7}
    for record in records:
        assert not record.keys() & {"alpha", "alpha_b", "alpha_ab", "method", "seed"}
        assert_same(ngtui.run(**record), result)
    assert [[row[name] for name in ("case", "alpha_b", "method", "n", "seed")] for row in rows_of(result)] == [
        ["weak", "0.4", "meanfield", "", ""],
        ["strong", "0.6", "agents", "40", "7"],
    ]


def test_one_case_records_its_own_settings():
    result = ngtui.run("table3", case="MFE", tau=1, phi=0.5, alpha=[0.01, 0.5])
    assert (result.parameters["method"], list(result.parameters["cases"])) == ("meanfield", ["MFE"])
    assert "n" not in result.parameters and result.parameters["transient"] == "auto"
    plain = ngtui.run(measure="equilibrium", fields=2, tau=1, phi=0.5, alpha=[0.01, 0.5], transient="auto")
    np.testing.assert_equal(result.values["n_a"], plain.values["n_a"])


def test_a_folder_keeps_the_transient_that_it_was_run_with():
    cases = {"MFE": {"method": "meanfield"}}
    first = ngtui.run("table3", cases=cases, tau=1, phi=0.5, alpha=0.01, out="out")
    assert ngtui.run("out").parameters["transient"] == 200
    assert_same(ngtui.run("out"), first)


def test_the_command_line_beats_a_cases_shorthand_in_part():
    Path("cases.toml").write_text('[parameters]\nmeasure = "cost"\n[cases]\none = { alpha = 0.6, nu = 0.4 }\n')
    plain = ngtui.run(measure="cost", alpha_b=0.9, alpha_ab=0.6, nu=0.4)
    assert ngtui.run("cases.toml", alpha_b=0.9).values["t_star"] == [plain.values["t_star"]]


@pytest.mark.parametrize("name", ["tau", "tau_a", "nu"])
def test_an_axis_that_a_case_overrules_is_named(name):
    with pytest.warns(UserWarning, match="in case 'fixed', the values of the axis tau are not used"):
        assert_reproduces(ngtui.run(measure="cost", tau=[1, 2], cases={"free": {}, "fixed": {name: 1.5}}))


def test_a_graph_and_a_table_from_python_are_run_again():
    attributes = {0: {"state": "A", "committed": True}}
    rings = {"small": {"network": nx.cycle_graph(9)}, "large": {"network": nx.cycle_graph(20)}}
    for more in ({"network": nx.path_graph(12)}, {"cases": rings}):
        result = ngtui.run(method="agents", nodes=attributes, samples=5, **more)
        assert_same(ngtui.run(**result.parameters), result)
        assert "graph:" in json.dumps(result.parameters)


@pytest.mark.parametrize(("steps", "noise"), [(15, "own"), (16, "shared")])
def test_the_noise_that_was_played_is_recorded(steps, noise):
    scan = {"method": "agents", "measure": "cost", "n": 40, "max_messages": 30, "runs": 4, "alpha": f"0.2:0.5:{steps}"}
    result = ngtui.run(**scan)
    assert result.parameters["noise"] == rows_of(result)[0]["noise"] == noise
    assert_reproduces(result)
    with_own = ngtui.run(**scan, noise="own").values["messages"]
    assert np.array_equal(with_own, result.values["messages"], equal_nan=True) == (noise == "own")


def test_noise_that_differs_between_cells_is_recorded_cell_by_cell():
    settings = {"method": "agents", "measure": "cost", "n": 40, "max_messages": 30, "noise": "shared"}
    with pytest.warns(UserWarning, match="noise=shared"):
        result = assert_reproduces(ngtui.run(**settings, alpha=[0.3, 0.5], runs=[1, 4]))
    assert [(row["runs"], row["noise"]) for row in rows_of(result)] == [("1", "shared"), ("4", "own")] * 2


@pytest.mark.parametrize("cases", [["a"], {"a": 1}, {"a": {"alpha": [0.1, 0.2]}}, {"a": {"n_a0": None}}])
def test_wrong_cases_are_refused(cases):
    with pytest.raises(InputError, match="case"):
        ngtui.run(cases=cases)
