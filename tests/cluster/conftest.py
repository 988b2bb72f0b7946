"""A private Slurm of one node. `make test-cluster` gives it a network with nothing but loopback."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.dask import wait_until

CONFIGURATION = """
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=16000
PartitionName=normal Nodes=node Default=YES State=UP
"""


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


@pytest.fixture(scope="session")
def slurm_configuration():
    if missing := [name for name in ("munged", "slurmctld", "slurmd", "sbatch", "ip") if not shutil.which(name)]:
        pytest.exit(f"no {missing[0]}: apt-get install slurmctld slurmd slurm-client munge iproute2", 1)
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("Slurm would listen on a real network: run make test-cluster, which gives it its own", 1)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)  # or names do not resolve

    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        folder, daemons = Path(name), []
        folder.chmod(0o755)
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed", "log")]
        try:
            daemons.append(subprocess.Popen(["munged", "--foreground", f"--socket={folder}/munge.socket", *files]))
            wait_until((folder / "munge.socket").exists)
            daemons.append(subprocess.Popen(["slurmctld", "-D"]))
            daemons.append(subprocess.Popen(["slurmd", "-D", "-N", "node"]))
            wait_until(lambda: output_of("sinfo", "--noheader", "--format=%T") == "idle", pause=0.5)
            yield folder / "slurm.conf"
        finally:
            for daemon in reversed(daemons):
                daemon.kill()
                daemon.wait()


@pytest.fixture
def slurm(slurm_configuration, own_home, monkeypatch):
    """Runs a Slurm command and returns its output."""
    monkeypatch.setenv("SLURM_CONF", str(slurm_configuration))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    yield output_of
    output_of("scancel", "--partition=normal")
