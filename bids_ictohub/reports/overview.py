"""The first screen of a participant's report, and the methods side by side."""

from collections import Counter

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.evaluation.baselines import AMPLITUDE_INTERICTAL, DENSITY
from bids_ictohub.evaluation.focus import NO_FOCUS
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.evaluation.scores import CONSENSUS, CONSENSUS_CAVEAT, Scores
from bids_ictohub.figures.blocks import Block, Card, Cards, Fold, Grid, Text
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.figures.groups import correlation_matrix
from bids_ictohub.notes import Note, Severity
from bids_ictohub.reports.quality import marked
from bids_ictohub.statistics.ranks import mean
from bids_ictohub.wording import beside_chance, counted, listed, percent, shown

# Of the user's own scores, this many stand beside the methods: the first, since the best of many would flatter.
_GIVEN_SHOWN = 8
_BASELINES_ARE = {
    analyses.AMPLITUDE: "baseline: SD of the signal",
    DENSITY: "baseline: crowding of contacts",
    AMPLITUDE_INTERICTAL: "baseline: SD between seizures",
}


def answers(session: Session, notes: list[Note]) -> Cards:
    scores, focus = session.scores, session.focus
    cautions = [str(note) for note in notes if note.severity is not Severity.INFO]
    if focus.contacts:
        names = listed((scores.contacts[index].label for index in focus.contacts), 6)
        which = Card("Which contacts?", names, [focus.reason, "The rule has not been validated on patients."])
    else:
        which = Card("Which contacts?", NO_FOCUS, [focus.reason])
    return Cards(
        [
            which,
            _place_card(session),
            _agreement_card(scores, focus.contacts),
            _resection_card(scores, focus.contacts),
            Card("What to distrust?", "", cautions or ["Nothing stands out in the data."], caution=bool(cautions)),
        ]
    )


def _place_card(session: Session) -> Card:
    top = [session.scores.contacts[index] for index in session.focus.contacts]
    if not top:
        return Card("Where?", "No place is named", ["Some contacts always rank highest, even in noise."])
    regions, leads = Counter(one.region for one in top if one.region), Counter(one.lead for one in top)
    sides = {"L": "left", "R": "right"}
    where = [f"{region} ({count})" for region, count in regions.most_common(3)]
    if named := {sides[contact.hemisphere] for contact in top if contact.hemisphere in sides}:
        where.append(f"{listed(sorted(named)).capitalize()} hemisphere.")
    if position := top[0].position:
        where.append(
            f"{top[0].name} at {listed(f'{axis:.0f}' for axis in position)} mm, {session.implantation.spaces[0].name} "
            "space."
        )
    answer = listed((f"lead {lead} ({count})" for lead, count in leads.most_common()), 3)
    return Card("Where?", answer, where or ["No atlas, hemisphere or position is given."])


def _agreement_card(scores: Scores, named: list[int]) -> Card:
    methods = scores.behind(scores.leading)
    agreement = mean(value for pair, value in scores.agreement.items() if set(pair) <= set(methods))
    if not np.isfinite(agreement):
        return Card("Do the methods agree?", "Cannot be told", ["It takes two methods with a score."])
    verdict = "Largely" if agreement >= 0.6 else "In part" if agreement >= 0.3 else "Hardly"
    details = [f"Over all contacts, the mean rank correlation is {agreement:.2f} (chance 0)."]
    if named:
        shared = [name for name in methods if set(scores.top(name)) & set(named)]
        details.append(f"{len(shared)} of {len(methods)} methods have a named contact in their highest tenth.")
    return Card("Do the methods agree?", verdict, details)


def _resection_card(scores: Scores, named: list[int]) -> Card:
    question, figures = "Were they resected?", scores.evaluation[scores.leading]
    overall = []
    if np.isfinite(figures["auc_resected"]):
        auc, p = shown(figures["auc_resected"]), shown(figures["auc_resected_p"])
        overall.append(f"The whole consensus has an AUC of {auc} for the resection (p = {p}).")
    if not named:
        return Card(question, "No contact is named", overall)

    def count(flag: str) -> str:
        flags = scores.flags(flag)[named]
        unknown = int(np.isnan(flags).sum())
        if unknown == len(flags):
            return ""
        return f"{(flags == 1).sum()} of {len(flags)}" + (f", {unknown} unknown" if unknown else "")

    in_soz = []
    if count("soz"):
        in_soz.append(f"In the onset zone: {count('soz')} (chance {percent(figures['chance_in_soz'])}).")
    if not count("resected"):
        return Card(question, "Unknown", ["The resection is not known for them.", *in_soz])
    chance = f"Chance is {percent(figures['chance_resected'])}, the resected share of contacts."
    return Card(question, count("resected"), [chance, *in_soz])


def _shown_scores(scores: Scores) -> list[str]:
    built_in = [
        name
        for name in scores.values
        if name not in scores.given and (name != CONSENSUS or scores.leading == name or scores.methods)
    ]
    return [*built_in, *list(scores.given)[:_GIVEN_SHOWN]]


def _what_it_is(scores: Scores, name: str) -> str:
    if name in scores.given:
        return "your own"
    if name in scores.by_unit:
        return analyses.about_of(name).score_is
    return _BASELINES_ARE.get(name, "descriptive, not validated")


def _ranking_grid(session: Session) -> Grid:
    scores = session.scores
    rows = [
        [
            marked(name, session.outdated),
            _what_it_is(scores, name),
            listed(scores.contacts[index].label for index in scores.top(name)[:3]) or None,
            *(scores.evaluation[name][figure] for figure in ("units", "stability", "amplitude_correlation")),
        ]
        for name in _shown_scores(scores)
    ]
    columns = ["score", "what it is", "highest", "events", "stability", "like amplitude"]
    caption = "Stability is the mean rank correlation between seizures; the last column is that with amplitude."
    return Grid("What each score ranks highest", columns, rows, caption)


def _label_blocks(session: Session) -> list[Block]:
    scores, columns = session.scores, ["score"]
    zones = [
        (flag, share, title)
        for flag, share, title in (("soz", "in_soz", "onset zone"), ("resected", "resected", "resection"))
        if np.isfinite(scores.flags(flag)).any()
    ]
    if not zones:
        return [Text("Neither the onset zone nor the resection is known, so no score is tested against them.")]
    for _, _, title in zones:
        columns += [f"AUC, {title}", "p", "adjusted AUC", "p, adjusted", f"top in {title} (chance)"]

    def row(name: str) -> list[object]:
        figures = scores.evaluation[name]
        cells: list[object] = [marked(name, session.outdated)]
        for flag, share, _ in zones:
            cells += [round(figures[f"auc_{flag}{suffix}"], 6) for suffix in ("", "_p", "_adjusted", "_adjusted_p")]
            cells.append(beside_chance(figures[f"top_{share}"], figures[f"chance_{share}"]))
        return cells

    adjusted = "No baseline could be computed, so the adjusted AUC is the plain one."
    if scores.baselines:
        adjusted = (
            f"The adjusted AUC leaves out what {' and '.join(scores.baselines)} can explain: at 0.5 the score adds "
            "nothing. No baseline is adjusted for itself."
        )
    caption = (
        f"An AUC of 1 puts that zone's contacts first, and 0.5 is chance. {adjusted} Each p is one-sided, from turning "
        "the zone along the leads, and is not corrected for the number of scores. Top is the highest tenth of contacts."
    )
    title = "Each score against the clinical labels"
    blocks: list[Block] = [Grid(title, columns, [row(name) for name in _shown_scores(scores)], caption)]
    if further := list(scores.given)[_GIVEN_SHOWN:]:
        grid = Grid("", columns, [row(name) for name in further], "By chance alone, one in twenty has p below 0.05.")
        blocks.append(Fold(f"{counted(len(further), 'more score')} of your own", [grid]))
    return blocks


def side_by_side(session: Session) -> list[Block]:
    scores = session.scores
    blocks = [*_label_blocks(session), _ranking_grid(session)]
    if rows := [
        [f"{one} and {other}", concord.correlation, concord.p, listed(concord.shared) or "none", concord.by_chance]
        for (one, other), concord in session.concords.items()
    ]:
        columns = ["views", "rank correlation", "p", "in the highest tenth of both", "as many by chance"]
        caption = "Ictal and interictal are the consensus of those methods. Each p is one-sided, by the shift test."
        blocks.append(
            Grid(
                "Do seizures, the time between them and stimulation point to the same contacts?", columns, rows, caption
            )
        )
    if len(scores.ranking) > 1:
        figure, (axes,) = panels(1, 0.9 + 0.27 * len(scores.ranking), bottom=0.35)
        correlation_matrix(axes, scores.ranking, scores.agreement)
        blocks.append(
            picture(
                figure,
                "Agreement between methods",
                "Rank correlation over contacts: 1 is the same order, 0 no relation.",
            )
        )
    return blocks


def contact_table(session: Session) -> list[Block]:
    scores = session.scores
    extras = {
        title: name
        for title, name in (("tissue", "tissue"), ("region", "region"), ("mm to resection", "resection_distance"))
        if any(getattr(one, name) not in (None, "") for one in scores.contacts)
    }
    names, in_focus = list(dict.fromkeys([scores.leading, *_shown_scores(scores)])), session.focus.flags
    caption = "Click a heading to sort."
    if len(scores.given) > _GIVEN_SHOWN:
        caption += f" The first {_GIVEN_SHOWN} of your {len(scores.given)} scores are shown; scores.tsv has them all."
    rows = [
        [
            contact.name,
            contact.lead,
            in_focus[index],
            contact.soz,
            contact.resected,
            *(scores.values[name][index] for name in names),
            *(getattr(contact, name) for name in extras.values()),
            contact.status,
        ]
        for index in np.argsort(-scores.values[scores.leading], kind="stable")
        for contact in [scores.contacts[index]]
    ]
    return [
        Text(CONSENSUS_CAVEAT),
        Grid(
            "",
            [
                "contact",
                "lead",
                "focus",
                "onset zone",
                "resected",
                *(marked(name, session.outdated) for name in names),
                *extras,
                "status",
            ],
            rows,
            caption,
        ),
    ]
