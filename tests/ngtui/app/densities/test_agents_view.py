"""The agents as a graph and in bands: the layout, the counts, their drawing, and the key that leads to them."""

import re
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from rich.cells import cell_len

import ngtui
from engine.basics.control import Control
from engine.experiment import Experiment
from engine.game.sides import AB, COMMITTED, STATES, A, B
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP, NodeAttributes
from ngtui.app.densities.other_views import draw_agents
from ngtui.drawing.agents.bands import draw_bands, percent
from ngtui.drawing.agents.diagrams import draw_diagram
from ngtui.drawing.style import TerminalStyle
from ngtui.live import diagram as diagrams
from ngtui.live.class_counts import IN_A_BAND, Band, ClassCounter
from ngtui.live.diagram import diagram_of
from ngtui.live.snapshot import AgentSnapshot
from ngtui.live.trace import Trace
from tests.support.explorer import exploring, screen_text, until

STYLES = [
    TerminalStyle(),
    TerminalStyle(colours=256, light=True),
    TerminalStyle(colours=16),
    TerminalStyle(colours=0),
    TerminalStyle(ascii=True, colours=0),
]


def graph_of(network, **attributes):
    edges = np.array(nx.convert_node_labels_to_integers(network).edges).reshape(-1, 2)
    return replace(Graph.from_edges(len(network), edges), attributes=NodeAttributes(**attributes))


def any_states(count):
    return np.random.default_rng(1).choice(np.array(STATES, np.uint8), count)


def snapshot_at(time, **settings):
    trace = Trace(Experiment().override({"method": "agents", **settings}), Control(), lambda _: None)
    trace.extend(time, 0)
    return trace.snapshot()


def apart(places):
    return np.linalg.norm(places[:, None] - places, axis=2)


@pytest.mark.parametrize("network", [nx.karate_club_graph(), nx.cycle_graph(30), nx.grid_2d_graph(6, 6)])
def test_nodes_lie_as_far_apart_as_their_paths_are_long(network):
    places = diagram_of(graph_of(network), False, Control()).places
    assert np.corrcoef(apart(places).ravel(), nx.floyd_warshall_numpy(network, weight=None).ravel())[0, 1] > 0.8


def test_a_layout_is_remembered_and_comes_out_the_same_again():
    first, again = (diagram_of(graph_of(nx.karate_club_graph()), True, Control()) for _ in range(2))
    diagrams._remembered.clear()
    anew = diagram_of(graph_of(nx.karate_club_graph()), True, Control())
    assert first is again and first is not anew
    assert np.array_equal(first.places, anew.places) and np.array_equal(first.links, anew.links)


def test_groups_stay_together_even_where_links_ignore_them():
    groups = np.arange(90) % 3
    graph = graph_of(nx.gnm_random_graph(90, 300, seed=1), groups=groups, group_names=("x", "y", "z"))
    places = diagram_of(graph, False, Control()).places
    centres = np.array([places[groups == group].mean(axis=0) for group in range(3)])
    assert (np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1) == groups).mean() > 0.95


def test_the_links_drawn_first_hold_the_network_together():
    network = nx.les_miserables_graph()
    links = diagram_of(graph_of(network), False, Control()).links
    assert len(links) == network.number_of_edges()
    assert nx.is_tree(nx.Graph(links[: len(network) - 1].tolist()))


@pytest.mark.parametrize(
    "network",
    [nx.path_graph(2), nx.empty_graph(9), nx.star_graph(40), nx.complete_graph(20), nx.gnm_random_graph(200, 150, 1)],
)
def test_every_node_has_a_sign_of_its_own_for_its_state(network):
    states = any_states(len(network))
    canvas = draw_diagram(diagram_of(graph_of(network), False, Control()), states, 50, 20, STYLES[-1])
    drawn = str(canvas).partition("\n")[2]
    signs = {A: "A", B: "B", AB: "?", A | COMMITTED: "#", B | COMMITTED: "%"}
    assert [drawn.count(sign) for sign in signs.values()] == [(states == state).sum() for state in signs]


def test_a_name_stands_beside_its_own_node_and_stays_text():
    names = ["[bold]Ann[/]", "\x1b[2JBo", "李小龍", "x" * 99, "=1+1"]
    graph, states = graph_of(nx.path_graph(5), names=names), np.array([A, B, AB, A | COMMITTED, B | COMMITTED])
    text = str(draw_diagram(diagram_of(graph, True, Control()), states, 100, 30, TerminalStyle(colours=0)))
    for name, sign in zip(["[bold]Ann[/]", "?[2JBo", "李小龍", "x" * 17 + "…", "=1+1"], "●○?◆◇", strict=True):
        assert f"{sign} {name}" in text or f"{name} {sign}" in text
    assert all(cell_len(line) <= 100 for line in text.splitlines())


@pytest.mark.parametrize("most", [2, 5, 40])
def test_bands_of_degree_count_the_nodes_that_their_names_say(most):
    network, states = nx.barabasi_albert_graph(3000, 2, seed=1), any_states(3000)
    degrees, division = np.array([degree for _, degree in network.degree]), ClassCounter(graph_of(network))
    bands = division.bands(division.count(states), most)
    assert len(bands) <= most and sum(band.size for band in bands) == 3000
    for band in bands:
        limits = [int(limit) for limit in band.name.split("–")]
        members = states[(limits[0] <= degrees) & (degrees <= limits[-1])]
        assert band.shares.tolist() == pytest.approx([(members == state).mean() for state in IN_A_BAND])


def test_the_smallest_groups_are_joined_and_the_ungrouped_are_not_lost():
    groups = np.repeat([0, 1, 3, 4, NO_GROUP], [1, 9, 2, 8, 5])
    division = ClassCounter(graph_of(nx.cycle_graph(25), groups=groups, group_names=tuple("pqrst")))
    counts = division.count(any_states(25))
    sizes = [{band.name: band.size for band in division.bands(counts, most)} for most in (9, 3)]
    assert sizes == [{"p": 1, "q": 9, "s": 2, "t": 8, "no group": 5}, {"q": 9, "t": 8, "3 others": 8}]


def test_a_bar_is_divided_as_its_shares_are():
    snapshot = AgentSnapshot(Band("everyone", 40, np.array([0.1, 0.3, 0.15, 0.4, 0.05])))
    line = next(line for line in str(draw_bands(snapshot, 29, 8, STYLES[-1])).splitlines() if "everyone" in line)
    assert line == "everyone ##AAAAAA...BBBBBBBB%"
    assert [percent(share) for share in (0, 1e-6, 0.5, 1 - 1e-6, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


@pytest.mark.parametrize("settings", [{"network": "karate"}, {"network": "sbm", "groups": 3}, {"n": 500}])
def test_the_agents_on_the_screen_are_those_of_the_seeded_run(settings):
    settings |= {"alpha": 0.2, "committed_a": 0.06, "seed": 7}
    values = ngtui.run(method="agents", t_max=3, samples=2, **settings).values
    assert snapshot_at(3, **settings).everyone.densities == pytest.approx(
        [values[n][-1] for n in ("n_a", "n_ab", "n_b")]
    )


def test_a_complete_graph_too_large_to_tell_agents_apart_has_one_band():
    (band,) = snapshot_at(0.01, n=10**8, committed_b=0.25, alpha=0, n_a0=0.4).bands(10)
    assert (band.size, band.shares[0], band.shares[-1], band.shares.sum()) == (10**8, 0, 0.25, pytest.approx(1))


@pytest.mark.parametrize("style", STYLES)
def test_every_size_and_terminal_is_drawn_within_its_room(style):
    for network in ("karate", "sbm", "ba", "complete"):
        snapshot = snapshot_at(2, network=network, committed_a=0.1)
        for width, height in ((1, 1), (25, 4), (33, 9), (50, 20), (120, 42)):
            canvas, singly = draw_agents(snapshot, False, width, height, style)
            assert singly == (network == "karate" and height > 4)
            assert [len(row) for row in canvas.rows] == [width] * height
            assert not style.ascii or str(canvas).replace("–", "-").isascii()
            assert style.colours or all(ink[:2] == (None, None) for row in canvas.rows for _, ink in row)


async def test_v_leads_through_the_graph_and_its_bands_and_back():
    async with exploring(size=(80, 24), method="agents", network="sbm", n=60, start="groups") as (app, pilot):
        assert "v agents" in screen_text(app)
        assert app.density.frame.snapshot is None  # nobody is counted while nobody looks
        await pilot.press("v", "v")
        await until(app, "[group 2]")
        await pilot.press("v")
        await until(app, lambda: re.search(r"everyone.*\d+%", screen_text(app)))
        await pilot.press("v")
        await until(app, lambda: "everyone" not in screen_text(app) and "v agents" in screen_text(app))


async def test_a_preset_opens_on_the_agents_and_the_mean_field_has_none():
    Path("mine.toml").write_text('format = 1\n[parameters]\nmethod = "agents"\n[view]\nlive = "bands"\n')
    async with exploring("mine.toml") as (app, pilot):
        await until(app, "everyone")
        app.session.edit({"method": "meanfield"})
        app.sync()
        await until(app, lambda: "everyone" not in screen_text(app) and "undecided" in screen_text(app))
        await pilot.press("v", "v")
        assert app.density.view == "densities"
