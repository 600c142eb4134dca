"""How often the tests reject in simulated cohorts with no true effect. Run `python -m benchmarks.null_cohorts`.

Each of 16 patients has 20 to 80 contacts, a contiguous resection, and seven scores that are smooth along the
contacts and correlated with each other, but unrelated to the resection and the outcome.
"""

from collections import defaultdict

import numpy as np
from scipy import ndimage

from bids_ictohub import analyses
from bids_ictohub.analyses.evaluating import Figure, Summary
from bids_ictohub.dataset.records import Contact
from bids_ictohub.evaluation.headline import headline_statistics
from bids_ictohub.evaluation.scores import Scores
from bids_ictohub.statistics.inference import holm, rank_sum


def null_patient(rng):
    count = rng.integers(20, 81)
    resected = np.roll(np.arange(count) < rng.integers(4, count // 2), rng.integers(count))
    contacts = [Contact(str(at), soz=bool(flag), resected=bool(flag)) for at, flag in enumerate(resected)]
    fields = ndimage.gaussian_filter1d(rng.standard_normal((8, 1, count)), 3, mode="wrap")
    return Scores("", contacts, dict(zip(analyses.NAMES, fields[0] + fields[1:], strict=True)))


def rejection_rates(cohorts, patients=16):
    """By test: the share of p below 0.05, and the share of cohorts with any corrected p below 0.05."""
    rng, single, family = np.random.default_rng(0), defaultdict(list), defaultdict(list)
    for _ in range(cohorts):
        cohort, members = [null_patient(rng) for _ in range(patients)], defaultdict(list)
        for scores, free in zip(cohort, rng.permutation(patients) < 9, strict=True):
            for name, figures in scores.evaluation.items():
                members[name].append(
                    Summary({key: Figure(value, "") for key, value in figures.items()}, None, "", bool(free))
                )
        rows = [row for _, row in headline_statistics(members)]
        values, flags = np.hstack([(one.values["ste"], one.flags("resected")) for one in cohort])
        rows += holm([rank_sum("pooled contacts", "contact", values[flags == 1], values[flags == 0], "")])
        for measure in ("resection_auc_by_outcome", "auc_resected", "pooled contacts"):
            single[measure] += [row.p < 0.05 for row in rows if row.measure == measure]
            family[measure].append(any(row.p_corrected < 0.05 for row in rows if row.measure == measure))
    return {measure: (np.mean(single[measure]), np.mean(family[measure])) for measure in single}


if __name__ == "__main__":
    for measure, (single, family) in rejection_rates(1000).items():
        print(f"{measure:28} {single:.1%} of tests, {family:.1%} of cohorts after Holm")
