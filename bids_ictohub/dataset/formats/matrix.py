"""Samples stored as one plain matrix, as BrainVision, EEGLAB and NWB can."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bids_ictohub.arrays import Array

# Values that are mapped, and turned, at once; and samples at each place that the layout is checked at.
_MAPPED, _TURNED, _CHECKED = 4_000_000, 65_536, 512


@dataclass(frozen=True)
class Matrix:
    path: Path
    kind: str
    channels: int
    samples: int
    # Whether each channel is stored whole, one after the other.
    by_channel: bool = False
    offset: int = 0

    def read(self, rows: Sequence[int], start: int, stop: int) -> Array:
        data, wanted = np.empty((len(rows), stop - start)), np.array(rows)
        if self.by_channel:
            for values, row in zip(data, rows, strict=True):
                values[:] = self._values(row * self.samples + start, stop - start)
            return data
        step, turned = _MAPPED // self.channels + 1, _TURNED // self.channels + 1
        for first in range(start, stop, step):
            count = min(step, stop - first)
            block = self._values(first * self.channels, count * self.channels).reshape(count, -1)
            target = data[:, first - start : first - start + count]
            for at in range(0, count, turned):
                target[:, at : at + turned] = block[at : at + turned, wanted].T
        return data

    def _values(self, first: int, count: int) -> Array:
        offset = self.offset + first * np.dtype(self.kind).itemsize
        return np.asarray(np.memmap(self.path, self.kind, "r", offset, (count,)))

    def misfit(self) -> str:
        """`byte order` or `orientation`, if the samples are clearly a signal only under the other one."""
        if self.samples < 2 * _CHECKED or self.channels < 4:
            return ""
        firsts = [(self.samples - _CHECKED) * part // 4 * self.channels for part in (1, 2, 3)]
        blocks = [self._values(first, _CHECKED * self.channels) for first in firsts]
        with np.errstate(all="ignore"):
            if all(self._roughness(block.byteswap()) < 0.5 < 0.8 < self._roughness(block) for block in blocks):
                return "byte order"
            return "orientation" if all(self._is_turned(block.astype(float)) for block in blocks) else ""

    def _roughness(self, block: Array) -> float:
        """1 for white noise and near 0 for a smooth signal. Ranks tame the wild values of swapped floats."""
        traces = block.reshape(-1, _CHECKED) if self.by_channel else block.reshape(_CHECKED, -1).T
        ranks = np.array([np.searchsorted(np.sort(trace), trace) for trace in traces.astype(float)], float)
        return float(np.abs(np.diff(ranks)).mean() / np.abs(ranks - np.roll(ranks, _CHECKED // 2, axis=1)).mean())

    def _is_turned(self, values: Array) -> bool:
        """In a multiplexed file, a value resembles the one a frame later more than the next one."""
        steps, frames = np.abs(np.diff(values)), np.abs(values[self.channels :] - values[: -self.channels]).mean()
        if self.by_channel:
            return bool(frames < 0.6 * steps.mean() and steps.mean() > 0.5 * np.abs(values - values.mean()).mean())
        # Like channels also make small steps, but not from one frame's last to the next one's first.
        return bool(max(steps.mean(), steps[self.channels - 1 :: self.channels].mean()) < 0.6 * frames)
