"""Files appear whole or not at all."""

import os
import socket
import uuid
from contextlib import suppress
from pathlib import Path

from bids_ictohub.errors import OutputError

_HOST = "".join(filter(str.isalnum, socket.gethostname()))[:24]


def write_atomically(path: Path, content: bytes) -> None:
    """Leaves an identical file untouched, so that its time tells when it last changed."""
    partial = path.with_name(f".{_HOST}.{os.getpid()}.{uuid.uuid4().hex[:8]}.partial")
    try:
        if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written: {error.strerror}. Free some space or choose another output folder, "
            "and run again; finished work is kept."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_abandoned(folder: Path, pattern: str = "**/") -> None:
    """Delete what killed processes of this host left half written; other jobs may still be writing theirs."""
    for partial in folder.glob(f"{pattern}.{_HOST}.*.partial") if os.name == "posix" else ():
        try:
            os.kill(int(partial.name.split(".")[2]), 0)
        except ProcessLookupError:
            partial.unlink(missing_ok=True)
        except (OSError, ValueError):
            continue
