"""Numbers as they are shown to people."""

import math
from pathlib import Path
from typing import Any

from engine.basics.text import printable


def number(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "–"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"


def with_error(value: float, error: float | None) -> str:
    """Both rounded to the second digit of the error."""
    if error is None or not error > 0 or not math.isfinite(value):
        return number(value, 5)
    places = min(max(1 - math.floor(math.log10(error)), 0), 9)
    return f"{value:.{places}f} ± {error:.{places}f}"


def shown(value: Any) -> str:
    """A value of an axis. A file goes by its name."""
    if isinstance(value, str):
        return printable(Path(value).name if value.startswith("/") else value)
    return str(value).lower() if isinstance(value, bool) else number(value)


def roughly(value: float, error: float | None) -> str:
    """To the first digit of the error, or the second if the first is a 1. Without an error, three digits."""
    if error is None or not error > 1e-9:
        return number(value, 3)
    places = min(max(-math.floor(math.log10(error / 2)), 0), 6)
    return f"{value:.{places}f} ± {error:.{places}f}"


def agreeing(count: int, singular: str = "has", plural: str = "have") -> str:
    """A count with its verb: 1 has, 2 have."""
    return f"{count:,} {singular if count == 1 else plural}"


def percent(share: float) -> str:
    """With as many places as keep it from reading as none or all."""
    places = next((count for count in range(6) if 0 < round(100 * share, count) < 100), 0)
    return f"{share:.{places}%}"


def size_text(size: float) -> str:
    """A number of bytes."""
    unit, scale = ("TB", 1e12) if size >= 1e12 else ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{size / scale:,.1f} {unit}"
