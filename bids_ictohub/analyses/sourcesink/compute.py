"""Sources and sinks of one interictal segment."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.computing import Computation
from bids_ictohub.analyses.interictal import MINUTES, InterictalInputs
from bids_ictohub.analyses.sourcesink.model import block_seconds, fit_stretch
from bids_ictohub.analyses.sourcesink.settings import Settings
from bids_ictohub.derivatives.result import InterictalResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.frequencies import HIGHEST_CUTOFF
from bids_ictohub.notes import info, warning
from bids_ictohub.statistics.ranks import percentile_ranks
from bids_ictohub.wording import hertz

# Samples per window and channel, below which the fit is open or mostly noise.
_FEW_SAMPLES = 1.25
# The top-ranked channel is a clear sink if it ranks this much higher, from 0 to 1, as a receiver than as a sender.
_CLEAR_SINK = 0.25
# Above this share of noise in the links, simulated scores followed the size of each signal's fast activity.
_NOISY = 0.25


@dataclass(kw_only=True)
class Sinks(InterictalResult):
    # In Hz: the band that was used, and the rate whose one sample the model steps.
    band: tuple[float, float]
    sfreq: float
    # Of the squared links: what the scatter between windows alone would give.
    noise_share: float


def compute(inputs: InterictalInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Sinks:
    from bids_ictohub.measures.source_sink import link_weights, source_sink

    stretch, (low, high) = inputs.stretch, settings.band
    sfreq = stretch.source.sfreq
    samples, is_reached = round(settings.window * sfreq), high < HIGHEST_CUTOFF * sfreq
    if samples < 2:
        raise Unsuitable(f"at {sfreq:g} Hz a window of {settings.window:g} s holds under two samples; raise `window`")
    model = fit_stretch(stretch, (low, high if is_reached else None), settings.window, settings.least_kept)
    transition, count = model.mean, len(model.channel_contacts)
    indices = source_sink(transition)._asdict()
    band, notes = (low, high if is_reached else sfreq / 2), list(model.notes)
    if not is_reached:
        text = f"At {sfreq:g} Hz the band is {hertz(band)}, not {hertz(settings.band)}; the ranks depend on the band."
        notes.append(info("low-rate", text))
    if samples < _FEW_SAMPLES * count:
        text = f"With {samples} samples for {count} channels, a window hardly determines the model; raise `window`."
        notes.append(warning("few-samples", text))
    if model.noise_share > _NOISY:
        text = (
            "Over a quarter of the links' power is estimation noise, which makes the channels with the most fast "
            "activity look like sinks. Longer segments help: raise `stretch` in [interictal]."
        )
        notes.append(warning("noisy-links", text))
    weights, leader = link_weights(transition), np.nan_to_num(indices["score"]).argmax()
    if not (percentile_ranks(weights.sum(axis=0)) - percentile_ranks(weights.sum(axis=1)))[leader] >= _CLEAR_SINK:
        text = (
            "The top-ranked channel sends about as much as it receives, so it is not a clear sink and the ranking "
            "says little. This happens where true links are weaker than those that the common average reference "
            "itself introduces."
        )
        notes.append(warning("no-clear-sink", text))
    minutes = np.full(count, model.windows * settings.window / 60)
    return Sinks(
        channel_contacts=model.channel_contacts,
        nodes={"sourcesink": indices.pop("score"), **indices, MINUTES: minutes},
        matrices={"": weights},
        notes=notes,
        start=stretch.origin,
        duration=stretch.stop - stretch.start,
        band=band,
        sfreq=sfreq,
        noise_share=model.noise_share,
    )


class SourcesAndSinks(Computation[Settings, InterictalInputs, Sinks]):
    result_type = Sinks
    cost = 3.0
    compute = staticmethod(compute)

    def memory(self, inputs: InterictalInputs, settings: Settings, keep_networks: bool) -> float:
        source, length = inputs.stretch.source, inputs.stretch.stop
        channels, block = len(source.rows), max(block_seconds(source), settings.window)
        held = (min(block, length) + 2 * source.settings.padding) * source.sfreq * channels
        # One filtered block, the raw samples being read, and each block's matrix.
        return 8 * held + min(24 * held, 2e8) + 16 * channels**2 * (length / block + 4)


COMPUTATION = SourcesAndSinks()
