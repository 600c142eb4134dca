"""How many processors and how much memory this run may use."""

import os
from contextlib import suppress
from pathlib import Path

import loky

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _slurm(*variables: str) -> int | None:
    return next((int(text) for name in variables if (text := os.environ.get(name, "")).isdecimal() and int(text)), None)


def worker_count(requested: int | None) -> int:
    """loky counts CPU affinity and cgroup quotas; Slurm's allocation need not show in either."""
    return min(filter(None, [loky.cpu_count(), _slurm("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"), requested]))


def memory_budget(gigabytes: float | None) -> float:
    """Bytes."""
    if gigabytes:
        return gigabytes * 1e9
    megabytes = _slurm("SLURM_MEM_PER_NODE") or (_slurm("SLURM_MEM_PER_CPU") or 0) * worker_count(None)
    limits = [megabytes * 2**20 or float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return 0.8 * min(limits)
