"""The simulated cohort: its planted truths, and the group's tables against the participants'."""

import json

import numpy as np
import pytest
from scipy import stats

from bids_ictohub import FORMAT_VERSION
from bids_ictohub.analyses.evaluating import Summary
from bids_ictohub.analyses.ste import cohort as ste_cohort
from bids_ictohub.analyses.ste.patient import SeizureHubs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.workflow.validator import validation_errors
from tests.datasets_made import rows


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
    patients = rows(out / "group", "participants.tsv")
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


def test_hub_times_across_patients():
    def member(bins):
        seizures = [
            SeizureHubs({"in": 0, "out": at % 2}, {"out": number}, {}, 10, 30, at, False, {"in": 1, "out": 1})
            for at, number in enumerate(bins)
        ]
        return Summary({}, seizures)

    bins = [[3, 4, 3, 5, 1], [9, 12, 13, 8, 9], [1, 1]]
    found = {row.measure: row for row in ste_cohort.group(list(map(member, bins)), Settings()).statistics}
    assert (found["out_hub_bin"].effect, found["out_hub_bin"].p) == pytest.approx(tuple(stats.f_oneway(*bins[:2])))
    assert (found["out_hub_ictal"].effect, found["in_out_hub_agreement"].effect) == pytest.approx((8 / 12, 7 / 12))
    assert np.isnan(found["in_hub_bin"].p)
