"""What makes a new page quick after a change of labels, and that it is the page that a first run would give."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bids_ictohub import caches
from bids_ictohub.anatomy.coregistration import Alignment
from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.derivatives.folder import OutputFolder
from bids_ictohub.derivatives.store import Store
from bids_ictohub.workflow import recall
from tests.support.datasets import add_electrodes, add_recording, digests, flags, rows, run
from tests.support.reviews import label, review

SLOW_TO_LOAD = {"numba", "matplotlib", "networkx", "nilearn", "mne", "scipy.stats", "scipy.signal", "scipy.spatial"}
PAGE = "sub-01.html"


def test_a_review_of_labels_loads_no_slow_library_and_gives_what_is_made_anew(root, out, tmp_path):
    for number in (1, 2):
        add_recording(root, f"sub-01_task-ictal_run-{number}", seed=number)
    positions = {"x": list(range(-50, -14, 3)), "y": [-20] * 6 + [0] * 6, "z": [0] * 12}
    add_electrodes(root, space="MNI152NLin2009cAsym", soz=flags("A3"), **positions)
    assert run(root, out, "--analyses", "h2", "ei", "spread") == 0
    script = "import sys; from bids_ictohub.cli import main; print(main(sys.argv[1:]), *sys.modules)"
    arguments = [root, out, "participant", "--as-before", *review(tmp_path, label("soz", "B5"))]
    said = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True).stdout
    code, *loaded = said.splitlines()[-1].split()
    assert code == "0" and "jinja2" in loaded and SLOW_TO_LOAD.isdisjoint(loaded)
    assert [row["name"] for row in rows(out, "sub-01_contacts.tsv") if row["soz"] == "true"] == ["A3", "B5"]

    assert run(root, out, "--reports-only") == 0
    recalled = digests(out), digests(out, PAGE)
    (out / "sub-01/store/published-parts.npz").unlink()
    assert run(root, out, "--reports-only") == 0
    assert (digests(out), digests(out, PAGE)) == recalled


@pytest.fixture
def publish(tmp_path):
    """One round of publishing: what `ask` gets from the last round's parts."""

    def publish(ask):
        parts = recall.Recall(Store(OutputFolder(tmp_path), "sub-01"))
        found = ask(parts)
        parts.save()
        return found

    return publish


def test_a_table_is_read_back_only_if_its_numbers_its_file_and_the_code_are_unchanged(publish, tmp_path, monkeypatch):
    file, numbers, written = Path("t.tsv"), np.arange(6.0), []

    def table(*cells):
        text = publish(lambda parts: parts.table(file, lambda: written.append(1) or repr(cells).encode(), *cells))
        (tmp_path / file).write_bytes(text)
        assert text == repr(cells).encode()
        return len(written)

    assert [table(["A1"], numbers), table(["A1"], numbers)] == [1, 1]
    assert [table(["A2"], numbers), table(["A2"], -numbers), table(["A2"], -numbers.reshape(2, 3))] == [2, 3, 4]
    assert [table({"in": numbers}), table({"out": numbers}), table({"out": numbers})] == [5, 6, 6]
    (tmp_path / file).write_bytes(b"edited")
    assert table({"out": numbers}) == 7
    (tmp_path / file).unlink()
    assert table({"out": numbers}) == 8
    monkeypatch.setattr(recall, "source_checksum", lambda: "other code")
    assert [table({"out": numbers}), table({"out": numbers})] == [9, 9]


def test_an_image_is_drawn_again_when_it_or_its_matrix_changes_whatever_its_size_and_date(publish, tmp_path):
    path, drawn = tmp_path / "ct.nii", []

    def draw(alignment):
        drawn.append(1)
        return {"shows": [path.read_text() if path.exists() else None, float(alignment.matrix[0, 0])]}

    def drawing(content, scale):
        path.unlink(missing_ok=True)
        if content:
            path.write_text(content)
            os.utime(path, (1, 1))
        alignment = Alignment(ImageFile(path, "ct", "", "", tmp_path), scale * np.eye(4), 0.5, True)
        assert publish(lambda parts: parts.drawing(draw, alignment)) == {"shows": [content, scale]}
        return len(drawn)

    rounds = [("left", 1), ("left", 1), ("left", 1), ("LEFT", 1), ("LEFT", -1), (None, -1)]
    assert [drawing(*one) for one in rounds] == [1, 1, 1, 2, 3, 4]


def test_kept_text_is_made_again_unless_it_is_whole_and_from_the_same_source(tmp_path, monkeypatch):
    monkeypatch.setattr(caches, "cache_root", lambda: tmp_path)
    made = iter(["first\nline", "second", "third", "fourth"])

    def ask(source):
        return caches.kept_text("name", source, lambda: next(made))

    assert [ask("a"), ask("a"), ask("b")] == ["first\nline", "first\nline", "second"]
    (tmp_path / "name.txt").write_bytes((tmp_path / "name.txt").read_bytes()[:-1])
    assert ask("b") == "third"
    monkeypatch.setattr(caches, "cache_root", lambda: tmp_path / "absent")
    assert ask("b") == "fourth"
