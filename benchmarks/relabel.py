"""One patient's new page after a change of labels, beside 0.2.0. Run `python -m benchmarks.relabel CHECKOUT FOLDER`.

CHECKOUT is a clone at commit e2adb4e. FOLDER keeps the simulated patients, and the results of both versions.
"""

import sys
from contextlib import chdir
from pathlib import Path
from statistics import median

from benchmarks.running import app
from bids_ictohub.simulation.cohort import PROFILES, simulate_cohort
from tests.support.datasets import add_electrodes, add_recording, flags, seizure_signal

NAMES = [f"{lead}{number}" for lead in "ABDEGHIJKLMN" for number in range(1, 11)]
SEIZURES, MARGIN, DURATION, RATE = 3, 62, 25, 512
ROUNDS = 7
PATIENTS = {
    ("bids", "01"): "three seizures on 120 contacts",
    ("demo", "sim05"): "one seizure, positions in MNI space",
    ("demo", "sim03"): "five seizures with suspected artefacts, positions in MNI space",
    ("demo", "sim01"): "two seizures, sleep, stimulation, two MRIs and a CT",
}


def simulate(root):
    events = [{"onset": MARGIN, "duration": DURATION, "trial_type": "seizure"}]
    for run in range(1, SEIZURES + 1):
        data = seizure_signal(len(NAMES), RATE, MARGIN, DURATION, MARGIN, seed=run)
        add_recording(root, f"sub-01_task-ictal_run-{run}", data, sfreq=RATE, names=NAMES, events=events)
    add_electrodes(root, names=NAMES, soz=flags("A3", names=NAMES), resected=flags("A2", "A3", names=NAMES))


def compare(checkouts, root, label):
    """Each round adds another contact to the resection. The versions take turns, so that both meet the same load."""
    rows = next(root.glob(f"sub-{label}/ieeg/*_electrodes.tsv")).read_text().splitlines()[-ROUNDS - 1 :]
    table, times = root.parent / "labels.csv", {name: [] for name in checkouts}
    for row in rows:
        table.write_text(f"participant_id,name,resected\nsub-{label},{row.split()[0]},yes\n")
        for name, checkout in checkouts.items():
            options = ["--participant-label", label, "--contact-table", table]
            with chdir(checkout):
                times[name].append(app(root, f"{root}-{name}", *options, PYTHONPATH=str(checkout)).cpu)
    # The first round computes the results.
    old, new = (own[1:] for own in times.values())
    ratios = sorted(now / before for now, before in zip(new, old, strict=True))
    return (
        f"0.2.0 {median(old):.1f} s CPU, now {median(new):.1f} s; "
        f"median ratio {median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    )


if __name__ == "__main__":
    release, folder = (Path(path).absolute() for path in sys.argv[1:3])
    if not (folder / "bids").exists():
        simulate(folder / "bids")
    if not (folder / "demo").exists():
        simulate_cohort(folder / "demo", profiles=PROFILES[:5])
    for (dataset, label), words in PATIENTS.items():
        print(f"{words}:", compare({"released": release, "now": Path(__file__).parents[1]}, folder / dataset, label))
