"""A narrower run removes nothing that it was not asked about, and names whatever no longer applies."""

import json

import pytest

from tests.support.datasets import add_electrodes, add_recording, config, digests, flags, page, rows, run

ALL = "--analyses", "ste", "ei", "cei"


def soz(out):
    return [(row["session"], row["name"]) for row in rows(out, "*_contacts.tsv") if row["soz"] == "true"]


def table(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def test_tables_of_two_sessions_may_have_one_name(root, out, tmp_path):
    for session in "12":
        add_recording(root, f"sub-01_ses-{session}_task-ictal")
    for session, name in (("1", "A1"), ("2", "A2"), ("2", "A3")):
        contacts = table(tmp_path / session / "contacts.csv", f"session,name,soz\n{session},{name},yes")
        scores = table(tmp_path / session / "scores.csv", f"session,name,mine\n{session},{name},1\n{session},B6,0")
        own = "--session-label", session, "--contact-table", contacts, "--score-table", scores
        assert run(root, out, "--analyses", "ei", *own) == 0
    assert soz(out) == [("1", "A1"), ("2", "A3")]
    assert [(row["session"], row["name"]) for row in rows(out, "*_scores.tsv") if row["mine"] == "1"] == soz(out)


def test_whatever_is_forgotten_is_named_and_other_results_stay(root, out, tmp_path, capsys):
    add_recording(root)
    (images := tmp_path / "masks").mkdir()
    first, second = (table(tmp_path / f"{name}.csv", f"name,soz\n{name},yes") for name in ("A1", "A2"))
    limits = table(tmp_path / "limits.csv", "onset,offset\n11,25")
    settings = config(tmp_path, "[signals]\npadding = 4\n[ste]\nmargin = 5\n[ei]\nbias = 1")
    own = "--save-networks", "--derivatives", images, "--seizure-table", limits, "--contact-table", first, second
    assert run(root, out, *ALL, *settings, *own) == 0
    before, _ = digests(out, "*meas-ste*"), capsys.readouterr()
    assert any("networks.npz" in name for name in before)
    assert run(root, out, "--analyses", "ei", "--contact-table", first) == 0
    said, whole = capsys.readouterr().err, digests(out, "*")
    assert digests(out, "*meas-ste*") == before and soz(out) == [("n/a", "A1")]
    for gone in (
        "A2.csv",
        "its own setting of [ei] bias",
        "the images in masks, such as a resection mask",
        "saved networks for ei",
    ):
        assert f"The last run used {gone}, and this one does not" in said
    assert "limits.csv. It still applies" in said and "[signals] padding. It still applies" in said
    assert "[ste]" not in said and "A1.csv" not in said
    assert run(root, out, "--analyses", "ei", "--contact-table", first) == 0 and digests(out, "*") == whole
    assert run(root, out, *ALL) == 0 and rows(out, "*_seizures.tsv")[0]["onset"] == "12"
    assert "limits.csv, and this one does not" in capsys.readouterr().err


def test_a_filter_narrows_only_the_analyses_that_are_named(root, out, tmp_path, capsys):
    for number in (1, 2, 3):
        add_recording(root, f"sub-01_task-ictal_run-{number}", seed=number)
    assert run(root, out, *ALL) == 0
    before = digests(out, "*meas-ste*.tsv") | digests(out, "*meas-cei*.tsv")
    only = table(tmp_path / "filter.json", json.dumps({"ieeg": {"run": 2}}))
    assert run(root, out, "--analyses", "ei", "--bids-filter-file", only) == 0
    assert "run-3 (ei): The last run included this" in capsys.readouterr().err
    assert run(root, out, "--reports-only") == run(root, out, level="group") == 0
    assert digests(out, "*meas-ste*.tsv") | digests(out, "*meas-cei*.tsv") == before
    units = {row["score"]: row["units"] for row in rows(out, "*_evaluation.tsv")}
    assert (units["ste"], units["cei"], units["ei"]) == ("3", "3", "1")


def test_a_table_of_the_group_level_is_laid_over_the_stored_one(root, out, tmp_path):
    add_recording(root)
    assert (
        run(root, out, "--analyses", "ei", "--contact-table", table(tmp_path / "a.csv", "name,soz\nA1,yes\nA2,yes"))
        == 0
    )
    shown, other = page(out), table(tmp_path / "b.csv", "name,soz\nA2,no\nA3,yes")
    assert run(root, out, "--contact-table", other, level="group") == 0
    assert [name for _, name in soz(out)] == ["A1", "A3"]
    assert run(root, out, level="group") == 0 and page(out) == shown


@pytest.mark.parametrize("damage", [lambda text: text[:200], lambda text: "", lambda text: "{}"])
def test_a_damaged_provenance_is_an_error_that_removes_nothing(root, out, capsys, damage):
    add_recording(root)
    assert run(root, out, "--analyses", "ei", "h2") == 0
    path = out / "sub-01/sub-01_provenance.json"
    path.write_text(damage(path.read_text()))
    before = digests(out / "sub-01", "*")
    assert run(root, out, "--analyses", "ei") == run(root, out, level="group") == 65
    assert digests(out / "sub-01", "*") == before and "Restore it from a backup" in capsys.readouterr().err


def test_the_cohorts_page_shows_a_consensus_only_once_there_are_two_methods(root, out):
    add_recording(root)
    add_electrodes(root, soz=flags("A3"))
    for method, has_consensus in (("ei", False), ("h2", True)):
        assert run(root, out, "--analyses", method) == run(root, out, level="group") == 0
        assert (">Consensus<" in page(out, "group")) == ('"Consensus"' in page(out, "group")) == has_consensus
