"""Many names in the explorer, in sentences and in figures."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from engine.basics.control import Control
from engine.game.sides import AB, COMMITTED, A, B
from engine.models.agents.many_names.inventories import NO_NAME, SEVERAL_NAMES
from ngtui.drawing.agents.bands import draw_bands
from ngtui.drawing.agents.lattice import draw_lattice
from ngtui.drawing.draw import draw
from ngtui.drawing.style import TerminalStyle
from ngtui.export.printing.panels import draw_shares
from ngtui.figures.build import panels
from ngtui.live.name_colours import COLOURS, EMPTY, FIRST_COLOUR, NameColours
from ngtui.live.trace import Trace
from tests.support.explorer import exploring, screen_text, until
from tests.support.summaries import computed, summary_of

MANY = {"method": "agents", "names": "unlimited", "n": 100}


async def test_the_pane_shows_the_three_curves_and_then_the_other_views():
    async with exploring(**MANY, fields=0, network="lattice", size=(80, 24)) as (app, pilot):
        for words in ("total words", "distinct words", "success rate", "names in use"):
            await until(app, words)
        await pilot.press("p", "m")
        await until(app, "two names only")
        await pilot.press("v")
        await until(app, "other name")
        await pilot.press("v")
        await until(app, "one name")
        await pilot.press("v")
        await until(app, "total words")
        app.attempt(lambda: app.session.nudge("names", 1))
        await until(app, "undecided")
        assert app.session.experiment["names"] == 2
        app.attempt(lambda: app.session.nudge("names", -1))
        await until(app, "total words")


async def test_a_low_pane_still_has_all_three_curves():
    async with exploring(**MANY, measure="consensus", alpha=[0.01, 0.02], size=(80, 24)) as (app, _):
        await until(app, "success ")
        assert all(
            f"{words} " in screen_text(app) or f"{words}│" in screen_text(app) for words in ("words", "distinct")
        )


def test_names_keep_their_colours_and_the_last_few_share_none():
    colours, states = NameColours(), np.array([A | COMMITTED, B, AB, AB, B, B, B, B], np.uint8)
    names = np.array([0, 1, NO_NAME, SEVERAL_NAMES, 5, 5, 5 + COLOURS, 5 + 2 * COLOURS])
    codes = colours.codes(states, names).tolist()
    assert codes[:4] == [A | COMMITTED, B, EMPTY, AB]
    assert codes[4] == codes[5] >= FIRST_COLOUR and len(set(codes[5:])) == 3
    assert colours.codes(states[6:], names[6:]).tolist() == codes[6:]


@pytest.mark.parametrize("style", [TerminalStyle(colours=256), TerminalStyle(colours=16), TerminalStyle(True, 0)])
def test_every_name_looks_different_on_a_lattice(style):
    codes = np.array([EMPTY, A, B, AB, *range(FIRST_COLOUR, FIRST_COLOUR + COLOURS)], np.uint8)
    canvas = draw_lattice(np.tile(codes, (len(codes), 1)), 34, 10, style, by_name=True)
    assert len(set(canvas.rows[0][: len(codes)])) == len(codes)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"replicas": 6},
        {"alpha": "0:0.02:30"},
        {"measure": "consensus"},
        {"measure": "consensus", "replicas": 6, "max_sweeps": 25},
        {"measure": "equilibrium", "replicas": 12, "transient": 50, "alpha": [0.001, 0.02]},
        {"measure": "equilibrium", "network": "sbm", "by": "group"},
        {"measure": "cost", "n_b0": 0.5, "max_messages": 3},
    ],
)
def test_no_sentence_gives_the_other_names_share_to_b(settings):
    text = " ".join(summary_of(**MANY | {"alpha": 0.001} | settings))
    assert "names = unlimited" in text
    assert not {"B", "B's"} & set(text.replace(",", " ").replace(";", " ").replace(".", " ").split())


def test_no_picture_of_classes_gives_the_other_names_share_to_b():
    preset, result = computed(
        **MANY | {"n": 2000}, measure="equilibrium", network="sbm", by="group", transient=1, alpha=0.01
    )
    trace = Trace(result.experiment, Control(), print)
    trace.extend(1, forget_before=0)
    style, shares = TerminalStyle(colours=256), panels(preset, result)[0]
    for canvas in (
        *(draw(shares, width, 10, style) for width in (34, 70)),
        draw_bands(trace.snapshot(), 70, 10, style),
    ):
        text = " ".join("".join(glyph for glyph, _ in row) for row in canvas.rows)
        assert "other name" in text and "n_A" in text and "B" not in text.split()
    keys = draw_shares(Figure().add_subplot(), shares)
    assert [key.label for key in keys] == ["A", "AB", "other name"]


def test_without_a_medium_the_summary_and_the_figure_are_about_the_words():
    setup, finding = summary_of(**MANY, fields=0, t_max=200)
    assert "from empty inventories" in setup
    assert "the agents hold 100 words, 1 of them distinct" in finding and "n_A" not in finding
    assert "A winning" not in summary_of(**MANY, fields=0, measure="consensus", replicas=3)[1]
    titles = ["total words", "distinct words", "success rate"]
    assert [figure.title for figure in panels(*computed(**MANY, fields=0))] == titles
    assert [figure.title for figure in panels(*computed(**MANY))] == ["densities", *titles]
