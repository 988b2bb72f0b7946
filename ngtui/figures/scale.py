"""A scale along one side of a figure, or along its colour bar."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.words import number


@dataclass(frozen=True)
class Scale:
    label: str
    start: float
    stop: float
    log: bool = False
    names: tuple[str, ...] = ()
    """For values that are not evenly spaced numbers: they stand at 0, 1, 2 and so on."""
    meaning: str = ""
    """A word that explains the label, where that is a symbol: period, for τ."""
    open_ended: bool = False
    """Whether some values lie beyond the stop."""
    whole: bool = False
    """Whether it counts something, so that only whole numbers get a tick."""
    printed: str | None = None
    """The label on paper, in matplotlib's math text. By default it is `label`."""
    printed_names: tuple[str, ...] = ()
    """The same for `names`."""

    @property
    def title(self) -> str:
        return f"{self.meaning} {self.label}".strip()

    @staticmethod
    def named(label: str, names: tuple[str, ...]) -> "Scale":
        return Scale(label, -0.5, len(names) - 0.5, names=names)

    @staticmethod
    def around(label: str, values: Array, log: bool = False, margin: float = 0.0) -> "Scale":
        """Spans the finite values, with a margin given as a share of their range."""
        finite = values[np.isfinite(values) & ((values > 0) | (not log))]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (float(log), 1.0 + 9 * log)
        if high - low <= 1e-9 * abs(high):
            low, high = (low / 2, high * 2) if log else (low - (abs(low) / 10 or 0.5), high + (abs(high) / 10 or 0.5))
        tight = Scale(label, low, high, log)
        return Scale(label, float(tight.value(-margin)), float(tight.value(1 + margin)), log)

    def widened(self, values: Floats, margin: float) -> "Scale":
        """Only an end that the values pass is moved."""
        every = np.append(values, (self.start, self.stop))
        tight, wide = (Scale.around("", every, self.log, share) for share in (0, margin))
        start = wide.start if tight.share(self.start) > 1e-9 else self.start
        return replace(self, start=start, stop=wide.stop if tight.share(self.stop) < 1 - 1e-9 else self.stop)

    def without_outliers(self, values: Array) -> "Scale":
        """A logarithmic scale that stops at a round number above all but a few values, if those would stretch it."""
        usual = float(np.quantile(found, 0.98)) if len(found := values[values > 0]) else self.stop
        decade = 10.0 ** math.floor(math.log10(usual))
        stop = next(factor * decade for factor in (1, 2, 3, 5, 10) if factor * decade >= usual)
        return replace(self, stop=stop, open_ended=True) if 4 * self.start < stop < self.stop / 2 else self

    def share(self, value: Any) -> Floats:
        """Where values lie, from 0 at the start to 1 at the stop."""
        if self.log:
            return np.asarray(np.log(np.maximum(value, 1e-300) / self.start) / math.log(self.stop / self.start))
        return np.asarray((np.asarray(value) - self.start) / (self.stop - self.start))

    def covers(self, value: Any) -> Flags:
        return np.asarray(abs(self.share(value) - 0.5) <= 0.5 + 1e-9)

    def value(self, share: Any) -> Floats:
        if self.log:
            return np.asarray(self.start * (self.stop / self.start) ** np.asarray(share))
        return np.asarray(self.start + (self.stop - self.start) * np.asarray(share))

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """At most `most` round values, with their labels."""
        return [(value, self.text(value)) for value in next(each for each in self.tick_choices() if len(each) <= most)]

    def text(self, value: float) -> str:
        """The label of a tick."""
        if self.names:
            return self.names[round(value)]
        return f"≥{number(value, 7)}" if self.open_ended and value == self.stop else number(value, 7)

    def tick_choices(self) -> Iterator[list[float]]:
        """The sets of values that could serve as ticks, from dense to sparse, and then less usual ones."""
        for values in self._round_values():
            values = [value for value in values if not self.whole or abs(value - round(value)) < 1e-9]
            yield [*(value for value in values if value < 0.999 * self.stop), self.stop] if self.open_ended else values

    def _round_values(self) -> Iterator[Sequence[float]]:
        low, high = sorted((self.start, self.stop))
        if self.names:
            yield from (range(0, len(self.names), stride) for stride in range(1, len(self.names) + 1))
        elif self.log and high > 4 * low:
            decades, usual = _in_decades(low, high, 1), _in_decades(low, high, 1, 2, 5)
            yield from (usual, _in_decades(low, high, 1, 3))
            yield from (decades[::stride] for stride in range(1, len(decades) + 2))
            yield from (usual[::2], usual[1::2])
        else:
            for step in _in_decades((high - low) / 30, 3 * (high - low), 1, 2, 2.5, 5):
                yield [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]
        if self.log:  # doublings are evenly spaced, as far as they stay round
            for decade in _in_decades(low / 80, high, 1):
                yield [decade * factor for factor in (2.5, 5, 10, 20, 40, 80) if self.covers(decade * factor)]


def _in_decades(low: float, high: float, *factors: float) -> list[float]:
    """The products of these factors and the powers of ten that lie between two limits."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [f * 10.0**p for p in powers for f in factors if low * 0.999 <= f * 10.0**p <= high * 1.001]
