"""The one-line text field of the parameter pane, the browser and the dialogs."""

from textual.widgets import Input


class TextField(Input):
    def __init__(self, value: str = "", placeholder: str = "", select_on_focus: bool = False) -> None:
        super().__init__(value, placeholder, compact=True, select_on_focus=select_on_focus)
        self.cursor_blink = False  # an idle explorer sends nothing to the terminal
