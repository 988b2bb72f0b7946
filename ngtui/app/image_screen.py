"""The exported figure over the whole screen, on a terminal that can show images."""

import asyncio
import threading
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from textual import events, work
from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.widgets import Static
from textual.worker import Worker, get_current_worker

from engine.basics.errors import Cancelled, InputError, RunError
from ngtui.app.file_dialogs import present_result
from ngtui.app.host import off_loop
from ngtui.app.workbench import Workbench
from ngtui.figures.layout import Cursor, Layout
from ngtui.presets.preset import Preset
from ngtui.terminal.queries import NoImage, graphics_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from engine.scan.result import Snapshot
    from ngtui.terminal.images import EncodedImage

_LARGEST_ON_A_SLOW_LINK = (800, 600)
_RENDERING = threading.Lock()
"""matplotlib draws one figure at a time."""


def present_figure(preset: Preset, snapshot: "Snapshot", cursor: Cursor, choice: int) -> "Figure":
    """The exported figure, with the cursor marked. `choice` selects the quantity, as in the scan pane."""
    from ngtui.export.picture import DISTRIBUTION, picture
    from ngtui.figures.page import Page
    from ngtui.figures.reductions import Reductions
    from ngtui.figures.sheets import of_table
    from ngtui.figures.slices import positions

    layout, has_table = Layout.of(snapshot.experiment, preset.view), of_table(preset, snapshot) is not None
    index = choice % (len(layout.views) + has_table) - has_table
    if index > 0:
        name = layout.views[index][0]
        view = preset.view if layout.y or name == layout.quantities[0] else preset.view.without_labels("y")
        preset = replace(preset, view=replace(view, show=(name,)))
    figure = picture(preset, snapshot, cursor)
    if layout.x and layout.x in cursor and not has_table:
        place = [positions(snapshot, name, bool(layout.y))[1][cursor[name]] for name in (layout.x, layout.y) if name]
        if layout.x_formula:
            page = Page(preset, Reductions(snapshot, preset.view).plain, cursor, layout.quantities[0])
            place = [page.family().positions[cursor[layout.x]]]
        for axes in (each for each in figure.axes if each.get_label() not in ("<colorbar>", DISTRIBUTION)):
            if layout.y:
                axes.plot(*place, "o", color="white", markeredgecolor="black", scalex=False, scaley=False)
            else:
                axes.axvline(place[0], color="grey", linewidth=0.8)
    return figure


class ImageScreen(ModalScreen[None], inherit_bindings=False):
    DEFAULT_CSS = """
    ImageScreen { background: $background; }
    ImageScreen Static { dock: bottom; height: 1; padding: 0 1; color: $faint; }
    """

    def __init__(self, app: Workbench) -> None:
        super().__init__()
        self._explorer, self._state, self._result, self._hint = app, app.session.state, present_result(app), Static()
        self._choice = app.scan.options.quantity if app.has_scan else 0

    def compose(self) -> ComposeResult:
        yield self._hint

    def on_resize(self) -> None:
        self._show()

    def on_key(self, event: events.Key) -> None:
        event.stop().prevent_default()
        self.on_click()

    def on_click(self) -> None:
        if self.is_active:
            self.workers.cancel_node(self)
            self.dismiss()

    @work(exclusive=True)
    async def _show(self) -> None:
        """Keeps the image on the screen until it is cancelled."""
        app = self._explorer
        self._hint.update("Drawing the figure. Any key returns.")
        self.refresh()
        try:
            image = await off_loop(partial(self._encode, get_current_worker()))
        except (InputError, RunError, NoImage) as error:
            self.dismiss()
            if isinstance(error, NoImage):
                app.enlarge(True)
            app.show_notice(f"Drawn in characters. {error}" if isinstance(error, NoImage) else error)
            return
        self._hint.update("Any key returns.")
        await self.wait_for_refresh()
        left, top = (self.size.width - image.columns) // 2, (self.size.height - 1 - image.rows) // 2
        with app.batch_update():  # Textual knows nothing of the image, and must not paint while it is there
            app.terminal.write(f"\x1b[{max(top, 0) + 1};{max(left, 0) + 1}H{image.sequence}")
            try:
                await asyncio.Future()
            finally:
                app.terminal.write(image.erase + "\x1b[2J")
                app.refresh()

    def _encode(self, worker: Worker[None]) -> "EncodedImage":
        app = self._explorer
        with _RENDERING:
            if worker.is_cancelled:  # a window that is being dragged asks for many sizes
                raise Cancelled
            graphics = graphics_of(app.terminal.ask, app.images)  # each time, as a new font changes a character's size
            from ngtui.terminal.images import encode_figure

            if app.limiter.slow_link:
                graphics = replace(graphics, largest=tuple(map(min, graphics.largest, _LARGEST_ON_A_SLOW_LINK)))
            return encode_figure(self._figure, graphics, app.size.width, max(app.size.height - 1, 1))

    @cached_property
    def _figure(self) -> "Figure":
        return present_figure(self._state.preset, self._result(), self._state.cursor, self._choice)
