"""Numbers and settings as they are shown to people."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.experiment.parameters import label
from engine.basics.text import counted, printable

if TYPE_CHECKING:
    from engine.scan.runner import Progress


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


def settings(point: Mapping[str, Any]) -> str:
    return ", ".join(shown(v) if isinstance(v, str) else f"{label(name)} = {shown(v)}" for name, v in point.items())


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.0f} {unit}" if seconds >= 10 * length else f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 3 else f"{seconds:.1f} s"


def compact(value: float) -> str:
    for suffix, size in (("M", 1e6), ("k", 1e3)):
        if value >= size:
            return number(value / size, 3) + suffix
    return number(value, 2)


def progress_line(progress: "Progress", width: int, bar: bool = True) -> str:
    """As much as fits, most useful first."""
    if progress.stage:
        long = progress.seconds_left is not None and progress.seconds_left > 5
        return f"{progress.stage}…" + (f" about {duration(progress.seconds_left or 0)}" if long else "")
    parts = [f"{progress.share:.0%}"]
    if progress.seconds_left is not None:
        parts += [f"{duration(progress.seconds_left)} left", f"{compact(progress.runs_per_second)} runs/s"]
        parts.append(counted(progress.workers, "worker"))
    parts.append(f"{progress.runs:,}/{progress.total_runs:,}")
    length = min(max(width // 6, 6), 24) * bar
    while len(parts) > 1 and length + 1 + len(" · ".join(parts)) > width:
        parts.pop()
    filled = round(progress.share * length)
    return f"{'█' * filled}{'░' * (length - filled)} {' · '.join(parts)}".strip()
