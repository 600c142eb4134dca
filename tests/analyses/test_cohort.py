"""The simulated cohort: its planted truths, and the group's tables against the participants'."""

import json
from dataclasses import replace

import pytest
from scipy import stats

from bids_ictohub import FORMAT_VERSION
from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.dataset.records import Contact, Implantation, Seizure
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.workflow.validator import validation_errors
from tests.datasets_made import rows


def lead(count, soz=(), resected=()):
    """One lead, A0 to A<count - 1>, with zones given by position."""
    contacts = [Contact(f"A{at}", "A", at, (0, at), soz=at in soz, resected=at in resected) for at in range(count)]
    return Implantation("", {contact.name: contact for contact in contacts})


def case_of(implantation, settings, results, spiking=(), **others):
    """Hand-made results as a case. `spiking` holds seizures' indices, and `others` other analyses' results."""
    tasks = [
        Task("", "", str(at), seizure=Seizure(0, 30, "", preictal_spiking=at in spiking), entry=Entry(result))
        for at, result in enumerate(results)
    ]
    others = {name: {str(at): result for at, result in enumerate(own)} for name, own in others.items()}
    return Case(implantation, settings, tasks, others)


def summary_of(evaluation, case, **about):
    return replace(evaluation.summarise(case), **about)


def by_measure(group, unit=None):
    return {row.measure: row for row in group.statistics if unit in (None, row.unit)}


def test_input_and_output_pass_the_validator(cohort):
    assert [validation_errors(folder) for folder in cohort] == [{}, {}]


def test_the_planted_driver_is_the_out_hub_and_a_follower_the_in_hub(cohort):
    root, out = cohort
    for patient in rows(root, "participants.tsv")[:3]:
        hubs = rows(out / patient["participant_id"], "*_hubs.tsv")
        assert {row["channel"] for row in hubs if row["kind"] == "out"} == {patient["planted_driver"]}
        assert patient["planted_driver"] not in {row["channel"] for row in hubs if row["kind"] == "in"}


def test_group_figures_follow_from_the_participants_tables(cohort):
    _, out = cohort
    patients = rows(out / "group", "participants.tsv")[:4]
    for patient in patients:
        folder = out / patient["participant_id"]
        resected = {row["name"]: row["resected"] == "true" for row in rows(folder, "*_contacts.tsv")}
        scores = {
            row["name"]: float(row["consensus"]) for row in rows(folder, "*_scores.tsv") if row["consensus"] != "n/a"
        }
        inside, outside = (
            [value for name, value in scores.items() if resected[name] is side] for side in (True, False)
        )
        assert float(patient["consensus_auc_resected"]) == pytest.approx(
            stats.mannwhitneyu(inside, outside).statistic / len(inside) / len(outside)
        )
    assert [one["ste_out_hub_resected"] for one in patients] == ["1", "0", "1", "n/a"]
    (row,) = (row for row in rows(out, "statistics.tsv") if row["measure"] == "out_hub_resected")
    assert (row["n"], float(row["effect"]), float(row["p"])) == ("3", 1, pytest.approx(1 / 3))


def test_every_table_describes_its_columns_and_version(cohort):
    tables = [path for path in cohort[1].rglob("*.tsv") if "relmat" not in path.name]
    for path in tables:
        sidecar, lines = json.loads(path.with_suffix(".json").read_text()), path.read_text().splitlines()
        assert (
            all(sidecar[name]["Description"] for name in lines[0].split("\t"))
            and sidecar["FormatVersion"] == FORMAT_VERSION
        )
        assert {line.count("\t") for line in lines} == {lines[0].count("\t")}
        assert not {"", "nan", "inf", "None", "True"} & {cell for line in lines for cell in line.split("\t")}
    assert len(tables) > 50
