"""The browser of presets, files and recent runs. It covers the screen while one is being chosen."""

import asyncio
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from engine.basics import allowance
from engine.basics.text import printable
from ngtui.app.browser import rows, timing
from ngtui.app.session import moved_index
from ngtui.app.widgets.bars import hint_line
from ngtui.app.widgets.text_field import TextField
from ngtui.app.workbench import Workbench
from ngtui.background import in_thread
from ngtui.presets import library
from ngtui.presets.groups import best_match, grouped
from ngtui.presets.library import Entry

_MOVES = {"down": 1, "up": -1, "pagedown": 10, "pageup": -10}
_SIDE_BY_SIDE_FROM = 130


def open_browser(app: Workbench) -> None:
    app.clear_notifications()
    app.push_screen(PresetBrowser(app))


class PresetBrowser(ModalScreen[None]):
    DEFAULT_CSS = """
    PresetBrowser {
        background: $background;
        #search-bar { height: 1; background: $panel; }
        #search-bar Static { width: auto; padding: 0 1; text-style: bold; color: $accent; }
        #search-bar Input, #search-bar Input:focus {
            display: block; width: 1fr; background: $panel; background-tint: $panel 0%;
        }
        #search-bar Input > .input--placeholder { color: $faint; }
        #choice { height: 1fr; }
        #entries {
            height: 1fr; max-height: 100%; border: none; padding: 0 0 0 1; background: $background;
            text-wrap: nowrap; text-overflow: clip; overflow-y: scroll;
            scrollbar-size-vertical: 1; scrollbar-background: $background; scrollbar-color: $rule;
        }
        #entries > .option-list--option-disabled { color: $accent; }
        #entries > .option-list--option-highlighted {
            color: $foreground; background: $block-cursor-background; text-style: $block-cursor-text-style;
        }
        #details { height: 8; max-height: 40%; padding: 0 1; border-top: solid $rule; }
        #browser-hints { height: 1; padding: 0 1; }
        .side-by-side { layout: horizontal; }
        .side-by-side #entries { width: 88; }
        .side-by-side #details {
            width: 1fr; height: 100%; max-height: 100%; padding: 1 2; border-top: none; border-left: solid $rule;
        }
    }
    """
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss"),
        Binding("enter", "choose", priority=True),
        *(Binding(key, f"move({steps})", priority=True) for key, steps in _MOVES.items()),
    ]

    def __init__(self, explorer: Workbench) -> None:
        super().__init__()
        self._explorer, self._style = explorer, explorer.style
        self._open_source = explorer.session.preset.source
        self._listing = asyncio.wrap_future(
            in_thread("ngtui-presets", lambda: library.listing() + library.recent_runs())
        )
        self._rows: list[Entry | None] = []
        """What each line of the list stands for; None is a heading."""
        self._filled_for: tuple[str, int] | None = None
        self._early_moves: list[tuple[str, int]] = []
        """The steps that were asked for before the list was there, each with the search at the time."""
        self._timings: dict[str, str] = {}
        self._timing_under_way = False
        self.search = TextField(placeholder="search")
        self._list, self._details = OptionList(id="entries"), Static(id="details")
        self._list.can_focus = False

    def compose(self) -> ComposeResult:
        yield Horizontal(Static("Open"), self.search, id="search-bar")
        yield Container(self._list, self._details, id="choice")
        arrows = "arrows" if self._style.ascii else "↑↓"
        hints = ("type", "to search, or a path"), (arrows, "choose"), ("enter", "open"), ("esc", "close")
        yield Static(hint_line(hints), id="browser-hints")

    def on_mount(self) -> None:
        self._listing.add_done_callback(lambda _: self.call_later(self._fill))

    def on_resize(self, event: events.Resize) -> None:
        self.query_one("#choice").set_class(event.size.width >= _SIDE_BY_SIDE_FROM, "side-by-side")
        self.call_after_refresh(self._fill)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._fill()

    @property
    def chosen(self) -> Entry | None:
        return None if self._list.highlighted is None else self._rows[self._list.highlighted]

    def _fill(self) -> None:
        """Bring the list up to date with the search and the width, unless it is so already."""
        query, width = self.search.value, max(self._list.scrollable_content_region.width, 40)
        if not self._listing.done() or (query, width) == self._filled_for:
            return
        kept = self.chosen if self._filled_for and self._filled_for[0] == query else None
        self._filled_for, self._rows, options = (query, width), [], []
        for heading, members in grouped(self._listing.result(), query).items():
            self._rows += [None, *members]
            names = rows.name_width(members)
            options.append(Option(Content(heading), disabled=True))
            options += [
                Option(rows.row(entry, names, width, entry.source == self._open_source, self._style))
                for entry in members
            ]
        self._list.set_options(options)
        entries = [entry for entry in self._rows if entry]
        if not kept and not query.strip():
            kept = next((entry for entry in entries if entry.source == self._open_source), None)
        self._highlight(kept or best_match(entries, query))
        early, self._early_moves = self._early_moves, []
        for searched, steps in early:
            if searched == query:
                self.action_move(steps)

    def _highlight(self, entry: Entry | None) -> None:
        self._list.highlighted = self._rows.index(entry) if entry else None
        self.call_after_refresh(self._scroll_to_chosen)
        self._describe()

    def _scroll_to_chosen(self) -> None:
        """Keep two lines visible on each side of the chosen one, which also brings the first heading into view."""
        if (line := self._list.highlighted) is not None:
            top = min(max(self._list.scroll_y, line + 3 - self._list.size.height), line - 2)
            self._list.scroll_to(y=top, animate=False, immediate=True)

    def action_move(self, steps: int) -> None:
        if not self._listing.done():  # waiting here would hold up all keys, escape included
            self._early_moves.append((self.search.value, steps))
            return
        self._fill()
        if chosen := self.chosen:
            entries = [entry for entry in self._rows if entry]
            self._highlight(entries[moved_index(entries.index(chosen), steps, len(entries), wrap=abs(steps) == 1)])

    def _describe(self) -> None:
        if not (entry := self.chosen):
            self._details.update(Content("Nothing matches. Enter opens it as the path of a file or a result folder."))
            return
        self._details.update(rows.details(entry, self._timings.get(entry.source, "…"), self._style))
        if entry.source not in self._timings and not self._timing_under_way:
            self._timing_under_way = True
            self.run_worker(self._time(entry))

    async def _time(self, entry: Entry) -> None:
        """Only one entry is timed at a time, so that those which the cursor merely passes are skipped."""
        self._timings[entry.source] = await asyncio.wrap_future(
            in_thread("ngtui-timing", partial(self._timing_of, entry))
        )
        self._timing_under_way = False
        self._describe()

    def _timing_of(self, entry: Entry) -> str:
        if not entry.experiment:
            return ""
        try:
            if entry.origin == "run":
                return timing.run_state(entry.experiment, Path(entry.source))
            return timing.estimate(entry.experiment, self._explorer.resources.workers or allowance.cpus())
        except Exception as error:  # merely passing an entry must never cost the user's edits
            return f"unknown, through a fault in ngtui ({printable(f'{type(error).__name__}: {error}')})"

    async def action_choose(self) -> None:
        await asyncio.shield(self._listing)
        self._fill()
        self._open_chosen()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self._open_chosen()

    def _open_chosen(self) -> None:
        source = self.chosen.source if self.chosen else self.search.value.strip()
        if source and self.is_active:
            self.dismiss()
            self._explorer.open_source(source)
