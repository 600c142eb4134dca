"""Running functions in this process, in local workers or on Dask, with a progress bar."""

import gc
import logging
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import suppress
from importlib import import_module
from itertools import accumulate
from typing import Any, Self, TypeVar

import loky
import psutil

from bids_ictohub.errors import IctohubError, OutputError, UsageError
from bids_ictohub.progress import progress
from bids_ictohub.workflow.resources import memory_budget, worker_count

Item = TypeVar("Item")
Value = TypeVar("Value")
_IDLE_WORKER = 3e8
# Seconds between two looks at whether Dask's scheduler is still there.
_CHECK_SCHEDULER = 2.0


class WorkerDied(IctohubError):
    pass


class SchedulerGone(IctohubError):
    def __init__(self) -> None:
        super().__init__(
            "The Dask scheduler has gone away. Finished work is kept; start it again, and run the same command."
        )


def _start_worker(parent: int, thresholds: tuple[int, int, int], modules: Sequence[str]) -> None:
    """The parent alone handles Ctrl-C, and a worker does not outlive it."""

    def watch() -> None:
        # Windows keeps a dead parent's number as the parent's.
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(*thresholds)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    for module in modules:
        import_module(module)


class Workers:
    def __init__(self, nprocs: int | None, mem: float | None, scheduler: str | None) -> None:
        self.budget = memory_budget(mem)
        self.count = max(int(min(worker_count(nprocs), self.budget / _IDLE_WORKER)), 1)
        self._pool: Any = None
        self._has_shared = False
        self._client = _connect(scheduler) if scheduler else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_pool()
        if self._client:
            with suppress(OSError):
                self._client.close(timeout=5)

    def start(self, modules: Sequence[str], tasks: int) -> None:
        """Let local workers import these now, while this process gets ready, if the expected tasks will occupy all."""
        if 1 < self.count <= tasks and not self._client:
            with suppress(OSError):  # The first task meets it again, and reports it.
                self._pool = self._local_pool(modules)
                self._pool.submit(int)

    def _local_pool(self, modules: Sequence[str] = ()) -> Any:
        return loky.ProcessPoolExecutor(
            self.count,
            initializer=_start_worker,
            initargs=(os.getpid(), gc.get_threshold(), modules),
            # loky replaces a worker that has grown by 300 MB, which the kernels and the plotting code alone take.
            env={"LOKY_MAX_MEMORY_LEAK_SIZE": str(int(self.budget))},
        )

    def _stop_pool(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None

    def _submit(self, function: Callable[[Item], Value], item: Item, inline: bool, priority: int = 0) -> Future[Value]:
        future: Future[Value] = Future()
        try:
            if inline:
                future.set_result(function(item))
                return future
            if self._client:
                with import_module("dask").annotate(priority=priority):
                    return self._client.get_executor(pure=False).submit(function, item)
            self._pool = self._pool or self._local_pool()
            return self._pool.submit(function, item)
        except Exception as error:
            future.set_exception(error)
            return future

    def map(
        self,
        function: Callable[[Item], Value],
        items: Sequence[Item],
        title: str,
        memory: Callable[[Item], float] = lambda item: 0,
        cost: Callable[[Item], float] = lambda item: 1,
        follow_ups: Sequence[tuple[Item, Collection[Item]]] = (),
    ) -> Iterator[tuple[Item, Value | BaseException]]:
        """Each item with its value or its error, as they finish. An output that cannot be written stops all.

        A follow-up is one more item, with the `items` that it waits for. It overtakes the rest once the caller has
        received the last of those.
        """
        waiting, everything = deque(items), [*items, *(item for item, _ in follow_ups)]
        blocked = [(item, set(map(id, needed))) for item, needed in follow_ups]
        with progress(title, len(everything), sum(map(cost, everything))) as advance:
            for item, future in self._finished(function, waiting, memory):
                if isinstance(error := future.exception(), OutputError):
                    raise error
                advance(cost(item))
                died = isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"
                yield (
                    item,
                    WorkerDied("its worker died repeatedly. Lower --nprocs, or give the job more memory.")
                    if died
                    else error or future.result(),
                )
                waiting.extendleft(follow_up for follow_up, needed in blocked if needed == {id(item)})
                for _, needed in blocked:
                    needed.discard(id(item))

    def _finished(
        self, function: Callable[[Item], Value], waiting: deque[Item], memory: Callable[[Item], float]
    ) -> Iterator[tuple[Item, Future[Value]]]:
        inline = not self._client and (self.count == 1 or (len(waiting) == 1 and not self._has_shared))
        self._has_shared |= not inline and bool(waiting)
        running = dict[Future[Value], Item]()
        # Dask gets all that waits at once, so what is added afterwards has to overtake it.
        priority = 0

        def has_room() -> bool:
            return (
                bool(self._client)
                or not running
                or (
                    not inline
                    and len(running) < self.count
                    and sum(map(memory, [*running.values(), waiting[0]])) <= self.budget
                )
            )

        while waiting or running:
            while waiting and has_room():
                running[self._submit(function, waiting[0], inline, priority)] = waiting[0]
                waiting.popleft()
            priority = 1
            done = wait(running, _CHECK_SCHEDULER if self._client else None, FIRST_COMPLETED).done
            if self._client and (self._client.status != "running" or any(map(_was_cancelled, done))):
                raise SchedulerGone
            if not any(isinstance(future.exception(), BrokenExecutor) for future in done):
                yield from ((running.pop(future), future) for future in done)
                continue
            # One death breaks the whole pool. Each item that was running is tried alone, to find the cause.
            for future in wait(running).done:
                item = running.pop(future)
                for _ in range(2):
                    if isinstance(future.exception(), BrokenExecutor):
                        self._stop_pool()
                        future = self._submit(function, item, False)
                yield item, future
            self._stop_pool()


def ending_together(costs: Sequence[float], workers: int) -> list[int]:
    """The given order, but with each task moved just so far forward that it does not run on alone at the end."""
    *starts, total = accumulate(costs, initial=0.0)
    return sorted(range(len(costs)), key=lambda at: min(starts[at], total - workers * costs[at]))


def _was_cancelled(future: Future[Any]) -> bool:
    """Dask cancels what it loses with its scheduler."""
    return future.cancelled() or isinstance(future.exception(), CancelledError)


def _connect(address: str) -> Any:
    try:
        from distributed import Client

        # Dask would log a traceback for what `SchedulerGone` says in a line.
        for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        return Client(address, timeout=20, set_as_default=False)
    except ImportError:
        raise UsageError("--dask-scheduler needs Dask. Install the `cluster` extra.") from None
    except (OSError, ValueError) as error:
        raise UsageError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
