import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.models.meanfield import jumps
from ngtui.figures.formula import evaluate
from ngtui.presets import library

QUICK = ["fig2", "fig3a", "fig4a", "fig7", "fig8", "fig9a", "fig10a", "fig11", "fig12", "sm11"]


def test_the_papers_mean_field_claims_hold(cli):
    status, output, _ = cli("verify", *QUICK, "--json")
    assert status == 0
    assert sum(finding["verdict"] == "ok" for finding in json.loads(output)) > 25


def test_a_wrong_model_fails(cli, monkeypatch):
    right = jumps.density_maps
    monkeypatch.setattr(
        jumps, "density_maps", lambda cells: right(replace(cells, setup=cells.setup.at({"scheme": "implicit"})))
    )
    status, output, _ = cli("verify", "fig2")
    assert status == 1
    assert "MISS" in output


def test_the_mean_field_rows_of_table_3(cli):
    text = library.bundled()["table3"].read_text().replace("[parameters]", '[parameters]\ncase = ["MFE"]')
    Path("rows.toml").write_text(text)
    status, output, _ = cli("verify", "rows.toml", "--full", "--json")
    assert (status, [finding["tolerance"] for finding in json.loads(output)]) == (0, [0.01] * 9)
    Path("rows.toml").write_text(text.replace("0.418", "0.438"))
    assert cli("verify", "rows.toml", "--full")[0] == 1


@pytest.fixture
def costs():
    return ngtui.run(measure="cost", scheme=["explicit", "implicit"], tau=[1, 1.6, 3.3])._snapshot


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("messages(scheme='implicit', tau=1.5)", 9),
        ("mean(1 < tau < 3 and messages > 8)", 1 / 6),
        ("max(diff(messages, tau))", 3),
        ("min(max(messages, tau)) * -2", -16),
        ("max(where(success == 0, tau))", 3.3),
        ("mean(where(tau > 9, tau))", np.nan),
    ],
)
def test_formulas(costs, formula, value):
    assert evaluate(formula, costs) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    "formula", ["messages", "open('x')", "tau.max()", "n_a", "(", "[1]", "2 ** 3", "mean(tau, nu)"]
)
def test_a_formula_is_no_program(costs, formula):
    with pytest.raises(InputError):
        evaluate(formula, costs)
