"""Which depth contacts an atlas puts in white matter or outside the brain."""

import numpy as np

from bids_ictohub.anatomy.regions import labels_around
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.tissue import tissue_named
from bids_ictohub.dataset.records import GREY_MATTER, OUTSIDE, WHITE_MATTER


def tissues_at(atlas: Volume, names: dict[int, str], points: Array, radius: float) -> list[str]:
    """Grey matter if any lies within `radius`, else white matter, else outside the brain.

    An atlas without white matter leaves most of the brain blank, so there an unlabelled point stays unknown.
    """
    tissues = {label: tissue_named(name) for label, name in names.items() if label}
    is_whole_brain = any(tissues.get(label) == WHITE_MATTER for label in np.unique(atlas.data[::2, ::2, ::2]).tolist())
    found = []
    for labels in labels_around(atlas, points, radius):
        near = {tissues.get(label) for label in np.unique(labels).tolist()}
        blank = OUTSIDE if is_whole_brain and not labels.any() else ""
        found.append(next((tissue for tissue in (GREY_MATTER, WHITE_MATTER, OUTSIDE) if tissue in near), blank))
    return found
