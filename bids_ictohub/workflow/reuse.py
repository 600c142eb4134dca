"""Finding a stored result, and checking that its files still hold what it was computed from.

A key says nothing of a file's content. An entry has each file's signature, and a digest of what was read of it. When
the signature has changed, the same places are read again; if the digest holds, the entry takes the new signature.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.derivatives.earlier import with_earlier_doubt
from bids_ictohub.derivatives.entry import Entry, Used, Value
from bids_ictohub.derivatives.store import fingerprint, is_current
from bids_ictohub.errors import DataError
from bids_ictohub.signals.samples import Places, Reads, watching
from bids_ictohub.signals.source import Source
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.versions import code_version

File = Source | ImageFile


def key_of(definition: Sequence[Any]) -> str:
    return fingerprint(*(one.identity if isinstance(one, ImageFile) else one for one in definition))


def find(
    job: Job, step: str, definition: Sequence[Any], kind: type[Value], with_networks: bool = False
) -> Entry[Value] | None:
    key, files = key_of(definition), list(_files_in(tuple(definition)))
    entry = job.store.load(step, key, kind, with_networks)
    if entry is None:
        entry = job.store.load_earlier(step, definition, kind, with_networks)
        return entry and with_earlier_doubt(entry, files)
    if [used.signature for used in entry.used] == list(map(_signature, files)):
        return entry
    if len(files) != len(entry.used) or not all(map(partial(_holds, job), files, entry.used)):
        return None
    renewed = tuple(replace(used, signature=_signature(file)) for file, used in zip(files, entry.used, strict=True))
    if whole := job.store.load(step, key, kind, with_networks=True):
        job.store.save(step, key, replace(whole, used=renewed))
    return replace(entry, used=renewed)


def keep(job: Job, step: str, definition: Sequence[Any], entry: Entry[Any], reads: Mapping[Path, Reads]) -> None:
    used = tuple(_used(file, reads.get(file.path, Reads())) for file in _files_in(tuple(definition)))
    job.store.save(step, key_of(definition), replace(entry, used=used))


def remembered(
    job: Job, step: str, kind: type[Value], definition: Sequence[Any], compute: Callable[[], Value]
) -> Value:
    """The stored value, else the computed one. A run that computes also redoes one that other code made."""
    entry = find(job, step, definition, kind)
    if entry and entry.value and (not job.to_compute or is_current(entry, step, code_version(step))):
        return entry.value
    with watching() as reads:
        value = compute()
    keep(job, step, definition, Entry(value, code=code_version(step)), reads)
    return value


def _files_in(value: Any) -> Iterator[File]:
    if isinstance(value, File):
        yield value
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _files_in(item)
    elif is_dataclass(value):
        for field in fields(value):
            yield from _files_in(getattr(value, field.name))


def _signature(file: File) -> str:
    return str(file.signature)


def _used(file: File, reads: Reads) -> Used:
    if isinstance(file, Source):
        return Used(_signature(file), reads.digest, reads.places)
    return Used(_signature(file), _digest_now(file, ()))


def _digest_now(file: File, places: Places) -> str:
    """An image is used whole."""
    if isinstance(file, ImageFile):
        return file.digest
    with watching() as reads, file.open() as signal:
        signal.repeat(places)
    return reads[file.path].digest


def _holds(job: Job, file: File, used: Used) -> bool:
    if used.signature == _signature(file):
        return True
    if isinstance(file, Source) and not job.to_compute:  # Such a run reads no signal.
        return False
    try:
        return _digest_now(file, used.places) == used.digest
    except (DataError, OSError):
        return False
