"""Kinds of patients whose outcomes differ whatever the scores say."""

import re

from bids_ictohub.dataset.records import Implantation

UNKNOWN = "unknown"
_THERAPIES = {"ablation": r"ablat|laser|\blitt\b|thermo|\brf-?tc\b", "resection": r"resect|ectom|\batl\b|\bsah\b"}
_IMPLANTS = {"ecog": ("grid", "strip", "ecog"), "seeg": ("depth", "seeg", "dbs")}


def therapy_kind(therapy: str) -> str:
    found = [kind for kind, pattern in _THERAPIES.items() if re.search(pattern, therapy, re.IGNORECASE)]
    return "both" if len(found) > 1 else next(iter(found), UNKNOWN)


def implant_kind(implantation: Implantation) -> str:
    """Grids usually come with a depth lead or two, so the kind of most contacts counts."""
    kinds = [contact.kind for contact in implantation.implanted]
    counts = {kind: sum(map(kinds.count, words)) for kind, words in _IMPLANTS.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else UNKNOWN
