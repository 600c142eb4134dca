"""The statistics that every score gets, with the patient as the unit."""

from typing import Any

from bids_ictohub.analyses.evaluating import Summary, outcome_groups
from bids_ictohub.evaluation.scores import CONSENSUS
from bids_ictohub.statistics.inference import Statistic, against_chance, by_outcome, describe, holm
from bids_ictohub.statistics.ranks import mean


def headline_statistics(by_score: dict[str, list[Summary[Any]]]) -> list[tuple[str, Statistic]]:
    """Each family of tests is corrected by Holm's method over the scores."""
    families = [
        [
            by_outcome("resection_auc_by_outcome", *outcome_groups(patients, "auc_resected"), ranked=True, chance=0.5)
            for patients in by_score.values()
        ]
    ]
    for figure in ("auc_soz", "auc_resected"):
        families.append(
            [against_chance(figure, _values(patients, figure), "mean AUC", 0.5) for patients in by_score.values()]
        )
    rows = [item for family in families for item in zip(by_score, holm(family), strict=True)]
    for name, patients in by_score.items():
        if name != CONSENSUS:
            stability = _values(patients, "stability")
            rows.append(
                (name, describe("stability", "patient", stability, "mean rank correlation between seizures", 0))
            )
        for zone in ("in_soz", "resected"):
            shares, chance = _values(patients, f"top_{zone}"), mean(_values(patients, f"chance_{zone}"))
            rows.append(
                (name, describe(f"top_{zone}", "patient", shares, "share of the highest tenth of contacts", chance))
            )
    return rows


def _values(patients: list[Summary[Any]], figure: str) -> list[float]:
    return [patient.figure(figure) for patient in patients]
