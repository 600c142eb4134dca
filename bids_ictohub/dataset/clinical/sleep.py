"""Sleep stages and selected parts from a recording's events, and its start from scans.tsv."""

import re
from datetime import UTC, datetime
from pathlib import Path

from bids_ictohub.dataset.clinical import conventions as rules
from bids_ictohub.dataset.clinical.seizures import LABEL_COLUMNS, is_labelled, onset_of
from bids_ictohub.dataset.formats.tables import Row, read_table
from bids_ictohub.dataset.layout import recording_name
from bids_ictohub.dataset.records import Recording
from bids_ictohub.errors import IctohubError
from bids_ictohub.notes import warning
from bids_ictohub.options import matches_any

SLEEP = "sleep"
_STAGE_COLUMNS = ("sleep_stage", "stage", "sub_type")
# A stage without a duration lasts until the next, or for one scoring epoch of this many seconds.
_EPOCH = 30.0


def stage_named(text: str) -> str:
    bare = re.sub(r"^(?:interictal)?(?:a?sleep)?[ _:/-]*(?:stage)?[ _:/-]*", "", text.lower())
    named = (stage for stage, pattern in rules.SLEEP_STAGES.items() if re.fullmatch(pattern, bare))
    return next(named, SLEEP if "sleep" in text.lower() else "")


def is_stage(stage: str, wanted: str) -> bool:
    """N2 is NREM, and both are sleep."""
    wider = {"NREM": ("N1", "N2", "N3"), SLEEP: ("N1", "N2", "N3", "NREM", "REM")}
    return stage == wanted or stage in wider.get(wanted, ())


def read_sleep(rows: list[Row], recording: Recording) -> None:
    marked = sorted((row for row in rows if is_labelled(row, rules.SLEEP_LABELS)), key=onset_of)
    for row, following in zip(marked, [*marked[1:], None], strict=False):
        # A number in `value` is a trigger's code, not a stage.
        labels = [label for column in LABEL_COLUMNS if matches_any(rules.SLEEP_LABELS, label := row.text(column))]
        found = [stage for text in (row.text(*_STAGE_COLUMNS), *labels) if (stage := stage_named(text))]
        start, length = onset_of(row), row.number("duration")
        stop = start + length if length else onset_of(following) if following else start + _EPOCH
        recording.stages.append((start, stop, next((stage for stage in found if stage != SLEEP), SLEEP)))
    recording.selections = [
        (onset_of(row), onset_of(row) + length)
        for row in rows
        if is_labelled(row, rules.SELECTION_LABELS) and (length := row.number("duration"))
    ]


def read_start_times(root: Path, recordings: list[Recording]) -> None:
    """From the scans tables beside and above their `ieeg` folders."""
    by_name = {recording.name: recording for recording in recordings}
    folders = dict.fromkeys(parent for one in recordings for parent in one.path.parents[1:3] if parent != root)
    for path in (path for folder in folders for path in sorted(folder.glob("sub-*_scans.tsv"))):
        try:
            rows = read_table(path, ["filename"]).rows
        except IctohubError as error:
            recordings[0].notes.append(warning("unreadable-times", f"Start times are not used: {error}", path.name))
            continue
        for row in rows:
            if (recording := by_name.get(recording_name(Path(row.text("filename"))))) and row.text("acq_time"):
                try:
                    moment = datetime.fromisoformat(row.text("acq_time"))
                except ValueError:
                    text = "acq_time is not like 2001-12-31T23:59:00, so this recording's start is unknown."
                    recording.notes.append(warning("unreadable-times", text, row.place))
                else:
                    recording.acquired = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
