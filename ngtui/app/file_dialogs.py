"""The commands that open a dialog about the present state: save, export, the command line, and notes."""

import os
import shlex
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from engine.basics.errors import InputError, RunError
from engine.basics.text import printable
from engine.store.files import behind_links, write_whole
from ngtui import scans
from ngtui.app.session import SessionState
from ngtui.app.widgets.dialogs import FileQuestion, TextDialog
from ngtui.app.workbench import Workbench
from ngtui.export.files import (
    ANIMATION,
    FileExists,
    check_content,
    check_inputs_unchanged,
    check_target,
    export,
    export_animation,
    how_to_add_formats,
    writable_formats,
)
from ngtui.export.scene import Scene
from ngtui.figures.layout import point_at
from ngtui.presets import library
from ngtui.presets.changes import in_words

if TYPE_CHECKING:
    from engine.scan.result import Snapshot


def _path(answer: str) -> Path:
    if not answer or "\0" in answer:
        raise InputError("Type a name for the file.")
    return Path(os.path.expanduser(answer))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def _in_background(app: Workbench, work: Callable[[], Callable[[], object]]) -> None:
    """Run `work` in a thread, and then the function that it returns on the event loop."""

    def run() -> None:
        try:
            app.call_later(work())
        except (InputError, RunError) as error:
            app.call_later(app.show_notice, str(error), True)

    threading.Thread(target=run, name="ngtui-filing", daemon=True).start()


def show_command(app: Workbench) -> None:
    state = app.session.state
    if not (command := state.preset.command(state.original)):
        raise InputError("no command line leads from the preset to this state. Save it with s instead.")
    app.copy_to_clipboard(command)
    app.push_screen(TextDialog("The command for this state", f"{printable(command)}\n\nWithout `run`, it opens here."))


def save_preset(state: SessionState, answer: str, overwrite: bool) -> str:
    """Save the state under the name or path in `answer`, and return the source that opens it from the command line."""
    named = "/" not in answer and not answer.lower().endswith(".toml")
    if named and answer.lower() in library.bundled():
        raise InputError(f"{printable(answer)} is the name of a bundled preset. Choose another.")
    path = _path(answer)
    path = library.own_folder() / f"{answer}.toml" if named else path.absolute()
    if not path.is_absolute():
        raise InputError("There is no home folder to keep presets in. Give a path that ends in .toml.")
    if os.path.lexists(path) and not overwrite:
        raise FileExists(path)
    view = replace(state.preset.view, cursor=point_at(state.preset.experiment, state.cursor))
    preset = replace(state.preset, view=view)
    if preset.changed or preset.experiment != state.original.experiment:  # its texts describe the original
        preset = replace(preset, title=path.stem, description=f"Derived from {preset.heading}.", choices="")
    try:
        if named:
            path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(behind_links(path), preset.to_toml().encode(errors="replace"))
    except OSError as error:
        raise InputError(f"{printable(path)} cannot be written: {error.strerror}. Give another path.") from None
    return answer if named else str(path)


def ask_to_save(app: Workbench) -> None:
    state = app.session.state

    def write(answer: str, overwrite: bool) -> Callable[[], None]:
        source = save_preset(state, answer, overwrite)
        by_name, by_settings = shlex.join(["ngtui", "run", source]), state.preset.command(state.original)
        commands = dict.fromkeys(filter(None, [by_name, by_settings]))
        return lambda: app.show_text("Saved", "To reproduce it:\n\n" + "\n".join(map(printable, commands)))

    about = "A name puts it among your presets; a path that ends in .toml saves it there."
    app.push_screen(FileQuestion("Save as a preset", about, f"my-{state.preset.name}", write))


def present_result(app: Workbench) -> Callable[[], "Snapshot"]:
    """A function that gives the current result. It may have to compute it, so call it outside the event loop."""
    experiment, job = app.session.experiment, app.job

    def result() -> "Snapshot":
        snapshot = job.snapshot() if job else scans.complete(scans.prepare(experiment, scans.Resources()))
        if not snapshot:
            raise InputError("the scan has not started yet. Try again once it has.")
        return snapshot

    return result


def ask_to_export(app: Workbench) -> None:
    state, result = app.session.state, present_result(app)
    scene = Scene(state.preset.heading, app.cursor_label, app.played_point, app.density.view == "bands")

    def write(answer: str, overwrite: bool) -> Callable[[], None]:
        path = _path(answer)
        check_content(state.preset.experiment, format := check_target(path, overwrite), state.cursor)

        def work() -> Callable[[], None]:
            if format == ANIMATION:
                check_inputs_unchanged(state.preset)
                export_animation(scene, path, overwrite)
                return lambda: app.show_notice(f"Wrote {printable(path)}")
            snapshot = result()
            notes = export(state.preset, snapshot, path, overwrite, state.cursor)
            wrote = f"Wrote {printable(path)}" + ", with the scan unfinished" * (not snapshot.complete)
            return lambda: app.show_notice("\n".join([wrote, *map(printable, notes)]))

        app.show_notice(f"Writing {printable(path)}…")
        return lambda: _in_background(app, work)

    formats = writable_formats()
    gif = "A gif is an animation of the run that is playing. " * (ANIMATION in formats)
    about = f"The extension picks the format: {', '.join(formats)}. {gif}{how_to_add_formats()}".strip()
    app.push_screen(FileQuestion("Export", about, f"{state.preset.name}.{'png' if 'png' in formats else 'csv'}", write))


def show_about(app: Workbench) -> None:
    preset, point, style = app.session.preset, app.session.point, app.style
    changed = in_words(preset.changed)
    words = [changed and f"Changed: {changed}", preset.about, preset.choices and f"Choices: {preset.choices}"]
    if app.job and app.job.folder and app.job.folder.exists():
        words.append(f"Results are in {printable(app.job.folder)}")
    parts: list[RenderableType] = [Text(style.text(text + "\n")) for text in words if text]
    title, width = style.text(preset.short_heading), min(app.size.width, 90) - 10
    if not point.has_agents or point["network"] == "complete":
        app.show_text(title, Group(*parts) if parts else "There are no notes.")
        return
    # It opens before the network is read, so that the next keys go to it.
    dialog = TextDialog(title, Group(*parts, Text(style.text("Reading the network…"))))
    app.clear_notifications()
    app.push_screen(dialog)

    def work() -> Callable[[], None]:
        from engine.networks.description import describe
        from ngtui.drawing.draw import draw
        from ngtui.figures.network import degree_plot, facts

        try:
            summary = describe(point.setup, lambda _: None)
        except InputError as error:
            whole = Group(*parts, Text(style.text(str(error))))
        else:
            lines = Text(style.text("\n".join(facts(summary, width))))
            whole = Group(*parts, lines, draw(degree_plot(summary), width, 11, style))
        return lambda: dialog.body.update(whole) if dialog in app.screen_stack else None

    _in_background(app, work)
