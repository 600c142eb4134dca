"""Transients that stand far out from a channel's own level. They are only ever shown, never rejected."""

import numpy as np
from scipy import ndimage

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Artefact
from bids_ictohub.signals.quality.levels import BLOCK, PER_SECOND, Levels, median

# Seconds that it takes to know a channel's usual level, and that a transient in a seizure is compared with.
_SHORTEST_MARGIN, _SURROUNDINGS = 4.0, 4.0
# A transient lasts while its level is this many times the usual one.
_EDGE = 2.0
_FEATURES = ("slow", "fast")


def in_margin(
    margin: Levels, least: Array, members: list[tuple[str, ...]], sustained: float, brief: float
) -> list[Artefact]:
    """Against the margin's median, or `least` if that is higher. One that touches the seizure is the seizure's own."""
    if len(margin) * BLOCK < _SHORTEST_MARGIN:
        return []
    ratios = np.nan_to_num(margin.values / np.fmax(margin.usual(), least)[..., None])
    return _transients(ratios, margin.starts, members, sustained, brief, -1 if margin.starts[0] < 0 else 0)


def in_seizure(levels: Levels, duration: float, members: list[tuple[str, ...]], sustained: float) -> list[Artefact]:
    """Against the louder of the seconds before and after, since a seizure's own changes last."""
    reach, gap = round(_SURROUNDINGS * PER_SECOND), PER_SECOND
    ictal = np.flatnonzero((levels.starts >= 0) & (levels.starts < duration))
    ratios = np.zeros((*levels.values.shape[:2], len(ictal)))
    for column, block in enumerate(ictal):
        before = levels.values[..., max(block - gap - reach, 0) : max(block - gap, 0)]
        after = levels.values[..., block + gap + 1 : block + gap + 1 + reach]
        if before.shape[-1] and after.shape[-1]:
            ratios[..., column] = levels.values[..., block] / np.maximum(median(before), median(after))
    return _transients(np.nan_to_num(ratios), levels.starts[ictal], members, sustained, 2 * sustained, None)


def _transients(
    ratios: Array, starts: Array, members: list[tuple[str, ...]], sustained: float, brief: float, ictal_end: int | None
) -> list[Artefact]:
    """Runs on different channels that overlap in time are one transient."""
    if not len(starts):
        return []
    # A spike and its slow wave fill two blocks of a second at most, and leave its lower median alone.
    held = ndimage.rank_filter(ratios, 1, size=(1, 1, PER_SECOND), mode="constant")
    along_time = np.zeros((3, 3), bool)
    along_time[1] = True
    runs, _ = ndimage.label((ratios > _EDGE).any(axis=0), along_time)
    suspect = np.setdiff1d(runs[((held > sustained) | (ratios > brief)).any(axis=0)], [0])
    if ictal_end is not None:
        suspect = np.setdiff1d(suspect, runs[:, ictal_end])
    marked, found = np.isin(runs, suspect), []
    for (during,) in ndimage.find_objects(ndimage.label(marked.any(axis=0))[0]):
        channels = np.flatnonzero(marked[:, during].any(axis=1))
        peaks = ratios[:, channels, during].max(axis=(1, 2))
        names = dict.fromkeys(name for channel in channels for name in members[channel])
        artefact = Artefact(
            float(starts[during.start]),
            float(starts[during.stop - 1] + BLOCK),
            () if 2 * len(channels) > len(members) else tuple(names),
            f"{_FEATURES[peaks.argmax()]}, {peaks.max():.0f} times the usual level",
        )
        found.append(artefact)
    return found
