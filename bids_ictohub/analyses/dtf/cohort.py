"""The group results of Wilke et al. 2009."""

from itertools import combinations

import numpy as np

from bids_ictohub.analyses.dtf.patient import Shares
from bids_ictohub.analyses.dtf.settings import BANDS, Settings
from bids_ictohub.analyses.evaluating import Finding, GroupResult, Summary
from bids_ictohub.statistics.inference import against_chance, bonferroni, describe, rank_sum
from bids_ictohub.statistics.ranks import known, mean
from bids_ictohub.wording import percent, shown


def group(patients: list[Summary[Shares]], settings: Settings) -> GroupResult:
    pooled = {band: [share for patient in patients for share in patient.details[band]] for band in BANDS}
    by_patient = {
        band: np.array([patient.figure(f"activated_in_soz_{band}") for patient in patients]) for band in BANDS
    }
    chances = np.array([patient.figure("channels_in_soz") for patient in patients])
    pairs = [(f"activated_in_soz_{b}_vs_{a}", b, a) for a, b in combinations(BANDS, 2)]
    rows = [
        describe(f"activated_in_soz_{band}", "seizure", pooled[band], "mean share", mean(chances)) for band in BANDS
    ]
    rows += bonferroni(rank_sum(name, "seizure", pooled[a], pooled[b], f"{a} above {b}") for name, a, b in pairs)
    rows += bonferroni(
        against_chance(name, by_patient[a] - by_patient[b], f"{a} less {b} share") for name, a, b in pairs
    )
    rows += bonferroni(
        against_chance(f"activated_in_soz_{band}_above_chance", by_patient[band] - chances, "share less chance")
        for band in BANDS
    )
    test = next(row for row in rows if (row.measure, row.unit) == ("activated_in_soz_gamma_vs_theta", "patient"))
    here = ", ".join(f"{band} {percent(mean(by_patient[band]))}" for band in BANDS)
    finding = Finding(
        "Beta and gamma sources overlapped the onset zone more than theta sources (p < 0.05; 2 patients).",
        f"{here} (chance {percent(mean(chances))}); gamma against theta, p = {shown(test.p)}"
        if len(known(chances))
        else "Not testable: needs an onset zone",
        len(known(chances)),
    )
    return GroupResult(rows, [finding])
