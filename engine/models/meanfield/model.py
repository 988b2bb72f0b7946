"""The declaration of `method=meanfield`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.control import Control
from engine.experiment import Setup
from engine.models.base import SECONDS_PER_RUN, Batching, Demands, Live, Model, RunFactory, Work

if TYPE_CHECKING:
    from engine.compiled.randomness import Seed
    from engine.models.meanfield.run import MeanField
    from engine.networks.catalogue import Networks

_SECONDS_PER_STEP = 2.5e-8
_STEPS_PER_SWEEP = 3
_NUMBERS_PER_BATCH = 1 << 18


def _size(variant: Setup) -> int:
    """Roughly how many coefficients the game's equations and messages have."""
    return sum(map(len, variant.game.lines.values())) + len(variant.game.states) ** 2


def _slowness(variant: Setup) -> float:
    """The time of a step, relative to one in the plane."""
    return 1 if len(variant.game.states) <= 3 else 2 + _size(variant) / 20


class MeanFieldModel(Model):
    name, title = "meanfield", "mean field"
    lack = "its population is infinite"

    def run_factory(self, setup: Setup, networks: Networks, seed: Seed, control: Control) -> RunFactory:
        from engine.models.meanfield.run import MeanField

        return lambda cells: MeanField(cells, control)

    def batching(self, variant: Setup, agents: int, demands: Demands) -> Batching:
        usual = 2048 if demands.stops_early else 512  # most first passages come within a few messages
        if demands.searches:
            # It runs each cell dozens of times, but in a small batch the slowest cells leave most columns idle.
            usual = min(max(variant.size // 8, 128), 768)
        return Batching(min(usual, demands.most_cells, max(16 * (_NUMBERS_PER_BATCH // _size(variant) // 16), 16)))

    def seconds(self, work: Work, agents: int, demands: Demands) -> float:
        steps = _STEPS_PER_SWEEP * work.sweeps + work.messages * len(work.cells.setup.sides)
        return SECONDS_PER_RUN + work.repeats * _SECONDS_PER_STEP * _slowness(work.cells.setup) * float(steps.sum())

    def live(self, run: MeanField) -> Live:
        from engine.models.meanfield.live import LiveMeanField

        return LiveMeanField(run)
