"""Marked and suspected artefacts on the participant's page, with the traces to judge them by."""

import numpy as np

from bids_ictohub.analyses.quality.compute import Quality
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.figures.blocks import Block, Fold, Grid, Widget
from bids_ictohub.reports.viewer_packing import pack_levels
from bids_ictohub.wording import listed


def artefact_blocks(session: Session) -> list[Block]:
    found = [
        (recording.name, artefact, status)
        for recording in session.implantation.recordings
        for status, artefacts in (
            ("marked", recording.artefacts),
            ("suspected", session.suspected.get(recording.name, [])),
            ("rejected", recording.rejected),
        )
        for artefact in artefacts
    ]
    if not found:
        return []
    rows = [
        [name.split("_", 1)[-1], one.onset, one.offset, listed(one.contacts) or "all", status, one.source]
        for name, one, status in found
    ]
    targets = [
        {
            "recording": name,
            "onset": round(one.onset, 3),
            "offset": round(one.offset, 3),
            "contacts": sorted(one.contacts),
        }
        for name, one, _ in found
    ]
    caption = (
        "Marked artefacts are left out of the analyses; suspected and rejected ones are not. Accept or reject them in "
        "the EEG or Review tab, or list them in a file for --artefact-table."
    )
    columns = ["recording", "onset, s", "offset, s", "contacts", "status", "why"]
    pictures = [
        Fold(f"Traces of {task.title}", [_traces(task.result)], open=True)
        for task in session.quality
        if task.is_done and task.result.excerpts
    ]
    return [Grid("Artefacts", columns, rows, caption, targets=targets), *pictures]


def _traces(result: Quality) -> Widget:
    """See scripts/widgets/artefacts.js."""
    panels = []
    for number, (excerpt, artefact) in enumerate(zip(result.excerpts, result.suspected, strict=False)):
        traces = result.traces[str(number)]
        panels.append(
            {
                "names": excerpt.channels,
                "start": excerpt.start,
                "rate": excerpt.sfreq,
                "span": [artefact.onset, artefact.offset],
                "traces": pack_levels(traces, logarithmic=False),
                "spacing": float(np.ptp(traces, axis=1).max()),
            }
        )
    caption = (
        "Each panel shows the channels on which that artefact is largest, with negative up. Bursts of spikes can look "
        "like this too, and are not artefacts."
    )
    if len(panels) < len(result.suspected):
        caption += f" These are the first {len(panels)} of {len(result.suspected)}."
    return Widget("artefacts", {"title": "Suspected artefacts", "caption": caption, "panels": panels}, has_signal=True)
