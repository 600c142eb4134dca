"""A sample of ds004100, from its real sidecars with simulated signals. Run `python -m benchmarks.cohort FOLDER`.

The sample is the first seizure of every eighth patient, or `--all` of the dataset. FOLDER keeps the signals.
"""

import argparse
import shutil
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.running import SIDECARS, app, measure
from bids_ictohub.dataset.layout import Layout
from bids_ictohub.simulation.bids import write_edf
from bids_ictohub.simulation.seizure import SeizurePlan, add_seizure, background
from tests.datasets_made import read

SOURCE = SIDECARS / "ds004100"


def ictal_recordings(root):
    return {
        label: [one for one in read(root, label).recordings if one.seizures] for label in Layout(root).participants()
    }


def build(root, everything):
    rng, patients = np.random.default_rng(0), ictal_recordings(SOURCE)
    root.mkdir(parents=True)
    for path in SOURCE.glob("[dp]*.*"):
        shutil.copyfile(path, root / path.name)
    for recordings in list(patients.values())[:: 1 if everything else 8]:
        for recording in recordings[: None if everything else 1]:
            (folder := root / recording.path.parent.relative_to(SOURCE)).mkdir(parents=True, exist_ok=True)
            for path in recording.path.parent.iterdir():
                if path.name.startswith(recording.name) or "task-" not in path.name:
                    shutil.copyfile(path, folder / path.name)
            names, (seizure,) = [channel.name for channel in recording.channels], recording.seizures
            data = background(
                len(names), round(np.ceil(recording.duration) * recording.sfreq), recording.sfreq, rng, mains=60
            )
            distances = np.abs(np.arange(len(names)) - rng.integers(len(names)))
            add_seizure(data, recording.sfreq, SeizurePlan(seizure.onset, seizure.offset), distances, rng)
            write_edf(folder / recording.path.name, data, recording.sfreq, names)


def work(root):
    """Kernels cost about channels² per window, and the fixed windows add up to about a minute's worth."""
    recordings = (one for own in ictal_recordings(root).values() for one in own)
    return [
        sum(channel.status == "good" for channel in one.channels) ** 2
        * (one.seizures[0].offset - one.seizures[0].onset + 60)
        for one in recordings
    ]


def stages(arguments):
    """Run the app in this process, and print the CPU time of its parts."""
    from bids_ictohub import analyses
    from bids_ictohub.cli import main
    from bids_ictohub.reports import participant
    from bids_ictohub.signals.reading import Stretch
    from bids_ictohub.signals.segment import Segment
    from bids_ictohub.workflow import publish

    spent, inner = Counter(), [0.0]

    def timed(owner, name, title):
        function = getattr(owner, name)

        def wrapper(*values, **options):
            start = time.process_time()
            inner.append(0.0)
            try:
                return function(*values, **options)
            finally:
                total = time.process_time() - start
                spent[title] += total - inner.pop()
                inner[-1] += total

        setattr(owner, name, wrapper)

    for name in analyses.NAMES:
        timed(analyses.computation_of(name), "compute", name)
    timed(Stretch, "read_bands", "reading and filtering")
    timed(Segment, "median_referenced", "reading and filtering")
    timed(publish, "export", "tables")
    timed(participant, "participant_page", "reports")
    main(arguments)
    total = time.process_time()
    spent["imports and the rest"] = total - sum(spent.values())
    print(", ".join(f"{title} {seconds / total:.1%}" for title, seconds in spent.most_common()), file=sys.stderr)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true")
    chosen = parser.parse_args()
    root, results = chosen.folder / "bids", chosen.folder / "results"
    if not root.exists():
        build(root, chosen.all)
    shutil.rmtree(results, ignore_errors=True)
    dry, index = (
        app(SOURCE, results / "dry", "--dry-run"),
        measure(sys.executable, "-c", f"import bids; bids.BIDSLayout('{SOURCE}')"),
    )
    print(f"dry run of ds004100: {dry.wall:.1f} s, {dry.wall / index.wall:.1f} × a pybids index", flush=True)
    two = app(root, results / "two", workers=2)
    print(
        f"{len(work(root))} seizures, two workers: {two}; group level: "
        f"{app(root, results / 'two', level='group', workers=2)}",
        flush=True,
    )
    command = [str(root), str(results / "one"), "participant", "--nprocs", "1", "--skip-bids-validation"]
    one = measure(sys.executable, "-c", f"from benchmarks.cohort import stages; stages({command})")
    print(f"one worker: {one}; two are {one.wall / two.wall:.2f} × as fast\n{one.last_words}")
    print(f"whole cohort on two workers, projected: {two.wall * sum(work(SOURCE)) / sum(work(root)) / 60:.0f} min")
