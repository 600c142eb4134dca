"""Writing the cohort through mne-bids, and adding the clinical columns that it has no place for."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne_bids import BIDSPath, update_sidecar_json, write_raw_bids

from bids_ictohub.arrays import Array
from bids_ictohub.simulation.bids import LINE_FREQUENCY, RANGE, REFERENCE, write_json
from bids_ictohub.simulation.implant import Implant

_EVENT_COLUMNS = {
    "preictal_spiking": "Whether spikes were planted before the seizure",
    "electrical_stimulation_site": "The anode and the cathode",
    "electrical_stimulation_current": "Simulated current, in amperes",
    "status": "Bad where an artefact was planted on the pulse",
    "sub_type": "The simulated sleep stage",
}


def as_raw(implant: Implant, data: Array, sfreq: float, bad: int) -> mne.io.BaseRaw:
    """`data` are microvolts, and clip at the amplifier's range."""
    kinds = ["ecog" if lead.kind == "grid" else "seeg" for lead in implant.leads]
    info = mne.create_info(implant.names, sfreq, kinds)
    info["line_freq"], info["bads"] = LINE_FREQUENCY, [implant.names[bad]]
    volts = np.multiply(np.clip(data, -RANGE, RANGE), 1e-6, dtype=float)
    return mne.io.RawArray(volts, info, verbose="error")


def write_run(path: BIDSPath, raw: mne.io.BaseRaw, events: Sequence[dict[str, Any]], positions: Array) -> None:
    """One recording with its channels, events and electrodes, and its participant's row. `positions` are in mm."""
    table = pd.DataFrame(events)
    extras = table.drop(columns=["onset", "duration", "trial_type"])
    marks = mne.Annotations(
        table.onset, table.duration, table.trial_type, extras=extras.fillna("n/a").to_dict("records")
    )
    metres = dict(zip(raw.ch_names, positions / 1000, strict=True))
    with mne.use_log_level("error"):
        written = write_raw_bids(
            raw.set_annotations(marks),
            path,
            extra_columns_descriptions={column: _EVENT_COLUMNS[column] for column in extras},
            montage=mne.channels.make_dig_montage(metres, coord_frame="ras"),
            acpc_aligned=True,
            format="EDF",
            physical_range=(-RANGE, RANGE),
            allow_preload=True,
            overwrite=True,
            readme=False,
        )
        update_sidecar_json(written.copy().update(extension=".json"), {"iEEGReference": REFERENCE})


def finish_electrodes(patient: BIDSPath, space: str, columns: pd.DataFrame, meanings: dict[str, str]) -> None:
    """Add `columns` to the electrodes that `write_run` left, in millimetres and under the name of their space."""
    # Given a space, mne-bids would put it into the recordings' names too, which BIDS forbids.
    folder = patient.directory
    for path in folder.glob("*_space-ACPC_*"):
        path.rename(folder / path.name.replace("space-ACPC", f"space-{space}"))
    electrodes = patient.copy().update(space=space, suffix="electrodes", extension=".tsv").fpath
    millimetres = (pd.read_csv(electrodes, sep="\t", index_col="name")[["x", "y", "z"]] * 1000).round(2)
    add_columns(electrodes, millimetres.join(columns), meanings)
    system = patient.copy().update(space=space, suffix="coordsystem", extension=".json").fpath
    write_json(system, {"iEEGCoordinateSystem": space, "iEEGCoordinateUnits": "mm"})


def add_columns(path: Path, columns: pd.DataFrame, meanings: dict[str, str]) -> None:
    """Join `columns` to a table by its first column. Its sidecar is replaced, and columns that are empty go."""
    table = pd.read_csv(path, sep="\t", index_col=0).dropna(axis="columns", how="all")
    table[list(columns)] = columns
    table.to_csv(path, sep="\t", na_rep="n/a", lineterminator="\n")
    write_json(path.with_suffix(".json"), {column: {"Description": text} for column, text in meanings.items()})
