"""BrainVision. The clock counts samples, and a `New Segment` marker is a pause."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.description import StoredChannel
from bids_ictohub.dataset.formats.files import companion, require_content, size_of
from bids_ictohub.dataset.formats.matrix import Matrix
from bids_ictohub.dataset.formats.stored import Marker, StoredFile, is_join, number_in, paused_runs, text_in

_KINDS = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8"}
Sections = dict[str, dict[str, str]]


class BrainVision(StoredFile):
    usual_unit = "µV"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        sections = _sections(path)
        common = sections.get("common infos", {})
        count, interval = (number_in(common.get(key, "")) or 0 for key in ("numberofchannels", "samplinginterval"))
        if count < 1 or interval <= 0:
            raise self.refusal("cannot be read: it lacks NumberOfChannels or SamplingInterval. Restore the header.")
        if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
            raise self.refusal("holds spectra or complex numbers, not a signal. Export the recording itself.")
        self._rate = 1e6 / interval
        self._gains = self._read_channels(sections.get("channel infos", {}), int(count))
        data = companion(self, common.get("datafile", ""), (".eeg", ".dat"))
        if data is None:
            raise self.refusal(f"has no data file of its own. Put it beside the header, as {path.stem}.eeg.")
        require_content([data], path)
        self.files.append(data)
        orientation = common.get("dataorientation", "MULTIPLEXED").upper()
        if orientation not in ("MULTIPLEXED", "VECTORIZED"):
            raise self.refusal("has a DataOrientation that is neither MULTIPLEXED nor VECTORIZED. Correct it.")
        by_channel, stated = orientation == "VECTORIZED", int(number_in(common.get("datapoints", "")) or 0)
        self._values: Matrix | Array
        if common.get("dataformat", "").upper() == "ASCII":
            self._values = self._text_values(data, sections.get("ascii infos", {}), by_channel)
            samples = self._checked_length(self._values.shape[1], 0, stated, by_channel=False)
        else:
            self._values = self._matrix(data, sections.get("binary infos", {}), by_channel, stated)
            samples = self._values.samples
        self._markers: list[Marker] = []
        joins = self._read_markers(common.get("markerfile", ""))
        if common.get("segmentationtype", "").upper() in ("MARKERBASED", "FIXTIME"):
            joins += range(0, samples, int(number_in(common.get("segmentdatapoints", "")) or samples))
        self.timings = [paused_runs(joins, samples, self._rate)]

    def _read_channels(self, entries: dict[str, str], count: int) -> Array:
        if count > len(entries) or any(f"ch{number}" not in entries for number in range(1, count + 1)):
            raise self.refusal(f"describes fewer than its {count} channels. Complete [Channel Infos].")
        if f"ch{count + 1}" in entries:
            raise self.refusal(f"describes more than its {count} channels. Correct NumberOfChannels.")
        gains = []
        for place in range(count):
            name, _, resolution, unit, rest, *_ = [*_fields(entries[f"ch{place + 1}"]), "", "", "", ""]
            if unit.isdecimal():  # A decimal comma has split the resolution.
                resolution, unit = f"{resolution}.{unit}", rest
            gain = number_in(resolution or "1")
            fault = "" if gain else "its resolution is zero or not a number"
            self.channels.append(StoredChannel(name, self._rate, unit, fault, place=place))
            gains.append(gain or 1.0)
        return np.array(gains)

    def _matrix(self, data: Path, binary: dict[str, str], by_channel: bool, stated: int) -> Matrix:
        kind = _KINDS.get(binary.get("binaryformat", "").upper())
        if kind is None or number_in(binary.get("segmentheadersize", "")):
            raise self.refusal("has an unknown BinaryFormat, or segment headers. Export it as IEEE_FLOAT_32.")
        order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
        offset, trailer = (int(number_in(binary.get(key, "")) or 0) for key in ("dataoffset", "trailersize"))
        held, rest = divmod(size_of(data, self.path) - offset - trailer, len(self.channels) * int(kind[1]))
        layout = len(self.channels), self._checked_length(held, rest, stated, by_channel), by_channel, offset
        matrix = Matrix(data, order + kind, *layout)
        misfit = matrix.misfit()
        # By the specification, the key concerns only integers; writers differ.
        if misfit == "byte order" and order + kind[0] == ">f":
            matrix = Matrix(data, f"<{kind}", *layout)
            misfit = matrix.misfit()
        if misfit:
            key = "DataOrientation" if misfit == "orientation" else "UseBigEndianOrder"
            raise self.refusal(f"has samples that form a signal only in the other {misfit}. Correct {key}.")
        return matrix

    def _checked_length(self, held: int, rest: int, stated: int, by_channel: bool) -> int:
        if held < max(stated, 1):
            raise self.refusal(
                f"is truncated: its data file holds {max(held, 0)} of {max(stated, 1)} samples. Fetch the whole file."
            )
        if rest or 0 < stated < held:
            if by_channel:
                raise self.refusal(
                    "has a data file that is truncated or too long for its header, so the channels' starts are "
                    "unknown. Fetch the whole file, or correct DataPoints."
                )
            text = f"Its data file's size does not fit its header. The {held} whole samples that it holds are read."
            self.warn("record-count", text)
        return held

    def _text_values(self, data: Path, options: dict[str, str], by_channel: bool) -> Array:
        lines, columns = (int(number_in(options.get(key, "")) or 0) for key in ("skiplines", "skipcolumns"))
        has_commas, rows = options.get("decimalsymbol") == ",", list[Array]()
        # A vectorized line starts with its channel's name, which may hold spaces.
        names = [channel.name for channel in self.channels] if by_channel and columns else []
        with data.open(encoding="latin-1") as file:
            for number, line in enumerate(file):
                if number < lines or not line.strip():
                    continue
                if len(rows) < len(names) and " " in names[len(rows)]:
                    line = line.replace(names[len(rows)], "name", 1)
                rows.append(np.array(_cells(line, has_commas)[columns:], float))
        if len(set(map(len, rows))) != 1 or len(rows if by_channel else rows[0]) != len(self.channels):
            raise self.refusal("has text data that are truncated or do not fit its channels. Export it as binary.")
        return np.array(rows) if by_channel else np.array(rows).T

    def _read_markers(self, named: str) -> list[int]:
        """Keeps the markers, and gives the samples at which the recording resumes after a pause."""
        file = companion(self, named, (".vmrk",))
        if file is None:
            if named:
                self.warn("damaged-markers", "Its marker file is missing, so pauses in the recording cannot be seen.")
            return []
        size_of(file, self.path)
        self.files.append(file)
        joins, previous = [], None
        for entry in _sections(file).get("marker infos", {}).values():
            kind, text, position, length, _, date, *_ = [*_fields(entry), "", "", "", "", ""]
            if (place := number_in(position)) is None:
                self.warn("damaged-markers", "Some of its markers have no readable position, and are not used.")
                continue
            onset = (place - 1) / self._rate
            if not is_join(kind) and not is_join(text):
                self._markers.append(Marker(onset, (number_in(length) or 0) / self._rate, text, kind))
                continue
            # When the recording would have begun, had it never paused. If that is unchanged, nothing is missing.
            origin = None if (time := _seconds(date)) is None else time - onset
            if origin is None or previous is None or abs(origin - previous) > 0.5 / self._rate:
                joins.append(round(place) - 1)
            previous = origin
        return joins

    def read(self, rows: Sequence[int], start: int, stop: int) -> Array:
        values = self._values
        data = values.read(rows, start, stop) if isinstance(values, Matrix) else values[list(rows), start:stop]
        # Rounded as MNE rounds it, so that a file and its `Raw` give the same bits.
        data *= self._gains[list(rows), None] * 1e-6
        data *= 1e6
        return data

    def markers(self) -> Iterator[Marker]:
        return iter(self._markers)


def _sections(path: Path) -> Sections:
    """Sections and keys in lower case. The stated code page is often wrong, so each line is decoded by itself."""
    content = path.read_bytes()
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = content.decode("utf-16").encode()
    sections: Sections = {}
    entries: dict[str, str] = {}
    for line in map(text_in, content.splitlines()):
        if title := re.fullmatch(r"\[(.+)\]", line):
            entries = sections.setdefault(title[1].lower(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            key = key.strip().lower()
            # Markers added by hand often repeat a number.
            entries[f"{key} {len(entries)}" if key in entries else key] = value.strip()
    return sections


def _cells(line: str, has_commas: bool) -> list[str]:
    """Whatever the header says, a comma marks decimals where no point does and something else parts the numbers."""
    if "," in line and not has_commas and not re.search(r"\d\.\d", line):
        has_commas = bool(re.search(r",\d+(?:[eE][-+]?\d+)?[\s;]+[-+]?\d", line))
    return line.replace(",", "." if has_commas else " ").replace(";", " ").split()


def _fields(entry: str) -> list[str]:
    return [field.strip().replace(r"\1", ",") for field in entry.split(",")]


def _seconds(date: str) -> float | None:
    try:
        return (datetime.strptime(date, "%Y%m%d%H%M%S%f") - datetime(2000, 1, 1)).total_seconds()
    except ValueError:
        return None
