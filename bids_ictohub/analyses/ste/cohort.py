"""The group results of Zubler et al. 2014."""

from itertools import combinations

import numpy as np

from bids_ictohub.analyses.evaluating import Finding, GroupResult, Summary, outcome_groups
from bids_ictohub.analyses.ste.compute import BINS, ICTAL_BINS, KINDS
from bids_ictohub.analyses.ste.patient import DEFINITIONS, SeizureHubs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.notes import warning
from bids_ictohub.statistics.inference import (
    Statistic,
    against_chance,
    anova,
    bonferroni,
    by_outcome,
    describe,
    holm,
    rank_sum,
)
from bids_ictohub.statistics.ranks import column_means, known, mean
from bids_ictohub.wording import percent, shown


def group(patients: list[Summary[list[SeizureHubs]]], settings: Settings) -> GroupResult:
    seizures = [seizure for patient in patients for seizure in patient.details]
    rows = _resection(patients)
    rows += _timing([patient.details for patient in patients], with_quiet_margins(seizures), settings)
    rows += _agreement(seizures)
    for kind in KINDS:
        rows += _course_tests(kind, binned_courses(patients, kind, settings))
    for name in patients[0].figures:
        if name.endswith(("_distance", "_distinct_hubs", "_distinct_leads")):
            rows.append(describe(name, "patient", (patient.figure(name) for patient in patients)))
    notes = []
    if cut := sum(seizure.cut_short for seizure in seizures):
        text = (
            f"{cut} of {len(seizures)} seizures are cut by the end of their file or by a gap, so their ictal bins "
            "cover only the recorded part."
        )
        notes.append(warning("cut-seizures", text))
    return GroupResult(rows, _findings(patients, {row.measure: row for row in rows}), notes)


def with_quiet_margins(seizures: list[SeizureHubs]) -> list[SeizureHubs]:
    """Those below the 75th percentile of interictal activity."""
    activity = known(seizure.activity for seizure in seizures)
    return [seizure for seizure in seizures if len(activity) and seizure.activity < np.percentile(activity, 75)]


def binned_courses(patients: list[Summary[list[SeizureHubs]]], kind: str, settings: Settings) -> list[Array]:
    """Per patient, `[seizure, the hub or all channels, bin]` of the seizures that are long enough."""
    courses = []
    for patient in patients:
        long = [seizure for seizure in patient.details if seizure.duration >= settings.shortest_for_course]
        courses.append(
            np.reshape([seizure.courses[kind] for seizure in long if kind in seizure.courses], (-1, 2, BINS))
        )
    return courses


def _resection(patients: list[Summary[list[SeizureHubs]]]) -> list[Statistic]:
    def test(name: str, zone: str) -> Statistic:
        """Under chance, the groups differ by as much as their resections do in size."""
        free, others = outcome_groups(patients, f"channels_{zone}")
        return by_outcome(
            f"{name}_{zone}", *outcome_groups(patients, f"{name}_{zone}"), chance=mean(free) - mean(others)
        )

    main = [f"{kind}_hub" for kind in KINDS]
    rows = holm(test(name, zone) for name in main for zone in ("resected", "resected_or_adjacent"))
    rows += holm(test(name, "resected") for name in DEFINITIONS if name not in main)
    excess = {
        name: (
            np.subtract(*pair)
            for pair in zip(
                outcome_groups(patients, f"{name}_resected"), outcome_groups(patients, "channels_resected"), strict=True
            )
        )
        for name in main
    }
    rows += holm(by_outcome(f"{name}_resected_above_chance", *groups, chance=0) for name, groups in excess.items())
    for name in main:
        for title, shares, chances in zip(
            ("seizure_free", "others"),
            outcome_groups(patients, f"{name}_resected"),
            outcome_groups(patients, "channels_resected"),
            strict=True,
        ):
            rows.append(
                describe(f"{name}_resected_{title}", "patient", shares, "mean share of seizures", mean(chances))
            )
    return rows


def _timing(patients: list[list[SeizureHubs]], quiet: list[SeizureHubs], settings: Settings) -> list[Statistic]:
    rows = []
    for kind in KINDS:
        bins = [np.array([one.bins[kind] for one in patient if kind in one.bins]) for patient in patients]
        rows.append(
            describe(f"{kind}_hub_ictal", "seizure", (number in ICTAL_BINS for number in np.concatenate(bins)), "share")
        )
        rows.append(
            describe(
                f"{kind}_hub_ictal_quiet",
                "seizure",
                (one.bins[kind] in ICTAL_BINS for one in quiet if kind in one.bins),
                "share, below the 75th percentile of interictal activity",
            )
        )
        enough = [own for own in bins if len(own) >= settings.seizures_for_anova]
        rows.append(
            anova(
                f"{kind}_hub_bin",
                "seizure",
                enough,
                f"patients with {settings.seizures_for_anova} or more seizures",
            )
        )
    return rows


def _agreement(seizures: list[SeizureHubs]) -> list[Statistic]:
    rows, chance = [], mean(1 / seizure.channel_count for seizure in seizures)
    for a, b in combinations(KINDS, 2):
        both = [one for one in seizures if {a, b} <= one.channels.keys()]
        channels, times = (
            [one.channels[a] == one.channels[b] for one in both],
            [one.windows[a] == one.windows[b] for one in both],
        )
        rows.append(describe(f"{a}_{b}_hub_agreement", "seizure", channels, "share with the same channel", chance))
        rows.append(describe(f"{a}_{b}_hub_time_agreement", "seizure", times, "share with the same window"))
    return rows


def _course_tests(kind: str, by_patient: list[Array]) -> list[Statistic]:
    hub, everyone = np.moveaxis(np.concatenate(by_patient), 1, 0)
    rows = []
    for name, values in ((f"{kind}_hub", hub), (f"{kind}_all", everyone)):
        rows += bonferroni(
            rank_sum(
                f"{name}_bin{at + 1:02}_vs_bin01",
                "seizure",
                values[:, at],
                values[:, 0],
                "this bin above the first",
            )
            for at in range(1, BINS)
        )
    rows += bonferroni(
        rank_sum(
            f"{kind}_hub_vs_all_bin{at + 1:02}",
            "seizure",
            hub[:, at],
            everyone[:, at],
            "hub above the mean channel",
        )
        for at in range(BINS)
    )
    means = [column_means(patient) for patient in by_patient]
    for side, name in enumerate(("hub", "all")):
        rises = (mean(own[side, 2:12]) - mean(own[side, :2]) for own in means)
        rows.append(
            against_chance(f"{kind}_{name}_ictal_rise", rises, "ictal less pre-ictal strength, over the hub's peak")
        )
    return rows


def _findings(patients: list[Summary[list[SeizureHubs]]], rows: dict[str, Statistic]) -> list[Finding]:
    findings = []
    for kind, published in (
        ("out", "49 % of seizures in seizure-free patients and 10 % in the others (p = 0.011; 13 patients)"),
        ("total", "50 % against 16 % (p = 0.038)"),
    ):
        free, others, test = (rows[f"{kind}_hub_resected{end}"] for end in ("_seizure_free", "_others", ""))
        here = (
            f"{percent(free.effect)} (chance {percent(free.chance)}) against {percent(others.effect)} (chance "
            f"{percent(others.chance)}); p = {shown(test.p)}"
        )
        findings.append(
            Finding(
                f"The {kind}-hub was resected in {published}.",
                here if np.isfinite(test.p) else f"Not testable: {test.note}",
                test.n,
            )
        )
    ictal = rows["total_hub_ictal"]
    published = "The total hub fell inside the seizure in 77 % of 198 seizures (27 patients)."
    return [*findings, Finding(published, f"{percent(ictal.effect)} of {ictal.n} seizures", len(patients))]
