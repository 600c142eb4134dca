"""The tables behind the cohort's first screen: zones, comparisons, outcome, and each score on its own."""

import math

from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.evaluation.cohort import Cohort
from bids_ictohub.evaluation.headline import BY_OUTCOME
from bids_ictohub.evaluation.hits import ZONES
from bids_ictohub.evaluation.outcome_models import Model
from bids_ictohub.evaluation.verdicts import COMPARED, reading
from bids_ictohub.figures.blocks import Block, Grid, Text
from bids_ictohub.reports.group_figures import comparison_figure, known_zones, model_figure, outcome_figure
from bids_ictohub.reports.titles import title_of
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.wording import percent, shown

_TESTED = ["95 % interval", "p", "p, corrected"]
_FAMILIES = "Holm's correction runs within each family, so corrected p values of two families do not compare."


def _interval(row: Statistic) -> str | None:
    return f"{row.ci_low:z.2f} to {row.ci_high:z.2f}" if math.isfinite(row.ci_low) else None


def _cells(row: Statistic) -> list[object]:
    return [row.effect, _interval(row), row.p, row.p_corrected]


def _adjusted(cohort: Cohort, name: str, row: Statistic) -> list[object]:
    """Without any baseline, it would be the plain figure under another name."""
    taken_out = cohort.adjustment(name)
    return [row.effect, row.p_corrected, taken_out] if row.n and taken_out != "nothing" else [None] * 3


def _by_family(cohort: Cohort) -> list[tuple[str, str, str]]:
    """Each score's name, title and family."""
    outdated = cohort.outdated
    return [
        (name, title_of(name, outdated), family)
        for family, names in cohort.families.items()
        for name in filter(cohort.is_shown, names)
    ]


def overview(cohort: Cohort, flag: str) -> Grid:
    """What summary.tsv holds of one zone."""
    alpha, zone = cohort.settings.evaluation.alpha, ZONES[flag]
    areas, first, top = (cohort.rows(name) for name in (f"auc_{flag}", f"first_{zone}", f"top_{zone}_vs_chance"))
    compared = [one for one in cohort.comparisons if one.zone == flag]
    rows = [
        [
            *(title, areas[name].n, areas[name].effect),
            *(percent(share) for share in (first[name].effect, top[name].effect, top[name].chance)),
            *(COMPARED[reading(one.rows.get(name), alpha)] for one in compared),
        ]
        for name, title, _ in _by_family(cohort)
    ]
    columns = [
        "score",
        "n",
        "AUC",
        "top-ranked contact inside",
        f"{cohort.settings.evaluation.top} inside",
        "by chance",
    ]
    columns += [f"against {title_of(one.other)}" for one in compared]
    caption = "A hub method can be right at the top and still have an AUC of 0.5. All of this is in group/summary.tsv."
    return Grid(f"The {FLAG_TITLES[flag]}, score by score", columns, rows, caption)


def zone_blocks(cohort: Cohort) -> list[Block]:
    blocks: list[Block] = []
    top_words = cohort.settings.evaluation.top
    for flag in known_zones(cohort):
        plain, adjusted = cohort.rows(f"auc_{flag}"), cohort.rows(f"auc_{flag}_adjusted")
        first, top = cohort.rows(f"first_{ZONES[flag]}"), cohort.rows(f"top_{ZONES[flag]}_vs_chance")
        rows = [
            [
                *(title, family, plain[name].n, *_cells(plain[name])),
                *(percent(first[name].effect), first[name].p_corrected),
                *(percent(top[name].effect), top[name].p_corrected, percent(top[name].chance)),
                *_adjusted(cohort, name, adjusted[name]),
            ]
            for name, title, family in _by_family(cohort)
        ]
        columns = [
            *("score", "family", "n", "AUC", *_TESTED, "top-ranked contact inside", "p, corrected"),
            *(f"{top_words} inside", "p, corrected", "by chance", "adjusted AUC", "p, corrected", "adjusted for"),
        ]
        caption = (
            f"Means over patients, with the shift test's p. {_FAMILIES} The adjusted AUC is what remains once the "
            "baselines are taken out."
        )
        blocks.append(Grid(f"Finding the {FLAG_TITLES[flag]}", columns, rows, caption))
    return blocks + _views(cohort)


def _views(cohort: Cohort) -> list[Block]:
    rows = [
        [f"{title_of(name)} and {title_of(row.measure.removeprefix('agreement_with_'))}", row.n, row.effect, row.p]
        for name, row in cohort.statistics
        if row.test == "shift" and row.measure.startswith("agreement_with_")
    ]
    title = "Do ictal, interictal and stimulation data point to the same contacts?"
    caption = "Ictal and interictal are the consensus of those methods. The shift test's p is not corrected."
    return [Grid(title, ["views", "patients", "mean rank correlation", "p"], rows, caption)] if rows else []


def comparison_blocks(cohort: Cohort) -> list[Block]:
    blocks: list[Block] = []
    alpha, outdated = cohort.settings.evaluation.alpha, cohort.outdated
    caption = (
        "Each patient gives the score's AUC less the other's, on the contacts that both score. The mean difference is "
        f"tested by flipping its sign per patient. {_FAMILIES} Choose other references with compare_with under "
        "[evaluation]."
    )
    for flag, zone in FLAG_TITLES.items():
        compared = [one for one in cohort.comparisons if one.zone == flag]
        rows = [
            [
                title_of(name, outdated),
                title_of(one.other, outdated),
                row.n,
                *_cells(row),
                COMPARED[reading(row, alpha)],
            ]
            for one in compared
            for name, row in one.rows.items()
        ]
        if rows:
            columns = ["score", "against", "n", "difference in AUC", *_TESTED, "the score is"]
            blocks += [
                comparison_figure(cohort, compared),
                Grid(f"Paired tests for the {zone}", columns, rows, caption),
            ]
    return blocks


def outcome_blocks(cohort: Cohort) -> list[Block]:
    outcomes = {member.seizure_free for member in cohort.members if not member.standing}
    if len(outcomes) < 2:
        return [Text(cohort.who_is_compared, caution=True), outcome_figure(cohort)] if outcomes else []
    plain, adjusted = cohort.rows(BY_OUTCOME), cohort.rows(f"{BY_OUTCOME}_adjusted")
    rows = [
        [title, family, plain[name].n, *_cells(plain[name]), *_adjusted(cohort, name, adjusted[name]), plain[name].note]
        for name, title, family in _by_family(cohort)
    ]
    columns = ["score", "family", "n", "AUC for outcome", *_TESTED]
    columns += ["of the adjusted AUC", "p, corrected", "adjusted for", "note"]
    caption = (
        "The AUC for outcome is the probability that a seizure-free patient's resection holds higher scores than "
        f"another patient's; 0.5 is chance. The test permutes the outcomes. {_FAMILIES}"
    )
    scores = Grid("Scores against the outcome", columns, rows, caption)
    return [outcome_figure(cohort), *_models(cohort), scores, *_by_kind(cohort)]


def model_words(cohort: Cohort, model: Model) -> str:
    """Columns can hold information, and yet cost a small cohort's model more than they bring."""
    earlier = [one.row.effect for one in cohort.models[: cohort.models.index(model)] if one.is_fitted]
    before, row = (earlier or [0.5])[-1], model.row
    words = "better" if row.effect > before else "informative, but no better"
    words = words if row.p < cohort.settings.evaluation.alpha else "no clear gain"
    return f"{words} (AUC {row.effect:.2f} against {before:.2f}, p = {shown(row.p)})"


def _models(cohort: Cohort) -> list[Block]:
    if not any(model.is_fitted for model in cohort.models):
        return [Text(f"No model of the outcome was fitted. It {cohort.models[0].row.note}.", caution=True)]
    rows = [
        [
            *(model.row.measure, model.account(title_of), model.row.n, *_cells(model.row)[:3]),
            model_words(cohort, model) if model.is_fitted else None,
        ]
        for model in cohort.models
    ]
    columns = ["model", "predictors", "n", "cross-validated AUC", *_TESTED[:2], "against the one before, or chance"]
    caption = "Each model has the predictors of the one before it. The three p values are one-sided and not corrected."
    caption += " The intervals are approximate, and somewhat too narrow near chance: go by p."
    blocks: list[Block] = [model_figure(cohort), Grid("The three models", columns, rows, caption)]
    if not any(member.covariates for member in cohort.members):
        text = "The clinical model has no covariates. Name columns of participants.tsv, such as age, with --covariates."
        blocks.append(Text(text, caution=True))
    return blocks


def kind_measures(cohort: Cohort) -> list[str]:
    measures = dict.fromkeys(row.measure for _, row in cohort.statistics if row.measure.startswith(f"{BY_OUTCOME}_"))
    return [measure for measure in measures if measure != f"{BY_OUTCOME}_adjusted"]


def _by_kind(cohort: Cohort) -> list[Block]:
    by_measure = {measure: cohort.rows(measure) for measure in kind_measures(cohort)}
    if not by_measure:
        return []

    def cell(row: Statistic | None) -> str | None:
        return f"{row.effect:.2f} (p {shown(row.p_corrected)}, n {row.n})" if row and math.isfinite(row.p) else None

    titles = [measure.removeprefix(f"{BY_OUTCOME}_").replace("_", " ") for measure in by_measure]
    rows = [[title, *(cell(own.get(name)) for own in by_measure.values())] for name, title, _ in _by_family(cohort)]
    caption = (
        "Therapies and implant types differ in outcome, so a score can seem to predict the outcome merely by "
        "distinguishing them. The columns headed “within” compare each patient only with others who had the same "
        "therapy or implant type. Each p is corrected."
    )
    return [Grid("AUC for outcome in a mixed cohort", ["score", *titles], rows, caption)]


def score_grid(cohort: Cohort, name: str) -> Block:
    """One score's main results, as the answers to questions."""
    own, thresholds = (
        {row.measure: row for owner, row in cohort.statistics if owner == name},
        cohort.settings.evaluation,
    )
    asked = []
    for flag, zone in FLAG_TITLES.items():
        asked += [
            (f"AUC for the {zone}", own[f"auc_{flag}"], False),
            (f"Share of patients whose top-ranked contact lies in the {zone}", own[f"first_{ZONES[flag]}"], False),
            (f"Share of the {thresholds.top} of contacts in the {zone}", own[f"top_{ZONES[flag]}_vs_chance"], False),
        ]
        if (taken_out := cohort.adjustment(name)) != "nothing":
            asked.append((f"AUC for the {zone}, adjusted for {taken_out}", own[f"auc_{flag}_adjusted"], False))
        asked += [
            (f"AUC for the {zone}, less that of {title_of(one.other)}", one.rows[name], True)
            for one in cohort.comparisons
            if one.zone == flag and name in one.rows
        ]
    asked.append(("AUC for seizure freedom, by how high the resected contacts score", own[BY_OUTCOME], False))
    rows = [
        [words, row.n, round(row.chance, 2), *_cells(row), COMPARED[said] if is_paired else said]
        for words, row, is_paired in asked
        if math.isfinite(row.effect)
        for said in [reading(row, thresholds.alpha)]
    ]
    if not rows:
        return Text("This score cannot be evaluated: no patient in whom it ranks the contacts has a known zone.")
    caption = "Shift tests for the zones, sign-flip tests for the differences, and a permutation test for the outcome."
    return Grid("How this score does", ["measure", "n", "chance", "value", *_TESTED, "reading"], rows, caption)
