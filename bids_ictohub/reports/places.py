"""Where the scores lie: the brain, the maps of each score and the registration checks."""

from functools import lru_cache
from typing import Any

import numpy as np

from bids_ictohub.anatomy.coregistration import Alignment
from bids_ictohub.anatomy.face import Faceless, without_face
from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.anatomy.placing import Placed
from bids_ictohub.anatomy.regions import binary
from bids_ictohub.anatomy.registration import stretched
from bids_ictohub.anatomy.volume import load_volume
from bids_ictohub.arrays import Array
from bids_ictohub.evaluation.patient import Patient, Session
from bids_ictohub.figures.blocks import Block, Widget
from bids_ictohub.figures.brain import NEAREST, Outline, slices
from bids_ictohub.figures.canvas import ORANGE
from bids_ictohub.figures.contacts import layout_data, maps, scale_colours
from bids_ictohub.reports.activity import link_sets, played_seizures
from bids_ictohub.reports.page import Redraw
from bids_ictohub.reports.scene import focus_contacts, labelled_contacts, masks_of, scene_of
from bids_ictohub.reports.session_data import shown_scores


def brain_blocks(session: Session, patient: Patient, redraw: Redraw) -> list[Block]:
    """`BrainData` in scripts/brain/picture.js. The printed summary is drawn from the same data."""
    contacts = session.scores.contacts
    points = np.array([contact.position or (np.nan,) * 3 for contact in contacts])
    is_placed = bool(np.isfinite(points).any())
    data = {
        "colours": scale_colours(),
        "schematic": layout_data(contacts, 1.5),
        "scene": scene_of(session, points, redraw) if is_placed else None,
        # A page that is to be shared keeps three slices, which can be checked by eye for a face.
        "slices": _slices(session, points, redraw, patient.settings.report.signals) if is_placed else None,
        "named": labelled_contacts(session),
        "links": link_sets(session),
        "played": played_seizures(session),
    }
    return [Widget("brain", data)]


def score_maps(session: Session) -> list[Block]:
    scores = session.scores
    names = [name for name in shown_scores(scores) if name in session.cases or name in scores.given]
    caption = "Where the methods agree, the same contacts are bright in every panel."
    return [maps(scores.contacts, "Each method's ranks", caption, scores=names)] if len(names) > 1 else []


def registration_checks(session: Session, redraw: Redraw) -> list[Block]:
    t1w = session.anatomy.t1w
    return [Widget("registration", redraw(_registration, t1w, one)) for one in session.anatomy.alignments if t1w]


def _registration(t1w: ImageFile, alignment: Alignment) -> dict[str, Any]:
    mri, moved, metal = _mri(t1w), load_volume(alignment.image.path).moved(alignment.matrix), alignment.blobs
    if alignment.image.role == "ct":
        moved = stretched(moved)
    head = mri.kept.world(np.argwhere(mri.kept.data >= mri.kept.data.mean()))
    values = moved.sample(head)
    edges = [Outline(moved, values.min() + share * np.ptp(values), ORANGE) for share in (0.3, 0.85)]
    return {
        "title": f"{alignment.image.name} on {t1w.name}: {'used' if alignment.used else 'POOR FIT, not used'} "
        f"(shared information {alignment.information:.2f})",
        "caption": "The orange edges of the registered image must follow the MRI's anatomy; crosses are metal, "
        "projected. Skin and face are cut away.",
        "slices": slices(mri, np.median(metal if len(metal) else head, axis=0), edges),
        "metal": metal.round(1).tolist(),
    }


def _mri(image: ImageFile) -> Faceless:
    return _last_mri(image, image.signature)


@lru_cache(maxsize=1)
def _last_mri(image: ImageFile, _signature: object) -> Faceless:
    """A page draws on it several times."""
    return without_face(load_volume(image.path))


def _slices(session: Session, points: Array, redraw: Redraw, at_every_contact: bool) -> dict[str, Any] | None:
    t1w, placed = session.anatomy.t1w, np.isfinite(points[:, 0])
    if not (t1w and session.anatomy.on_t1w):
        return None
    first = focus_contacts(session, placed)[0]
    masks = [(mask, style["colour"]) for mask, style in masks_of(session.anatomy)]
    near = list(points[placed]) if at_every_contact else []
    return redraw(_outlined_slices, t1w, masks, points[first], near) | {
        "image": t1w.name,
        "contact": session.scores.contacts[first].name,
        "nearest": NEAREST if at_every_contact else None,
    }


def _outlined_slices(
    t1w: ImageFile, masks: list[tuple[Placed, str]], through: Array, near: list[Array]
) -> dict[str, Any]:
    outlines = [
        Outline(binary(load_volume(mask.image.path)).moved(mask.matrix), 0.5, colour, pixels=2)
        for mask, colour in masks
    ]
    return slices(_mri(t1w), through, outlines, near)
