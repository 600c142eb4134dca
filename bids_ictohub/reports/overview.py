"""The first screen of a participant's report, and the methods side by side."""

from collections import Counter

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.evaluation.scores import CONSENSUS, CONSENSUS_CAVEAT, Scores
from bids_ictohub.figures.blocks import Block, Card, Cards, Grid, Text
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.figures.groups import correlation_matrix
from bids_ictohub.notes import Note, Severity
from bids_ictohub.reports.quality import marked
from bids_ictohub.statistics.ranks import mean
from bids_ictohub.wording import beside_chance, counted, listed, percent, shown


def answers(session: Session, notes: list[Note]) -> Cards:
    scores, cautions = session.scores, [str(note) for note in notes if note.severity is not Severity.INFO]
    top = [scores.contacts[index] for index in scores.top(CONSENSUS)]
    regions, leads = Counter(one.region for one in top if one.region), Counter(one.lead for one in top)
    sides = {"L": "left", "R": "right"}
    where = [f"{region} ({count})" for region, count in regions.most_common(3)]
    if named := {sides[contact.hemisphere] for contact in top if contact.hemisphere in sides}:
        where.append(f"{listed(sorted(named)).capitalize()} hemisphere.")
    if top and (position := top[0].position):
        where.append(
            f"{top[0].name} at {listed(f'{axis:.0f}' for axis in position)} mm, {session.implantation.spaces[0].name} "
            "space."
        )
    return Cards(
        [
            Card(
                "Which contacts?",
                listed((one.name for one in top), 6) or "None leads",
                [
                    f"The highest by the consensus of {counted(len(scores.methods), 'method')}, which is descriptive "
                    "and has not been validated."
                ],
            ),
            Card(
                "Where?",
                listed((f"lead {lead} ({count})" for lead, count in leads.most_common()), 3) or "n/a",
                where or ["No atlas, hemisphere or position is given."],
            ),
            _agreement_card(scores),
            _resection_card(scores),
            Card(
                "What to distrust?",
                "",
                cautions or ["Nothing stands out in the data."],
                caution=bool(cautions),
            ),
        ]
    )


def _agreement_card(scores: Scores) -> Card:
    agreement = mean(scores.agreement.values())
    if not np.isfinite(agreement):
        return Card("Do the methods agree?", "Cannot be told", ["It takes two methods with a score."])
    verdict = "Largely" if agreement >= 0.6 else "In part" if agreement >= 0.3 else "Hardly"
    shared = [name for name in scores.methods if set(scores.top(name)) & set(scores.top(CONSENSUS))]
    details = [
        f"Mean rank correlation {agreement:.2f} (chance 0).",
        f"{len(shared)} of {len(scores.methods)} methods have one of these contacts among their own highest.",
    ]
    return Card("Do the methods agree?", verdict, details)


def _resection_card(scores: Scores) -> Card:
    figures = scores.evaluation[CONSENSUS]

    def count(flag: str) -> str:
        flags = scores.flags(flag)[scores.top(CONSENSUS)]
        unknown = int(np.isnan(flags).sum())
        return (
            ""
            if unknown == len(flags)
            else f"{(flags == 1).sum()} of {len(flags)}" + (f", {unknown} unknown" if unknown else "")
        )

    in_soz = (
        [f"In the onset zone: {count('soz')} (chance {percent(figures['chance_in_soz'])})."] if count("soz") else []
    )
    if not count("resected"):
        return Card("Were they resected?", "Unknown", ["The resection is not known for them.", *in_soz])
    chance = f"Chance is {percent(figures['chance_resected'])}, the resected share of contacts."
    return Card("Were they resected?", count("resected"), [f"{chance} AUC {shown(figures['auc_resected'])}.", *in_soz])


def side_by_side(session: Session) -> list[Block]:
    scores, rows = session.scores, []
    for name, figures in scores.evaluation.items():
        what = analyses.about_of(name).score_is if name in scores.by_unit else "descriptive, not validated"
        highest = listed(scores.contacts[index].name for index in scores.top(name)[:3]) or None
        shares = [beside_chance(figures[f"top_{zone}"], figures[f"chance_{zone}"]) for zone in ("in_soz", "resected")]
        rows.append(
            [
                marked(name, session.outdated),
                what,
                highest,
                None if name == CONSENSUS else figures["units"],
                figures["stability"],
                figures["auc_soz"],
                shares[0],
                figures["auc_resected"],
                shares[1],
            ]
        )
    columns = [
        "score",
        "what it is",
        "highest",
        "events",
        "stability",
        "AUC, onset zone",
        "top in onset zone (chance)",
        "AUC, resection",
        "top resected (chance)",
    ]
    caption = (
        "An AUC of 1 puts that zone's contacts first, and 0.5 is chance. Top is the highest tenth of contacts. "
        "Stability is the mean rank correlation between seizures."
    )
    blocks: list[Block] = [Grid("Each score against the clinical labels", columns, rows, caption)]
    if len(scores.methods) > 1:
        figure, (axes,) = panels(1, 0.9 + 0.27 * len(scores.methods), bottom=0.35)
        correlation_matrix(axes, scores.methods, scores.agreement)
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
        for title, name in (("region", "region"), ("mm to resection", "resection_distance"))
        if any(getattr(one, name) not in (None, "") for one in scores.contacts)
    }
    names = [CONSENSUS, *scores.by_unit]
    rows = [
        [
            contact.name,
            contact.lead,
            *(scores.values[name][index] for name in names),
            contact.soz,
            contact.resected,
            *(getattr(contact, name) for name in extras.values()),
            contact.status,
        ]
        for index in np.argsort(-scores.values[CONSENSUS], kind="stable")
        for contact in [scores.contacts[index]]
    ]
    return [
        Text(CONSENSUS_CAVEAT),
        Grid(
            "",
            [
                "contact",
                "lead",
                *(marked(name, session.outdated) for name in names),
                "onset zone",
                "resected",
                *extras,
                "status",
            ],
            rows,
            "Click a heading to sort.",
        ),
    ]
