"""The cohort: who enters which comparison, and the statistics over them."""

import math
from collections import Counter
from dataclasses import dataclass, field

from bids_ictohub import analyses
from bids_ictohub.analyses.protocol import GroupResult, Member, outcome_groups
from bids_ictohub.analyses.scores import CONSENSUS
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.reports.patient import Patient
from bids_ictohub.settings import Settings
from bids_ictohub.statistics.inference import Statistic, against_chance, by_outcome, describe, holm
from bids_ictohub.statistics.ranks import mean
from bids_ictohub.wording import listed


@dataclass
class Cohort:
    patients: list[Patient]
    settings: Settings
    # The settings under which each analysis is pooled.
    pooled: dict[str, Settings] = field(default_factory=dict)
    results: dict[str, GroupResult] = field(default_factory=dict)
    statistics: list[tuple[str, Statistic]] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def members(self, name: str) -> list[Member]:
        return [Member(one.id, one.seizure_free, one.summaries[name]) for one in self.patients if name in one.summaries]

    @property
    def scores(self) -> list[str]:
        return [*self.pooled, CONSENSUS] if self.pooled else []


def analyse(patients: list[Patient], settings: Settings, cautions: list[str]) -> Cohort:
    cohort = Cohort(patients, settings, cautions=list(cautions))
    for name in analyses.NAMES:
        _pool(cohort, name)
    for patient in (one for one in patients if one.summaries):
        patient.left_out |= {
            name: "not run" for name in cohort.pooled if name not in (*patient.summaries, *patient.left_out)
        }
    if partial := [one.id for one in patients if "not run" in one.left_out.values()]:
        cohort.cautions.append(
            f"Some analyses were not run for {listed(partial, 8)}, so their consensus rests on other methods."
        )
    for section in ("dataset", "limits", "anatomy"):
        if len({fingerprint(one.settings.of(section)) for one in patients if one.settings and one.summaries}) > 1:
            cohort.cautions.append(f"The participants' settings under [{section}] differ; see their provenance files.")
    cohort.statistics = headline_statistics({name: cohort.members(name) for name in cohort.scores})
    for pair in dict.fromkeys(pair for one in patients for pair in one.agreement):
        values = (one.agreement.get(pair, math.nan) for one in patients if set(pair) <= one.summaries.keys())
        cohort.statistics.append(
            (pair[0], describe(f"agreement_with_{pair[1]}", "patient", values, "mean rank correlation", 0))
        )
    for name, own in cohort.pooled.items():
        cohort.results[name] = analyses.load(name).group(cohort.members(name), own.of(name))
        cohort.statistics += [(name, row) for row in cohort.results[name].statistics]
    return cohort


def _pool(cohort: Cohort, name: str) -> None:
    """Keep the patients with the most common settings of this analysis, and say who is left out."""
    having = [
        (one, one.settings, fingerprint(*map(one.settings.of, (name, "signals", *analyses.load(name).depends_on))))
        for one in cohort.patients
        if one.settings and name in one.summaries
    ]
    if not having:
        return
    common = Counter(key for _, _, key in having).most_common(1)[0][0]
    cohort.pooled[name] = next(settings for _, settings, key in having if key == common)
    if others := [one for one, _, key in having if key != common]:
        cohort.cautions.append(
            f"{name}: left out, because computed with other settings than the rest: "
            f"{listed(one.id for one in others)}. Run them again."
        )
    for patient in others:
        for score in (name, CONSENSUS):
            patient.summaries.pop(score, None)
            patient.left_out[score] = "computed with other settings than the rest"
    if len({code for one, _, key in having if key == common for code in one.codes[name]}) > 1:
        cohort.cautions.append(
            f"{name}: the results come from different versions of the code. Run the participant level again."
        )


def headline_statistics(members: dict[str, list[Member]]) -> list[tuple[str, Statistic]]:
    """Tests with the patient as the unit, each corrected by Holm's method over the scores."""
    families = [
        [
            by_outcome("resection_auc_by_outcome", *outcome_groups(own, "auc_resected"), ranked=True, chance=0.5)
            for own in members.values()
        ],
        *(
            [against_chance(figure, (one.figure(figure) for one in own), "mean AUC", 0.5) for own in members.values()]
            for figure in ("auc_soz", "auc_resected")
        ),
    ]
    rows = [item for family in families for item in zip(members, holm(family), strict=True)]
    for name, own in members.items():
        rows += [
            (
                name,
                describe(
                    "stability",
                    "patient",
                    (one.figure("stability") for one in own),
                    "mean rank correlation between seizures",
                    0,
                ),
            )
        ] * (name != CONSENSUS)
        for zone in ("in_soz", "resected"):
            chance = mean(one.figure(f"chance_{zone}") for one in own)
            rows.append(
                (
                    name,
                    describe(
                        f"top_{zone}",
                        "patient",
                        (one.figure(f"top_{zone}") for one in own),
                        "share of the highest tenth of contacts",
                        chance,
                    ),
                )
            )
    return rows
