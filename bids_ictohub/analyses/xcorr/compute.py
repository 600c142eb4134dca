"""Cross-correlation networks through one seizure."""

import numpy as np

from bids_ictohub.analyses.protocol import Context
from bids_ictohub.analyses.seizure import SeizureInputs
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import Result
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures import Centralities, corrected_centralities
from bids_ictohub.statistics.ranks import column_means

INDICES = Centralities._fields
BINS = ("pre", "1", "2", "3", "4", "5", "post")
ICTAL_BINS = len(BINS) - 2


def compute(seizure: SeizureInputs, settings: Settings, context: Context) -> Result:
    if seizure.duration < settings.window:
        raise Unsuitable(f"the seizure is shorter than one window of {settings.window:g} s")
    segment = seizure.stretch.read(settings.band, settings.rate)
    segment = segment.referenced_to(settings.reference) if settings.reference else segment.median_referenced()
    windows = segment.windows(settings.window, settings.window)
    bins = np.floor(windows.times / seizure.duration * ICTAL_BINS).astype(int) + 1
    ictal = (bins >= 1) & (bins <= ICTAL_BINS)
    corrected, raw, networks, total = [], [], [], np.zeros((len(segment.members),) * 2)
    for index in range(len(windows)):
        own, uncorrected, matrix = corrected_centralities(
            windows[index], surrogates=settings.surrogates, rounds=settings.rounds, rng=context.rng
        )
        corrected.append(own)
        raw.append(uncorrected)
        total += matrix * ictal[index]
        if context.keep_networks:
            networks.append(matrix.astype(np.float32))

    courses: dict[str, Array] = {
        f"{prefix}{name}": np.array(values)[:, place]
        for prefix, values in (("", corrected), ("raw_", raw))
        for place, name in enumerate(INDICES)
    }
    nodes = {name: column_means(course[ictal]) for name, course in courses.items()}
    result = Result(segment.members, nodes, windows.times, courses, {"": total / max(ictal.sum(), 1)}, {"bins": bins})
    result.facts, result.notes = {"duration": seizure.duration}, list(segment.notes)
    result.networks = {"": np.array(networks)} if networks else {}
    if empty := [name for number, name in enumerate(BINS) if number not in bins]:
        result.notes.append(f"No window falls in bin {', '.join(empty)}.")
    return result
