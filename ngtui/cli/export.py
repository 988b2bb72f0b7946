"""ngtui export: writes a result to a file."""

from argparse import Namespace
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import printable
from ngtui.cli.output import Output
from ngtui.cli.run import stored_or_computed
from ngtui.cli.sources import chosen_preset
from ngtui.export.files import (
    ANIMATION,
    SHAPED_BY_THE_VIEW,
    VIEW_IGNORED,
    check_content,
    check_drawable,
    check_inputs_unchanged,
    check_target,
    export,
    export_animation,
)
from ngtui.export.scene import opening_scene
from ngtui.figures.layout import Layout


def command(arguments: Namespace) -> int:
    output, target = Output(arguments), Path(arguments.names[1])
    original, preset, notes = chosen_preset(arguments)
    if (format := check_target(target, arguments.force)) == ANIMATION:
        if preset.experiment.files == original.experiment.files:  # also where a setting picks one cell of a folder
            check_inputs_unchanged(original)
        with output.stages():
            scene = opening_scene(preset)
        if axes := preset.experiment.axes:
            choice = " ".join(f"{name}=VALUE" for name in axes)
            output.note(f"An animation shows one run: {printable(scene.where)}. Add {choice} for another.")
        with output.stages() as announce:
            notes += export_animation(scene, target, arguments.force, announce)
        output.warn(notes)
    else:
        check_content(preset.experiment, format)
        check_drawable(preset.view, format)
        if format == "tex" and not preset.table and Layout.of(preset.experiment, preset.view).x:
            from ngtui.export.tables import NO_TABLE

            raise InputError(NO_TABLE)  # now, rather than after a long run
        is_shaped = format in SHAPED_BY_THE_VIEW
        output.warn([*notes, VIEW_IGNORED] if arguments.view and not is_shaped else notes)
        snapshot = stored_or_computed(original, preset, arguments, None, output)
        with output.stages():
            remarks = export(preset, snapshot, target, arguments.force)
        for note in remarks:
            output.note(printable(f"warning: {note}" if is_shaped else note))
    output.note(f"Wrote {printable(target)}")
    return 0
