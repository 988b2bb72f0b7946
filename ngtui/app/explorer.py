"""The app: it wires the panes to the session, and does little else."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.cells import cell_len
from rich.console import RenderableType
from textual import actions, events, on
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widgets import Input, Static

from engine.errors import InputError
from ngtui import scans
from ngtui.app.actions import Actions
from ngtui.app.appearance import SevenBit, theme_for
from ngtui.app.density_pane import DensityPane
from ngtui.app.keys import COMMANDS, HINTS
from ngtui.app.link import Link
from ngtui.app.parameter_pane import ParameterPane
from ngtui.app.phase_pane import PhasePane
from ngtui.app.preset_pane import PresetPane
from ngtui.app.scan_job import ScanJob
from ngtui.app.session import Session, State
from ngtui.drawing.look import Look
from ngtui.figures.layout import point_at
from ngtui.presets import library
from ngtui.words import settings

SMALLEST = (60, 18)
_EDIT_GRACE = 1.0
"""A scan of edited parameters that is over within this many seconds leaves no folder behind."""
_ALL_COMMANDS = [command for group in COMMANDS.values() for command in group]


def _size_classes(width: int, height: int) -> dict[str, bool]:
    return {"wide": width >= 120, "tall": height >= 36, "cramped": width < SMALLEST[0] or height < SMALLEST[1]}


class Explorer(App[None]):
    CSS_PATH = "explorer.tcss"
    TITLE = "ngtui"
    ALLOW_SELECT = False
    AUTO_FOCUS = None
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(command.keys, f"command('{command.action}')", priority=command.keys in "/=")
            for command in _ALL_COMMANDS
        ),
        Binding("ctrl+c", "command('leave(130)')", priority=True),
    ]

    def __init__(
        self,
        session: Session,
        look: Look,
        resources: scans.Resources,
        out: Path | None = None,
        slow_link: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        self.look, self._seven_bit = look, [SevenBit()] * look.ascii
        super().__init__(ansi_color=look.colours < 256)
        self.register_theme(theme_for(look))
        self.theme, self.animation_level = "ngtui", "none"
        self.session, self.link = session, Link(slow_link)
        self._resources, self._notes = resources, notes
        # A named folder holds the experiment as it was opened; edits go to folders of their own.
        self._out, self._saved_preset = out, session.preset if out else None
        self._synced: State | None = None
        self.presets, self.parameters = PresetPane(look), ParameterPane(session, look)
        self.phase, self.density = PhasePane(session, look, self.link), DensityPane(look, self.link)
        self._about, self._hints = Static(id="about"), Static(id="hints")
        self._actions = Actions(self)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._seven_bit]

    def compose(self) -> ComposeResult:
        side, plots = (
            Vertical(self.presets, self.parameters, id="side"),
            Vertical(self._about, self.phase, self.density, id="plots"),
        )
        yield Horizontal(side, plots, id="body")
        yield self._hints
        yield Static(
            f"This terminal is too small.\nngtui needs {SMALLEST[0]} x {SMALLEST[1]}.\nq quits.", id="too-small"
        )

    def on_mount(self) -> None:
        self.set_class(self.look.colours < 256, "plain")
        self.link.attach(self._driver)
        self._arrange(opened=True)
        self.call_after_refresh(self._start)

    def _start(self) -> None:
        """After the first frame, as the threads that this starts compete for the interpreter."""
        self.sync()
        self.presets.reload()
        for note in self._notes:
            self.tell(note)

    def get_default_screen(self) -> Screen[None]:
        # Starting with the right classes saves styling everything twice before the first frame.
        return Screen(classes=" ".join(name for name, fits in _size_classes(*self.console.size).items() if fits))

    def on_resize(self, event: events.Resize) -> None:
        for name, fits in _size_classes(*event.size).items():
            self.screen_stack[0].set_class(fits, name)
        self._show_hints(event.size.width)

    def on_descendant_focus(self) -> None:
        self._show_hints(self.size.width)

    def _show_hints(self, width: int) -> None:
        panes = {"presets": self.presets, "parameters": self.parameters, "phase": self.phase, "density": self.density}
        focused = next((name for name, pane in panes.items() if pane.has_focus_within), "parameters")
        typing = isinstance(self.focused, Input)
        hints = [
            self.look.text(hint.replace("←↑↓→", "arrows") if self.look.ascii else hint)
            for hint in HINTS["typing" if typing else focused]
        ]
        last = [] if typing else ["? help", "q quit"]
        while hints and cell_len("   ".join(hints + last)) > width - 2:
            hints.pop()
        pairs = (hint.rpartition(" ") if hint[0] in "[+" else hint.partition(" ") for hint in hints + last)
        self._hints.update(
            Content("   ").join(Content.assemble((key, "bold"), (f" {text}", "$faint")) for key, _, text in pairs),
            layout=False,
        )

    @property
    def has_scan(self) -> bool:
        preset = self.session.preset
        return (
            scans.is_scan(preset.experiment) or preset.experiment["measure"] != "series" or preset is self._saved_preset
        )

    @property
    def where(self) -> str:
        return settings(point_at(self.session.experiment, self.session.state.cursor))

    def _arrange(self, opened: bool) -> None:
        preset, layout = self.session.preset, self.session.layout
        self.phase.display = self.has_scan
        self.phase.set_class(layout.x is None, "brief")
        edited = preset.experiment != self.session.state.original.experiment
        self.presets.heading.show("Presets", "edited" * edited)
        about = Content.assemble(
            (self.look.text(preset.heading), "bold"), (self.look.text(f"  {preset.description}"), "$faint")
        )
        if about != self._about.content:
            self._about.update(about)
        first = layout.steered[0] or ("tau" if preset.experiment.value_of("tau") else "alpha")
        self.parameters.update(first if opened else None)
        if opened:
            self.phase.quantity, self.density.view = 0, preset.view.live
            self.presets.mark(preset.source)

    def sync(self) -> None:
        """Bring every pane up to date with the session."""
        before, state = self._synced, self.session.state
        self._synced, opened = state, not before or before.original is not state.original
        if not before or before.preset is not state.preset:
            if self.has_scan:
                self.start_scan(grace=0.0 if opened else _EDIT_GRACE)
            elif self.phase.job:
                self.phase.job.cancel()
        self.density.play(self.session.playable_point(self.phase.critical_value()), self.where, afresh=opened)
        if before:
            self._arrange(opened)
        if opened:
            steering = self.session.layout.x not in (None, "t")
            self.screen_stack[0].set_focus(self.phase if steering else self.parameters.rows)
        self.phase.picture.repaint()

    def start_scan(self, grace: float = 0.0, resume: bool = False) -> None:
        preset = self.session.preset
        out = self._out if preset is self._saved_preset else None
        self.phase.watch_job(
            ScanJob(
                preset,
                self._resources,
                self.phase.job,
                out=out,
                grace=grace,
                resume=resume,
                on_end=self.phase.poll_soon,
            )
        )

    def tell(self, text: str, failed: bool = False) -> None:
        text = self.look.text(text[:1].upper() + text[1:] if text.startswith(("the", "this", "no ", "only")) else text)
        self.notify(text, severity="error" if failed else "information", timeout=4 + len(text) / 15, markup=False)

    def read(self, title: str, text: RenderableType) -> None:
        from ngtui.app.dialogs import Reading

        self.clear_notifications()
        self.push_screen(Reading(title, text))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """The keys that start typing have priority, so they would otherwise act through a dialog."""
        return len(self.screen_stack) == 1 or parameters not in (("search",), ("set",))

    def action_command(self, action: str) -> None:
        _, name, arguments = actions.parse(action)
        try:
            if answer := getattr(self._actions, name)(*arguments):
                self.tell(answer)
        except InputError as error:
            self.tell(str(error), failed=True)
        if name != "leave":
            self.sync()

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for command in _ALL_COMMANDS if screen is self.screen_stack[0] else ():
            about = self.look.text(f"{command.shown_key}: {command.help}")
            yield SystemCommand(command.title, about.replace("[", "\\["), partial(self.action_command, command.action))

    @on(ParameterPane.Edited)
    @on(PhasePane.Moved)
    def _changed(self) -> None:
        self.sync()

    def on_preset_pane_chosen(self, message: PresetPane.Chosen) -> None:
        try:
            self.session.open(library.load(message.source))
        except InputError as error:
            self.tell(str(error), failed=True)
        self.sync()

    def on_phase_pane_dragged(self, message: PhasePane.Dragged) -> None:
        self.parameters.attempt(lambda: self.session.zoom(message.region))

    def on_phase_pane_noted(self, message: PhasePane.Noted) -> None:
        if message.failed or not self.density.frame or message.text not in self.density.frame.notes:
            self.tell(message.text, message.failed)

    def on_density_pane_noted(self, message: DensityPane.Noted) -> None:
        for note in message.notes:
            self.tell(f"{note} Press i for more.")

    def on_density_pane_news(self, message: DensityPane.News) -> None:
        if isinstance(message.news, InputError) and not self.has_scan:
            self.parameters.complain(message.news)
