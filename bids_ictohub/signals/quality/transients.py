"""Transients that stand far out from a channel's own level. They are only ever shown, never rejected."""

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Artefact
from bids_ictohub.signals.quality.levels import BLOCK, PER_SECOND, Levels, median

# Seconds that it takes to know a channel's usual level, and that a transient in a seizure is compared with.
_SHORTEST_MARGIN, _SURROUNDINGS = 4.0, 4.0
# A transient lasts while its level is this many times the usual one.
_EDGE = 2.0
# Blocks next to a marker in which a transient may be the seizure's own, and the seconds by which a marker may be off.
_AT_MARKER, _MARKER_ERROR = 2, 2.0
_FEATURES = ("slow", "fast")


def in_margin(
    margin: Levels, least: Array, channel_contacts: list[tuple[str, ...]], sustained: float, brief: float
) -> tuple[list[Artefact], list[Artefact]]:
    """Against the median of a pre- or post-ictal period, or `least` if that is higher.

    Returns those apart from the seizure, and the long ones that touch it, which may be its own.
    """
    if len(margin) * BLOCK < _SHORTEST_MARGIN:
        return [], []
    ratios = np.nan_to_num(margin.values / np.fmax(margin.usual(), least)[..., None])
    runs = _runs(ratios, sustained, brief)
    at_marker = runs[:, -_AT_MARKER:] if margin.starts[0] < 0 else runs[:, :_AT_MARKER]
    apart = ~np.isin(runs, at_marker) & (runs > 0)
    touching = _transients(ratios, ~apart & (runs > 0), margin.starts, channel_contacts)
    return (
        _transients(ratios, apart, margin.starts, channel_contacts),
        [one for one in touching if one.offset - one.onset > _MARKER_ERROR],
    )


def passing(margin: Levels, sustained: float, brief: float) -> Array:
    """`[channel, block]`: in a transient that both starts and ends inside this pre- or post-ictal period."""
    if not len(margin):
        return np.zeros(margin.values.shape[1:], bool)
    runs = _runs(np.nan_to_num(margin.values / margin.usual()[..., None]), sustained, brief)
    return ~np.isin(runs, runs[:, [0, -1]]) & (runs > 0)


def in_seizure(
    levels: Levels, duration: float, channel_contacts: list[tuple[str, ...]], sustained: float
) -> list[Artefact]:
    """Against the level just before or just after, whichever is higher, since a seizure's own changes persist."""
    reach, gap = round(_SURROUNDINGS * PER_SECOND), PER_SECOND
    ictal = np.flatnonzero((levels.starts >= 0) & (levels.starts < duration))
    if not len(ictal):
        return []
    ratios = np.zeros((*levels.values.shape[:2], len(ictal)))
    for column, block in enumerate(ictal):
        before = levels.values[..., max(block - gap - reach, 0) : max(block - gap, 0)]
        after = levels.values[..., block + gap + 1 : block + gap + 1 + reach]
        if before.shape[-1] and after.shape[-1]:
            ratios[..., column] = levels.values[..., block] / np.maximum(median(before), median(after))
    ratios = np.nan_to_num(ratios)
    return _transients(ratios, _runs(ratios, sustained, 2 * sustained) > 0, levels.starts[ictal], channel_contacts)


def _runs(ratios: Array, sustained: float, brief: float) -> Array:
    """`[channel, block]`: a number for each run of blocks that stands out, and 0 elsewhere."""
    # A spike and its slow wave fill two blocks of a second at most, and leave its lower median alone.
    held = scipy.ndimage.rank_filter(ratios, 1, size=(1, 1, PER_SECOND), mode="constant")
    along_time = np.zeros((3, 3), bool)
    along_time[1] = True
    runs, _ = scipy.ndimage.label((ratios > _EDGE).any(axis=0), along_time)
    return runs * np.isin(runs, runs[((held > sustained) | (ratios > brief)).any(axis=0)])


def _transients(ratios: Array, marked: Array, starts: Array, channel_contacts: list[tuple[str, ...]]) -> list[Artefact]:
    """Runs on different channels that overlap in time are one transient."""
    found = []
    for (during,) in scipy.ndimage.find_objects(scipy.ndimage.label(marked.any(axis=0))[0]):
        channels = np.flatnonzero(marked[:, during].any(axis=1))
        peaks = ratios[:, channels, during].max(axis=(1, 2))
        names = dict.fromkeys(name for channel in channels for name in channel_contacts[channel])
        artefact = Artefact(
            float(starts[during.start]),
            float(starts[during.stop - 1] + BLOCK),
            () if 2 * len(channels) > len(channel_contacts) else tuple(names),
            f"{_FEATURES[peaks.argmax()]}, {peaks.max():.0f} times the usual level",
        )
        found.append(artefact)
    return found
