"""Writing single files as given, for datasets that are odd in ways that mne-bids would refuse or mend."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from bids_ictohub.arrays import Array

RANGE, LINE_FREQUENCY, REFERENCE = 5000.0, 50, "simulated silent reference"


def write_tsv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in (columns, *rows)), encoding="utf-8")


def write_json(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def write_edf(path: Path, data: Array, sfreq: float, names: Sequence[str]) -> None:
    """Microvolts, cut to whole seconds."""
    samples = int(data.shape[1] // sfreq * sfreq)
    signals = [
        edfio.EdfSignal(
            np.clip(trace[:samples], -RANGE, RANGE).astype(float),
            sfreq,
            label=name,
            physical_dimension="uV",
            physical_range=(-RANGE, RANGE),
        )
        for name, trace in zip(names, data, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals).write(path)


def write_recording(
    stem: Path, data: Array, sfreq: float, channels: Sequence[tuple[str, str, str]], events: list[dict[str, Any]]
) -> None:
    """`channels` are name, type and status."""
    write_edf(Path(f"{stem}_ieeg.edf"), data, sfreq, [name for name, _, _ in channels])
    rows = [(name, kind, "uV", "n/a", "n/a", status) for name, kind, status in channels]
    write_tsv(Path(f"{stem}_channels.tsv"), ["name", "type", "units", "low_cutoff", "high_cutoff", "status"], rows)
    columns = list(dict.fromkeys(["onset", "duration", *(column for event in events for column in event)]))
    write_tsv(
        Path(f"{stem}_events.tsv"), columns, ([event.get(column, "n/a") for column in columns] for event in events)
    )
    sidecar = {
        "TaskName": stem.name.partition("task-")[2].split("_")[0],
        "SamplingFrequency": sfreq,
        "PowerLineFrequency": LINE_FREQUENCY,
        "SoftwareFilters": "n/a",
        "iEEGReference": REFERENCE,
        "RecordingDuration": data.shape[1] // sfreq,
    }
    write_json(Path(f"{stem}_ieeg.json"), sidecar)
