"""Writing results. A file is replaced or deleted only if the app wrote it and it is unchanged."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from bids_ictohub.derivatives.atomic import checksum, checksum_of, content_of, remove, remove_abandoned
from bids_ictohub.derivatives.earlier import NO_CHECKSUM, earlier_files
from bids_ictohub.derivatives.folder import CORRECTIONS, UNVERIFIED, VERSIONS, OutputFolder, json_text
from bids_ictohub.derivatives.inputs import inputs_in_use
from bids_ictohub.derivatives.manifest import Manifest
from bids_ictohub.derivatives.notices import Notice, leave_notice
from bids_ictohub.derivatives.table import Table


@contextmanager
def writing(output: OutputFolder, owner: str) -> Iterator["Writer"]:
    """The files of one participant, the group or the top level."""
    writer = Writer(output, owner)
    yield writer
    writer.manifest.save()


class Writer:
    def __init__(self, output: OutputFolder, owner: str) -> None:
        self.output, self.owner = output, owner
        self.manifest = Manifest.read(output, owner)
        self._inputs = inputs_in_use(output)
        self._written: set[Path] = set()
        if not self.manifest.checksums and self._earlier:
            # Saved first, since the sidecars that tell these files are about to be replaced.
            self.manifest.checksums = {file: {known} for file, known in self._earlier.items()}
            self.manifest.save()

    def write(self, relative: Path, content: bytes | str) -> None:
        content = content.encode() if isinstance(content, str) else content
        new = checksum(content)
        for file in _names(relative):
            present = checksum_of(self.output.locate(file))
            if present in (None, new) or (file not in self._inputs and self._known(file)):
                break
        if file != relative:
            notice = Notice.INPUT if relative in self._inputs else Notice.STRAY
            leave_notice(self.output, self.owner, notice, relative, file)
        if present != new:
            self._keep_if_edited(file, present)
            self.manifest.announce(file, new, relative)
            self.output.write(file, content)
        self._written.add(file)
        # An input stays the user's, even if their edits made it equal to the app's version.
        if present != new or file not in self._inputs:
            self.manifest.checksums[file] = {new}
        self.manifest.place(file, relative)

    def write_json(self, relative: Path, content: dict[str, Any]) -> None:
        self.write(relative, json_text(content))

    def write_table(self, relative: Path, table: Table, about: dict[str, Any] | None = None) -> None:
        self.write_described(relative, table.to_bytes(), table.sidecar | (about or {}))

    def write_described(self, relative: Path, content: bytes, about: dict[str, Any]) -> None:
        """Write a file and its sidecar."""
        sidecar = relative.with_name(re.sub(r"(\.dense)?\.\w+$", ".json", relative.name.removesuffix(".gz")))
        self.write(relative, content)
        self.write_json(sidecar, {**about, "SHA256": checksum(content), **VERSIONS})

    def is_edited(self, relative: Path) -> bool:
        """Whether a file is there that the app did not leave so."""
        present = checksum_of(self.output.locate(relative))
        return present is not None and present not in self._known(relative)

    def remove_others(self, kept: Collection[Path] = ()) -> None:
        """Remove what the app wrote earlier and has not written now."""
        manifest = self.manifest
        wanted = self._written | {manifest.beside.get(name, name) for name in kept}
        manifest.beside = {name: file for name, file in manifest.beside.items() if file in wanted}
        for file in sorted(manifest.checksums.keys() - wanted - self._inputs):
            path = self.output.locate(file)
            if (present := checksum_of(path)) is not None:
                self._keep_if_edited(file, present)
                remove(path)
            del manifest.checksums[file]
            with suppress(OSError):  # Up to the first folder that is not empty.
                for folder in file.parents[:-1]:
                    (self.output.root / folder).rmdir()
        remove_abandoned(self.output.root / self.owner)

    @cached_property
    def _earlier(self) -> dict[Path, str]:
        return earlier_files(self.output, self.owner)

    def _known(self, file: Path) -> set[str]:
        """The checksums of what the app may have left under this name. Sidecars make up for a damaged manifest."""
        if file in self.manifest.checksums or file in self.manifest.beside:
            return self.manifest.checksums.get(file, set())
        return {self._earlier[file]} if file in self._earlier else set()

    def _keep_if_edited(self, file: Path, present: str | None) -> None:
        if present is None or present in (known := self._known(file)):
            return
        notice, folder = (Notice.UNVERIFIED, UNVERIFIED) if NO_CHECKSUM in known else (Notice.EDITED, CORRECTIONS)
        # The user may have gone on to edit a copy that was kept before.
        copies = (folder / (present[:8] + f"-{number}" * (number > 1)) / file.name for number in count(1))
        copy = next(copy for copy in copies if checksum_of(self.output.locate(copy)) in (None, present))
        self.output.write(copy, content_of(self.output.locate(file)))
        leave_notice(self.output, self.owner, notice, file, copy)


def _names(wanted: Path) -> Iterator[Path]:
    """The name itself, then those beside it. They keep its BIDS entities, by which the --*-table flags read a table."""
    yield wanted
    stem, dot, extension = wanted.name.partition(".")
    for number in count(1):
        yield wanted.with_name(f"{stem}.current{number if number > 1 else ''}{dot}{extension}")
