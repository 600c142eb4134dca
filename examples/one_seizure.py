"""Score the contacts in one seizure, from any recording that MNE reads.

python one_seizure.py seizure.edf 61 85 report.html --bad A7 B2
"""

import argparse

import mne

import bids_ictohub

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("recording")
parser.add_argument("onset", type=float, help="seconds from the recording's start")
parser.add_argument("offset", type=float, help="seconds from the recording's start")
parser.add_argument("report", help="the HTML file to write")
parser.add_argument("--bad", nargs="+", default=[], help="channels to leave out")
arguments = parser.parse_args()

raw = mne.io.read_raw(arguments.recording, verbose="error")
# EDF stores no channel types, so MNE takes every channel for scalp EEG. The app knows ECG and the like by name.
raw.set_channel_types({name: "seeg" for name in raw.ch_names if raw.get_channel_types(name) == ["eeg"]})
raw.info["bads"] += arguments.bad

result = bids_ictohub.analyse(raw, onset=arguments.onset, offset=arguments.offset)
result.save(arguments.report)
print(result.scores.sort_values("consensus", ascending=False).head().round(2).to_string())
