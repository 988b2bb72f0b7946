"""What tmux knows of the terminal around it, and the way past tmux to that terminal."""

import os
import subprocess
from dataclasses import dataclass

LONGEST_PASSAGE = 1_000_000
"""tmux drops a longer sequence."""


@dataclass(frozen=True)
class Client:
    features: tuple[str, ...]
    passthrough: bool
    active: bool
    """Whether the keyboard, and so any reply from the outer terminal, reaches our pane."""
    cursor: tuple[int, int]
    """The row and column of our pane's cursor on the outer terminal, from 1."""


def client() -> Client | None:
    """None if tmux runs on the other side of SSH, or has no terminal attached."""
    if not os.environ.get("TMUX"):
        return None
    names = "client_termfeatures allow-passthrough pane_active window_active status status-position"
    names += " pane_top cursor_y pane_left cursor_x client_width"
    pane = ["-t", os.environ["TMUX_PANE"]] if os.environ.get("TMUX_PANE") else []
    command = ["tmux", "display-message", "-p", *pane, "|".join(f"#{{{name}}}" for name in names.split())]
    try:
        answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=2).stdout
        features, passthrough, pane_active, window_active, status, side, *numbers = answer.split("|")
        top, row, left, column, _ = map(int, numbers)
        top += int({"on": "1", "off": "0"}.get(status, status)) if side == "top" else 0
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    # Before 3.3 there was no such option, and everything passed.
    allowed, active = passthrough not in ("0", "off"), pane_active == window_active == "1"
    return Client(tuple(features.split(",")), allowed, active, (top + row + 1, left + column + 1))


def passing(sequence: str) -> str:
    return "\x1bPtmux;" + sequence.replace("\x1b", "\x1b\x1b") + "\x1b\\"
