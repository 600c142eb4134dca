"""All that exists only to open what earlier releases stored. Nothing else knows of their formats."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.description import Header
from bids_ictohub.derivatives.atomic import checksum
from bids_ictohub.derivatives.folder import DESCRIPTION, GROUP, TOP, OutputFolder, Place, json_text, report_path
from bids_ictohub.derivatives.manifest import current_path
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.table import read_frame
from bids_ictohub.notes import Severity, warning
from bids_ictohub.revisions import EVALUATION, corrections_since
from bids_ictohub.signals.source import Source
from bids_ictohub.wording import file_label

if TYPE_CHECKING:
    from bids_ictohub.analyses.computing import Task
    from bids_ictohub.dataset.records import Implantation
    from bids_ictohub.derivatives.entry import Entry
    from bids_ictohub.derivatives.store import Store
    from bids_ictohub.settings import Settings

# Fields that stored files and keys hold under an earlier name.
STORED_NAMES = {"channel_contacts": "members"}
_OF_RELEASE_1 = ("ste", "h2", "ei", "dtf", "xcorr", "spes", "fragility")

# In place of a checksum: for a file that may have been edited, and for one that was.
NO_CHECKSUM, _EDITED = "unknown", "edited"
_RELEASED_TEXTS = {
    ".bidsignore": (
        "ba2a685ca1c305c977852ceb73731741f7bd6f5480806d159c4ee3126d5f1998",
        "dcdce2602842f72b004fa34bb11cf966ca03e7b713874c72099698b228b5ef6b",
    ),
    "README": ("aad70a06ec0b9f0424ce3e31a2a855fa754e84345e5984823e83071c0e7bd225",),
}
_DESCRIPTION_KEYS = "Name BIDSVersion DatasetType GeneratedBy SourceDatasets DatasetLinks FormatVersion"
# The sidecars' paths, after `sub-X/`. A user's copy under another name or in another folder is not among them.
_RELEASED_SIDECARS = (
    r"{owner}_(seizures|stimulation|contacts|interictal|artefacts|notes|scores|evaluation|agreement|hubs|provenance)"
    r"|(ses-[^/]+/)?(ieeg|anat)/{owner}_([^/]+_)?("
    r"meas-[^_/]+(_interictal)?_(desc-[^_/]+_)?"
    r"(nodes|timecourse|relmat|nodeindices|networks?|windows|events|roc|bins|responses|tests|statmap)"
    r"|desc-(analysed|spikes|hfo)_events|desc-scores_channels|mode-points_xfm)"
)
_EXTENSIONS = {"relmat": ".dense.tsv", "networks": ".npz", "network": ".graphml", "statmap": ".nii.gz", "xfm": ".txt"}


def upgraded_entry(
    version: int, about: dict[str, Any], arrays: dict[str, Array]
) -> tuple[dict[str, Any], dict[str, Array]]:
    """Format 1's `facts` are today's typed fields under the same names."""
    if version > 1:
        return about, arrays
    value = {"members": about["members"], "notes": _upgraded_notes(about["notes"]), **about["facts"]}
    entry = {
        "value": None if about["skipped"] or about["failure"] else value,
        "revision": 1,
        **{name: about[name] for name in ("skipped", "failure", "with_networks")},
    }
    return entry, {**arrays, "arrays.times": arrays["times"]}


def upgraded_provenance(stored: dict[str, Any]) -> dict[str, Any]:
    notes = _upgraded_notes(stored.get("Notes", [])) if stored.get("FormatVersion") == 1 else stored.get("Notes", [])
    return stored | {"Notes": [_without_cells(note) for note in notes] if isinstance(notes, list) else notes}


def _without_cells(note: Any) -> Any:
    """Releases 1 and 2 quoted the titles of unused columns, and the names in other participants' rows."""
    if not isinstance(note, dict) or not isinstance(text := note.get("text"), str):
        return note
    text = re.sub(r"(?i)the columns .* are not used", "Some columns are not used", text)
    text = re.sub(r"sub-.* is not in the dataset \(nearest.*", "the dataset has no such participant.", text)
    return note | {"text": re.sub(r"(Left out, as they have no values): .*", r"\1.", text)}


def _upgraded_notes(texts: list[str]) -> list[dict[str, Any]]:
    """Format 1 kept only a note's text, so it counts as grave."""
    return [{"kind": "stored-note", "severity": Severity.WARNING, "text": text} for text in texts]


def earlier_files(output: OutputFolder, owner: str) -> dict[Path, str]:
    """What the app wrote where there is no manifest, as before format 3, with the checksums that can be known."""
    if owner == TOP:
        return _top_level_files(output) if output.is_ours() else {}
    found, folder = {}, output.root / owner
    released = "participants|statistics" if owner == GROUP else _RELEASED_SIDECARS.format(owner=re.escape(owner))
    for path in folder.rglob("*.json"):
        if re.fullmatch(released, path.relative_to(folder).with_suffix("").as_posix()):
            about, known = _own_json(path)
            if {"Version", "FormatVersion"} <= about.keys():
                sidecar, suffix = path.relative_to(output.root), path.stem.rpartition("_")[2]
                found[sidecar] = known
                if suffix != "provenance":
                    file = sidecar.with_name(path.stem + _EXTENSIONS.get(suffix, ".tsv"))
                    found[file] = str(about.get("SHA256", NO_CHECKSUM))
    with suppress(OSError):
        if "· bids-ictohub</title>".encode() in (output.root / report_path(owner)).read_bytes():
            found[report_path(owner)] = NO_CHECKSUM
    return found


def _top_level_files(output: OutputFolder) -> dict[Path, str]:
    about, known = _own_json(output.root / DESCRIPTION)
    found = {DESCRIPTION: known if about.keys() <= set(_DESCRIPTION_KEYS.split()) else _EDITED}
    for name, released in _RELEASED_TEXTS.items():
        with suppress(OSError):
            present = checksum((output.root / name).read_bytes())
            found[Path(name)] = present if present in released else _EDITED
    return found


def _own_json(path: Path) -> tuple[dict[str, Any], str]:
    """A JSON file has no checksum of its own. It counts as unchanged if it is laid out as the app lays it out."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(about := json.loads(content := path.read_bytes()), dict):
            return about, checksum(content) if json_text(about).encode() == content else _EDITED
    return {}, _EDITED


def revisions_in(sidecar: dict[str, Any]) -> dict[str, int]:
    """By step, for the sidecar of a table of scores. Format 1 states none, and is revision 1 throughout."""
    shown = [name for name in _OF_RELEASE_1 if name in sidecar.get("Settings", sidecar)]
    return {**sidecar.get("ResultRevisions", dict.fromkeys(shown, 1)), EVALUATION: sidecar.get("Revision", 1)}


@dataclass(frozen=True)
class EarlierResults:
    """Results from before a correction that changed how their inputs are read, and so their key.

    The tables that the last run wrote still say which seizure each result was of, and under which settings.
    """

    store: "Store"
    settings: "Settings"

    def entry(self, implantation: "Implantation", task: "Task[Any, Any]", kind: type[Result]) -> "Entry[Any] | None":
        """The outdated result that the last run showed for this task."""
        name, participant = task.analysis, self.store.participant
        session, measure = implantation.session, file_label(name)
        path = Place(participant, "nodes.tsv", task.stem, session, "ieeg", measure, task.description).path
        about, shown = self.store.output.read_json(path.with_suffix(".json")), self._table(path)
        if about is None or shown is None or not self._has_settings(about) or not self._is_same_seizure(task):
            return None
        fitting = [
            entry
            for entry in self.store.entries(task.method or name, kind)
            if entry.value and corrections_since(entry.revision, task.method or name) and _is_shown(entry.value, shown)
        ]
        if len(fitting) != 1 or fitting[0].value is None:
            return None
        contacts = {contact for channel in fitting[0].value.channel_contacts for contact in channel}
        return fitting[0] if contacts <= implantation.contacts.keys() else None

    def offset(self, recording: str, onset: float, source: str | None = None) -> float | None:
        """The end that the last run gave this seizure; with `source`, only if it came from there."""
        seizures = self._table(Place(self.store.participant, "seizures.tsv").path)
        for row in [] if seizures is None else seizures.to_dict("records"):
            is_same = row["recording"] == recording and math.isclose(row["onset"], onset, abs_tol=1e-3)
            if is_same and source in (None, row["offset_source"]):
                return float(row["offset"])
        return None

    def _table(self, path: Path) -> pd.DataFrame | None:
        try:
            return read_frame(current_path(self.store.output, path))
        except (OSError, ValueError):
            return None

    def _has_settings(self, about: dict[str, Any]) -> bool:
        """A setting that has been added since must be at its default."""
        for section, values in about.get("Settings", {}).items():
            now = self.settings.of(section)
            if type(now).model_validate(values).for_computing() != now.for_computing():
                return False
        return True

    def _is_same_seizure(self, task: "Task[Any, Any]") -> bool:
        if task.seizure is None:
            return task.interictal is None
        offset = self.offset(task.recordings[0], task.seizure.onset)
        return offset is not None and math.isclose(offset, task.seizure.offset or math.inf, abs_tol=1e-3)


def earlier_settings(settings: Any) -> list[Any]:
    """What an earlier key may hold in place of `settings.for_computing()`: format 1 had all of them."""
    return [] if settings == settings.for_computing() else [settings]


def as_in_earlier_keys(value: Any, plain: Any) -> Any:
    """Releases 1 and 2 had each file's signature in the key, with its modification time."""
    if isinstance(value, Source):
        return plain | {"signature": value.earlier_signature or value.signature}
    return value.signature if isinstance(value, ImageFile) else plain


def with_earlier_signature(header: Header, stored: Header | str | None) -> Header:
    """The header of a file that seems merely copied keeps the signature under which earlier results are found."""
    if not isinstance(stored, Header) or stored.signature.split()[:2] != header.signature.split()[:2]:
        return header
    first = stored.earlier_signature or stored.signature
    return header if first == header.signature else replace(header, earlier_signature=first)


def with_earlier_doubt(entry: "Entry[Any]", files: Sequence[Source | ImageFile]) -> "Entry[Any]":
    """An earlier result has no digest of its samples. Once its file's time has changed it is shown, but not reused."""
    if not any(isinstance(file, Source) and file.earlier_signature for file in files):
        return entry
    if isinstance(entry.value, Result):
        text = (
            "The signal file has been copied or changed since an earlier release computed this result, and only its "
            "size and some of its blocks could be compared. Run this analysis again to be sure."
        )
        entry.value.notes.append(warning("unchecked-signal", text))
    # Release 2's code differs from today's anyway, and release 1 stored no digest of it.
    return replace(entry, code=entry.code or "unchecked")


def _is_shown(result: Result, table: pd.DataFrame) -> bool:
    return list(table["name"]) == result.channels and all(
        name in table and np.allclose(table[name].to_numpy(float, na_value=np.nan), values, rtol=1e-4, equal_nan=True)
        for name, values in result.nodes.items()
    )
