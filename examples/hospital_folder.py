"""Turn a folder of EDF files and a spreadsheet into BIDS, analyse it, and open the results.

    python hospital_folder.py edf/ clinical.xlsx study/

The spreadsheet has three sheets. Patients are letters and digits; times are seconds from the file's start.

    seizures   patient  file  onset  offset
    contacts   patient  name  soz  resected  status
    outcomes   patient  engel

The EDF files are copied with their headers, so remove names and dates from them first.
"""

import argparse
import sys
from pathlib import Path

import mne
import pandas as pd
from mne_bids import BIDSPath, write_raw_bids

import bids_ictohub
from bids_ictohub.cli import main


def convert(edf_folder: Path, seizures: pd.DataFrame, root: Path, line_frequency: float) -> None:
    for patient, own in seizures.groupby("patient"):
        for run, (file, marks) in enumerate(own.groupby("file"), 1):
            raw = mne.io.read_raw_edf(edf_folder / file)
            # EDF stores no channel types. The app knows ECG and the like by name.
            raw.set_channel_types(dict.fromkeys(raw.ch_names, "seeg"), on_unit_change="ignore")
            raw.info["line_freq"] = line_frequency
            raw.set_annotations(mne.Annotations(marks.onset, marks.offset - marks.onset, "seizure"))
            path = BIDSPath(root=root, subject=patient, task="ictal", run=run, datatype="ieeg")
            write_raw_bids(raw, path, overwrite=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("edf_folder", type=Path)
    parser.add_argument("spreadsheet", type=Path)
    parser.add_argument("study", type=Path, help="gets bids/ and results/")
    parser.add_argument("--line-frequency", type=float, default=50, help="of the mains, in Hz (default: 50)")
    arguments, flags = parser.parse_known_args()  # Other flags, such as --analyses, go to the app.
    bids, output = arguments.study / "bids", arguments.study / "results"

    mne.set_log_level("warning")
    sheets = pd.read_excel(arguments.spreadsheet, sheet_name=None, dtype={"patient": str})
    convert(arguments.edf_folder, sheets["seizures"], bids, arguments.line_frequency)
    for sheet, flag in (("contacts", "--contact-table"), ("outcomes", "--outcome-table")):
        table = arguments.study / f"{sheet}.csv"
        sheets[sheet].rename(columns={"patient": "participant_id"}).to_csv(table, index=False)
        flags += [flag, str(table)]

    for level in ("participant", "group"):
        if code := main([str(bids), str(output), level, *flags]):
            sys.exit(code)

    results = bids_ictohub.load(output)
    leading = results.scores.sort_values("consensus", ascending=False).groupby("participant_id").head(1)
    print(leading.sort_values("participant_id")[["participant_id", "name", "consensus"]].to_string(index=False))
