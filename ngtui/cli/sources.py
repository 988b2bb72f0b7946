"""Loads the preset that a command line names, and applies its settings."""

from argparse import Namespace

from engine.experiment.games.library import notes_on_copies
from engine.experiment.parameters import find
from engine.scan.memory import affordable_workers
from ngtui.cli.commands import COMMANDS
from ngtui.figures.view.checks import check_view
from ngtui.presets import library
from ngtui.presets.preset import Preset


def chosen_preset(arguments: Namespace, default: str | None = None) -> tuple[Preset, Preset, list[str]]:
    """The preset as it is stored, as the command line changes it, and warnings about changes with no effect."""
    original = library.load(arguments.names[0] if arguments.names else default, also_suggest=COMMANDS)
    preset = original.override(arguments.settings).with_view(arguments.view)
    preset = preset.quick() if arguments.quick else preset
    check_view(preset, arguments.view)
    affordable_workers(preset.experiment, {}, 1, local=not arguments.scheduler and not preset.folder)
    experiment = preset.experiment
    names = [find(name, experiment.parameters).name for name, _ in arguments.settings]
    hints = notes_on_copies(experiment.game_labels) if "game" in names else []
    return original, preset, hints + experiment.idle_notes(names)
