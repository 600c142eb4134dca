"""Which notes on a seizure's limits are warnings, and which outlast a correction."""

import pytest

from bids_ictohub.evaluation.answer import Hubs
from tests.support.datasets import add_recording, rows, run
from tests.support.reviews import limit, review

EVENTS = [
    {"onset": 12, "trial_type": "seizure onset", "sub_type": "subclinical"},
    {"onset": 14, "trial_type": "seizure onset", "sub_type": ""},
    {"onset": 26, "trial_type": "seizure end", "sub_type": ""},
    {"onset": 28, "trial_type": "seizure end", "sub_type": ""},
]
ONSET, END = "another onset marker lies at 14.0 s", "another end marker lies at 28.0 s"


def severities(root, out, *options):
    assert run(root, out, "--analyses", "ei", *options) == 0
    found = [row for row in rows(out, "sub-01_notes.tsv") if row["kind"] == "seizure-limits"]
    return {row["note"].partition("s): ")[2]: row["severity"] for row in found}


def test_a_note_lapses_with_its_own_limit_alone(root, out, tmp_path):
    add_recording(root, events=EVENTS)
    assert severities(root, out) == {ONSET: "warning", "subclinical": "warning", END: "info"}
    assert severities(root, out, *review(tmp_path, limit("onset", 13))) == {"subclinical": "warning", END: "info"}
    moved_end = review(tmp_path, limit("offset", 27), name="b", based_on=["a"])
    assert severities(root, out, *moved_end) == {ONSET: "warning", "subclinical": "warning"}


def test_an_end_beyond_the_recording_stays_a_warning(root, out):
    add_recording(root, events=[{"onset": 12, "duration": 90, "trial_type": "seizure"}])
    assert list(severities(root, out).values()) == ["warning"]


def test_the_table_of_seizures_can_be_passed_in_again_and_each_note_keeps_its_weight(root, out, tmp_path):
    add_recording(root, events=EVENTS[:2])
    first = severities(root, out)
    assert first[ONSET] == "warning" and first["no end is marked"] == "info" and len(first) == 4
    (table := tmp_path / "sub-01_seizures.tsv").write_bytes((out / "sub-01" / table.name).read_bytes())
    assert severities(root, out, "--seizure-table", table) == first


@pytest.mark.parametrize(
    ("at_onset", "is_agreed", "in_onset", "is_confirmed"),
    [(True, False, True, True), (True, True, False, True), (True, False, False, False), (None, True, False, False)],
)
def test_a_hub_beside_the_onset_is_confirmed_only_if_the_methods_agree(at_onset, is_agreed, in_onset, is_confirmed):
    assert Hubs(["A1"], None, None, at_onset, is_agreed, in_onset).is_confirmed is is_confirmed
