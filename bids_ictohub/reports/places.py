"""Where the scores lie: pictures of the contacts, registration checks and the seizure player."""

from bids_ictohub import analyses
from bids_ictohub.anatomy.regions import binary
from bids_ictohub.anatomy.registration import stretched
from bids_ictohub.anatomy.volume import load_volume
from bids_ictohub.dataset.implant.systems import is_like_mni
from bids_ictohub.evaluation.patient import Patient, Session
from bids_ictohub.figures import brain
from bids_ictohub.figures.blocks import Block, Picture
from bids_ictohub.figures.canvas import panels, picture
from bids_ictohub.figures.contacts import LEGEND_WITH_HUBS, Dots, draw_schematic, schematic, schematic_height
from bids_ictohub.statistics.ranks import percentile_ranks

_LABEL = "consensus (not validated)"


def consensus_pictures(session: Session) -> list[Picture]:
    """The best picture that the data allow comes first."""
    scores, anatomy = session.scores, session.anatomy
    starred = {contact for name, case in session.cases.items() for contact in analyses.drawing_of(name).starred(case)}
    dots = Dots(scores.contacts, scores.values[scores.leading], starred, (0, 1))
    pictures = []
    if any(contact.position for contact in scores.contacts):
        if anatomy.t1w and anatomy.on_t1w:
            mask = binary(load_volume(anatomy.mask.image.path)).moved(anatomy.mask.matrix) if anatomy.mask else None
            pictures.append(brain.on_slices(dots, load_volume(anatomy.t1w.path), mask, _LABEL, anatomy.t1w.name))
        space = session.implantation.spaces[0].name
        pictures.append(brain.on_projections(dots, space, _LABEL, glass=is_like_mni(space)))
    layout = schematic(scores.contacts)
    figure, (axes,) = panels(1, schematic_height(layout), left=0.2, bottom=0.1)
    draw_schematic(axes, dots, layout, _LABEL)
    return [
        *pictures,
        picture(
            figure, "On a schematic of the grids and leads", f"It shows no anatomy and no side. {LEGEND_WITH_HUBS}"
        ),
    ]


def score_maps(session: Session) -> list[Block]:
    scores = session.scores
    if len(scores.methods) < 2:
        return []
    columns = 3 if len(scores.contacts) <= 64 else 2
    layout, rows = schematic(scores.contacts, 2.0), -(-len(scores.methods) // columns)
    figure, axes = panels(
        columns, rows * min(schematic_height(layout, columns), 6 / columns), rows, left=0.2, bottom=0.1, gap=0.8
    )
    for own, name in zip(axes, scores.methods, strict=False):
        draw_schematic(own, Dots(scores.contacts, percentile_ranks(scores.values[name]), limits=(0, 1)), layout, "")
        own.set_title(name)
    for own in axes[len(scores.methods) :]:
        own.set_axis_off()
    return [
        picture(
            figure,
            "Each method's percentile ranks",
            "Where the methods agree, the same contacts are bright in every panel.",
        )
    ]


def registration_checks(session: Session) -> list[Block]:
    t1w, blocks = session.anatomy.t1w, list[Block]()
    for one in session.anatomy.alignments if t1w else ():
        assert t1w is not None
        volume = load_volume(one.image.path).moved(one.matrix)
        title = (
            f"{one.image.name} on {t1w.name}: {'used' if one.used else 'POOR FIT, not used'} (shared information "
            f"{one.information:.2f})"
        )
        blocks.append(
            brain.registration_check(
                load_volume(t1w.path), stretched(volume) if one.image.role == "ct" else volume, one.blobs, title
            )
        )
    return blocks


def still_picture(session: Session) -> list[Block]:
    """The best picture of the leading consensus that the data allow, for printing."""
    return [consensus_pictures(session)[0]] if session.cases else []


def brain_blocks(session: Session, patient: Patient) -> list[Block]:
    return still_picture(session)
