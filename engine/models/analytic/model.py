"""The declaration of `method=analytic`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.basics.words import shown
from engine.experiment import Setup
from engine.experiment.parameters import PARAMETERS
from engine.models.base import SECONDS_PER_RUN, Batching, Demands, Model, RunFactory, Work

if TYPE_CHECKING:
    from engine.compiled.randomness import Seed
    from engine.networks.catalogue import Networks

_BEYOND_THE_PAPER: tuple[str, ...]
_BEYOND_THE_PAPER = ("committed_a", "committed_b", "times_a", "times_b", "t_stop", "stop_after", "agreement", "update")
_BEYOND_THE_PAPER += ("names",)


def beyond_the_paper(variant: Setup) -> list[str]:
    """The settings in use that the closed forms do not cover."""
    beyond = [name for name in _BEYOND_THE_PAPER if variant[name] != PARAMETERS[name].default]
    return beyond if variant.plays_naming_game else ["game", *beyond]


class AnalyticModel(Model):
    name = title = "analytic"
    lack = "it averages over time"
    has_time = False
    stand_in: ClassVar[Mapping[str, str]] = {"method": "meanfield"}

    def check(self, variant: Setup) -> None:
        if not variant.plays_naming_game:
            raise InputError(
                f"method=analytic has the paper's closed forms, which do not hold for game={shown(variant['game'])}. "
                "Use method=meanfield."
            )
        for name in beyond_the_paper(variant):
            raise InputError(f"method=analytic has no closed form with {name}. Use method=meanfield.")

    def run_factory(self, setup: Setup, networks: Networks, seed: Seed, control: Control) -> RunFactory:
        from engine.models.analytic.formulas import Analytic

        return Analytic

    def batching(self, variant: Setup, agents: int, demands: Demands) -> Batching:
        return Batching(4096)

    def seconds(self, work: Work, agents: int, demands: Demands) -> float:
        return SECONDS_PER_RUN + 5e-6 * work.cells.size
