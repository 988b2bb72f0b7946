"""What lies under the cursor, in a few words."""

from engine.basics.words import number
from engine.experiment.parameters import label
from engine.measures import measure_of
from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor
from ngtui.figures.shapes import STATE_NAMES, State
from ngtui.figures.slices import reading_at, state_names, states
from ngtui.words import settings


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


def finding(snapshot: Snapshot, name: str, cursor: Cursor, plain: Snapshot | None = None) -> str:
    """One cell's value, and who wins there. `plain` is the result without its inner axes, if it has any."""
    state = State(int(states(plain or snapshot, name, cursor, ())))
    if state not in (State.VALUE, State.PARTLY_CAPPED):
        return (STATE_NAMES | state_names(snapshot, name))[state].removeprefix("blank: ")
    return measure_of(snapshot.experiment).finding(reading_at(snapshot, cursor), name)
