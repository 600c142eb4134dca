"""The cohort: who enters which comparison, and the statistics over them."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bids_ictohub import analyses
from bids_ictohub.analyses.evaluating import GroupResult, Summary
from bids_ictohub.analyses.record import BASELINE, CONSENSUSES, FAMILIES, OWN, Analysis
from bids_ictohub.analyses.registry import BUILT_IN
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.evaluation.baselines import BASELINES, DENSITY
from bids_ictohub.evaluation.comparisons import Comparison, compare
from bids_ictohub.evaluation.headline import headline_statistics
from bids_ictohub.evaluation.member import Member
from bids_ictohub.evaluation.notes import outdated_note
from bids_ictohub.evaluation.outcome_models import Model, outcome_models
from bids_ictohub.notes import Note, Severity, grouped, warning
from bids_ictohub.revisions import corrections_since
from bids_ictohub.settings import Settings
from bids_ictohub.statistics.inference import Statistic, describe
from bids_ictohub.statistics.settings import EvaluationSettings
from bids_ictohub.statistics.shift import shift_test
from bids_ictohub.wording import listed

BOTH_BASELINES = f"{analyses.AMPLITUDE} and {DENSITY}"


@dataclass
class Cohort:
    members: list[Member]
    settings: Settings
    # The record, the settings and the oldest revision under which each analysis is pooled.
    records: dict[str, Analysis[Any]] = field(default_factory=dict)
    pooled: dict[str, Settings] = field(default_factory=dict)
    revisions: dict[str, int] = field(default_factory=dict)
    results: dict[str, GroupResult] = field(default_factory=dict)
    statistics: list[tuple[str, Statistic]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def summaries(self, score: str) -> list[Summary[Any]]:
        having = ((member.summaries[score], member.centre) for member in self.members if score in member.summaries)
        return [replace(summary, centre=centre) if centre else summary for summary, centre in having]

    @cached_property
    def families(self) -> dict[str, list[str]]:
        """The scores that are corrected together, once pooling is done. Families without a score are left out."""
        families: dict[str, list[str]] = {}
        for family in FAMILIES:
            records = [record for record in self.records.values() if record.family == family]
            families[family] = [*(one.name for one in records), *(one.consensus for one in records if one.consensus)]
        families[BASELINE] += [name for name in BASELINES if self.summaries(name)]
        families[OWN] += [name for member in self.members for name in member.given]
        return {family: list(dict.fromkeys(names)) for family, names in families.items() if names}

    @property
    def scores(self) -> list[str]:
        return [name for names in self.families.values() for name in names]

    def is_shown(self, score: str) -> bool:
        """The tables keep the rows of a consensus that no patient has, as with a single method. The page does not."""
        return score not in CONSENSUSES or any(score in member.ranking for member in self.members)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return compare(self.members, self.families, self.settings.evaluation.compare_with)

    @cached_property
    def models(self) -> list[Model]:
        return outcome_models(self.members, self.families, self.settings.evaluation)

    def rows(self, measure: str) -> dict[str, Statistic]:
        """One measure's statistics, by score."""
        return {name: row for name, row in self.statistics if row.measure == measure}

    def adjustment(self, score: str) -> str:
        """Finishes the sentence "Its AUCs are adjusted for …"."""
        each = [member.adjusted_for.get(score, []) for member in self.members if score in member.ranking]
        counts = Counter(DENSITY if name == DENSITY else analyses.AMPLITUDE for own in each for name in own)
        words = [
            name + f" (in {count} of {len(each)} patients)" * (count < len(each)) for name, count in counts.items()
        ]
        return " and ".join(sorted(words)) + " alone" * (len(words) == 1) if words else "nothing"

    @property
    def who_is_compared(self) -> str:
        outcomes = [member.seizure_free for member in self.members if not member.standing]
        free, others = outcomes.count(True), outcomes.count(False)
        if free and others:
            return f"{len(outcomes)} enter the comparison of outcomes: {free} seizure-free, {others} not."
        if not outcomes:
            return "The outcomes cannot be compared, as no patient has both a known resection and an outcome."
        return (
            f"The outcomes cannot be compared: of {len(outcomes)} with a known resection and outcome, "
            f"{'all are' if free else 'none is'} seizure-free."
        )

    @property
    def outdated(self) -> list[str]:
        """The scores that rest on results from before a correction."""
        names = [
            name for name, revision in self.revisions.items() if corrections_since(revision, self.records[name].method)
        ]
        return [*names, *filter(None, dict.fromkeys(self.records[name].consensus for name in names))]


def evaluate_cohort(members: list[Member], settings: Settings, notes: list[Note]) -> Cohort:
    cohort = Cohort(members, settings, notes=list(notes))
    for name in BUILT_IN.extended(marker for member in members for marker in member.registry.added):
        _pool(cohort, name)
    _note_differences(cohort)
    for names in cohort.families.values():
        cohort.statistics += headline_statistics({name: cohort.summaries(name) for name in names})
    _name_adjustments(cohort)
    for pair in dict.fromkeys(pair for member in members for pair in member.agreement):
        values = (member.agreement.get(pair, math.nan) for member in members if set(pair) <= member.summaries.keys())
        row = describe(f"agreement_with_{pair[1]}", "patient", values, "mean rank correlation", 0)
        cohort.statistics.append((pair[0], row))
    for pair in dict.fromkeys(pair for member in members for pair in member.concords):
        shifts = (member.concords[pair].shifts for member in members if pair in member.concords and member.is_pooled)
        cohort.statistics.append((pair[0], shift_test(f"agreement_with_{pair[1]}", shifts, "mean rank correlation")))
    for name, own in cohort.pooled.items():
        result = cohort.results[name] = cohort.records[name].evaluation.group(cohort.summaries(name), own.of(name))
        cohort.statistics += [(name, row) for row in result.statistics]
        cohort.notes += [replace(note, analyses=(name,)) for note in result.notes]
    cohort.notes = grouped(cohort.notes)
    return cohort


def _name_adjustments(cohort: Cohort) -> None:
    """An AUC that is not adjusted for both baselines in everyone must not read as if it were."""
    words = {name: cohort.adjustment(name) for name in cohort.scores if name not in BASELINES}
    for at, (name, row) in enumerate(cohort.statistics):
        if row.measure.endswith("_adjusted") and row.n and words.get(name, BOTH_BASELINES) != BOTH_BASELINES:
            meaning = f"{row.effect_is.partition(', adjusted')[0]}, adjusted for {words[name]}"
            cohort.statistics[at] = (name, replace(row, effect_is=meaning))


def _pool(cohort: Cohort, name: str) -> None:
    """Keep the patients with the newest results and, of those, the most common settings. Say who is left out."""
    having = [member for member in cohort.members if name in member.summaries and name in member.revisions]
    if not having:
        return
    analysis = having[0].registry[name]
    tabled = [member for member in cohort.members if name in member.given]
    having = _without(cohort, name, having, tabled, "it comes from a table, and the others' from a marker")
    steps = (name, *analysis.requires, *analysis.compared_with)
    faults = {
        member.id: sum(
            len(corrections_since(member.revisions[step], member.registry[step].method))
            for step in steps
            if step in member.revisions
        )
        for member in having
    }
    older = [member for member in having if faults[member.id] > min(faults.values())]
    having = _without(cohort, name, having, older, "outdated, while the rest are newer")
    shared = ("signals", "interictal") if analysis.is_interictal else ("signals",)
    keys = {
        one.id: fingerprint(*map(_settings(one).of, (*steps, *shared)), one.registry[name].code)
        if one.registry[name].method == analysis.method
        else one.registry[name].method
        for one in having
    }
    common = Counter(keys.values()).most_common(1)[0][0]
    differing = [member for member in having if keys[member.id] != common]
    having = _without(
        cohort,
        name,
        having,
        differing,
        f"computed with other settings{' or code' if analysis.code else ''} than the rest",
    )

    cohort.records[name], cohort.pooled[name] = having[0].registry[name], _settings(having[0])
    cohort.revisions[name] = min(member.revisions[name] for member in having)
    notes = [outdated_note(fault) for fault in corrections_since(cohort.revisions[name], analysis.method)]
    if len({code for member in having for code in member.codes[name]}) > 1:
        text = "The results come from different versions of the code. Run the participant level again."
        notes.append(warning("mixed-code", text))
    cohort.notes += [replace(note, analyses=(name,)) for note in notes]


def _settings(member: Member) -> Settings:
    assert member.settings is not None
    return member.settings


def _without(cohort: Cohort, name: str, having: list[Member], leaving: list[Member], reason: str) -> list[Member]:
    for member in leaving:
        text = f"Left out, as {reason}. Run the participant level again."
        cohort.notes.append(Note("not-pooled", Severity.WARNING, text, (member.id,), (name,)))
        # The user's markers have no part in the comparison of seizures, interictal signal and stimulation.
        member.is_pooled &= name not in BUILT_IN
        for score in filter(None, (name, BUILT_IN.consensus_of(name))):
            member.summaries.pop(score, None)
            member.left_out[score] = reason
    return [member for member in having if name in member.summaries]


def _note_differences(cohort: Cohort) -> None:
    references = cohort.settings.evaluation.compare_with
    if references != EvaluationSettings().compare_with and (unknown := set(references).difference(cohort.scores)):
        text = f"`compare_with` names no score of this cohort. Choose among {listed(cohort.scores, 20)}."
        cohort.notes.append(warning("no-reference", text, *sorted(unknown)))
    analysed = [member for member in cohort.members if member.scores]
    for baseline in (analyses.AMPLITUDE, DENSITY):
        lacking = [member.id for member in analysed if baseline not in member.baselines]
        if lacking:
            text = f"There is no {baseline} baseline, so the AUCs are not adjusted for {baseline}."
            cohort.notes.append(warning("no-baseline", text, *(lacking if len(lacking) < len(analysed) else ())))
    for member in analysed:
        if missing := [
            name
            for name in cohort.pooled
            if name not in member.codes and cohort.records[name].consensus in member.summaries
        ]:
            member.left_out |= dict.fromkeys(missing, "not run")
            text = "Some analyses were not run, so the consensus rests on other methods."
            cohort.notes.append(warning("partly-run", text, member.id))
    for name in (name for name, record in cohort.records.items() if record.family == OWN):
        if lacking := [member.id for member in analysed if name not in (*member.codes, *member.given)]:
            text = "It was not run for them. Run the participant level with its --plugin."
            cohort.notes.append(Note("partly-run", Severity.WARNING, text, tuple(lacking), (name,)))
    for section in ("dataset", "limits", "anatomy", *analyses.SHARED_STEPS):
        if len({fingerprint(_settings(member).of(section)) for member in analysed}) > 1:
            text = f"The participants' settings under [{section}] differ; see their provenance files."
            cohort.notes.append(warning("mixed-settings", text))
