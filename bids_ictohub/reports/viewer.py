"""The EEG viewer's data."""

from bids_ictohub.evaluation.patient import Session
from bids_ictohub.figures.blocks import Block


def viewer_blocks(session: Session) -> list[Block]:
    return []
