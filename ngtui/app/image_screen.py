"""The exported figure over the whole screen, on a terminal that can show images."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

from textual import events
from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.widgets import Static

from engine.basics.errors import InputError, RunError
from ngtui.app.driver import Driver
from ngtui.app.file_dialogs import present_result
from ngtui.app.workbench import Workbench
from ngtui.figures.layout import Cursor, Layout
from ngtui.presets.preset import Preset
from ngtui.terminal.queries import Graphics, query_graphics

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from engine.scan.result import Snapshot
    from ngtui.terminal.images import EncodedImage

_LARGEST_ON_A_SLOW_LINK = (800, 600)
_RENDERING = threading.Lock()
"""matplotlib draws one figure at a time."""


def show_image(app: Workbench) -> None:
    if not isinstance(app._driver, Driver):
        _fall_back(app, "This screen cannot show images.")
    else:
        app.clear_notifications()
        app.push_screen(ImageScreen(app, app._driver))


def _fall_back(app: Workbench, obstacle: str) -> None:
    app.enlarge(True)
    app.show_notice(f"Drawn in characters. {obstacle}")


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

    def __init__(self, app: Workbench, driver: Driver) -> None:
        super().__init__()
        self._explorer, self._driver = app, driver
        self._state, self._result = app.session.state, present_result(app)
        self._choice = app.scan.quantity if app.has_scan else 0
        self._hint = Static()
        self._figure: Figure | None = None
        self._on_screen = ExitStack()
        self._request = 0
        """The number of the current request. An image that was made for an earlier one is discarded."""
        self._sending = threading.Lock()

    def compose(self) -> ComposeResult:
        yield self._hint

    def on_screen_resume(self) -> None:
        self._draw()

    def on_resize(self) -> None:
        if self._figure:
            self._draw()

    def on_screen_suspend(self) -> None:
        self._erase()

    def on_unmount(self) -> None:
        self._erase()

    def on_key(self, event: events.Key) -> None:
        event.stop()
        event.prevent_default()
        self._leave()

    def on_click(self) -> None:
        self._leave()

    def _leave(self, afterwards: Callable[[], None] | None = None) -> None:
        if self.is_active:
            self._erase()
            self.dismiss()
            if afterwards:
                afterwards()

    def _erase(self) -> None:
        with self._sending:
            self._request += 1
            self._on_screen.close()

    def _draw(self) -> None:
        self._erase()
        self._hint.update("Drawing the figure. Any key returns.")
        self.refresh()
        threading.Thread(target=self._render_image, args=(self._request,), name="ngtui-image", daemon=True).start()

    def _render_image(self, request: int) -> None:
        app = self._explorer
        try:
            with _RENDERING:
                if request != self._request:
                    return
                # Asked each time, as a new font changes the size of a character.
                graphics = self._driver.channel.run(query_graphics(self._driver.images))
                if not (obstacle := graphics.obstacle):
                    from ngtui.terminal.images import tmux_obstacle

                    image, obstacle = self._encode(graphics), tmux_obstacle(graphics)
        except (InputError, RunError) as error:
            reason = str(error)
            app.call_later(self._leave, lambda: app.show_notice(reason, failed=True))
            return
        if obstacle:
            app.call_later(self._leave, lambda: _fall_back(app, obstacle))
        else:
            app.call_later(self._announce, image, request)

    def _encode(self, graphics: Graphics) -> "EncodedImage":
        from ngtui.terminal.images import encode_figure

        app, state = self._explorer, self._state
        if app.limiter.slow_link:
            width, height = map(min, graphics.largest, _LARGEST_ON_A_SLOW_LINK)
            graphics = replace(graphics, largest=(width, height))
        self._figure = self._figure or present_figure(state.preset, self._result(), state.cursor, self._choice)
        return encode_figure(self._figure, graphics, app.size.width, max(app.size.height - 1, 1))

    def _announce(self, image: "EncodedImage", request: int) -> None:
        if request == self._request:
            self._hint.update("Any key returns.")
            self.call_after_refresh(self._place, image, request)

    def _place(self, image: "EncodedImage", request: int) -> None:
        if request != self._request:
            return

        def send(text: str) -> None:
            with self._sending:
                if request == self._request:
                    self._driver.send(text)

        # Textual knows nothing of the image, and must not paint while it is there.
        self._on_screen.enter_context(self.app.batch_update())
        self._on_screen.callback(self._driver.send, image.erase + "\x1b[2J")
        left, top = (self.size.width - image.columns) // 2, (self.size.height - 1 - image.rows) // 2
        send(f"\x1b[{max(top, 0) + 1};{max(left, 0) + 1}H")
        threading.Thread(target=send, args=(image.in_place,), name="ngtui-image", daemon=True).start()
