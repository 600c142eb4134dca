"""Who is in the cohort: Table 1, and the flow from the participants to each analysis."""

import textwrap
from collections import Counter

from bids_ictohub.evaluation.characteristics import characteristics_table
from bids_ictohub.evaluation.cohort import Cohort
from bids_ictohub.evaluation.flow import Stage, score_stages, stages
from bids_ictohub.figures.blocks import Block, Grid, Picture
from bids_ictohub.figures.canvas import GREY, WIDTH, blank, picture
from bids_ictohub.reports.titles import title_of
from bids_ictohub.wording import counted

_MOST_REASONS, _MOST_SCORES, _LETTERS = 4, 24, 72
# In inches: a line of text, the space between boxes, and the left edges of the trunk, the scores and the reasons.
_LINE, _GAP, _TRUNK, _BRANCH, _REASONS = 0.165, 0.1, 0.1, 0.9, 5.2


def cohort_blocks(cohort: Cohort) -> list[Block]:
    caption = (
        "Participants with a score. Numbers are medians with quartiles, and categories are patients with their share "
        "of the column. Add columns of participants.tsv with --covariates. It is saved as group/cohort.tsv."
    )
    table = characteristics_table(cohort.members).frame
    columns = [name.replace("seizure_", "seizure-").replace("_", " ") for name in table]
    return [Grid("Table 1: the cohort by outcome", columns, table.to_numpy().tolist(), caption), _flow(cohort)]


def _reasons(left_out: Counter[str]) -> list[str]:
    commonest = left_out.most_common(_MOST_REASONS)
    if rest := left_out.total() - sum(count for _, count in commonest):
        commonest.append(("other reasons", rest))
    return [
        line
        for reason, count in commonest
        for line in textwrap.wrap(f"{count} left out: {reason}", _LETTERS, max_lines=2, placeholder=" …")
    ]


def _score_lines(stage: Stage) -> list[str]:
    soz, resected = stage.having("auc_soz"), stage.having("auc_resected")
    outcomes = [patient.seizure_free for patient in resected]
    return [
        f"{textwrap.shorten(title_of(stage.name), 45, placeholder='…')}: n = {len(stage.patients)}",
        f"SOZ {len(soz)}; resection {len(resected)}; outcome {outcomes.count(True)} and {outcomes.count(False)}",
    ][: 1 + bool(stage.patients)]


def _flow(cohort: Cohort) -> Picture:
    everyone, scored, compared = stages(cohort)
    scores, outcomes = list(score_stages(cohort)), [patient.seizure_free for patient in compared.patients]
    by_outcome = f"{outcomes.count(True)} seizure-free, {outcomes.count(False)} not"
    boxes = [
        (_TRUNK, [counted(len(everyone.patients), "participant")], everyone),
        (_TRUNK, [f"{len(scored.patients)} {scored.name}"], scored),
        (_BRANCH, [f"{len(outcomes)} {compared.name}", by_outcome], compared),
        *((_BRANCH, _score_lines(stage), stage) for stage in scores[:_MOST_SCORES]),
    ]
    heights = [_LINE * max(len(lines), len(_reasons(stage.left_out))) + 0.1 for _, lines, stage in boxes]
    figure = blank(height := sum(heights) + _GAP * len(boxes) + 0.45)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0, "lw": 0.8}

    def box(left: float, right: float, middle: float, lines: list[str], colour: str, weight: str) -> None:
        half = _LINE * len(lines) / 2
        axes.fill_between([left, right], middle - half - 0.05, middle + half + 0.05, fc=colour, ec=GREY, lw=0.6)
        for at, line in enumerate(lines):
            level = middle - half + _LINE * (at + 0.55)
            axes.text(left + 0.08, level, line, va="center", weight="normal" if at else weight)

    top, stem, right = 0.1, _TRUNK + 0.35, _REASONS - 0.6
    for (left, lines, stage), own in zip(boxes, heights, strict=True):
        middle = top + own / 2
        box(left, right, middle, lines, "#e3eef6", "bold")
        if stage is scored:
            axes.annotate("", (stem, middle - _LINE / 2 - 0.05), (stem, 0.1 + heights[0]), arrowprops=arrow)
        elif stage is not everyone:
            axes.annotate("", (left, middle), (stem, middle), arrowprops=arrow)
        if stage.left_out:
            box(_REASONS, WIDTH - 0.1, middle, _reasons(stage.left_out), "white", "normal")
            axes.annotate("", (_REASONS, middle), (right, middle), arrowprops=arrow | {"ls": "--"})
        top += own + _GAP + 0.15 * (left == _TRUNK)
    axes.plot([stem, stem], [0.1 + heights[0], middle], color=GREY, lw=0.8, zorder=0)
    caption = (
        "Blue boxes count the patients who enter, and white ones those who are left out on the way. Under each score "
        "stand the patients with a known SOZ, with a known resection, and the seizure-free and the others among those. "
        "The numbers are in group/flow.tsv."
    )
    caption += f" Only the first {_MOST_SCORES} scores are drawn." * (len(scores) > _MOST_SCORES)
    return picture(figure, "From the participants to each analysis", caption)
