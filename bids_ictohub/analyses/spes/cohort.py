"""The group results of van Blooijs et al. 2018."""

import numpy as np

from bids_ictohub.analyses.evaluating import Finding, GroupResult, Summary
from bids_ictohub.analyses.spes.network import MEASURES
from bids_ictohub.analyses.spes.patient import Nodes, Samples, tests
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.notes import Note, warning
from bids_ictohub.statistics.inference import Statistic, against_chance, holm
from bids_ictohub.wording import listed, shown

# The suffix of each subgroup's statistics, its title, and the outcomes that it takes.
SUBGROUPS = (
    ("", "all patients", (True, False, None)),
    ("_seizure_free", "seizure-free patients", (True,)),
    ("_not_seizure_free", "patients with seizures", (False,)),
)


def pooled(patients: list[Summary[Nodes]], outcomes: tuple[bool | None, ...]) -> Samples:
    found = {}
    for key in patients[0].details.samples:
        sides = [patient.details.samples[key] for patient in patients if patient.seizure_free in outcomes]
        # A patient with nodes on one side only would add a difference between patients, not zones.
        sides = [(inside, outside) for inside, outside in sides if len(inside) and len(outside)]
        found[key] = (
            np.concatenate([np.empty(0), *(inside for inside, _ in sides)]),
            np.concatenate([np.empty(0), *(outside for _, outside in sides)]),
        )
    return found


def group(patients: list[Summary[Nodes]], settings: Settings) -> GroupResult:
    keys = list(patients[0].details.samples)
    rows = [row for suffix, _, outcomes in SUBGROUPS for row in tests(pooled(patients, outcomes), suffix)]
    rows += holm(
        against_chance(
            f"{measure}_{flag}",
            (patient.figure(f"{measure}_{flag}_auc") for patient in patients),
            "mean AUC, inside above outside",
            0.5,
        )
        for measure, flag in keys
    )
    return GroupResult(rows, _findings(rows), _notes(patients, settings))


def _notes(patients: list[Summary[Nodes]], settings: Settings) -> list[Note]:
    text = f"Under {settings.least_stimulated:.0%} of contacts were stimulated; the paper left such patients out."
    notes = [
        warning("sparse-stimulation", text, patient.participant)
        for patient in patients
        if patient.figure("stimulated") < settings.least_stimulated
    ]
    if len(protocols := sorted({patient.details.protocol for patient in patients})) > 1:
        notes.append(warning("mixed-protocols", f"The patients' protocols have different names: {listed(protocols)}."))
    return notes


def _findings(rows: list[Statistic]) -> list[Finding]:
    found, findings = {(row.measure, row.unit): row for row in rows}, []
    for flag, zone in FLAG_TITLES.items():
        patients = found[f"outdegree_{flag}", "patient"].n
        here = "; ".join(
            f"{measure} AUC {shown(pooled_row.effect)} (pooled p = {shown(pooled_row.p)}, by patient "
            f"{shown(found[f'{measure}_{flag}', 'patient'].p)})"
            for measure in MEASURES
            for pooled_row in [found[f"{measure}_{flag}", "contact"]]
        )
        published = (
            f"In- and outdegree were higher inside the {zone} (pooled p ≤ 0.01); betweenness was not (21 patients)."
        )
        findings.append(
            Finding(published, here if patients else f"Not testable: needs responses and a known {zone}", patients)
        )
    return findings
