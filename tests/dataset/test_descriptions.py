"""Free text about frames and tissue, as other centres' tools write it."""

import pytest

from bids_ictohub.dataset.implant.systems import system_name
from bids_ictohub.dataset.implant.tissue import tissue_named


@pytest.mark.parametrize(
    ("label", "description", "space"),
    [
        ("Other", "MRI voxels", "unknown"),
        ("Other", "DICOM patient coordinates of the MRI", "unknown"),
        ("Other", "left-posterior-superior in the T1", "unknown"),
        ("Other", "Brainstorm's subject coordinate system (SCS) of the MRI", "unknown"),
        ("Other", "CTF head coordinates on the MRI", "unknown"),
        ("Other", "T1 registered to a group atlas space", "unknown"),
        ("Other", "FreeSurfer native space", "unknown"),
        ("individual", "LPS, as 3D Slicer saves it", "unknown"),
        ("individual", "converted from LPS to RAS", "native"),
        ("Other", "FreeSurfer native scanner RAS", "native"),
        ("Other", "Native T1 space; the MRI voxel size is 1 mm", "native"),
    ],
)
def test_only_a_scans_own_ras_is_native(label, description, space):
    system = {"iEEGCoordinateSystem": label, "iEEGCoordinateSystemDescription": description}
    assert system_name("", system, "") == space


@pytest.mark.parametrize(
    ("tissue", "labels"),
    [
        ("white matter", ["LeftCerebralWhiteMatter", "Left-UnsegmentedWhiteMatter", "W"]),
        ("outside the brain", ["not in brain", "OOB", "Left-choroid-plexus", "LeftLateralVentricle"]),
        ("", ["no_label_found", "No label", "none", "Background", "ctx-lh-unknown"]),
        ("grey matter", ["LeftHippocampus", "Left-VentralDC", "PeriventricularNodule", "NodularHeterotopia"]),
    ],
)
def test_a_placeholder_or_joined_words_are_not_grey_matter(tissue, labels):
    assert [tissue_named(label) for label in labels] == [tissue] * len(labels)
