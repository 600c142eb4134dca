"""EEGLAB. The clock counts samples, and a `boundary` event is a pause. Only plain arrays are read in this process."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats import isolation
from bids_ictohub.dataset.formats.description import StoredChannel
from bids_ictohub.dataset.formats.files import companion, require_content, size_of
from bids_ictohub.dataset.formats.matrix import Matrix
from bids_ictohub.dataset.formats.stored import Marker, StoredFile, is_join, number_in, paused_runs

_FIELDS = ["EEG", "nbchan", "pnts", "trials", "srate", "chanlocs", "event"]
# ERPLAB's code for a boundary.
_NUMERIC_BOUNDARY = "-99"


class Eeglab(StoredFile):
    usual_unit = "µV"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with path.open("rb") as file:
            self._is_hdf5 = file.read(128)[124:128] in (b"\x00\x02IM", b"\x02\x00MI")
        fields, data = _hdf5_fields(path) if self._is_hdf5 else _mat_fields(path)
        count, points, rate = (_number(fields.get(key)) or 0 for key in ("nbchan", "pnts", "srate"))
        if data is None or count < 1 or points < 1 or rate <= 0:
            raise self.refusal("cannot be read: it lacks data, nbchan, pnts or srate. Save one dataset with EEGLAB.")
        self._shape = int(count), int(points) * int(_number(fields.get("trials")) or 1)
        self._loaded: Array | None = None
        self._matrix = self._beside(data) if isinstance(data, str) else self._inside(data)
        names = [_text(entry.get("labels")) for entry in _entries(fields.get("chanlocs"))] or [""] * int(count)
        if len(names) != count:
            raise self.refusal(f"names {len(names)} channels but holds {count:.0f}. Correct its chanlocs.")
        self.channels = [StoredChannel(name, rate, "", place=place) for place, name in enumerate(names)]
        self._markers, joins = [], list(range(0, self._shape[1], int(points)))
        for event in _entries(fields.get("event")):
            label, latency = _text(event.get("type")), _number(event.get("latency"))
            if latency is None:
                self.warn("damaged-markers", "Some of its events have no latency, and are not used.")
            elif is_join(label) or label == _NUMERIC_BOUNDARY:
                joins.append(math.ceil(latency - 1 - 1e-6))
            else:
                self._markers.append(Marker((latency - 1) / rate, (_number(event.get("duration")) or 0) / rate, label))
        self.timings = [paused_runs(joins, self._shape[1], rate)]

    def _beside(self, named: str) -> Matrix:
        data = companion(self, named, (".fdt", ".dat"))
        if data is None:
            raise self.refusal(f"has no data file of its own. Put it beside the .set, as {self.path.stem}.fdt.")
        require_content([data], self.path)
        self.files.append(data)
        size, expected = size_of(data, self.path), 4 * math.prod(self._shape)
        if size != expected:
            fault = "is truncated" if size < expected else "does not fit its data file"
            raise self.refusal(f"{fault}: {data.suffix} has {size} bytes, not {expected}. Fetch both files whole.")
        # EEGLAB's older .dat files are transposed.
        matrix = Matrix(data, "<f4", *self._shape, by_channel=data.suffix.lower() == ".dat")
        if misfit := matrix.misfit():
            raise self.refusal(f"has samples that form a signal only in the other {misfit}. Save it with EEGLAB.")
        return matrix

    def _inside(self, shape: tuple[int, ...]) -> Matrix | None:
        """`None` if the samples are not stored plainly."""
        count, samples = self._shape
        if math.prod(shape) != count * samples or (count not in (1, shape[0]) and shape != (samples, count)):
            raise self.refusal(f"has data of shape {shape}, not {count} channels × {samples}. Save it with EEGLAB.")
        self._is_turned = count not in (1, shape[0])
        if self._is_turned:
            self.warn("transposed", "Its data are stored as samples × channels, and are read that way.")
        plain = None if self._is_hdf5 else _plain_samples(self.path, count * samples)
        if plain is None:
            return None
        if plain[0] + count * samples * int(plain[1][2]) > self.path.stat().st_size:
            raise self.refusal("is truncated: it ends within its samples. Fetch the whole file.")
        return Matrix(self.path, plain[1], count, samples, self._is_turned, plain[0])

    def read(self, rows: Sequence[int], start: int, stop: int) -> Array:
        if self._matrix:
            return self._matrix.read(rows, start, stop)
        if self._is_hdf5:
            data = isolation.samples(self.path, _hdf5_samples, self.path, self._is_turned, start, stop)
        else:
            if self._loaded is None:
                whole = isolation.samples(self.path, _mat_samples, self.path)
                self._loaded = whole.T if self._is_turned else whole.reshape(self._shape, order="F")
            data = self._loaded[:, start:stop]
        return np.ascontiguousarray(data[list(rows)], float)

    def release(self) -> None:
        self._loaded = None

    def markers(self) -> Iterator[Marker]:
        return iter(self._markers)


def _mat_variables(path: Path, names: list[str]) -> dict[str, Any]:
    """Fields are either variables of their own, or inside one named `EEG`."""
    from scipy.io import loadmat

    found = loadmat(path, variable_names=names, simplify_cells=True)
    return dict(found.get("EEG", found))


def _mat_fields(path: Path) -> tuple[dict[str, Any], str | tuple[int, ...] | None]:
    """The fields, and the data's shape or file name."""
    from scipy.io import whosmat

    shape = next((shape for name, shape, kind in whosmat(path) if name == "data" and kind != "char"), None)
    fields = _mat_variables(path, _FIELDS if shape else [*_FIELDS, "data"])
    data = fields.get("data")
    return fields, shape or (data.shape if isinstance(data, np.ndarray) else data)


def _mat_samples(path: Path) -> Array:
    return np.asarray(_mat_variables(path, ["EEG", "data"])["data"])


def _hdf5_fields(path: Path) -> tuple[dict[str, Any], str | tuple[int, ...] | None]:
    import h5py
    from pymatreader import read_mat

    found = read_mat(path, variable_names=_FIELDS, ignore_fields=["data", "icaact", "times"])
    with h5py.File(path, "r") as file:
        data = file.get("EEG", file).get("data")
        if data is not None and data.attrs.get("MATLAB_class") in (b"char", "char"):
            return found.get("EEG", found), "".join(map(chr, data[()].ravel()))
        return found.get("EEG", found), None if data is None else data.shape[::-1]


def _hdf5_samples(path: Path, is_turned: bool, start: int, stop: int) -> Array:
    import h5py

    with h5py.File(path, "r") as file:
        data = file.get("EEG", file)["data"]
        if data.ndim == 3:
            epoch, first = divmod(start, data.shape[1])
            return np.asarray(data[epoch, first : first + stop - start].T)
        return np.asarray(data[:, start:stop] if is_turned else data[start:stop].T)


def _plain_samples(path: Path, count: int) -> tuple[int, str] | None:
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


def _entries(struct: Any) -> list[dict[str, Any]]:
    """A MATLAB struct array, which the libraries give as one dict, a list of dicts or a dict of lists."""
    if not isinstance(struct, dict):
        return [] if struct is None else [entry for entry in np.ravel(struct) if isinstance(entry, dict)]
    key = struct.get("labels", struct.get("latency"))
    if not isinstance(key, list | np.ndarray):
        return [struct]
    columns = {name: own for name, own in struct.items() if isinstance(own, list | np.ndarray) and len(own) == len(key)}
    return [{name: own[place] for name, own in columns.items()} for place in range(len(key))]


def _text(value: Any) -> str:
    if value is None or np.size(value) != 1:
        return ""
    item = np.ravel(value)[0]
    return str(item).strip("\0 ") if isinstance(item, str) else f"{item:.17g}"


def _number(value: Any) -> float | None:
    return number_in(_text(value))
