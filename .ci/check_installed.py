"""The installed package finds its presets, its games and its stylesheet."""

import asyncio
from pathlib import Path

import ngtui
from ngtui.app.explorer import Explorer
from ngtui.app.session import Session
from ngtui.drawing.style import TerminalStyle
from ngtui.presets import library
from ngtui.scans import Resources


async def open_explorer():
    preset = library.load("fig8")
    async with Explorer(Session(preset, preset), TerminalStyle(), Resources()).run_test() as pilot:
        assert pilot.app.query_one("Hints").size.height == 1


assert "installed" in library.bundled()["fig2"].parts
assert not (Path(ngtui.__file__).parents[1] / "presets").exists()  # another project owns that name
assert ngtui.run("fig2", measure="cost", tau=2.2, scheme="explicit").values["messages"] == 15
assert all(Path(table).is_file() for table in library.load("karate-factions").experiment.files)
assert ngtui.run(game="voter", measure="cost").values["messages"] == 2
asyncio.run(open_explorer())
print("The installed package works.")
