"""A signal file's own description, and a signature that changes when the file does."""

import hashlib
from pathlib import Path

from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.markers import Meaning, meaning_of
from bids_ictohub.dataset.formats.description import Header
from bids_ictohub.dataset.formats.readers import Annotation, SignalFile, open_signal
from bids_ictohub.dataset.records import Recording
from bids_ictohub.errors import DataError

_COMPANIONS = {".vhdr": (".eeg", ".vmrk"), ".set": (".fdt",)}
_SAMPLED_BLOCKS, _BLOCK = 64, 4096


def read_header(recording: Recording, with_markers: bool, conventions: Conventions) -> Header:
    signature = signature_of(recording.path)
    with open_signal(recording.path) as file:
        markers = seizure_markers(file, recording.task, conventions) if with_markers else ()
        return Header(tuple(file.names), file.sfreq, file.samples / file.sfreq, signature, markers)


def seizure_markers(file: SignalFile, task: str, conventions: Conventions) -> tuple[Annotation, ...]:
    """Free text can name people, so no other annotation is kept."""
    markers = []
    for onset, duration, label in file.annotations():
        meaning = meaning_of(label, task, conventions)
        if meaning == Meaning.MENTION:
            if duration > 1:
                markers.append((onset, duration, "seizure"))
        elif meaning is not None:
            markers.append((onset, duration, label))
    return tuple(markers)


def has_changed(path: Path, header: Header) -> bool:
    """Whether the file now holds another signal. One that was merely copied, or whose content was dropped, does not."""
    try:
        return signature_of(path).split()[:2] != header.signature.split()[:2]
    except DataError:
        return False


def signature_of(path: Path) -> str:
    """Size, a hash of evenly spread blocks, and a hash of modification times. Files can be hundreds of gigabytes."""
    if path.suffix == ".json":
        raise DataError(f"{path.name} has no signal file beside it. Add one as EDF, BrainVision, EEGLAB, MEF3 or NWB.")
    companions = [path.with_suffix(suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ())]
    files = [path, *(one for one in companions if one.exists() or one.is_symlink())]
    files = sorted(one for one in path.rglob("*") if not one.is_dir()) if path.is_dir() else files
    try:
        sizes = {file: file.stat().st_size for file in files}
        largest = max(sizes, key=sizes.__getitem__, default=path)
        if not sizes.get(largest) or any(not sizes[file] for file in files if file.suffix in (".eeg", ".fdt")):
            raise DataError(f"{path.name} holds no signal. Download or copy its content; --dry-run works without it.")
        content = hashlib.sha256()
        with largest.open("rb") as file:
            for block in range(_SAMPLED_BLOCKS):
                file.seek(sizes[largest] * block // _SAMPLED_BLOCKS)
                content.update(file.read(_BLOCK))
        times = hashlib.sha256(repr([(file.stat().st_mtime_ns, sizes[file]) for file in files]).encode())
    except OSError as error:
        link = any(file.is_symlink() and not file.exists() for file in files)
        cause = (
            "is a link whose content is absent. Run datalad get"
            if link
            else f"cannot be read ({error.strerror}). Check it"
        )
        raise DataError(f"{path.name} {cause}.") from None
    return f"{sizes[largest]} {content.hexdigest()[:16]} {times.hexdigest()[:16]}"
