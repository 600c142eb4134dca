"""The scores of one participant in tables: by contact, against the labels, and against each other."""

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.evaluation.baselines import AMPLITUDE_INTERICTAL, BASELINES, DENSITY
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.evaluation.scores import CONSENSUS_CAVEAT, Scores
from bids_ictohub.figures.blocks import Block, Fold, Grid, Text
from bids_ictohub.figures.groups import correlation_matrix
from bids_ictohub.reports.robustness import variant_blocks
from bids_ictohub.reports.session_data import GIVEN_SHOWN, shown_scores
from bids_ictohub.reports.titles import title_of
from bids_ictohub.statistics.ranks import colour_ranks
from bids_ictohub.wording import beside_chance, counted, listed

_BASELINES_ARE = {
    analyses.AMPLITUDE: "baseline: SD of the signal",
    DENSITY: "baseline: density of contacts",
    AMPLITUDE_INTERICTAL: "baseline: interictal SD",
}


def _what_it_is(scores: Scores, name: str) -> str:
    if name in scores.given:
        return "your own"
    if name in scores.by_unit:
        return scores.registry[name].explanation
    return _BASELINES_ARE.get(name, "descriptive, not validated")


def _ranking_grid(session: Session) -> Grid:
    scores = session.scores
    rows = [
        [
            title_of(name, session.outdated),
            _what_it_is(scores, name),
            listed(scores.contacts[index].label for index in scores.top(name)[:3]) or None,
            *(scores.evaluation[name][figure] for figure in ("units", "stability", "amplitude_correlation")),
        ]
        for name in shown_scores(scores)
    ]
    columns = ["score", "what it is", "highest", "events", "stability", "correlation with amplitude"]
    caption = (
        "Stability is the mean rank correlation of a score between one seizure and another. The last column is its "
        "rank correlation with amplitude."
    )
    return Grid("What each score ranks highest", columns, rows, caption)


def _label_blocks(session: Session) -> list[Block]:
    scores, columns = session.scores, ["score"]
    zones = [
        (flag, share, title)
        for flag, share, title in (("soz", "in_soz", "SOZ"), ("resected", "resected", "resection"))
        if np.isfinite(scores.flags(flag)).any()
    ]
    if not zones:
        return [Text("Neither the seizure onset zone nor the resection is known, so no score is tested against them.")]
    for _, _, title in zones:
        columns += [f"AUC, {title}", "p", "adjusted AUC", "p, adjusted", f"top in {title} (chance)"]

    def row(name: str) -> list[object]:
        figures = scores.evaluation[name]
        cells: list[object] = [title_of(name, session.outdated)]
        for flag, share, _ in zones:
            cells += [round(figures[f"auc_{flag}{suffix}"], 6) for suffix in ("", "_p", "_adjusted", "_adjusted_p")]
            cells.append(beside_chance(figures[f"top_{share}"], figures[f"chance_{share}"]))
        return cells

    adjusted = "No baseline could be computed, so the adjusted AUC equals the unadjusted one."
    if scores.baselines:
        adjusted = (
            f"The adjusted AUC leaves out what {' and '.join(scores.baselines[:2])} can explain: at 0.5 the score adds "
            "nothing. No baseline is adjusted for itself."
        )
    caption = (
        f"An AUC of 1 puts that zone's contacts first, and 0.5 is chance. {adjusted} Each p is one-sided, from "
        "circular shifts of the zone's labels along the leads, and is not corrected for the number of scores. Top "
        f"means the {scores.thresholds.top} of contacts."
    )
    title = "Each score against the clinical labels"
    blocks: list[Block] = [Grid(title, columns, [row(name) for name in shown_scores(scores)], caption)]
    if further := list(scores.given)[GIVEN_SHOWN:]:
        grid = Grid("", columns, [row(name) for name in further], "By chance alone, one in twenty has p below 0.05.")
        blocks.append(Fold(f"{counted(len(further), 'more score')} of your own", [grid]))
    return blocks


def side_by_side(session: Session) -> list[Block]:
    scores = session.scores
    blocks = [*_label_blocks(session), _ranking_grid(session), *_view_blocks(session), *variant_blocks(scores)]
    if len(scores.ranking) > 1:
        titled = {(title_of(one), title_of(other)): value for (one, other), value in scores.agreement.items()}
        names = [title_of(name) for name in scores.ranking]
        caption = "Rank correlation over contacts: 1 is the same order, 0 no relation."
        blocks.append(correlation_matrix("Agreement between methods", caption, names, titled))
    return blocks


def _view_blocks(session: Session) -> list[Block]:
    blocks: list[Block] = []
    if rows := [
        [f"{one} and {other}", concord.correlation, concord.p, listed(concord.shared) or "none", concord.by_chance]
        for (one, other), concord in session.concords.items()
    ]:
        columns = ["views", "rank correlation", "p", f"in the {session.thresholds.top} of both", "expected by chance"]
        caption = "Ictal and interictal are the consensus of those methods. Each p is one-sided, by the shift test."
        blocks.append(
            Grid("Do ictal, interictal and stimulation data point to the same contacts?", columns, rows, caption)
        )
    return blocks


def conference_blocks(session: Session) -> list[Block]:
    """One row per score, in few enough columns for paper."""
    scores = session.scores
    rows = [
        [
            title_of(name, session.outdated),
            listed(scores.contacts[index].label for index in scores.top(name)[:3]),
            *(scores.evaluation[name][figure] for figure in ("stability", "auc_soz", "auc_resected")),
            scores.evaluation[name]["auc_resected_adjusted"],
        ]
        for name in shown_scores(scores)
    ]
    columns = ["score", "highest", "stability", "AUC, SOZ", "AUC, resection", "the same, adjusted"]
    caption = (
        "Stability is the rank correlation between seizures or segments. An AUC of 1 puts that zone's contacts first, "
        "and 0.5 is chance; adjusted, it leaves out what amplitude and contact density explain."
    )
    return [Grid("Each score", columns, rows, caption)]


def contact_grid(session: Session, most: int | None = None) -> Grid:
    """From the highest consensus down. With `most`, only that many, and without the baselines and the user's scores."""
    scores, names = session.scores, shown_scores(session.scores)
    order = np.argsort(-scores.values[names[0]], kind="stable") if names else np.arange(len(scores.contacts))
    onset, hubs = session.answer.onsets.contacts, session.answer.hub_contacts
    if most:
        # Named contacts come before the rest, and may double the table's length.
        most = min(max(most, len({*onset, *hubs})), 2 * most)
        named = sorted(order, key=lambda at: scores.contacts[at].name not in (*onset, *hubs))[:most]
        order = order[np.isin(order, named)]
        names = [name for name in names if name not in (*BASELINES, *scores.given)] or names
    contacts = [scores.contacts[index] for index in order]
    titles = {title_of(name, session.outdated): name for name in names}
    facts = {"SOZ": "soz", "resected": "resected"}
    further = {"tissue": "tissue", "region": "region", "lead": "lead", "mm to resection": "resection_distance"}
    further = {"region": "region"} if most else further | {"status": "status"}
    rows = [
        [
            contact.name,
            listed(role for role, own in (("onset", onset), ("hub", hubs)) if contact.name in own),
            *([] if most else [session.focus.flags[index]]),
            *(getattr(contact, field) for field in facts.values()),
            *(scores.values[name][index] for name in titles.values()),
            *(getattr(contact, field) for field in further.values()),
        ]
        for index, contact in zip(order, contacts, strict=True)
    ]
    caption = f"{CONSENSUS_CAVEAT} The darker a cell, the higher its rank."
    if not most:
        caption += " Click a heading to sort, and a row to choose its contact."
        if len(scores.given) > GIVEN_SHOWN:
            caption += f" The first {GIVEN_SHOWN} of your {len(scores.given)} scores are shown; scores.tsv has all."
    shades = {title: colour_ranks(scores.values[name])[order].tolist() for title, name in titles.items()}
    title = "The named and top-ranked contacts" if most else ""
    return Grid(
        title,
        ["contact", "named as", *([] if most else ["methods agree"]), *facts, *titles, *further],
        rows,
        caption,
        of_contacts=True,
        shades=shades,
    )
