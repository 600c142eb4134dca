"""The group results of Courtens et al. 2016."""

from itertools import combinations

import numpy as np

from bids_ictohub.analyses.evaluating import Finding, GroupResult, Summary
from bids_ictohub.analyses.h2.compute import MEASURES, band_name
from bids_ictohub.analyses.h2.patient import REFERENCES, SeizureMatch
from bids_ictohub.analyses.h2.settings import Settings, preictal_bands
from bids_ictohub.statistics.inference import Statistic, against_chance, bonferroni, describe, rank_sum
from bids_ictohub.statistics.ranks import known, mean
from bids_ictohub.wording import hertz, shown


def group(patients: list[Summary[list[SeizureMatch]]], settings: Settings) -> GroupResult:
    everyone: list[list[SeizureMatch]] = [patient.details for patient in patients]
    spiking = [[one for one in patient if one.spiking] for patient in everyone]
    rows = [row for reference in REFERENCES for row in _tests(everyone, reference, "", settings)]
    if any(spiking):
        rows += [row for reference in REFERENCES for row in _tests(spiking, reference, "_spiking", settings)]
    means = {measure: known(patient.figure(f"{measure}_auc_ei") for patient in patients) for measure in MEASURES[:3]}
    here = ", ".join(f"{measure} {shown(mean(values))}" for measure, values in means.items())
    finding = Finding(
        "Pre-ictal out and total strength in 15–40 Hz matched a high Epileptogenicity Index best, and better than in "
        "strength (12 patients).",
        f"Mean AUC in {hertz(settings.headline_band)}: {here}"
        if len(means["total"])
        else "Not testable: needs seizures in which `ei` found a fast discharge",
        len(means["total"]),
    )
    return GroupResult(rows, [finding])


def _tests(patients: list[list[SeizureMatch]], reference: str, subgroup: str, settings: Settings) -> list[Statistic]:
    bands, headline = [band_name(band) for band in preictal_bands(settings)], band_name(settings.headline_band)

    def pooled(measure: str, band: str) -> list[float]:
        return [one.aucs[reference, measure, band] for patient in patients for one in patient]

    def by_patient(measure: str, band: str) -> np.ndarray:
        return np.array([mean(one.aucs[reference, measure, band] for one in patient) for patient in patients])

    end = f"auc_{reference}{subgroup}"
    cells = [(measure, band) for band in bands for measure in MEASURES]
    rows = [
        describe(f"{measure}_{band}_{end}", "seizure", pooled(measure, band), "mean AUC", 0.5)
        for measure, band in cells
    ]
    rows += bonferroni(
        against_chance(f"{measure}_{band}_{end}", by_patient(measure, band), "mean AUC", 0.5) for measure, band in cells
    )
    between_bands = [((measure, a), (measure, b)) for measure in ("out", "total") for a, b in combinations(bands, 2)]
    between_measures = [((a, headline), (b, headline)) for a, b in combinations(MEASURES, 2)]
    for family in (between_bands, between_measures):
        named = [(f"{'_'.join(a)}_vs_{'_'.join(b)}_{end}", a, b) for a, b in family]
        rows += bonferroni(
            rank_sum(name, "seizure", pooled(*a), pooled(*b), "first above second") for name, a, b in named
        )
        rows += bonferroni(
            against_chance(name, by_patient(*a) - by_patient(*b), "first less second AUC") for name, a, b in named
        )
    return rows
