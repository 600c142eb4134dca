"""The ripples and fast ripples of one interictal segment."""

from dataclasses import replace

import numpy as np

from bids_ictohub.analyses.computing import Computation
from bids_ictohub.analyses.detecting.pairs import Trace, pairs_of, read_unfiltered, recorded_traces
from bids_ictohub.analyses.detecting.result import Collector, Detections, per_minute
from bids_ictohub.analyses.hfo.settings import Settings
from bids_ictohub.analyses.interictal import MINUTES, InterictalInputs
from bids_ictohub.analyses.spikes.compute import reading_memory, spikes_by_pair
from bids_ictohub.analyses.spikes.settings import Settings as SpikeSettings
from bids_ictohub.arrays import Array
from bids_ictohub.notes import info
from bids_ictohub.signals import filters
from bids_ictohub.signals.source import Source

# Mains harmonics within this factor of a band's limits still pass its skirts.
_SKIRT = 1.5
_DETECTOR_SETTINGS = {"window", "threshold", "shortest", "gap", "peaks", "peak_threshold"}


def compute(inputs: InterictalInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Detections:
    from bids_ictohub.measures.zero_phase import ZeroPhase

    stretch, source = inputs.stretch, inputs.stretch.source
    for_spikes = SpikeSettings(
        threshold=settings.spike_threshold, edge=settings.edge, artefact_margin=settings.artefact_margin
    )
    slow = read_unfiltered(stretch, for_spikes.rate)
    spike_times = {
        trace.pair: trace.start + spikes.samples / trace.sfreq
        for trace, spikes in spikes_by_pair(slow, source, for_spikes)
        if spikes.searched.any()
    }
    notes, duration = list(slow.notes), min(stretch.stop, slow.stop)
    designs = {
        kind: design(source, band) for kind, band in settings.bands.items() if not settings.too_slow(source.sfreq, kind)
    }
    if "fast_ripple" not in designs:
        notes.append(info("low-rate", f"Not analysed: {settings.too_slow(source.sfreq, 'fast_ripple')}."))
    found = Collector(pairs_of(slow), list(designs), rng)
    recorded = recorded_traces(stretch, slow, settings.artefact_margin)
    del slow
    band_pass = None
    for trace in recorded:
        band_pass = band_pass or ZeroPhase(list(designs.values()), len(trace.data), round(trace.sfreq))
        # Too little clean signal for the spike detector is too little for this one.
        if trace.pair in spike_times:
            bands = dict(zip(designs, band_pass(trace.data), strict=True))
            _search(trace, bands, spike_times[trace.pair], settings, found)
    result = found.result(stretch.origin, duration, notes)
    return replace(result, nodes=rates(result, found.minutes))


def design(source: Source, band: tuple[float, float]) -> Array:
    """The band-pass, with a notch at each mains harmonic in it or on its skirts."""
    notches = filters.notches(source, band[0] / _SKIRT, band[1] * _SKIRT)
    return np.concatenate([filters.design(source, band, 0, []), *notches])


def _search(trace: Trace, bands: dict[str, Array], spikes: Array, settings: Settings, found: Collector) -> None:
    from bids_ictohub.measures.oscillations import detect_oscillations

    clean, dropped = trace.clean.copy(), round(settings.edge * trace.sfreq)
    clean[:dropped] = clean[max(len(clean) - dropped, 0) :] = False
    channel = found.pairs.index(trace.pair)
    found.minutes[channel] = clean.sum() / trace.sfreq / 60
    for kind, filtered in bands.items():
        events = detect_oscillations(
            filtered, trace.sfreq, clean=clean, **settings.model_dump(include=_DETECTOR_SETTINGS)
        )
        onsets, offsets = (trace.start + samples / trace.sfreq for samples in (events.starts, events.stops))
        before = np.searchsorted(spikes, onsets - settings.coincidence, "left")
        # Aligned on their highest crests, oscillations do not cancel in the average.
        crests = [
            start + filtered[start:stop].argmax() for start, stop in zip(events.starts, events.stops, strict=True)
        ]
        found.add(
            channel,
            kind,
            (trace.data, filtered),
            trace.sfreq,
            np.array(crests, int),
            onset=onsets,
            duration=offsets - onsets,
            amplitude=events.amplitudes,
            peaks=events.peaks,
            with_spike=np.searchsorted(spikes, offsets + settings.coincidence, "right") > before,
        )


def rates(result: Detections, minutes: Array) -> dict[str, Array]:
    nodes, with_spike = dict[str, Array](), result.events["with_spike"]
    for kind, prefix in (("ripple", ""), ("fast_ripple", "fast_")):
        sought = 1.0 if kind in result.waves else np.nan
        nodes |= {
            f"{prefix}rate": sought * per_minute(result.counts(kind), minutes),
            f"{prefix}rate_with_spike": sought * per_minute(result.counts(kind, with_spike), minutes),
            f"{prefix}rate_without_spike": sought * per_minute(result.counts(kind, ~with_spike), minutes),
            f"{prefix}count": sought * result.counts(kind),
        }
    return nodes | {MINUTES: minutes}


class OscillationDetection(Computation[Settings, InterictalInputs, Detections]):
    result_type = Detections
    cost = 3.0
    compute = staticmethod(compute)

    def memory(self, inputs: InterictalInputs, settings: Settings, keep_networks: bool) -> float:
        return 5e7 + reading_memory(inputs.stretch, SpikeSettings().rate)

    def warm_up(self) -> None:
        from bids_ictohub.measures.oscillations import detect_oscillations

        detect_oscillations(np.random.default_rng(0).random(64), 1000.0)


COMPUTATION = OscillationDetection()
