"""What tmux knows of our pane and of the terminals attached to it.

We query tmux and never those terminals: each of them would reply, and to whichever pane has the keyboard focus.
"""

import os
import subprocess
from typing import NamedTuple

LONGEST_SEQUENCE = 1_000_000
"""tmux drops a longer one."""
_PANE = "#{allow-passthrough}|#{window_active}|#{pane_active}|#{window_zoomed_flag}|#{pane_in_mode}"
_CLIENT = "#{client_termfeatures}|#{client_tty}|#{client_termtype}"


class Client(NamedTuple):
    features: str = ""
    device: str = ""
    terminal: str = ""
    """The name and version that it gave tmux, such as kitty(0.35.2)."""


class Pane(NamedTuple):
    clients: list[Client]
    passthrough: bool
    in_view: bool

    def all_clients_have(self, feature: str) -> bool:
        return bool(self.clients) and all(feature in client.features.split(",") for client in self.clients)


def pane() -> Pane | None:
    """Our pane. None outside tmux, or if tmux runs on another machine, as after ssh or srun."""
    if not os.environ.get("TMUX"):
        return None
    ours = ["-t", os.environ["TMUX_PANE"]] if os.environ.get("TMUX_PANE") else []
    command = ["tmux", "display-message", "-p", *ours, _PANE, ";", "list-clients", *ours, "-F", _CLIENT]
    try:
        answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=2).stdout
        about_pane, *about_clients = answer.splitlines()
        passthrough, window_active, pane_active, zoomed, scrolled_back = about_pane.split("|")
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    clients = [Client(*line.split("|", 2)) for line in about_clients]
    in_view = window_active == "1" and scrolled_back == "0" and (pane_active == "1" or zoomed == "0")
    return Pane(clients, passthrough in ("1", "on", "all"), in_view and bool(clients))


def passed_through(sequence: str) -> str:
    """Wrapped so that tmux hands it to the attached terminals, provided that the pane is in view."""
    return "\x1bPtmux;" + sequence.replace("\x1b", "\x1b\x1b") + "\x1b\\"
