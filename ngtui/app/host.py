"""What a pane or a dialog may use of the app. `Workbench` adds the panes to it, and `Explorer` the commands."""

import asyncio
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

from textual.app import App
from textual.filter import LineFilter
from textual.reactive import var

from engine.basics.errors import InputError
from ngtui.app.appearance import TerminalFilter, theme_for
from ngtui.app.session import Session, SessionState
from ngtui.app.widgets.bandwidth import BandwidthLimiter
from ngtui.background import in_thread
from ngtui.drawing.style import TerminalStyle

T = TypeVar("T")


def off_loop(work: Callable[[], T]) -> asyncio.Future[T]:
    """Run `work` in a thread. Textual's own threaded workers would keep the explorer from quitting until they end."""
    return asyncio.wrap_future(in_thread("ngtui-work", work))


class Host(App[None]):
    synced: var[SessionState | None] = var(None, always_update=True)
    """The state that the panes show. It is None until they have started."""

    def __init__(self, session: Session, style: TerminalStyle, slow_link: bool) -> None:
        super().__init__(ansi_color=style.colours < 256)
        self.session, self.limiter, self.animation_level = session, BandwidthLimiter(slow_link), "none"
        self.warnings: set[str] = set()
        """Those that the user has been shown. The scan and the run that is playing may find the same ones."""
        self.set_style(style)
        self.theme = "ngtui"

    def set_style(self, style: TerminalStyle) -> None:
        self.style, self._terminal_filter = style, TerminalFilter(style)
        self.register_theme(theme_for(style))

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [each for each in (*super().get_line_filters(), self._terminal_filter) if each.enabled]

    @abstractmethod
    def sync(self, resume: bool = False) -> None:
        """Bring every pane up to date with the session. `resume` computes a scan that would only be displayed."""

    def attempt(self, command: Callable[[], str | None], refuse: Callable[[InputError], None] | None = None) -> bool:
        """Run a command, show what it returns, and update the panes. `refuse` shows an error in place of a notice."""
        try:
            with self.session.all_or_nothing():
                answer = command()
        except InputError as error:
            (refuse or self.show_notice)(error)
            return False
        if answer:
            self.show_notice(answer)
        if self.return_code is None:
            self.sync()
        return True

    def show_notice(self, notice: str | Exception) -> None:
        """May be called from any thread."""
        text = self.style.text(str(notice))
        if text.startswith(("the", "this", "no ", "only")):  # others may begin with the name of a parameter
            text = text[0].upper() + text[1:]
        timeout = 4 + len(text) / 15
        self.notify(text, severity="information" if isinstance(notice, str) else "error", timeout=timeout, markup=False)
