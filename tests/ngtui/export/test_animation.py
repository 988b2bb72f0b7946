"""A run as a GIF, read back with Pillow."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from PIL import Image, ImageSequence

import ngtui
from engine.game.sides import AB, A, B
from ngtui.export import animation, files
from ngtui.export.agent_panels import FILLS
from ngtui.export.scene import opening_scene
from ngtui.presets import library
from tests.support.explorer import exploring, until


@pytest.fixture(autouse=True)
def few_frames(monkeypatch):
    monkeypatch.setattr(animation, "FRAMES", 6)


def shares_painted(path):
    """By frame: how the area in the three colours, left of the curves, is divided among A, undecided and B."""
    shares = []
    with Image.open(path) as gif:
        for frame in ImageSequence.Iterator(gif):
            pixels = np.asarray(frame.convert("RGB"))[45:400, : gif.width * 54 // 100]
            areas = np.array([(abs(pixels - 255 * FILLS[state]).max(axis=2) < 9).sum() for state in (A, AB, B)])
            shares.append(areas / areas.sum())
    return np.array(shares)


def record_of(path):
    with Image.open(path) as gif:
        return json.loads(gif.info["comment"])


@pytest.mark.parametrize("settings", [{"method": "agents", "seed": 5, "n": 200}, {"method": "meanfield"}])
def test_each_frame_paints_the_run_at_its_time(settings):
    result = ngtui.run(alpha=0.4, t_max=15, samples=6, **settings)
    result.save("run.gif")
    densities = np.column_stack([result.values[name] for name in ("n_a", "n_ab", "n_b")])
    assert shares_painted("run.gif") == pytest.approx(densities, abs=0.015)


def test_a_graph_from_python_goes_over_to_a_whatever_its_names():
    names = [r"$\nonsense{$", "李小龍", "a\nb", *"defghij"]
    result = ngtui.run(method="agents", network=nx.cycle_graph(names), alpha=0.9, tau=1, t_max=30)
    result.save("run.gif")
    assert shares_painted("run.gif")[[0, -1]].argmax(axis=1).tolist() == [1, 0]  # the first message is at t = 0
    with pytest.raises(ngtui.InputError, match="overwrite=True"):
        result.save("run.gif")


def test_of_a_scan_the_opening_cell_is_played_and_named(cli):
    status, _, notes = cli("export", "domains", "run.gif", "n=400", "alpha=[0.1,0.2]", "t_max=5")
    assert (status, "α = 0.1. Add alpha=VALUE for another" in notes) == (0, True)
    assert record_of("run.gif")["parameters"]["alpha"] == 0.1
    assert shares_painted("run.gif")[-1].min() > 0.05


def test_a_threshold_is_played_at_its_critical_value():
    critical = float(ngtui.run(measure="threshold", nu=0.25).values["critical"])
    assert opening_scene(library.load("pulses-or-drip")).point["alpha"] == pytest.approx(critical)


def test_without_the_plot_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(files, "find_spec", lambda name: None)
    status, _, message = cli("export", "karate", "run.gif")
    assert (status, "[plot]" in message, Path("run.gif").exists()) == (2, True, False)


async def test_the_explorer_exports_the_cell_that_it_plays():
    Path("secret").mkdir()
    Path("secret/ring.txt").write_text("a b\nb c\nc d\nd a\n")
    settings = {"method": "agents", "network": "secret/ring.txt", "alpha": [0.1, 0.2], "independent": True}
    async with exploring(**settings) as (app, pilot):
        app.session.move("alpha", 1)
        await pilot.press("n", "e", *"run.gif", "enter")
        await until(app, "Wrote run.gif")
    parameters = record_of("run.gif")["parameters"]
    assert (parameters["alpha"], parameters["seed"], parameters["network"]) == (0.2, 2, "ring.txt")


def test_a_folder_is_not_played_on_a_network_that_has_changed(cli):
    Path("ring.txt").write_text("a b\nb c\nc d\nd a\n")
    ngtui.run(method="agents", network="ring.txt", alpha=[0.1, 0.2], independent=True, t_max=2, out="out")
    result = ngtui.run("out")
    Path("ring.txt").write_text("a b\nb c\nc a\n")
    for cell in ([], ["alpha=0.2"]):
        status, _, errors = cli("export", "out", "run.gif", *cell)
        assert (status, "ring.txt is gone or has changed" in errors) == (2, True)
    with pytest.raises(ngtui.InputError, match="has changed"):
        result.save("run.gif")
    assert not Path("run.gif").exists()
