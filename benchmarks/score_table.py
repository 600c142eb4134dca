"""A thousand columns of noise on ds004100's implants, at the group level from sidecars alone.

Run it as `python -m benchmarks.score_table [SIDECARS]`.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.running import SIDECARS, app
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.inventory import load_participant
from bids_ictohub.dataset.layout import Layout
from bids_ictohub.dataset.records import GOOD

COLUMNS = 1000


def write_noise(root, path):
    layout, rng = Layout(root), np.random.default_rng(0)
    with path.open("w") as file:
        print("participant_id", "name", *(f"noise{number}" for number in range(COLUMNS)), sep="\t", file=file)
        for label in layout.participants():
            for contact in load_participant(layout, label, Conventions()).implantations[0].implanted:
                if contact.status == GOOD:
                    file.write("\t".join([label, contact.name, *map(repr, rng.normal(size=COLUMNS).tolist())]) + "\n")


def main(root=SIDECARS / "ds004100"):
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "noise.tsv"), Path(folder, "out")
        write_noise(Path(root), table)
        cost = app(root, output, "--score-table", table, level="group")
        print(f"{COLUMNS} scores, {table.stat().st_size / 1e6:.0f} MB, one worker: {cost}")
        print(f"group.html: {(output / 'group.html').stat().st_size / 1e6:.1f} MB")
        rows = pd.read_csv(output / "group" / "statistics.tsv", sep="\t").query("measure == 'auc_soz'")
        rows = rows[rows["analysis"].str.startswith("noise")]
        print(f"onset zone: p < 0.05 in {(rows['p'] < 0.05).sum()}, after Holm in {(rows['p_corrected'] < 0.05).sum()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
