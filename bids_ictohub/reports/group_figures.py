"""The cohort's forest plots, in which each patient is a dot. See scripts/widgets/forest.js."""

import math
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

import numpy as np

from bids_ictohub.analyses.record import BASELINE, INTERICTAL, METHODS, OWN
from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.derivatives.folder import report_path
from bids_ictohub.evaluation.baselines import DENSITY
from bids_ictohub.evaluation.cohort import Cohort
from bids_ictohub.evaluation.comparisons import Comparison
from bids_ictohub.evaluation.headline import BY_OUTCOME
from bids_ictohub.evaluation.hits import ZONES
from bids_ictohub.evaluation.member import Member
from bids_ictohub.figures.blocks import Widget
from bids_ictohub.figures.canvas import BLUE, GREY, RED
from bids_ictohub.figures.channels import numbers
from bids_ictohub.figures.groups import p_words
from bids_ictohub.reports.titles import title_of
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.statistics.ranks import known
from bids_ictohub.wording import counted, percent

# Figures show at most so many of the user's own scores, and of the scores compared with; the tables have all.
_MOST_OWN, _MOST_PANELS = 6, 5
_OUTCOMES = {True: "seizure-free", False: "not seizure-free", None: ""}
_UNTESTED = Statistic("", "", "patient", 0)
Panel = dict[str, Any]


def page_of(member: Member) -> str | None:
    return quote(str(report_path(member.id))) if member.has_page else None


def known_zones(cohort: Cohort) -> list[str]:
    return [flag for flag in FLAG_TITLES if any(row.n for row in cohort.rows(f"auc_{flag}").values())]


def adjusted_words(cohort: Cohort) -> str:
    baselines = {"density" if name == DENSITY else "amplitude" for name in cohort.families.get(BASELINE, [])}
    return f"adjusted for {' and '.join(sorted(baselines))}{' alone' * (len(baselines) == 1)}"


def forest(cohort: Cohort, score: str = "") -> Widget:
    """Of all scores, or of one, beside the baselines."""
    baselines = cohort.families.get(BASELINE, [])
    names, panels = [*([score] if score else _drawn(cohort)), *baselines], []
    for flag in known_zones(cohort):
        plain, adjusted = cohort.rows(f"auc_{flag}"), cohort.rows(f"auc_{flag}_adjusted")
        layers = [
            _dots(cohort, names, _metric(f"auc_{flag}")) | _look("one patient", GREY, -0.27),
            _means(cohort, [plain[name] for name in names]) | _look("mean, 95 % interval", BLUE, 0.02),
        ]
        if baselines:
            look = _look(adjusted_words(cohort), RED, 0.29, "diamond")
            layers.append(_means(cohort, [adjusted[name] for name in names]) | look)
        first, top = cohort.rows(f"first_{ZONES[flag]}"), cohort.rows(f"top_{ZONES[flag]}_vs_chance")
        notes = [f"n = {plain[one].n} · {percent(first[one].effect)} · {percent(top[one].effect)}" for one in names]
        panels.append(_panel(f"AUC for the {FLAG_TITLES[flag]}", layers, notes))
    caption = (
        f"After n stand how often the top-ranked contact lies in the zone, and how much of the "
        f"{cohort.settings.evaluation.top} does. The p values have Holm's correction. The dashed line is chance"
    )
    caption += "; the band holds the baselines." if baselines else ". There is no baseline to compare with."
    return _figure(
        cohort, names, panels, f"{'This' if score else 'Every'} score beside the baselines", caption, "shift"
    )


def comparison_figure(cohort: Cohort, compared: Sequence[Comparison]) -> Widget:
    names, panels = _drawn(cohort), []
    for one in compared[:_MOST_PANELS]:

        def difference(member: Member, name: str, one: Comparison = one) -> float:
            has_both = name in member.summaries and one.other in member.summaries
            return member.differences.get((one.other, one.zone), {}).get(name, math.nan) if has_both else math.nan

        rows = [one.rows.get(name, _UNTESTED) for name in names]
        layers = [
            _dots(cohort, names, difference) | _look("one patient", GREY, -0.2),
            _means(cohort, rows) | _look("mean, 95 % interval", BLUE, 0.22),
        ]
        counts = [f"n = {row.n}" if row.n else "" for row in rows]
        panels.append(_panel(f"less {title_of(one.other)}", layers, counts) | {"range": [-1, 1]})
    caption = (
        "Each score's AUC less the other's, on the contacts that both score; right of the dashed line, the score is "
        "better. The test flips the sign of each patient's difference, with Holm's correction."
    )
    title = f"Is a score better than another, for the {FLAG_TITLES[compared[0].zone]}?"
    return _figure(cohort, names, panels, title, caption, "sign-flip")


def outcome_figure(cohort: Cohort) -> Widget:
    names, layers, counts = [*_drawn(cohort), *cohort.families.get(BASELINE, [])], [], []
    for outcome, colour, lift, symbol in ((True, BLUE, -0.3, "circle"), (False, RED, 0.3, "diamond")):
        dots = _dots(cohort, names, _metric("auc_resected", outcome))
        columns = [known(np.array(row, float)) for row in dots["dots"]]
        counts.append(list(map(len, columns)))
        medians = [
            {
                "values": numbers(np.percentile(values, [25, 50, 75])) if len(values) else [None] * 3,
                "filled": True,
                "words": f"median and quartiles of {len(values)} {_OUTCOMES[outcome]}",
            }
            for values in columns
        ]
        layers += [
            dots | _look(_OUTCOMES[outcome], colour, lift, symbol),
            # Beside the dots, so that it hides none.
            {"estimates": medians} | _look("median, quartiles" * (not outcome), colour, lift / 4, "line-ns"),
        ]
    rows = cohort.rows(BY_OUTCOME)
    notes = [f"n = {a} and {b}; {p_words(rows[name])}" for name, a, b in zip(names, *counts, strict=True)]
    caption = (
        "One dot per patient; a useful score is high in seizure-free patients and low in the others. The dashed line "
        "is chance. The test permutes the outcomes, with Holm's correction; n counts the seizure-free and the others."
    )
    panels = [_panel("AUC, resected against spared", layers, notes)]
    return _figure(cohort, names, panels, "Were the top-ranked contacts resected?", caption)


def model_figure(cohort: Cohort) -> Widget:
    rows = [model.row for model in cohort.models if model.is_fitted]
    layers = [_means(cohort, rows, "p") | _look("mean over the test folds, 95 % interval", BLUE, 0)]
    notes = [f"n = {row.n}; {p_words(row)}" for row in rows]
    caption = (
        "Nested ridge logistic models: clinical has the covariates and the resected share of contacts, baselines adds "
        "the baselines' resection AUCs, and methods adds the scores'. Each p says whether a model's added predictors "
        "tell more than the one before it. The dashed line is chance."
    )
    data = {
        "title": "Does a score predict the outcome beyond what the clinic knows?",
        "caption": caption,
        "scores": [row.measure for row in rows],
        "baselines": 0,
        "patients": [],
        "panels": [_panel("cross-validated AUC for seizure freedom", layers, notes)],
        "filled": f"p < {cohort.settings.evaluation.alpha:g}, permutation test",
    }
    return Widget("forest", data)


def _drawn(cohort: Cohort) -> list[str]:
    """The first of the user's scores, not the best: the best of many would look better than it is."""
    built_in = [name for family in (METHODS, INTERICTAL) for name in cohort.families.get(family, [])]
    return [*filter(cohort.is_shown, built_in), *cohort.families.get(OWN, [])[:_MOST_OWN]]


def _panel(title: str, layers: list[dict[str, Any]], notes: list[str]) -> Panel:
    return {"title": title, "layers": layers, "notes": notes, "range": [0, 1]}


def _look(label: str, colour: str, lift: float, symbol: str = "circle") -> dict[str, Any]:
    return {"label": label, "colour": colour, "lift": lift, "symbol": symbol}


def _metric(metric: str, outcome: bool | None = None) -> Callable[[Member, str], float]:
    """Of all patients, or of those with this outcome."""
    return lambda member, name: member.metric(name, metric) if outcome in (None, member.seizure_free) else math.nan


def _dots(cohort: Cohort, names: list[str], value: Callable[[Member, str], float]) -> dict[str, Any]:
    return {"dots": [numbers([value(member, name) for member in cohort.members]) for name in names]}


def _means(cohort: Cohort, rows: list[Statistic], p: str = "p_corrected") -> dict[str, Any]:
    return {
        "estimates": [
            {
                "values": numbers([row.ci_low, row.effect, row.ci_high]),
                "filled": bool(getattr(row, p) < cohort.settings.evaluation.alpha),
                "words": f"{counted(row.n, 'patient')}, {p_words(row)}",
            }
            for row in rows
        ]
    }


def _figure(cohort: Cohort, names: list[str], panels: list[Panel], title: str, caption: str, test: str = "") -> Widget:
    own = cohort.families.get(OWN, [])
    if len(own) > _MOST_OWN and own[_MOST_OWN - 1] in names and own[0] in names:
        caption += f" Only the first {_MOST_OWN} of your scores are drawn; the tables have all."
    if any(member.has_page for member in cohort.members):
        caption += " Click a patient's dot, or their name under Patients, to open their report."
    data = {
        "title": title,
        "caption": caption,
        "scores": [title_of(name, cohort.outdated) for name in names],
        "baselines": sum(name in cohort.families.get(BASELINE, []) for name in names),
        "patients": [
            {"id": one.id, "page": page_of(one), "outcome": _OUTCOMES[one.outcome.seizure_free]}
            for one in cohort.members
        ],
        "panels": panels,
        "filled": test and f"corrected p < {cohort.settings.evaluation.alpha:g}, {test} test",
    }
    return Widget("forest", data)
