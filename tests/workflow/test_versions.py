"""Which settings redo stored results, and what becomes of results from before a correction."""

import json
import re
import subprocess
import sys

import pytest

import bids_ictohub
from bids_ictohub import revisions
from bids_ictohub.derivatives import entry
from bids_ictohub.derivatives.folder import VERSIONS
from bids_ictohub.notebook.run import OutdatedResults
from bids_ictohub.workflow import publish
from tests.support.datasets import add_recording, config, page, rows, run


def test_a_setting_that_only_evaluates_computes_nothing(root, out, tmp_path, capsys):
    add_recording(root)
    assert run(root, out, "--analyses", "h2", "ei") == 0
    assert run(root, out, "--analyses", "h2", "ei", *config(tmp_path, "[h2]\nei_threshold = 0.55")) == 0
    assert "; 0 tasks computed" in capsys.readouterr().out
    assert rows(out, "*_roc.tsv")[0]["ei_threshold"] == "0.55"


def test_a_computing_worker_loads_no_plotting_code_and_no_index():
    script = "import sys, bids_ictohub.workflow.participant_level, bids_ictohub.measures; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numba" in loaded and not {"matplotlib", "jinja2", "bids"} & set(loaded)


def test_no_analysis_loads_a_slow_library_before_it_uses_it():
    script = (
        "import sys, bids_ictohub.workflow.participant_level; from bids_ictohub.analyses.registry import BUILT_IN\n"
        "[(one.computation, one.evaluation, one.drawing) for one in BUILT_IN.values()]; print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    slow = {"numba", "matplotlib", "jinja2", "bids", "networkx", "scipy.stats", "scipy.signal", "scipy.spatial"}
    assert "bids_ictohub.analyses.hfo.draw" in loaded and slow.isdisjoint(loaded)


@pytest.fixture
def corrected(root, out, monkeypatch):
    """Two patients' results, and then a release that corrects `ei`."""
    for label in ("01", "02"):
        add_recording(root, f"sub-{label}_task-ictal")
    assert run(root, out, "--analyses", "ei", "h2", "ste") == run(root, out, level="group") == 0
    revision = revisions.REVISION + 1
    monkeypatch.setattr(revisions, "CORRECTIONS", (*revisions.CORRECTIONS, revisions.Correction(("ei",), "Too high.")))
    monkeypatch.setattr(publish, "REVISION", revision)
    monkeypatch.setitem(VERSIONS, "Revision", revision)
    defaults = [revision if value == revision - 1 else value for value in entry.Entry.__init__.__defaults__]
    monkeypatch.setattr(entry.Entry.__init__, "__defaults__", tuple(defaults))


def test_outdated_results_open_and_are_marked_wherever_they_show(corrected, root, out, capsys):
    with pytest.warns(OutdatedResults, match=": ei"):
        opened = bids_ictohub.load(out)
    assert set(opened.scores["outdated"]) == set(opened.statistics["outdated"]) == {"ei"}
    assert "Outdated: ei" in opened.report("01").html
    assert run(root, out, level="group") == 0
    assert "Outdated result. Too high." in capsys.readouterr().err
    assert {row["outdated"] for row in rows(out, "sub-01_scores.tsv")} == {"ei, consensus"}
    assert {row["analysis"] for row in rows(out, "statistics.tsv") if row["outdated"] != "n/a"} == {"ei", "consensus"}
    assert [row["analyses"] for row in rows(out, "sub-01_notes.tsv") if row["kind"] == "outdated"] == ["ei"]
    sidecars = {name: json.loads(next(out.rglob(f"sub-01*{name}_nodes.json")).read_text()) for name in ("ei", "h2")}
    assert sidecars["ei"]["Outdated"] == {"ei": ["Too high."]} and "Outdated" not in sidecars["h2"]
    assert all("Epileptogenicity Index (EI, outdated)" in page(out, name) for name in ("sub-01", "group"))


def test_outdated_results_are_redone_and_never_pooled_with_new_ones(corrected, root, out, capsys):
    assert run(root, out, "--analyses", "ei", "h2", "ste", "--participant-label", "02") == 0
    assert "; 1 task computed" in capsys.readouterr().out and not re.search(r"\boutdated\b", page(out, "sub-02"), re.I)
    assert run(root, out, level="group") == 0
    first, second = rows(out / "group", "participants.tsv")
    # The statistics of h2 use the index, so they cannot be pooled either.
    assert "h2" in first["reason"] and "outdated, while the rest are newer" in first["reason"]
    assert [(row["ei_units"], row["ste_units"]) for row in (first, second)] == [("n/a", "1"), ("1", "1")]
