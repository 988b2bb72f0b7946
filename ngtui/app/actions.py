"""The commands in `keys` that are more than one method of a pane or of the session."""

from engine.basics.errors import InputError
from engine.measures.base import most_replicas
from ngtui.app.scan.job import ScanJob
from ngtui.app.workbench import Workbench
from ngtui.figures.layout import NO_THEORY
from ngtui.formatting import settings


class Actions:
    def __init__(self, app: Workbench) -> None:
        self._app, self._session, self._density, self._scan = app, app.session, app.density, app.scan

    @property
    def _job(self) -> ScanJob:
        if not self._app.job:
            raise InputError("there is no scan. Make a parameter an axis with a.")
        return self._app.job

    def axis(self) -> None:
        self._app.parameters.attempt(lambda: self._session.toggle_axis(self._app.parameters.current))

    def set(self) -> None:
        self._app.enlarge(False)
        self._app.parameters.start_typing("")

    def pause(self) -> None:
        job = self._scan.job
        if not job or not self._scan.has_focus or job.complete or job.following:
            self._density.toggle_pause()
        elif job.computing:
            job.toggle_pause()
        else:
            self._app.start_scan(resume=True)

    def new_seed(self) -> None:
        if not self._session.point.has_agents:
            raise InputError("the mean field has no randomness. Set method to agents.")
        self._session.nudge("seed", 1)

    def pin(self) -> None:
        point, current = self._session.point, self._app.parameters.current
        value = point.value_of(current) if point.parameters[current].kind != "times" else None
        by_cursor = self._scan.has_focus or value is None
        self._density.pin(self._app.cursor_label if by_cursor else settings({current: value}))

    def page(self, steps: int) -> None:
        self._session.turn_page(steps, *self._scan.part_shown)

    def more_replicas(self) -> str:
        if (job := self._scan.job) and job.following and not job.complete:
            raise InputError(f"this scan belongs to {job.following}. Add replicas once that has ended.")
        self._session.double_replicas()
        self._app.sync(resume=True)
        return f"Going on to {most_replicas(self._session.experiment):,} replicas."

    def cancel_scan(self) -> str | None:
        if self._job.following:
            return f"This scan belongs to {self._job.following}; end that process to stop it."
        self._job.cancel()
        return None

    def detach(self) -> str:
        return self._job.detach()

    def enlarge(self) -> None:
        self._app.enlarge(not self._app.enlarged)

    def leave(self, status: int) -> None:
        self._app.exit(return_code=status)

    # The dialogs are imported on first use, so that they do not delay the first frame.

    def search(self) -> None:
        from ngtui.app.browser.screen import open_browser

        open_browser(self._app)

    def show_image(self) -> None:
        from ngtui.app.image_screen import show_image

        show_image(self._app)

    def save(self) -> None:
        from ngtui.app.file_dialogs import ask_to_save

        ask_to_save(self._app)

    def export(self) -> None:
        from ngtui.app.file_dialogs import ask_to_export

        ask_to_export(self._app)

    def show_command(self) -> None:
        from ngtui.app.file_dialogs import show_command

        show_command(self._app)

    def about(self) -> None:
        from ngtui.app.file_dialogs import show_about

        show_about(self._app)

    def show_game(self) -> None:
        from ngtui.app.game_dialog import GameDialog

        self._app.clear_notifications()
        self._app.push_screen(GameDialog(self._session, self._app.style))

    def overlays(self) -> str | None:
        self._scan.toggle_overlays()
        return None if self._session.point.setup.is_papers_game else NO_THEORY

    def help(self) -> None:
        from ngtui.app.help import help_text

        self._app.show_text("Help", help_text(self._app.style, self._app.focused_pane.capitalize()))
