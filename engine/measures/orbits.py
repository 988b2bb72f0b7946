"""`measure=orbits`: every periodic orbit of the mean field, the unstable ones too."""

from engine.basics.arrays import Array, Values
from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.basics.words import shown
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.measures.base import Measure
from engine.measures.quantities import MEAN_DENSITIES, Quantity
from engine.models.base import RunFactory, Work

ORBIT = "orbit"
MOST_ORBITS = 5
"""The length of that axis. Three orbits are usual, and a subcritical pitchfork of the tie would add two."""
OMISSIONS = (
    "the two periods have no common one, so nothing repeats",
    "the orbits form a continuum",
    "the common period is too long to find every orbit",
    f"there are more than {MOST_ORBITS} orbits",
    "the search could not find every orbit",
)
"""Why a cell may be left empty."""
_MOST_STATES = 3
_LONG_PERIOD = 30
"""Over more sweeps than this, an unstable orbit may magnify rounding errors beyond recognition."""
_PERIODS_INTEGRATED = 400
"""By the search for the orbits of one cell, roughly."""


def objection(variant: Setup) -> str:
    """The reason why these settings cannot be searched for periodic orbits, or an empty string."""
    if len((game := variant.game).states) > _MOST_STATES:
        return (
            f"orbits are found for games of up to {_MOST_STATES} states, and game={shown(variant['game'])} has "
            f"{len(game.states)}. Choose a smaller game"
        )
    for name in ("times_a", "times_b", "t_stop", "stop_after"):
        if variant.applies(name) and variant[name] is not None:
            return f"orbits need messages that repeat for ever, and with {name} they end. Leave {name} out"
    return ""


class Orbits(Measure):
    name, methods = "orbits", ("meanfield",)
    quantities = (
        *MEAN_DENSITIES,
        Quantity("multiplier", "multiplier", "log"),
        Quantity("stable", "stable", "share", drawable=False),
        Quantity("n_a_before", "n_A before a message", "density"),
        Quantity("n_b_before", "n_B before a message", "density"),
        Quantity("omitted", "reason for an empty cell", "count", drawable=False, reasons=OMISSIONS),
        Quantity("stable_orbits", "stable orbits", "count", optional=True),
        Quantity("orbits", "orbits", "count", optional=True),
    )
    shown_on_curves = ("n_a", "n_b", "n_ab", "lead", "multiplier")
    shown_on_maps = ("stable_orbits", "orbits")

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run = start(cells)
        found, (period, repeats) = run.periodic_orbits(), run.timetable.windows(np.ones(cells.size))
        crowded = np.bincount(found.owners, minlength=cells.size) > MOST_ORBITS
        columns = found.means | {"multiplier": found.multiplier, "stable": found.multiplier < 1}
        columns |= {"n_a_before": found.before["n_a"], "n_b_before": found.before["n_b"]}
        kept = ~crowded[found.owners]
        owners = found.owners[kept]
        places = np.arange(len(owners)) - np.searchsorted(owners, owners)
        values = {name: np.full((cells.size, MOST_ORBITS), np.nan) for name in columns}
        for name, column in columns.items():
            values[name][owners, places] = column[kept]
        unresolved = np.where(period > _LONG_PERIOD, 3.0, 5.0)
        omitted = np.select([~repeats, found.continuum, found.unresolved, crowded], [1.0, 2.0, unresolved, 4.0])
        left_simplex = np.bincount(found.owners, found.left_simplex, cells.size) > 0
        return values | {
            "omitted": omitted[:, None].repeat(MOST_ORBITS, axis=1),
            "left_simplex": left_simplex.astype(float),
        }

    def work(self, cells: Cells) -> Work:
        return Work(cells, cells["tau_a"], _PERIODS_INTEGRATED)

    def check(self, variant: Setup) -> None:
        if reason := objection(variant):
            raise InputError(f"{reason}, or use measure=equilibrium.")

    def ignores_start(self, variant: Setup) -> bool:
        return True

    def inner_axes(self, experiment: Experiment) -> dict[str, Array]:
        return {ORBIT: np.arange(MOST_ORBITS)}
