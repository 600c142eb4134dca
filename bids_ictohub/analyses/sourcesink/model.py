"""The mean linear model of a segment, read in blocks of time with one set of channels."""

import math
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import no_values
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.signals.filters import PassBand
from bids_ictohub.signals.quality.marked import overlapping
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.segment import FEWEST_CHANNELS
from bids_ictohub.signals.source import Source
from bids_ictohub.wording import listed

# A block holds about this many samples of all channels, within these limits in seconds.
_BLOCK_SAMPLES, _SHORTEST_BLOCK, _LONGEST_BLOCK = 16e6, 10.0, 60.0
# Seconds that may be given up beside a blank gap.
_NEAR_GAP = 4.0

ChannelContacts = list[tuple[str, ...]]


@dataclass(frozen=True)
class Model:
    """The sum of these windows' models, as `[source, target]`, and of their squared links."""

    channel_contacts: ChannelContacts
    windows: int = 0
    total: Array = field(default_factory=no_values)
    squares: float = 0.0
    notes: tuple[Note, ...] = ()

    @property
    def mean(self) -> Array:
        return self.total / self.windows

    @property
    def noise_share(self) -> float:
        """The share of the mean's squared links that the scatter between windows alone would give."""
        size = _squared_links(self.mean)
        if self.windows < 2 or not size:
            return 1.0
        return min((self.squares / self.windows - size) / (self.windows - 1) / size, 1.0)


def _squared_links(transition: Array) -> float:
    return float(np.square(transition).sum() - np.square(transition.diagonal()).sum())


def block_seconds(source: Source) -> float:
    return float(np.clip(_BLOCK_SAMPLES / (max(len(source.rows), 1) * source.sfreq), _SHORTEST_BLOCK, _LONGEST_BLOCK))


def fit_stretch(stretch: Stretch, band: PassBand, window: float, least_kept: float) -> Model:
    """A channel that is unusable in one block is left out of all, so the blocks are then read again."""
    marked = _marked_windows(stretch, window)
    channel_contacts, notes = list(stretch.source.channel_contacts), list[Note]()
    while True:
        is_usable = np.array([contacts in channel_contacts for contacts in stretch.source.channel_contacts])
        chosen, wanted = choose_channels(marked[:, is_usable], least_kept)
        narrowed = _with_channels(stretch, list(compress(channel_contacts, chosen)))
        blocks = _fit_blocks(narrowed, np.flatnonzero(wanted), band, window)
        notes += [note for block in blocks for note in block.notes if note.kind != "blank-stretch"]
        unusable = {
            one for block in blocks for one in set(narrowed.source.channel_contacts) - set(block.channel_contacts)
        }
        if not unusable:
            break
        channel_contacts = [contacts for contacts in channel_contacts if contacts not in unusable]
        if len(channel_contacts) < FEWEST_CHANNELS:
            reason = f"a network needs {FEWEST_CHANNELS} channels that are usable throughout."
            raise Unsuitable(" ".join([reason, *map(str, dict.fromkeys(notes))]))
    count = sum(block.windows for block in blocks)
    if not chosen.all():
        names = listed(map("-".join, compress(channel_contacts, ~chosen)))
        notes.append(warning("unusable-channels", f"Left out, in marked artefacts for too much of the time: {names}."))
    if not wanted.all():
        text = (
            f"Marked artefacts exclude {(~wanted).sum() * window:g} s for all channels, since all are fitted in one "
            "model."
        )
        notes.append(info("marked-artefacts", text))
    if count < wanted.sum():
        text = f"{(wanted.sum() - count) * window:g} s are left out in and around parts without a usable signal."
        notes.append(warning("blank-stretch", text))
    total = np.sum([block.total for block in blocks], axis=0)
    return Model(
        blocks[0].channel_contacts, count, total, sum(block.squares for block in blocks), tuple(dict.fromkeys(notes))
    )


def choose_channels(marked: Array, least_kept: float) -> tuple[Array, Array]:
    """Masks of the channels and of the windows to use, given `marked[window, channel]`.

    All channels share their windows: a mean over fewer is noisier, and its size would pass for stronger links.
    """
    possible = (~marked).sum(axis=1) >= FEWEST_CHANNELS
    chosen = np.ones(marked.shape[1], bool)
    counts = marked[possible].sum(axis=0)
    while possible.any() and chosen.sum() >= FEWEST_CHANNELS:
        wanted = ~marked[:, chosen].any(axis=1)
        if wanted.sum() >= least_kept * possible.sum():
            return chosen, np.asarray(wanted)
        chosen[np.argmax(np.where(chosen, counts, -1))] = False
    raise Unsuitable(f"marked artefacts leave no {FEWEST_CHANNELS} channels with enough windows in common")


def _marked_windows(stretch: Stretch, window: float) -> Array:
    """`[window, channel]`."""
    channel_contacts = stretch.source.channel_contacts
    starts = window * np.arange(math.floor((stretch.stop + 1e-6) / window))
    if not len(starts):
        raise Unsuitable(f"the {stretch.stop:.1f} s of signal contain no window of {window:g} s")
    if len(channel_contacts) < FEWEST_CHANNELS:
        raise Unsuitable(f"a network needs {FEWEST_CHANNELS} usable channels, and there are {len(channel_contacts)}")
    marked = np.zeros((len(starts), len(channel_contacts)), bool)
    for artefact in stretch.artefacts:
        touched = (artefact.onset < starts + window) & (artefact.offset > starts)
        marked[touched] |= np.array([artefact.covers(contacts) for contacts in channel_contacts])
    return marked


def _with_channels(stretch: Stretch, channel_contacts: ChannelContacts) -> Stretch:
    source = stretch.source
    rows = dict(zip(source.channel_contacts, source.rows, strict=True))
    return replace(
        stretch,
        source=replace(
            source, rows=tuple(rows[one] for one in channel_contacts), channel_contacts=tuple(channel_contacts)
        ),
    )


def _fit_blocks(stretch: Stretch, wanted: Array, band: PassBand, window: float) -> list[Model]:
    """Those that can be read. `wanted` holds the windows' numbers."""
    size = max(round(block_seconds(stretch.source) / window), 1)
    pending = np.split(wanted, np.flatnonzero(np.diff(wanted // size)) + 1)
    blocks, reasons = [], []
    while pending:
        numbers = pending.pop(0)
        try:
            blocks.append(block := _fit_block(stretch, numbers, band, window))
            numbers = (
                numbers[block.windows :]
                if block.channel_contacts == list(stretch.source.channel_contacts)
                else numbers[:0]
            )
        except Unsuitable as reason:
            reasons.append(str(reason))
        # Reading stops at a blank gap; halving what is left finds the signal behind it.
        if len(numbers) > 1 and len(numbers) * window > _NEAR_GAP:
            pending += np.array_split(numbers, 2)
    if not blocks:
        raise Unsuitable(reasons[0])
    return blocks


def _fit_block(stretch: Stretch, numbers: Array, band: PassBand, window: float) -> Model:
    from bids_ictohub.measures.source_sink import fit_transition

    segment = _part(stretch, numbers[0] * window, (numbers[-1] + 1) * window).read(band)
    if len(segment.channel_contacts) < len(stretch.source.channel_contacts):
        return Model(segment.channel_contacts, notes=segment.notes)
    windows = replace(segment, artefacts=()).windows(window, window)
    used = np.flatnonzero(np.isin(numbers[0] + np.floor(windows.times / window), numbers))
    total, squares = np.zeros((len(segment.channel_contacts),) * 2), 0.0
    for index in used.tolist():
        samples = windows[index]
        transition = fit_transition(samples if segment.is_bipolar else samples - samples.mean(axis=0))
        total += transition
        squares += _squared_links(transition)
    return Model(segment.channel_contacts, len(used), total, squares, segment.notes)


def _part(stretch: Stretch, start: float, stop: float) -> Stretch:
    """With its origin at `start`, since reading keeps the side of a blank gap on which the origin lies."""
    padding = stretch.source.settings.padding
    earliest, latest = max(stretch.earliest, start - padding), min(stretch.latest, stop + padding)
    artefacts = tuple(
        replace(one, onset=one.onset - start, offset=one.offset - start)
        for one in overlapping(stretch.artefacts, earliest, latest)
    )
    return replace(
        stretch,
        origin=stretch.origin + start,
        start=0.0,
        stop=stop - start,
        earliest=earliest - start,
        latest=latest - start,
        artefacts=artefacts,
    )
