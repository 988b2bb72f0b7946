"""Connects the panes to the session. Commands and dialogs act on this class, and `Explorer` adds the key bindings."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from rich.console import RenderableType
from textual import events, on
from textual.app import App, ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.filter import LineFilter
from textual.screen import Screen
from textual.timer import Timer
from textual.widgets import Input, Static

from engine.basics.compiling import compilation
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.base import TIME
from engine.store.manifest import continues
from ngtui import scans
from ngtui.app.appearance import AsciiFilter, theme_for
from ngtui.app.densities.pane import DensityPane
from ngtui.app.game_watch import SECONDS_BETWEEN_LOOKS, GameWatch
from ngtui.app.pane_grid import SMALLEST, PaneGrid, ScanKind, arrange, is_tall
from ngtui.app.parameters.pane import ParameterPane
from ngtui.app.parameters.summaries import setup_summary
from ngtui.app.scan.job import ScanJob
from ngtui.app.scan.pane import ScanPane
from ngtui.app.session import Session, SessionState
from ngtui.app.widgets.bandwidth import BandwidthLimiter
from ngtui.app.widgets.bars import Hints, TitleBar
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.layout import point_at
from ngtui.formatting import settings
from ngtui.live.point import playable
from ngtui.presets import library
from ngtui.presets.changes import in_words

_EDIT_GRACE = 1.0
"""A scan of edited parameters that is over within this many seconds leaves no folder behind."""
_PAUSE_IN_TYPING = 1.0
"""The seconds after a key or a click for which the user counts as busy."""


def _size_classes(width: int, height: int) -> dict[str, bool]:
    return {"tall": is_tall(height), "cramped": width < SMALLEST[0] or height < SMALLEST[1]}


class Workbench(App[None]):
    CSS_PATH = "explorer.tcss"
    TITLE = "ngtui"
    ALLOW_SELECT = False
    AUTO_FOCUS = None

    def __init__(
        self,
        session: Session,
        style: TerminalStyle,
        resources: scans.Resources,
        out: Path | None = None,
        slow_link: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        self.style, self._ascii_filters = style, [AsciiFilter()] * style.ascii
        super().__init__(ansi_color=style.colours < 256)
        self.register_theme(theme_for(style))
        self.theme, self.animation_level = "ngtui", "none"
        self.session, self.limiter = session, BandwidthLimiter(slow_link)
        self.resources, self._notes = resources, notes
        # The --out folder holds the experiment as opened, or with more replicas. Other edits get automatic folders.
        self._out, self._saved_preset = out, session.preset if out else None
        self._synced: SessionState | None = None
        self._game_watch = GameWatch()
        self._game_timer: Timer | None = None
        self.last_input = time.monotonic()
        self.parameters, self.scan = ParameterPane(session, style), ScanPane(session, style, self.limiter)
        self.density = DensityPane(style, self.limiter)
        self._panes = Container(self.parameters, self.scan, self.density, id="panes")
        self._title_bar, self._hints = TitleBar(style), Hints(style)
        self._about, self._first_line = Static(id="about"), Static(id="first-line")
        self._status = Vertical(self._first_line, self.parameters.help, id="status")
        self._arrangement: PaneGrid | None = None
        self.enlarged: ScanPane | DensityPane | None = None
        self._place_panes(*self.console.size)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii_filters]

    def compose(self) -> ComposeResult:
        yield from (self._title_bar, self._about, self._panes, self._status, self._hints)
        columns, rows = SMALLEST
        yield Static(f"This terminal is too small.\nngtui needs {columns} x {rows}.\nq quits.", id="too-small")

    def on_mount(self) -> None:
        self.set_class(self.style.colours < 256, "plain")
        self.limiter.attach(self._driver)
        self._show_state(opened=True)
        self.call_after_refresh(self._start)

    def _start(self) -> None:
        """Start computing. This waits until after the first frame, which the new threads would slow down."""
        self._game_timer = self.set_interval(SECONDS_BETWEEN_LOOKS, self._reload_games, pause=True)
        self.sync()
        for note in self._notes:
            self.show_notice(note)

    def get_default_screen(self) -> Screen[None]:
        # Starting with the right classes saves styling everything twice before the first frame.
        return Screen(classes=" ".join(name for name, fits in _size_classes(*self.console.size).items() if fits))

    def on_resize(self, event: events.Resize) -> None:
        for name, fits in _size_classes(*event.size).items():
            self.screen_stack[0].set_class(fits, name)
        self._place_panes(*event.size)

    def on_descendant_focus(self) -> None:
        if len(self.screen_stack) == 1:
            self._hints.pane = "typing" if isinstance(self.focused, Input) else self.focused_pane
            self._status.set_class(self.focused_pane == "parameters", "helping")

    def set_style(self, style: TerminalStyle) -> None:
        """Restyle everything, when the terminal turns out to have more colours than was assumed."""
        self.style = style
        self.register_theme(theme_for(style))
        self.mutate_reactive(App.theme)
        self.scan.set_style(style)
        self.density.set_style(style)

    def enlarge(self, wanted: bool) -> None:
        """Give the whole screen to the plot that has the focus, or take it back."""
        chosen = self.scan if self.has_scan and not self.density.has_focus else self.density
        self.enlarged = chosen if wanted else None
        self.screen_stack[0].set_class(wanted, "enlarged")
        self._place_panes(*self.size)
        if wanted:
            self.screen_stack[0].set_focus(chosen)

    def _place_panes(self, width: int, height: int) -> None:
        layout, panes = self.session.layout, (self.parameters, self.scan, self.density)
        plotted = layout.x or layout.has_distributions or self.session.experiment.class_axis
        scan: ScanKind = "none" if not self.has_scan else "map" if layout.y else "curves" if plotted else "brief"
        if self.enlarged is self.scan and not self.has_scan:
            self.enlarged = self.density
        for pane in panes:
            pane.display = pane is self.enlarged if self.enlarged else pane is not self.scan or self.has_scan
        arrangement = PaneGrid(("1fr",), ("1fr",), (1, 1, 1)) if self.enlarged else arrange(width, height, scan)
        if arrangement != self._arrangement:
            self._arrangement, grid = arrangement, self._panes.styles
            grid.grid_size_columns, grid.grid_size_rows = len(arrangement.columns), len(arrangement.rows)
            grid.grid_columns, grid.grid_rows = " ".join(arrangement.columns), " ".join(arrangement.rows)
            for placed, span in zip(panes, arrangement.spans, strict=True):
                placed.styles.row_span = span
            self._panes.refresh(layout=True)

    @property
    def has_scan(self) -> bool:
        preset = self.session.preset
        return (
            scans.is_scan(preset.experiment)
            or not measure_of(preset.experiment).follows_time
            or preset is self._saved_preset
            or preset.experiment["by"] != "none"
        )

    @property
    def job(self) -> ScanJob | None:
        """The job whose scan is on the screen. The scan pane keeps its last job even while it is hidden."""
        return self.scan.job if self.has_scan else None

    def is_busy(self) -> bool:
        """Whether the user is typing, or is waiting for something. It may be called from any thread."""
        is_typing, job = time.monotonic() - self.last_input < _PAUSE_IN_TYPING, self.scan.job
        is_computing = bool(compilation.stage or (job and job.is_working)) or self.density.playback.is_held_up
        return is_typing or is_computing or not self._synced

    @property
    def focused_pane(self) -> str:
        return "scan" if self.scan.has_focus else "densities" if self.density.has_focus else "parameters"

    @property
    def cursor_label(self) -> str:
        return settings(point_at(self.session.experiment, self.session.state.cursor))

    @property
    def played_point(self) -> Experiment:
        return playable(self.session.point, self.scan.critical_value())

    def _show_state(self, opened: bool) -> None:
        preset, layout, original = self.session.preset, self.session.layout, self.session.state.original
        self._place_panes(*self.size)
        name = preset.name if preset.source and preset.title and not preset.folder else ""
        changed = in_words(preset.changed)
        edited = bool(changed) or (preset is not original and preset.experiment != original.experiment)
        self._title_bar.show(name, preset.short_heading, edited, changed, setup_summary(self.session.point))
        if (about := Content(self.style.text(preset.about))) != self._about.content:
            self._about.update(about)
            self._first_line.update(about)
        first = layout.steered[0] or ("tau" if preset.experiment.value_of("tau") else "alpha")
        self.parameters.update(first if opened else None)
        if opened:
            self.scan.reset_options()
            self.density.show_view(preset.view.live)

    def sync(self, resume: bool = False) -> None:
        """Bring every pane up to date with the session."""
        before, state = self._synced, self.session.state
        self._synced, opened = state, not before or before.original is not state.original
        if not before or before.preset is not state.preset:
            if self.has_scan:
                self.start_scan(grace=0.0 if opened else _EDIT_GRACE, resume=resume)
            elif self.scan.job:
                self.scan.job.cancel()
        self.density.play(self.played_point, self.cursor_label, afresh=opened)
        if before:
            self._show_state(opened)
        if opened:
            steering = self.session.layout.x not in (None, TIME)
            self.screen_stack[0].set_focus(self.enlarged or (self.scan if steering else self.parameters.rows))
        self._game_watch.watch(files := state.preset.experiment.game_files)
        if self._game_timer:
            (self._game_timer.resume if files else self._game_timer.pause)()
        self._hints.next_view = self.density.view_hint
        self.scan.picture.repaint()

    def sync_if_behind(self) -> None:
        """A pane reports its edit by a message, which waits behind the keys that have come in already."""
        if self._synced and self._synced is not self.session.state:
            self.sync()

    def _reload_games(self) -> None:
        """A file with a mistake is reported, and the game stays as it was."""
        for path in self._game_watch.changed():
            self.clear_notifications()
            self.attempt(partial(self.session.reload_game, path))
            if follow := getattr(self.screen, "follow_session", None):
                follow()

    def start_scan(self, grace: float = 0.0, resume: bool = False) -> None:
        preset = self.session.preset
        named = self._out and (preset is self._saved_preset or continues(self._out, preset.experiment))
        self.scan.start_job(self.resources, self._out if named else None, grace, resume)

    def show_notice(self, text: str, failed: bool = False) -> None:
        text = self.style.text(text[:1].upper() + text[1:] if text.startswith(("the", "this", "no ", "only")) else text)
        self.notify(text, severity="error" if failed else "information", timeout=4 + len(text) / 15, markup=False)

    def show_text(self, title: str, text: RenderableType) -> None:
        from ngtui.app.widgets.dialogs import TextDialog

        self.clear_notifications()
        self.push_screen(TextDialog(title, text))

    @on(ParameterPane.Edited)
    @on(ScanPane.Moved)
    def _changed(self) -> None:
        self.sync()

    def open_source(self, source: str) -> None:
        self.attempt(lambda: self.session.open(library.load(source)))

    def attempt(self, command: Callable[[], str | None]) -> None:
        """Run a command, show the text that it returns or the InputError that it raises, and update the panes."""
        try:
            with self.session.all_or_nothing():
                answer = command()
        except InputError as error:
            self.show_notice(str(error), failed=True)
        else:
            if answer:
                self.show_notice(answer)
        if self.return_code is None:
            self.sync()

    @on(ScanPane.Dragged)
    def _zoom_to_region(self, message: ScanPane.Dragged) -> None:
        self.attempt(lambda: self.session.zoom(message.region))

    @on(ScanPane.Notice)
    def _show_scan_notice(self, message: ScanPane.Notice) -> None:
        if message.failed or not self.density.frame or message.text not in map(str, self.density.frame.notes):
            self.show_notice(message.text, message.failed)

    @on(DensityPane.Warned)
    def _show_warnings(self, message: DensityPane.Warned) -> None:
        """All in one notification, because three separate ones would cover the whole pane."""
        if message.notes:
            first, *others = message.notes
            lines = [str(first), *(note.text if note.source == first.source else str(note) for note in others)]
            self.show_notice("\n".join(lines) + " Press i for more.")

    @on(DensityPane.Failed)
    def _show_playback_error(self, message: DensityPane.Failed) -> None:
        if not self.has_scan:
            self.parameters.show_error(message.error)
