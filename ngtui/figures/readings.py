"""What lies under the cursor, in a few words."""

import math

from engine.experiment.parameters import label
from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor
from ngtui.figures.shapes import STATE_NAMES, State
from ngtui.figures.slices import cut, quantity, quantity_title, state_names, states
from ngtui.presets.view import QUANTITIES
from ngtui.words import number, settings

_TIE = 5e-4
"""A smaller lead would read as 0.000."""


def place_of(snapshot: Snapshot, cursor: Cursor, names: tuple[str, ...]) -> str:
    """Each value has three digits, or as many as tell it from its neighbours."""
    parts = []
    for name in names:
        values, index = snapshot.experiment.axes[name].values, cursor[name]
        if isinstance(values[index], float):
            near = set(values[max(index - 1, 0) : index + 2])
            digits = next((count for count in range(3, 15) if len({number(v, count) for v in near}) == len(near)), 15)
            parts.append(f"{label(name)} = {number(values[index], digits)}")
        else:
            parts.append(settings({name: values[index]}))
    return ", ".join(parts)


def finding(snapshot: Snapshot, name: str, cursor: Cursor) -> str:
    """One cell's value, and who wins there."""

    def value_of(key: str) -> float:
        return float(cut(snapshot, quantity(snapshot, key), cursor, ()))

    state = State(int(states(snapshot, name, cursor, ())))
    if state not in (State.VALUE, State.PARTLY_CAPPED):
        return (STATE_NAMES | state_names(snapshot, name))[state].removeprefix("blank: ")
    value = _rounded(value_of(name), value_of(f"{name}_err"))
    if name in ("messages", "t_star"):
        amount = f"{value} {'message' if name == 'messages' else 'sweep'}{'s' * (value != '1')}"
        if state == State.PARTLY_CAPPED:
            return f"A wins {value_of('success'):.0%}, in {amount}"
        return f"A wins in {amount}"
    if name not in ("lead", "n_a", "n_b", "n_ab"):
        return f"{quantity_title(snapshot, name)} = {value}"
    lead = value_of("lead")
    # n_A and n_B move against each other, so their errors add.
    error = value_of("n_a_err") + value_of("n_b_err")
    leader = (
        "a tie"
        if abs(lead) < _TIE
        else f"{'A' if lead > 0 else 'B'} {'may lead' if abs(lead) < 2 * error else 'leads'}"
    )
    if name != "lead":
        return f"{QUANTITIES[name]} = {value}, {leader}"
    return leader if abs(lead) < _TIE else f"{leader} by {_rounded(abs(lead), error)}"


def _rounded(value: float, error: float) -> str:
    """To the first digit of the error, or the second if the first is a 1. Without an error, three digits."""
    if not error > 1e-9:
        return number(value, 3)
    places = min(max(-math.floor(math.log10(error / 2)), 0), 6)
    return f"{value:.{places}f} ± {error:.{places}f}"
