import csv
import json
from pathlib import Path

import numpy as np
import pytest

import ngtui
from tests.support.folders import saved_bytes

SETTINGS = {"method": "agents", "n": 100, "alpha": "0.2:0.6:5", "tau": [1, 2], "t_max": 6, "samples": 2, "replicas": 8}
WORDS = [f"{name}={value}".replace(" ", "") for name, value in SETTINGS.items()]
SLOPE = "slope(n_ab(t=6), log(alpha))"
pytestmark = pytest.mark.filterwarnings("ignore:a straight line fits")


def test_json_has_the_layout_of_run_and_the_numbers_of_python(cli):
    whole = json.loads(cli("run", *WORDS, "--json", "--out", "scan")[1])
    size, ours = saved_bytes(Path("scan")), ngtui.run(**SETTINGS).calc(SLOPE)
    for source in (["scan"], WORDS):
        status, printed, _ = cli("calc", *source[:1], SLOPE, *source[1:], "--json")
        record = json.loads(printed)
        assert (status, record.keys() - whole.keys()) == (0, {"formula", "error_method"})
        assert (record["axes"], record["parameters"]) == ({"tau": [1, 2]}, whole["parameters"])
        assert record["values"] == {name: values.tolist() for name, values in ours.values.items()}
    assert saved_bytes(Path("scan")) == size


def test_remaining_axes_make_a_table(cli):
    answer = ngtui.run(**SETTINGS).calc(SLOPE)
    lines = cli("calc", SLOPE, *WORDS)[1].splitlines()
    assert lines == repr(answer).splitlines()
    assert [line.split()[0] for line in lines[1:4]] == ["τ", "1", "2"]
    value, _, error = lines[3].split()[1:]
    assert [float(value), float(error)] == pytest.approx([each[1] for each in answer.values.values()], rel=0.05)


@pytest.mark.parametrize(
    ("formula", "value"),
    [("-max(tau)", -2), ("messages(tau=1)", 6), ("mean(tau==2)", 0.5), ("max(tau)>=2", 1), ("max(tau) == 2", 1)],
)
def test_a_formula_is_taken_for_neither_an_option_nor_a_setting(cli, formula, value):
    status, printed, _ = cli("calc", "start", formula, "tau=[1,2]", "n_A(0)=0", "alpha=0.3", "--json")
    assert (status, json.loads(printed)["values"]) == (0, {"value": value, "value_err": None})


def test_a_wrong_formula_is_refused_before_anything_is_computed(cli):
    status, printed, message = cli("calc", "consensus-time", "slope(t_consensus, log(m))", "--out", "scan")
    assert (status, printed, Path("scan").exists()) == (2, "", False)
    assert message.endswith("  slope(t_consensus, log(m))\n" + " " * 25 + "^\n")


def test_warnings_reach_the_terminal_the_json_and_python(cli):
    _, printed, message = cli("calc", "crossing(tau, tau)", "tau=[1,2]", "--json")
    assert f"warning: {json.loads(printed)['notes'][0]}" in message
    with pytest.warns(UserWarning, match="never changes sign"):
        assert np.isnan(float(ngtui.run(tau=[1, 2]).calc("crossing(tau, tau)")))


def test_an_answer_is_saved_drawn_and_used_like_a_result():
    result = ngtui.run(**SETTINGS, network=["complete", "er"])
    answer = result.calc(f"mean({SLOPE}, network)")
    assert isinstance(answer, ngtui.Result)
    answer.save("slopes.csv")
    rows = list(csv.DictReader(Path("slopes.csv").read_text().splitlines()))
    assert [float(row["value_err"]) for row in rows] == answer.values["value_err"].tolist()
    assert (rows[0]["n"], rows[0]["formula"], "degree" in rows[0]) == ("100", f"mean({SLOPE}, network)", False)
    assert answer.to_xarray()["value"].dims == ("tau",)
    assert answer.plot().axes[0].lines[0].get_ydata() == pytest.approx(answer.values["value"])
    assert float(answer.calc("mean(value)")) == pytest.approx(float(result.calc(f"mean({SLOPE})")))
    difference = answer.calc("value(tau=2) - value(tau=1)")
    assert float(difference) == pytest.approx(np.diff(answer.values["value"])[0])
    assert difference.values["value_err"] > 0


def test_an_unfinished_folder_states_the_replicas_that_it_has(cli):
    ngtui.run(**SETTINGS, out="scan")
    manifest = Path("scan/ngtui.json")
    manifest.write_text(manifest.read_text().replace('"replicas": 8', '"replicas": 50'))
    record = json.loads(cli("calc", "scan", SLOPE, "--json")[1])
    assert (record["error_method"], record["complete"]) == ("a jackknife over 8 replicas", False)
    assert "unfinished" in record["notes"][0]
    assert record["values"]["value_err"] == pytest.approx(ngtui.run(**SETTINGS).calc(SLOPE).values["value_err"])
