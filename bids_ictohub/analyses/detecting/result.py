"""A detector's result: its events, and enough of their waveforms to judge them by eye."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import InterictalResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, warning
from bids_ictohub.wording import listed

# Single events of one pair and kind that keep their signal.
MOST_PER_PAIR = 300
# In a clip: no sample.
ABSENT = -128


class Frame(NamedTuple):
    """The seconds shown around an event, and their points. All recordings share it, so that they can be pooled."""

    first: float
    last: float
    points: int
    # Further points of a single event's raw signal, before and after.
    before: int
    after: int

    @property
    def times(self) -> Array:
        return np.linspace(self.first, self.last, self.points)

    @property
    def surrounding(self) -> Array:
        step = (self.last - self.first) / (self.points - 1)
        return self.first + step * np.arange(-self.before, self.points + self.after)


FRAMES = {
    "spike": Frame(-0.25, 0.45, 141, 150, 110),
    "ripple": Frame(-0.1, 0.1, 201, 100, 100),
    "fast_ripple": Frame(-0.04, 0.04, 161, 120, 120),
}
KINDS = tuple(FRAMES)


@dataclass(kw_only=True)
class Detections(InterictalResult):
    # Columns with a row per event: `channel` and `kind` as indices, `onset` from the segment's start, and others.
    events: dict[str, Array] = field(default_factory=dict)
    # By kind, `[channel, 1, raw or filtered, time]`: the average, or 0 without any event.
    waves: dict[str, Array] = field(default_factory=dict)
    # Only of release 2, whose `waves` go on with five single events: `[channel, example, lot or onset]`.
    examples: dict[str, Array] = field(default_factory=dict)
    # By kind, `[clip, point]`: a single event's surrounding raw signal and then its filtered frame, as `in_bytes`.
    clips: dict[str, Array] = field(default_factory=dict)
    # By kind, `[clip, 5]`: its channel, the random lot that chose it, its onset, and its raw and filtered scales.
    clipped: dict[str, Array] = field(default_factory=dict)
    # Like `events`, those that the review rejects. `named` is the time by which an edit names one, or else NaN.
    rejected: dict[str, Array] = field(default_factory=dict)

    def counts(self, kind: str, chosen: Array | bool = True) -> Array:
        """Per channel, its events of this kind."""
        wanted = (self.events["kind"] == KINDS.index(kind)) & chosen
        return np.bincount(self.events["channel"][wanted], minlength=len(self.channel_contacts))


class Collector:
    """Gathers a segment's events pair by pair."""

    def __init__(self, pairs: list[tuple[str, ...]], kinds: list[str], rng: np.random.Generator) -> None:
        self.pairs, self.minutes, self._rng = pairs, np.zeros(len(pairs)), rng
        self._rows: list[dict[str, Array]] = []
        self._waves = {kind: np.zeros((len(pairs), 1, 2, FRAMES[kind].points), np.float32) for kind in kinds}
        self._clips: dict[str, list[tuple[Array, Array]]] = {kind: [] for kind in kinds}

    def add(
        self, channel: int, kind: str, signals: tuple[Array, Array], sfreq: float, centres: Array, **columns: Array
    ) -> None:
        """`signals` are raw and filtered, and `centres` the samples on which the events are aligned."""
        count = len(centres)
        self._rows.append({"channel": np.full(count, channel), "kind": np.full(count, KINDS.index(kind)), **columns})
        if not count:
            return
        # The lowest lots of several segments are a fair sample of all their events.
        lots, frame = self._rng.random(count), FRAMES[kind]
        raw, filtered = (_around(signal, centres, sfreq, frame.times) for signal in signals)
        raw -= np.median(raw, axis=1, keepdims=True)
        self._waves[kind][channel, 0] = raw.mean(axis=0), filtered.mean(axis=0)
        chosen = np.argsort(lots)[:MOST_PER_PAIR]
        raw = _around(signals[0], centres[chosen], sfreq, frame.surrounding)
        raw -= np.median(raw, axis=1, keepdims=True)
        clips, scales = in_bytes(raw, filtered[chosen])
        about = np.column_stack([np.full(len(chosen), channel), lots[chosen], columns["onset"][chosen], scales])
        self._clips[kind].append((clips, about))

    def result(self, start: float, duration: float, notes: list[Note]) -> Detections:
        """Still without node measures."""
        if not self.minutes.any():
            raise Unsuitable("marked artefacts and the dropped edges leave no time to analyse")
        if unseen := ["-".join(pair) for pair, time in zip(self.pairs, self.minutes, strict=True) if not time]:
            notes = [
                *notes,
                warning(
                    "unusable-channels", f"No rate is given for pairs without artefact-free signal: {listed(unseen)}."
                ),
            ]
        events = {name: np.concatenate([rows[name] for rows in self._rows]) for name in self._rows[0]}
        order = np.argsort(events["onset"], kind="stable")
        return Detections(
            channel_contacts=self.pairs,
            notes=notes,
            start=start,
            duration=duration,
            events={name: column[order] for name, column in events.items()},
            waves=self._waves,
            clips={kind: np.concatenate([clips for clips, _ in own]) for kind, own in self._clips.items() if own},
            clipped={kind: np.concatenate([about for _, about in own]) for kind, own in self._clips.items() if own},
        )


def _around(signal: Array, centres: Array, sfreq: float, times: Array) -> Array:
    """`[event, time]`: the signal at these seconds from each of these samples."""
    offsets = np.arange(np.floor(times[0] * sfreq), np.ceil(times[-1] * sfreq) + 1, dtype=int)
    around = signal.take(centres[:, None] + offsets, mode="clip")
    return scipy.interpolate.CubicSpline(offsets / sfreq, around, axis=1)(times)


def in_bytes(raw: Array, filtered: Array) -> tuple[Array, Array]:
    """Both `[event, time]` side by side, each from -127 to 127; and `[event, 2]`, the microvolts of 127."""
    scales = [np.maximum(np.nanmax(np.abs(one), axis=1, keepdims=True), 1e-12) for one in (raw, filtered)]
    shares = np.hstack([raw / scales[0], filtered / scales[1]])
    return np.nan_to_num(np.round(127 * shares), nan=ABSENT).astype(np.int8), np.hstack(scales)


def per_minute(counts: Array, minutes: Array) -> Array:
    return counts / np.where(minutes > 0, minutes, np.nan)
