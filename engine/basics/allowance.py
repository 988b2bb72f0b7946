"""What this job may use of the node: the tightest of affinity, control groups, Slurm and resource limits."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ROOT = Path("/")
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")


def _mounts(controller: str, top: Path, version: int) -> list[Path]:
    if version == 2:
        return [top, top / "unified"]
    return [mount for mount in top.glob("*") if controller in mount.name.split(",")]  # named in any order


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """Our group and all above it, in either version of the hierarchy."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for mount in _mounts(controller, root / "sys/fs/cgroup", version=1 if controllers else 2):
                    yield from (mount / level for level in (own, *own.parents))


def _numbers(*files: Path) -> list[float]:
    """Empty when a file is absent or says "max"."""
    try:
        return [float(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):
        return []


def _used_by(group: Path) -> float | None:
    """By all its processes, less the caches that the kernel drops when memory is wanted."""
    usage = _numbers(group / "memory.current") or _numbers(group / "memory.usage_in_bytes")
    try:
        counts = {name: int(count) for name, count in map(str.split, (group / "memory.stat").read_text().splitlines())}
    except (OSError, ValueError):
        counts = {}
    # Version 1 counts the groups below only in its totals. "file" and "cache" include tmpfs, which cannot be dropped.
    caches = ("active_file", "inactive_file", "slab_reclaimable")
    reclaimable = sum(counts.get(f"total_{name}", counts.get(name, 0)) for name in caches)
    return max(usage[0] - reclaimable, 0) if usage else None


def _slurm(name: str) -> float:
    """Zero, like an absent variable, means no limit."""
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdigit() and int(text) else math.inf


def cpus(root: Path = _ROOT) -> int:
    limits = [float(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)]
    limits += [_slurm("CPUS_PER_TASK"), _slurm("CPUS_ON_NODE")]
    for group in _control_groups("cpu", root):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2 and quota[0] > 0:
            limits.append(quota[0] / quota[1])
    return max(1, math.ceil(min(limits)))


def memory(root: Path = _ROOT) -> float:
    """Bytes that can be allocated without swapping or being killed."""
    import psutil  # not needed before the explorer's first frame

    used = psutil.Process().memory_info()
    per_cpu = _slurm("MEM_PER_CPU") * (_slurm("CPUS_ON_NODE") if _slurm("CPUS_ON_NODE") < math.inf else cpus(root))
    free = [min(_slurm("MEM_PER_NODE"), per_cpu) * 2**20 - used.rss, psutil.virtual_memory().available]
    for group in _control_groups("memory", root):
        if limits := [limit for name in _MEMORY_LIMITS for limit in _numbers(group / name)]:
            taken = _used_by(group)
            free.append(min(limits) - (used.rss if taken is None else taken))
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        free.append(address_space - used.vms)
    return float(max(min(free), 0))
