"""The cohort: who enters which comparison, and the statistics over them."""

import math
from collections import Counter
from dataclasses import dataclass, field, fields

from bids_ictohub import analyses
from bids_ictohub.analyses.protocol import GroupResult, Member, Summary, outcome_groups
from bids_ictohub.analyses.scores import CONSENSUS, EVALUATION
from bids_ictohub.dataset.records import FOUND_IN_SIGNAL, Outcome
from bids_ictohub.derivatives.inventory import OUTCOME, outcome_cells
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.reports.results import ParticipantResults
from bids_ictohub.settings import Settings
from bids_ictohub.statistics.inference import Statistic, against_chance, by_outcome, describe, holm
from bids_ictohub.statistics.ranks import mean
from bids_ictohub.wording import listed


@dataclass
class Patient:
    """What the group keeps of one participant, so that its memory does not grow with their results."""

    id: str
    outcome: Outcome
    settings: Settings | None = None
    seeds: list[int] = field(default_factory=list)
    session: str = ""
    # By analysis, and for the consensus.
    summaries: dict[str, Summary] = field(default_factory=dict)
    agreement: dict[tuple[str, str], float] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    # Why there is nothing at all.
    absent: str = ""
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    # Which optional steps and code versions shaped the results.
    traits: set[str] = field(default_factory=set)
    codes: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, results: ParticipantResults) -> "Patient":
        """The last implantation with results counts, preferably one with a known resection."""
        patient = cls(results.participant.id, results.participant.outcome, results.settings, results.seeds)
        patient.cautions = list(results.participant.cautions)
        if not results.sessions:
            patient.absent = "no iEEG recording"
            return patient
        session = max(
            reversed(results.sessions),
            key=lambda one: (bool(one.cases), bool(one.implantation.flagged("resected"))),
        )
        patient.outcome = results.participant.outcome_after(session.implantation.session)
        patient.session, patient.agreement = session.implantation.session, session.scores.agreement
        patient.notes += [f"only ses-{patient.session} of {len(results.sessions)} sessions counts"] * (
            len(results.sessions) > 1
        )
        for name, figures in session.scores.evaluation.items():
            own = analyses.load(name).summarise(session.cases[name]) if name != CONSENSUS else Summary()
            patient.summaries[name] = Summary(
                {key: (value, EVALUATION[key]) for key, value in figures.items()} | own.figures, own.details
            )
        for name in results.analyses:
            attempts = [one for one in session.attempts if one.analysis == name]
            patient.codes[name] = {one.result.code for one in attempts if not one.reason}
            if name not in session.cases:
                patient.left_out[name] = attempts[0].reason if attempts else f"no {analyses.load(name).needs}"
        if failed := sum(bool(one.result.failure) for one in session.attempts):
            patient.cautions.append(f"{failed} of {len(session.attempts)} tasks failed or are not computed")
        if not session.cases:
            patient.summaries, patient.absent = (
                {},
                f"no result: {listed(dict.fromkeys(patient.left_out.values()), 2)}",
            )
        seizures = [seizure for recording in session.implantation.recordings for seizure in recording.seizures]
        patient.traits |= {"estimated"} if any(one.offset_source in FOUND_IN_SIGNAL for one in seizures) else set()
        patient.traits |= (
            {"masks"} if any(one.resection_distance is not None for one in session.scores.contacts) else set()
        )
        patient.traits |= {"registered"} if any(one.used for one in session.anatomy.alignments) else set()
        return patient

    @property
    def seizure_free(self) -> bool | None:
        return self.outcome.seizure_free if self.outcome.resective else None

    def figure(self, name: str, figure: str) -> float:
        return self.summaries[name].figures[figure][0] if name in self.summaries else math.nan

    @property
    def standing(self) -> str:
        """Why the patient is not in the comparison of outcomes; empty if they are."""
        if self.absent or not self.summaries:
            return self.absent or "analysed with other settings than the rest"
        if not self.outcome.resective:
            return f"no resection ({self.outcome.therapy or 'no surgery'})"
        if self.outcome.seizure_free is None:
            return "outcome unknown"
        return (
            ""
            if any(math.isfinite(self.figure(name, "auc_resected")) for name in self.summaries)
            else "resection unknown, or no scored contact on one side of it"
        )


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


def account(patient: Patient) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in patient.left_out.items() if not patient.absent else ():
        by_reason.setdefault(reason, []).append(name)
    return [
        *filter(None, [patient.standing]),
        *(f"without {listed(names)}: {reason}" for reason, names in by_reason.items()),
        *patient.notes,
        *patient.cautions,
    ]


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
