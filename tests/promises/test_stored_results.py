"""A user's output folder of each release opens whole, and today's numbers are its numbers."""

import json
import tomllib

import pandas as pd
import pytest

import bids_ictohub
from tests.promises.comparison import differences, recomputed
from tests.promises.corrected import IN_COMPUTATIONS, IN_TABLES, Corrected, since
from tests.support.datasets import digests, page, rows, run

with_and_without_signals = pytest.mark.parametrize("signals", ["kept", "emptied"])


def prepare(root, signals):
    if signals == "emptied":
        signal_files = [*root.rglob("*.edf"), *root.rglob("*.eeg")]
        assert signal_files
        for path in signal_files:
            path.write_bytes(b"")


def stored_work(out):
    """Contents and times, since computing again could write the same bytes."""
    found = digests(out, "store/*.npz")
    return {name: (found[name], (out / name).stat().st_mtime_ns) for name in found if "published-" not in name}


def provenance(out, participant):
    return json.loads((out / participant / f"{participant}_provenance.json").read_text(encoding="utf-8"))


def given_rows(provenance):
    """The cells of the user's tables, by kind of table."""
    return {kind: [row["cells"] for row in own] for kind, own in provenance["Corrections"].items() if own}


@with_and_without_signals
def test_the_group_level_is_rebuilt_from_stored_results(release, stored, moved, signals):
    root, out = moved
    prepare(root, signals)
    before = stored_work(out)
    for path in [out / "group.html", *out.glob("group/*")]:
        path.unlink(missing_ok=True)
    assert run(root, out, level="group") == 0
    assert stored_work(out) == before and len(before) == release.stored_results
    assert differences(stored, out, "**/*.tsv", since(release.number, IN_TABLES)) == {}
    assert all(f"{participant}.html" in page(out, "group") for participant in release.onset_zones)


@with_and_without_signals
def test_reports_are_rebuilt_with_the_stored_corrections_and_settings(release, stored, moved, signals):
    root, out = moved
    prepare(root, signals)
    before = stored_work(out)
    # What is left in place could pass without having been rebuilt.
    derived = (
        "sub-*.html",
        "sub-*/ieeg/*",
        "sub-*/anat/*",
        "*/*_scores.*",
        "*/*_evaluation.*",
        "*/*_hubs.*",
        "*/*_notes.*",
    )
    removed = [path for pattern in derived for path in out.glob(pattern)]
    for path in removed:
        path.unlink()
    assert run(root, out, "--reports-only") == 0
    assert stored_work(out) == before
    assert [path for path in removed if not path.is_file()] == []
    assert differences(stored, out, "sub-*/**/*.tsv", since(release.number, IN_TABLES)) == {}
    for participant, contact in release.onset_zones.items():
        assert [row["name"] for row in rows(out / participant, "*_contacts.tsv") if row["soz"] == "true"] == [contact]
        old, new = provenance(stored, participant), provenance(out, participant)
        for section, values in old["Settings"].items():
            assert new["Settings"][section].items() >= values.items()
        assert given_rows(new) == given_rows(old) != {}
        assert participant in page(out, participant)
    if signals == "emptied":
        # What was rebuilt must open in turn.
        assert run(root, out, level="group") == 0
        assert differences(stored, out, "group/*.tsv", since(release.number, IN_TABLES)) == {}


def read_stored(path):
    return pd.read_csv(path, sep="\t", na_values=["n/a"], keep_default_na=False)


def cells(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def assert_holds(frame, stored):
    assert cells(frame[list(stored)]) == [pytest.approx(row) for row in cells(stored)]


@with_and_without_signals
def test_load_opens_all_of_it_and_writes_nothing(release, stored, moved, signals):
    root, out = moved
    prepare(root, signals)
    before = digests(out, "*")
    results = bids_ictohub.load(out)
    for name in ("participants", "statistics"):
        assert_holds(getattr(results, name), read_stored(out / "group" / f"{name}.tsv"))
    settings = tomllib.loads((stored.parent / "settings.toml").read_text())
    for participant, contact in release.onset_zones.items():
        for name in release.tables:
            table = getattr(results, name)
            written = read_stored(out / participant / f"{participant}_{name}.tsv")
            assert_holds(table[table.participant_id == participant], written)
        for section, values in settings.items():
            assert results.settings[participant][section].items() >= values.items()
        assert cells(results.corrections[participant]["contact"][["name", "soz"]]) == [{"name": contact, "soz": "yes"}]
        found = {kind: cells(table) for kind, table in results.corrections[participant].items() if len(table)}
        assert found == given_rows(provenance(stored, participant))
    assert digests(out, "*") == before


def test_computing_afresh_gives_the_stored_tables(release, stored, afresh):
    corrections = since(release.number, IN_TABLES, IN_COMPUTATIONS)
    assert differences(stored, afresh[release.number], "**/*.tsv", corrections, recomputed) == {}


@pytest.mark.parametrize(
    ("today", "corrections", "passes"),
    [
        ("name new p|A x 0.1|C x 0.9|B x 0.2", [], True),
        ("name p|A 0.1|B 0.3", [], False),
        ("name p|A 0.1|B n/a", [], False),
        ("name p|A 0.1", [], False),
        ("name p|A 0.1|B 0.3", [Corrected("t.tsv", "p", "wrong", rows={"name": "B"})], True),
        ("name p|A 0.3|B 0.2", [Corrected("t.tsv", "p", "wrong", rows={"name": "B"})], False),
        ("name p|A 0.1|B 0.3", [Corrected("other.tsv", "p", "wrong")], False),
        ("name|A|B", [Corrected("t.tsv", "p", "wrong")], False),
        ("name p|A 0.1", [Corrected("t.tsv", "p", "wrong", rows={"name": "B"})], False),
        ("name p|A 0.1", [Corrected("t.tsv", "", "wrong", rows={"name": "B"}, may_go=True)], True),
        ("name p|B 0.2", [Corrected("t.tsv", "", "wrong", rows={"name": "B"}, may_go=True)], False),
    ],
)
def test_the_comparison_allows_only_additions_and_listed_corrections(tmp_path, today, corrections, passes):
    for folder, text in {"old": "name p|A 0.1|B 0.2", "new": today}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "t.tsv").write_text(text.replace(" ", "\t").replace("|", "\n"))
    assert (differences(tmp_path / "old", tmp_path / "new", "*.tsv", corrections) == {}) is passes


@pytest.mark.parametrize(
    ("today", "passes"),
    [
        ("Other words.|low-rate|info|task-sleep, interictal segment 1;Flat.|flat|warning|A3", True),
        ("n/a|low-rate|info|task-sleep, stretch 1;Flat.|flat|warning|A3", False),
        ("Slow.|slow|info|task-sleep, stretch 1;Flat.|flat|warning|A3", False),
        ("Slow.|low-rate|warning|task-sleep, stretch 1;Flat.|flat|warning|A3", False),
        ("Slow.|low-rate|info|task-sleep, stretch 2;Flat.|flat|warning|A3", False),
        ("Slow.|low-rate|info|task-sleep, stretch 1;Flat.|flat|warning|A4", False),
    ],
)
def test_a_note_may_change_only_its_words_and_its_place(tmp_path, today, passes):
    for folder, text in {
        "old": "Flat.|flat|warning|A3;Slow.|low-rate|info|task-sleep, stretch 1",
        "new": today,
    }.items():
        (tmp_path / folder).mkdir()
        table = f"note|kind|severity|concerns;{text}".replace("|", "\t").replace(";", "\n")
        (tmp_path / folder / "sub-a_notes.tsv").write_text(table)
    assert (differences(tmp_path / "old", tmp_path / "new", "*.tsv", []) == {}) is passes


def test_a_correction_holds_for_its_release_and_the_earlier_ones():
    assert [since(number, {1: ["first"], 2: ["second"]}) for number in (1, 2)] == [["first", "second"], ["second"]]
