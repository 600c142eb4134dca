"""The unit of work: one analysis of one seizure or stimulation set."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from filelock import FileLock
from threadpoolctl import threadpool_limits

from bids_ictohub import analyses
from bids_ictohub.analyses.protocol import Context, Unit
from bids_ictohub.caches import cache_root
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.derivatives.result import Result, load_result
from bids_ictohub.derivatives.store import Store, fingerprint
from bids_ictohub.errors import Unsuitable
from bids_ictohub.workflow.console import explain
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.versions import code_version


@dataclass(frozen=True)
class Task:
    analysis: str
    unit: Unit[Any]
    settings: Any
    seed: int
    store: Store
    save_networks: bool
    verbose: bool

    @property
    def key(self) -> str:
        return fingerprint(self.unit.inputs, self.settings, self.seed)

    @property
    def title(self) -> str:
        return f"{self.analysis} of {self.store.participant}, {self.unit.title}"

    @property
    def memory(self) -> float:
        return analyses.load(self.analysis).memory(self.unit.inputs, self.settings, self.save_networks)

    def is_done(self) -> bool:
        stored = load_result(self.store.path(self.analysis, self.key))
        if stored is None or stored.failure or stored.code != code_version(self.analysis):
            return False
        return stored.with_networks or not self.save_networks

    def save(self, result: Result) -> None:
        result.code, result.with_networks = code_version(self.analysis), self.save_networks
        self.store.save(self.analysis, self.key, result)


def tasks_of(job: Job, implantation: Implantation, names: tuple[str, ...]) -> Iterator[Task]:
    for name in names:
        for unit in analyses.load(name).units(implantation, job.settings.of(name), job.settings.signals):
            yield Task(name, unit, job.settings.of(name), job.seeds[name], job.store, job.save_networks, job.verbose)


@cache
def _compile(name: str) -> None:
    """One process compiles while the others wait, and then load its work."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # Some cluster file systems have no locks.
            stack.enter_context(FileLock(cache_root() / f"{name}.lock", timeout=300))
        analyses.load(name).warm_up()


def run_task(task: Task) -> None:
    analysis = analyses.load(task.analysis)
    rng = np.random.default_rng([task.seed, int(fingerprint(task.analysis, task.unit.identity), 16)])
    try:
        _compile(task.analysis)
        with threadpool_limits(1):
            result = analysis.compute(task.unit.inputs, task.settings, Context(rng, task.save_networks))
    except Unsuitable as reason:
        result = Result(skipped=str(reason))
    except Exception as error:
        result = Result(failure=explain(error, task.title, task.verbose))
    task.save(result)
