"""When each bipolar pair is recruited in one seizure."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.analyses.spread.about import too_little_before
from bids_ictohub.analyses.spread.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.segment import Segment
from bids_ictohub.wording import hertz, listed

if TYPE_CHECKING:
    from bids_ictohub.measures.recruitment import Recruitment, RecruitmentRule

# A long seizure is read in pieces of about this many samples, but of no fewer seconds.
_PIECE_SAMPLES, _SHORTEST_PIECE = 16_000_000, 30.0


@dataclass(kw_only=True)
class Spread(SeizureResult):
    # By pair: the earliest that it may have been recruited, if marked artefacts hid its activity.
    earliest: Array
    # By pair: whether it has a baseline. One without is not judged.
    has_baseline: Array
    # `[pair, window]`, at `times`.
    active: Array


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Spread:
    from bids_ictohub.measures.recruitment import RecruitmentRule, recruitment

    rule = RecruitmentRule(**{field.name: getattr(settings, field.name) for field in fields(RecruitmentRule)})
    stretch, source = seizure.stretch, seizure.stretch.source
    has_bins = np.asarray(rule.bins(source.sfreq, source.mains).any(axis=1))
    if not has_bins.any():
        raise Unsuitable(f"at {source.sfreq:g} Hz, windows of {rule.window:g} s resolve none of the `bands`")
    pairs, before, centres, powers, notes = _read_powers(stretch, rule, settings)
    for artefact in stretch.artefacts:
        covered = np.flatnonzero([artefact.covers(pair) for pair in pairs])
        touched = (centres + rule.window / 2 > artefact.onset) & (centres - rule.window / 2 < artefact.offset)
        powers[np.ix_(covered, np.arange(len(rule.bands)), np.flatnonzero(touched))] = np.nan
    found = recruitment(powers, centres, before, rule)
    if not found.baseline.any():
        raise Unsuitable("marked artefacts leave too little baseline before the onset")
    if not has_bins.all():
        missing = listed(map(hertz, compress(settings.bands, ~has_bins)))
        notes.append(info("low-rate", f"Left out, since a recording at {source.sfreq:g} Hz cannot show it: {missing}."))
    notes += _baseline_notes(found, pairs, before, settings)
    if (first := np.fmin.reduce(found.times)) < -settings.early:
        early = listed(map("-".join, compress(pairs, found.times < -settings.early)), 6)
        text = (
            f"Recruitment starts {-first:.1f} s before the marked onset ({early}). If the EEG agrees, set the onset to "
            f"{stretch.origin + first:.1f} s of the recording, in the report's Onset and spread tab."
        )
        notes.append(warning("early-recruitment", text))
    labels = np.array([*(f"{low:g}-{high:g}" for low, high in settings.bands), ""])
    return Spread(
        channel_contacts=pairs,
        nodes={"recruited": found.times, "band": labels[found.bands], "spread": found.scores},
        times=centres,
        notes=notes,
        duration=seizure.duration,
        earliest=found.earliest,
        has_baseline=found.baseline > 0,
        active=found.active,
    )


def _read_powers(
    stretch: Stretch, rule: "RecruitmentRule", settings: Settings
) -> tuple[list[tuple[str, ...]], float, Array, Array, list[Note]]:
    """The pairs, the seconds before the onset, the windows' centres, their log powers, and the notes of reading.

    The piece that holds the baseline and the onset decides on the pairs. What a later piece lacks stays unknown.
    """
    from bids_ictohub.measures.recruitment import log_band_powers

    sample, half, seconds = 1 / stretch.source.sfreq, rule.window / 2, _piece_seconds(stretch)
    first_stop = max(stretch.start + seconds, _SHORTEST_PIECE)
    first = _read(stretch, stretch.start, first_stop, settings.montage)
    # Blank signal can cut the pre-ictal period shorter than it was planned.
    start = stretch.start if first.start < stretch.start + sample else first.start
    if reason := too_little_before(start, settings):
        raise Unsuitable(reason)
    pairs, notes, centres = first.channel_contacts, list(first.notes), rule.centres(start, stretch.stop)
    powers = np.full((len(pairs), len(rule.bands), len(centres)), np.nan, np.float32)

    def add(piece: Segment) -> None:
        inside = (centres - half > piece.start - sample) & (centres + half < piece.stop + 1.5 * sample)
        if inside.any():
            found = log_band_powers(piece.data, piece.sfreq, centres[inside] - piece.start, stretch.source.mains, rule)
            for pair, own in zip(piece.channel_contacts, found, strict=True):
                if pair in pairs:
                    powers[pairs.index(pair)][:, inside] = own

    add(first)
    if first.stop > first_stop - 2 * sample:
        del first
        for begin in np.arange(first_stop, stretch.stop, seconds).tolist():
            try:
                add(_read(stretch, begin - rule.window - 1, begin + seconds, settings.montage))
            except Unsuitable:
                text = f"The signal from {begin:.0f} to {min(begin + seconds, stretch.stop):.0f} s is unusable."
                notes.append(info("unusable-segment", text))
    return pairs, -start, centres, powers, notes


def _piece_seconds(stretch: Stretch) -> float:
    return max(_PIECE_SAMPLES / (len(stretch.source.rows) * stretch.source.sfreq), _SHORTEST_PIECE)


def _read(stretch: Stretch, start: float, stop: float, montage: str) -> Segment:
    """Without any filter, not even a notch, so nothing rings out of a marked artefact or ahead of the onset."""
    start, stop = max(start, stretch.start), min(stop, stretch.stop)
    piece = replace(stretch, start=start, stop=stop, earliest=start, latest=stop)
    return piece.read((None, None), highest=0).in_montage(montage, has_offsets=True)


def _baseline_notes(
    found: "Recruitment", pairs: list[tuple[str, ...]], before: float, settings: Settings
) -> Iterator[Note]:
    if not (has_baseline := found.baseline > 0).all():
        names = listed(map("-".join, compress(pairs, ~has_baseline)), 8)
        yield warning("unusable-channels", f"Left out, with too little usable baseline: {names}.")
    if (short := has_baseline & (found.baseline < settings.short_baseline)).any():
        whose = "" if (short == has_baseline).all() else f" of {listed(map('-'.join, compress(pairs, short)), 8)}"
        text = (
            f"The baseline{whose} is only {found.baseline[short].max():.1f} s long, so ordinary changes of the "
            "background can pass for recruitment. Check the first contacts in the EEG."
        )
        yield warning("short-baseline", text)
    elif before < settings.before - settings.step:
        yield info("short-baseline", f"The baseline is only {found.baseline.max():.1f} s long.")


class RecruitmentOrder(SeizureComputation[Settings, Spread]):
    result_type = Spread
    compute = staticmethod(compute)

    def memory(self, inputs: SeizureInputs, settings: Settings, keep_networks: bool) -> float:
        stretch, channels = inputs.stretch, len(inputs.stretch.source.rows)
        seconds = stretch.stop - stretch.start
        piece = min(max(_piece_seconds(stretch), _SHORTEST_PIECE - stretch.start), seconds)
        return 3e8 + channels * (40 * piece * stretch.source.sfreq + 5 * len(settings.bands) * seconds / settings.step)


COMPUTATION = RecruitmentOrder()
