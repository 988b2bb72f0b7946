"""Formats settings, durations and progress, and fits text to a width."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len, set_cell_size

from engine.basics.text import counted
from engine.basics.words import number, shown
from engine.experiment.parameters import label

if TYPE_CHECKING:
    from engine.scan.runner import Progress


def settings(point: Mapping[str, Any]) -> str:
    return ", ".join(shown(v) if isinstance(v, str) else f"{label(name)} = {shown(v)}" for name, v in point.items())


def tight(text: str) -> str:
    """Without the spaces around signs, for a narrow pane."""
    return text.replace(" = ", "=").replace(", ", " ")


def fitted(text: str, width: int, ellipsis: str = "…") -> str:
    """The text, cut short if it takes more than `width` columns of a terminal."""
    return text if cell_len(text) <= width else set_cell_size(text, max(width - len(ellipsis), 0)) + ellipsis


def first_fitting(texts: Sequence[str], width: int) -> str:
    """The first of several wordings that takes at most `width` columns, or else the last."""
    return next((text for text in texts if cell_len(text) <= width), texts[-1])


def duration(seconds: float, decimals: int = 1) -> str:
    """Such as `2.5 min` or `40 s`. Decimals are given only below 3 seconds, or below 10 of a larger unit."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.{decimals if seconds < 10 * length else 0}f} {unit}"
    return f"{seconds:.{decimals if seconds < 3 else 0}f} s"


def _compact(value: float) -> str:
    for suffix, size in (("M", 1e6), ("k", 1e3)):
        if value >= size:
            return number(value / size, 3) + suffix
    return number(value, 2)


def progress_line(progress: "Progress", width: int, bar: bool = True) -> str:
    """A progress bar, followed by as many figures as fit in `width`, the most useful first."""
    if progress.stage:
        long = progress.seconds_left is not None and progress.seconds_left > 5
        done = f"{progress.share:.0%} · " if progress.share and progress.seconds_left is None else ""
        return f"{done}{progress.stage}…" + (f" about {duration(progress.seconds_left or 0)}" if long else "")
    parts = [f"{progress.share:.0%}"]
    if progress.seconds_left is not None:
        parts += [f"{duration(progress.seconds_left)} left", f"{_compact(progress.runs_per_second)} runs/s"]
        parts.append(counted(progress.workers, "worker"))
    parts.append(f"{progress.runs:,}/{progress.total_runs:,}")
    return progress_bar(progress.share, parts, width, bar)


def progress_bar(share: float, parts: Sequence[str], width: int, bar: bool = True) -> str:
    """A bar, followed by the first of the `parts` and as many of the others as fit in `width`."""
    length = min(max(width // 6, 6), 24) if bar else 0
    while len(parts) > 1 and length + 1 + len(" · ".join(parts)) > width:
        parts = parts[:-1]
    filled = round(share * length)
    return f"{'█' * filled}{'░' * (length - filled)} {' · '.join(parts)}".strip()
