"""Running one task and finding its stored result. Nothing that this imports can draw."""

from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from filelock import FileLock
from threadpoolctl import threadpool_limits

from bids_ictohub.analyses import SHARED_STEPS, computation_of
from bids_ictohub.analyses.computing import Task
from bids_ictohub.caches import cache_root
from bids_ictohub.console import explain
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.derivatives.store import fingerprint, is_current
from bids_ictohub.errors import Unsuitable
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.versions import code_version

Work = tuple[Job, Task[Any, Any]]


def _keys(job: Job, task: Task[Any, Any]) -> list[str]:
    """Today's key, then that of format 1, which also held the settings that only evaluate."""
    settings, seed = job.settings.of(task.analysis), job.seeds.get(task.analysis, 0)
    return list(dict.fromkeys(fingerprint(task.inputs, own, seed) for own in (settings.for_computing(), settings)))


def stored_entry(job: Job, task: Task[Any, Any], with_networks: bool = False) -> Entry[Any] | None:
    kind = computation_of(task.analysis).result_type
    entries = (job.store.load(task.analysis, key, kind, with_networks) for key in _keys(job, task))
    return next((entry for entry in entries if entry is not None), None)


def is_pending(job: Job, task: Task[Any, Any]) -> bool:
    is_wanted = bool(job.to_compute) if task.analysis in SHARED_STEPS else task.analysis in job.to_compute
    if task.inputs is None or not is_wanted:
        return False
    entry = stored_entry(job, task)
    if entry is None or entry.failure or not is_current(entry, task.analysis, code_version(task.analysis)):
        return True
    return job.save_networks and task.analysis not in SHARED_STEPS and not entry.with_networks


def save_entry(job: Job, task: Task[Any, Any], entry: Entry[Any]) -> None:
    stamped = replace(entry, code=code_version(task.analysis), with_networks=job.save_networks)
    job.store.save(task.analysis, _keys(job, task)[0], stamped)


def memory_of(work: Work) -> float:
    job, task = work
    return computation_of(task.analysis).memory(task.inputs, job.settings.of(task.analysis), job.save_networks)


@cache
def _compile(name: str) -> None:
    """One process compiles while the others wait, and then load its work."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # Some cluster file systems have no locks.
            stack.enter_context(FileLock(cache_root() / f"{name}.lock", timeout=300))
        computation_of(name).warm_up()


def run_task(work: Work) -> None:
    job, task = work
    name = task.analysis
    rng = np.random.default_rng([job.seeds.get(name, 0), int(fingerprint(name, task.identity), 16)])
    try:
        _compile(name)
        with threadpool_limits(1):
            entry = Entry(computation_of(name).compute(task.inputs, job.settings.of(name), rng, job.save_networks))
    except Unsuitable as reason:
        entry = Entry(skipped=str(reason))
    except Exception as error:
        entry = Entry(failure=explain(error, job.verbose))
    save_entry(job, task, entry)
