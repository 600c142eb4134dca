"""This version beside 0.1.0, in one run. Run `python -m benchmarks.release CHECKOUT FOLDER [seizure|workers]`.

CHECKOUT is a clone at commit 3946d0a. FOLDER keeps the simulated data.
"""

import shutil
import sys
from contextlib import chdir
from pathlib import Path

from benchmarks.growth import dataset
from benchmarks.running import app, measure

SIX = ("--analyses", "ste", "h2", "ei", "dtf", "xcorr", "fragility")


def run(checkout, *arguments, **options):
    with chdir(checkout):
        return app(*arguments, PYTHONPATH=str(checkout), **options)


def fresh(folder, channels):
    """A simulated seizure of 68 s, and an empty place for its results."""
    root = folder / f"channels-{channels}"
    if not root.exists():
        dataset(root, channels, 68)
    shutil.rmtree(folder / "out", ignore_errors=True)
    return root, folder / "out"


def seizure(versions, folder):
    def both(channels):
        old = run(versions[0], *fresh(folder, channels), *SIX)
        command = [*map(str, fresh(folder, channels)), "participant", "--nprocs", "1", "--skip-bids-validation", *SIX]
        return old, measure(sys.executable, "-c", f"from benchmarks.cohort import stages; stages({command})")

    both(8)  # Compiles the kernels.
    old, new = both(120)
    print(f"120 channels, 68 s: 0.1.0 {old}; now {new}; {old.cpu / new.cpu:.2f} × as fast", flush=True)
    print(new.last_words, flush=True)


def workers(versions, folder):
    run(versions[1], *fresh(folder, 8), *SIX)  # Compiles the kernels.
    one, two = (run(versions[1], *fresh(folder, 120), *SIX, workers=count) for count in (1, 2))
    print(f"one worker: {one}; two: {two}; {one.wall / two.wall:.2f} × as fast", flush=True)


if __name__ == "__main__":
    release, kept = (Path(path).absolute() for path in sys.argv[1:3])
    for part in (seizure, workers):
        if part.__name__ in (sys.argv[3:] or [part.__name__]):
            part((release, Path(__file__).parents[1]), kept)
