"""What the user sees in the terminal."""

import sys
import traceback
from collections.abc import Iterable

from bids_ictohub.errors import IctohubError


def printable(text: str) -> str:
    """Text from a dataset must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def say(text: str) -> None:
    print(printable(text), flush=True)


def warn(lines: Iterable[str], kind: str = "warning") -> None:
    for line in dict.fromkeys(lines):
        print(f"{kind}: {printable(line)}", file=sys.stderr, flush=True)


def explain(error: BaseException, subject: str, verbose: bool) -> str:
    """One line for the report; with `verbose`, the traceback goes to the terminal."""
    if verbose:
        traceback.print_exception(error)
    if isinstance(error, IctohubError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"{subject} ran out of memory. Lower --nprocs or --mem, and run again."
    return f"{subject}: unexpected {type(error).__name__}: {error}. Run with -v and report the traceback."
