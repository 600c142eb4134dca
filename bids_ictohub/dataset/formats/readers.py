"""Signal files of every iEEG-BIDS format, read one stretch at a time, in microvolts."""

import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.errors import DataError, IctohubError

Annotation = tuple[float, float, str]
_MICROVOLTS = {"v": 1e6, "volts": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "nv": 1e-3}


class SignalFile(ABC):
    names: list[str]
    sfreq: float
    samples: int

    @abstractmethod
    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        """Channels × samples."""

    def annotations(self) -> Iterator[Annotation]:
        return iter(())

    def close(self) -> None:
        return None


@contextmanager
def open_signal(path: Path) -> Iterator[SignalFile]:
    """Whatever a format's library raises becomes a `DataError` that names the file."""
    kinds: dict[str, Callable[[Path], SignalFile]] = {".edf": _Edf, ".nwb": _Nwb, ".set": _Eeglab}
    with _explained(path):
        file = kinds.get(path.suffix.lower(), _Mne)(path)
    try:
        yield _Guarded(file, path)
    finally:
        file.close()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (IctohubError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, ImportError) or "is needed" in str(error):
            raise DataError(
                f"{path.name} needs a reader that is not installed. Install the `formats` extra."
            ) from error
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise DataError(f"{path.name} cannot be read ({cause}). Copy or export the recording again.") from error


class _Guarded(SignalFile):
    def __init__(self, file: SignalFile, path: Path) -> None:
        self._file, self._path = file, path
        self.names, self.sfreq, self.samples = file.names, file.sfreq, file.samples

    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        with _explained(self._path):
            data = np.asarray(self._file.read(channels, start, stop), dtype=np.float64)
            if data.shape != (len(channels), stop - start):
                raise ValueError("it ends before its header says")
            return data

    def annotations(self) -> Iterator[Annotation]:
        with _explained(self._path):
            yield from self._file.annotations()


class _Edf(SignalFile):
    """edfio keeps labels and units as they are written, where MNE renames and resamples."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            header = file.read(256)
        edf = self._open()
        if edf.num_data_records < int(header[236:244]):
            raise DataError(
                f"{path.name} is truncated: it holds {edf.num_data_records} of {int(header[236:244])} data records. "
                "Copy or export the recording again."
            )
        if header[192:197] == b"EDF+D" and not edf.is_continuous:
            raise DataError(
                f"{path.name} has gaps (EDF+D), so event times are ambiguous. Export each part as its own run."
            )
        # Slow channels, such as oximetry, are no part of the EEG.
        self.sfreq = Counter(signal.sampling_frequency for signal in edf.signals).most_common(1)[0][0]
        self._kept = [index for index, signal in enumerate(edf.signals) if signal.sampling_frequency == self.sfreq]
        self.names = [signal.label.strip() for signal in edf.signals if signal.sampling_frequency == self.sfreq]
        self.samples = edf.num_data_records * edf.signals[self._kept[0]].samples_per_data_record

    def _open(self) -> Any:
        """Mapped afresh for each read, so that pages once touched do not stay in memory."""
        import edfio

        return edfio.read_edf(self._path, lazy_load_data=True, header_encoding="latin-1")

    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        signals = self._open().signals
        data = np.empty((len(channels), stop - start))
        for row, channel in enumerate(channels):
            signal = signals[self._kept[channel]]
            scale = _MICROVOLTS.get(signal.physical_dimension.strip().lower(), 1.0)
            np.multiply(signal.get_data_slice(start / self.sfreq, stop / self.sfreq), scale, out=data[row])
        return data

    def annotations(self) -> Iterator[Annotation]:
        duration = self._open().duration
        for start in range(0, int(duration) + 1, 300):
            # An annotation need not be stored in the record of its own time.
            edf = self._open()
            for signal in edf._annotation_signals:
                first, stop = (round(min(t, duration) / edf.data_record_duration) for t in (start, start + 300))
                text = signal.get_digital_slice(first * edf.data_record_duration, stop * edf.data_record_duration)
                yield from _annotations_in(text.tobytes(), edf.starttime.microsecond / 1e6)


def _annotations_in(text: bytes, first_sample: float) -> Iterator[Annotation]:
    """EDF+ lists: an onset, perhaps a duration, then labels."""
    for entry in filter(None, text.split(b"\0")):
        timing, *labels = entry.split(b"\x14")
        onset, _, duration = timing.partition(b"\x15")
        for label in filter(None, labels):
            yield float(onset) - first_sample, float(duration or 0), label.decode("utf-8", "replace")


def signal_of_raw(raw: Any, path: Path) -> SignalFile:
    """A reader on an MNE `Raw`, which it neither copies, loads nor changes. Errors name `path`."""
    return _Guarded(_Raw(raw), path)


class _Raw(SignalFile):
    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.names, self.sfreq, self.samples = list(raw.ch_names), float(raw.info["sfreq"]), int(raw.n_times)

    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        return self._raw.get_data(list(channels), start, stop, verbose="critical") * 1e6

    def annotations(self) -> Iterator[Annotation]:
        for note in self._raw.annotations:
            yield float(note["onset"]) - self._raw.first_time, float(note["duration"]), str(note["description"])


class _Mne(_Raw):
    def __init__(self, path: Path) -> None:
        import mne

        readers = {".vhdr": "read_raw_brainvision", ".mefd": "read_raw_mef", ".set": "read_raw_eeglab"}
        super().__init__(getattr(mne.io, readers[path.suffix.lower()])(path, verbose="critical"))


class _Eeglab(_Mne):
    """MNE loads samples that lie inside the .set file whole; where they are not compressed, they are read in place."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._path, self._embedded = path, _embedded_samples(path, len(self.names) * self.samples)

    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        if self._embedded is None:
            return super().read(channels, start, stop)
        offset, kind = self._embedded
        mapped = np.memmap(self._path, kind, "r", offset, (self.samples, len(self.names)))
        return np.array(mapped[start:stop, list(channels)].T)


def _embedded_samples(path: Path, count: int) -> tuple[int, str] | None:
    """Where a version 5 MAT file holds the variable `data` as plain little-endian floats."""
    with path.open("rb") as file:
        if file.read(128)[124:] != b"\x00\x01IM":
            return None
        while len(head := file.read(56)) == 56:
            words = np.frombuffer(head, "<u4")
            kind = {7: "<f4", 9: "<f8"}.get(int(words[12]))
            if words[0] == 14 and head[40:48] == b"\x01\x00\x04\x00data" and kind and words[13] == count * int(kind[2]):
                return file.tell(), kind
            file.seek(int(words[1]) - 48, 1)
    return None


class _Nwb(SignalFile):
    def __init__(self, path: Path) -> None:
        import pynwb

        self._io = pynwb.NWBHDF5IO(path, "r", load_namespaces=True)
        self._content = content = self._io.read()
        found = [one for one in content.objects.values() if type(one) is pynwb.ecephys.ElectricalSeries]
        found = [one for one in found if one.name in content.acquisition] or found
        if len(found) != 1:
            self.close()
            raise DataError(f"{path.name} holds {len(found)} electrical series. Export the iEEG as the only one.")
        self._series = series = found[0]
        table, rows = series.electrodes.table, series.electrodes.data[:]
        column = next(
            (name for name in ("label", "channel_name", "name", "origchannel_name") if name in table.colnames), None
        )
        # Rows without names are matched to channels.tsv by their order.
        self.names = [str(table[column][row]) if column else "" for row in rows]
        self.samples = len(series.data)
        if series.rate:
            self.sfreq, self._first = float(series.rate), float(series.starting_time)
        else:
            times = series.timestamps[:: max(1, self.samples // 1000)]
            if np.ptp(np.diff(times)) > series.timestamps[1] - series.timestamps[0]:
                raise DataError(f"{path.name} has uneven timestamps. Export each continuous part as its own run.")
            self._first = float(times[0])
            self.sfreq = (self.samples - 1) / (float(series.timestamps[-1]) - self._first)

    def read(self, channels: Sequence[int], start: int, stop: int) -> Array:
        series = self._series
        gains = np.ones(len(self.names)) if series.channel_conversion is None else series.channel_conversion[:]
        wanted = np.unique(channels)
        data = series.data[start:stop, wanted][:, np.searchsorted(wanted, channels)]
        return (data * gains[list(channels)] * series.conversion + series.offset).T * 1e6

    def annotations(self) -> Iterator[Annotation]:
        epochs = self._content.epochs
        if epochs is not None and "tags" in epochs.colnames:
            for start, stop, tags in zip(
                epochs["start_time"][:], epochs["stop_time"][:], epochs["tags"][:], strict=True
            ):
                yield from ((float(start) - self._first, float(stop - start), str(tag)) for tag in tags)

    def close(self) -> None:
        self._io.close()
