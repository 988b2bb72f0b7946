"""ngtui export"""

from argparse import Namespace
from pathlib import Path

from engine.basics.text import printable
from ngtui import scans
from ngtui.cli.arguments import expect_names
from ngtui.cli.output import Output
from ngtui.cli.run import compute
from ngtui.cli.sources import chosen_preset
from ngtui.export.files import ANIMATION, check_content, check_target, export, export_animation
from ngtui.export.scene import opening_scene
from ngtui.presets.preset import Preset


def command(arguments: Namespace) -> int:
    expect_names(arguments, 2, 2)
    output, target = Output(arguments), Path(arguments.names[1])
    original, preset, notes = chosen_preset(arguments, arguments.names[0])
    if (format := check_target(target, arguments.force)) == ANIMATION:
        return _animate(preset, notes, target, arguments.force, output)
    check_content(preset.experiment, format)
    as_stored = preset.folder and preset.experiment == original.experiment
    snapshot = scans.stored(preset) if as_stored else compute(preset, arguments, None, output)
    if not snapshot.complete:
        notes.append("the folder is unfinished or damaged, so some cells are empty. ngtui run completes it.")
    for note in notes:
        output.note(f"warning: {note}")
    for note in export(preset, snapshot, target, arguments.force):
        output.note(printable(note))
    output.note(f"Wrote {printable(target)}")
    return 0


def _animate(preset: Preset, notes: list[str], target: Path, overwrite: bool, output: Output) -> int:
    scene = opening_scene(preset)
    if axes := preset.experiment.axes:
        choice = " ".join(f"{name}=VALUE" for name in axes)
        output.note(f"An animation shows one run: {printable(scene.where)}. Add {choice} for another.")
    for note in notes + export_animation(scene, target, overwrite, output.status):
        output.note(f"warning: {note}")
    output.note(f"Wrote {printable(target)}")
    return 0
