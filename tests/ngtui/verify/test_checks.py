import json
from dataclasses import replace
from pathlib import Path

from engine.models.meanfield import jumps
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
