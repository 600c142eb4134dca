"""Rigid registration by mutual information, and a check of the fit that does not rely on the optimiser."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from nibabel.affines import apply_affine

from bids_ictohub.anatomy.regions import head_of
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array

SOFT_TISSUE = (-100.0, 100.0)
_SAMPLES, _BINS = 30_000, 32
# A true fit loses at least this share of its information when shifted by `_PROBE` millimetres along any axis.
_PROBE, _LEAST_DROP = 5.0, 0.03


@dataclass(frozen=True)
class Fit:
    # From the moving image's world to the fixed one's.
    matrix: Array
    information: float
    is_peak: bool


def stretched(ct: Volume) -> Volume:
    return Volume(np.clip(ct.data, *SOFT_TISSUE) - SOFT_TISSUE[0], ct.affine)


def register(moving: Volume, fixed: Volume) -> Fit:
    """Start from the headers and from the centres of mass, and refine the better."""
    head = head_of(fixed)
    voxels = np.argwhere(scipy.ndimage.binary_dilation(head.data, iterations=2))
    rng = np.random.default_rng(0)
    points = head.world(voxels[rng.integers(len(voxels), size=_SAMPLES)] + rng.uniform(-0.5, 0.5, (_SAMPLES, 3)))
    levels = [(moving.coarse(size), fixed.coarse(size), size) for size in (6.0, 3.0, 1.0)]
    centres = [
        image.world(np.array(scipy.ndimage.center_of_mass(image.data - image.data.min()))) for image in levels[0][:2]
    ]
    centred = np.eye(4)
    centred[:3, 3] = centres[1] - centres[0]

    def information(matrix: Array, level: int) -> float:
        return shared_information(levels[level][0].moved(matrix).sample(points), levels[level][1].sample(points))

    tries = [
        _optimise(*levels[1], _optimise(*levels[0], start, centres[1]), centres[1]) for start in (np.eye(4), centred)
    ]
    matrix = _optimise(*levels[2], max(tries, key=lambda one: information(one, 1)), centres[1])
    best, shifts = information(matrix, 1), np.zeros((6, 4, 4))
    shifts[:, :3, 3] = _PROBE * np.vstack([np.eye(3), -np.eye(3)])
    return Fit(matrix, best, all(information(matrix + shift, 1) < (1 - _LEAST_DROP) * best for shift in shifts))


def shared_information(one: Array, other: Array) -> float:
    """Mutual information over the lesser entropy, from 0 to 1."""
    one, other = (np.minimum(values, np.percentile(values, 99.5)) for values in (one, other))
    joint = np.histogram2d(one, other, _BINS)[0] / len(one)
    first, second, both = (-(p[p > 0] * np.log(p[p > 0])).sum() for p in (joint.sum(axis=0), joint.sum(axis=1), joint))
    return float((first + second - both) / max(min(first, second), 0.5))


def _itk_image(volume: Volume) -> Any:
    """Both images get RAS as their physical space, so ITK's own convention never enters."""
    import SimpleITK as sitk

    image = sitk.GetImageFromArray(np.ascontiguousarray(scipy.ndimage.gaussian_filter(volume.data, 0.6).T))
    image.SetOrigin(volume.affine[:3, 3].tolist())
    image.SetSpacing(volume.spacing.tolist())
    image.SetDirection((volume.affine[:3, :3] / volume.spacing).ravel().tolist())
    return image


def _optimise(moving: Volume, fixed: Volume, size: float, start: Array, centre: Array) -> Array:
    import SimpleITK as sitk

    sitk.ProcessObject.SetGlobalWarningDisplay(False)
    # Sums over several threads come in a varying order, and so would the result.
    sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
    transform = sitk.Euler3DTransform()
    transform.SetCenter(centre.tolist())
    method = sitk.ImageRegistrationMethod()
    method.SetMetricAsMattesMutualInformation(_BINS)
    method.SetMetricSamplingStrategy(method.RANDOM)
    method.SetMetricSamplingPercentage(min(1.0, 2 * _SAMPLES / fixed.data.size), 1)
    method.SetMetricUseFixedImageGradientFilter(False)
    method.SetMetricUseMovingImageGradientFilter(False)
    method.SetInterpolator(sitk.sitkLinear)
    method.SetOptimizerAsRegularStepGradientDescent(size / 2, size / 100, 100, 0.6, 1e-8)
    method.SetOptimizerScales([60.0**2] * 3 + [1.0] * 3)
    method.SetInitialTransform(transform, inPlace=True)
    try:
        method.Execute(_itk_image(fixed), _itk_image(moving.moved(start)))
    except RuntimeError:  # The images do not overlap; the check of the fit will say so.
        return start
    backward = np.eye(4)
    backward[:3, :3] = np.reshape(transform.GetMatrix(), (3, 3))
    backward[:3, 3] = centre + transform.GetTranslation() - apply_affine(backward, centre)
    return np.linalg.inv(backward) @ start
