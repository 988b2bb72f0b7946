"""Which run of an experiment an animation shows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.bounds import FINISHED
from ngtui import scans
from ngtui.figures.layout import first_cursor, point_at
from ngtui.formatting import settings
from ngtui.live.point import playable
from ngtui.presets.preset import Preset

if TYPE_CHECKING:
    from engine.networks.catalogue import Networks


@dataclass(frozen=True)
class Scene:
    heading: str
    where: str
    """The cell, if there is a scan."""
    point: Experiment
    as_bands: bool = False
    networks: "Networks | None" = None

    @property
    def title(self) -> str:
        return f"{self.heading} · {self.where}" if self.where else self.heading


def opening_scene(preset: Preset, networks: "Networks | None" = None) -> Scene:
    """The run that the explorer plays on opening the preset. For a threshold, that cell's value is computed first."""
    cell = point_at(preset.experiment, first_cursor(preset.experiment, preset.view))
    point, critical = preset.experiment.at(cell), None
    if point.solved:
        snapshot = scans.complete(scans.prepare(point, scans.Resources(), None, networks))
        solution = float(snapshot.averaged.values[measure_of(point).always_stored[0] + FINISHED])
        if not solution > 0:
            raise InputError(
                f"there is no threshold of {point.solved} to play here. Choose another cell, or measure=series."
            )
        cell, critical = cell | {point.solved: solution}, solution
    return Scene(preset.heading, settings(cell), playable(point, critical), preset.view.live == "bands", networks)
