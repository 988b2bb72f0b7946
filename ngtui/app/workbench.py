"""Lays out the panes, and keeps them in step with the session."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from textual import events
from textual.app import App, ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from engine.basics.compiling import compilation
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.base import TIME
from engine.store.manifest import continues
from ngtui import scans
from ngtui.app.densities.pane import DensityPane
from ngtui.app.game_watch import SECONDS_BETWEEN_LOOKS, GameWatch
from ngtui.app.host import Host
from ngtui.app.pane_grid import ONE_PANE, SMALLEST, PaneGrid, ScanKind, arrange, size_classes
from ngtui.app.parameters.pane import ParameterPane
from ngtui.app.scan.job import ScanJob
from ngtui.app.scan.pane import ScanPane
from ngtui.app.session import Session
from ngtui.app.widgets.bars import Hints, TitleBar
from ngtui.drawing.style import TerminalStyle
from ngtui.live.point import playable
from ngtui.terminal.channel import TerminalChannel

_EDIT_GRACE = 1.0
"""A scan of edited parameters that is over within this many seconds leaves no folder behind."""
_PAUSE_IN_TYPING = 1.0
"""The seconds after a key or a click for which the user counts as busy."""


class Workbench(Host):
    CSS_PATH = "explorer.tcss"
    TITLE = "ngtui"
    ALLOW_SELECT = False
    AUTO_FOCUS = None
    images = "auto"
    """The value of --images."""

    def __init__(
        self,
        session: Session,
        style: TerminalStyle,
        resources: scans.Resources,
        out: Path | None = None,
        slow_link: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(session, style, slow_link)
        self.resources, self._notes, self._game_watch = resources, notes, GameWatch()
        # The --out folder holds the experiment as opened, or with more replicas. Other edits get automatic folders.
        self._out, self._saved_preset = out, session.preset if out else None
        self.terminal, self.last_input = TerminalChannel(lambda _: None), time.monotonic()  # the driver sets these
        self.parameters, self.scan = ParameterPane(session), ScanPane()
        self.density = DensityPane(self.limiter.frame_seconds, self._show_playback_error)
        self._panes = Container(self.parameters, self.scan, self.density, id="panes")
        self._title_bar, self._hints = TitleBar(), Hints()
        self._about, self._first_line = Static(id="about"), Static(id="first-line")
        self._status = Vertical(self._first_line, self.parameters.help, id="status")
        self._grid: PaneGrid | None = None
        self.enlarged: ScanPane | DensityPane | None = None
        self._place_panes(*self.console.size)

    def compose(self) -> ComposeResult:
        yield from (self._title_bar, self._about, self._panes, self._status, self._hints)
        yield Static(
            f"This terminal is too small.\nngtui needs {SMALLEST[0]} x {SMALLEST[1]}.\nq quits.", id="too-small"
        )

    def get_default_screen(self) -> Screen[None]:
        # Starting with the right classes saves styling everything twice before the first frame.
        return Screen(classes=" ".join(name for name, fits in size_classes(*self.console.size).items() if fits))

    def on_mount(self) -> None:
        self.set_class(self.style.colours < 256, "plain")
        self._game_timer = self.set_interval(SECONDS_BETWEEN_LOOKS, self._reload_games, pause=True)
        self._show_state(opened=True)
        self.call_after_refresh(self._start)

    def _start(self) -> None:
        """Start computing. This waits until after the first frame, which the new threads would slow down."""
        self.sync()
        for note in self._notes:
            self.show_notice(note)

    def on_resize(self, event: events.Resize) -> None:
        self.screen_stack[0].update_classes(size_classes(*event.size))
        self._place_panes(*event.size)

    def on_descendant_focus(self) -> None:
        if len(self.screen_stack) == 1:
            self._hints.pane = "typing" if self.focused is self.parameters.entry else self.focused_pane
            self._status.set_class(self.focused_pane == "parameters", "helping")

    def restyle(self, style: TerminalStyle) -> None:
        """Draw everything again, when the terminal turns out to have more colours than was assumed."""
        self.set_style(style)
        self.ansi_color = False
        self.remove_class("plain")
        self.mutate_reactive(App.theme)
        self.scan.picture.repaint()
        self.density.picture.repaint()

    def enlarge(self, wanted: bool) -> None:
        """Give the whole screen to the plot that has the focus, or take it back."""
        chosen = self.scan if self.has_scan and not self.density.has_focus else self.density
        self.enlarged = chosen if wanted else None
        self.screen_stack[0].set_class(wanted, "enlarged")
        self._place_panes(*self.size)
        if wanted:
            self.screen_stack[0].set_focus(chosen)

    def _place_panes(self, width: int, height: int) -> None:
        layout, has_scan = self.session.layout, self.has_scan
        plotted = layout.x or layout.has_distributions or self.session.experiment.class_axis
        scan: ScanKind = "none" if not has_scan else "map" if layout.y else "curves" if plotted else "brief"
        if self.enlarged and not has_scan:
            self.enlarged = self.density
        grid = ONE_PANE if self.enlarged else arrange(width, height, scan)
        for pane, span in zip((self.parameters, self.scan, self.density), grid.spans, strict=True):
            pane.display = pane is self.enlarged if self.enlarged else pane is not self.scan or has_scan
            pane.styles.row_span = span
        if grid != self._grid:
            self._grid, styles = grid, self._panes.styles
            styles.grid_size_columns, styles.grid_size_rows = len(grid.columns), len(grid.rows)
            styles.grid_columns, styles.grid_rows = " ".join(grid.columns), " ".join(grid.rows)
            self._panes.refresh(layout=True)

    @property
    def has_scan(self) -> bool:
        experiment = self.session.experiment
        is_one_series = not scans.is_scan(experiment) and measure_of(experiment).follows_time
        return not is_one_series or experiment["by"] != "none" or self.session.preset is self._saved_preset

    @property
    def job(self) -> ScanJob | None:
        """The job whose scan is on the screen. The scan pane keeps its last job even while it is hidden."""
        return self.scan.job if self.has_scan else None

    def is_busy(self) -> bool:
        """Whether the user is typing, or is waiting for something. It may be called from any thread."""
        is_typing, job = time.monotonic() - self.last_input < _PAUSE_IN_TYPING, self.scan.job
        is_computing = bool(compilation.stage or (job and job.is_working)) or self.density.playback.is_held_up
        return is_typing or is_computing or not self.synced

    @property
    def focused_pane(self) -> str:
        return "scan" if self.scan.has_focus else "densities" if self.density.has_focus else "parameters"

    @property
    def played_point(self) -> Experiment:
        return playable(self.session.point, self.scan.critical_value())

    def _show_state(self, opened: bool) -> None:
        self._place_panes(*self.size)
        self._title_bar.show(self.session)
        if (about := Content(self.style.text(self.session.preset.about))) != self._about.content:
            self._about.update(about)
            self._first_line.update(about)
        self.parameters.follow(opened)

    def sync(self, resume: bool = False) -> None:
        before, state = self.synced, self.session.state
        self.synced, opened = state, not before or before.original is not state.original
        if not before or before.preset is not state.preset:
            if self.has_scan:
                self.start_scan(grace=0.0 if opened else _EDIT_GRACE, resume=resume)
            elif self.scan.job:
                self.scan.job.cancel()
        self.density.play(self.played_point, afresh=opened)
        if before:
            self._show_state(opened)
        if opened:
            self.scan.reset_options()
            steering = self.session.layout.x not in (None, TIME)
            self.screen_stack[0].set_focus(self.enlarged or (self.scan if steering else self.parameters))
        self._game_watch.watch(files := state.preset.experiment.game_files)
        (self._game_timer.resume if files else self._game_timer.pause)()
        self._hints.next_view = self.density.view_hint
        self.scan.picture.repaint()

    def _reload_games(self) -> None:
        """A file with a mistake is reported, and the game stays as it was."""
        for path in self._game_watch.changed():
            self.clear_notifications()
            self.attempt(partial(self.session.reload_game, path))

    def start_scan(self, grace: float = 0.0, resume: bool = False) -> None:
        preset = self.session.preset
        named = self._out and (preset is self._saved_preset or continues(self._out, preset.experiment))
        self.scan.show_job(ScanJob(preset, self.resources, self.scan.job, self._out if named else None, grace, resume))

    def _show_playback_error(self, error: InputError) -> None:
        if not self.has_scan:
            self.parameters.show_error(error)
