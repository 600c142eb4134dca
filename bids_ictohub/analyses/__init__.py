"""One folder per method, with the same files for the same jobs. Each is imported only when its job is asked for."""

from collections.abc import Collection
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bids_ictohub.analyses.computing import Computation
    from bids_ictohub.analyses.describing import About
    from bids_ictohub.analyses.drawing import Drawing
    from bids_ictohub.analyses.evaluating import Evaluation

NAMES = (
    "ste",
    "h2",
    "ei",
    "cei",
    "dtf",
    "xcorr",
    "spes",
    "fragility",
    "spikes",
    "hfo",
    "sourcesink",
)
# These have their own consensus, and `cei` is in none; `consensus` is that of the rest.
INTERICTAL, FURTHER = ("spikes", "hfo", "sourcesink"), ("cei",)
# These have settings and a computation only, and run with any analysis of seizures or interictal stretches.
QUALITY, AMPLITUDE, TRACES = SHARED_STEPS = ("quality", "amplitude", "traces")


def with_required(names: Collection[str]) -> tuple[str, ...]:
    """In the order of `NAMES`. `cei` builds on `ei`."""
    return tuple(name for name in NAMES if name in names or (name == "ei" and "cei" in names))


def wants_interictal(names: Collection[str]) -> bool:
    return any(name in INTERICTAL for name in names)


def settings_type(name: str) -> Any:
    return import_module(f"{__name__}.{name}.settings").Settings


def about_of(name: str) -> "About[Any]":
    return import_module(f"{__name__}.{name}.about").ABOUT


def computation_of(name: str) -> "Computation[Any, Any, Any]":
    return import_module(f"{__name__}.{name}.compute").COMPUTATION


def evaluation_of(name: str) -> "Evaluation[Any, Any, Any]":
    return import_module(f"{__name__}.{name}.evaluate").EVALUATION


def drawing_of(name: str) -> "Drawing[Any, Any, Any]":
    return import_module(f"{__name__}.{name}.draw").DRAWING
