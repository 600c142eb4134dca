"""A code version per step, so that a release redoes only what it may have changed."""

import hashlib
from functools import cache
from pathlib import Path

import bids_ictohub

_SIGNALS = ("signals/*.py", "dataset/formats/readers.py")


@cache
def code_version(step: str) -> str:
    """`step` is an analysis, `limits` or `anatomy`."""
    patterns = {"limits": _SIGNALS, "anatomy": ("anatomy/*.py",)}.get(
        step, (*_SIGNALS, "measures/*.py", "analyses/seizure.py", f"analyses/{step}/*.py")
    )
    package, digest = Path(bids_ictohub.__file__).parent, hashlib.sha256(bids_ictohub.__version__.encode())
    for path in sorted(path for pattern in patterns for path in package.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
