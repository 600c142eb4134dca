"""Which scan the contacts and each derived image belong to, and the way from one to the other.

Every scan has its own frame, since the head lies differently in the scanner each time.
"""

from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
from nibabel.affines import apply_affine, from_matvec

from bids_ictohub.anatomy.coregistration import Alignment, Remember, align
from bids_ictohub.anatomy.files import POSTIMPLANTATION, SCANS, ImageFile, describe, phase_named
from bids_ictohub.anatomy.settings import AnatomySettings
from bids_ictohub.anatomy.surfaces import surface_ras_of
from bids_ictohub.anatomy.volume import Grid, grid_of
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.systems import ACPC, CT, NATIVE, image_paths, is_template
from bids_ictohub.dataset.layout import entities, read_json
from bids_ictohub.dataset.records import Space
from bids_ictohub.errors import DataError
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.wording import listed

# Two scans share a frame if registering them moves no contact by more than this many millimetres.
_AGREEMENT = 2.0


class Frames:
    def __init__(
        self,
        images: list[ImageFile],
        session: str,
        other_sessions: set[str],
        settings: AnatomySettings,
        remember: Remember,
        notes: list[Note],
    ) -> None:
        self.images, self.session, self.settings, self.remember, self.notes = images, session, settings, remember, notes
        # The likeliest pre-operative T1w image comes first.
        self.scans = sorted(
            (image for image in images if image.role in SCANS and not is_template(image.space)),
            key=lambda one: (
                SCANS.index(one.role),
                one.session in other_sessions,
                bool(one.phase),
                one.space != NATIVE,
                one.root != images[0].root,
                "-post" in one.name,
                one.session != session,
                "-pre" not in one.name,
            ),
        )
        # What the other scans are registered to.
        self.target: ImageFile | None = None
        self.alignments: dict[Path, Alignment] = {}
        self._grids: dict[Path, Grid | None] = {}

    @property
    def reference(self) -> ImageFile | None:
        return next((scan for scan in self.scans if scan.role == "t1w"), None)

    def siblings(self, image: ImageFile) -> list[ImageFile]:
        """The files of its FreeSurfer folder."""
        return [one for one in self.images if image.reconstruction and one.reconstruction == image.reconstruction]

    def named(self, text: str) -> ImageFile:
        """The image at a path that a sidecar gives, from the dataset's root or the participant's. It may be absent."""
        parts = [part for part in PurePosixPath(text).parts if part != ".."]
        wanted = describe(Path(*parts), Path())
        for image in self.images:
            if image.stem == wanted.stem and image.path.parts[-len(parts) : -1] == wanted.path.parts[:-1]:
                return image
        for root in dict.fromkeys(folder for image in self.images for folder in _roots_of(image)):
            if (root / wanted.path).is_file():
                wanted = describe(root / wanted.path, root)
                break
        else:
            if wanted.name.startswith("sub-"):
                wanted = next((image for image in self.images if image.stem == wanted.stem), wanted)
        return wanted if wanted.role else replace(wanted, role="mri")

    def intended(self, space: Space) -> list[ImageFile]:
        return [self.named(text) for text in space.intended_for.splitlines()]

    def candidates_for(self, space: Space) -> list[ImageFile]:
        """The scans that the positions may belong to. Without any, the dataset shows only one frame."""
        if named := self.intended(space):
            present = [self.scan_of(image) for image in named if image.is_present]
            return sorted(dict.fromkeys(present), key=lambda one: one.role == "ct") or [self._stand_in(named[0])]
        if space.name == CT:
            return [scan for scan in self.scans if scan.role == "ct"][:1]
        if space.name != NATIVE and (labelled := self._labelled(space.name)):
            return labelled[:1]
        first = self.reference or next((one for one in self.images if one.is_freesurfer_scan), None)
        own = [
            one for one in self.scans if (one.role, one.phase, one.session) == ("t1w", POSTIMPLANTATION, self.session)
        ]
        return list(dict.fromkeys([first, *own[:1]])) if first else []

    def settle(self, space: Space, candidates: list[ImageFile]) -> None:
        """Refuse positions that may belong to either of two scans which do not lie alike."""
        points = np.array(list(space.positions.values()))
        for other in candidates[1:]:
            try:
                moved = apply_affine(self.between(other, candidates[0]), points)
            except DataError:
                if space.intended_for:  # The dataset says that they share a frame, and nothing contradicts it.
                    continue
            else:
                if np.linalg.norm(moved - points, axis=1).max() <= _AGREEMENT:
                    continue
            raise DataError(
                f"the contacts may belong to {candidates[0].name} or to {other.name}, which are not known to share "
                "a frame. Name the right one alone under IntendedFor in coordsystem.json."
            )

    def scan_of(self, image: ImageFile) -> ImageFile:
        """The scan in whose world an image lies; the image itself if no other is known."""
        says_native = image.space == NATIVE and "space" in entities(image.name)
        if image.role in SCANS:
            return self.reference if says_native and image.role != "t1w" and self.reference else image
        if declared := self._declared(image):
            return declared
        scans = self.scans if image.space == NATIVE else self._labelled(image.space)
        own = [scan for scan in scans if (scan.session, scan.phase) == (image.session, image.phase)]
        if alike := [scan for scan in (*own, *scans) if self._is_on_grid_of(image, scan)]:
            if image.session not in ("", alike[0].session):
                text = f"It has the voxel grid of {alike[0].name}, of another session, and is taken to be in its frame."
                self.notes.append(info("frame-from-grid", text, image.name))
            return alike[0]
        if image.space != NATIVE:
            return next(iter(own or scans), image)
        if copies := [one for one in self.siblings(image) if one.is_freesurfer_scan]:
            return min(copies, key=lambda one: one.role == "brain")
        for copy in (one for one in self.images if one.is_freesurfer_scan and self._is_on_grid_of(image, one)):
            return self.scan_of(copy)
        own = [scan for scan in own if scan.role != "ct" and (scan.role == "t1w" or not says_native)]
        if own and (image.session or image.phase):
            return own[0]
        first = self.reference
        if first is None or not (says_native or self._may_belong_to(image, first)):
            return image
        rivals = ("t1w", "postoperative") if image.role == "mask" else ("t1w",)
        if image.session != first.session or any(one.role in rivals and not self.is_same(one, first) for one in scans):
            text = (
                f"It is taken to be in the frame of {first.name}. If it is not, name its scan under SpatialReference "
                "in its JSON sidecar."
            )
            self.notes.append(warning(f"{image.role}-space-assumed", text, image.name))
        return first

    def is_same(self, one: ImageFile, other: ImageFile) -> bool:
        """Equal headers in two sessions prove nothing: the head may have moved within the same field of view."""
        if one.path == other.path or (one.reconstruction and one.reconstruction == other.reconstruction):
            return True
        if one.reconstruction and other.reconstruction:
            return False
        is_one_visit = (one.session, one.phase, one.role == "ct") == (other.session, other.phase, other.role == "ct")
        return is_one_visit and self._is_on_grid_of(one, other)

    def into(self, image: ImageFile, homes: list[ImageFile]) -> Array:
        """From an image's world to that of the contacts, which belong to `homes`."""
        scan = self.scan_of(image)
        if any(self.is_same(scan, home) for home in homes):
            return np.eye(4)
        home = homes[0] if homes else None
        has_scan = home is not None and home.is_present and home.role in SCANS
        if scan.role not in SCANS and not has_scan and self._is_only_frame(scan, home):
            if home:
                text = f"It is taken to be in the frame of {home.name}; the dataset holds no scan to check that."
                self.notes.append(warning("frame-assumed", text, image.name))
            return np.eye(4)
        if home is None:
            raise DataError(
                f"{image.name} is not known to share the contacts' frame. Add the T1w image that they belong to and "
                "the scan that it was made from, or name it space-T1w if it is in their frame."
            )
        if not home.is_present:
            raise DataError(
                f"{image.name} cannot be overlaid on the contacts: they belong to {home.name}, which is absent. Add "
                "that image, or correct IntendedFor in coordsystem.json."
            )
        if not all(one.role in SCANS or one.is_freesurfer_scan for one in (scan, home)):
            raise DataError(
                f"{image.name} is not known to share the frame of {home.name}, which the contacts belong to. "
                "Add the scan that it was made from, or name its scan under SpatialReference in its JSON sidecar."
            )
        try:
            return self.between(scan, home)
        except DataError as error:
            raise DataError(
                f"{image.name} is not in the frame of {home.name}, which the contacts belong to. {error}"
            ) from error

    def between(self, source: ImageFile, goal: ImageFile) -> Array:
        if self.is_same(source, goal):
            return np.eye(4)
        there, back = (
            np.eye(4) if self.target and self.is_same(scan, self.target) else self.aligned(scan).matrix
            for scan in (source, goal)
        )
        return np.linalg.inv(back) @ there

    def aligned(self, image: ImageFile) -> Alignment:
        if self.target is None or not self.settings.coregister:
            cause = "`coregister` is off. Turn it on" if self.target else "there is no readable T1w image. Add one"
            raise DataError(f"{image.name} cannot be registered, since {cause}.")
        if image.path not in self.alignments:
            self.alignments[image.path] = align(image, self.target, self.settings, self.remember)
        alignment = self.alignments[image.path]
        if not alignment.used:
            raise DataError(
                f"{image.name} registers poorly to {self.target.name} (mutual information "
                f"{alignment.information:.2f}). Check both images."
            )
        return alignment

    def surface_ras_for(self, space: Space) -> tuple[Array, ImageFile]:
        """The matrix from the positions' surface RAS to the world of an image, and that image."""
        named = [image for image in self.intended(space) if image.is_present]
        folders = list({one.reconstruction: one for one in (*self.images, *named) if one.reconstruction}.values())
        for choice in (
            lambda one: any(self.is_same(self.scan_of(one), self.scan_of(image)) for image in named),
            lambda one: not one.phase,
            lambda one: one.session == self.session,
        ):
            folders = list(filter(choice, folders)) or folders
        matrices = ((surface_ras_of([one, *self.siblings(one)], self._grid), one) for one in folders)
        found = [(matrix, one) for matrix, one in matrices if matrix is not None]
        if any(np.abs((matrix - found[0][0]) * [100, 100, 100, 1]).max() > 0.1 for matrix, _ in found):
            names = listed(one.reconstruction.name for _, one in found if one.reconstruction)
            raise DataError(f"Surface RAS differs between {names}. Name a file of the right one under IntendedFor.")
        if found:
            return found[0]
        for scan in named or filter(None, [self.reference]):
            if (grid := self._grid(scan)) and (named or grid.is_conformed):
                text = "No FreeSurfer folder was found; it is assumed that FreeSurfer was run on this image, uncropped."
                self.notes.append(warning("surface-origin-assumed", text, scan.name))
                # FreeSurfer takes the tilt out of a scan, unless this is a copy of its own volume.
                is_copy = grid.is_cube and grid.is_lia
                return grid.from_surface_ras if is_copy else from_matvec(np.eye(3), grid.centre), scan
        raise DataError(
            "The contacts are in FreeSurfer's surface RAS, whose origin is unknown. Add FreeSurfer's folder under "
            "derivatives/freesurfer, or name the image that it was run on under IntendedFor."
        )

    def _grid(self, image: ImageFile) -> Grid | None:
        """Kept, since the header of an .mgz file cannot be read without unpacking all of it."""
        if image.path not in self._grids:
            self._grids[image.path] = grid_of(image.path) if image.role != "pial" and image.is_present else None
        return self._grids[image.path]

    def _is_on_grid_of(self, image: ImageFile, scan: ImageFile) -> bool:
        """FreeSurfer resamples its input, but keeps the centre."""
        own, other = self._grid(image), self._grid(scan)
        if other and image.reconstruction and (matrix := surface_ras_of(self.siblings(image), self._grid)) is not None:
            origin = matrix[:3, 3]
            return any(np.linalg.norm(origin - centre) < 0.1 for centre in (other.centre, other.conformed_centre))
        return bool(own and other and own.matches(other))

    def _labelled(self, label: str) -> list[ImageFile]:
        """The scans that a `space-` label may mean."""
        by_name = [scan for scan in self.scans if label.lower() in (scan.space.lower(), scan.session.lower())]
        if label == CT:
            return [scan for scan in self.scans if scan.role == "ct"]
        return by_name or [scan for scan in self.scans if scan.role != "ct" and scan.phase == phase_named(label) != ""]

    def _declared(self, image: ImageFile) -> ImageFile | None:
        """Sources are inputs, which a registration may have left behind, so only SpatialReference counts."""
        sidecar = image.path.with_name(f"{image.stem}.json")
        for text in image_paths(read_json(sidecar).get("SpatialReference")) if sidecar.is_file() else ():
            if not (scan := self.named(text)).is_present:
                raise DataError(f"{image.name} belongs to {scan.name}, which is absent. Add that image.")
            return scan
        return None

    def _stand_in(self, absent: ImageFile) -> ImageFile:
        """A copy of an absent scan under another name, as after defacing."""

        def acquisition(image: ImageFile) -> tuple[str, ...]:
            named = entities(image.name)
            return image.role, image.session, image.phase, image.space, named.get("acq", ""), named.get("run", "")

        copies = [scan for scan in self.scans if acquisition(scan) == acquisition(absent)]
        if len(copies) != 1:
            return absent
        text = f"IntendedFor names {absent.name}, which is absent; this image of the same session is used instead."
        self.notes.append(warning("frame-assumed", text, copies[0].name))
        return copies[0]

    def _may_belong_to(self, image: ImageFile, scan: ImageFile) -> bool:
        if scan.phase and (image.reconstruction or image.session):
            return False
        return image.session == self.session or (not image.phase and "" in (image.session, scan.session))

    def _is_only_frame(self, image: ImageFile, home: ImageFile | None) -> bool:
        """Whether nothing suggests that an image without a scan differs in frame from the contacts."""
        if home is None:
            is_later = image.phase and image.session not in ("", self.session)
            return image.space == NATIVE and (not is_later or "space" in entities(image.name))
        if home.role == "ct" or (home.space == ACPC) != (image.space == ACPC):
            return False
        if image.reconstruction and home.reconstruction:
            return False
        return image.phase == home.phase and image.session in ("", home.session)


def _roots_of(image: ImageFile) -> list[Path]:
    """The image's dataset, and the one whose derivatives or sourcedata hold that."""
    holders = (
        folder for folder in (image.root, *image.root.parents[:3]) if folder.name in ("derivatives", "sourcedata")
    )
    return [image.root, *(folder.parent for folder in holders)]
