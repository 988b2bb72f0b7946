"""What docs/cluster.md tells users to do, under a real Slurm. Named so that only `make test-cluster` collects it."""

import re
from pathlib import Path

import numpy as np
import psutil
import pytest
from dask_jobqueue import SLURMCluster
from distributed import Client

import ngtui
from scripts.pages import DOCS
from tests.support.dask import wait_until

SMALL = {"n": 500, "replicas": 16}


def test_the_batch_script_goes_through_a_requeue_to_its_end(slurm):
    script = re.search(r"```bash\n(.*?)```", (DOCS / "cluster.md").read_text(), re.S)[1]
    words = " ".join(f"{name}={value}" for name, value in SMALL.items())
    Path("job.sh").write_text(script.replace("replicas=1000", words))
    job = slurm("sbatch", "--parsable", "--time=2", "--cpus-per-task=1", "--output=log", "job.sh")
    wait_until(lambda: list(Path("results/sm14").glob("*.batches")))

    # Held still, so that a small scan outlasts its time on any machine. Slurm sends SIGCONT ahead of its warning.
    listed = [line.split() for line in slurm("scontrol", "listpids", f"{job}.0").splitlines()[1:]]
    (run,) = [process for pid, *_ in listed if "sm14" in (process := psutil.Process(int(pid))).cmdline()]
    run.suspend()

    wait_until(lambda: not slurm("squeue", "--noheader"), seconds=400, pause=1)
    record, log = slurm("scontrol", "show", "job", job), Path("log").read_text()
    assert "JobState=COMPLETED" in record, log
    assert int(re.search(r"Restarts=(\d+)", record)[1]) >= 1
    assert "Resume with: ngtui run results/sm14" in log
    stored = {path: path.stat().st_size for path in Path("results/sm14").glob("*.batches")}
    np.testing.assert_equal(ngtui.run("results/sm14").values, ngtui.run("sm14", **SMALL).values)
    assert stored == {path: path.stat().st_size for path in Path("results/sm14").glob("*.batches")}, "it was unfinished"


@pytest.mark.parametrize("adaptive", [False, True], ids=["fixed", "adaptive"])
def test_a_jobqueue_cluster_runs_a_scan(slurm, adaptive):
    job = {"cores": 2, "processes": 1, "memory": "2GB", "walltime": "00:10:00", "queue": "normal"}
    loopback = {
        "scheduler_options": {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
        "worker_extra_args": ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"],
    }
    with SLURMCluster(**job, **loopback) as cluster, Client(cluster) as client:
        if adaptive:
            cluster.adapt(minimum_jobs=0, maximum_jobs=2, wait_count=10)
        else:
            cluster.scale(jobs=1)
        result = ngtui.run("sm14", **SMALL, scheduler=client, out="results")
        assert "dask-worker RUNNING" in slurm("squeue", "--noheader", "--format=%j %T")
        if adaptive:  # it gives its jobs back
            wait_until(lambda: not slurm("squeue", "--noheader"), pause=1)
    np.testing.assert_equal(result.values, ngtui.run("sm14", **SMALL).values)
