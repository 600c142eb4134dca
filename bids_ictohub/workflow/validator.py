"""The BIDS validator's findings on the input. They are warnings, and never stop a run."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from bids_ictohub.installed import package_folder
from bids_ictohub.notes import Note, warning
from bids_ictohub.wording import listed

_TIMEOUT = 300


def validation_errors(dataset: Path, severities: tuple[str, ...] = ("error",)) -> Counter[str] | None:
    """Findings by code; `None` where the validator is not installed."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("bids-validator-deno", path=search)
    if program is None:
        return None
    command = [program, "--json", str(dataset)]
    with _outside_the_image() as variables:
        environment = {**os.environ, "DENO_NO_UPDATE_CHECK": "1", **variables}
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment)
        try:
            answer = child.communicate(timeout=_TIMEOUT)[0]
        finally:
            child.kill()  # Not waited for: a process that hangs on a file system outlives even this.
    return Counter(issue["code"] for issue in json.loads(answer)["issues"]["issues"] if issue["severity"] in severities)


@contextmanager
def _outside_the_image() -> Iterator[dict[str, str]]:
    """Under Apptainer, the variables that run a temporary copy of the validator.

    It asks for its own script's birth time, and squashfuse 0.6.1, which mounts the image, never answers that.
    """
    package = package_folder("bids_validator_deno")
    if not (package and {"APPTAINER_CONTAINER", "SINGULARITY_CONTAINER"} & {*os.environ}):
        yield {}
        return
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.copytree(package, Path(folder, package.name), ignore=shutil.ignore_patterns("*.map"))
        yield {"PYTHONPATH": folder, "DENO_DIR": folder}


def validation_notes(dataset: Path) -> list[Note]:
    try:
        errors = validation_errors(dataset)
    except (OSError, subprocess.SubprocessError, ValueError, KeyError, TypeError) as error:
        text = (
            f"The BIDS validator gave no answer ({type(error).__name__}). Use --skip-bids-validation to leave it out."
        )
        return [warning("validator", text)]
    if not errors:
        return []
    found = listed(f"{code} ({count})" for code, count in sorted(errors.items()))
    return [
        warning(
            "validator", f"The BIDS validator reports errors in the dataset, which is analysed all the same: {found}."
        )
    ]
