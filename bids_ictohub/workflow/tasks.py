"""Running one task and finding its stored result. Nothing that this imports can draw."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from threadpoolctl import threadpool_limits

from bids_ictohub.analyses import SHARED_STEPS
from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.record import Step
from bids_ictohub.caches import cache_root
from bids_ictohub.console import explain
from bids_ictohub.derivatives.earlier import earlier_settings
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.derivatives.store import fingerprint, is_current
from bids_ictohub.errors import Unsuitable
from bids_ictohub.signals.samples import Reads, watching
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.reuse import find, keep
from bids_ictohub.workflow.versions import code_version

Work = tuple[Job, Task[Any, Any]]
_COMPILED: set[str] = set()


def _definitions(job: Job, task: Task[Any, Any]) -> list[tuple[Any, ...]]:
    """Today's first."""
    settings, seed = job.settings.of(task.analysis), job.seeds.get(task.analysis, 0)
    code = job.registry.step(task.analysis).code
    return [(task.inputs, own, seed, *code) for own in (settings.for_computing(), *earlier_settings(settings))]


def _code(job: Job, task: Task[Any, Any]) -> str:
    """The digest of this package's part in a result. A marker's own code is in the key."""
    return code_version(job.registry.step(task.analysis).folder)


def stored_entry(job: Job, task: Task[Any, Any], with_networks: bool = False) -> Entry[Any] | None:
    step = job.registry.step(task.analysis)
    kind = step.computation.result_type
    entries = (find(job, step.method, definition, kind, with_networks) for definition in _definitions(job, task))
    return next((entry for entry in entries if entry is not None), None)


def is_pending(job: Job, task: Task[Any, Any]) -> bool:
    is_wanted = bool(job.to_compute) if task.analysis in SHARED_STEPS else task.analysis in job.to_compute
    if task.inputs is None or not is_wanted:
        return False
    entry = stored_entry(job, task)
    if (
        entry is None
        or entry.failure
        or not is_current(entry, job.registry.step(task.analysis).method, _code(job, task))
    ):
        return True
    return task.analysis in job.networks_of and not entry.with_networks


def save_entry(job: Job, task: Task[Any, Any], entry: Entry[Any], reads: Mapping[Path, Reads] | None = None) -> None:
    stamped = replace(entry, code=_code(job, task), with_networks=task.analysis in job.networks_of)
    keep(job, job.registry.step(task.analysis).method, _definitions(job, task)[0], stamped, reads or {})


def memory_of(work: Work) -> float:
    job, task = work
    return job.registry.step(task.analysis).computation.memory(
        task.inputs, job.settings.of(task.analysis), task.analysis in job.networks_of
    )


def _compile(step: Step[Any]) -> None:
    """One process compiles while the others wait, and then load its work."""
    if step.folder not in _COMPILED:
        # It loads SciPy's BLAS, whose threads can be limited only after that.
        import_module("bids_ictohub.measures")
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # Some cluster file systems have no locks.
                stack.enter_context(FileLock(cache_root() / f"{step.folder}.lock", timeout=300))
            step.computation.warm_up()
        _COMPILED.add(step.folder)


def run_task(work: Work) -> None:
    job, task = work
    name, step = task.analysis, job.registry.step(task.analysis)
    rng = np.random.default_rng([job.seeds.get(name, 0), int(fingerprint(step.method, task.identity), 16)])
    with watching() as reads:
        try:
            _compile(step)
            with threadpool_limits(1):
                entry = Entry(
                    step.computation.compute(task.inputs, job.settings.of(name), rng, name in job.networks_of)
                )
        except Unsuitable as reason:
            entry = Entry(skipped=str(reason))
        except Exception as error:
            entry = Entry(failure=explain(error, job.verbose))
    save_entry(job, task, entry, reads)
