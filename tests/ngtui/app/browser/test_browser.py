"""The preset browser, and the listing behind it."""

import json
import re
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from engine.store.lock import Lock
from ngtui.app.browser import timing
from ngtui.app.browser.rows import rows
from ngtui.app.browser.screen import PresetBrowser
from ngtui.drawing.style import TerminalStyle
from ngtui.presets import library
from ngtui.presets.groups import best_match, group_of, grouped
from tests.support.explorer import exploring, paste, screen_text, until


def names(query=""):
    return {heading: [entry.name for entry in found] for heading, found in grouped(library.listing(), query).items()}


def test_groups_follow_the_paper_and_take_in_new_presets():
    Path("fig3z.toml").write_text("[parameters]\n")
    ends = [(members[0], members[-1]) for members in names().values()]
    assert ends[:5] == [("fig2", "fig6h"), ("fig7", "table3"), ("fig12", "fig12"), ("sm2", "sm10"), ("sm11", "sm19")]
    assert list(names())[5:] == [group_of("a-later-preset", "bundled"), "Your files"]
    assert names()["Your files"] == ["fig3z"]


def test_every_preset_is_found_by_its_name_and_networks_without_their_accents():
    entries = library.listing()
    for entry in entries:
        found = [each for members in grouped(entries, entry.name.upper()).values() for each in members]
        assert best_match(found, entry.name.upper()) == entry
    assert list(names("erdos-renyi shift").values()) == [["sm13", "sm14", "sm15"]]


@pytest.mark.parametrize("style", [TerminalStyle(), TerminalStyle(ascii=True)], ids=["unicode", "ascii"])
@pytest.mark.parametrize("width", [58, 78, 86])
def test_rows_fit_and_differ_by_more_than_their_names(width, style):
    for members in grouped(library.listing()).values():
        lines = list(rows(members, width, None, style))
        assert {line.cell_length for line in lines} == {width}
        assert len({line.plain.split(maxsplit=1)[1] for line in lines}) == len(lines)


def test_the_last_column_lines_up_where_there_is_room():
    members = grouped(library.listing())["Supplement: time shift"]
    members[0] = replace(members[0], title="A title that is longer than the others")
    lines = rows(members, 86, None, TerminalStyle())
    assert len({line.plain.rindex(entry.setup) for line, entry in zip(lines, members, strict=True)}) == 1


def test_the_estimate_follows_the_workers_and_the_measured_time():
    table = library.load("table3").experiment
    seconds = [float(timing.estimate(table, workers).split()[1]) for workers in (2, 8)]
    assert 71 / 2 < seconds[0] < 71 * 2  # docs/performance.md
    assert seconds[1] == pytest.approx(seconds[0] / 4, abs=1)
    one_run = library.load("domains").experiment.override({"n": 10**6, "t_max": 1000})
    assert timing.estimate(one_run, 64).endswith("with 1 worker")
    assert "network" in timing.estimate(one_run.override({"network": "absent.csv"}), 1)


async def test_every_preset_can_be_highlighted_and_opened(monkeypatch):
    async with exploring("fig2", (80, 24)) as (app, pilot):
        # Computing them is tested elsewhere.
        monkeypatch.setattr(app, "start_scan", lambda **_: None)
        monkeypatch.setattr(app.density, "play", lambda *_, **__: None)
        await pilot.press("slash")
        await until(app, lambda: app.screen.chosen)
        seen = []
        for _ in library.bundled():
            await until(app, lambda: re.search("Time +(under a second|roughly)", screen_text(app)))
            seen.append(app.screen.chosen.source)
            app.screen.action_move(1)
        assert sorted(seen) == sorted(library.bundled())
        await pilot.press("escape")
        for source in seen:
            app.attempt(lambda source=source: app.session.open(library.load(source)))
            assert app.session.preset.source == source


async def test_a_fault_in_an_estimate_does_not_end_the_explorer(monkeypatch):
    monkeypatch.setattr(timing, "estimate", lambda *_: 1 / 0)
    async with exploring("fig8") as (app, pilot):
        await pilot.press("slash")
        await until(app, "ZeroDivisionError")
        await pilot.press(*"fig2", "enter")
        assert app.session.preset.name == "fig2"


def test_runs_are_told_apart_by_what_was_changed_and_know_their_state(cli):
    for scheme in ("implicit", "sequential"):
        assert cli("run", "fig3a", "nu=0.5:1:3", "alpha=0:1:3", f"scheme={scheme}")[0] == 0
    runs = library.recent_runs()
    assert {(run.short_name, run.setup.split()[-1]) for run in runs} == {
        ("fig3a", "scheme=implicit"),
        ("fig3a", "scheme=sequential"),
    }
    experiment, folder = runs[0].experiment, Path(runs[0].source)
    assert timing.run_state(experiment, folder).startswith("finished")
    for file in folder.glob("*.batches"):
        file.unlink()
    assert timing.run_state(experiment, folder).startswith("stopped at 0%")
    lock = Lock(folder)
    assert timing.run_state(experiment, folder).startswith("running in process")
    lock.release()
    printed = cli("presets")[1]
    assert [line for line in printed.splitlines() if line[:1].strip()] == [*names(), "Recent runs"]


def test_the_json_names_and_describes_each_preset(cli):
    first = json.loads(cli("presets", "--json")[1])[0]
    expected = {"name": "fig2", "title": "Campaigns in time", "origin": "bundled", "source": "fig2"}
    assert first.items() >= (expected | {"description": library.load("fig2").description}).items()


async def test_searching_choosing_and_closing():
    async with exploring("fig8", (80, 24)) as (app, pilot):
        await pilot.press("slash")
        await until(app, "With τ_A = 1.0")
        await pilot.press(*"stripe", "down", "down", "down")
        for words in ("complete graph, N = 16000", "Barabási–Albert ⟨k⟩ = 4,", "(51)", "roughly", "with 1 worker"):
            await until(app, words)
        await pilot.press("escape")
        assert not isinstance(app.screen, PresetBrowser)
        assert app.session.preset.name == "fig8"
        await pilot.press("slash", *"fig1", "down", "down", "down", "down", "enter")
        assert app.session.preset.name == "fig11"


async def test_paths_broken_files_and_markup():
    Path("a b").mkdir()
    Path("a b/q=1.toml").write_text("[parameters]\ntau = 3\n")
    Path("broken.toml").write_text("[parameters]\ntau =\n")
    Path("marked.toml").write_text('title = "[b]Mine[/x]"\n[parameters]\n')
    async with exploring("fig8", (60, 18)) as (app, pilot):
        await pilot.press("slash")
        await paste(pilot, "your files")
        await until(app, "line 2")
        assert "[b]Mine[/x]" in screen_text(app)
        await pilot.press("ctrl+u", *"a b/q=1.toml")
        await until(app, "Nothing matches")
        await pilot.press("enter")
        assert app.session.experiment["tau"] == 3


async def test_a_slow_file_system_holds_up_neither_typing_nor_closing(monkeypatch):
    answered = threading.Event()
    monkeypatch.setattr(library, "recent_runs", lambda: answered.wait() and [])
    async with exploring("fig8") as (app, pilot):
        await pilot.press("slash", *"karate", "down")
        await until(app, "karate")
        await pilot.press("escape")
        assert not isinstance(app.screen, PresetBrowser)
        answered.set()
