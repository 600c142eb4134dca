"""Timing a command in a process of its own."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

SIDECARS = Path(__file__).parents[2] / "shared" / "data" / "sidecars"


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    gigabytes: float
    together: float
    last_words: str

    def __str__(self):
        return f"{self.wall:.1f} s wall, {self.cpu:.1f} s CPU, {self.gigabytes:.2f} GB"


# A child starts with its parent's peak memory, so a small process stands between the two.
_MEASURE = """
import contextlib, os, psutil, subprocess, sys, threading, time
process, sums = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL), [0]
def watch():
    while True:
        with contextlib.suppress(psutil.Error):
            sums.append(sum(one.memory_info().rss for one in psutil.Process().children(recursive=True)))
        time.sleep(0.5)
threading.Thread(target=watch, daemon=True).start()
_, status, usage = os.wait4(process.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9, max(sums) / 1e9)
sys.exit(bool(status))
"""


def measure(*command, **variables):
    """CPU time includes workers; memory is the largest single process's peak, and the most that all held together."""
    start, environment = time.perf_counter(), {**os.environ, "OPENBLAS_NUM_THREADS": "1", **variables}
    finished = subprocess.run(
        [sys.executable, "-c", _MEASURE, *map(str, command)], capture_output=True, text=True, env=environment
    )
    if finished.returncode:
        raise SystemExit(finished.stderr)
    return Cost(
        time.perf_counter() - start, *map(float, finished.stdout.split()), finished.stderr.strip().rpartition("\n")[2]
    )


def app(root, output, *arguments, level="participant", workers=1, **variables):
    options = ["--skip-bids-validation", "--nprocs", workers, *arguments]
    return measure(sys.executable, "-m", "bids_ictohub", root, output, level, *options, **variables)
