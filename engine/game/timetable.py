"""When the fields send their messages. Times are products, never running sums, so they do not drift."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.compiled.jit import inlined, kernel
from engine.experiment.cells import Cells

CLOCK = np.dtype([("start", "f8"), ("period", "f8"), ("count", "f8"), ("listed", "i8"), ("sent", "i8")])
"""One field's messages in one cell: the time of the first, the sweeps between them, how many there are in all (which
may be infinite), and how many a kernel has sent. `listed` is where their times begin in a list that the cells share, or
-1 when they are periodic."""

SAME_TIME = 1 + 1e-12
"""Times within this ratio are one moment: 11 × 1.0 and 10 × 1.1 differ only by rounding."""

_LONGEST_CYCLE = 512
_BEATS = 4
_MOST_PERIODS = 20_000


@inlined
def due(clock: Any, listed: Floats) -> float:
    """The time of a field's next message, or infinity."""
    if clock["sent"] >= clock["count"]:
        return math.inf
    if clock["listed"] >= 0:
        return listed[clock["listed"] + clock["sent"]]  # type: ignore[no-any-return]
    return clock["start"] + clock["sent"] * clock["period"]  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Timetable:
    """The messages of some cells. Times are in sweeps, and field A is number 0."""

    clocks: Array
    """Records of CLOCK: (cell, field)."""
    listed: Floats
    """The times of the messages that are not periodic: those of field A, then those of field B."""
    steady: bool = False
    """Whether each message is spread evenly over its period. Parts of a message then count."""

    @staticmethod
    def of(cells: Cells) -> "Timetable":
        clocks = np.zeros((cells.size, 2), CLOCK)
        clocks["listed"], clocks["period"] = -1, 1
        listed: list[float] = []
        for index, side in enumerate(cells.setup.sides):
            clock = clocks[:, index]
            clock["period"], clock["count"] = cells[f"tau_{side}"], cells["stop_after"]
            if (times := cells.setup[f"times_{side}"]) is not None:
                clock["listed"], clock["count"] = len(listed), np.minimum(clock["count"], len(times))
                listed += times
            elif side == "b":
                clock["start"] = cells["t_del"]
        timetable = Timetable(clocks, np.array(listed, dtype=float), cells.setup.timing == "steady")
        if np.isfinite(cells["t_stop"]).any():
            for index in range(2):
                clocks[:, index]["count"] = timetable.sent_by(cells["t_stop"], index)
        return timetable

    @cached_property
    def events(self) -> Array:
        """The clocks that kernels follow. A steady field's has two events, which switch it on and off."""
        if not self.steady:
            return self.clocks
        switches, count = self.clocks.copy(), self.clocks["count"]
        switches["period"] *= np.where(self.endless, 1, count)
        switches["count"] = np.where(self.endless, 1, 2 * (count > 0))
        return switches

    def _list(self, field: int) -> Floats | None:
        clock = self.clocks[:, field]
        first = clock["listed"][0]
        return self.listed[first : first + int(clock["count"].max())] if first >= 0 else None

    def sent_by(self, time: Floats | float, field: int) -> Floats:
        """How many messages a field has sent up to and including `time`."""
        clock, time = self.clocks[:, field], time * SAME_TIME
        if (times := self._list(field)) is not None:
            sent: Array = np.searchsorted(times, time, side="right")
        elif self.steady:
            sent = np.maximum((time / SAME_TIME - clock["start"]) / clock["period"], 0)
        else:
            sent = np.maximum(np.floor((time - clock["start"]) / clock["period"]) + 1, 0)
        return np.asarray(np.minimum(sent, clock["count"]), dtype=float)

    def time_of(self, number: Floats, field: int) -> Floats:
        """When a field sends message `number`, counted from 0. After the last one, times go on at its period."""
        clock = self.clocks[:, field]
        if (times := self._list(field)) is not None and len(times):
            last = np.clip(number, 0, np.maximum(clock["count"] - 1, 0)).astype(int)
            return np.asarray(times[last] + (number - last) * clock["period"])
        return np.asarray(clock["start"] + number * clock["period"])

    @property
    def endless(self) -> Flags:
        return np.asarray(np.isinf(self.clocks["count"]))

    @property
    def regular_from(self) -> Floats:
        """The time after which nothing changes in the pattern: every field has started, or has stopped."""
        last = np.where(self.endless, 0, np.maximum(self.clocks["count"] - (not self.steady), 0))
        return np.maximum(self.time_of(last[:, 0], 0), self.time_of(last[:, 1], 1))

    def windows(self, periods: Floats) -> tuple[Floats, Flags]:
        """How long to average, and whether the messages repeat exactly after that time.

        The window covers `periods` of the slower field, rounded up to whole cycles of both. Periods in no simple ratio
        have no cycle, and the window then covers several of their beats.
        """
        period = self.clocks["period"]
        alone = np.where(self.endless[:, 1:], period[:, 1:], period[:, :1])
        period = np.where(self.endless, period, alone)
        if self.steady:
            return periods * period.max(axis=1), np.ones(len(period), dtype=bool)
        length, repeats = np.empty(len(period)), np.empty(len(period), dtype=bool)
        _fit_windows(period.min(axis=1), period.max(axis=1), np.ascontiguousarray(periods), length, repeats)
        return length, repeats


@kernel
def _fit_windows(fast: Floats, slow: Floats, periods: Floats, length: Floats, repeats: Flags) -> None:
    for cell in range(len(fast)):
        ratio = slow[cell] / fast[cell]
        count, repeats[cell] = 1.0, False
        while count <= _LONGEST_CYCLE and not repeats[cell]:
            repeats[cell] = abs(count * ratio - np.rint(count * ratio)) <= count * ratio * (SAME_TIME - 1)
            count += not repeats[cell]
        if repeats[cell]:
            count *= np.ceil(periods[cell] / count)
        else:
            # Of the windows that hold enough beats, take the one whose ends are most alike.
            beat = 1 / abs(ratio - np.rint(ratio))
            least = max(periods[cell], min(max(np.floor(_BEATS * beat), 100.0), _MOST_PERIODS))
            best = 1.0
            for extra in range(int(least)):
                miss = abs((least + extra) * ratio - np.rint((least + extra) * ratio))
                if miss < best - 1e-9:
                    count, best = least + extra, miss
        length[cell] = count * slow[cell]
