"""The explorer's app: the workbench, with its keys, its palette, and the commands that concern several panes."""

import asyncio
from collections.abc import Callable, Iterable
from functools import partial
from pkgutil import resolve_name
from typing import Any, ClassVar

from textual import actions, events
from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widget import Widget

from engine.basics.errors import InputError
from engine.measures.base import most_replicas
from ngtui.app.keys import COMMANDS, DIALOGS
from ngtui.app.workbench import Workbench
from ngtui.formatting import settings

_ALL_COMMANDS = [command for group in COMMANDS.values() for command in group]


async def _caught_up(widget: Widget) -> None:
    """Wait until the widget has handled all that was sent to it, or is gone."""
    done = asyncio.get_running_loop().create_future()
    if widget.call_later(done.set_result, None):
        await asyncio.wait([done, widget.task], return_when=asyncio.FIRST_COMPLETED)


class Explorer(Workbench):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(command.keys, f"command('{command.action}')") for command in _ALL_COMMANDS),
        Binding("ctrl+c", "command('exit(None, 130)')", priority=True),
    ]

    async def on_event(self, event: events.Event) -> None:
        """Keys that come in one burst, as over a slow link, act as they would one by one.

        Textual sends each key to the focused widget at once, and runs its binding only when it has bubbled back. By
        then the next keys have gone to the wrong place. So bindings are run here, before the next key is looked at.
        """
        if isinstance(event, events.Key | events.Paste):
            if event.is_forwarded:  # no widget wanted it, and by now it might meet the bindings of another screen
                return
            self.app_focus = True
            await _caught_up(self.screen)  # a new dialog has then chosen its focus
            await _caught_up(self.focused or self.screen)
            if isinstance(event, events.Key) and await self._run_binding(event):
                return
        await super().on_event(event)

    async def _run_binding(self, event: events.Key) -> bool:
        is_typed = self.focused and self.focused.check_consume_key(event.key, event.character)
        # A dialog hides the app's bindings from this list, and Ctrl-C must quit there too.
        active = None if is_typed or event.key == "ctrl+c" else self.active_bindings.get(event.key)
        return active is not None and await self.run_action(active.binding.action, active.node)

    def action_command(self, action: str) -> None:
        self.attempt(self.resolve(action))

    def resolve(self, action: str) -> Callable[[], str | None]:
        """The method that a command's action names, with its arguments."""
        if action in DIALOGS:
            return partial(self._open_dialog, DIALOGS[action])
        owner, name, arguments = actions.parse(action)
        return partial(getattr(getattr(self, owner) if owner else self, name), *arguments)

    def _open_dialog(self, maker: str) -> None:
        self.clear_notifications()
        self.push_screen(resolve_name(f"ngtui.app.{maker}")(self))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """The palette's commands act on the panes, so it does not open over a dialog."""
        return action != "command_palette" or len(self.screen_stack) == 1

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for command in _ALL_COMMANDS:
            about = self.style.text(f"{command.shown_key}: {command.help}")
            yield SystemCommand(command.title, about.replace("[", "\\["), partial(self.action_command, command.action))

    def type_setting(self) -> None:
        self.enlarge(False)
        self.parameters.start_typing("")

    def toggle_enlarged(self) -> None:
        self.enlarge(not self.enlarged)

    def pause(self) -> None:
        job = self.scan.job
        if not job or not self.scan.has_focus or job.complete or job.following:
            self.density.toggle_pause()
        elif job.computing:
            job.toggle_pause()
        else:
            self.start_scan(resume=True)

    def pin(self) -> None:
        point, current = self.session.point, self.parameters.current
        value = point.value_of(current) if point.parameters[current].kind != "times" else None
        by_cursor = self.scan.has_focus or value is None
        self.density.pin(self.session.cursor_label if by_cursor else settings({current: value}))

    def more_replicas(self) -> str:
        if (job := self.scan.job) and job.following and not job.complete:
            raise InputError(f"this scan belongs to {job.following}. Add replicas once that has ended.")
        self.session.double_replicas()
        self.sync(resume=True)
        return f"Going on to {most_replicas(self.session.experiment):,} replicas."

    def stop_scan(self, detach: bool) -> str | None:
        if not (job := self.job):
            raise InputError("there is no scan. Make a parameter an axis with a.")
        if detach:
            return job.detach()
        if job.following:
            return f"This scan belongs to {job.following}; end that process to stop it."
        job.cancel()
        return None
