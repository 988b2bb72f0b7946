import pytest

from engine.basics.errors import RunError
from ngtui import scans
from ngtui.app.scan import map_panel
from ngtui.app.scan.drawing import DisplayOptions, ScanPicture
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.slices import place_of
from ngtui.presets import library
from ngtui.wording.under_cursor import finding
from tests.support.explorer import exploring, screen_text, until

SMALL = {"phi": "0.05:0.95:10", "alpha": "0.3:0.9:7"}


def computed(source, **settings):
    preset = library.load(source).override(settings)
    return preset, scans.complete(scans.prepare(preset.experiment, scans.Resources(1), None))


def test_the_reading_says_who_leads():
    _, snapshot = computed("sm11", phi=[0.1, 0.5, 0.9], alpha=[0.8, 0.80004], tau=1)
    lead = float(snapshot.values["n_a"][2, 0] - snapshot.values["n_b"][2, 0])
    found = [finding(snapshot, "lead", {"phi": index, "alpha": 0})[0] for index in range(3)]
    assert found == [f"B leads by {lead:.3g}", "a tie", f"A leads by {lead:.3g}"]
    assert place_of(snapshot, {"phi": 0, "alpha": 1}, ("phi", "alpha")) == "φ = 0.1, α = 0.80004"


def test_moving_the_cursor_does_not_redraw_the_maps(monkeypatch):
    picture = ScanPicture(*computed("sm11", **SMALL), TerminalStyle(colours=256))
    first = picture.draw({"phi": 0, "alpha": 0, "tau": 0}, DisplayOptions(), 111, 40)
    monkeypatch.setattr(map_panel, "draw_maps", None)
    second = picture.draw({"phi": 5, "alpha": 6, "tau": 2}, DisplayOptions(), 111, 40)
    assert all(words in str(first.canvas) for words in ("▸ τ = 1", "τ = 2", "τ = 4", "Cut at α = 0.3"))
    assert all(words in str(second.canvas) for words in ("▸ τ = 4", "Cut at α = 0.9"))
    assert second.canvas.area[0] > first.canvas.area[0]


@pytest.mark.parametrize("style", [TerminalStyle(colours=256), TerminalStyle(ascii=True, colours=0)])
def test_every_choice_fits_any_room(style):
    picture = ScanPicture(*computed("sm11", **SMALL), style)
    for width, height in ((1, 1), (12, 3), (25, 6), (33, 14), (70, 9), (79, 21), (200, 60)):
        for options in (DisplayOptions(), DisplayOptions(cut="upwards", side_by_side=True)):
            canvas = picture.draw({"phi": 9, "alpha": 6, "tau": 1}, options, width, height).canvas
            assert [len(row) for row in canvas.rows] == [width] * height
            assert str(canvas).isascii() or not style.ascii


async def test_pages_take_clicks_and_the_cut_goes_round():
    async with exploring("sm11", (160, 48), **SMALL) as (app, pilot):
        pane = app.scan
        await until(app, lambda: pane.job.complete and "▸ τ = 1" in screen_text(app))
        left, top, width, _ = pane.picture.canvas.area
        await pilot.click(pane.picture, offset=(1 + left + width + 2, top))
        assert app.session.state.cursor == {"phi": 0, "alpha": 6, "tau": 1}
        await until(app, "Cut at α = 0.9")
        await pilot.press("h")
        await until(app, "Cut at φ = 0.05")
        await pilot.press("h", "b")
        await until(app, lambda: "Cut at" not in screen_text(app) and "▸ τ = 2" not in screen_text(app))
        assert "τ = 2 (2/3)" in screen_text(app)


async def test_what_is_not_a_map_has_no_cut():
    async with exploring("sm11", phi="0.1:0.9:5", alpha=0.5) as (app, pilot):
        await pilot.press("h")
        await until(app, "Only a map can be cut")
        await pilot.press("b")
        await until(app, "Only the pages of a map")


async def test_a_scan_that_fails_says_why(monkeypatch):
    def fail(*_, **__):
        raise RunError("the disk is full.")

    monkeypatch.setattr(scans, "prepare", fail)
    async with exploring("sm11", **SMALL) as (app, _):
        await until(app, "The disk is full.")
        await until(app, lambda: app.scan.heading.parts[1] == "failed")
