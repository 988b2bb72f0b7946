"""A result, and the ledger that builds it from batches in whatever order they arrive."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Flags, Floats, Integers, Values
from engine.experiment import Experiment
from engine.scan.moments import COUNT, MEAN, SPREAD, Outcome, all_planes, merged
from engine.scan.plan import Grid

_NAMES = {
    "series": ("n_a", "n_b", "n_ab"),
    "equilibrium": ("n_a", "n_b", "n_ab", "settled"),
    "cost": ("messages", "t_star", "success", "capped"),
    "threshold": ("critical", "success", "unconditional"),
}
_Z = 1.959964
"""For 95% intervals."""


def sample_times(experiment: Experiment) -> Floats:
    return np.arange(experiment["samples"]) * float(experiment["t_max"]) / (int(experiment["samples"]) - 1)


@dataclass(frozen=True)
class Snapshot:
    """The state of a result at one moment. Cells that are pending, impossible or never won hold NaN."""

    experiment: Experiment
    axes: dict[str, Array]
    values: Values
    started: Flags
    """By cell: at least one replica is in."""
    impossible: Flags
    complete: bool
    notes: tuple[str, ...]


class Ledger:
    """Folds replicas in their own order, holding back early arrivals, so that sums round the same way every time."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._needed = Grid(experiment).replicas()
        self._folded = np.zeros_like(self._needed)
        self._waiting: dict[tuple[int, int], Outcome] = {}
        self._with_errors = any(variant["replicas"] > 1 for variant in experiment.variants)
        self._moments: dict[str, Floats] = {}
        self.total_runs, self.runs = int(self._needed.sum(dtype=np.int64)), 0
        for name in _NAMES[experiment["measure"]]:
            self._open(name, (experiment["samples"],) if experiment["measure"] == "series" else ())

    def _open(self, name: str, trailing: tuple[int, ...]) -> None:
        self._moments[name] = np.zeros((3 if self._with_errors else 1, self.experiment.size, *trailing))
        self._moments[name][MEAN] = np.nan

    @property
    def complete(self) -> bool:
        return self.runs == self.total_runs

    def has(self, cells: Integers, first_replica: int) -> bool:
        return bool(self._folded[cells[0]] > first_replica) or (int(cells[0]), first_replica) in self._waiting

    def add(self, outcome: Outcome) -> None:
        """Repeats are ignored."""
        cells, block = outcome.cells, int(outcome.cells[0])
        if not self.has(cells, outcome.first_replica):
            self._waiting[block, outcome.first_replica] = outcome
        while ready := self._waiting.pop((block, int(self._folded[block])), None):
            for name, new in ready.moments.items():
                if name not in self._moments:
                    self._open(name, new.shape[2:])
                held = self._moments[name]
                if ready.first_replica:
                    held[:, cells] = merged(held[:, cells], new)
                else:
                    held[:, cells] = all_planes(new) if self._with_errors else new
            self._folded[cells] += ready.replicas
            self.runs += len(cells) * ready.replicas

    def snapshot(self) -> Snapshot:
        experiment, shape = self.experiment, self.experiment.shape
        axes = {name: np.array(axis.values) for name, axis in experiment.axes.items()}
        if experiment["measure"] == "series":
            axes["t"] = sample_times(experiment)
        usual = _NAMES[experiment["measure"]]
        values = {}
        for name in (*usual, *sorted(self._moments.keys() - {*usual, "impossible", "left_simplex"})):
            moments = self._moments[name]
            values[name] = moments[MEAN].copy()
            if self._with_errors:
                values[f"{name}_err"] = self._standard_error(moments)
        if experiment["measure"] == "cost" and experiment.applies("replicas"):
            values["success_low"], values["success_high"] = self._interval(values["success"])
        shaped = {name: array.reshape(shape + array.shape[1:]) for name, array in values.items()}
        started, impossible = (self._folded > 0).reshape(shape), self._flagged("impossible").reshape(shape)
        return Snapshot(experiment, axes, shaped, started, impossible, self.complete, self._notes())

    def _flagged(self, name: str) -> Flags:
        return self._moments[name][MEAN] > 0 if name in self._moments else np.zeros(self.experiment.size, dtype=bool)

    def _exact(self) -> Flags:
        """The cells without noise."""
        grid = Grid(self.experiment)
        noisy = [variant["method"] == "agents" for variant in self.experiment.variants]
        exact = np.ones(self.experiment.size, dtype=bool)
        exact[np.add.outer(grid.variant_starts[noisy], grid.offsets(grid.per_cell))] = False
        return exact

    def _standard_error(self, moments: Floats) -> Floats:
        count = moments[COUNT]
        error = np.sqrt(moments[SPREAD] / np.where(count > 1, count * (count - 1), np.nan))
        exact = self._exact()
        error[exact] = 0 * moments[MEAN][exact]
        return np.asarray(error)

    def _interval(self, share: Floats) -> tuple[Floats, Floats]:
        """Wilson's interval, which stays honest when every replica wins or none does."""
        slack = np.where(self._exact(), 0, _Z**2 / np.maximum(self._folded, 1))
        half = np.sqrt(slack * np.maximum(share * (1 - share), 0) + slack**2 / 4)
        low, high = ((share + slack / 2 + side * half) / (1 + slack) for side in (-1, 1))
        return np.clip(low, 0, share), np.clip(high, share, 1)

    def _notes(self) -> tuple[str, ...]:
        notes = []
        if count := int(self._flagged("left_simplex").sum()):
            notes.append(
                f"scheme=explicit left the simplex (n_AB < 0) in {count:,} of {self.experiment.size:,} cells, as "
                "coinciding messages convert more undecided agents than there are. Nothing was clipped; "
                "scheme=sequential is what agents do."
            )
        if count := int(self._flagged("impossible").sum()):
            notes.append(f"{count:,} cells are left empty, as their shares add up to more than everyone.")
        return tuple(notes)
