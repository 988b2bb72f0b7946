"""The pane that lists presets and recent runs."""

import threading
from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from ngtui.app.caption import Caption
from ngtui.drawing.look import Look
from ngtui.presets import library
from ngtui.presets.library import Entry

_GROUPS = {"bundled": "", "yours": "Your files", "run": "Recent runs"}


class PresetPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "stop_searching"),
        Binding("down", "step(1)"),
        Binding("up", "step(-1)"),
    ]

    @dataclass
    class Chosen(Message):
        source: str

    @dataclass
    class Listed(Message):
        entries: list[Entry]

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look, self._source, self._query = look, "", ""
        self.heading = Caption(look, "Presets", heading=True)
        self.search, self.rows, self.help = (
            Input(placeholder="search", compact=True),
            OptionList(),
            Static(classes="help"),
        )
        self.search.cursor_blink = False
        self._entries: list[Entry] = []
        self._rows: list[Entry | None] = []

    def compose(self) -> ComposeResult:
        yield self.heading
        yield self.search
        yield self.rows
        yield self.help

    def reload(self) -> None:
        """In a thread, as a shared file system can be slow."""

        def read() -> None:
            self.post_message(self.Listed(library.listing() + library.recent_runs()))

        threading.Thread(target=read, name="ngtui-presets", daemon=True).start()

    def on_resize(self) -> None:
        self.call_after_refresh(self.rows.scroll_to_highlight)

    def on_descendant_focus(self) -> None:
        self.reload()

    def on_preset_pane_listed(self, message: Listed) -> None:
        if message.entries != self._entries:
            here = self._highlighted()
            self._entries = message.entries
            self._fill(here.source if here else self._source)

    def mark(self, source: str) -> None:
        if source != self._source:
            self._source = source
            self._fill(source)

    def _highlighted(self) -> Entry | None:
        index = self.rows.highlighted
        return self._rows[index] if index is not None and index < len(self._rows) else None

    def _fill(self, highlight: str) -> None:
        self._query = self.search.value
        query = self._query.lower().strip()
        words = query.split()
        options, self._rows = [], []
        for origin, title in _GROUPS.items():
            group = [entry for entry in self._entries if entry.origin == origin]
            found = [
                e for e in group if all(word in f"{e.name} {e.title} {e.description} {title}".lower() for word in words)
            ]
            found.sort(key=lambda entry: (entry.name.lower() != query, query not in entry.name.lower()))
            if found and title:
                options.append(Option(Content.styled(title, "$accent"), disabled=True))
                self._rows.append(None)
            for entry in found:
                name = entry.name.rpartition("-")[0] if origin == "run" else entry.name
                marked = "bold $accent" if entry.source == self._source else "bold"
                options.append(Option(Content.assemble((f"{name:<5}  ", marked), self._look.text(entry.title))))
                self._rows.append(entry)
        self.rows.set_options(options)
        usable = [index for index, entry in enumerate(self._rows) if entry]
        marked_rows = [index for index, entry in enumerate(self._rows) if entry and entry.source == highlight]
        self.rows.highlighted = next(iter(marked_rows + usable), None)
        self.on_option_list_option_highlighted()

    def on_option_list_option_highlighted(self) -> None:
        entry = self._highlighted()
        title, text = (entry.title, entry.description) if entry else ("", "Nothing matches." * bool(self._entries))
        self.help.update(Content.assemble((self._look.text(f"{title}\n" * bool(title)), "bold"), self._look.text(text)))

    def start_searching(self) -> None:
        self.add_class("typing")
        self.screen.set_focus(self.search)

    def action_stop_searching(self) -> None:
        self.remove_class("typing")
        self.search.value = ""
        self.screen.set_focus(self.rows)

    def action_step(self, direction: int) -> None:
        (self.rows.action_cursor_down if direction > 0 else self.rows.action_cursor_up)()

    def on_input_changed(self) -> None:
        self._fill("" if self.search.value else self._source)

    def on_input_submitted(self) -> None:
        if self._query != self.search.value:  # Enter came faster than the news of the last letter
            self.on_input_changed()
        self.on_option_list_option_selected()

    def on_option_list_option_selected(self) -> None:
        # What matches no entry may be the path of a file or a folder.
        source = entry.source if (entry := self._highlighted()) else self.search.value.strip()
        if source:
            self.action_stop_searching()
            self.post_message(self.Chosen(source))
