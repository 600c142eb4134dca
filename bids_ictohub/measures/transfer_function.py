"""The directed transfer function (Wilke et al. 2009)."""

import numpy as np
from numpy.typing import ArrayLike

from bids_ictohub.arrays import Array
from bids_ictohub.measures.autoregression import fit_mvar
from bids_ictohub.measures.kernel import kernel

# Pivots eliminated together: each row is then loaded and stored once for all of them.
_BLOCK = 4


def directed_transfer_function(x: ArrayLike, sfreq: float, freqs: ArrayLike, *, order: int = 3) -> Array:
    """Squared, normalised DTF of one window, from an autoregressive model of its z-scores (Wilke et al. 2009).

    Parameters
    ----------
    x : channels × samples, with more than channels × order samples.
    sfreq : sampling rate in Hz.
    freqs : frequencies in Hz, from 0 to half the sampling rate.
    order : of the model.

    Returns
    -------
    `[frequency, source, target]`, between 0 and 1. Each target's inflow, its own included, sums to 1.
    """
    frequencies = np.atleast_1d(np.asarray(freqs, dtype=np.float64))
    if not ((frequencies >= 0) & (frequencies <= sfreq / 2)).all():
        raise ValueError(
            f"freqs run from {frequencies.min():g} to {frequencies.max():g} Hz but must lie between 0 and "
            f"{sfreq / 2:g} Hz, half the sampling rate."
        )
    return weighted_transfer(fit_mvar(x, order), frequencies / sfreq, np.eye(len(frequencies)))


def weighted_transfer(coefficients: Array, cycles_per_sample: Array, weights: Array) -> Array:
    """DTF of a fitted model, summed over frequencies with `weights[output, frequency]`."""
    return np.ascontiguousarray(_inflows(coefficients, cycles_per_sample, weights).transpose(0, 2, 1))


@kernel
def _inflows(coefficients: Array, cycles_per_sample: Array, weights: Array) -> Array:
    order, channels, _ = coefficients.shape
    # Padded with an identity to whole blocks and vectors.
    size = -(-channels // 8) * 8
    inflows = np.zeros((len(weights), channels, channels))
    real, imaginary = np.empty((size, size)), np.empty((size, size))
    power, share = np.empty(size), np.empty(size)
    for frequency in range(len(cycles_per_sample)):
        real[:] = 0
        imaginary[:] = 0
        for row in range(size):
            real[row, row] = 1
        for lag in range(order):
            angle = 2 * np.pi * cycles_per_sample[frequency] * (lag + 1)
            cosine, sine = np.cos(angle), np.sin(angle)
            for row in range(channels):
                for column in range(channels):
                    real[row, column] -= cosine * coefficients[lag, row, column]
                    imaginary[row, column] += sine * coefficients[lag, row, column]
        source_of = _invert(real, imaginary)
        for target in range(channels):
            total = 0.0
            for column in range(size):
                power[column] = real[target, column] ** 2 + imaginary[target, column] ** 2
                total += power[column]
            for column in range(size):
                share[source_of[column]] = power[column]
            for output in range(len(weights)):
                if weights[output, frequency] != 0:
                    weight = weights[output, frequency] / total
                    for source in range(channels):
                        inflows[output, target, source] += weight * share[source]
    return inflows


@kernel
def _invert(real: Array, imaginary: Array) -> Array:
    """Invert a complex matrix in place by blocked Gauss-Jordan elimination with partial pivoting.

    Column c of the result is column `returned[c]` of the inverse. At these sizes LAPACK spends most of its
    time outside its fast kernels.
    """
    size = len(real)
    source_of = np.arange(size)
    panel_re, panel_im = np.empty((_BLOCK, size)), np.empty((_BLOCK, size))
    pivot_re, pivot_im = np.empty((_BLOCK, size)), np.empty((_BLOCK, size))
    for first in range(0, size, _BLOCK):
        for row in range(size):
            for step in range(_BLOCK):
                panel_re[step, row], panel_im[step, row] = real[row, first + step], imaginary[row, first + step]
        for step in range(_BLOCK):
            here, best = first + step, _eliminate(panel_re, panel_im, step, first + step)
            if best != here:
                source_of[here], source_of[best] = source_of[best], source_of[here]
                for column in range(size):
                    real[here, column], real[best, column] = real[best, column], real[here, column]
                    imaginary[here, column], imaginary[best, column] = (
                        imaginary[best, column],
                        imaginary[here, column],
                    )
        for step in range(_BLOCK):
            for column in range(size):
                pivot_re[step, column], pivot_im[step, column] = (
                    real[first + step, column],
                    imaginary[first + step, column],
                )
                real[first + step, column] = imaginary[first + step, column] = 0
        for row in range(size):
            a0, a1, a2, a3 = panel_re[0, row], panel_re[1, row], panel_re[2, row], panel_re[3, row]
            b0, b1, b2, b3 = panel_im[0, row], panel_im[1, row], panel_im[2, row], panel_im[3, row]
            for column in range(size):
                r0, r1, r2, r3 = pivot_re[0, column], pivot_re[1, column], pivot_re[2, column], pivot_re[3, column]
                i0, i1, i2, i3 = pivot_im[0, column], pivot_im[1, column], pivot_im[2, column], pivot_im[3, column]
                real[row, column] += a0 * r0 - b0 * i0 + a1 * r1 - b1 * i1 + a2 * r2 - b2 * i2 + a3 * r3 - b3 * i3
                imaginary[row, column] += a0 * i0 + b0 * r0 + a1 * i1 + b1 * r1 + a2 * i2 + b2 * r2 + a3 * i3 + b3 * r3
        for row in range(size):
            for step in range(_BLOCK):
                real[row, first + step], imaginary[row, first + step] = panel_re[step, row], panel_im[step, row]
    return source_of


@kernel
def _eliminate(real: Array, imaginary: Array, step: int, here: int) -> int:
    """One Gauss-Jordan step within a panel `[column, row]`; returns the row that was swapped into `here`."""
    size = real.shape[1]
    best, largest = here, -1.0
    for row in range(here, size):
        magnitude = real[step, row] ** 2 + imaginary[step, row] ** 2
        if magnitude > largest:
            best, largest = row, magnitude
    for column in range(_BLOCK):
        real[column, here], real[column, best] = real[column, best], real[column, here]
        imaginary[column, here], imaginary[column, best] = imaginary[column, best], imaginary[column, here]
    inverse_re, inverse_im = real[step, here] / largest, -imaginary[step, here] / largest
    for column in range(_BLOCK):
        if column != step:
            a = real[column, here] * inverse_re - imaginary[column, here] * inverse_im
            b = real[column, here] * inverse_im + imaginary[column, here] * inverse_re
            for row in range(size):
                re, im = real[step, row], imaginary[step, row]
                real[column, row] -= re * a - im * b
                imaginary[column, row] -= re * b + im * a
            real[column, here], imaginary[column, here] = a, b
    for row in range(size):
        re, im = real[step, row], imaginary[step, row]
        real[step, row] = im * inverse_im - re * inverse_re
        imaginary[step, row] = -re * inverse_im - im * inverse_re
    real[step, here], imaginary[step, here] = inverse_re, inverse_im
    return best
