"""The contacts in space, with the brain and the resection around them: `Scene` in scripts/brain/space.js."""

from itertools import zip_longest
from typing import Any

import numpy as np

from bids_ictohub.anatomy.cortex import cortex_of, mask_surface
from bids_ictohub.anatomy.localise import Anatomy
from bids_ictohub.anatomy.meshes import relief
from bids_ictohub.anatomy.placing import Placed
from bids_ictohub.anatomy.surfaces import Mesh
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.geometry import by_lead
from bids_ictohub.dataset.implant.systems import can_belong_to_a_scan, is_template
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.reports.page import Redraw, packed
from bids_ictohub.wording import counted

# Steps along a mesh's longest side, which is a fifth of a millimetre in a brain.
_STEPS = 1000
_MOST_LABELLED = 4


def scene_of(session: Session, points: Array, redraw: Redraw) -> dict[str, Any]:
    """`points` has NaN for the contacts without a position."""
    anatomy, space, placed = session.anatomy, session.implantation.spaces[0].name, np.isfinite(points[:, 0])
    surfaces = redraw(_surfaces, anatomy.surfaces, anatomy.brain, anatomy.atlas, masks_of(anatomy), space)
    brain, caption = surfaces["brain"], surfaces["caption"]
    if brain is None:
        caption += " Sides assume that x runs to the right and y to the front."
    if not placed.all():
        caption += f" Not drawn, for lack of a position: {counted(int((~placed).sum()), 'contact')}."
    centre = np.array(surfaces["centre"]) if brain else _middle(points[placed])
    contacts = session.scores.contacts
    first = focus_contacts(session, placed)
    facing = _facing(points[first].mean(axis=0), centre, None if brain else points[placed])
    on_lead = np.array([one.lead == contacts[first[0]].lead for one in contacts])
    index = {contact.name: at for at, contact in enumerate(contacts)}
    cells = [
        {one.cell: index[one.name] for one in lead if one.cell and one.position} for lead in by_lead(contacts).values()
    ]
    return {
        "positions": [
            own.round(2).tolist() if is_placed else None for own, is_placed in zip(points, placed, strict=True)
        ],
        "wires": [
            [at, lead[beside]]
            for lead in cells
            for (row, column), at in lead.items()
            for beside in ((row, column + 1), (row + 1, column))
            if beside in lead
        ],
        "brain": brain,
        "masks": surfaces["masks"],
        "centre": centre.tolist(),
        "facing": _past_lead(facing, points[on_lead & placed]).tolist(),
        "sided": brain is not None or is_template(space) or can_belong_to_a_scan(space),
        "caption": caption,
    }


def _surfaces(
    pial: list[Placed],
    brain: Placed | None,
    atlas: Placed | None,
    masks: list[tuple[Placed, dict[str, str]]],
    space: str,
) -> dict[str, Any]:
    mesh, caption = cortex_of(Anatomy(surfaces=pial, brain=brain, atlas=atlas), space)
    return {
        "brain": mesh and _mesh_data(mesh) | {"relief": _relief_data(mesh)},
        "centre": mesh and _middle(mesh.vertices).tolist(),
        "caption": caption,
        "masks": [_mesh_data(mask_surface(mask)) | style for mask, style in masks],
    }


def _middle(points: Array) -> Array:
    return (points.min(axis=0) + points.max(axis=0)) / 2


def masks_of(anatomy: Anatomy) -> list[tuple[Placed, dict[str, str]]]:
    resection = None if anatomy.mask is anatomy.plan else anatomy.mask
    kinds = ((resection, "resection mask", "#2f9be0"), (anatomy.plan, "planned mask", "#e0509f"))
    return [(mask, {"title": title, "colour": colour}) for mask, title, colour in kinds if mask]


def focus_contacts(session: Session, placed: Array) -> list[int]:
    """The placed contacts that the first screen names, or else the placed one that scores highest."""
    scores = session.scores
    index = {contact.name: at for at, contact in enumerate(scores.contacts) if placed[at]}
    values = np.nan_to_num(scores.values[scores.headline], nan=-1e30)
    named = [index[name] for name in session.answer.onsets.contacts or session.answer.named if name in index]
    return named or [int(np.where(placed, values, -np.inf).argmax())]


def labelled_contacts(session: Session) -> list[int]:
    """The first onset contacts and hubs: more names would hide the dots, whose shapes mark the rest."""
    answer, index = session.answer, {contact.name: at for at, contact in enumerate(session.scores.contacts)}
    lists = [*(kind.contacts for kind in answer.onsets.focal), *(hubs.contacts for hubs in answer.hubs)]
    names = dict.fromkeys(name for place in zip_longest(*lists) for name in place if name in index)
    return [index[name] for name in names][:_MOST_LABELLED]


def _facing(focus: Array, centre: Array, bare: Array | None) -> Array:
    """Towards the first viewer. Contacts without a brain are seen from where they overlap least."""
    if bare is None:
        # A brain is easiest to read from the side.
        return (focus - centre) * [3, 1, 1]
    thinnest = np.linalg.svd(bare - bare.mean(axis=0))[2][-1]
    return thinnest if thinnest @ focus >= 0 else -thinnest


def _past_lead(facing: Array, lead: Array) -> Array:
    """Turned at least 45° away from a straight lead, which is one dot when seen from its end."""
    _, spreads, (axis, *_) = np.linalg.svd(lead - lead.mean(axis=0))
    along = axis * (axis @ facing)
    across = facing - along
    if len(lead) < 2 or spreads[1] >= 0.2 * spreads[0] or np.linalg.norm(across) >= np.linalg.norm(along):
        return facing
    if np.linalg.norm(across) < 0.05 * np.linalg.norm(along):
        across = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    return along + across * np.linalg.norm(along) / np.linalg.norm(across)


def _mesh_data(mesh: Mesh) -> dict[str, Any]:
    corner = mesh.vertices.min(axis=0)
    step = float(np.ptp(mesh.vertices, axis=0).max()) / _STEPS or 1.0
    # Each triangle starts at its lowest vertex and they are sorted, so that the differences are small.
    faces = np.take_along_axis(mesh.faces, (mesh.faces.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    return {
        "corner": corner.tolist(),
        "step": step,
        "vertices": _differences(np.round((mesh.vertices - corner) / step)),
        "faces": _differences(faces[np.lexsort(faces.T[::-1])]),
    }


def _differences(rows: Array) -> str:
    """Column after column, as 16-bit steps that wrap around."""
    return packed(np.diff(rows.T.astype(np.int64).ravel(), prepend=0).astype("<u2").tobytes())


def _relief_data(mesh: Mesh) -> str:
    """From 0 in the sulci to 31 on the crowns."""
    heights = relief(mesh)
    high = np.percentile(heights, 93)
    low = min(np.percentile(heights, 20), high - 3)
    return packed(np.round(np.interp(heights, [low, high], [0, 31])).astype(np.uint8).tobytes())
