"""A conditioned stretch of signal, its montages and its windows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.names import NameIndex
from bids_ictohub.dataset.records import Artefact
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note
from bids_ictohub.signals.quality.marked import clean_channels

FEWEST_CHANNELS = 3
_MEDIAN_BLOCK = 8192


@dataclass(frozen=True)
class Windows:
    """Windows of one length, each stamped with its centre."""

    data: Array
    starts: Array
    length: int
    times: Array
    # `[window, channel]`: free of marked artefacts. A window with too few such channels has none.
    clean: Array

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Array]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Array:
        return self.data[:, self.starts[index] : self.starts[index] + self.length]

    def clean_parts(self) -> Iterator[tuple[int, Array, Array]]:
        """Each window that can be analysed: its index, its clean channels as a mask, and their samples."""
        for index, clean in enumerate(self.clean):
            if clean.any():
                yield index, clean, self[index] if clean.all() else self[index][clean]


@dataclass(frozen=True)
class Segment:
    """`data` is channels × samples in microvolts; `start` is the first sample's time from the seizure's onset."""

    data: Array
    sfreq: float
    start: float
    members: list[tuple[str, ...]]
    pairs: tuple[tuple[str, str], ...] = ()
    notes: tuple[Note, ...] = ()
    # Marked ones, in seconds from onset. Their samples are bridged, and must enter no result.
    artefacts: tuple[Artefact, ...] = ()

    @property
    def stop(self) -> float:
        return self.start + self.data.shape[1] / self.sfreq

    @property
    def times(self) -> Array:
        return self.start + np.arange(self.data.shape[1]) / self.sfreq

    @property
    def is_bipolar(self) -> bool:
        return len(self.members[0]) == 2

    def clean(self, start: float, stop: float) -> Array:
        """By channel, whether no marked artefact touches it between these times."""
        return clean_channels(self.artefacts, self.members, start, stop)

    def between(self, start: float, stop: float) -> "Segment":
        first, last = (max(round((time - self.start) * self.sfreq), 0) for time in (start, stop))
        return replace(self, data=self.data[:, first:last], start=self.start + first / self.sfreq)

    def median_referenced(self) -> "Segment":
        if self.is_bipolar:
            return self
        median = np.empty(self.data.shape[1])
        for first in range(0, len(median), _MEDIAN_BLOCK):
            # A vectorised sort is several times faster than NumPy's median.
            ordered = np.sort(np.ascontiguousarray(self.data[:, first : first + _MEDIAN_BLOCK].T))
            count = ordered.shape[1]
            median[first : first + _MEDIAN_BLOCK] = (ordered[:, count // 2] + ordered[:, (count - 1) // 2]) / 2
        return replace(self, data=self.data - median)

    def average_referenced(self) -> "Segment":
        return self if self.is_bipolar else replace(self, data=self.data - self.data.mean(axis=0))

    def referenced_to(self, names: tuple[str, ...]) -> "Segment":
        """Less the mean of these contacts, which then leave the montage."""
        if self.is_bipolar:
            return self
        index = NameIndex(contacts[0] for contacts in self.members)
        found = [index.find(name) for name in names]
        if None in found:
            raise Unsuitable(f"the reference contact {index.why_not(names[found.index(None)])} among the usable ones")
        chosen = np.array([contacts[0] in found for contacts in self.members])
        members = [contacts for contacts in self.members if contacts[0] not in found]
        return replace(self, data=self.data[~chosen] - self.data[chosen].mean(axis=0), members=members).with_enough(
            "channels"
        )

    def bipolar(self) -> "Segment":
        if self.is_bipolar:
            return self
        row = {contacts[0]: index for index, contacts in enumerate(self.members)}
        pairs: list[tuple[str, ...]] = [pair for pair in self.pairs if pair[0] in row and pair[1] in row]
        first, second = ([row[pair[side]] for pair in pairs] for side in (0, 1))
        return replace(self, data=self.data[first] - self.data[second], members=pairs).with_enough("bipolar pairs")

    def with_enough(self, what: str) -> "Segment":
        if len(self.members) < FEWEST_CHANNELS:
            raise Unsuitable(
                " ".join(
                    [
                        f"a network needs {FEWEST_CHANNELS} usable {what}, and there are {len(self.members)}.",
                        *map(str, self.notes),
                    ]
                )
            )
        return self

    def windows(self, length: float, step: float) -> Windows:
        """Every whole window that starts a multiple of `step` from the onset. Each start is rounded by itself."""
        multiples = np.arange(math.floor(self.start / step) - 1, math.ceil(self.stop / step) + 1)
        starts, samples = (
            np.round((multiples * step - self.start) * self.sfreq).astype(int),
            round(length * self.sfreq),
        )
        # Rounding may put a window one sample outside; it is moved in, not lost.
        last = self.data.shape[1] - samples
        inside = (starts >= -1) & (starts <= last + 1) & (last >= 0)
        if not inside.any():
            raise Unsuitable(f"the {self.stop - self.start:.1f} s of signal hold no window of {length:g} s")
        times = np.round(multiples[inside] * step + length / 2, 6)
        clean = np.ones((len(times), len(self.members)), bool)
        if self.artefacts:
            clean = np.array([self.clean(time - length / 2, time + length / 2) for time in times])
            clean[clean.sum(axis=1) < FEWEST_CHANNELS] = False
        if not clean.any():
            raise Unsuitable(f"marked artefacts leave no window of {length:g} s")
        return Windows(self.data, np.clip(starts[inside], 0, last), samples, times, clean)
