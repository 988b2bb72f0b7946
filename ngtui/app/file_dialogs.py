"""The dialogs that take the present state out of the explorer: as a preset, as a file, or as a command line."""

import os
import shlex
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.basics.errors import InputError, RunError
from engine.basics.text import printable
from engine.store.files import behind_links, write_whole
from ngtui import scans
from ngtui.app.session import SessionState
from ngtui.app.widgets.dialogs import FileQuestion, TextDialog
from ngtui.app.workbench import Workbench
from ngtui.export import files
from ngtui.export.scene import Scene
from ngtui.figures.layout import point_at
from ngtui.presets import library

if TYPE_CHECKING:
    from engine.scan.result import Snapshot


def _path(answer: str) -> Path:
    if not answer or "\0" in answer:
        raise InputError("Type a name for the file.")
    return Path(os.path.expanduser(answer))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def command_dialog(app: Workbench) -> TextDialog:
    if not (command := app.session.preset.command(app.session.state.original)):
        raise InputError("no command line leads from the preset to this state. Save it with s instead.")
    app.copy_to_clipboard(command)
    return TextDialog("The command for this state", f"{printable(command)}\n\nWithout `run`, it opens here.")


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
        raise files.FileExists(path)
    view = replace(state.preset.view, cursor=point_at(state.preset.experiment, state.cursor))
    preset = replace(state.preset, view=view)
    if preset.changed or preset.experiment != state.original.experiment:  # its texts describe the original
        preset = replace(preset, title=path.stem, description="", choices=f"Derived from {preset.heading}.")
    try:
        if named:
            path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(behind_links(path), preset.to_toml().encode(errors="replace"))
    except OSError as error:
        raise InputError(f"{printable(path)} cannot be written: {error.strerror}. Give another path.") from None
    return answer if named else str(path)


def save_dialog(app: Workbench) -> FileQuestion:
    state = app.session.state

    def write(answer: str, overwrite: bool) -> Callable[[], object]:
        by_name = shlex.join(["ngtui", "run", save_preset(state, answer, overwrite)])
        commands = "\n".join(map(printable, dict.fromkeys([by_name, state.preset.command(state.original) or by_name])))
        return lambda: app.push_screen(TextDialog("Saved", f"To reproduce it:\n\n{commands}"))

    about = "A name puts it among your presets; a path that ends in .toml saves it there."
    return FileQuestion("Save as a preset", about, f"my-{state.preset.name}", write)


def present_result(app: Workbench) -> Callable[[], "Snapshot"]:
    """A function that gives the current result. It may have to compute it, so call it outside the event loop."""
    experiment, job = app.session.experiment, app.job

    def result() -> "Snapshot":
        snapshot = job.snapshot() if job else scans.complete(scans.prepare(experiment, scans.Resources()))
        if not snapshot:
            raise InputError("the scan has not started yet. Try again once it has.")
        return snapshot

    return result


def export_dialog(app: Workbench) -> FileQuestion:
    preset, cursor, result = app.session.preset, app.session.state.cursor, present_result(app)
    scene = Scene(preset.heading, app.session.cursor_label, app.played_point, app.density.view == "bands")

    def write(path: Path, format: str, overwrite: bool) -> None:
        wrote, notes = f"Wrote {printable(path)}", []
        try:
            if format == files.ANIMATION:
                files.check_inputs_unchanged(preset)
                files.export_animation(scene, path, overwrite)
            else:
                notes = files.export(preset, snapshot := result(), path, overwrite, cursor)
                wrote += "" if snapshot.complete else ", with the scan unfinished"
            app.show_notice("\n".join([wrote, *map(printable, notes)]))
        except (InputError, RunError) as error:
            app.show_notice(error)

    def check(answer: str, overwrite: bool) -> Callable[[], object]:
        path = _path(answer)
        files.check_content(preset.experiment, format := files.check_target(path, overwrite), cursor)
        app.show_notice(f"Writing {printable(path)}…")
        return threading.Thread(target=write, args=(path, format, overwrite), name="ngtui-export", daemon=True).start

    formats = files.writable_formats()
    gif = "A gif is an animation of the run that is playing. " if files.ANIMATION in formats else ""
    about = f"The extension picks the format: {', '.join(formats)}. {gif}{files.how_to_add_formats()}".strip()
    return FileQuestion("Export", about, f"{preset.name}.{'png' if 'png' in formats else 'csv'}", check)
