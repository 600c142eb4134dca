import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from bids_ictohub.dataset.layout import Layout, Selection
from bids_ictohub.errors import DataError, MissingInputError


def make(root, *files):
    for name in files:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("{}")
    return Layout(root)


def names(paths):
    return [path.name for path in paths]


@pytest.mark.parametrize("place", ["sub-9/ses-3_run-7", "derivatives/x", ".cache/x", "a [b] é#?%20", "a::b", "ieeg"])
def test_the_folders_above_a_dataset_say_nothing(tmp_path, place):
    layout = make(tmp_path / place, "sub-1/ieeg/sub-1_ieeg.edf", "sub-1/ieeg/sub-1_events.tsv", "ieeg.json")
    (path,) = layout.recordings("sub-1", Selection({"sub": ["1"], "ses": [None], "run": [None]}))
    assert path == tmp_path / place / "sub-1/ieeg/sub-1_ieeg.edf"
    assert names(layout.sidecars(path, "events.tsv") + layout.sidecars(path, "ieeg.json")) == [
        "sub-1_events.tsv",
        "ieeg.json",
    ]


@pytest.mark.parametrize("description", ["{", "[1]", '{"DatasetType": "derivative", "GeneratedBy": {"Name": 1}}'])
def test_recordings_of_every_kind(tmp_path, description):
    kept = ["run-2_ieeg.EDF", "run-10_ieeg.vhdr", "task-a-b_ieeg.mefd", "task-gone_ieeg.json", "task-link_ieeg.edf"]
    files = [*kept[:2], f"{kept[2]}/A1.timd/A1_ieeg.edf", kept[3], "run-10_ieeg.set", "run-10_ieeg.json"]
    strays = ["sub-é/ieeg/._sub-é_ieeg.edf", "sub-é/old/ieeg/sub-é_ieeg.edf", "sub-é/sub-é_ieeg.edf"]
    layout = make(tmp_path, *(f"sub-é/ieeg/sub-é_{name}" for name in files), *strays, "sub-é/layout_config.json")
    (tmp_path / f"sub-é/ieeg/sub-é_{kept[4]}").symlink_to("absent")
    (tmp_path / "dataset_description.json").write_text(description)
    assert names(layout.recordings("sub-é")) == [f"sub-é_{name}" for name in kept]


def test_inheritance(tmp_path):
    stem = "sub-1/ses-a/ieeg/sub-1_ses-a_"
    applying = ["task-x_ieeg.json", "sub-1/sub-1_ieeg.json", f"{stem}ieeg.json", f"{stem}task-x_run-01_ieeg.json"]
    others = ["task-y_ieeg.json", "acq-z_ieeg.json", "rec-z_ieeg.json", "task-x_run-1_ieeg.json"]
    electrodes = ["sub-1/ieeg/sub-1_space-ACPC_electrodes.tsv", "sub-1/ieeg/sub-1_ses-b_electrodes.tsv"]
    layout = make(tmp_path, f"{stem}task-x_run-01_ieeg.edf", *applying, *others, *electrodes, "electrodes.tsv")
    (path,) = layout.recordings("sub-1", Selection({"ses": ["a"]}))
    assert layout.sidecars(path, "ieeg.json") == [tmp_path / name for name in applying]
    assert layout.electrodes(path) == [tmp_path / electrodes[0]]
    (tmp_path / applying[0]).write_text('{"a": "µ", "b": 1}', encoding="cp1252")
    (tmp_path / applying[3]).write_text('{"b": 2}', encoding="utf-16")
    assert layout.metadata(path, "ieeg.json") == {"a": "µ", "b": 2}
    (tmp_path / applying[1]).write_text("{\n,")
    with pytest.raises(DataError, match="line 2: not valid JSON"):
        Layout(tmp_path).metadata(path, "ieeg.json")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"run": 1}, [0]),
        ({"run": ["001", None]}, [0, 2]),
        ({"run": "*"}, [0, 1]),
        ({"run": []}, []),
        ({"task": "a"}, [0]),
        ({"task": "a-b", "acquisition": None}, [1]),
        ({"task": "A"}, []),
    ],
)
def test_filters(tmp_path, query, expected):
    files = ["sub-1_task-a_run-01_ieeg.edf", "sub-1_task-a-b_run-10_ieeg.edf", "sub-1_task-c_ieeg.edf"]
    layout = make(tmp_path, *(f"sub-1/ieeg/{name}" for name in files))
    (tmp_path / "filter.json").write_text(json.dumps({"ieeg": query}))
    selection = Selection.from_arguments([], [], tmp_path / "filter.json")
    assert set(names(layout.recordings("sub-1", selection))) == {files[index] for index in expected}


def test_selection_of_participants_and_sessions():
    selection = Selection({"sub": ["01"], "ses": ["a", None]})
    assert [selection.allows_participant(label) for label in ("sub-01", "sub-1")] == [True, False]
    assert [selection.allows_session(label) for label in ("a", "", "b")] == [True, True, False]
    assert selection.names_sessions and not Selection({"task": ["a"]}).names_sessions


def test_one_participant_is_indexed_alone(tmp_path, monkeypatch):
    layout = make(tmp_path, "sub-1/ieeg/sub-1_ieeg.edf", "sub-10/ieeg/sub-10_ieeg.edf", "derivatives/x/y")
    listed = set()
    for name in ("scandir", "listdir"):
        real = getattr(os, name)
        monkeypatch.setattr(os, name, lambda path, real=real: listed.add(str(path)) or real(path))
    (path,) = layout.recordings("sub-1")
    assert layout.metadata(path, "ieeg.json") == {} and layout.electrodes(path) == []
    inside = {os.path.relpath(folder, tmp_path) for folder in listed if folder.startswith(str(tmp_path))}
    assert inside == {".", "sub-1", "sub-1/ieeg"}
    assert pickle.loads(pickle.dumps(layout)).recordings("sub-1") == [path]


def test_a_closed_folder_is_not_taken_for_empty(tmp_path, monkeypatch):
    layout, real = make(tmp_path, "sub-1/ieeg/sub-1_ieeg.edf"), Path.iterdir

    def refusing(folder):
        if folder.name == "ieeg":
            raise PermissionError(13, "Permission denied")
        return real(folder)

    monkeypatch.setattr(Path, "iterdir", refusing)
    with pytest.raises(MissingInputError, match="ieeg cannot be listed: Permission denied"):
        layout.recordings("sub-1")


def test_pybids_is_imported_only_for_an_index():
    code = "import sys, bids_ictohub.dataset.inventory; sys.exit('bids' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
