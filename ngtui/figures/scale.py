"""A scale along one side of a figure, or along its colour bar."""

import math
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
        low, high = sorted((self.start, self.stop))
        if self.names:
            return [(float(place), name) for place, name in enumerate(self.names)][:: math.ceil(len(self.names) / most)]
        if self.log and high > 4 * low:
            powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
            for factors in ((1, 2, 5), (1, 3), (1,)):
                values = [f * 10.0**p for p in powers for f in factors if low * 0.999 <= f * 10.0**p <= high * 1.001]
                if len(values) <= most:
                    break
            values = values[:: math.ceil(len(values) / most)]
        else:
            decade = 10.0 ** math.floor(math.log10((high - low) / most))
            for step in (decade * factor for factor in (1, 2, 2.5, 5, 10, 20)):
                multiples = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
                if len(multiples) <= most and not (self.whole and step > 1 and step % 1):
                    break
            values = [multiple * step for multiple in multiples]
        values = [value for value in values if not self.whole or abs(value - round(value)) < 1e-9]
        if self.open_ended:
            inner = [(value, number(value, 7)) for value in values if self.share(value) < 1 - 0.5 / most]
            return [*inner, (self.stop, f"≥{number(self.stop, 7)}")]
        return [(value, number(value, 7)) for value in values]
