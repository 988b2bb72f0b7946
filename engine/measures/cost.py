"""`measure=cost`: how many messages field A sends before n_A ≥ n_B."""

from dataclasses import replace

from engine.basics.arrays import Floats, Values
from engine.basics.lazy import np
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length, periods
from engine.experiment.declaration import DYNAMIC, count
from engine.measures.base import Measure
from engine.measures.quantities import Event, Quantity
from engine.measures.sides import check_has_rival
from engine.models.base import Demands, RunFactory, Work
from engine.models.run import first_overtaking

# fmt: off
MAX_MESSAGES = count("max_messages", "A campaign with no win after this many messages is capped.", 1, 1e8,
                     default=10000, unset="auto", step=100, scan="10:10000:13:log", per_cell=True, needs=DYNAMIC,
                     usual=(10, 1e6), group="run")
# fmt: on
_LOSING_STRENGTH = 0.11
"""Below this αν, A loses: agents then run to the cap, while the mean field stops once it repeats itself."""
_USUAL_MESSAGES = 40


def _messages_at_cap(cells: Cells) -> Floats:
    """A campaign that ends by itself has sent fewer than `max_messages`."""
    from engine.game.timetable import Timetable

    return np.asarray(np.minimum(cells["max_messages"], Timetable.of(cells).clocks["count"][:, 0]))


def _time_at_cap(cells: Cells) -> Floats:
    from engine.game.timetable import Timetable

    return Timetable.of(cells).time_of(cells["max_messages"], 0)


NEVER = "A never overtakes"
_WON = Event("success", NEVER, "capped before A won")
MESSAGES = Quantity("messages", "messages needed", "log", "message", event=_WON, at_cap=_messages_at_cap)


class Cost(Measure):
    name, methods, parameters = "cost", ("meanfield", "agents"), (MAX_MESSAGES,)
    quantities = (
        MESSAGES,
        Quantity("t_star", "time to overtake", "log", "sweep", event=_WON, at_cap=_time_at_cap),
        Quantity("success", "chance of success", "share", with_interval=True),
        Quantity("capped", "share capped", "share"),
    )
    shown_on_curves = shown_on_maps = ("messages", "success", "t_star")
    shows_phases = True

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run = start(cells)
        passage = first_overtaking(run)
        chances = {"success": passage.won.astype(float), "capped": passage.capped.astype(float)}
        return {"messages": passage.messages, "t_star": passage.time, **chances, **run.warnings}

    def work(self, cells: Cells) -> Work:
        losing = (cells["alpha_b"] < _LOSING_STRENGTH * cells["tau_a"]) & cells.setup.has_agents
        messages = np.minimum(cells["max_messages"], np.where(losing, np.inf, _USUAL_MESSAGES))
        return Work(cells, messages * cells["tau_a"])

    def demands(self, setup: Setup) -> Demands:
        return Demands(stops_early=True, only_first_overtaking=True)

    def check(self, variant: Setup) -> None:
        check_has_rival(variant)
        sweeps = variant.extent("max_messages", MAX_MESSAGES.default)[1] * periods(variant)[1]
        check_length(variant, sweeps, "max_messages", counts_messages=True)

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        return as_counted(super().quantity(name, experiment), experiment)


def as_counted(quantity: Quantity, experiment: Experiment) -> Quantity:
    """With `fields=0` no message is sent, so the value `messages` is labelled as the periods that have begun."""
    is_silent_count = quantity.name == MESSAGES.name and experiment["fields"] == 0
    return replace(quantity, label="periods needed", unit="period") if is_silent_count else quantity
