"""The explorer's app: the workbench, with its key bindings and its command palette."""

import asyncio
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, ClassVar

from textual import actions, events
from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widget import Widget

from ngtui.app.actions import Actions
from ngtui.app.keys import COMMANDS
from ngtui.app.workbench import Workbench

_ALL_COMMANDS = [command for group in COMMANDS.values() for command in group]


async def _caught_up(widget: Widget) -> None:
    """Wait until the widget has handled all that was sent to it, or is gone."""
    done = asyncio.get_running_loop().create_future()
    if widget.call_later(done.set_result, None):
        await asyncio.wait([done, widget.task], return_when=asyncio.FIRST_COMPLETED)


class Explorer(Workbench):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(command.keys, f"command('{command.action}')") for command in _ALL_COMMANDS),
        Binding("ctrl+c", "command('leave(130)')", priority=True),
    ]

    @cached_property
    def _actions(self) -> Actions:
        return Actions(self)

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
            self.sync_if_behind()
            if isinstance(event, events.Key) and await self._run_binding(event):
                return
        await super().on_event(event)

    async def _run_binding(self, event: events.Key) -> bool:
        if self.focused and self.focused.check_consume_key(event.key, event.character):  # it is being typed
            return False
        return await self._check_bindings(event.key, priority=True) or await self._check_bindings(event.key)

    def action_command(self, action: str) -> None:
        self.attempt(self.resolve(action))

    def resolve(self, action: str) -> Callable[[], str | None]:
        """The method that a command's action names, with its arguments."""
        owner, name, arguments = actions.parse(action)
        return partial(getattr(getattr(self, owner) if owner else self._actions, name), *arguments)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for command in _ALL_COMMANDS if screen is self.screen_stack[0] else ():
            about = self.style.text(f"{command.shown_key}: {command.help}")
            yield SystemCommand(command.title, about.replace("[", "\\["), partial(self.action_command, command.action))
