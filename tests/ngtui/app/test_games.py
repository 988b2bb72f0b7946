"""Games from files in the explorer."""

import shutil
from pathlib import Path

import pytest

from engine.experiment.games.library import bundled_file
from ngtui.app.game_watch import GameWatch
from tests.support.explorer import exploring, paste, screen_text, until


async def test_a_games_parameters_are_listed_nudged_and_scanned():
    async with exploring(game="moderates", measure="cost") as (app, pilot):
        await until(app, "stubbornness")
        await pilot.press("=")
        await paste(pilot, "stubbornness=0.2")
        await pilot.press("enter", "right")
        assert app.session.experiment["stubbornness"] == 0.21
        await pilot.press("a")
        await until(app, lambda: app.job.complete and "stubbornness" in app.job.snapshot().axes)
        app.attempt(lambda: app.session.nudge("game", 1))
        await until(app, "prestige")
        assert app.session.experiment.given == {"game": "voter", "measure": "cost"}
        await pilot.press("u")
        await until(app, "stubbornness")


async def test_an_edited_file_is_reloaded_and_a_broken_one_changes_nothing():
    shutil.copy(bundled_file("moderates"), mine := Path("mine.toml"))
    text = mine.read_text()
    async with exploring(game="mine.toml", stubbornness=0.4, moderation=0.1, size=(100, 70)) as (app, pilot):
        await pilot.press("G")
        await until(app, "(1 − stubbornness) n_A n_AB")
        mine.write_text(text.replace("1 - stubbornness", "stubbornness / 4").replace("moderation", "doubt"))
        await until(app, "0.25 stubbornness n_A n_AB")
        reloaded = app.session.experiment
        assert (reloaded["stubbornness"], reloaded["doubt"], "moderation" in reloaded.given) == (0.4, 0, False)
        await pilot.press("escape")
        await until(app, lambda: app.density.frame.point == reloaded)
        mine.write_text(text.replace("A + AB -> A + A", "A + C -> A + A"))
        await until(app, "line 9")
        assert app.session.experiment is reloaded


def test_a_file_counts_as_changed_once_it_has_stopped_changing():
    (path := Path("mine.toml")).write_text("a")
    (watch := GameWatch()).watch([str(path)])
    seen = []
    for text in (None, "ab", "abc", None, None):
        if text:
            path.write_text(text)
        seen.append(bool(watch.changed()))
    path.unlink()
    assert [*seen, bool(watch.changed()), bool(watch.changed())] == [False, False, False, True, False, False, False]


@pytest.mark.parametrize(
    "settings",
    [
        {"source": "critical-games", "nu": [0.3, 0.6]},
        {"source": "moderates", "stubbornness": "0:0.5:3"},
        {"game": "bilingual", "measure": "threshold", "solve": "prestige", "max_messages": 50},
        {"game": "voter", "method": "agents", "network": "lattice", "n": 100, "by": "state", "flip": [0, 0.1]},
        {"game": "moderates", "measure": "equilibrium", "by": "state", "alpha": "0:1:9", "moderation": "0:1:9"},
        {"game": "moderates", "measure": "orbits", "tau": "1:4:9"},
    ],
)
async def test_every_view_works(settings):
    async with exploring(**settings) as (app, pilot):
        await until(app, lambda: app.job.complete)
        for key in ("v", "w", "m", "t", "v", "right", "w", "v", "G", "escape"):
            await pilot.press(key)
            assert "fault" not in screen_text(app)
        await until(app, lambda: app.density.frame.point == app.played_point and app.density.frame.point.games)
