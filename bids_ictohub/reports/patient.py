"""One participant as the group sees them: their figures, and why they are in or out."""

import math
from dataclasses import dataclass, field

from bids_ictohub import analyses
from bids_ictohub.analyses.protocol import Summary
from bids_ictohub.analyses.scores import CONSENSUS, EVALUATION
from bids_ictohub.dataset.records import Outcome
from bids_ictohub.reports.results import ParticipantResults
from bids_ictohub.settings import Settings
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
    steps: set[str] = field(default_factory=set)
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
        patient.steps = session.steps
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
