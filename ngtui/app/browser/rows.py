"""What the preset browser says about an entry: its row in the list, and its details."""

from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size
from textual.content import Content

from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import fitted
from ngtui.presets import outline
from ngtui.presets.library import Entry

_SETUP_COLUMN = 37
"""Room for the longest setup of one network."""
_SHORTEST_TITLE = 8
_LONGEST_NAME = 16


def rows(entries: list[Entry], width: int, open_source: str | None, style: TerminalStyle) -> Iterator[Content]:
    """Name, title and setup in columns. The title is shortened first, as neighbouring presets often share it."""
    names = min(max(6, *(cell_len(entry.short_name) for entry in entries)), _LONGEST_NAME)
    room, texts = width - names - 3, [tuple(map(style.text, (e.short_name, e.short_title, e.setup))) for e in entries]
    _, longest_title, longest_setup = (max(map(cell_len, column)) for column in zip(*texts, strict=True))
    column = max(room - _SETUP_COLUMN, min(longest_title + 1, room - longest_setup))
    for entry, (name, title, setup) in zip(entries, texts, strict=True):
        titles = max(min(max(column, cell_len(title) + 1), room - cell_len(setup)), _SHORTEST_TITLE)
        label = f" {_padded(name, names)} ", "bold $accent" if entry.source == open_source else "bold"
        yield Content.assemble(label, f"{_padded(title, titles - 1)}  {_padded(setup, room - titles)}")


def _padded(text: str, width: int) -> str:
    return set_cell_size(fitted(text, width), width)


def details(entry: Entry, timing: str, style: TerminalStyle) -> Content:
    """The facts come first, so that a long description cannot push them out of sight."""
    lines = [Content.styled(style.text(entry.title), "bold")]
    if entry.experiment:
        facts = {"Axes": " · ".join(outline.axes(entry.experiment)) or "none"}
        facts["State" if entry.origin == "run" else "Time"] = timing
        lines += [Content.assemble((f"{name:<7}", "$faint"), style.text(fact)) for name, fact in facts.items()]
    return Content("\n").join([*lines, Content(style.text(entry.description))])
