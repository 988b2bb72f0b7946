"""Runs the checks that presets declare."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from engine.basics.errors import InputError
from engine.basics.words import number
from engine.experiment import Experiment
from engine.scan.result import Snapshot
from ngtui.figures.reductions import with_reductions
from ngtui.figures.sheets import table_rows
from ngtui.formatting import settings
from ngtui.formulas.answer import evaluate
from ngtui.presets.claims import Check
from ngtui.presets.preset import Preset

Compute = Callable[[str, Experiment], Snapshot]
"""Computes an experiment. Its first argument is the name of the preset."""


@dataclass(frozen=True)
class Finding:
    preset: str
    check: Check
    ours: float

    @property
    def verdict(self) -> str:
        """ok, MISS, or differs: a miss that the preset expects and explains."""
        low, high = self.check.paper
        if low - self.check.tolerance - 1e-12 <= self.ours <= high + self.check.tolerance + 1e-12:
            return "ok"
        return "differs" if self.check.differs else "MISS"

    @property
    def stated(self) -> str:
        low, high = (number(end, 6) for end in self.check.paper)
        return low if low == high else f"≤ {high}" if low == "–" else f"≥ {low}" if high == "–" else f"{low} to {high}"


def findings(preset: Preset, full: bool, compute: Compute) -> Iterator[Finding]:
    done: list[Snapshot] = []
    for check in preset.checks:
        if full or not check.full:
            try:
                experiment = preset.experiment.override(check.parameters)
                if not (snapshot := next((each for each in done if each.experiment == experiment), None)):
                    done.append(snapshot := compute(preset.name, experiment))
                yield Finding(preset.name, check, evaluate(check.ours, with_reductions(snapshot)))
            except InputError as error:
                raise InputError(f"{preset.name}, check '{check.claim}': {error}") from None
    if preset.table and preset.table.paper:
        experiment = preset.experiment.override(preset.table.full if full else preset.table.brief)
        for row in table_rows(preset.table, compute(preset.name, experiment)):
            cell = experiment.at({name: value for name, value in row.point.items() if name in experiment.axes})
            tolerance = preset.table.tolerance.get(cell["method"], 0.0)
            for title, ours, stated in zip(preset.table.columns, row.ours, row.paper or (), strict=False):
                check = Check(f"{settings(row.point)}: {title}", "", (stated, stated), tolerance)
                yield Finding(preset.name, check, ours)
