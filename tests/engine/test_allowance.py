import os
from itertools import permutations, product

import pytest

from engine.basics import allowance


@pytest.fixture(autouse=True)
def outside_slurm(own_home, monkeypatch):
    monkeypatch.delenv("SLURM_CPUS_PER_TASK")


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(str(text))


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({"job/step/memory.max": "max", "job/step/memory.high": 900, "job/step/memory.current": 100}, 800),
        ({"job/memory.max": 700, "job/memory.high": 900, "job/memory.current": 100}, 600),
        ({"job/memory.high": 700, "job/memory.current": 800}, 0),
        # Other steps have filled the job.
        (
            {
                "job/step/memory.max": 500,
                "job/step/memory.current": 9,
                "job/memory.max": 900,
                "job/memory.current": 800,
            },
            100,
        ),
        # Of 800 in files, 100 are in tmpfs.
        (
            {
                "job/memory.max": 1000,
                "job/memory.current": 1000,
                "job/memory.stat": "anon 150\nfile 800\nshmem 100\n"
                "active_file 300\ninactive_file 400\nslab_reclaimable 50",
            },
            750,
        ),
        (
            {
                "memory/old/memory.limit_in_bytes": 1000,
                "memory/old/memory.usage_in_bytes": 900,
                "memory/old/memory.stat": "active_file 1\ninactive_file 2\n"
                "total_active_file 200\ntotal_inactive_file 300",
            },
            600,
        ),
    ],
)
def test_free_memory_is_a_groups_limit_less_what_it_cannot_give_back(tmp_path, files, free):
    write(tmp_path, {"proc/self/cgroup": "4:memory:/old\n0::/job/step\n"})
    write(tmp_path / "sys/fs/cgroup", files)
    assert allowance.memory(tmp_path) == free


@pytest.mark.parametrize(
    ("listed", "mounted"), list(product(map(",".join, permutations(["cpu", "cpuacct"])), repeat=2))
)
def test_controllers_are_found_in_any_order(tmp_path, monkeypatch, listed, mounted):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    write(tmp_path, {"proc/self/cgroup": f"3:{listed}:/job\n"})
    write(tmp_path / "sys/fs/cgroup" / mounted, {"job/cpu.cfs_quota_us": 300, "job/cpu.cfs_period_us": 100})
    assert allowance.cpus(tmp_path) == 3


def test_the_allowance_is_the_tightest_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    assert allowance.cpus(tmp_path) == 64
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "16")
    assert allowance.cpus(tmp_path) == 16
    write(tmp_path, {"proc/self/cgroup": "0::/job/step\n3:cpu,cpuacct:/old\n"})
    write(tmp_path, {"sys/fs/cgroup/job/step/cpu.max": "max 100000"})
    write(tmp_path, {"sys/fs/cgroup/job/cpu.max": "550000 100000"})
    assert allowance.cpus(tmp_path) == 6
    write(tmp_path, {"sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_quota_us": "200000"})
    write(tmp_path, {"sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_period_us": "100000"})
    assert allowance.cpus(tmp_path) == 2
    write(tmp_path, {"sys/fs/cgroup/job/memory.max": "1000"})
    assert allowance.memory(tmp_path) == 0
