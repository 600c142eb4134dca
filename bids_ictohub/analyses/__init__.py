"""One folder per method. Each has `settings.Settings` and `analysis.ANALYSIS`, which are imported on demand."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bids_ictohub.analyses.protocol import Analysis

NAMES = (
    "ste",
    "h2",
    "ei",
    "dtf",
    "xcorr",
    "spes",
    "fragility",
)


def settings_type(name: str) -> Any:
    return import_module(f"{__name__}.{name}.settings").Settings


def load(name: str) -> "Analysis[Any, Any]":
    return import_module(f"{__name__}.{name}.analysis").ANALYSIS
