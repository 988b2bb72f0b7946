"""The real program in a real tmux, with two terminals attached."""

import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import ExitStack

import pytest

from tests.support import answers as of
from tests.support.dask import wait_until
from tests.support.images import from_kitty
from tests.support.terminal import NGTUI, Terminal


def has_tmux():
    if not shutil.which("tmux"):
        return False
    return tuple(map(int, re.findall(r"\d+", subprocess.check_output(["tmux", "-V"], text=True)))) >= (3, 3)


@pytest.mark.skipif(not has_tmux(), reason="needs tmux 3.3")
def test_both_terminals_get_the_image_and_neither_is_asked_anything():
    def tmux(*words):
        return subprocess.run([*command, *words], capture_output=True, text=True).stdout

    def until(condition):
        wait_until(lambda: [client.receive(0.01, emulate=False) for client in clients] and condition())

    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())  # the path of a socket must be short
        command = ["tmux", "-S", f"{folder}/socket", "-f", "/dev/null"]
        stack.callback(tmux, "kill-server")
        tmux("new-session", "-d", "sh", ";", "set", "-g", "allow-passthrough", "on")
        options = {"command": command, "answers": of.KITTY, "env": {"TMUX": None}}
        clients = [stack.enter_context(Terminal("attach", **options)) for _ in range(2)]
        until(lambda: tmux("list-clients", "-F", "#{client_termtype}").count("kitty") == 2)
        tmux("send-keys", shlex.join([*NGTUI, "show", "tau=2"]) + "; echo status=$?", "Enter")
        until(lambda: re.search(r"status=\d", tmux("capture-pane", "-p")))
        assert "status=0" in tmux("capture-pane", "-p") and "Drawn in" not in tmux("capture-pane", "-p")
        until(lambda: all(re.search(rb"m=0;[^\x1b]*\x1b\\", client.received) for client in clients))
        first, second = (from_kitty(client.received.decode(errors="replace")) for client in clients)
        assert first.size and (first == second).all()
        assert not any(of.IMAGES.encode() in client.received for client in clients)
