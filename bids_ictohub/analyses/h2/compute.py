"""h² networks before and around the onset of one seizure."""

from itertools import compress, pairwise

import numpy as np

from bids_ictohub.analyses.h2.about import too_little_before
from bids_ictohub.analyses.h2.network import MEASURES, links, possible_links
from bids_ictohub.analyses.h2.settings import Settings, preictal_bands
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, warning
from bids_ictohub.signals.quality.marked import between_all_channels, on_all_channels, overlapping
from bids_ictohub.signals.segment import FEWEST_CHANNELS, Segment
from bids_ictohub.statistics.ranks import relative
from bids_ictohub.wording import listed


def band_name(band: tuple[float, float]) -> str:
    return f"{band[0]:g}_{band[1]:g}".replace(".", "p")


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> SeizureResult:
    bands = list(dict.fromkeys([*preictal_bands(settings), *settings.course_bands]))
    segments = [one.in_montage(settings.montage) for one in seizure.stretch.read_bands(bands, settings.rate)]
    available = min(-segments[0].start, settings.preictal)
    # Blank signal can cut the pre-ictal period shorter than it was planned.
    if reason := too_little_before(segments[0].start, settings):
        raise Unsuitable(reason)
    result = SeizureResult(
        channel_contacts=segments[0].channel_contacts, notes=list(segments[0].notes), duration=seizure.duration
    )
    start, stop, clean = preictal_window(segments[0], available, settings, result.notes)
    possible = possible_links(result.channel_contacts, settings.shared_contact_links)
    result.notes += _unlinked(list(compress(result.channels, clean)), possible[np.ix_(clean, clean)])

    for band, segment in zip(bands, segments, strict=True):
        name = band_name(band)
        if band in preictal_bands(settings):
            window = segment.between(start, stop).data[clean]
            result.matrices[name.replace("_", "to")], strengths = _network(window, clean, possible, settings)
            for measure, values in strengths.items():
                result.nodes |= {f"{measure}_{name}": values, f"{measure}_{name}_relative": relative(values)}
        if band in settings.course_bands and segment.stop - segment.start >= settings.window + settings.step:
            _add_course(result, segment, name, possible, settings, keep_networks)
    result.nodes["total"] = result.nodes[f"total_{band_name(settings.headline_band)}"]
    return result


def preictal_window(
    segment: Segment, available: float, settings: Settings, notes: list[Note]
) -> tuple[float, float, Array]:
    """Its limits and its clean pairs. Of the parts that are long enough, that with most pairs; then the longest."""
    marked = overlapping(segment.artefacts, -available, 0)
    if not marked:
        if available < settings.preictal - 0.05:
            text = f"The pre-ictal window has {available:.1f} of {settings.preictal:g} s; shorter windows raise h²."
            notes.append(warning("short-window", text))
        return -settings.preictal, 0.0, np.ones(len(segment.channel_contacts), bool)

    inner = (time for one in marked for time in (one.onset, one.offset) if -available < time < 0)
    edges = sorted({-available, 0.0, *inner})
    pieces = np.array([segment.clean(*limits) for limits in pairwise(edges)])
    needed = min(settings.shortest_preictal, settings.preictal)
    parts = [
        (start, stop, clean)
        for first, start in enumerate(edges[:-1])
        for stop, clean in zip(edges[first + 1 :], np.logical_and.accumulate(pieces[first:]), strict=True)
        if stop - start >= needed - 0.01 and clean.sum() >= FEWEST_CHANNELS
    ]
    if not parts:
        raise Unsuitable(
            f"marked artefacts leave no {needed:g} consecutive seconds of the {available:.1f} s before the onset"
        )
    start, stop, clean = max(parts, key=lambda part: (part[2].sum(), round(part[1] - part[0], 3), part[1]))
    if stop - start < settings.preictal - 0.05:
        text = (
            f"The pre-ictal window has {stop - start:.1f} of {settings.preictal:g} s, its longest artefact-free part, "
            f"from {start:.1f} to {stop:.1f} s; shorter windows raise h²."
        )
        notes.append(warning("short-window", text))
    if not clean.all():
        names = listed(map("-".join, compress(segment.channel_contacts, ~clean)))
        notes.append(warning("unusable-channels", f"Left out of the pre-ictal window, for marked artefacts: {names}."))
    return start, stop, clean


def _unlinked(names: list[str], possible: Array) -> list[Note]:
    remedy = "To link such pairs, set `shared_contact_links = true` in [h2]"
    if not possible.any():
        raise Unsuitable(f"every two usable pairs share a contact, so there is no link. {remedy}")
    if alone := listed(compress(names, possible.sum(axis=1) == 0)):
        text = f"No h² strength, since they share a contact with every other pair: {alone}. {remedy}."
        return [warning("unusable-channels", text)]
    return []


def _network(window: Array, clean: Array, possible: Array, settings: Settings) -> tuple[Array, dict[str, Array]]:
    """`links` of the clean pairs, whose samples these are, with NaN for the others."""
    from bids_ictohub.measures.regression import nonlinear_correlation

    h2, lag = nonlinear_correlation(window, max_lag=round(settings.max_lag * settings.rate), bins=settings.bins)
    matrix, strengths = links(h2, lag, possible[np.ix_(clean, clean)])
    return between_all_channels(matrix, clean), {
        measure: on_all_channels(values, clean) for measure, values in strengths.items()
    }


def _add_course(
    result: SeizureResult, segment: Segment, band: str, possible: Array, settings: Settings, keep_networks: bool
) -> None:
    try:
        windows = segment.between(-settings.margin, settings.margin).windows(settings.window, settings.step)
    except Unsuitable as reason:
        note = warning("no-time-course", f"There is no time course: {reason}.")
        if note not in result.notes:
            result.notes.append(note)
        return
    count = len(segment.channel_contacts)
    courses = {measure: np.full((len(windows), count), np.nan) for measure in MEASURES}
    matrices = np.full((len(windows), count, count), np.nan, np.float32)
    for index, clean, window in windows.clean_parts():
        matrices[index], strengths = _network(window, clean, possible, settings)
        for measure, values in strengths.items():
            courses[measure][index] = values
    result.times = windows.times
    result.courses |= {f"{measure}_{band}": course for measure, course in courses.items()}
    if keep_networks:
        result.networks[band.replace("_", "to")] = matrices


class PreictalSynchrony(SeizureComputation[Settings, SeizureResult]):
    result_type = SeizureResult
    cost = 4.0
    compute = staticmethod(compute)

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        from bids_ictohub.measures.regression import nonlinear_correlation

        nonlinear_correlation(np.random.default_rng(0).random((3, 64)), max_lag=2)


COMPUTATION = PreictalSynchrony()
