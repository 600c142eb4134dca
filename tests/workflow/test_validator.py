import subprocess
import sys
from pathlib import Path

from bids_ictohub.workflow import validator


def test_a_validator_that_outlives_being_killed_does_not_hold_up_the_run(tmp_path, monkeypatch):
    (program := tmp_path / "validator").write_text("#!/bin/sh\nexec sleep 20\n")
    program.chmod(0o755)
    killed = []
    monkeypatch.setattr(validator.shutil, "which", lambda *_, **__: str(program))
    monkeypatch.setattr(validator, "_TIMEOUT", 0.05)
    monkeypatch.setattr(subprocess.Popen, "kill", lambda child: killed.append(child))
    (note,) = validator.validation_notes(tmp_path)
    (child,) = killed
    is_running = child.poll() is None
    child.terminate()
    child.communicate()
    assert is_running and "TimeoutExpired" in note.text


def test_under_apptainer_the_validator_runs_from_a_copy_that_is_then_removed(tmp_path, monkeypatch):
    (program := tmp_path / "validator").write_text(
        f"#!{sys.executable}\nimport bids_validator_deno as own, json, pathlib\n"
        "(script,) = pathlib.Path(own.__file__).parent.glob('*.js')\n"
        "print(json.dumps({'issues': {'issues': [{'code': str(script), 'severity': 'error'}]}}))"
    )
    program.chmod(0o755)
    monkeypatch.setattr(validator.shutil, "which", lambda *_, **__: str(program))
    (installed,) = map(Path, validator.validation_errors(tmp_path))
    monkeypatch.setenv("APPTAINER_CONTAINER", "bids-ictohub.sif")
    (copy,) = map(Path, validator.validation_errors(tmp_path))
    assert installed.exists() and copy.name == installed.name and not copy.parents[1].exists()
