"""The two kinds of dialog: one shows a text, and one asks for the name of a file."""

from collections.abc import Callable
from typing import ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from engine.basics.errors import InputError
from ngtui.app.host import Host
from ngtui.app.widgets.text_field import TextField
from ngtui.export.files import FileExists


class TextDialog(ModalScreen[None]):
    app = getters.app(Host)
    AUTO_FOCUS = ".dialog"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,enter,question_mark", "dismiss")]

    def __init__(self, title: str, text: RenderableType = "") -> None:
        super().__init__()
        self._heading, self.body = title, Static(Text(text) if isinstance(text, str) else text)

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog") as box:
            box.border_title, box.border_subtitle = Content(self.app.style.text(self._heading)), "esc closes"
            yield self.body


class FileQuestion(ModalScreen[None]):
    """`write` gets the answer and whether to overwrite, and returns what to call once the dialog has closed."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss"), Binding("enter", "accept", priority=True)]

    def __init__(self, title: str, about: str, name: str, write: Callable[[str, bool], Callable[[], object]]) -> None:
        super().__init__()
        self._heading, self._write, self._warned_of = title, write, ""
        self._entry, self._about = TextField(name, select_on_focus=True), Static(Content(about))

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title, box.border_subtitle = self._heading, "enter accepts, esc cancels"
            yield self._entry
            yield self._about

    def action_accept(self) -> None:
        answer = self._entry.value.strip()
        try:
            afterwards = self._write(answer, answer == self._warned_of)
        except FileExists:
            self._warned_of = answer
            self._about.update(Content.styled("That file exists. Press enter again to overwrite it.", "$warning"))
        except InputError as error:
            self._about.update(Content.styled(str(error), "$error"))
        else:
            self.dismiss()
            afterwards()
