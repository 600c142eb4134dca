"""The spikes of one interictal segment."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bids_ictohub.analyses.computing import Computation
from bids_ictohub.analyses.detecting.pairs import BATCH_SAMPLES, Trace, pairs_of, read_unfiltered, traces
from bids_ictohub.analyses.detecting.result import Collector, Detections, per_minute
from bids_ictohub.analyses.interictal import MINUTES, InterictalInputs
from bids_ictohub.analyses.spikes.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.errors import Unsuitable
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.segment import Segment
from bids_ictohub.signals.source import Source

if TYPE_CHECKING:
    from bids_ictohub.measures.spikes import Spikes


def compute(inputs: InterictalInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Detections:
    stretch = inputs.stretch
    segment = read_unfiltered(stretch, settings.rate)
    found = Collector(pairs_of(segment), ["spike"], rng)
    for channel, (trace, spikes) in enumerate(spikes_by_pair(segment, stretch.source, settings)):
        found.minutes[channel] = spikes.searched.sum() / trace.sfreq / 60
        found.add(
            channel,
            "spike",
            (trace.data, spikes.filtered),
            trace.sfreq,
            spikes.samples,
            onset=trace.start + spikes.samples / trace.sfreq,
            duration=np.zeros(len(spikes.samples)),
            amplitude=spikes.amplitudes,
            threshold=spikes.thresholds,
        )
    result = found.result(stretch.origin, min(stretch.stop, segment.stop), list(segment.notes))
    return replace(result, nodes=rates(result, found.minutes))


def rates(result: Detections, minutes: Array) -> dict[str, Array]:
    counts = result.counts("spike")
    return {"rate": per_minute(counts, minutes), "count": counts, MINUTES: minutes}


def spikes_by_pair(segment: Segment, source: Source, settings: Settings) -> Iterator[tuple[Trace, "Spikes"]]:
    from bids_ictohub.measures.spikes import detect_spikes

    if segment.stop - segment.start < (needed := settings.window + 2 * settings.step):
        raise Unsuitable(f"the spike detector needs {needed:g} s of signal, and has {segment.stop - segment.start:.1f}")
    options = settings.model_dump(exclude={"rate", "artefact_margin"})
    for trace in traces(segment, pairs_of(segment), settings.artefact_margin):
        yield trace, detect_spikes(trace.data, trace.sfreq, mains=source.mains, clean=trace.clean, **options)


def reading_memory(stretch: Stretch, rate: float) -> float:
    """Bytes for the whole montage at this rate, for its pages of a mapped file, and for one batch with a copy."""
    source, seconds = stretch.source, stretch.stop - stretch.start
    samples = len(source.rows) * seconds
    return 5e7 + samples * (8 * rate + 2 * source.sfreq) + 16 * min(BATCH_SAMPLES, samples * source.sfreq)


class SpikeDetection(Computation[Settings, InterictalInputs, Detections]):
    result_type = Detections
    cost = 1.5
    compute = staticmethod(compute)

    def memory(self, inputs: InterictalInputs, settings: Settings, keep_networks: bool) -> float:
        return reading_memory(inputs.stretch, settings.rate)


COMPUTATION = SpikeDetection()
