"""The browser of presets, files and recent runs. It covers the screen while one is being chosen."""

import asyncio
from functools import partial
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from ngtui.app.browser import rows, timing
from ngtui.app.host import off_loop
from ngtui.app.session import moved_index
from ngtui.app.widgets.bars import hint_line
from ngtui.app.widgets.text_field import TextField
from ngtui.app.workbench import Workbench
from ngtui.presets import library
from ngtui.presets.groups import best_match, grouped
from ngtui.presets.library import Entry

_MOVES = {"down": 1, "up": -1, "pagedown": 10, "pageup": -10}


class PresetBrowser(ModalScreen[None]):
    CSS_PATH = "screen.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (130, "wide")]  # noqa: RUF012
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss"),
        Binding("enter", "choose", priority=True),
        *(Binding(key, f"move({steps})", priority=True) for key, steps in _MOVES.items()),
    ]

    def __init__(self, explorer: Workbench) -> None:
        super().__init__()
        self._explorer, self._style, self._open_source = explorer, explorer.style, explorer.session.preset.source
        self._listing = off_loop(lambda: library.listing() + library.recent_runs())
        self._rows: list[Entry | None] = []
        """What each line of the list stands for; None is a heading."""
        self._filled_for: tuple[str | None, int] = None, 0
        self._moves: list[tuple[str, int]] = []
        """The steps that are still to be taken, each with the search at the time. The list may be slow to come."""
        self._timings: dict[str, str] = {}
        self._timing: asyncio.Future[str] | None = None
        self.search = TextField(placeholder="search")
        self._list, self._details = OptionList(id="entries"), Static(id="details")
        self._list.can_focus = False

    def compose(self) -> ComposeResult:
        yield Horizontal(Static("Open"), self.search, id="search-bar")
        yield Container(self._list, self._details, id="choice")
        hints = ("type", "to search, or a path"), ("↑↓", "choose"), ("enter", "open"), ("esc", "close")
        yield Static(hint_line(hints, self._style.ascii), id="browser-hints")

    def on_mount(self) -> None:
        self._listing.add_done_callback(lambda _: self.call_later(self._update))

    def on_resize(self) -> None:
        self.call_after_refresh(self._update)

    @property
    def chosen(self) -> Entry | None:
        return None if self._list.highlighted is None else self._rows[self._list.highlighted]

    @on(Input.Changed)
    def _update(self) -> None:
        """Bring the list up to date with the search, the width and the keys."""
        if not self._listing.done():
            return
        query, width = self.search.value, max(self._list.scrollable_content_region.width, 40)
        chosen = self.chosen if query == self._filled_for[0] else None
        if (query, width) != self._filled_for:
            self._fill(query, width)
        entries = [entry for entry in self._rows if entry]
        if not chosen and not query.strip():
            chosen = next((entry for entry in entries if entry.source == self._open_source), None)
        if chosen := chosen or best_match(entries, query):
            for steps in (steps for searched, steps in self._moves if searched == query):
                chosen = entries[moved_index(entries.index(chosen), steps, len(entries), wrap=abs(steps) == 1)]
            self._list.highlighted = self._rows.index(chosen)
            self.call_after_refresh(self._scroll_to_chosen)
        self._moves.clear()
        self._describe()

    def _fill(self, query: str, width: int) -> None:
        self._filled_for, self._rows, options = (query, width), [], []
        for heading, members in grouped(self._listing.result(), query).items():
            self._rows += [None, *members]
            options.append(Option(Content(heading), disabled=True))
            options += map(Option, rows.rows(members, width, self._open_source, self._style))
        self._list.set_options(options)

    def _scroll_to_chosen(self) -> None:
        """Keep two lines visible on each side of the chosen one, which also brings the first heading into view."""
        if (line := self._list.highlighted) is not None:
            top = min(max(self._list.scroll_y, line + 3 - self._list.size.height), line - 2)
            self._list.scroll_to(y=top, animate=False, immediate=True)

    def action_move(self, steps: int) -> None:
        self._moves.append((self.search.value, steps))
        self._update()

    @work(exclusive=True)
    async def _describe(self) -> None:
        if not (entry := self.chosen):
            self._details.update(Content("Nothing matches. Enter opens it as the path of a file or a result folder."))
            return
        if entry.source not in self._timings:
            self._details.update(rows.details(entry, "…", self._style))
            if self._timing:  # one at a time, so that entries which the cursor merely passes are skipped
                await asyncio.shield(self._timing)
            self._timing = off_loop(partial(timing.of_entry, entry, self._explorer.resources.workers))
            self._timings[entry.source] = await asyncio.shield(self._timing)
        self._details.update(rows.details(entry, self._timings[entry.source], self._style))

    @on(OptionList.OptionSelected)
    async def action_choose(self) -> None:
        await asyncio.shield(self._listing)
        self._update()
        source = self.chosen.source if self.chosen else self.search.value.strip()
        if source and self.is_active:
            self.dismiss()
            self._explorer.attempt(lambda: self._explorer.session.open(library.load(source)))
