"""The group's two tables."""

from dataclasses import fields

from bids_ictohub.derivatives.inventory import OUTCOME, outcome_cells
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.reports.cohort import Cohort
from bids_ictohub.reports.patient import account


def participant_sheet(cohort: Cohort) -> Sheet:
    figures = {
        (name, key): meaning
        for name in cohort.scores
        for member in cohort.members(name)
        for key, (_, meaning) in member.summary.figures.items()
    }
    columns = {
        **OUTCOME,
        "session": "The implantation that counts",
        "included": "In the comparison of the headline scores' AUCs between outcomes",
        "reason": "Why not, and which analyses are missing",
        **{f"{name}_{key}": meaning for (name, key), meaning in figures.items()},
    }
    rows = [
        [
            *outcome_cells(one.id, one.outcome, cohort.settings.dataset.seizure_free),
            one.session,
            not one.standing,
            "; ".join(account(one)),
            *(one.figure(*key) for key in figures),
        ]
        for one in cohort.patients
    ]
    return Sheet(columns, rows)


def statistics_sheet(cohort: Cohort) -> Sheet:
    columns = {
        "analysis": "Analysis, or the unvalidated consensus",
        "measure": "What is tested or described",
        "test": "permutation, rank-sum, signed-rank, anova or descriptive",
        "unit": "What n counts. Only patients are independent; the other units give the papers' pooled tests",
        "n": "Units with a value",
        "effect": "See effect_is",
        "p": "Two-sided",
        "p_corrected": "Within the test's family, by Holm's or, where the paper does so, Bonferroni's method",
        "p_one_sided": "For an effect above chance",
        "ci_low": "Lower end of the 95 % percentile bootstrap interval over patients, unless the note names another",
        "ci_high": "Its upper end",
        "chance": "The effect that chance would give",
        "effect_is": "The meaning of effect",
        "note": "Group sizes, or what is missing",
    }
    return Sheet(columns, [[name, *(getattr(row, one.name) for one in fields(row))] for name, row in cohort.statistics])
