"""The real program on a real pseudo-terminal."""

import getpass
import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import termios
import time
from pathlib import Path

import psutil
import pytest

from engine.store import lock
from tests.support.folders import saved_bytes
from tests.support.terminal import LONG_SCAN, NGTUI, Terminal

OUT = Path("out")
SLOW = [*LONG_SCAN, "--workers=1"]


def wait_until(condition, terminal=None):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        terminal.receive(0.02) if terminal else time.sleep(0.02)


def saved_and_unlocked():
    return list(OUT.glob("*.batches")) and not list(OUT.glob(lock.PATTERN))


def writer():
    return psutil.Process(json.loads(next(OUT.glob(lock.PATTERN)).read_text())["pid"])


def test_it_opens_alive_comes_to_rest_and_quits():
    with Terminal() as terminal:
        terminal.wait_for("A overtakes after 16 messages")
        assert b"starting" in terminal.received
        terminal.wait_until_still(1.5)
        assert terminal.read(1) == 0
        terminal.resize((160, 48))
        terminal.wait_for("press / for the figures")
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
        assert termios.tcgetattr(terminal.slave) == terminal.settings_before


def test_the_first_frame_needs_no_numerical_library():
    code = """
import pathlib, sys
from ngtui.app.workbench import Workbench
from ngtui.cli.main import main
def instead_of_computing(app):
    pathlib.Path("imported").write_text(" ".join(sys.modules))
    app.exit()
Workbench._start = instead_of_computing
main()
"""
    with Terminal(command=[sys.executable, "-c", code]) as terminal:
        assert terminal.wait_for_exit(90) == 0
        assert b"Parameters" in terminal.received
    assert not {"numpy", "numba", "plotext", "pandas", "bs4"} & set(Path("imported").read_text().split())


def test_keys_that_arrive_in_one_burst_go_where_they_would_one_by_one():
    with Terminal("fig2") as terminal:
        terminal.wait_for("A overtakes")
        terminal.press("/fig8\r")
        terminal.wait_for("A leads")
        terminal.press("=tau_b=1.25\rc")
        terminal.wait_for("ngtui run fig8 tau_b=1.25")
        terminal.press("escape", gap=0.5)
        terminal.press("=fields=1\r")
        terminal.wait_for("after 6 messages")
        terminal.press("=network=no/such.csv\r", "escape", gap=0.5)
        terminal.press("/fig2\r")
        terminal.wait_for("after 15 messages")
        terminal.press("3.25\r")
        terminal.wait_for("A never overtakes")
        terminal.press("/fig9\x7f11\r/triangel\x7f\x7fle\rc")
        terminal.wait_for("ngtui run triangle")
        terminal.press("\r/ig1\x1b[Hf" + "\x1b[B" * 4 + "\rc")
        terminal.wait_for("ngtui run fig11")


@pytest.mark.parametrize("number", [None, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1])
def test_being_told_to_stop_saves_and_restores_the_terminal(number):
    with Terminal(*SLOW, "--out=out") as terminal:
        terminal.wait_for("left")
        terminal.process.send_signal(number) if number else terminal.press("ctrl+c")
        assert terminal.wait_for_exit() == 128 + (number or signal.SIGINT)
        assert termios.tcgetattr(terminal.slave) == terminal.settings_before
        assert b"\x1b[?1049l" in terminal.received
    assert saved_and_unlocked()


def test_a_stalled_terminal_holds_up_neither_the_scan_nor_the_end():
    with Terminal(*SLOW, "--out=out") as terminal:
        terminal.wait_for("left")
        termios.tcflow(terminal.slave, termios.TCOOFF)
        for _ in range(3):
            wait_until(lambda saved=saved_bytes(OUT): saved_bytes(OUT) > saved)  # noqa: B008
        terminal.process.terminate()
        assert terminal.process.wait(20) == 128 + signal.SIGTERM
    assert saved_and_unlocked()


@pytest.mark.parametrize("command", [[], ["run"]])
@pytest.mark.parametrize("with_sighup", [True, False])
def test_a_dropped_link_saves_and_ends(command, with_sighup):
    with Terminal(*command, *SLOW, "--out=out", controlling=with_sighup) as terminal:
        terminal.wait_for("left")
        terminal.hang_up()
        assert terminal.process.wait(20) == 128 + signal.SIGHUP
    assert saved_and_unlocked()


def test_a_detached_scan_outlives_the_terminal_and_can_be_followed():
    with Terminal(*SLOW, "--out=out") as terminal:
        terminal.wait_for("left")
        terminal.press("d", "q", gap=0)
        assert terminal.wait_for_exit() == 0
    wait_until(lambda: lock.writer_of(OUT) not in (None, "another process"))
    detached = writer()
    try:
        with Terminal("out", size=(160, 48)) as terminal:
            terminal.wait_for(f"following process {detached.pid}")
            detached.terminate()
            terminal.wait_for("space resumes")
    finally:
        if detached.is_running():
            detached.kill()


@pytest.mark.parametrize(
    ("flags", "variables", "absent"),
    [
        (["--ascii"], {}, None),
        ([], {"COLORTERM": ""}, [b"8;2;"]),
        ([], {"COLORTERM": "", "TERM": "xterm"}, [b"8;2;", b"8;5;"]),
        ([], {"NO_COLOR": "1"}, [b"8;2;", b"8;5;", b"[33m", b"[36m"]),
    ],
)
def test_it_sends_only_what_the_terminal_can_show_and_the_chosen_row_stands_out(flags, variables, absent):
    def one_row_stands_out():
        characters = [terminal.screen.buffer[row][2] for row in range(2, 10)]
        styles = [(each.underscore, each.reverse, each.bg) for each in characters]
        return sorted(map(styles.count, set(styles))) == [1, len(styles) - 1]

    with Terminal("fig3a", "nu=0.1:1:12", "alpha=0:1:12", *flags, env=variables) as terminal:
        terminal.wait_for("theory")
        assert not one_row_stands_out()
        terminal.press("\x1b[Z")  # shift and tab, to the parameters
        terminal.wait_until(one_row_stands_out)
        terminal.press("?")
        terminal.wait_for("esc closes")
        assert terminal.received.isascii() if absent is None else not any(code in terminal.received for code in absent)


@pytest.mark.parametrize("variables", [{"LC_ALL": "C"}, {"LANG": "C", "LC_ALL": None}])
def test_the_c_locale_means_ascii_although_python_switches_to_utf_8(variables):
    code = "from ngtui.drawing.style import TerminalStyle; exit(not TerminalStyle.detect().ascii)"
    with Terminal(command=[sys.executable, "-c", code], env=variables) as terminal:
        assert terminal.wait_for_exit() == 0


SSHD = shutil.which("sshd", path="/usr/sbin:/usr/local/sbin")


@pytest.mark.skipif(not SSHD or (os.getuid() == 0 and not Path("/run/sshd").is_dir()), reason="there is no usable sshd")
def test_through_a_real_sshd(tmp_path):
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / key], check=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (tmp_path / "known").write_text(f"[127.0.0.1]:{port} {(tmp_path / 'host.pub').read_text()}")
    server = [f"ListenAddress=127.0.0.1:{port}", f"HostKey={tmp_path}/host", f"AuthorizedKeysFile={tmp_path}/user.pub"]
    server += ["StrictModes=no", "PidFile=none", "AuthenticationMethods=publickey"]
    client = ["ssh", "-t", "-F/dev/null", f"-p{port}", f"-i{tmp_path}/user", f"-oUserKnownHostsFile={tmp_path}/known"]
    remote = shlex.join(
        ["env", f"XDG_CACHE_HOME={os.environ.get('XDG_CACHE_HOME', '')}", *NGTUI, *SLOW, f"--out={OUT.resolve()}"]
    )
    with subprocess.Popen(
        [SSHD, "-D", "-e", "-f/dev/null", *(f"-o{o}" for o in server)], stderr=subprocess.PIPE
    ) as daemon:
        try:
            assert b"listening" in daemon.stderr.readline()
            with Terminal(f"{getpass.getuser()}@127.0.0.1", remote, command=client) as terminal:
                terminal.wait_for("left")
                wait_until(lambda: list(OUT.glob("*.batches")), terminal)
                explorer = writer()
            wait_until(lambda: not explorer.is_running() or explorer.status() == psutil.STATUS_ZOMBIE)
        finally:
            daemon.terminate()
    assert saved_and_unlocked()
