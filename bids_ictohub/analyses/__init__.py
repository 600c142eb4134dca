"""One folder per method, with the same files for the same jobs. Each is imported only when its job is asked for."""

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
    "dtf",
    "xcorr",
    "spes",
    "fragility",
)
# These have settings and a computation only, and run with any analysis of seizures.
QUALITY, AMPLITUDE = SHARED_STEPS = ("quality", "amplitude")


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
