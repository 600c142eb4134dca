"""Progress with the time left: a bar in a terminal, and plain lines in a log file."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

# Seconds between two lines in a log file.
_LOG_EVERY = 30.0


@contextmanager
def progress(title: str, count: int, total_cost: float | None = None) -> Iterator[Callable[..., None]]:
    """Gives a function to call for each finished item, with its cost if there is a `total_cost`."""
    console, started = Console(stderr=True), time.monotonic()
    columns = TextColumn(f"{title:<10}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    done, spent, logged = 0, 0.0, started

    def log(left: str) -> None:
        line = f"{title}: {done} of {count} after {_clock(time.monotonic() - started)}"
        print(f"{line}, {left}" if left else line, file=sys.stderr, flush=True)

    is_shown = bool(count) and console.is_terminal
    with Progress(
        *columns, TextColumn("{task.description}"), console=console, disable=not is_shown, refresh_per_second=2
    ) as bar:
        task = bar.add_task("", total=count)

        def advance(cost: float = 1.0) -> None:
            nonlocal done, spent, logged
            done, spent, now = done + 1, spent + cost, time.monotonic()
            left = ""
            if done < count and spent:
                left = f"about {_clock((now - started) * max((total_cost or count) / spent - 1, 0))} left"
            bar.update(task, completed=done, description=left)
            if not is_shown and (done == count or now - logged >= _LOG_EVERY):
                logged = now
                log(left)

        if count and not is_shown:
            log("")
        yield advance


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
