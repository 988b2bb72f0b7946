"""Chooses a format by a file's extension. A file is replaced only on request, and only once the new one is whole."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from engine.basics.errors import InputError, RunError, missing_extra
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.store.files import behind_links, replacing
from engine.store.inputs import checksum
from engine.store.manifest import Manifest
from ngtui.export.graph_limits import GRAPH_FORMATS, check_exportable
from ngtui.export.scene import Scene, opening_scene
from ngtui.figures.layout import Cursor, point_at
from ngtui.presets.preset import Preset
from ngtui.presets.view import LABELS, View

if TYPE_CHECKING:
    from engine.networks.catalogue import Networks
    from engine.scan.result import Snapshot

PICTURES = ("png", "svg", "pdf")
ANIMATION = "gif"
"""An animation is not drawn from a result: it plays one run again."""
SHAPED_BY_THE_VIEW = (*PICTURES, "tex")
FORMATS = ("csv", "json", "npz", "nc", *SHAPED_BY_THE_VIEW, ANIMATION, *GRAPH_FORMATS)
_NEEDS = dict.fromkeys((*PICTURES, ANIMATION), ("matplotlib", "plot")) | {"nc": ("xarray", "netcdf")}
"""The package that a format needs, and the extra that brings it."""
VIEW_IGNORED = "a view changes only pictures and tables, and not this file. For the numbers of a formula, use calc."


class FileExists(InputError):
    def __init__(self, path: Path) -> None:
        self.path = path
        super().__init__(f"{printable(path)} exists. Choose another name, or add --force to overwrite it.")


def writable_formats() -> list[str]:
    return [format for format in FORMATS if format not in _NEEDS or find_spec(_NEEDS[format][0])]


def how_to_add_formats() -> str:
    """The command that installs the missing extras, or nothing if every format can be written."""
    writable = writable_formats()
    extras = dict.fromkeys(extra for format, (_, extra) in _NEEDS.items() if format not in writable)
    return f'For more, run pip install ".[{",".join(extras)}]" in the ngtui checkout.' if extras else ""


def check_target(path: Path, overwrite: bool) -> str:
    """Returns the format. Raises InputError now, rather than after a long run, if the file could not be written."""
    format, name = path.suffix.lower().removeprefix("."), printable(path)
    if format not in FORMATS:
        remedy = f"Use one of .{', .'.join(writable_formats())}. {how_to_add_formats()}"
        raise InputError(f"{name}: the extension names no known format. {remedy}".strip())
    if format not in writable_formats():
        raise missing_extra("NetCDF" if format == "nc" else format.upper(), *_NEEDS[format])
    folder = behind_links(path).parent
    if not os.access(folder, os.W_OK) or not folder.is_dir():
        raise InputError(f"{name} cannot be written: its folder is missing or read-only. Choose another path.")
    if os.path.lexists(path) and not overwrite:
        raise FileExists(path)
    return format


def check_content(experiment: Experiment, format: str, cursor: Cursor | None = None) -> None:
    """Raises InputError if the format cannot hold the result of this experiment."""
    if format in GRAPH_FORMATS:
        check_exportable(experiment.at(point_at(experiment, cursor)) if cursor else experiment)


def check_inputs_unchanged(preset: Preset) -> None:
    """A result folder opens without its input files, but a network or an animation is made from them again."""
    known = Manifest.read(preset.folder).networks.values() if preset.folder else ()
    for name in preset.experiment.files if known else ():
        if checksum(name) not in known:
            raise InputError(
                f"{printable(name)} is gone or has changed since this folder was computed, and the network is not "
                "stored in it. Put the original in or beside the folder, or export a .csv."
            )


def check_drawable(view: View, format: str = "png") -> None:
    """Raises InputError now, rather than after a long run, if a picture could not show one of the view's labels."""
    if format in PICTURES and format in writable_formats() and any("$" in (getattr(view, key) or "") for key in LABELS):
        from ngtui.export.picture import checked_labels

        checked_labels(view)


@contextmanager
def _writing(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yields where to write. Another program may have made the file meanwhile, so the target is checked again."""
    try:
        with replacing(behind_links(path)) as partial:
            yield partial
            check_target(path, overwrite)
    except OSError as error:
        raise RunError(f"{printable(path)} could not be written: {error.strerror}. Try another place.") from None


def export_animation(
    scene: Scene, path: Path, overwrite: bool, announce: Callable[[str], None] = lambda _: None
) -> list[str]:
    """Returns the warnings about its network."""
    from ngtui.export.animation import write_gif

    with _writing(path, overwrite) as partial:
        return write_gif(scene, partial, announce)


def export(
    preset: Preset,
    snapshot: "Snapshot",
    path: Path,
    overwrite: bool,
    cursor: Cursor | None = None,
    networks: "Networks | None" = None,
) -> list[str]:
    """Returns what a reader of the file should know. `networks` holds those that were handed over from Python."""
    from ngtui.export import data
    from ngtui.formulas.as_result import AnswerSnapshot

    format, notes = check_target(path, overwrite), []
    if format in GRAPH_FORMATS and isinstance(snapshot, AnswerSnapshot):
        raise InputError(
            f"{printable(path)}: a network carries the values of a run, and not the answer of a formula. "
            "Save the result that calc was called on, or save the answer as a .csv."
        )
    check_content(snapshot.experiment, format, cursor)
    if format in (ANIMATION, *GRAPH_FORMATS):
        check_inputs_unchanged(preset)
    if format == ANIMATION:
        return export_animation(opening_scene(preset, networks), path, overwrite)
    with _writing(path, overwrite) as partial:
        if format in PICTURES:
            from ngtui.export.picture import write_picture

            notes = write_picture(preset, snapshot, partial, format, cursor)
        elif format == "tex":
            from ngtui.export.tables import write_latex

            notes = write_latex(preset, snapshot, partial, cursor)
        elif format in GRAPH_FORMATS:
            from ngtui.export.annotated import annotate
            from ngtui.export.graphs import write_network

            network = annotate(snapshot, cursor, networks)
            write_network(network, data.provenance(preset, data.without_directories(snapshot)), partial, format)
            notes = network.notes
        else:
            writers = {"csv": data.write_csv, "json": data.write_json, "npz": data.write_npz}
            writers.get(format, data.write_netcdf)(preset, snapshot, partial)
    return notes
