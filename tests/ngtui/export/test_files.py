import csv
import json
import os
import stat
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from PIL import Image

import ngtui
from engine.store.files import replacing
from engine.store.lock import Lock
from ngtui.drawing.colours import ON_PAPER, colour
from ngtui.export.files import GRAPH_FORMATS

SCAN = ["measure=cost", "tau=[1,2,3.3]", "alpha=0.2:0.4:5", "scheme=[explicit,implicit]"]


@pytest.fixture
def stored(cli):
    assert cli("run", *SCAN, "--out=out")[0] == 0
    return ngtui.run("out")


def test_data_formats_hold_the_numbers_and_their_origin(cli, stored):
    assert [cli("export", "out", f"a.{kind}")[0] for kind in ("csv", "npz", "nc", "json")] == [0] * 4
    messages = stored.values["messages"]
    with Path("a.csv").open() as file:
        rows = list(csv.DictReader(file))
    np.testing.assert_equal([float(row["messages"] or "nan") for row in rows], messages.ravel())
    assert [rows[3][name] for name in ("tau", "alpha", "scheme", "seed", "ngtui_version")] == [
        "1.0",
        "0.25",
        "implicit",
        "1",
        ngtui.__version__,
    ]
    np.testing.assert_equal(np.array(json.loads(Path("a.json").read_text())["values"]["messages"], float), messages)
    with np.load("a.npz") as arrays:
        np.testing.assert_equal(arrays["messages"], messages)
        assert json.loads(str(arrays["metadata"]))["axes"] == ["tau", "alpha", "scheme"]
    with xarray.open_dataset("a.nc") as dataset:
        assert dataset["messages"].sel(tau=2, alpha=0.3, scheme="explicit") == 12
        assert json.loads(dataset.attrs["parameters"])["max_messages"] == 10000
        assert dataset.equals(stored.to_xarray())


def test_pictures_show_the_curves_and_their_origin(cli, stored):
    assert [cli("export", "out", f"a.{kind}")[0] for kind in ("png", "svg", "pdf")] == [0] * 3
    pixels = np.asarray(Image.open("a.png").convert("RGB"))[:-250]  # above the legend
    assert all((pixels == colour(role, ON_PAPER)).all(axis=2).sum() > 200 for role in "01")
    assert json.loads(Image.open("a.png").info["Description"])["parameters"]["measure"] == "cost"
    assert all(ngtui.__version__.encode() in Path(name).read_bytes() for name in ("a.svg", "a.pdf"))


def test_a_plot_carries_the_hyperbola():
    (line,) = ngtui.run("fig3a", quick=True).plot().axes[0].lines
    nu, alpha = line.get_data()
    assert np.nanmax(abs(nu * alpha - 0.123745)) < 1e-3


def test_nothing_is_overwritten_unasked(cli, stored):
    Path("a.csv").write_text("precious")
    status, _, errors = cli("export", "out", "a.csv")
    assert (status, Path("a.csv").read_text()) == (2, "precious")
    assert "--force" in errors
    assert cli("export", "out", "a.csv", "--force")[0] == 0
    assert Path("a.csv").read_text() != "precious"


@pytest.mark.parametrize(("package", "name", "extra"), [("matplotlib", "a.png", "plot"), ("xarray", "a.nc", "netcdf")])
def test_a_missing_extra_names_its_command(cli, stored, monkeypatch, package, name, extra):
    monkeypatch.setitem(sys.modules, package, None)
    status, _, errors = cli("export", "out", name)
    assert status == 2
    assert f'pip install ".[{extra}]"' in errors


def test_users_words_stay_words(cli):
    text = 'title = "[bold]$\\\\frac{$\\u001b[2J"\n[parameters]\nmeasure = "cost"\n'
    text += '[cases]\n"=SUM(A1)" = { tau = 1 }\n"[/x]$_$" = { tau = 2 }\n'
    Path("odd.toml").write_text(text)
    status, output, _ = cli("run", "odd.toml")
    assert status == 0
    assert "[bold]" in output
    assert "\x1b" not in output
    assert cli("export", "odd.toml", "a.svg")[0] == cli("export", "odd.toml", "a.csv")[0] == 0
    with Path("a.csv").open() as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444], ids=oct)
def test_an_overwritten_file_keeps_its_permissions_and_its_link(cli, stored, mode):
    Path("paper").mkdir()
    (file := Path("paper/data.csv")).write_text("old")
    file.chmod(mode)
    Path("a.csv").symlink_to(file)
    assert cli("export", "out", "a.csv", "--force")[0] == 0
    assert (Path("a.csv").is_symlink(), stat.S_IMODE(file.stat().st_mode)) == (True, mode)
    assert "messages" in file.read_text()


def test_a_replacement_is_private_while_it_is_written_and_a_new_file_is_as_any_other():
    Path("old").touch()
    with replacing(Path("old")) as partial:
        assert stat.S_IMODE(partial.stat().st_mode) == 0o600
    with replacing(Path("new")) as partial:
        partial.write_text("text")
    assert Path("new").stat().st_mode == Path("old").stat().st_mode


@pytest.mark.parametrize("target", ["pipe", "out", "a.csv", "missing/a.csv"])
def test_a_link_that_leads_to_no_ordinary_file_is_refused(cli, stored, target):
    os.mkfifo("pipe")
    Path("a.csv").symlink_to(target)
    status, _, errors = cli("export", "out", "a.csv", "--force")
    assert (status, "Choose another path" in errors) == (2, True)
    assert Path("a.csv").is_symlink() and Path("pipe").is_fifo()


def test_the_answer_of_a_formula_is_saved_as_data_but_not_as_a_network():
    answer = ngtui.run(method="agents", network="karate", by="node", samples=2, t_max=1, replicas=10).calc("2 * n_a")
    for end in ("csv", "json", "npz", "nc"):
        answer.save(f"a.{end}")
        assert Path(f"a.{end}").stat().st_size
    for end in GRAPH_FORMATS:
        with pytest.raises(ngtui.InputError, match="Save the result that calc was called on"):
            answer.save(f"a.{end}")


def test_a_folder_that_is_being_written_is_not_called_damaged(cli, stored):
    for file in Path("out").glob("*.batches"):
        file.unlink()
    writer = Lock(Path("out"))
    errors = cli("export", "out", "a.json")[2]
    writer.release()
    assert "still being written" in errors
    assert "damaged" not in errors + Path("a.json").read_text()
    assert "ngtui run completes it" in cli("export", "out", "b.json")[2]
