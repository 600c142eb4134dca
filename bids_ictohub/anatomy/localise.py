"""Applying a participant's images to one implantation. An image that fails is noted, and the rest go on."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from nibabel.affines import apply_affine

from bids_ictohub.anatomy import regions
from bids_ictohub.anatomy.coregistration import Alignment, Remember, align, as_position, refine
from bids_ictohub.anatomy.files import ImageFile, is_postoperative
from bids_ictohub.anatomy.settings import AnatomySettings
from bids_ictohub.anatomy.tissue import tissues_at
from bids_ictohub.anatomy.volume import Volume, load_volume
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.coordinates import ACPC, CT, NATIVE, is_template
from bids_ictohub.dataset.implant.tissue import depth_contacts
from bids_ictohub.dataset.records import Implantation, Space
from bids_ictohub.errors import DataError, IctohubError
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.wording import listed

# A resection this many millimetres from every contact suggests a wrong side or space.
_FAR = 20.0


@dataclass
class Anatomy:
    """What the report and the writer need of the images."""

    t1w: ImageFile | None = None
    # Whether the contacts' positions can be drawn on it.
    on_t1w: bool = False
    alignments: list[Alignment] = field(default_factory=list)
    # The mask, and what brings it into the contacts' space.
    mask: tuple[ImageFile, Array] | None = None
    notes: list[Note] = field(default_factory=list)


def localise(
    implantation: Implantation,
    images: list[ImageFile],
    other_sessions: set[str],
    settings: AnatomySettings,
    remember: Remember,
) -> Anatomy:
    """`other_sessions` are the participant's other implantations, whose CT, contacts and mask do not apply."""
    own = [one for one in images if one.role in ("t1w", "atlas", "postoperative") or one.session not in other_sessions]
    if other_sessions:
        own = [one for one in own if one.role not in ("ct", "contacts") or one.session == implantation.session]
    localiser = _Localiser(implantation, own, settings, remember)
    for step in (
        localiser.load_t1w,
        localiser.add_labelled_contacts,
        localiser.use_ct,
        localiser.check_positions,
        localiser.apply_mask,
        localiser.apply_atlas,
    ):
        with localiser.noting_faults():
            step()
    if implantation.spaces:
        implantation.use_space(implantation.spaces[0])
    return localiser.anatomy


class _Localiser:
    def __init__(
        self, implantation: Implantation, images: list[ImageFile], settings: AnatomySettings, remember: Remember
    ) -> None:
        self.implantation, self.images, self.settings, self.remember = implantation, images, settings, remember
        self.anatomy = Anatomy()
        self.notes = self.anatomy.notes
        self.mri: Volume | None = None
        self.misplaced: set[str] = set()

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        try:
            yield
        except IctohubError as error:
            self.notes.append(warning("image-not-used", f"{error} It is not used."))

    def of_role(self, role: str) -> list[ImageFile]:
        return [image for image in self.images if image.role == role]

    def space_for(self, name: str) -> Space | None:
        """The positions in an image's space. ACPC stands in for native space, unless it names another image."""
        spaces = {space.name.lower(): space for space in self.implantation.spaces if space.name not in self.misplaced}
        acpc = spaces.get(ACPC.lower())
        stands_in = name == NATIVE and acpc and "acpc" not in acpc.intended_for.lower()
        return spaces.get(name.lower()) or (acpc if stands_in else None)

    def points_for(self, image: ImageFile, name: str) -> tuple[Space, Array]:
        space = self.space_for(name)
        if space is None:
            known = listed(
                f"{one.name} (outside the head)" if one.name in self.misplaced else one.name
                for one in self.implantation.spaces
            )
            cause = f"the contacts are in {known} space" if known else "the contacts have no coordinates"
            raise DataError(f"{image.name} is in {name} space but {cause}. Give both in one space.")
        if space.name == ACPC and name == NATIVE and not space.intended_for:
            text = "The contacts' ACPC space is assumed to be this image's; confirm it with IntendedFor."
            self.notes.append(warning("acpc-assumed", text, image.name))
        return space, np.array(list(space.positions.values()))

    def load_t1w(self) -> None:
        intended = " ".join(space.intended_for for space in self.implantation.spaces)
        for image in sorted(
            self.of_role("t1w"),
            key=lambda one: (
                one.name.split(".")[0] not in intended,
                one.space != NATIVE,
                "-post" in one.name,
                "-pre" not in one.name,
            ),
        ):
            with self.noting_faults():
                self.mri, self.anatomy.t1w = load_volume(image.path, self.notes), image
                if len(self.of_role("t1w")) > 1:
                    text = "Of several T1w images, this is taken as the pre-operative one."
                    self.notes.append(info("several-t1w", text, image.name))
                return

    def add_labelled_contacts(self) -> None:
        for image in self.of_role("contacts"):
            names, index = regions.lookup_table(image), self.implantation.index
            found: dict[str, list[Array]] = {}
            reasons = []
            for label, centre in regions.centroids(load_volume(image.path, self.notes)).items():
                text = names.get(label, f"label {label}")
                if label in names and (name := index.find(text)):
                    found.setdefault(name, []).append(centre)
                else:
                    reasons.append(index.why_not(text))
            if reasons:
                text = f"Some labels are not used, since {listed(reasons, 8)}."
                self.notes.append(warning("unmatched-image-label", text, image.name))
            space = self.space_for(image.space) or Space(image.space, {}, source=image.name)
            added = {
                name: as_position(own[0])
                for name, own in found.items()
                if len(own) == 1 and name not in space.positions
            }
            if twice := [name for name, centres in found.items() if len(centres) > 1]:
                text = f"Labels that share a name are not used: {listed(twice)}."
                self.notes.append(warning("repeated-image-label", text, image.name))
            if added:
                space.positions |= added
                if space not in self.implantation.spaces:
                    self.implantation.spaces.append(space)
                self.notes.append(
                    info("positions-from-image", f"{len(added)} positions come from this image.", image.name)
                )

    def aligned(self, image: ImageFile) -> Alignment:
        if self.anatomy.t1w is None or not self.settings.coregister:
            cause = "`coregister` is off" if self.anatomy.t1w else "there is no readable pre-operative T1w image"
            raise DataError(f"{image.name} cannot be registered, since {cause}.")
        alignment = align(image, self.anatomy.t1w, self.settings, self.remember)
        self.anatomy.alignments.append(alignment)
        if not alignment.used:
            raise DataError(
                f"{image.name} fits {self.anatomy.t1w.name} poorly (shared information {alignment.information:.2f}). "
                "Check both images."
            )
        return alignment

    def use_ct(self) -> None:
        for image in self.of_role("ct")[:1] if self.settings.coregister else ():
            ct = self.aligned(image)
            assert self.anatomy.t1w is not None
            name = self.anatomy.t1w.space
            if not self.space_for(name) and (on_ct := self.space_for(CT)):
                moved = {contact: as_position(apply_affine(ct.matrix, at)) for contact, at in on_ct.positions.items()}
                self.implantation.spaces.insert(0, Space(name, moved, source=on_ct.source))
            refine(self.implantation, self.points_for(image, name)[0], ct, self.settings)

    def check_positions(self) -> None:
        on_mri = self.space_for(self.anatomy.t1w.space) if self.anatomy.t1w else None
        for space in self.implantation.spaces:
            self._check_sides(space)
            if space is on_mri or is_template(space.name):
                outside = regions.outside_head(
                    np.array(list(space.positions.values())), self.mri if space is on_mri else None
                )
                names = [name for name, is_out in zip(space.positions, outside, strict=True) if is_out]
                for name in names:
                    self.implantation.contacts[name].notes.append("outside the head")
                if names:
                    text = f"Outside the head in {space.name} space. Check the space and unit."
                    self.notes.append(warning("outside-head", text, *names))
                if outside.mean() > 0.5:
                    self.misplaced.add(space.name)
        if on_mri and on_mri.name not in self.misplaced:
            self.anatomy.on_t1w = True
            self.implantation.use_space(on_mri)

    def _check_sides(self, space: Space) -> None:
        sides = {
            side: [at[0] for name, at in space.positions.items() if self.implantation.contacts[name].hemisphere == side]
            for side in "LR"
        }
        left, right = (float(np.median(sides[side])) if sides[side] else None for side in "LR")
        if is_template(space.name):
            left, right = left or 0.0, right or 0.0
        if left is not None and right is not None and left > right:
            text = "x contradicts the hemisphere column: left and right may be swapped."
            self.notes.append(warning("sides-swapped", text, space.source))

    def _postoperative_for(self, mask: ImageFile, volume: Volume) -> ImageFile | None:
        """The image that the mask was drawn on, if that is not the pre-operative one."""
        candidates = self.of_role("postoperative")
        if is_postoperative(mask.space):
            if not candidates:
                raise DataError(f"{mask.name} is in {mask.space} space, but there is no post-operative MRI. Add it.")
            return next((one for one in candidates if one.session == mask.session), candidates[0])

        def same_grid(other: Volume | None) -> bool:
            return (
                other is not None
                and other.data.shape == volume.data.shape
                and np.allclose(other.affine, volume.affine, atol=1e-3)
            )

        for image in candidates if mask.space == NATIVE else ():
            in_its_session = image.session == mask.session and is_postoperative(mask.session)
            with self.noting_faults():
                if (in_its_session or not same_grid(self.mri)) and same_grid(load_volume(image.path)):
                    return image
        other_scan = is_postoperative(mask.session) or (
            self.anatomy.t1w
            and any(one.session == mask.session != self.anatomy.t1w.session for one in self.of_role("t1w"))
        )
        if mask.space == NATIVE and other_scan and not same_grid(self.mri):
            text = "The mask is taken to be in the pre-operative space; if it is not, name it space-postop."
            self.notes.append(warning("mask-space-assumed", text, mask.name))
        return None

    def apply_mask(self) -> None:
        masks = self.of_role("mask")
        masks = [one for one in masks if not one.is_planned] or masks
        masks = [one for one in masks if self.space_for(one.space) or is_postoperative(one.space)] or masks
        masks = [one for one in masks if one.session == self.implantation.session] or masks
        if not masks:
            return
        mask, *rivals = (one for one in masks if one.space == masks[0].space)
        if rivals:
            raise DataError(f"{mask.name} and {rivals[0].name} could each be the resection. Keep one.")
        volume = load_volume(mask.path, self.notes)
        drawn_on = self._postoperative_for(mask, volume)
        matrix = self.aligned(drawn_on).matrix if drawn_on else np.eye(4)
        space, points = self.points_for(mask, self.anatomy.t1w.space if drawn_on and self.anatomy.t1w else mask.space)
        distances = regions.distances_to(regions.binary(volume).moved(matrix), points)
        self._mark_resected(mask, dict(zip(space.positions, distances.round(3).tolist(), strict=True)))
        self.anatomy.mask = (mask, matrix) if space is self.implantation.spaces[0] else None

    def _mark_resected(self, mask: ImageFile, distances: dict[str, float]) -> None:
        margin, disputed = self.settings.resection_margin, []
        for name, distance in distances.items():
            contact = self.implantation.contacts[name]
            contact.resection_distance = distance
            if contact.resected is None:
                contact.resected = distance <= margin
            elif contact.resected != (distance <= margin):
                disputed.append(name)
                contact.notes.append("the resection mask disagrees with its flag")
        inside = sum(distance <= margin for distance in distances.values())
        text = f"{inside} of {len(distances)} contacts with a position lie within {margin:g} mm of the mask."
        self.notes.append(info("contacts-in-mask", text, mask.name))
        if mask.is_planned:
            self.notes.append(warning("planned-resection", "The resection is a planned one.", mask.name))
        if disputed:
            text = "The resection mask disagrees with the flags, which are used."
            self.notes.append(warning("mask-disagrees", text, *disputed))
        if (nearest := min(distances.values())) > _FAR:
            text = f"The mask is {nearest:.0f} mm from the nearest contact. Check its side and space."
            self.notes.append(warning("distant-mask", text, mask.name))

    def apply_atlas(self) -> None:
        atlases = sorted(
            self.of_role("atlas"),
            key=lambda one: (not self.space_for(one.space), "atlas" not in one.name and "aparc" not in one.name),
        )
        for image in atlases:
            with self.noting_faults():
                (space, points), names = self.points_for(image, image.space), regions.lookup_table(image)
                atlas, radius = load_volume(image.path, self.notes), self.settings.atlas_radius
                labels, tissues = regions.labels_at(atlas, points, radius), tissues_at(atlas, names, points, radius)
                depth = {contact.name for contact in depth_contacts(self.implantation)}
                for name, label, tissue in zip(space.positions, labels, tissues, strict=True):
                    contact = self.implantation.contacts[name]
                    contact.region = names.get(label, f"label {label}") if label else contact.region
                    if name in depth:
                        contact.tissue = contact.tissue or tissue
                self.notes.append(info("atlas", "Regions come from this atlas.", image.name))
                return
