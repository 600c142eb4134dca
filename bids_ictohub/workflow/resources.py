"""How many processors and how much memory this run may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import loky
import psutil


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
    return 0.8 * min(megabytes * 2**20 or float("inf"), psutil.virtual_memory().total, *cgroup_limits())


def cgroup_limits(root: Path = Path("/")) -> Iterator[int]:
    """Of this process's cgroup and all above it. A container without its own namespace sees the node's whole tree."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = (controllers, "memory.limit_in_bytes") if controllers else ("", "memory.max")
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / mount / group / name).read_text())
