"""The cohort's page."""

import math
from urllib.parse import quote

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.analyses.evaluating import outcome_groups
from bids_ictohub.derivatives.folder import report_path
from bids_ictohub.evaluation.cohort import Cohort
from bids_ictohub.evaluation.scores import CONSENSUS, CONSENSUS_CAVEAT
from bids_ictohub.figures.blocks import Block, Card, Cards, Fold, Grid, Link, Picture, Section, Text
from bids_ictohub.figures.canvas import BLUE, ORANGE, panels, picture
from bids_ictohub.figures.groups import strips
from bids_ictohub.reports.methods import methods_blocks
from bids_ictohub.reports.page import render
from bids_ictohub.reports.quality import grave_notes, marked, outdated_banner
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.wording import counted, listed

_DEFINITIONS = {"dataset": "the dataset's own label, else Engel I or ILAE 1–2", "strict": "Engel IA or ILAE 1"}


def group_page(cohort: Cohort) -> str:
    findings = [
        [
            analyses.about_of(name).paper + (" (outdated here)" if name in cohort.outdated else ""),
            one.published,
            one.here,
            one.patients,
        ]
        for name, result in cohort.results.items()
        for one in result.findings
    ]
    sections = [Section("summary", "Summary", _summary(cohort))]
    if findings:
        caption = (
            "Definitions and cohorts differ, and these p values are not corrected; few patients can neither confirm "
            "nor refute a paper."
        )
        sections.append(
            Section(
                "papers",
                "The papers",
                [
                    Grid(
                        "Published findings beside this cohort's",
                        ["paper", "published", "this cohort", "patients"],
                        findings,
                        caption,
                    )
                ],
            )
        )
    sections.append(Section("patients", "Patients", [_patients(cohort)]))
    for name, settings in cohort.pooled.items():
        blocks = analyses.drawing_of(name).group_section(cohort.summaries(name), settings.of(name))
        analysis, own = analyses.about_of(name), [row for owner, row in cohort.statistics if owner == name]
        table = Fold(f"All {len(own)} statistics", [_statistics(own)])
        sections.append(
            Section(
                name,
                marked(name, cohort.outdated),
                [*grave_notes(cohort.notes, name), *blocks, table],
                f"{analysis.title} ({analysis.paper}), {counted(len(cohort.summaries(name)), 'patient')}",
            )
        )
    if cohort.pooled:
        sections.append(Section("methods", "Methods", _methods(cohort)))
    return render(
        "Cohort",
        f"{counted(len(cohort.members), 'participant')} · seizure-free means "
        f"{_DEFINITIONS[cohort.settings.dataset.seizure_free]}",
        sections,
    )


def _rows(cohort: Cohort, measure: str) -> dict[str, Statistic]:
    return {name: row for name, row in cohort.statistics if row.measure == measure}


def _summary(cohort: Cohort) -> list[Block]:
    included = [one for one in cohort.members if not one.standing]
    free = sum(bool(one.seizure_free) for one in included)
    by_outcome, soz = _rows(cohort, "resection_auc_by_outcome"), _rows(cohort, "auc_soz")

    def verdict(question: str, rows: dict[str, Statistic], arrangements: int, lacking: str) -> Card:
        if not any(math.isfinite(row.p) for row in rows.values()):
            return Card(question, "Cannot be tested", [lacking], caution=True)
        if 2 * sum(math.isfinite(row.p) for row in rows.values()) / arrangements >= 0.05:
            return Card(
                question,
                "Too few patients to tell",
                ["No result could reach p < 0.05 after Holm's correction. The effects and intervals are below."],
                caution=True,
            )
        found = [name + " (reversed)" * (row.effect < 0.5) for name, row in rows.items() if row.p_corrected < 0.05]
        return Card(
            question,
            listed(found) or "None, after correction",
            [
                "At p < 0.05 after Holm's correction, with the patient as the unit.",
                *["That is no evidence of absence in a small cohort."] * (not found),
            ],
        )

    cards = [
        Card(
            "Who is compared?",
            f"{len(included)} of {len(cohort.members)} participants",
            [f"{free} seizure-free, {len(included) - free} not.", "Everyone is accounted for under Patients."],
        ),
        verdict(
            "Which scores separate the outcomes?",
            by_outcome,
            math.comb(len(included), free),
            "It needs seizure-free and other patients with a known resection. Give them with --outcome-table and "
            "--contact-table.",
        ),
        verdict(
            "Which scores find the onset zone?",
            soz,
            2 ** max((row.n for row in soz.values()), default=0),
            "It needs two patients with a known onset zone.",
        ),
    ]
    blocks: list[Block] = [Cards(cards), *outdated_banner(cohort.outdated), *grave_notes(cohort.notes)]
    if not cohort.pooled:
        return [*blocks, Text("No participant has a result; the reasons are under Patients.", caution=True)]
    rows = [
        [
            marked(name, cohort.outdated),
            row.n,
            row.effect,
            f"{row.ci_low:.2f}–{row.ci_high:.2f}" if math.isfinite(row.ci_low) else None,
            row.p,
            row.p_corrected,
            soz[name].effect,
            soz[name].p_corrected,
            row.note,
        ]
        for name, row in by_outcome.items()
    ]
    columns = [
        "score",
        "patients",
        "AUC for outcome",
        "95 % interval",
        "p",
        "p, Holm",
        "mean AUC, onset zone",
        "its p, Holm",
        "note",
    ]
    caption = (
        "The AUC for outcome is the chance that a seizure-free patient's resection holds higher scores than another "
        f"patient's; 0.5 is chance. {CONSENSUS_CAVEAT}"
    )
    return [
        *blocks,
        *([_outcome_figure(cohort)] if included else []),
        Grid("Headline scores against the outcome", columns, rows, caption),
    ]


def _outcome_figure(cohort: Cohort) -> Picture:
    figure, (axes,) = panels(1, 3.0, bottom=0.35)
    groups = {
        f"{name} {side}": values
        for name in cohort.scores
        for side, values in enumerate(outcome_groups(cohort.summaries(name), "auc_resected"))
    }
    strips(axes, groups, "AUC, resected against spared", chance=0.5)
    axes.set_xticks(np.arange(len(cohort.scores)) * 2 + 0.5, cohort.scores)
    axes.set_ylim(-0.03, 1.03)
    for colour, label in ((BLUE, "seizure-free (left)"), (ORANGE, "not seizure-free (right)")):
        axes.plot([], [], "o", color=colour, label=label)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)
    return picture(
        figure,
        "Did the resection hold the highest scores?",
        "One dot per patient; a useful score is high in seizure-free patients and low in the others. The dashed line "
        "is chance.",
    )


def _patients(cohort: Cohort) -> Grid:
    rows = [
        [
            Link(one.id, quote(str(report_path(one.id)))) if one.settings else one.id,
            one.outcome.seizure_free,
            not one.standing,
            *(one.figure(CONSENSUS, figure) for figure in ("auc_soz", "auc_resected")),
            "; ".join(filter(None, [*one.account, one.outcome.note])),
        ]
        for one in cohort.members
    ]
    return Grid(
        "",
        [
            "participant",
            "seizure-free",
            "compared",
            "consensus AUC, onset zone",
            "consensus AUC, resection",
            "why not, and notes",
        ],
        rows,
        CONSENSUS_CAVEAT,
    )


def _statistics(rows: list[Statistic]) -> Grid:
    cells = [
        [
            row.measure.replace("_", " "),
            row.test,
            f"{row.n} {row.unit}s",
            row.effect,
            row.chance,
            row.p,
            row.p_corrected,
            "; ".join(filter(None, [row.effect_is, row.note])),
        ]
        for row in rows
    ]
    caption = (
        "Tests over seizures or contacts are the papers' own and treat them as independent; trust those over patients."
    )
    return Grid("", ["measure", "test", "n", "effect", "chance", "p", "p, corrected", "the effect is"], cells, caption)


def _methods(cohort: Cohort) -> list[Block]:
    analysed = [one for one in cohort.members if one.summaries]
    steps = {step for one in analysed for step in one.steps}
    used = {name: settings.of(name) for name, settings in cohort.pooled.items()}
    *texts, citations = methods_blocks(
        next(iter(cohort.pooled.values())),
        used,
        listed(sorted({seed for one in analysed for seed in one.seeds})),
        steps,
    )
    statistics = Text(
        f"Seizure freedom was {_DEFINITIONS[cohort.settings.dataset.seizure_free]}. For each patient and score, the "
        "AUC separating resected from spared contacts was computed. Its power to separate outcomes was given as a "
        "second AUC, with a percentile bootstrap interval (a score interval where groups were tiny or fully "
        "separated) and a two-sided permutation test over patients, corrected by Holm's method over the headline "
        "scores and the consensus."
    )
    return [*texts, statistics, citations]
