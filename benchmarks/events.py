"""A dry run on an events table of a million irrelevant rows. Run `python -m benchmarks.events`."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.running import app
from bids_ictohub.simulation.bids import write_json, write_recording

with tempfile.TemporaryDirectory() as folder:
    root = Path(folder) / "bids"
    stem = root / "sub-01" / "ieeg" / "sub-01_task-ictal"
    channels = [(f"A{number}", "SEEG", "good") for number in range(1, 9)]
    write_recording(stem, np.zeros((8, 7200)), 1, channels, [])
    write_json(root / "dataset_description.json", {"Name": "Simulated", "BIDSVersion": "1.10.0"})
    for count in (0, 1_000_000):
        with stem.with_name(f"{stem.name}_events.tsv").open("w") as file:
            file.write("onset\tduration\ttrial_type\tvalue\tsample\n")
            file.writelines(
                f"{at / 150:.4f}\t0.04\tripple_A{at % 7}-A{at % 7 + 1}\t{at}\t{at // 150}\n" for at in range(count)
            )
            file.write("7000\t60\tseizure\t1\t7000\n")
        print(f"{count} irrelevant rows:", app(root, Path(folder) / "out", "--dry-run"))
