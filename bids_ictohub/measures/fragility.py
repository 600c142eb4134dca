"""Neural fragility (Li et al. 2021)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, kernel, require_at_least, z_scored

# Past this condition number of its eigenvectors, a model's resolvents are taken by plain inversion.
_WORST_CONDITION = 1e6
_POINTS_AT_ONCE = 5


def neural_fragility(
    x: ArrayLike, *, ridge: float = 1e-4, points: int = 100, radius: float | None = None, z_score: bool = False
) -> Array:
    """How small a change to each channel's outgoing links would make the window's linear model unstable.

    Parameters
    ----------
    x : channels × samples, in any unit.
    ridge : the first penalty, as a share of the mean channel's sum of squares; raised tenfold until stable.
    points : on the first quadrant of the unit circle, where the eigenvalue may be put. z = 1 is not among them: it
        has one condition instead of two, and would decide the minimum.
    radius : if given, the eigenvalue is put on this one real point outside the circle instead.
    z_score : whether each channel is scaled to unit SD first. Without that, fragility largely follows amplitude.

    Returns
    -------
    One value per channel, 1 − norm / largest norm: from 0 for the sturdiest towards 1. NaN if `x` is all zero.
    """
    window = checked_window(x, 3, "a linear model")
    if z_score:
        window = z_scored(window)
    if not window[:, :-1].any():
        return np.full(len(window), np.nan)
    model = stable_model(window, ridge)
    if radius is None:
        norms = perturbation_norms(model, points)
    else:
        require_at_least("radius", radius, 1)
        norms = 1 / np.linalg.norm(np.linalg.inv(model - radius * np.eye(len(model))), axis=1)
    return 1 - norms / norms.max()


def stable_model(window: Array, ridge: float) -> Array:
    """A of x[t + 1] = A x[t] by ridge regression, with all eigenvalues inside the unit circle."""
    require_at_least("ridge", ridge, 1e-12)
    scaled = window / np.abs(window).max()
    before, after = scaled[:, :-1], scaled[:, 1:]
    gram, cross = before @ before.T, before @ after.T
    penalty = ridge * np.trace(gram) / len(gram)
    while True:
        model = linalg.lapack.dposv(gram + penalty * np.eye(len(gram)), cross)[1].T
        if _is_stable(model):
            return model
        penalty *= 10


def _is_stable(model: Array) -> bool:
    """A power whose norm is below 1 proves stability, and one whose trace exceeds its size proves the opposite."""
    power = model
    for _ in range(24):
        size = np.linalg.norm(power)
        if size < 1 or abs(power.trace()) > len(model):
            return bool(size < 1)
        if size > 1e4:
            break
        power = power @ power
    return bool(np.abs(np.linalg.eigvals(model)).max() < 1)


def perturbation_norms(model: Array, points: int = 100) -> Array:
    """For each k, the norm of the smallest real change to column k that puts an eigenvalue on the unit circle."""
    require_at_least("points", points, 2)
    size = len(model)
    circle = np.exp(1j * np.linspace(0, np.pi / 2, points + 1)[1:])
    squares = np.full(size, np.inf)
    real, imaginary, _, basis, failed = linalg.lapack.dgeev(model, compute_vl=False)
    # With basis = R Q, the rows of (A − zI)⁻¹ = basis (Λ − zI)⁻¹ basis⁻¹ keep their norms and angles if the last
    # factor is replaced by a triangular one, which halves the work.
    triangle = np.linalg.qr(basis, mode="r")
    if failed or linalg.lapack.dtrcon(triangle)[0] < 1 / _WORST_CONDITION:
        for z in circle:
            resolvent = np.linalg.inv(model - z * np.eye(size))
            _lower_squares(np.array([[resolvent.real, resolvent.imag]]), squares)
        return np.sqrt(squares)
    inverse = linalg.lapack.dtrtri(triangle)[0]
    # A complex eigenvector is stored as two columns, its real and its imaginary part.
    partners = np.ascontiguousarray(basis[:, np.arange(size) + np.sign(imaginary).astype(int)])
    basis = np.ascontiguousarray(basis)
    shifted = real - circle[:, None]
    determinants = shifted**2 + imaginary**2
    own, other = shifted / determinants, imaginary / determinants
    own, other = np.stack([own.real, own.imag], axis=1), np.stack([other.real, other.imag], axis=1)
    rows = np.empty((_POINTS_AT_ONCE, 2, size, size))
    for first in range(0, points, _POINTS_AT_ONCE):
        batch = slice(first, first + _POINTS_AT_ONCE)
        used = rows[: len(circle[batch])]
        _mix(basis, partners, own[batch], other[batch], used)
        linalg.blas.dtrmm(1.0, inverse, used.reshape(-1, size).T, trans_a=True, overwrite_b=True)
        _lower_squares(used, squares)
    return np.sqrt(squares)


@kernel
def _mix(basis: Array, partners: Array, own: Array, other: Array, rows: Array) -> None:
    for point in range(len(rows)):
        for part in range(2):
            for row in range(len(basis)):
                for column in range(len(basis)):
                    rows[point, part, row, column] = (
                        basis[row, column] * own[point, part, column]
                        + partners[row, column] * other[point, part, column]
                    )


@kernel
def _lower_squares(rows: Array, squares: Array) -> None:
    """Keep the least squared norm so far."""
    for point in range(len(rows)):
        for row in range(len(squares)):
            re_re, im_im, re_im = 0.0, 0.0, 0.0
            for column in range(len(squares)):
                re, im = rows[point, 0, row, column], rows[point, 1, row, column]
                re_re += re * re
                im_im += im * im
                re_im += re * im
            determinant = im_im * re_re - re_im * re_im
            if determinant > 1e-12 * im_im * re_re:
                squares[row] = min(squares[row], im_im / determinant)
